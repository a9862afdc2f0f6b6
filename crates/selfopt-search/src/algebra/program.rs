//! A small quadratic program: the most `g' d - d' H d / 2` with `d` in a box, and with the sum of `d` zero in
//! each group of variables.
//!
//! It is the primal active-set method on one tableau, swept on the free variables. Freeing or blocking a variable is
//! one more sweep. At the start one member of each group is made to follow the others, which keeps their sum.

use pulp::Simd;

use super::sweeps::LazySweeps;
use super::{Dense, InstructionSet, LANES, Largest, Line, Vectors, vectorised};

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

    /// Whether the solution leaves it off its bounds.
    pub fn is_free(&self) -> bool {
        self.is_free
    }
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The members of a group are neighbours, and the groups are numbered from 0.
    pub variables: Vec<Variable>,
    /// `H`. Solving uses it up.
    pub tableau: Dense,
    sweeps: LazySweeps,
    /// For a free variable the way to the optimum over the free ones, and for the others their slope there.
    side: Vec<Line>,
    diagonal: Vec<Line>,
    blocks: Vec<Block>,
    /// For each group, how many are free and the sum of their numbers.
    free: Vec<(usize, usize)>,
    /// For each group, the member that follows the others.
    followers: Vec<usize>,
    /// For each line that a group reaches into: its number, the group, and -1 in the group's lanes.
    pieces: Vec<(usize, usize, Line)>,
    pulls: Vec<f64>,
}

/// Eight variables.
#[derive(Debug, Clone, Copy, Default)]
struct Block {
    /// How far each may still rise, and fall.
    above: Line,
    below: Line,
    step: Line,
    /// A slope under this is rounding.
    least_slope: Line,
    /// 1 or 0. The last free member of a group cannot move.
    is_free: Line,
    can_move: Line,
}

impl Program {
    /// Returns the number of lines that were multiplied.
    pub fn solve(&mut self, set: InstructionSet) -> usize {
        self.add_groups();
        let (size, most_changes) = (self.variables.len(), 3 * self.variables.len() + 8);
        self.sweeps.start(size, size + most_changes);
        vectorised!(set, |v| {
            self.follow(v);
            self.gather();
            for turn in 0..size + most_changes {
                let pivot = if turn >= size {
                    let blocked = self.advance(v);
                    let held_back = if blocked.is_none() { self.most_held_back(v) } else { None };
                    let Some(pivot) = blocked.or(held_back) else { break };
                    self.toggle(pivot);
                    pivot
                } else if self.variables[turn].is_free && self.follower_of(turn) != Some(turn) {
                    turn
                } else {
                    continue;
                };
                let direction = if self.variables[pivot].is_free { 1.0 } else { -1.0 };
                self.sweeps.sweep(v, &mut self.tableau, (pivot, direction), [&mut self.side, &mut self.diagonal]);
            }
        });
        for (i, variable) in self.variables.iter_mut().enumerate() {
            variable.step = self.blocks[i / LANES].step.0[i % LANES].max(variable.lower).min(variable.upper);
        }
        self.sweeps.work
    }

    #[inline(always)]
    fn follower_of(&self, i: usize) -> Option<usize> {
        self.variables[i].group.map(|group| self.followers[group])
    }

    /// Sweeps each follower together with its group's sum. That takes its row off the others', and then its column.
    #[inline(always)]
    fn follow<S: Simd>(&mut self, v: Vectors<S>) {
        for i in 0..self.variables.len() {
            let follower = self.follower_of(i);
            if follower == Some(i) {
                continue;
            }
            if let Some(follower) = follower {
                let [row, other] = self.tableau.two_padded_rows_mut([i, follower]);
                for (line, other) in row.iter_mut().zip(other) {
                    *line = (v.load(line) - v.load(other)).line;
                }
            }
            let row = self.tableau.padded_row_mut(i);
            for (pull, &follower) in self.pulls.iter_mut().zip(&self.followers) {
                *pull = row[follower / LANES].0[follower % LANES];
            }
            for (part, group, lanes) in &self.pieces {
                row[*part] = v.load(lanes).mul_add(v.splat(self.pulls[*group]), v.load(&row[*part])).line;
            }
            follower.into_iter().for_each(|follower| row[follower / LANES].0[follower % LANES] = 1.0);
        }
        self.followers.iter().for_each(|&follower| self.tableau.padded_row_mut(follower).fill(Line::default()));
        for &(part, group, lanes) in &self.pieces {
            self.tableau.padded_row_mut(self.followers[group])[part] = (v.load(&lanes) * -1.0).line;
        }
        self.followers.iter().for_each(|&follower| *self.tableau.at(follower, follower) = 0.0);
    }

    #[inline(always)]
    fn gather(&mut self) {
        let lines = self.tableau.rows().div_ceil(LANES);
        for numbers in [&mut self.side, &mut self.diagonal] {
            numbers.clear();
            numbers.resize(lines, Line::default());
        }
        self.blocks.clear();
        self.blocks.resize(self.variables.len().div_ceil(LANES), Block::default());
        for (i, variable) in self.variables.iter().enumerate() {
            let (block, lane) = (&mut self.blocks[i / LANES], i % LANES);
            block.above.0[lane] = variable.upper;
            block.below.0[lane] = -variable.lower;
            block.least_slope.0[lane] = 1e-12 * variable.slope.abs();
            block.is_free.0[lane] = variable.is_free.into();
            block.can_move.0[lane] =
                (variable.is_free && variable.group.is_none_or(|group| self.free[group].0 > 1)).into();
            let followed = variable.group.map_or(0.0, |group| self.variables[self.followers[group]].slope);
            self.side[i / LANES].0[lane] = variable.slope - followed;
            self.diagonal[i / LANES].0[lane] = self.tableau.get(i, i);
        }
    }

