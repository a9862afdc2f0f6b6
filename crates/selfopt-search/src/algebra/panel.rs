//! A matrix with a row for each candidate, stored so that a sweep over candidates is contiguous.

use std::ops::Range;
use std::slice::{ChunksExact, ChunksExactMut, ChunksMut};

use super::{InstructionSet, LANES, Line, vectorised};

/// Blocks of eight rows, each block a line per column. Lanes past the last row hold leftovers.
#[derive(Debug, Clone, Default)]
pub(crate) struct Panel {
    lines: Vec<Line>,
    rows: usize,
    columns: usize,
}

impl Panel {
    /// Takes a new shape, filled with zeros.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.lines.clear();
        self.reshape(rows, columns);
    }

    /// Takes a new shape, and leaves the caller to fill every line.
    #[inline(always)]
    pub fn reshape(&mut self, rows: usize, columns: usize) {
        self.lines.resize(rows.div_ceil(LANES) * columns, Line::default());
        (self.rows, self.columns) = (rows, columns);
    }

    pub fn reset_to_identity(&mut self, size: usize) {
        self.reset(size, size);
        (0..size).for_each(|i| self.set(i, i, 1.0));
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.lines.clone_from(&other.lines);
        (self.rows, self.columns) = (other.rows, other.columns);
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.lines[row / LANES * self.columns + column].0[row % LANES]
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, column: usize, value: f64) {
        self.lines[row / LANES * self.columns + column].0[row % LANES] = value;
    }

    /// Copies the start of a row.
    #[inline(always)]
    pub fn read_row(&self, row: usize, values: &mut [f64]) {
        self.read_cells(row, 0, values);
    }

    /// Copies a row from column `first` on.
    #[inline(always)]
    pub fn read_cells(&self, row: usize, first: usize, values: &mut [f64]) {
        for (value, line) in values.iter_mut().zip(&self.lines[row / LANES * self.columns + first..]) {
            *value = line.0[row % LANES];
        }
    }

    /// Overwrites the start of a row.
    #[inline(always)]
    pub fn write_row(&mut self, row: usize, values: &[f64]) {
        for (value, line) in values.iter().zip(&mut self.lines[row / LANES * self.columns..]) {
            line.0[row % LANES] = *value;
        }
    }

    #[inline(always)]
    pub fn blocks(&self) -> ChunksExact<'_, Line> {
        self.lines.chunks_exact(self.columns)
    }

    #[inline(always)]
    pub fn blocks_mut(&mut self) -> ChunksExactMut<'_, Line> {
        self.lines.chunks_exact_mut(self.columns)
    }

    /// The lines of `blocks` blocks at a time.
    #[inline(always)]
    pub fn groups_mut(&mut self, blocks: usize) -> ChunksMut<'_, Line> {
        self.lines.chunks_mut(blocks * self.columns)
    }

    /// Appends a whole row.
    pub fn push_row(&mut self, values: &[f64]) {
        self.rows += 1;
        self.lines.resize(self.rows.div_ceil(LANES) * self.columns, Line::default());
        self.write_row(self.rows - 1, values);
    }

    pub fn truncate(&mut self, rows: usize) {
        self.rows = rows;
        self.lines.truncate(rows.div_ceil(LANES) * self.columns);
    }

    /// Closes the holes that decided candidates leave, moving only `columns`.
    pub fn compact(&mut self, compaction: &Compaction, columns: Range<usize>) {
        let cells: &mut [f64] = bytemuck::cast_slice_mut(&mut self.lines);
        let first_cell = |row: usize| (row / LANES * self.columns + columns.start) * LANES + row % LANES;
        for &(from, to) in &compaction.moves {
            let (from, to) = (first_cell(from), first_cell(to));
            for column in 0..columns.len() {
                cells[to + column * LANES] = cells[from + column * LANES];
            }
        }
        self.truncate(compaction.survivors);
    }

    /// Reflects every row, in the columns from `first` on.
    pub fn reflect(&mut self, set: InstructionSet, first: usize, reflector: &Reflector) {
        vectorised!(set, |v| for block in self.blocks_mut() {
            let columns = &mut block[first..first + reflector.normal.len()];
            let along = v.dot(columns, &reflector.normal) * -reflector.scale;
            v.add_outer(columns, along, &reflector.normal);
        });
    }
}

/// The Householder reflection `I - scale normal normal'`.
#[derive(Debug, Clone, Default)]
pub(crate) struct Reflector {
    pub normal: Vec<f64>,
    pub scale: f64,
}

impl Reflector {
    /// Becomes the reflection that puts all of `vector` in its last entry, and returns that entry.
    pub fn aim(&mut self, vector: &[f64]) -> f64 {
        let last = vector.len() - 1;
        let length = vector.iter().map(|x| x * x).sum::<f64>().sqrt().copysign(vector[last]);
        self.normal.clear();
        self.normal.extend_from_slice(vector);
        self.normal[last] += length;
        self.scale = 1.0 / (length * self.normal[last]);
        -length
    }
}

/// How the surviving rows move to fill the holes, the same in every panel of a node.
#[derive(Debug, Default)]
pub(crate) struct Compaction {
    pub moves: Vec<(usize, usize)>,
    pub survivors: usize,
    leaving: Vec<bool>,
}

impl Compaction {
    #[inline]
    pub fn apply<T: Copy>(&self, rows: &mut Vec<T>) {
        self.moves.iter().for_each(|&(from, to)| rows[to] = rows[from]);
        rows.truncate(self.survivors);
    }

    /// Plans for `slots`, which are distinct, to leave `rows` rows.
    pub fn plan(&mut self, rows: usize, slots: [&[usize]; 2]) {
        self.survivors = rows - slots[0].len() - slots[1].len();
        self.moves.clear();
        self.leaving.clear();
        self.leaving.resize(rows - self.survivors, false);
        for &slot in slots.into_iter().flatten() {
            match slot.checked_sub(self.survivors) {
                Some(in_tail) => self.leaving[in_tail] = true,
                None => self.moves.push((0, slot)),
            }
        }
        let movers = (self.survivors..).zip(&self.leaving).filter(|(_, leaving)| !**leaving);
        self.moves.iter_mut().zip(movers).for_each(|(step, (from, _))| step.0 = from);
    }
}
