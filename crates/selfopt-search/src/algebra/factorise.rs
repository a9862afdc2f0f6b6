//! Builds a [`Tableau`] from a frame's rows.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

use super::{Frame, InstructionSet, LANES, Line, Panel, Tableau, Vectors, fill_columns, vectorised};

/// Rows are multiplied this many at a time, to stay in the first-level cache.
const GATHERED_ROWS: usize = 32;

/// Blocks are whitened in groups of about this many lines, to stay in the cache.
const WHITENED_LINES: usize = 384;

/// Describes `A = prior + sum of weight a a' - shift K K'`, and the targets `K C`.
#[derive(Clone, Copy)]
pub(crate) struct Recipe<'a> {
    pub frame: &'a Frame,
    /// Sensors of weight 1 that get no row.
    pub included: &'a [usize],
    pub candidates: &'a [usize],
    pub shift: f64,
    /// Added to the frame's own ridge.
    pub ridge: f64,
    /// `C` is the first `targets` columns of this, or of the identity.
    pub basis: Option<&'a Panel>,
    pub targets: usize,
    pub keep_inputs: bool,
    pub keep_spread: bool,
}

impl<'a> Recipe<'a> {
    /// No shift, and every input a target.
    pub fn new(frame: &'a Frame, included: &'a [usize], candidates: &'a [usize]) -> Self {
        let targets = frame.nu;
        Self {
            frame,
            included,
            candidates,
            shift: 0.0,
            ridge: 0.0,
            basis: None,
            targets,
            keep_inputs: false,
            keep_spread: false,
        }
    }

    /// Of a factorisation, roughly in nanoseconds.
    pub fn work(&self) -> u64 {
        let (slots, width) = (self.candidates.len(), self.frame.width);
        (300 + 3 * slots * width / 2 + (slots + self.included.len() + width) * width * (width + self.targets) / 24)
            as u64
    }
}

/// The buffers of a factorisation.
#[derive(Debug, Default)]
pub(crate) struct Factoriser {
    /// `A`, then its Cholesky factor `R`, a padded row after another.
    matrix: Vec<Line>,
    /// `R'` by rows, with each diagonal entry inverted.
    lower: Vec<f64>,
    /// The sensors that have weight, with it.
    gathered: Vec<(usize, f64)>,
    /// `R^-T K`, a padded row for each input, and `R^-T K C`, one for each target.
    input_rows: Vec<Line>,
    target_rows: Vec<Line>,
    target_panel: Panel,
    /// The arithmetic done so far, roughly in nanoseconds.
    pub work: u64,
}

impl Factoriser {
    /// Fills `tableau`, with `weight(slot)` on each candidate. False if `A` is not positive definite.
    pub fn factorise(
        &mut self,
        set: InstructionSet,
        recipe: &Recipe<'_>,
        weight: impl Fn(usize) -> f64,
        tableau: &mut Tableau,
    ) -> bool {
        let frame = recipe.frame;
        self.work += recipe.work();
        self.matrix.clone_from(&frame.prior);
        let cells: &mut [f64] = cast_slice_mut(&mut self.matrix);
        if recipe.shift != 0.0 {
            cells
                .iter_mut()
                .zip(cast_slice::<Line, f64>(&frame.input_gram))
                .for_each(|(cell, k)| *cell -= recipe.shift * k);
        }
        cells.iter_mut().step_by(frame.stride() * LANES + 1).for_each(|cell| *cell += frame.ridge + recipe.ridge);

        let weighted = recipe.candidates.iter().enumerate().map(|(slot, &sensor)| (sensor, weight(slot)));
        self.gathered.clear();
        self.gathered.extend(recipe.included.iter().map(|&sensor| (sensor, 1.0)));
        self.gathered.extend(weighted.filter(|row| row.1 > 0.0));
        self.add_gathered(set, frame);
        self.finish(set, recipe, tableau)
    }

