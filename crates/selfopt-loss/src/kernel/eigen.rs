//! The largest eigenvalue of a small symmetric matrix, without allocating: enumeration needs one
//! for every subset.

/// The largest eigenvalue of the positive semidefinite `size` x `size` matrix, which is overwritten.
pub fn largest_eigenvalue(matrix: &mut [f64], size: usize, work: &mut Vec<f64>) -> f64 {
    let trace: f64 = (0..size).map(|i| matrix[i * size + i]).sum();
    if size == 1 || !trace.is_normal() {
        return trace;
    }
    matrix.iter_mut().for_each(|cell| *cell /= trace);
    work.clear();
    work.resize(2 * size, 0.0);
    let (couplings, product) = work.split_at_mut(size);
    tridiagonalise(matrix, size, couplings, product);
    (0..size).for_each(|i| product[i] = matrix[i * size + i]);
    trace * largest_root(product, couplings)
}

/// Leaves the diagonal in place; `couplings[i]` is the square of the entry that links `i - 1` and `i`.
fn tridiagonalise(matrix: &mut [f64], size: usize, couplings: &mut [f64], product: &mut [f64]) {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    for i in (1..size).rev() {
        let (leading, rest) = matrix.split_at_mut(i * size);
        let reflector = &mut rest[..i];
        couplings[i] = dot(reflector, reflector);
        if i == 1 || couplings[i] < 1e-60 {
            continue;
        }
        let length = couplings[i].sqrt().copysign(reflector[i - 1]);
        reflector[i - 1] += length;
        let scale = 1.0 / (length * reflector[i - 1]);
        product
            .iter_mut()
            .zip(leading.chunks_exact(size))
            .for_each(|(entry, row)| *entry = scale * dot(row, reflector));
        let along = 0.5 * scale * dot(product, reflector);
        product.iter_mut().zip(&*reflector).for_each(|(entry, v)| *entry -= along * v);
        for (j, row) in leading.chunks_exact_mut(size).enumerate() {
            for (cell, (v, w)) in row.iter_mut().zip(reflector.iter().zip(&*product)) {
                *cell -= reflector[j] * w + product[j] * v;
            }
        }
    }
}

/// Laguerre's iteration on the characteristic polynomial, which falls monotonically from above
/// to its largest root. The trace is 1, so 1 is above.
fn largest_root(diagonal: &[f64], couplings: &[f64]) -> f64 {
    let degree = diagonal.len() as f64;
    let mut x = 1.0;
    for _ in 0..200 {
        // The pivots of x I - T multiply to the polynomial; the sums are of 1 / (x - root) and its square.
        let (mut inverse, mut slope, mut curvature) = (0.0, 0.0, 0.0);
        let (mut first, mut second) = (0.0, 0.0);
        for (entry, coupling) in diagonal.iter().zip(couplings) {
            let carried = coupling * inverse;
            let pivot = x - entry - carried;
            if pivot <= 0.0 {
                return x;
            }
            inverse = 1.0 / pivot;
            curvature = carried * (curvature - 2.0 * slope * slope) * inverse;
            slope = (1.0 + carried * slope) * inverse;
            first += slope;
            second += slope * slope - curvature;
        }
        let step = degree / (first + ((degree - 1.0) * (degree * second - first * first)).max(0.0).sqrt());
        if step.is_nan() || step <= f64::EPSILON * x {
            break;
        }
        x -= step;
    }
    x
}
