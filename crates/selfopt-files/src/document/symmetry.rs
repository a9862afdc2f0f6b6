//! Finite differences, and rounding in a table, leave a Hessian slightly asymmetric.

use ndarray::Array2;

/// Asymmetry is measured against the root of the two diagonal entries, so that units do not matter.
/// The model's own checks take this much, and the matrix then stays as it was given.
const ROUNDING: f64 = 1e-6;
/// A little over 1%. More is a slip, which those checks refuse.
const LARGEST: f64 = 0.0105;

/// Averages a slightly asymmetric matrix with its transpose, and returns a remark if it did.
pub(super) fn symmetrise(juu: &mut Array2<f64>) -> Option<String> {
    if !juu.is_square() {
        return None;
    }
    let mut worst: f64 = 0.0;
    for ((i, j), value) in juu.indexed_iter() {
        let asymmetry = (value - juu[[j, i]]).abs() / (juu[[i, i]].sqrt() * juu[[j, j]].sqrt());
        worst = worst.max(Some(asymmetry).filter(|asymmetry| *asymmetry <= LARGEST)?);
    }
    (worst > ROUNDING).then(|| {
        *juu = &*juu * 0.5 + &juu.t() * 0.5;
        let digits = (1.0 - (100.0 * worst).log10().floor()) as usize;
        format!("it is asymmetric by {:.digits$}% of its diagonal, and was symmetrised", 100.0 * worst)
    })
}
