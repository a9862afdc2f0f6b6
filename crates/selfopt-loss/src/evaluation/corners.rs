//! The worst corner of the box: the signs `s` that make `|Z s|` largest.

use ndarray::{Array1, ArrayView2};

/// With three or more inputs, every corner is visited for up to this many sources that matter.
pub(super) const MOST_SOURCES: usize = 24;

/// The signs, with 0 for a source that has no effect. `None` if there are too many corners.
pub(super) fn worst(z: ArrayView2<'_, f64>) -> Option<Array1<f64>> {
    let mut active: Vec<usize> = (0..z.ncols()).filter(|&j| z.column(j).iter().any(|cell| *cell != 0.0)).collect();
    let mut signs = Array1::zeros(z.ncols());
    if z.nrows() <= 2 {
        // The box maps to a polygon. Turn each column into the upper half plane; flipping them in
        // order of angle then walks along half of its vertices, and the other half mirror those.
        let point = |j: usize| (z[[0, j]], z.get([1, j]).copied().unwrap_or(0.0));
        for &j in &active {
            let (x, y) = point(j);
            signs[j] = if y == 0.0 { x.signum() } else { y.signum() };
        }
        let angle = |j: usize| (signs[j] * point(j).1).abs().atan2(signs[j] * point(j).0);
        active.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
        return Some(best_along(z, signs, active.into_iter()));
    }
    if active.len() > MOST_SOURCES {
        return None;
    }
    active.iter().for_each(|&j| signs[j] = 1.0);
    // A Gray code reaches every corner, up to its mirror image, by single flips.
    let flips = (1..1_u32 << active.len().saturating_sub(1)).map(|step| active[step.trailing_zeros() as usize]);
    Some(best_along(z, signs, flips))
}

/// The farthest corner on the walk that starts at `signs` and flips one sign at a time.
fn best_along(
    z: ArrayView2<'_, f64>,
    mut signs: Array1<f64>,
    flips: impl Iterator<Item = usize> + Clone,
) -> Array1<f64> {
    let mut point = z.dot(&signs).to_vec();
    let mut moves: Vec<f64> = (&z * &signs).t().iter().map(|cell| -2.0 * cell).collect();
    let (mut farthest, mut best_steps) = (point.iter().map(|x| x * x).sum::<f64>(), 0);
    for (step, j) in flips.clone().enumerate() {
        let mut distance = 0.0;
        for (x, change) in point.iter_mut().zip(&mut moves[j * z.nrows()..]) {
            *x += *change;
            *change = -*change;
            distance += *x * *x;
        }
        if distance > farthest {
            (farthest, best_steps) = (distance, step + 1);
        }
    }
    flips.take(best_steps).for_each(|j| signs[j] = -signs[j]);
    signs
}
