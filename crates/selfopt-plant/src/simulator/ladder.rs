//! The check of the difference steps: the Hessians at each length against those at half of it.
//!
//! Noise spoils the short steps and the higher terms the long ones, so the pair that agrees best lies between.

use ndarray::{Array2, s};

use super::finder::Finder;
use super::steps::{LONGEST, Steps};
use crate::PlantError;
use crate::linearize::{self, Derivatives};
use crate::numerics::{inverse, largest};
use crate::steady::{Optimum, Regulation};

/// The share by which a pair may differ and end the search, and that above which a worse pair says nothing.
const GOOD: f64 = 0.002;
const USELESS: f64 = 0.5;

/// How often the steps may be doubled, and how often halved.
const RUNGS: usize = 5;

impl Finder<'_> {
    /// The factor on the steps at which the Hessians change least with them, and the share by which they do.
    pub fn best_stretch(&self, optimum: &Optimum, steps: &Steps) -> Result<(f64, f64), PlantError> {
        let own = self.stand_in(optimum);
        let free = linearize::regulation(&self.simulator.stand_in(&self.expand(optimum, steps)?)?, &own, None)?.free;
        let hessians = |factor: f64| {
            let plant = self.simulator.stand_in(&self.expand(optimum, &steps.stretched(factor)).ok()?).ok()?;
            let regulation = Regulation { free: free.clone(), ..Regulation::holding(&plant, &own) };
            let rows = Derivatives::at(&plant, &regulation, &own.point)?.curvatures;
            Some(Array2::from_shape_fn((free.len(), rows[0].len()), |(i, j)| rows[i][j]))
        };
        let scales = self.runs.scales(&self.runs.arguments(&own.point));
        let scales: Vec<f64> = free.iter().map(|input| scales[*input]).collect();
        // Steps that have reached their longest or shortest would agree with themselves.
        let doubt = |factor: f64| {
            let differ = steps.stretched(factor).longest() > 1.5 * steps.stretched(factor / 2.0).longest();
            let both = differ.then(|| hessians(factor).zip(hessians(factor / 2.0))).flatten();
            both.map_or(f64::INFINITY, |(long, short)| self.disagreement(&long, &short, &scales))
        };
        let first = if 2.0 * steps.longest() <= LONGEST { 2.0 } else { 1.0 };
        let mut best = (first, doubt(first));
        for ratio in [2.0, 0.5] {
            let mut factor = first;
            for _ in 0..RUNGS {
                if best.1 <= GOOD {
                    break;
                }
                factor *= ratio;
                match doubt(factor) {
                    next if next < best.1 => best = (factor, next),
                    // Noise makes single rungs better or worse by chance.
                    next if next > 3.0 * best.1 && best.1 < USELESS => break,
                    _ => {}
                }
            }
        }
        // Where longer steps helped, noise spoils the shorter of the pair.
        Ok((if best.0 > first { best.0 } else { best.0 / 2.0 }, best.1))
    }

    /// How far two estimates of `Juu` beside `Jud` differ, as a share of the loss that they predict.
    fn disagreement(&self, one: &Array2<f64>, other: &Array2<f64>, scales: &[f64]) -> f64 {
        let (nu, disturbances) = (scales.len(), &self.runs.plant.disturbances);
        let Some(compliance) = inverse(&one.slice(s![.., ..nu]).to_owned()) else { return f64::INFINITY };
        let (change, give) = (one - other, |i: usize| compliance[[i, i]].abs().sqrt());
        let in_juu = largest(
            (0..nu).flat_map(|i| (0..nu).map(move |j| (i, j))).map(|(i, j)| change[[i, j]] * give(i) * give(j)),
        );
        let pull = |matrix: &Array2<f64>| {
            let span = |k: usize| disturbances[k].range[1] - disturbances[k].range[0];
            largest(
                matrix
                    .indexed_iter()
                    .filter(|((_, j), _)| *j >= nu)
                    .map(|((i, j), entry)| entry * span(j - nu) * give(i)),
            )
        };
        // Disturbances that move the optimum by less than a hundredth have nothing to be wrong about.
        let least = 0.01 * largest((0..nu).map(|i| scales[i] / give(i)));
        in_juu.max(pull(&change) / pull(one).max(least))
    }
}
