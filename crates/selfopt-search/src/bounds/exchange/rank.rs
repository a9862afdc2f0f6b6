//! The rank bound on the trace: `k` more rows lower `X` in at most `k` directions.
//!
//! The relaxation spreads its weights over more rows than that. For its matrix `L`, a subset may also
//! use `L + N` with `N' a = 0` on each row that it adds, and the best such `N` raises the bound to
//!
//! `2 tr(K' L) - D + (all but the k largest eigenvalues of M)`,
//! `M = X(included) - 2 K' L + L' A(included) L`.
//!
//! Including a candidate takes at most `w w' / (leverage - 2 t - t^2)` off `M`, for any `t` that leaves the divisor
//! positive. Here `w = d - t u`, with `u = L' a` and `d = K' A(included)^-1 a - u`. And one more eigenvalue counts. Split
//! `w`, over the root of the divisor, into `p` on the `k` largest eigenvalues and `q` on the rest. For any `level` under
//! those `k`, the sum rises by at least `level - |q|^2 / room` if `room = 1 - sum of p_j^2 / (lambda_j - level)` is positive.

use pulp::Simd;

use super::{Exchange, PENALTY, WEIGHT};
use crate::algebra::{LANES, Lanes, Largest, Line, Recipe, Spectrum, Tableau, Vectors, vectorised};
use crate::bounds::certificate::{Certificate, Cut};
use crate::bounds::{Context, Outcome, Subproblem, Workspace};
use crate::fixings::{Fixings, list_above_one};
use crate::stats::Reason;

/// Information that is granted in every direction, which keeps `X(included)` finite.
const RIDGE: f64 = 1e-7;
/// The eigenvalues may be understated by about this share of the cutoff.
const TOLERANCE: f64 = 3e-4;
/// The share of a sum that is given up for its rounding.
const ROUNDING: f64 = 1e-13;
/// What is spilt counts this many times its share of the level, when `t` is chosen.
const SPILL_PRICE: f64 = 2.5;
/// The levels that are tried, as shares of the highest.
const LEVELS: [f64; 4] = [1.0, 0.6, 0.36, 0.22];

/// One thread's buffers for the rank bound. Matrices and bounds are in units of the cutoff.
#[derive(Debug, Default)]
pub(super) struct RankBuffers {
    spectrum: Spectrum,
    /// The weighted pulls, a padded row after another; later `d` and `u` for one block of candidates.
    lines: Vec<Line>,
    /// `1 / (lambda_j - level)`.
    inverses: Vec<[f64; LEVELS.len()]>,
}

impl Exchange {
    /// Builds on the certificate of the present weights.
    pub(super) fn bound_by_rank(
        &mut self,
        at: &Subproblem<'_>,
        certificate: &Certificate,
        buffers: &mut RankBuffers,
        context: &mut Context<'_>,
    ) -> Outcome {
        let (shrink, denominator) = (at.tuning().rank_shrink, certificate.denominator());
        let (set, places, value) = (at.problem.set, at.open_places(), self.tableau.value());
        if places > at.frame.nu || at.cutoff.is_infinite() || !self.prepare_included(at, context.space) {
            return Outcome::Open;
        }
        let peaks = self.included_tableau.peak() + self.tableau.peak();
        let margin = 1e-6 * (at.cutoff + denominator.abs()) + 1e-12 * (at.frame.nu + 10) as f64 * peaks;
        if margin >= at.cutoff {
            return Outcome::Open;
        }
        vectorised!(set, |v| self.fill_matrix(v, at, buffers));
        context.space.work += (1500 + at.frame.nu.pow(2) * (2 * at.frame.nu + at.candidates.len() / 2)) as u64;
        buffers.spectrum.decompose(set, TOLERANCE);
        let counted: f64 = buffers.spectrum.ranked()[places..].iter().map(|&(value, _)| value).sum();
        let proved = (shrink * (2.0 * value - shrink * denominator) - margin) / at.cutoff + counted;
        if !proved.is_finite() {
            return Outcome::Open;
        }
        context.raise(proved * at.cutoff);
        let (cut, slack) = (certificate.cut(0), 1.0 - proved);
        if slack <= 0.0 || !vectorised!(set, |v| self.fix_by_rank(v, at, cut, slack, buffers, context.fixings)) {
            return Outcome::Pruned(Reason::Rank);
        }
        context.fixed_by(Reason::Rank)
    }

    fn prepare_included(&mut self, at: &Subproblem<'_>, space: &mut Workspace) -> bool {
        let recipe = Recipe { ridge: RIDGE, keep_spread: true, ..Recipe::new(at.frame, at.included, at.candidates) };
        self.included_tableau.is_current()
            || space.factoriser.factorise(at.problem.set, &recipe, |_| 0.0, &mut self.included_tableau)
    }

    /// `M`, from the relaxation's `K' L = X(z)` and `L' A(included) L = X(z) - sum of z u u'`.
    #[inline(always)]
    fn fill_matrix<S: Simd>(&self, v: Vectors<S>, at: &Subproblem<'_>, space: &mut RankBuffers) {
        let (nu, matrix) = (at.frame.nu, &mut space.spectrum.matrix);
        let shrink = at.tuning().rank_shrink;
        let stride = nu.div_ceil(LANES);
        space.lines.clear();
        for slot in (0..at.candidates.len()).filter(|&slot| self.held(slot) > 0.0) {
            let start = space.lines.len();
            space.lines.resize(start + stride, Line::default());
            self.tableau.read_pull(slot, &mut bytemuck::cast_slice_mut(&mut space.lines[start..])[..nu]);
        }
        matrix.copy_from(self.included_tableau.spread());
        let unit = at.cutoff.recip();
        for (block, spread) in matrix.blocks_mut().zip(self.tableau.spread().blocks()) {
            for (line, spread) in block.iter_mut().zip(spread) {
                *line = (v.load(spread).mul_add(v.splat(shrink * (shrink - 2.0)), v.load(line)) * unit).line;
            }
        }
        let weights = self.weights.blocks().flat_map(|block| block[WEIGHT].0).filter(|&weight| weight > 0.0);
        for (pull, weight) in space.lines.chunks_exact(stride).zip(weights) {
            for (block, part) in matrix.blocks_mut().zip(pull) {
                v.add_outer(block, v.load(part) * (-shrink * shrink * unit * weight), bytemuck::cast_slice(pull));
            }
        }
    }

