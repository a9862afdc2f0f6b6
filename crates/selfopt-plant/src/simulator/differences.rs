//! The outputs' derivatives from runs around a point. Where a run fails or a limit is in the way, others stand in.

use ndarray::{Array1, Array2, Array3, Axis, s};

use super::Ask;
use super::noise::or_zero;
use super::runs::Runs;

/// In steps, best first.
const OFFSETS: [f64; 12] = [1.0, -1.0, 1.3, -1.3, 2.0, -2.0, 2.4, -2.4, 0.4, -0.4, 3.0, -3.0];

/// Each output as a quadratic in the arguments, or in the first few of them.
#[derive(Clone)]
pub(super) struct Expansion {
    pub centre: Vec<f64>,
    pub values: Array1<f64>,
    /// By argument and output.
    pub slopes: Array2<f64>,
    /// By two arguments and output. Those between two disturbances, which no loss depends on, are left out.
    pub curvatures: Array3<f64>,
}

impl Expansion {
    /// The slopes that it predicts at other arguments.
    pub fn slopes_at(&self, arguments: &[f64]) -> Array2<f64> {
        let mut slopes = self.slopes.clone();
        for ((bend, value), centre) in self.curvatures.outer_iter().zip(arguments).zip(&self.centre) {
            slopes.scaled_add(value - centre, &bend);
        }
        slopes
    }
}

/// A run to one side of the centre.
struct Side {
    /// The argument's value there, and its distance from the centre.
    value: f64,
    offset: f64,
    /// The change in what was asked for, divided by that distance.
    chord: Array1<f64>,
}

/// Differences in as many of the arguments as there are `steps`. An argument with a step of zero is not moved.
pub(super) struct Stencil<'a> {
    pub runs: Runs<'a>,
    pub centre: &'a [f64],
    pub values: Array1<f64>,
    pub steps: &'a [f64],
}

