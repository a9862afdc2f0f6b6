//! Longer steps for the measurements that have fewer digits than the cost.

use ndarray::{Array2, aview1};

use super::differences::Expansion;
use super::noise::Noise;
use super::runs::Runs;
use super::steps::Steps;
use crate::numerics::largest;
use crate::wording;

/// The shares of an output's largest slope that noise may take: before it gets longer steps, and without a warning.
const BLUR: [f64; 2] = [1e-3, 0.02];

/// Mends the slopes of `expansion`, which was made at `point`. The warning names the outputs that stay in doubt.
pub(super) fn widen(
    runs: Runs<'_>,
    point: &[f64],
    noise: &Noise,
    steps: &Steps,
    expansion: &mut Expansion,
) -> Option<String> {
    if runs.function.has_jacobian() {
        return None;
    }
    let (scales, [economic, measured]) = (runs.scales(&expansion.centre), runs.uses());
    let share = |slopes: &Array2<f64>, k: usize| noise.deviations[k] / largest(&slopes.column(k) * &aview1(&scales));
    let is_blurred = |k: &usize| {
        let is_noisy = noise.deviations[*k] > 1e-14 * expansion.values[*k].abs();
        measured[*k] && !economic[*k] && is_noisy && share(&expansion.slopes, *k) > BLUR[0] * steps.shortest()
    };
    let blurred: Vec<usize> = (0..measured.len()).filter(is_blurred).collect();
    // A first difference balances at the cube root.
    let wanted = blurred.iter().map(|k| share(&expansion.slopes, *k)).reduce(f64::max)?.min(1.0).cbrt();
    let wide = steps.stretched((wanted / steps.shortest()).max(1.0));
    let widened = wide.around(runs, point, |stencil| stencil.slopes()).inspect(|widened| {
        blurred.iter().for_each(|k| expansion.slopes.column_mut(*k).assign(&widened.column(*k)));
    });
    let step = if widened.is_some() { &wide } else { steps }.shortest();
    let doubtful = blurred.into_iter().filter(|k| share(&expansion.slopes, *k) > BLUR[1] * step);
    let names = wording::list(doubtful.map(|k| &runs.plant.variables[runs.outputs().start + k].name));
    (!names.is_empty()).then(|| format!("noise hides the gains of {names}; give them more digits"))
}