    fn add_gathered(&mut self, set: InstructionSet, frame: &Frame) {
        // Four rows of the matrix at a time keep the sums in registers on every instruction set.
        const TILE: usize = 4;
        let (width, stride) = (frame.width, frame.stride());
        vectorised!(set, |v| for group in self.gathered.chunks(GATHERED_ROWS) {
            for part in 0..stride {
                // The upper triangle.
                for first in (0..width.min((part + 1) * LANES)).step_by(TILE) {
                    let mut sums = [v.splat(0.0); TILE];
                    for &(sensor, weight) in group {
                        let row = frame.padded_row(sensor);
                        let across = v.load(&row[part]) * weight;
                        let down = &row[first / LANES].0.as_chunks::<TILE>().0[first / TILE % (LANES / TILE)];
                        for i in 0..TILE {
                            sums[i] = across.mul_add(v.splat(down[i]), sums[i]);
                        }
                    }
                    for (row, sum) in (first..width).zip(sums) {
                        let line = &mut self.matrix[row * stride + part];
                        *line = (v.load(line) + sum).line;
                    }
                }
            }
        });
    }

    fn finish(&mut self, set: InstructionSet, recipe: &Recipe<'_>, tableau: &mut Tableau) -> bool {
        let (frame, width) = (recipe.frame, recipe.frame.width);
        let Some(condition) = vectorised!(set, |v| self.cholesky(v, frame)) else {
            tableau.current = false;
            return false;
        };
        let columns = Tableau::WHITENED + width + recipe.targets;
        (tableau.width, tableau.targets, tableau.condition) = (width, recipe.targets, condition);
        (tableau.keeps_inputs, tableau.keeps_spread) = (recipe.keep_inputs, recipe.keep_spread);
        (tableau.updates, tableau.current) = (0, true);
        tableau.pivot.resize(2 * columns + LANES, 0.0);
        tableau.rows.reshape(recipe.candidates.len(), columns);
        vectorised!(set, |_v| for (block, sensors) in tableau.rows.blocks_mut().zip(recipe.candidates.chunks(LANES)) {
            block[..Tableau::WHITENED].fill(Line::default());
            fill_columns(&mut block[Tableau::WHITENED..][..width], sensors.len(), |lane| {
                frame.padded_row(sensors[lane])
            });
        });
        self.whiten(set, &mut tableau.rows, width);
        (tableau.value, tableau.peak) = (0.0, 0.0);
        if recipe.targets > 0 {
            tableau.inputs.reset(frame.nu, columns);
            for (block, source) in tableau.inputs.blocks_mut().zip(frame.inputs.blocks()) {
                block[Tableau::WHITENED..][..width].copy_from_slice(source);
            }
            self.whiten(set, &mut tableau.inputs, width);
            self.aim(set, recipe.basis, tableau);
        }
        true
    }

    /// Returns the sum of the inverse pivots, which estimates the norm of the inverse.
    #[inline(always)]
    fn cholesky<S: Simd>(&mut self, v: Vectors<S>, frame: &Frame) -> Option<f64> {
        let (width, stride) = (frame.width, frame.stride());
        self.lower.resize(width * width, 0.0);
        let mut condition = 0.0;
        for step in 0..width {
            let (row, below) = self.matrix[step * stride..].split_at_mut(stride);
            let pivot = row[step / LANES].0[step % LANES];
            if pivot <= 0.0 {
                return None;
            }
            let inverse = 1.0 / pivot;
            let inverse_root = inverse.sqrt();
            condition += inverse;
            self.lower[step * width + step] = inverse_root;
            for (i, other) in (step + 1..).zip(below.chunks_exact_mut(stride)) {
                let entry = row[i / LANES].0[i % LANES];
                self.lower[i * width + step] = entry * inverse_root;
                let factor = v.splat(-entry * inverse);
                for (line, source) in other[i / LANES..].iter_mut().zip(&row[i / LANES..]) {
                    *line = factor.mul_add(v.load(source), v.load(line)).line;
                }
            }
        }
        Some(condition)
    }

