//! Whether the plant stays at its optimum with the inputs fixed.

use std::fmt;

use faer::Mat;

use crate::definition::Definition;
use crate::graph::Sweep;
use crate::numerics::{Elimination, scales};
use crate::wording;

/// The work grows with the cube of this.
const MOST_STATES: usize = 500;

/// Growth this far below the fastest mode's rate is rounding, as for a level.
const NEUTRAL: f64 = 1e-9;

/// The open-loop eigenvalue that grows fastest, in the time unit of the derivatives. It prints as a sentence.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Instability {
    /// Its real part, which is positive.
    pub growth_rate: f64,
    /// The size of its imaginary part; 0 if the plant runs away without oscillating.
    pub frequency: f64,
}

impl fmt::Display for Instability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let swing =
            if self.frequency > 0.0 { format!(" +/- {}i", wording::number(self.frequency)) } else { String::new() };
        write!(
            f,
            "the optimum is open-loop unstable (eigenvalue +{}{swing}), so the plant stays there only under a fast, \
             stabilising loop",
            wording::number(self.growth_rate)
        )
    }
}

/// `None` if that is unknown: the plant is too large, or its unknowns do not follow from its states.
pub(super) fn open_loop(plant: &Definition, point: &[f64]) -> Option<Option<Instability>> {
    if plant.state_count > MOST_STATES {
        return None;
    }
    let (mut sweep, width) = (Sweep::new(&plant.graph), point.len());
    sweep.differentiate(point);
    let physics = &plant.equalities[..plant.equalities.len() - plant.specifications.len()];
    let (derivatives, implicit) = physics.split_at(plant.state_count);
    let mut jacobian = vec![0.0; implicit.len() * width];
    implicit
        .iter()
        .zip(jacobian.chunks_mut(width))
        .for_each(|(equation, row)| sweep.gradient(&[(1.0, equation.node)], row));
    let unknowns: Vec<f64> =
        (0..width).map(|place| f64::from((plant.states().end..plant.variables.len()).contains(&place))).collect();
    let (mut factors, scales) = (Elimination::default(), scales(point, &plant.typical_sizes()));
    if !derivatives.is_empty() {
        factors.factorise(&mut jacobian, &unknowns, &scales).ok()?;
    }
    let column = |place: usize| {
        sweep.follow(&factors.direction(place));
        derivatives
            .iter()
            .zip(plant.states())
            .map(|(d, own)| sweep.slope(d.node) * scales[place] / scales[own])
            .collect()
    };
    let columns: Vec<Vec<f64>> = plant.states().map(column).collect();
    if !columns.iter().flatten().all(|entry| entry.is_finite()) {
        return None;
    }
    // A state that feeds no other, or that no other feeds, is an eigenvalue by itself. Setting those apart keeps the
    // zeros of a chain of levels exact.
    let (mut coupled, mut eigenvalues): (Vec<usize>, _) = ((0..columns.len()).collect(), Vec::new());
    let is_apart = |i: usize, coupled: &[usize]| {
        coupled.iter().all(|&j| j == i || columns[i][j] == 0.0)
            || coupled.iter().all(|&j| j == i || columns[j][i] == 0.0)
    };
    while let Some(at) = coupled.iter().position(|i| is_apart(*i, &coupled)) {
        let i = coupled.remove(at);
        eigenvalues.push((columns[i][i], 0.0));
    }
    if !coupled.is_empty() {
        let matrix = Mat::from_fn(coupled.len(), coupled.len(), |i, j| columns[coupled[j]][coupled[i]]);
        eigenvalues.extend(matrix.eigenvalues().ok()?.iter().map(|value| (value.re, value.im.abs())));
    }
    let fastest = eigenvalues.iter().fold(0.0, |most: f64, (re, im)| most.max(re.hypot(*im)));
    let growing = eigenvalues.into_iter().filter(|(re, _)| *re > NEUTRAL * fastest).max_by(|a, b| a.0.total_cmp(&b.0));
    Some(growing.map(|(growth_rate, frequency)| Instability { growth_rate, frequency }))
}
