//! A table as a natural cubic spline, which has two continuous derivatives and goes on straight past its ends.

#[derive(Debug, Clone)]
pub(crate) struct Spline {
    x: Vec<f64>,
    y: Vec<f64>,
    /// The second derivative at each point.
    bends: Vec<f64>,
}

impl Spline {
    /// `x` rises strictly, and has two or more entries, as many as `y`.
    pub fn new(x: Vec<f64>, y: Vec<f64>) -> Self {
        let last = x.len() - 1;
        let width = |i: usize| x[i + 1] - x[i];
        let slope = |i: usize| (y[i + 1] - y[i]) / width(i);
        // The tridiagonal equations for a continuous slope, by elimination and back substitution.
        let (mut above, mut bends) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        for i in 1..last {
            let pivot = 2.0 * (width(i - 1) + width(i)) - width(i - 1) * above[i - 1];
            above[i] = width(i) / pivot;
            bends[i] = (6.0 * (slope(i) - slope(i - 1)) - width(i - 1) * bends[i - 1]) / pivot;
        }
        (1..last).rev().for_each(|i| bends[i] -= above[i] * bends[i + 1]);
        Self { x, y, bends }
    }

    /// The value, and the first and second derivatives.
    pub fn at(&self, x: f64) -> [f64; 3] {
        let last = self.x.len() - 1;
        let inside = x.clamp(self.x[0], self.x[last]);
        let i = self.x.partition_point(|knot| *knot <= inside).clamp(1, last) - 1;
        let width = self.x[i + 1] - self.x[i];
        let (left, right) = ((self.x[i + 1] - inside) / width, (inside - self.x[i]) / width);
        let [from, to] = [self.bends[i], self.bends[i + 1]];
        let sag = ((left.powi(3) - left) * from + (right.powi(3) - right) * to) * width * width / 6.0;
        let turn = ((1.0 - 3.0 * left * left) * from + (3.0 * right * right - 1.0) * to) * width / 6.0;
        let slope = (self.y[i + 1] - self.y[i]) / width + turn;
        [left * self.y[i] + right * self.y[i + 1] + sag + slope * (x - inside), slope, left * from + right * to]
    }
}