    fn whiten(&self, set: InstructionSet, panel: &mut Panel, width: usize) {
        let columns = panel.columns();
        vectorised!(set, |v| for group in panel.groups_mut((WHITENED_LINES / columns).max(4)) {
            // Column by column across the blocks, so that their chains of dependence overlap.
            for (j, row) in self.lower.chunks_exact(width).enumerate() {
                for block in group.chunks_exact_mut(columns) {
                    let known = v.dot(&block[Tableau::WHITENED..][..j], row);
                    let solved = (v.load(&block[Tableau::WHITENED + j]) - known) * row[j];
                    block[Tableau::WHITENED + j] = solved.line;
                    block[Tableau::LEVERAGE] = solved.mul_add(solved, v.load(&block[Tableau::LEVERAGE])).line;
                }
            }
        });
    }

    /// Gives `tableau` the targets `K basis`, keeping its `A`. Needs its inputs to be kept or fresh.
    pub fn aim(&mut self, set: InstructionSet, basis: Option<&Panel>, tableau: &mut Tableau) {
        let (width, targets, nu) = (tableau.width, tableau.targets, tableau.inputs.rows());
        let stride = width.div_ceil(LANES);
        self.input_rows.clear();
        self.input_rows.resize(nu * stride, Line::default());
        for (block, rows) in tableau.inputs.blocks().zip(self.input_rows.chunks_mut(LANES * stride)) {
            for (lane, row) in (0..LANES).zip(rows.chunks_exact_mut(stride)) {
                let whitened = &block[Tableau::WHITENED..][..width];
                cast_slice_mut::<Line, f64>(row).iter_mut().zip(whitened).for_each(|(cell, line)| *cell = line.0[lane]);
            }
        }
        vectorised!(set, |v| {
            match basis {
                None => std::mem::swap(&mut self.target_rows, &mut self.input_rows),
                Some(basis) => self.combine_inputs(v, basis, targets, stride),
            }
            let target_rows = &self.target_rows[..targets * stride];
            tableau.value = v.squared(target_rows).sum();
            fill_pulls(v, &mut tableau.rows, target_rows, width);
            if tableau.keeps_inputs {
                fill_pulls(v, &mut tableau.inputs, target_rows, width);
            }
            if tableau.keeps_spread {
                self.target_panel.reset(targets, width);
                for (target, row) in target_rows.chunks_exact(stride).enumerate() {
                    self.target_panel.write_row(target, &cast_slice(row)[..width]);
                }
                tableau.spread.reset(targets, targets);
                for (block, whitened) in tableau.spread.blocks_mut().zip(self.target_panel.blocks()) {
                    multiply(v, whitened, target_rows, block);
                }
            }
        });
        tableau.peak = tableau.value;
    }

    #[inline(always)]
    fn combine_inputs<S: Simd>(&mut self, v: Vectors<S>, basis: &Panel, targets: usize, stride: usize) {
        self.target_rows.clear();
        for target in 0..targets {
            for part in 0..stride {
                let mut sum = v.splat(0.0);
                for (block, rows) in basis.blocks().zip(self.input_rows.chunks(LANES * stride)) {
                    for (factor, row) in block[target].0.iter().zip(rows.chunks_exact(stride)) {
                        sum = v.load(&row[part]).mul_add(v.splat(*factor), sum);
                    }
                }
                self.target_rows.push(sum.line);
            }
        }
    }
}

#[inline(always)]
fn fill_pulls<S: Simd>(v: Vectors<S>, panel: &mut Panel, target_rows: &[Line], width: usize) {
    let targets = target_rows.len() / width.div_ceil(LANES);
    for block in panel.blocks_mut() {
        let (whitened, pulls) = block[Tableau::WHITENED..].split_at_mut(width);
        multiply(v, whitened, target_rows, &mut pulls[..targets]);
        block[Tableau::SCORE] = v.squared(&pulls[..targets]).line;
    }
}

/// For eight rows at once, the dot product with each of the padded `rows`.
#[inline(always)]
fn multiply<S: Simd>(v: Vectors<S>, columns: &[Line], rows: &[Line], products: &mut [Line]) {
    for (product, row) in products.iter_mut().zip(rows.chunks_exact(columns.len().div_ceil(LANES))) {
        *product = v.dot(columns, cast_slice(row)).line;
    }
}
