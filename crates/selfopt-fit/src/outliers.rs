//! Runs that contradict the others, as those do that a simulator failed to converge without saying so.

use ndarray::{Array1, ArrayView1};

use crate::surface::{LEAST_FREEDOM, Surfaces, root_mean_square};

/// More would be a feature of the plant, which the surface's error then shows.
const MOST_OUTLIERS: usize = 8;

/// A run whose value the others rule out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Outlier {
    /// Its row among the runs.
    pub run: usize,
    /// What the surface through the remaining runs gives for it.
    pub expected: f64,
}

impl Surfaces {
    /// Takes the worst run out again and again, and looks for a step at which the residuals collapse.
    /// Neither noise nor a smooth misfit does that, and several bad runs cannot hide each other.
    pub fn outliers(&self, values: ArrayView1<'_, f64>) -> Vec<Outlier> {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        sorted.dedup();
        // With few distinct values, one step of the last digit would stand out.
        if 2 * sorted.len() < values.len() {
            return Vec::new();
        }
        let middle = sorted[sorted.len() / 2];
        let rounding = 1e-5 * middle.abs() + 1e-4 * (sorted[3 * sorted.len() / 4] - sorted[sorted.len() / 4]);
        let is_roomy = |terms: usize| terms + 2 * MOST_OUTLIERS <= values.len();
        let degree = self.degrees[1..].iter().rfind(|degree| is_roomy(degree.terms)).unwrap_or(&self.degrees[1]);
        let mut residuals = self.basis.residuals((&values - middle).view(), degree.terms);
        let (mut freedom, mut removed, mut count) =
            (degree.freedom.clone(), Vec::<(usize, Array1<f64>, f64)>::new(), 0);
        let spare = values.len() - degree.terms;
        for left in (3..spare).rev().take(MOST_OUTLIERS) {
            let harm = |i: &usize| residuals[*i].abs() / freedom[*i].sqrt();
            let checked = (0..values.len()).filter(|&i| freedom[i] >= LEAST_FREEDOM);
            let Some(run) = checked.max_by(|a, b| harm(a).total_cmp(&harm(b))) else { break };
            // Leaving a run out is the same as adding a term that is 1 there and 0 elsewhere.
            let alone = Array1::from_shape_fn(values.len(), |i| f64::from(i == run));
            let mut vector = self.basis.residuals(alone.view(), degree.terms);
            removed.iter().for_each(|(_, earlier, _)| vector.scaled_add(-earlier[run], earlier));
            vector /= freedom[run].sqrt();
            let (before, miss) = (root_mean_square(residuals.iter().copied()), residuals[run] / freedom[run]);
            let along = vector.dot(&residuals);
            residuals.scaled_add(-along, &vector);
            freedom -= &(&vector * &vector);
            removed.push((run, vector, along));
            let collapse = if left < 8 { 100.0 } else { 10.0 };
            if miss.abs() > rounding && before > collapse * root_mean_square(residuals.iter().copied()) {
                count = removed.len();
            }
        }
        // The coefficients of those terms are the misses.
        let mut misses: Vec<(usize, f64)> = Vec::new();
        for (run, vector, along) in removed[..count].iter().rev() {
            let later: f64 = misses.iter().map(|(other, miss)| vector[*other] * miss).sum();
            misses.push((*run, (along - later) / vector[*run]));
        }
        // A sound run may have been taken out on the way, while the bad ones bent the surface.
        let least = misses.first().map_or(0.0, |(_, miss)| miss.abs() / 5.0);
        misses.retain(|(_, miss)| miss.abs() >= least);
        misses.into_iter().map(|(run, miss)| Outlier { run, expected: values[run] - miss }).collect()
    }
}
