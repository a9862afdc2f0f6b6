//! How alike two candidates are to the relaxation.
//!
//! Moving weight `t` from `i` to `j` costs about `t^2 (q_ii + q_jj - 2 q_ij)`, with
//! `q_ij = (a_i' A^-1 a_j) (a_i' L L' a_j)`. That coefficient is their distance.

use pulp::Simd;

use super::point::Point;
use crate::algebra::{Aligned, Dense, LANES, Lanes, Largest, Line, Vectors, vectorised};
use crate::bounds::Subproblem;

/// A few candidates, against which any other can be measured in one short sweep.
#[derive(Debug, Default)]
pub(super) struct Anchors {
    pub slots: Vec<usize>,
    /// `-A^-1 a` and `L L' a`, a column for each anchor.
    solved: Dense,
    priced: Dense,
    /// Each anchor's `q_jj` and its cell.
    own: Vec<Line>,
    cells: Vec<Line>,
    rows: Dense,
    columns: Dense,
}

impl Anchors {
    /// Takes up the anchors in `slots`.
    pub fn prepare(&mut self, at: &Subproblem<'_>, aligned: &Aligned, point: &Point, multipliers: &Dense) {
        let set = at.problem.set;
        self.rows.gather(&aligned.rows, self.slots.iter().map(|&slot| at.candidates[slot]));
        self.columns.transpose_from(&self.rows);
        self.rows.transpose_from(multipliers);
        self.solved.multiply(set, multipliers, &self.columns);
        self.priced.multiply(set, &self.rows, &self.solved);
        self.solved.multiply(set, &point.swept, &self.columns);
        for lines in [&mut self.own, &mut self.cells] {
            lines.clear();
            lines.resize(self.slots.len().div_ceil(LANES), Line::default());
        }
        (0..).zip(&self.slots).for_each(|(j, &slot)| self.cells[j / LANES].0[j % LANES] = at.cells.of(slot) as f64);
        vectorised!(set, |v| for (part, own) in self.own.iter_mut().enumerate() {
            let (mut leverage, mut score) = (v.splat(0.0), v.splat(0.0));
            for ((column, solved), priced) in
                self.columns.padded_rows().zip(self.solved.padded_rows()).zip(self.priced.padded_rows())
            {
                leverage = v.load(&column[part]).mul_add(v.load(&solved[part]), leverage);
                score = v.load(&column[part]).mul_add(v.load(&priced[part]), score);
            }
            *own = (leverage * score * -1.0).line;
        });
    }

    /// `q_jj` of an anchor.
    pub fn own(&self, anchor: usize) -> f64 {
        self.own[anchor / LANES].0[anchor % LANES]
    }

    /// `2 q_ij - q_jj` for eight anchors `j`: `q_ii` less the distance.
    #[inline(always)]
    pub fn closeness<S: Simd>(&self, v: Vectors<S>, row: &[f64], part: usize) -> Lanes<S> {
        let (mut coupling, mut pull) = (v.splat(0.0), v.splat(0.0));
        for ((cell, solved), priced) in row.iter().zip(self.solved.padded_rows()).zip(self.priced.padded_rows()) {
            coupling = v.load(&solved[part]).mul_add(v.splat(*cell), coupling);
            pull = v.load(&priced[part]).mul_add(v.splat(*cell), pull);
        }
        coupling * pull * -2.0 - v.load(&self.own[part])
    }

    /// Calls `found` with each slot and the nearest anchor in its cell. The anchors must be in the order of their cells.
    pub fn find_nearest(
        &self,
        at: &Subproblem<'_>,
        aligned: &Aligned,
        slots: &[usize],
        mut found: impl FnMut(usize, usize),
    ) {
        vectorised!(at.problem.set, |v| for &slot in slots {
            let (row, cell) = (aligned.rows.row(at.candidates[slot]), at.cells.of(slot));
            let first = self.slots.partition_point(|&anchor| at.cells.of(anchor) < cell) / LANES;
            let mut nearest = Largest::new(v, self.slots.len() - first * LANES);
            for (part, cells) in self.cells.iter().enumerate().skip(first) {
                if cells.0[0] > cell as f64 {
                    break;
                }
                let apart = v.load(cells) - cell as f64;
                nearest.push((apart * apart).if_above(
                    v.splat(0.5),
                    v.splat(f64::NEG_INFINITY),
                    self.closeness(v, row, part),
                ));
            }
            let (anchor, closeness) = nearest.finish();
            if closeness.is_finite() {
                found(slot, first * LANES + anchor);
            }
        });
    }
}