    /// False if some candidate can be neither in nor out.
    #[inline(always)]
    fn fix_by_rank<S: Simd>(
        &self,
        v: Vectors<S>,
        at: &Subproblem<'_>,
        cut: Cut,
        slack: f64,
        buffers: &mut RankBuffers,
        fixings: &mut Fixings,
    ) -> bool {
        let (shrink, slots) = (at.tuning().rank_shrink, at.candidates.len());
        let levels = buffers.choose_levels(at.open_places(), slack);
        let score_unit = shrink * shrink / (at.cutoff * slack);
        let mut either_way = Largest::new(v, at.candidates.len());
        let blocks = self.included_tableau.rows().blocks().zip(self.tableau.rows().blocks()).zip(self.weights.blocks());
        for (((alone, spread_out), weights), first) in blocks.zip((0..).step_by(LANES)) {
            buffers.lines.resize(2 * at.frame.nu, Line::default());
            let (differences, shrunk) = buffers.lines.split_at_mut(at.frame.nu);
            let pulls = self.included_tableau.pulls_of(alone).iter().zip(self.tableau.pulls_of(spread_out));
            for ((difference, shrunk), (own, relaxed)) in differences.iter_mut().zip(shrunk).zip(pulls) {
                let pull = v.load(relaxed) * shrink;
                (*difference, *shrunk) = ((v.load(own) - pull).line, pull.line);
            }
            let rise = buffers.rise(v, v.load(&alone[Tableau::LEVERAGE]), at.cutoff, levels);
            let score = v.load(&spread_out[Tableau::SCORE]) - v.load(&weights[PENALTY]);
            let shortfall = (v.splat(cut.last_in) - score).max(v.splat(0.0));
            let score_in = shortfall.mul_add(v.splat(score_unit), rise * slack.recip());
            let score_out = (score - cut.first_out) * score_unit;
            list_above_one(&score_in.line, first, slots, &mut fixings.exclude);
            list_above_one(&score_out.line, first, slots, &mut fixings.include);
            either_way.push(score_in.min(score_out));
        }
        either_way.finish().1 <= 1.0
    }
}

impl RankBuffers {
    #[inline(always)]
    fn choose_levels(&mut self, places: usize, slack: f64) -> [f64; LEVELS.len()] {
        let largest = &self.spectrum.ranked()[..places];
        let least = largest[places - 1].0;
        let levels = LEVELS.map(|share| (share * (0.8 * least).min(4.0 * slack)).min(least - 1e-6));
        self.inverses.clear();
        self.inverses.extend(largest.iter().map(|&(value, _)| levels.map(|level| 1.0 / (value - level))));
        levels
    }

    /// For the block whose `d` and `u` are in `lines`, the least that including each adds to the counted eigenvalues.
    #[inline(always)]
    fn rise<S: Simd>(&self, v: Vectors<S>, leverage: Lanes<S>, cutoff: f64, levels: [f64; LEVELS.len()]) -> Lanes<S> {
        let (largest, rest) = self.spectrum.ranked().split_at(self.inverses.len());
        let zero = v.splat(0.0);
        let (mut tops, mut spilt) = ([[zero; 3]; LEVELS.len()], [zero; 3]);
        for (&(_, vector), inverses) in largest.iter().zip(&self.inverses) {
            let products = self.products_along(v, vector);
            for (top, &inverse) in tops.iter_mut().zip(inverses) {
                for i in 0..3 {
                    top[i] = products[i].mul_add(v.splat(inverse), top[i]);
                }
            }
        }
        for &(_, vector) in rest {
            let products = self.products_along(v, vector);
            for i in 0..3 {
                spilt[i] = spilt[i] + products[i];
            }
        }
        let mut rise = zero;
        for ([dd, du, uu], level) in tops.into_iter().zip(levels) {
            // Any `t` holds. This one leaves the most room, less what is spilt at a price.
            let (du, uu, price) = (du - cutoff, uu + cutoff, v.splat(SPILL_PRICE / level.max(1e-6)));
            let t = spilt[1].mul_add(price, du) / spilt[2].mul_add(price, uu);
            let room = leverage * (cutoff * (1.0 - ROUNDING)) - square_along([dd, du, uu], t);
            rise = rise.max(room.if_above(zero, v.splat(level) - square_along(spilt, t) / room, zero));
        }
        rise
    }

    /// `d d`, `d u` and `u u` along one eigenvector.
    #[inline(always)]
    fn products_along<S: Simd>(&self, v: Vectors<S>, vector: usize) -> [Lanes<S>; 3] {
        let (differences, pulls) = self.lines.split_at(self.lines.len() / 2);
        let (d, u) = (self.spectrum.project(v, differences, vector), self.spectrum.project(v, pulls, vector));
        [d * d, d * u, u * u]
    }
}

/// `|d - t u|^2` from the products of `d` and `u`, never understated.
#[inline(always)]
fn square_along<S: Simd>([dd, du, uu]: [Lanes<S>; 3], t: Lanes<S>) -> Lanes<S> {
    (t * t).mul_add(uu, dd) * (1.0 + ROUNDING) - t * du * 2.0
}
