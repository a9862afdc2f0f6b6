//! One line of a chart.

use super::canvas::{COLOURS, Canvas};

pub(super) type Point = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Style {
    Line,
    Steps,
    Marked,
}

/// Named points, joined by a line that breaks where a value is not finite.
#[derive(Debug, Clone)]
#[must_use]
pub struct Series {
    pub(super) name: String,
    pub(super) points: Vec<Point>,
    /// For each point of a loss curve that is not proved, its lower bound.
    pub(super) bounds: Vec<Option<f64>>,
    style: Style,
    dashed: bool,
}

impl Series {
    /// Straight lines between the points, whose x must not fall. An empty name stays out of the legend.
    pub fn line(name: impl Into<String>, points: Vec<(f64, f64)>) -> Self {
        Self { name: name.into(), points, bounds: Vec::new(), style: Style::Line, dashed: false }
    }

    /// Each value holds until the next point.
    pub fn steps(name: impl Into<String>, points: Vec<(f64, f64)>) -> Self {
        Self { style: Style::Steps, ..Self::line(name, points) }
    }

    pub(super) fn marked(name: impl Into<String>, points: Vec<Point>, bounds: Vec<Option<f64>>) -> Self {
        Self { style: Style::Marked, bounds, ..Self::line(name, points) }
    }

    /// Draws the line in dashes.
    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    fn stroke(&self, canvas: &mut Canvas, index: usize, path: &str) {
        let dashes = if self.dashed { r#" stroke-dasharray="6 4""# } else { "" };
        canvas.path(path, colour(index), &format!(r#" stroke-width="1.6" stroke-linejoin="round"{dashes}"#));
    }

    pub(super) fn draw_key(&self, canvas: &mut Canvas, index: usize, (x, y): Point) {
        self.stroke(canvas, index, &format!("M{:.1} {y:.1}h24", x - 12.0));
        if self.style == Style::Marked {
            marker(canvas, index, (x, y), RADIUS, colour(index), colour(index));
        }
    }

    /// `place` takes a point to the canvas; `floor` is the least value that the y axis can show.
    pub(super) fn draw(&self, canvas: &mut Canvas, index: usize, floor: f64, place: impl Fn(Point) -> Point) {
        let mut path = String::new();
        for run in self.points.split(|(x, y)| !(x.is_finite() && y.is_finite())) {
            for (i, (x, y)) in thinned(run.iter().copied().map(&place).collect()).into_iter().enumerate() {
                path += &match (i, self.style) {
                    (0, _) => format!("M{x:.1} {y:.1}"),
                    (_, Style::Steps) => format!("H{x:.1}V{y:.1}"),
                    _ => format!("L{x:.1} {y:.1}"),
                };
            }
        }
        self.stroke(canvas, index, &path);
        for (&(x, y), bound) in self.points.iter().zip(&self.bounds).filter(|((_, y), _)| y.is_finite()) {
            let at = place((x, y));
            // Markers shrink where the sizes crowd together, until the line alone is left.
            let room = (place((x + 1.0, y)).0 - at.0).max(at.0 - place((x - 1.0, y)).0);
            let radius = (0.3 * room).min(RADIUS);
            match *bound {
                Some(bound) => {
                    gap(canvas, at, place((x, bound)).1, bound < floor, colour(index));
                    marker(canvas, index, at, radius.max(2.2), colour(index), "#fff");
                }
                None => marker(canvas, index, at, radius.max(0.5), colour(index), colour(index)),
            }
        }
    }
}

pub(super) const RADIUS: f64 = 3.3;

pub(super) fn colour(index: usize) -> &'static str {
    COLOURS[index % COLOURS.len()]
}

/// Each series has its own shape, for print in grey.
pub(super) fn marker(canvas: &mut Canvas, shape: usize, (x, y): Point, r: f64, stroke: &str, fill: &str) {
    let class = if fill == stroke { "proved" } else { "unproved" };
    let outline = match shape % 3 {
        0 => format!(r#"circle cx="{x:.1}" cy="{y:.1}" r="{r:.1}""#),
        1 => format!(r#"rect x="{:.1}" y="{:.1}" width="{2:.1}" height="{2:.1}""#, x - 0.9 * r, y - 0.9 * r, 1.8 * r),
        _ => format!(r#"path d="M{x:.1} {:.1}l{1:.1} {2:.1}H{3:.1}z""#, y - 1.2 * r, 1.1 * r, 2.0 * r, x - 1.1 * r),
    };
    canvas.raw(&format!(r#"<{outline} class="{class}" fill="{fill}" stroke="{stroke}" stroke-width="1.2"/>"#));
}

/// A bar from a point down to its lower bound, ending in an arrow if that is off the chart.
pub(super) fn gap(canvas: &mut Canvas, (x, y): Point, bottom: f64, off_chart: bool, colour: &str) {
    let end = if off_chart { "m-3 -5l3 5l3 -5" } else { "m-3 0h6" };
    canvas.path(&format!("M{x:.1} {y:.1}V{bottom:.1}{end}"), colour, r#" class="gap""#);
}

/// Keeps the ends and the extremes of each pixel's width, which draws the same line from any number of points.
fn thinned(points: Vec<Point>) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in points.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let extremes = [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)];
        let ends_and_extremes = |i: &usize| *i == 0 || i + 1 == column.len() || extremes.contains(&Some(*i));
        kept.extend((0..column.len()).filter(ends_and_extremes).map(|i| column[i]));
    }
    kept
}

#[cfg(test)]
mod tests {
    #[test]
    fn thinning_keeps_a_single_spike() {
        let point = |i: u32| (f64::from(i) / 1000.0, if i == 4321 { 9.0 } else { f64::from(i % 7) });
        let kept = super::thinned((0..100_000).map(point).collect());
        assert!(kept.len() <= 400 && kept.contains(&point(4321)) && kept.is_sorted_by(|a, b| a.0 < b.0));
    }
}
