//! How far a surface's second derivatives are off because the function is no such polynomial.
//!
//! A missing fourth power bends the fitted parabola by ten times what it leaves in the residuals, so
//! resampling them cannot show it. Here the higher terms that clearly explain the residuals are added
//! one by one, and their effect on the second derivatives is summed.

use ndarray::{Array1, Array2};

use crate::probe::Probe;
use crate::surface::{Surface, Surfaces};
use crate::terms::{self, Term};

/// With fewer spare runs, noise would often pass for a term.
const LEAST_SPARE: usize = 12;
const MOST_ADDED: usize = 20;
/// Bounds the candidates times the runs times the surface's terms.
const MOST_WORK: usize = 1 << 29;

struct Candidate {
    /// Whether it is the fourth power of an input, which bends `Juu` most for its size.
    is_suspect: bool,
    /// What the surface and the terms added so far leave of its values.
    rest: Array1<f64>,
    /// What adding `rest` to the surface adds to the second derivatives.
    effect: Array2<f64>,
}

/// The terms of these degrees in one factor, then those in two, and among few factors the rest of the fourth degree.
fn candidates(factors: usize, degrees: [usize; 2]) -> impl Iterator<Item = Term> {
    let powers = degrees.into_iter().flat_map(move |degree| (0..factors).map(move |i| vec![i; degree]));
    let pairs = (0..factors).flat_map(move |i| (i + 1..factors).map(move |j| (i, j)));
    let mixed = move |(i, j)| {
        degrees.into_iter().flat_map(move |degree| (1..degree).map(move |k| [vec![i; k], vec![j; degree - k]].concat()))
    };
    let rest = if factors <= 8 && degrees.contains(&4) { terms::of_degree(factors, 4) } else { Vec::new() };
    powers.chain(pairs.flat_map(mixed)).chain(rest.into_iter().filter(|term| term.chunk_by(PartialEq::eq).count() > 2))
}

impl Surfaces {
    /// What a finer surface would add to [`Probe::hessian`].
    pub fn misfit(&self, surface: &Surface, probe: &Probe) -> Array2<f64> {
        let ((runs, factors), count) = (self.scaled.dim(), self.degrees[surface.degree - 1].terms);
        let candidate = |term: Term| {
            let values = terms::values(&term, self.scaled.view());
            let exact = |(i, j)| terms::derivative(&term, &[i, j], &probe.at) / (self.reach[i] * self.reach[j]);
            let effect =
                Array2::from_shape_fn((self.inputs, factors), exact) - probe.hessian_of(&values, surface.degree);
            let is_suspect = term.len() == 4 && term[0] == term[3] && term[0] < self.inputs;
            Candidate { is_suspect, rest: self.basis.residuals(values.view(), count), effect }
        };
        let all = candidates(factors, [surface.degree + 1, surface.degree + 2]);
        let mut all: Vec<Candidate> = all.take(MOST_WORK / (runs * count)).map(candidate).collect();
        // The best of so many would reach this in about one table of pure noise in ten.
        let threshold = 2.0 * (all.len() as f64).ln() + 4.0;
        let mut residuals = self.basis.residuals(surface.deviations.view(), count);
        let mut misfit = Array2::zeros((self.inputs, factors));
        for (step, spare) in (1..runs - count).rev().enumerate() {
            all.retain(|candidate| candidate.rest.dot(&candidate.rest) > 1e-4);
            let gain = |Candidate { rest, .. }: &Candidate| rest.dot(&residuals).powi(2) / rest.dot(rest);
            let Some(best) = (0..all.len()).max_by(|&a, &b| gain(&all[a]).total_cmp(&gain(&all[b]))) else { break };
            let gain = gain(&all[best]);
            let is_clear = spare >= LEAST_SPARE && gain * spare as f64 > threshold * (residuals.dot(&residuals) - gain);
            // Where other higher terms have shown, a suspect needs no proof.
            let suspect =
                || all.iter().position(|candidate| candidate.is_suspect).filter(|_| step > 0 || surface.degree > 2);
            let Some(next) = (is_clear && step < MOST_ADDED).then_some(best).or_else(suspect) else { break };
            let Candidate { rest, effect, .. } = all.swap_remove(next);
            let along = |vector: &Array1<f64>| rest.dot(vector) / rest.dot(&rest);
            let coefficient = along(&residuals);
            residuals.scaled_add(-coefficient, &rest);
            misfit.scaled_add(coefficient, &effect);
            for other in &mut all {
                let shared = along(&other.rest);
                other.rest.scaled_add(-shared, &rest);
                other.effect.scaled_add(-shared, &effect);
            }
        }
        misfit
    }
}
