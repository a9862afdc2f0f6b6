//! Whether small deviations from a point grow in time.
//!
//! If the states obey `dx/dt = A x`, the matrix `2 (I - h A)^-1 - I` has an eigenvalue outside the unit
//! circle exactly when `A` has one in the right half-plane. Repeated squaring finds its spectral radius.

use ndarray::Array2;

use super::relaxation::ImplicitStep;
use super::{Equations, Newton, largest};

/// The work grows with the cube of this.
const MOST_STATES: usize = 300;
const SQUARINGS: i32 = 36;

/// Less growth than this in a step is rounding, as for a level that nothing controls.
const NEUTRAL: f64 = 1e-6;

/// `length` is a time within a few decades of the system's own. `None` if the system is too large, or singular.
pub(crate) fn is_stable(
    newton: &mut Newton,
    equations: &mut dyn Equations,
    states: &[(usize, usize)],
    point: &[f64],
    length: f64,
) -> Option<bool> {
    if states.len() > MOST_STATES {
        return None;
    }
    let (count, mut response) = (equations.count(), point.to_vec());
    newton.factorise(&mut ImplicitStep { equations, states, base: point, length }, point).ok()?;
    newton.reuse = false;
    let mut power = -Array2::<f64>::eye(states.len());
    for (j, &(row, moved)) in states.iter().enumerate() {
        let mut residuals = vec![0.0; count];
        residuals[row] = newton.typical[moved] / length;
        newton.factors.correction(&mut residuals, &mut response);
        states
            .iter()
            .enumerate()
            .for_each(|(i, &(_, place))| power[[i, j]] += 2.0 * response[place] / newton.typical[place]);
    }
    let mut growth = 0.0;
    for squarings in 0..SQUARINGS {
        let size = largest(power.iter().copied()).max(f64::MIN_POSITIVE);
        growth += size.ln() * 0.5_f64.powi(squarings);
        power /= size;
        power = power.dot(&power);
    }
    growth.is_finite().then_some(growth <= NEUTRAL)
}
