//! Householder QR for rows whose weights differ by any amount.
//!
//! Pivoting on both rows and columns keeps the error in each row small relative to that row
//! (Powell and Reid, 1969). What cancels in a row down to its own rounding error is set to zero, or
//! the residue of a repeated perfect sensor would pass for information. `faer` has neither feature.

/// What is left of a row below this share of its first length is rounding.
const ROUNDING: f64 = 1e-13;

/// `rows = Q R`, with both permuted. Its buffers are reused from one matrix to the next.
#[derive(Debug, Clone, Default)]
pub struct StiffQr {
    width: usize,
    rank: usize,
    /// Row-major: `R` on and above the diagonal, the reflectors below it.
    cells: Vec<f64>,
    /// Each row's squared rounding level, and its position before pivoting.
    rows: Vec<(f64, usize)>,
    columns: Vec<usize>,
    reflector_scales: Vec<f64>,
    column_work: Vec<f64>,
}

impl StiffQr {
    /// Starts a matrix with `width` columns.
    pub fn start(&mut self, width: usize) {
        self.width = width;
        self.cells.clear();
        self.rows.clear();
    }

    /// Appends a row of `width` entries.
    pub fn push(&mut self, row: impl IntoIterator<Item = f64>) {
        let start = self.cells.len();
        self.cells.extend(row);
        debug_assert_eq!(self.cells.len(), start + self.width);
        self.rows.push((ROUNDING * ROUNDING * squared(&self.cells[start..]), self.rows.len()));
    }

    /// Factorises the rows and returns their rank.
    pub fn factorise(&mut self) -> usize {
        self.columns.clear();
        self.columns.extend(0..self.width);
        self.reflector_scales.clear();
        self.rank = 0;
        while self.rank < self.width.min(self.rows.len()) && self.bring_pivot_forward() {
            self.reflect();
            self.rank += 1;
        }
        self.rank
    }

    fn bring_pivot_forward(&mut self) -> bool {
        let (step, width) = (self.rank, self.width);
        self.column_work.clear();
        self.column_work.resize(width - step, 0.0);
        for (row, (floor, _)) in self.cells.chunks_exact_mut(width).zip(&self.rows).skip(step) {
            let rest = &mut row[step..];
            if squared(rest) <= *floor {
                rest.fill(0.0);
            }
            self.column_work.iter_mut().zip(rest).for_each(|(sum, cell)| *sum += *cell * *cell);
        }
        let (offset, size) = largest(self.column_work.iter().copied());
        if size == 0.0 {
            return false;
        }
        self.column_work[0] = size;
        self.columns.swap(step, step + offset);
        self.cells.chunks_exact_mut(width).for_each(|row| row.swap(step, step + offset));
        let pivot = step + largest(self.cells[step * width + step..].iter().step_by(width).map(|cell| cell.abs())).0;
        if pivot != step {
            let (upper, lower) = self.cells.split_at_mut(pivot * width);
            // Earlier reflectors move with their rows, so one permutation serves all of Q.
            upper[step * width..][..width].swap_with_slice(&mut lower[..width]);
            self.rows.swap(step, pivot);
        }
        true
    }

    fn reflect(&mut self) {
        let (step, width) = (self.rank, self.width);
        let (top, below) = self.cells[step * width..].split_at_mut(width);
        let diagonal = -self.column_work[0].sqrt().copysign(top[step]);
        let scale = (diagonal - top[step]) / diagonal;
        let normaliser = 1.0 / (top[step] - diagonal);
        top[step] = diagonal;
        let projection = &mut self.column_work[1..];
        projection.copy_from_slice(&top[step + 1..]);
        for row in below.chunks_exact_mut(width) {
            row[step] *= normaliser;
            add_multiple(projection, row[step], &row[step + 1..]);
        }
        add_multiple(&mut top[step + 1..], -scale, projection);
        for row in below.chunks_exact_mut(width) {
            let factor = -scale * row[step];
            add_multiple(&mut row[step + 1..], factor, projection);
        }
        self.reflector_scales.push(scale);
    }

    /// `R^-T` times `vector`, whose entries follow the original columns. Needs full rank.
    pub fn solve_transposed(&self, vector: impl Fn(usize) -> f64, solution: &mut [f64]) {
        solution.iter_mut().zip(&self.columns).for_each(|(entry, &column)| *entry = vector(column));
        for (i, row) in self.cells.chunks_exact(self.width).take(self.width).enumerate() {
            if solution[i] != 0.0 {
                solution[i] /= row[i];
                let factor = -solution[i];
                add_multiple(&mut solution[i + 1..], factor, &row[i + 1..]);
            }
        }
    }

    /// `R^-1 vector`, passed to `store` by original column. Needs full rank, and overwrites `vector`.
    pub fn solve(&self, vector: &mut [f64], mut store: impl FnMut(usize, f64)) {
        for (i, row) in self.cells.chunks_exact(self.width).take(self.width).enumerate().rev() {
            let known: f64 = row[i + 1..].iter().zip(&vector[i + 1..]).map(|(r, x)| r * x).sum();
            vector[i] = (vector[i] - known) / row[i];
            store(self.columns[i], vector[i]);
        }
    }

    /// `Q` times `vector` padded with zeros, in the order that the rows were pushed.
    pub fn apply_q(&self, vector: &[f64]) -> Vec<f64> {
        self.reflect_back(vector.iter().map(|&cell| [cell]).collect(), self.rank).into_flattened()
    }

    /// Columns `first..first + N` of `Q`, in the order that the rows were pushed, with zeros past the rank.
    pub fn q_columns<const N: usize>(&self, first: usize) -> Vec<[f64; N]> {
        let end = self.rank.min(first + N);
        self.reflect_back((0..end).map(|i| std::array::from_fn(|j| f64::from(i == first + j))).collect(), end)
    }

    /// Applies the first `steps` reflectors, last first, to `N` columns at once.
    fn reflect_back<const N: usize>(&self, mut pivoted: Vec<[f64; N]>, steps: usize) -> Vec<[f64; N]> {
        let height = self.rows.len();
        pivoted.resize(height, [0.0; N]);
        for step in (0..steps).rev() {
            let reflector = |i: usize| if i == step { 1.0 } else { self.cells[i * self.width + step] };
            let mut projection = [0.0; N];
            (step..height).for_each(|i| add_multiple(&mut projection, reflector(i), &pivoted[i]));
            let projection = projection.map(|sum| self.reflector_scales[step] * sum);
            (step..height).for_each(|i| add_multiple(&mut pivoted[i], -reflector(i), &projection));
        }
        let mut product = vec![[0.0; N]; height];
        self.rows.iter().zip(pivoted).for_each(|(row, values)| product[row.1] = values);
        product
    }
}

fn squared(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

fn largest(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values.enumerate().fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
}

fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}
