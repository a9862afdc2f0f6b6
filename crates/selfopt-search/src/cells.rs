//! A partition of a node's candidates into cells, each with the number of places that it fills.
//!
//! Real sensors have neighbours that say almost the same. Excluding one only moves its weight to the next,
//! so the search branches on how many come from a set of look-alikes. A node starts with one cell.

use serde::{Deserialize, Serialize};

use crate::algebra::Compaction;
use crate::fixings::Fixings;

/// How many candidates a cell has, and how many of them a subset holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cell {
    /// The number of candidates.
    pub size: usize,
    /// The number of places.
    pub count: usize,
}

/// A range of counts: up to `most` places may move from one cell to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shift {
    /// The cell that gives places.
    pub from: usize,
    /// The cell that takes them.
    pub to: usize,
    /// At least 1.
    pub most: usize,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Cells {
    pub cells: Vec<Cell>,
    /// The cell of each slot; empty while there is only one.
    numbers: Vec<u32>,
    /// No bound sees a node that has one: the search first takes the counts one at a time.
    pub shift: Option<Shift>,
}

impl Cells {
    /// For candidates that are listed cell by cell.
    pub fn load(&mut self, cells: &[Cell], shift: Option<Shift>) {
        self.cells.clear();
        self.cells.extend_from_slice(cells);
        self.numbers.clear();
        if cells.len() > 1 {
            (0..).zip(cells).for_each(|(number, cell)| self.numbers.extend(std::iter::repeat_n(number, cell.size)));
        }
        self.shift = shift;
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.cells.clone_from(&other.cells);
        self.numbers.clone_from(&other.numbers);
        self.shift = other.shift;
    }

    #[inline(always)]
    pub fn is_single(&self) -> bool {
        self.numbers.is_empty()
    }

    #[inline(always)]
    pub fn of(&self, slot: usize) -> usize {
        self.numbers.get(slot).map_or(0, |&number| number as usize)
    }

    /// Calls `visit` with each slot, its entry of `values` and its cell.
    #[inline(always)]
    pub fn for_each(&self, values: &[f64], mut visit: impl FnMut(usize, f64, usize)) {
        if self.is_single() {
            values.iter().enumerate().for_each(|(slot, &value)| visit(slot, value, 0));
        } else {
            let entries = values.iter().zip(&self.numbers).enumerate();
            entries.for_each(|(slot, (&value, &number))| visit(slot, value, number as usize));
        }
    }

    /// Books the fixings. False if some cell can no longer fill its places.
    pub fn fix(&mut self, fixings: &Fixings) -> bool {
        for (slots, places) in [(&fixings.include, 1), (&fixings.exclude, 0)] {
            for &slot in slots {
                let number = self.of(slot);
                let Cell { size, count } = self.cells[number];
                let Some(count) = count.checked_sub(places).filter(|&count| count < size) else { return false };
                self.cells[number] = Cell { size: size - 1, count };
            }
        }
        true
    }

    /// Closes the holes that fixed candidates leave, and drops the cells that they emptied.
    pub fn compact(&mut self, compaction: &Compaction) {
        if self.is_single() {
            return;
        }
        compaction.apply(&mut self.numbers);
        while let Some(empty) = self.cells.iter().position(|cell| cell.size == 0) {
            self.cells.swap_remove(empty);
            let moved = self.cells.len() as u32;
            self.numbers.iter_mut().for_each(|number| *number = if *number == moved { empty as u32 } else { *number });
        }
        if self.cells.len() == 1 {
            self.numbers.clear();
        }
    }

    /// Makes a new cell of `members`, which are some but not all of one cell, with the fewest places that
    /// it can have. The shift covers all its other counts.
    pub fn split(&mut self, members: &[usize]) {
        let (from, to) = (self.of(members[0]), self.cells.len());
        let Cell { size, count } = self.cells[from];
        if self.is_single() {
            self.numbers.resize(size, 0);
        }
        members.iter().for_each(|&slot| self.numbers[slot] = to as u32);
        let least = count.saturating_sub(size - members.len());
        self.cells[from] = Cell { size: size - members.len(), count: count - least };
        self.cells.push(Cell { size: members.len(), count: least });
        self.shift = Some(Shift { from, to, most: count.min(members.len()) - least }).filter(|shift| shift.most > 0);
    }

    /// Keeps the shift's steps from `first` to `last`, in that order, which may be either.
    pub fn narrow(&mut self, first: usize, last: usize) {
        let Some(Shift { from, to, .. }) = self.shift else { return };
        self.cells[from].count -= first;
        self.cells[to].count += first;
        let (from, to) = if first <= last { (from, to) } else { (to, from) };
        self.shift = (first != last).then(|| Shift { from, to, most: first.abs_diff(last) });
    }
}
