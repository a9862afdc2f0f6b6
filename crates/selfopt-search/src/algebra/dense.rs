//! Small dense matrices with padded rows, and the kernels that Newton's method needs of them.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

use super::simd::inner;
use super::{InstructionSet, LANES, Lanes, Line, Vectors, vectorised};

/// Stored a row after another. The padding of each row is zero.
#[derive(Debug, Clone, Default)]
pub(crate) struct Dense {
    lines: Vec<Line>,
    rows: usize,
    columns: usize,
    stride: usize,
}

impl Dense {
    /// Takes a new shape, filled with zeros.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.lines.clear();
        self.reshape(rows, columns);
    }

    /// Takes a new shape, and leaves the caller to fill every line.
    #[inline(always)]
    pub fn reshape(&mut self, rows: usize, columns: usize) {
        (self.rows, self.columns, self.stride) = (rows, columns, columns.div_ceil(LANES).max(1));
        self.lines.resize(rows * self.stride, Line::default());
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.lines.clone_from(&other.lines);
        (self.rows, self.columns, self.stride) = (other.rows, other.columns, other.stride);
    }

    /// Becomes `factor` times a block of `source`.
    pub fn copy_block(&mut self, source: &Self, [top, left]: [usize; 2], [rows, columns]: [usize; 2], factor: f64) {
        self.reset(rows, columns);
        for i in 0..rows {
            self.row_mut(i).iter_mut().zip(&source.row(top + i)[left..]).for_each(|(cell, x)| *cell = factor * x);
        }
    }

    /// Becomes some rows of `source`.
    #[inline]
    pub fn gather(&mut self, source: &Self, rows: impl IntoIterator<Item = usize>) {
        self.reset(0, source.columns);
        rows.into_iter().for_each(|i| self.push_row(source.padded_row(i), 1.0));
    }

    pub fn transpose_from(&mut self, source: &Self) {
        self.reset(source.columns, source.rows);
        let (cells, step) = (cast_slice_mut::<Line, f64>(&mut self.lines), self.stride * LANES);
        for i in 0..source.rows {
            source.row(i).iter().enumerate().for_each(|(j, cell)| cells[j * step + i] = *cell);
        }
    }

    /// Appends `factor` times a padded row.
    #[inline(always)]
    pub fn push_row(&mut self, row: &[Line], factor: f64) {
        self.lines.extend(row.iter().map(|line| Line(std::array::from_fn(|lane| line.0[lane] * factor))));
        self.rows += 1;
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub fn padded_row(&self, i: usize) -> &[Line] {
        &self.lines[i * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn padded_row_mut(&mut self, i: usize) -> &mut [Line] {
        &mut self.lines[i * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn two_padded_rows_mut(&mut self, [one, other]: [usize; 2]) -> [&mut [Line]; 2] {
        let lines = |i: usize| i * self.stride..(i + 1) * self.stride;
        self.lines.get_disjoint_mut([lines(one), lines(other)]).expect("the rows differ")
    }

    #[inline(always)]
    pub fn padded_rows(&self) -> std::slice::ChunksExact<'_, Line> {
        self.lines.chunks_exact(self.stride)
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[f64] {
        &cast_slice(self.padded_row(i))[..self.columns]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        let columns = self.columns;
        &mut cast_slice_mut(self.padded_row_mut(i))[..columns]
    }

    #[inline(always)]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        self.lines[i * self.stride + j / LANES].0[j % LANES]
    }

    #[inline(always)]
    pub fn at(&mut self, i: usize, j: usize) -> &mut f64 {
        &mut self.lines[i * self.stride + j / LANES].0[j % LANES]
    }

    /// `self = keep self + factor other`.
    pub fn blend(&mut self, keep: f64, factor: f64, other: &Self) {
        let cells: &mut [f64] = cast_slice_mut(&mut self.lines);
        cells
            .iter_mut()
            .zip(cast_slice::<Line, f64>(&other.lines))
            .for_each(|(cell, x)| *cell = keep * *cell + factor * x);
    }

    /// Adds `factor` times the product of a column and a padded row.
    pub fn add_outer(&mut self, set: InstructionSet, factor: f64, column: &[f64], row: &[Line]) {
        vectorised!(set, |v| for (part, source) in row.iter().enumerate() {
            let across = v.load(source) * factor;
            for (i, entry) in column.iter().enumerate() {
                let line = &mut self.lines[i * self.stride + part];
                *line = across.mul_add(v.splat(*entry), v.load(line)).line;
            }
        });
    }

    /// Adds `factor` times the products of two matrices' entries.
    pub fn add_entrywise(&mut self, set: InstructionSet, factor: f64, one: &Self, other: &Self) {
        vectorised!(set, |v| for (line, (a, b)) in self.lines.iter_mut().zip(one.lines.iter().zip(&other.lines)) {
            *line = (v.load(a) * factor).mul_add(v.load(b), v.load(line)).line;
        });
    }

    pub fn scale_columns(&mut self, factors: &[Line]) {
        for row in self.lines.chunks_exact_mut(self.stride) {
            let cells: &mut [f64] = cast_slice_mut(row);
            cells.iter_mut().zip(cast_slice::<Line, f64>(factors)).for_each(|(cell, factor)| *cell *= factor);
        }
    }

    /// Adds `factor` times the diagonal of `self' right` to `sums`.
    #[inline(always)]
    pub fn add_diagonal<S: Simd>(&self, v: Vectors<S>, factor: f64, right: &Self, sums: &mut [Line]) {
        for (left, right) in self.padded_rows().zip(right.padded_rows()) {
            for (sum, (a, b)) in sums.iter_mut().zip(left.iter().zip(right)) {
                *sum = (v.load(a) * factor).mul_add(v.load(b), v.load(sum)).line;
            }
        }
    }

    /// Makes `sums` the sum of the rows, each times its factor.
    #[inline(always)]
    pub fn combine<S: Simd>(&self, v: Vectors<S>, factors: &[f64], sums: &mut [Line]) {
        for (part, line) in sums.iter_mut().enumerate() {
            *line = self.combined(v, factors, part).line;
        }
    }

    /// `a' self a`.
    #[inline(always)]
    pub fn form<S: Simd>(&self, v: Vectors<S>, row: &[Line]) -> f64 {
        let mut total = v.splat(0.0);
        for (part, line) in row.iter().enumerate() {
            total = self.combined(v, &cast_slice(row)[..self.rows], part).mul_add(v.load(line), total);
        }
        total.sum()
    }

    #[inline(always)]
    fn combined<S: Simd>(&self, v: Vectors<S>, factors: &[f64], part: usize) -> Lanes<S> {
        let mut sum = v.splat(0.0);
        for (i, factor) in factors.iter().enumerate() {
            sum = v.load(&self.lines[i * self.stride + part]).mul_add(v.splat(*factor), sum);
        }
        sum
    }

    pub fn trace(&self) -> f64 {
        (0..self.rows).map(|i| self.get(i, i)).sum()
    }

    pub fn scale(&mut self, factor: f64) {
        cast_slice_mut::<Line, f64>(&mut self.lines).iter_mut().for_each(|cell| *cell *= factor);
    }

    /// The sum of the products of the entries.
    pub fn inner(&self, other: &Self) -> f64 {
        inner(&self.lines, &other.lines)
    }

    /// Becomes `left' right`.
    pub fn multiply(&mut self, set: InstructionSet, left: &Self, right: &Self) {
        self.reshape(left.columns, right.columns);
        vectorised!(set, |v| self.accumulate(v, left, right, 0.0));
    }

    /// Adds `left' right`, over as many rows as the shorter of the two has.
    pub fn add_product(&mut self, set: InstructionSet, left: &Self, right: &Self) {
        vectorised!(set, |v| self.accumulate(v, left, right, 1.0));
    }

    #[inline(always)]
    fn accumulate<S: Simd>(&mut self, v: Vectors<S>, left: &Self, right: &Self, keep: f64) {
        // Four rows of the result at a time keep the sums in registers on every instruction set.
        const TILE: usize = 4;
        let depth = left.rows.min(right.rows);
        for first in (0..self.rows).step_by(TILE) {
            let (line, half) = (first / LANES, first / TILE % (LANES / TILE));
            for part in 0..right.stride {
                let mut sums = [v.splat(0.0); TILE];
                for k in 0..depth {
                    let across = v.load(&right.lines[k * right.stride + part]);
                    let down = &left.lines[k * left.stride + line].0.as_chunks::<TILE>().0[half];
                    for i in 0..TILE {
                        sums[i] = across.mul_add(v.splat(down[i]), sums[i]);
                    }
                }
                for (i, sum) in (first..self.rows).zip(sums) {
                    let cell = &mut self.lines[i * self.stride + part];
                    *cell = if keep == 0.0 { sum.line } else { (v.load(cell) + sum).line };
                }
            }
        }
    }

    /// Sweeps a symmetric matrix on `pivots`. Their block becomes minus its inverse, the rest of their rows
    /// that inverse times what it was, and the other block the Schur complement. False at a pivot that is not positive.
    pub fn sweep_definite(&mut self, set: InstructionSet, pivots: std::ops::Range<usize>) -> bool {
        vectorised!(set, |v| {
            for pivot in pivots {
                if self.get(pivot, pivot) <= 0.0 || self.get(pivot, pivot).is_nan() {
                    return false;
                }
                self.sweep(v, pivot);
            }
            true
        })
    }

    #[inline(always)]
    fn sweep<S: Simd>(&mut self, v: Vectors<S>, pivot: usize) {
        let (stride, part, lane) = (self.stride, pivot / LANES, pivot % LANES);
        let (above, rest) = self.lines.split_at_mut(pivot * stride);
        let (row, below) = rest.split_at_mut(stride);
        let inverse = row[part].0[lane].recip();
        for mut rows in [above, below] {
            // `chunks_exact` would divide, which takes as long as a short row does.
            while let Some(other) = rows.split_off_mut(..stride) {
                let factor = other[part].0[lane] * inverse;
                let negated = v.splat(-factor);
                for (line, source) in other.iter_mut().zip(&*row) {
                    *line = negated.mul_add(v.load(source), v.load(line)).line;
                }
                other[part].0[lane] = factor;
            }
        }
        for line in &mut *row {
            *line = (v.load(line) * inverse).line;
        }
        row[part].0[lane] = -inverse;
    }

    /// Turns a symmetric matrix into the upper `R` with `R' R` equal to it. A pivot that is not positive
    /// leaves a row of zeros, and the result is then false.
    pub fn factorise(&mut self, set: InstructionSet) -> bool {
        vectorised!(set, |v| {
            let mut is_definite = true;
            for step in 0..self.rows {
                let (row, below) = self.lines[step * self.stride..].split_at_mut(self.stride);
                let pivot = row[step / LANES].0[step % LANES];
                is_definite &= pivot > 0.0;
                let (scale, mut position) =
                    (v.splat(if pivot > 0.0 { pivot.sqrt().recip() } else { 0.0 }), v.positions());
                for line in &mut *row {
                    *line = v.splat(step as f64).if_above(position, v.splat(0.0), v.load(line) * scale).line;
                    position = position + LANES as f64;
                }
                for (i, other) in (step + 1..).zip(below.chunks_exact_mut(self.stride)) {
                    let factor = v.splat(-row[i / LANES].0[i % LANES]);
                    for (line, source) in other.iter_mut().zip(&*row) {
                        *line = factor.mul_add(v.load(source), v.load(line)).line;
                    }
                }
            }
            is_definite
        })
    }
}
