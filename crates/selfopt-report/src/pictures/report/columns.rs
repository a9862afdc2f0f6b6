//! An x axis with a column for each subset size.

use crate::pictures::axis::{extent, size_ticks};
use crate::pictures::canvas::{Canvas, INK};
use crate::pictures::chart::WIDTH;

const WIDEST: f64 = 56.0;

pub(super) struct Columns {
    pub first: usize,
    pub last: usize,
    pub left: f64,
    /// The width of one column.
    pub width: f64,
}

impl Columns {
    pub fn new(sizes: impl Iterator<Item = usize>, left: f64) -> Option<Self> {
        let (first, last) = extent(sizes.map(|n| n as f64))?;
        let width = ((WIDTH - 20.0 - left) / (last - first + 1.0)).min(WIDEST);
        Some(Self { first: first as usize, last: last as usize, left, width })
    }

    /// The left edge of size `n`.
    pub fn start(&self, n: usize) -> f64 {
        self.left + (n - self.first) as f64 * self.width
    }

    pub fn right(&self) -> f64 {
        self.start(self.last + 1)
    }

    /// The space on each side of a bar, so that neighbours stand apart where there is room.
    pub fn padding(&self) -> f64 {
        if self.width >= 8.0 { 0.1 * self.width } else { 0.0 }
    }

    /// The labelled sizes and the middles of their columns.
    pub fn ticks(&self) -> impl Iterator<Item = (String, f64)> {
        let ticks = size_ticks(self.first as f64, self.last as f64, (self.right() - self.left) / 32.0);
        ticks.into_iter().map(|tick| (tick.label, self.start(tick.value as usize) + self.width / 2.0))
    }

    /// Draws the axis at height `y`, and returns the height below its title.
    pub fn draw(&self, canvas: &mut Canvas, y: f64) -> f64 {
        canvas.line((self.left, y), (self.right(), y), INK);
        for (label, x) in self.ticks() {
            canvas.line((x, y), (x, y + 5.0), INK);
            canvas.text((x, y + 16.0), "middle", &label);
        }
        canvas.text(((self.left + self.right()).max(180.0) / 2.0, y + 37.0), "middle", "Number of measurements");
        y + 50.0
    }
}