    #[inline(always)]
    fn toggle(&mut self, i: usize) {
        let (variable, block) = (&mut self.variables[i], &mut self.blocks[i / LANES]);
        variable.is_free = !variable.is_free;
        block.is_free.0[i % LANES] = variable.is_free.into();
        block.can_move.0[i % LANES] = variable.is_free.into();
        let Some(group) = variable.group else { return };
        let (count, sum) = self.free[group];
        self.free[group] = if variable.is_free { (count + 1, sum + i) } else { (count - 1, sum - i) };
        if let ((1, only), _) | (_, (1, only)) = ((count, sum), self.free[group]) {
            self.blocks[only / LANES].can_move.0[only % LANES] = variable.is_free.into();
        }
    }

    /// Makes `H` definite, and chooses the followers.
    fn add_groups(&mut self) {
        let mut first = 0;
        self.free.clear();
        self.followers.clear();
        self.pieces.clear();
        for members in self.variables.chunk_by_mut(|a, b| a.group == b.group) {
            let range = first..first + members.len();
            first = range.end;
            let steepest = members.iter().map(|member| member.slope.abs()).fold(f64::MIN_POSITIVE, f64::max);
            for i in range.clone() {
                *self.tableau.at(i, i) += REGULARISER * (self.tableau.get(i, i).abs() + steepest);
            }
            let Some(group) = members[0].group else { continue };
            // One free member sets the group's multiplier, even if it cannot move.
            if !members.iter().any(|member| member.is_free) {
                let key = |member: &Variable| if member.lower < 0.0 { member.slope } else { f64::INFINITY };
                members.iter_mut().min_by(|a, b| key(a).total_cmp(&key(b))).into_iter().for_each(|x| x.is_free = true);
            }
            let free = range.clone().zip(&*members).filter(|(_, member)| member.is_free);
            self.free.push(free.clone().fold((0, 0), |(count, sum), (i, _)| (count + 1, sum + i)));
            // The heaviest is the least likely to reach a bound.
            self.followers.extend(free.min_by(|a, b| a.1.lower.total_cmp(&b.1.lower)).map(|(i, _)| i));
            for part in range.start / LANES..range.end.div_ceil(LANES) {
                let lanes = std::array::from_fn(|lane| -f64::from(range.contains(&(part * LANES + lane))));
                self.pieces.push((part, group, Line(lanes)));
            }
        }
        self.pulls.resize(self.followers.len(), 0.0);
    }

    /// Moves the free variables towards their optimum. Returns the one that reaches a bound first.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, v: Vectors<S>) -> Option<usize> {
        let zero = v.splat(0.0);
        let mut first = Largest::new(v, self.variables.len());
        for (block, side) in self.blocks.iter().zip(&self.side) {
            let change = v.load(side) * v.load(&block.can_move);
            let room = change.if_above(zero, v.load(&block.above), v.load(&block.below));
            first.push(change.max(zero - change) / room.max(v.splat(1e-100)));
        }
        let (blocked, overshoot) = first.finish();
        let length = overshoot.max(1.0).recip();
        let rises = self.side[blocked / LANES].0[blocked % LANES] > 0.0;
        for (block, side) in self.blocks.iter_mut().zip(&mut self.side) {
            let change = v.load(side) * v.load(&block.can_move) * length;
            block.step = (v.load(&block.step) + change).line;
            block.above = (v.load(&block.above) - change).line;
            block.below = (v.load(&block.below) + change).line;
            *side = (v.load(side) * (v.splat(1.0) - v.load(&block.is_free) * length)).line;
        }
        if overshoot <= 1.0 {
            return None;
        }
        let (block, lane, variable) = (&mut self.blocks[blocked / LANES], blocked % LANES, &self.variables[blocked]);
        (if rises { &mut block.above } else { &mut block.below }).0[lane] = 0.0;
        block.step.0[lane] = if rises { variable.upper } else { variable.lower };
        Some(blocked)
    }

    /// The variable that gains most by leaving its bound.
    #[inline(always)]
    fn most_held_back<S: Simd>(&self, v: Vectors<S>) -> Option<usize> {
        let zero = v.splat(0.0);
        let mut most = Largest::new(v, self.variables.len());
        for ((block, side), diagonal) in self.blocks.iter().zip(&self.side).zip(&self.diagonal) {
            let slope = v.load(side) * (v.splat(1.0) - v.load(&block.is_free));
            let (steepness, room) =
                (slope.max(zero - slope), slope.if_above(zero, v.load(&block.above), v.load(&block.below)));
            let gain = steepness.if_above(v.load(&block.least_slope), steepness * steepness / v.load(diagonal), zero);
            most.push(room.if_above(zero, gain, zero));
        }
        let (chosen, gain) = most.finish();
        (gain > 0.0).then_some(chosen)
    }
}
