//! How alike two candidates are to the relaxation.
//!
//! Moving weight `t` from `i` to `j` costs about `t^2 (q_ii + q_jj - 2 q_ij)`, where `q_ij` is the sum over the
//! terms of `(a_i' A^-1 a_j) (a_i' L L' a_j)`. That coefficient is their distance.

use std::ops::Range;

use pulp::Simd;

use crate::algebra::{Dense, LANES, Lanes, Line, Vectors, fill_columns, padded, vectorised};
use crate::bounds::Subproblem;

/// A few candidates, against which any other can be measured in one short sweep.
#[derive(Debug, Default)]
pub(crate) struct Anchors {
    pub(super) slots: Vec<usize>,
    /// For each term `-A^-1 a` and `L L' a`, a row for each anchor.
    images: Vec<[Dense; 2]>,
    block: Block,
    /// Each anchor's `q_jj` and its cell.
    own: Vec<f64>,
    cells: Vec<usize>,
    rows: Dense,
    columns: Dense,
}

impl Anchors {
    /// Takes up the anchors in `slots`, given `-A^-1` and `L L'` for each of the node's frames.
    pub fn prepare<'m>(&mut self, at: &Subproblem<'_>, matrices: impl IntoIterator<Item = [&'m Dense; 2]>) {
        let set = at.problem.set;
        self.own.clear();
        self.own.resize(self.slots.len(), 0.0);
        self.cells.clear();
        self.cells.extend(self.slots.iter().map(|&slot| at.cells.of(slot)));
        self.images.resize_with(at.frames.len(), Default::default);
        for (([solved, priced], frame), [swept, price]) in self.images.iter_mut().zip(at.frames).zip(matrices) {
            self.rows.gather(&frame.aligned(set).rows, self.slots.iter().map(|&slot| at.candidates[slot]));
            self.columns.transpose_from(&self.rows);
            solved.multiply(set, &self.columns, swept);
            priced.multiply(set, &self.columns, price);
            vectorised!(set, |v| for (anchor, own) in self.own.iter_mut().enumerate() {
                let (mut leverage, mut score) = (v.splat(0.0), v.splat(0.0));
                let images = solved.padded_row(anchor).iter().zip(priced.padded_row(anchor));
                for (line, (solved, priced)) in self.rows.padded_row(anchor).iter().zip(images) {
                    leverage = v.load(line).mul_add(v.load(solved), leverage);
                    score = v.load(line).mul_add(v.load(priced), score);
                }
                *own -= leverage.sum() * score.sum();
            });
        }
    }

    /// Fills `distances` with those between the anchors in `range`, a row for each.
    pub(super) fn measure(&mut self, at: &Subproblem<'_>, range: Range<usize>, distances: &mut Dense) {
        distances.reshape(range.len(), range.len());
        vectorised!(at.problem.set, |v| for (part, first) in range.clone().step_by(LANES).enumerate() {
            let block = first..range.end.min(first + LANES);
            self.block.take_up(at, &self.slots[block.clone()]);
            let own = v.load(&padded(&self.own[block]));
            for (row, anchor) in range.clone().enumerate() {
                distances.padded_row_mut(row)[part] = (own - self.closeness(v, anchor)).line;
            }
        });
    }

    /// Calls `found` with each slot and the nearest anchor in its cell.
    pub(super) fn find_nearest(&mut self, at: &Subproblem<'_>, slots: &[usize], mut found: impl FnMut(usize, usize)) {
        vectorised!(at.problem.set, |v| for slots in slots.chunks(LANES) {
            self.block.take_up(at, slots);
            let (mut cells, mut present) = (Line::default(), 0_u64);
            for (cell, &slot) in cells.0.iter_mut().zip(slots) {
                (*cell, present) = (at.cells.of(slot) as f64, present | 1 << (at.cells.of(slot) % 64));
            }
            let (mut closest, mut nearest) = (v.splat(f64::NEG_INFINITY), v.splat(0.0));
            for (anchor, &cell) in self.cells.iter().enumerate() {
                if present >> (cell % 64) & 1 == 1 {
                    let apart = v.load(&cells) - cell as f64;
                    let closeness = (apart * apart).if_above(v.splat(0.5), closest, self.closeness(v, anchor));
                    nearest = closeness.if_above(closest, v.splat(anchor as f64), nearest);
                    closest = closeness.if_above(closest, closeness, closest);
                }
            }
            for (&slot, (closest, nearest)) in slots.iter().zip(closest.line.0.into_iter().zip(nearest.line.0)) {
                if closest.is_finite() {
                    found(slot, nearest as u32 as usize);
                }
            }
        });
    }

    /// `2 q_ij - q_jj` for the eight candidates `i` in hand: `q_ii` less the distance.
    #[inline(always)]
    fn closeness<S: Simd>(&self, v: Vectors<S>, anchor: usize) -> Lanes<S> {
        let mut sum = v.splat(0.0);
        for (columns, [solved, priced]) in self.block.0.iter().zip(&self.images) {
            let [coupling, pull] = v.two_dots(columns, [solved.row(anchor), priced.row(anchor)]);
            sum = coupling.mul_add(pull, sum);
        }
        sum * -2.0 - self.own[anchor]
    }
}

/// For each term, the columns of up to eight candidates.
#[derive(Debug, Default)]
struct Block(Vec<Vec<Line>>);

impl Block {
    #[inline(always)]
    fn take_up(&mut self, at: &Subproblem<'_>, slots: &[usize]) {
        self.0.resize_with(at.frames.len(), Vec::new);
        for (columns, frame) in self.0.iter_mut().zip(at.frames) {
            let rows = &frame.aligned(at.problem.set).rows;
            columns.resize(frame.width, Line::default());
            fill_columns(columns, slots.len(), |lane| rows.padded_row(at.candidates[slots[lane]]));
        }
    }
}
