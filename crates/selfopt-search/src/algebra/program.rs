//! A small quadratic program: the most `g' d - d' H d / 2` with `d` in a box, and with the sum of `d` zero in
//! each group of variables.
//!
//! It is the primal active-set method on one tableau, swept on the free variables and on the groups'
//! multipliers. Freeing or blocking a variable is one more sweep.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

use super::{Dense, InstructionSet, LANES, Line, Vectors, vectorised};

/// The share of its diagonal that is added to `H`, which look-alike sensors leave nearly singular.
const REGULARISER: f64 = 1e-9;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Variable {
    /// `lower <= 0 <= upper`.
    pub lower: f64,
    pub upper: f64,
    pub slope: f64,
    pub group: Option<usize>,
    /// The solution.
    pub step: f64,
    is_free: bool,
}

impl Variable {
    pub fn new(lower: f64, upper: f64, slope: f64, group: Option<usize>) -> Self {
        Self { lower, upper, slope, group, step: 0.0, is_free: lower < 0.0 && upper > 0.0 }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The members of a group are neighbours, and the groups are numbered from 0.
    pub variables: Vec<Variable>,
    /// `H`, in a matrix with a further row and column of zeros for each group. Solving uses it up.
    pub tableau: Dense,
    /// What is left of the slopes at the current step, and the change of everything along the next.
    residual: Vec<Line>,
    direction: Vec<Line>,
    free_counts: Vec<usize>,
}

impl Program {
    /// Returns the number of sweeps.
    pub fn solve(&mut self, set: InstructionSet) -> usize {
        self.add_groups();
        let count = self.variables.len();
        self.residual.clear();
        self.residual.resize(self.tableau.rows().div_ceil(LANES), Line::default());
        self.direction.clone_from(&self.residual);
        cast_slice_mut::<Line, f64>(&mut self.residual)
            .iter_mut()
            .zip(&self.variables)
            .for_each(|(cell, x)| *cell = x.slope);
        vectorised!(set, |v| {
            let mut sweeps = 0;
            for pivot in 0..self.tableau.rows() {
                if self.variables.get(pivot).is_none_or(|variable| variable.is_free) {
                    self.tableau.sweep(v, pivot, 1.0);
                    sweeps += 1;
                }
            }
            for _ in 0..3 * count + 8 {
                let Some(pivot) = self.advance(v).or_else(|| self.most_held_back()) else { break };
                let variable = &mut self.variables[pivot];
                variable.is_free = !variable.is_free;
                if let Some(group) = variable.group {
                    self.free_counts[group] = self.free_counts[group] + 2 * usize::from(variable.is_free) - 1;
                }
                self.tableau.sweep(v, pivot, if variable.is_free { 1.0 } else { -1.0 });
                sweeps += 1;
            }
            sweeps
        })
    }

    /// Borders `H` with the groups' sums, and makes it definite.
    fn add_groups(&mut self) {
        let (count, mut first) = (self.variables.len(), 0);
        self.free_counts.clear();
        for members in self.variables.chunk_by_mut(|a, b| a.group == b.group) {
            let range = first..first + members.len();
            first = range.end;
            let typical = range.clone().map(|i| self.tableau.get(i, i).abs()).fold(f64::INFINITY, f64::min);
            let steepest = members.iter().map(|member| member.slope.abs()).fold(f64::MIN_POSITIVE, f64::max);
            for i in range.clone() {
                *self.tableau.at(i, i) += REGULARISER * (self.tableau.get(i, i).abs() + steepest);
            }
            let Some(group) = members[0].group else { continue };
            // The square of the sum is zero wherever the sum is, and curves the one direction that `H` may not.
            for i in range.clone() {
                self.tableau.row_mut(i)[range.clone()].iter_mut().for_each(|cell| *cell += typical + steepest);
                (*self.tableau.at(i, count + group), *self.tableau.at(count + group, i)) = (1.0, 1.0);
            }
            // One free member sets the group's multiplier, even if it cannot move.
            if !members.iter().any(|member| member.is_free) {
                let key = |member: &Variable| if member.lower < 0.0 { member.slope } else { f64::INFINITY };
                members.iter_mut().min_by(|a, b| key(a).total_cmp(&key(b))).into_iter().for_each(|x| x.is_free = true);
            }
            self.free_counts.push(members.iter().filter(|member| member.is_free).count());
        }
    }

    /// Moves the free variables towards their optimum. Returns the one that reaches a bound first.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, v: Vectors<S>) -> Option<usize> {
        self.direction.fill(Line::default());
        let residual: &[f64] = cast_slice(&self.residual);
        for ((variable, &slope), row) in self.variables.iter().zip(residual).zip(self.tableau.padded_rows()) {
            if variable.is_free && slope != 0.0 {
                for (line, entry) in self.direction.iter_mut().zip(row) {
                    *line = v.load(entry).mul_add(v.splat(-slope), v.load(line)).line;
                }
            }
        }
        let direction: &[f64] = cast_slice(&self.direction);
        let can_move =
            |variable: &Variable| variable.is_free && variable.group.is_none_or(|group| self.free_counts[group] > 1);
        let (mut length, mut blocked) = (1.0, None);
        for (i, (variable, &change)) in self.variables.iter().zip(direction).enumerate() {
            let room = if change > 0.0 { variable.upper } else { variable.lower } - variable.step;
            if can_move(variable) && length * change.abs() > room.abs() {
                (length, blocked) = ((room / change).max(0.0), Some(i));
            }
        }
        for ((variable, slope), change) in
            self.variables.iter_mut().zip(cast_slice_mut::<Line, f64>(&mut self.residual)).zip(direction)
        {
            if can_move(variable) {
                variable.step = (variable.step + length * change).max(variable.lower).min(variable.upper);
            }
            *slope += length * if variable.is_free { -*slope } else { *change };
        }
        let variable = &mut self.variables[blocked?];
        variable.step = if direction[blocked?] > 0.0 { variable.upper } else { variable.lower };
        blocked
    }

    /// The variable that gains most by leaving its bound.
    #[inline(always)]
    fn most_held_back(&self) -> Option<usize> {
        let (mut most, mut chosen) = (0.0, None);
        for (i, (variable, &slope)) in self.variables.iter().zip(cast_slice::<Line, f64>(&self.residual)).enumerate() {
            let room = if slope > 0.0 { variable.upper } else { variable.lower } - variable.step;
            if !variable.is_free
                && room != 0.0
                && slope.abs() > most
                && slope.abs() > 1e-12 * variable.slope.abs()
                && self.tableau.get(i, i) > 0.0
            {
                (most, chosen) = (slope.abs(), Some(i));
            }
        }
        chosen
    }
}
