//! The upward bound by inertia: `k` more rows lift at most `k` eigenvalues.
//!
//! A subset has `lambda_max(X) < U`, as it must under either measure, exactly when
//! `B = A - K K' / U` is positive definite. With no sensors `B` has `nu` negative eigenvalues, and a
//! row `a` removes one exactly when its pivot `1 + a' B^-1 a` is negative. So once as many remain as
//! there are open places, every candidate with a positive pivot is out.
//!
//! The pivots come from an `L D L'` elimination, and each carries a running estimate of its error.

use pulp::Simd;

use super::scores::Scores;
use crate::algebra::{Compaction, InstructionSet, Line, Panel, Vectors, vectorised};
use crate::bounds::{Context, Outcome, Subproblem};
use crate::stats::Reason;

/// A pivot within this share of its mass has no certain sign. The error itself is near `1e-15`.
pub(super) const DOUBT: f64 = 1e-12;

/// A pivot is its positive part less its negative part; the mass is what its error is relative to.
const POSITIVE: usize = 0;
const NEGATIVE: usize = 1;
const MASS: usize = 2;
/// The scaled row, then a column of `L` for each included sensor.
const FACTORS: usize = 3;

#[derive(Debug, Default)]
pub(super) struct Inertia {
    rows: Panel,
    /// The sign with which each factor column counts.
    signs: Vec<f64>,
    /// No fewer negative eigenvalues than this remain.
    unlifted: usize,
    /// The cutoff that the pivots are for; none before the first sweep.
    cutoff: Option<f64>,
}

impl Inertia {
    pub fn invalidate(&mut self) {
        self.cutoff = None;
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.cutoff = other.cutoff;
        if other.cutoff.is_some() {
            self.rows.copy_from(&other.rows);
            self.signs.clone_from(&other.signs);
            self.unlifted = other.unlifted;
        }
    }

    pub fn compact(&mut self, compaction: &Compaction) {
        if self.cutoff.is_some() {
            self.rows.compact(compaction, 0..FACTORS + self.signs.len());
        }
    }

    pub fn include(&mut self, set: InstructionSet, slot: usize, numbers: &mut Vec<f64>) {
        if self.cutoff.is_none() || self.unlifted == 0 {
            return;
        }
        let used = FACTORS + self.signs.len();
        numbers.resize(used, 0.0);
        self.rows.read_row(slot, numbers);
        let (pivot, mass) = (numbers[POSITIVE] - numbers[NEGATIVE], numbers[MASS]);
        if pivot.abs() <= DOUBT * mass || pivot.is_nan() {
            // Leaving the row out and crediting it with a lift can only weaken the bound.
            self.unlifted -= 1;
            return;
        }
        self.unlifted -= usize::from(pivot < 0.0);
        let scale = pivot.abs().sqrt().recip();
        let factors = &mut numbers[FACTORS..];
        factors.iter_mut().zip(&self.signs).for_each(|(factor, sign)| *factor *= sign * scale);
        let (part, carried_mass) = (if pivot < 0.0 { POSITIVE } else { NEGATIVE }, mass * scale * scale);
        vectorised!(set, |v| for block in self.rows.blocks_mut() {
            let column = v.dot(&block[FACTORS..used], factors);
            let squared = column * column;
            block[used] = column.line;
            block[part] = (v.load(&block[part]) + squared).line;
            block[MASS] = squared.mul_add(v.splat(carried_mass), v.load(&block[MASS])).line;
        });
        self.signs.push(-pivot.signum());
    }

    pub fn unlifted(&self) -> usize {
        self.unlifted
    }

    /// A candidate's pivot and its mass.
    #[inline(always)]
    pub fn pivot(&self, slot: usize) -> [f64; 2] {
        [self.rows.get(slot, POSITIVE) - self.rows.get(slot, NEGATIVE), self.rows.get(slot, MASS)]
    }

    /// Fills `couplings` with `a' B^-1 b` between one candidate and each of the others. Returns the work.
    #[inline(always)]
    pub fn couple<S: Simd>(&self, v: Vectors<S>, slot: usize, factors: &mut Vec<f64>, couplings: &mut [Line]) -> u64 {
        factors.resize(self.signs.len(), 0.0);
        self.rows.read_cells(slot, FACTORS, factors);
        factors.iter_mut().zip(&self.signs).for_each(|(factor, sign)| *factor *= sign);
        for (line, block) in couplings.iter_mut().zip(self.rows.blocks()) {
            *line = v.dot(&block[FACTORS..FACTORS + factors.len()], factors).line;
        }
        ((couplings.len() + 3) * (factors.len() + 4) / 2) as u64
    }

    /// Excludes the candidates that lift no eigenvalue, when every open place has to.
    pub fn sweep(&mut self, at: &Subproblem<'_>, scores: &mut Scores, context: &mut Context<'_>) -> Outcome {
        let (slots, places) = (at.candidates.len(), at.lasting_places());
        if self.cutoff != Some(at.cutoff) {
            self.refresh(at, &mut context.space.numbers);
        }
        if self.unlifted > places {
            return Outcome::Pruned(Reason::Inertia);
        }
        vectorised!(at.problem.set, |v| {
            for (block, branching_score) in self.rows.blocks().zip(scores.lines_for(slots)) {
                let doubt = v.load(&block[MASS]) * DOUBT;
                *branching_score = (v.load(&block[POSITIVE]) / (v.load(&block[NEGATIVE]) + doubt)).line;
            }
            if self.unlifted == places && places > 0 {
                scores.list_past_cutoff(slots, &mut context.fixings.exclude);
            }
        });
        context.fixed_by(Reason::Inertia)
    }

    fn refresh(&mut self, at: &Subproblem<'_>, numbers: &mut Vec<f64>) {
        let information = at.term.information;
        let (nu, width, slots) = (information.nu(), information.width(), at.candidates.len());
        // Any larger cutoff is valid, and this one keeps the squares finite.
        let gain_scale = at.cutoff.min(1e200).sqrt();
        self.rows.reset(slots + at.included.len(), FACTORS + width + at.problem.n);
        numbers.resize(FACTORS + width, 0.0);
        for (slot, &sensor) in at.candidates.iter().chain(at.included).enumerate() {
            let (row, error) = at.term.unit_row(sensor);
            let (totals, factors) = numbers.split_at_mut(FACTORS);
            factors.copy_from_slice(row);
            factors[..nu].iter_mut().for_each(|gain| *gain *= gain_scale);
            totals[NEGATIVE] = factors[..nu].iter().map(|x| x * x).sum();
            totals[POSITIVE] = error * error + factors[nu..].iter().map(|x| x * x).sum::<f64>();
            totals[MASS] = totals[POSITIVE] + totals[NEGATIVE];
            self.rows.write_row(slot, numbers);
        }
        self.signs.clear();
        self.signs.extend((0..width).map(|column| if column < nu { -1.0 } else { 1.0 }));
        (self.unlifted, self.cutoff) = (if at.cutoff <= 1e200 { nu } else { 0 }, Some(at.cutoff));
        for slot in slots..slots + at.included.len() {
            self.include(at.problem.set, slot, numbers);
        }
        self.rows.truncate(slots);
    }
}
