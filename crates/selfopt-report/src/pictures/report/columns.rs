//! An x axis with a column for each subset size.

use crate::pictures::axis::{Axis, Scale, extent, size_ticks};
use crate::pictures::canvas::{Canvas, INK};
use crate::pictures::chart::{WIDTH, axis_title};

const WIDEST: f64 = 56.0;

/// Narrower columns touch their neighbours.
const NARROWEST_APART: f64 = 8.0;
const NARROWEST_LABELLED: f64 = 15.0;

pub(super) struct Columns {
    pub left: f64,
    pub right: f64,
    /// Spaced like the loss curve's, so that the small sizes, which matter most, keep their room.
    axis: Axis,
}

impl Columns {
    pub fn new(sizes: impl Iterator<Item = usize>, left: f64) -> Option<Self> {
        let (first, last) = extent(sizes.map(|n| n as f64))?;
        let right = (WIDTH - 20.0).min(left + WIDEST * (last - first + 1.0));
        let mut axis = Axis::new(Scale::Sizes, (first, last), 0.0);
        if !axis.logarithmic {
            axis.ticks = size_ticks(first, last, (right - left) / 32.0);
        }
        axis.end_at((first - 0.5, last + 0.5));
        let mut columns = Self { left, right, axis };
        if columns.axis.logarithmic {
            let last_wide = (first as usize..10).rfind(|&n| columns.width(n) >= NARROWEST_LABELLED).unwrap_or(0) as f64;
            let minor = columns.axis.ticks.iter_mut().filter(|tick| tick.value <= last_wide);
            minor.for_each(|tick| tick.label = tick.value.to_string());
        }
        Some(columns)
    }

    fn place(&self, size: f64) -> f64 {
        self.left + self.axis.fraction(size) * (self.right - self.left)
    }

    fn width(&self, n: usize) -> f64 {
        self.place(n as f64 + 0.5) - self.place(n as f64 - 0.5)
    }

    /// Whether the bars of size `n` leave a space on each side.
    pub fn stands_apart(&self, n: usize) -> bool {
        self.width(n) >= NARROWEST_APART
    }

    /// The left edge and the width of a bar over the sizes `first..=last`.
    pub fn bar(&self, first: usize, last: usize) -> (f64, f64) {
        let padding = if self.stands_apart(first) { (0.1 * self.width(first)).min(3.0) } else { 0.0 };
        let start = self.place(first as f64 - 0.5) + padding;
        (start, self.place(last as f64 + 0.5) - padding - start)
    }

    /// The labels of the sizes, and where they stand.
    pub fn ticks(&self) -> impl Iterator<Item = (&str, f64)> {
        let labelled = self.axis.ticks.iter().filter(|tick| !tick.label.is_empty());
        labelled.map(|tick| (tick.label.as_str(), self.place(tick.value)))
    }

    /// Draws the axis at height `y`, and returns the height below its title.
    pub fn draw(&self, canvas: &mut Canvas, y: f64) -> f64 {
        canvas.line((self.left, y), (self.right, y), INK);
        for (label, x) in self.ticks() {
            canvas.line((x, y), (x, y + 5.0), INK);
            canvas.marked_up_text((x, y + 16.0), "middle", label);
        }
        let title = axis_title("Number of measurements", &self.axis);
        canvas.text(((self.left + self.right).max(180.0) / 2.0, y + 37.0), "middle", &title);
        y + 50.0
    }
}