impl Stencil<'_> {
    /// Accurate to second order.
    pub fn slopes(&self) -> Option<Array2<f64>> {
        if self.runs.function.has_jacobian() {
            return Some(self.runs.jacobian(self.centre)?.slice_move(s![..self.steps.len(), ..]));
        }
        Some(self.stacked(self.sides(Ask::Outputs, &self.values, self.steps, 2)?.iter().map(|sides| slope(sides))))
    }

    /// For half the runs, corrected by the curvatures of `known`, which also serves for the steps of zero.
    pub fn rough_slopes(&self, known: &Expansion) -> Option<Array2<f64>> {
        if self.runs.function.has_jacobian() {
            return self.slopes();
        }
        let (sides, predicted) = (self.sides(Ask::Outputs, &self.values, self.steps, 1)?, known.slopes_at(self.centre));
        Some(self.stacked(sides.iter().enumerate().map(|(i, sides)| match sides.first() {
            Some(side) => &side.chord - &known.curvatures.slice(s![i, i, ..]) * (side.offset / 2.0),
            None => predicted.row(i).to_owned(),
        })))
    }

    pub fn expansion(&self) -> Option<Expansion> {
        let (count, inputs) = (self.steps.len(), self.runs.plant.input_count);
        let mut curvatures = Array3::zeros((count, count, self.values.len()));
        let mut set = |i: usize, j: usize, bend: Array1<f64>| {
            [[i, j], [j, i]].into_iter().for_each(|[i, j]| curvatures.slice_mut(s![i, j, ..]).assign(&bend));
        };
        if self.runs.function.has_jacobian() {
            let (here, width) = (self.runs.one(Ask::Jacobian, self.centre)?, self.values.len());
            for (i, sides) in self.sides(Ask::Jacobian, &here, &self.steps[..inputs], 2)?.iter().enumerate() {
                let bends = slope(sides);
                (i..count).for_each(|j| set(i, j, bends.slice(s![j * width..(j + 1) * width]).to_owned()));
            }
        } else {
            let sides = self.sides(Ask::Outputs, &self.values, self.steps, 2)?;
            for (i, sides) in sides.iter().enumerate() {
                set(i, i, (&sides[1].chord - &sides[0].chord) * (2.0 / (sides[1].offset - sides[0].offset)));
            }
            let pairs: Vec<[usize; 2]> = (0..inputs).flat_map(|i| (i + 1..count).map(move |j| [i, j])).collect();
            pairs.iter().zip(self.mixed(&pairs, &sides)?).for_each(|(&[i, j], bend)| set(i, j, bend));
        }
        let (values, curvatures) = (self.values.mapv(or_zero), curvatures.mapv_into(or_zero));
        Some(Expansion { centre: self.centre.to_vec(), values, slopes: self.slopes()?, curvatures })
    }

    fn stacked(&self, rows: impl Iterator<Item = Array1<f64>>) -> Array2<f64> {
        let mut all = Array2::zeros((self.steps.len(), self.values.len()));
        all.axis_iter_mut(Axis(0)).zip(rows).for_each(|(mut row, own)| row.assign(&own.mapv(or_zero)));
        all
    }

    fn moved(&self, changes: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut arguments = self.centre.to_vec();
        changes.into_iter().for_each(|(i, value)| arguments[i] = value);
        arguments
    }

    /// For each argument, `wanted` runs that lie well apart.
    fn sides(&self, ask: Ask, here: &Array1<f64>, steps: &[f64], wanted: usize) -> Option<Vec<Vec<Side>>> {
        let mut found: Vec<Vec<Side>> = steps.iter().map(|_| Vec::new()).collect();
        let mut untried = vec![OFFSETS.to_vec(); steps.len()];
        loop {
            let mut round = Vec::new();
            for (i, step) in steps.iter().enumerate().filter(|(_, step)| **step != 0.0) {
                let ([low, high], centre) = (self.runs.room(i), self.centre[i]);
                let mut taken: Vec<f64> = found[i].iter().map(|side| side.offset / step).collect();
                while taken.len() < wanted {
                    let fits = |offset: &f64| {
                        (low..=high).contains(&(centre + offset * step))
                            && taken.iter().all(|other| (offset - other).abs() > 0.85)
                    };
                    let next = untried[i].iter().position(fits)?;
                    taken.push(untried[i].remove(next));
                    round.push((i, centre + taken[taken.len() - 1] * step));
                }
            }
            if round.is_empty() {
                return Some(found);
            }
            let answers = self.runs.all(ask, round.iter().map(|change| self.moved([*change])).collect());
            for ((i, value), answer) in round.into_iter().zip(answers) {
                let offset = value - self.centre[i];
                found[i].extend(answer.map(|answer| Side { value, offset, chord: (answer - here) / offset }));
            }
        }
    }

    /// The mixed derivative of each pair of arguments. Two opposite corners give it to second order, as do any four.
    fn mixed(&self, pairs: &[[usize; 2]], sides: &[Vec<Side>]) -> Option<Vec<Array1<f64>>> {
        let is_even = |i: usize| (sides[i][0].offset + sides[i][1].offset).abs() < 0.01 * self.steps[i];
        let weight = |i: usize, a: usize| sides[i][1 - a].offset / (sides[i][1 - a].offset - sides[i][a].offset);
        // Each corner's weight, and the derivative as that corner alone gives it.
        let mut found: Vec<Vec<(f64, Array1<f64>)>> = vec![Vec::new(); pairs.len()];
        for corners in [[[0, 0], [1, 1]], [[0, 1], [1, 0]]] {
            let open = (0..pairs.len()).filter(|p| found[*p].len() < 2 || !pairs[*p].into_iter().all(is_even));
            let round: Vec<_> = open.flat_map(|p| corners.map(|corner| (p, pairs[p], corner))).collect();
            let arguments = |&(_, [i, j], [a, b]): &(usize, [usize; 2], [usize; 2])| {
                self.moved([(i, sides[i][a].value), (j, sides[j][b].value)])
            };
            let answers = self.runs.all(Ask::Outputs, round.iter().map(arguments).collect());
            for ((p, [i, j], [a, b]), answer) in round.into_iter().zip(answers) {
                let (Some(answer), one, other) = (answer, &sides[i][a], &sides[j][b]) else { continue };
                let twist = answer - &self.values - &one.chord * one.offset - &other.chord * other.offset;
                found[p].push((weight(i, a) * weight(j, b), twist / (one.offset * other.offset)));
            }
        }
        let combined = |corners: Vec<(f64, Array1<f64>)>| {
            let count = corners.len();
            let terms =
                corners.into_iter().map(|(weight, bend)| bend * if count == 4 { weight } else { 1.0 / count as f64 });
            terms.reduce(|sum, term| sum + term)
        };
        found.into_iter().map(combined).collect()
    }
}

/// Of the parabola through the centre and two sides.
fn slope(sides: &[Side]) -> Array1<f64> {
    let (a, b) = (&sides[0], &sides[1]);
    (&a.chord * b.offset - &b.chord * a.offset) / (b.offset - a.offset)
}
