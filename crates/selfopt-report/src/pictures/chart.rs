//! Line charts, alone or stacked on one x axis.

use super::axis::{Axis, Scale, extent};
use super::canvas::{Canvas, INK, RULE, shortened, text_width};
use super::series::{self, Point, RADIUS, Series};

pub(super) const WIDTH: f64 = 640.0;
const RIGHT: f64 = WIDTH - 20.0;

/// The height that a logarithmic axis sets aside, below a break, for values of zero.
const ZERO_BAND: f64 = 30.0;

const MOST_SHARING_LABELS: usize = 3;

/// One panel of a figure.
#[derive(Debug, Clone)]
#[must_use]
pub struct Chart {
    x_label: String,
    y_label: String,
    series: Vec<Series>,
    pub(super) x_scale: Scale,
    pub(super) y_scale: Scale,
    /// The y axis also covers these values.
    pub(super) y_includes: Vec<f64>,
    /// Where there is no point to draw, and the legend's words for why.
    pub(super) missing: (Vec<f64>, &'static str),
}

impl Chart {
    /// An empty chart with linear axes.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        Self {
            x_label: x_label.into(),
            y_label: y_label.into(),
            series: Vec::new(),
            x_scale: Scale::Linear,
            y_scale: Scale::Linear,
            y_includes: Vec::new(),
            missing: (Vec::new(), ""),
        }
    }

    /// Adds a line, in the next colour.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        self.series.iter().flat_map(|series| series.points.iter().copied())
    }

    fn y_axis(&self, height: f64) -> Axis {
        let values = self.points().map(|point| point.1).chain(self.y_includes.iter().copied());
        let range = extent(values.filter(|value| self.y_scale != Scale::Logarithmic || *value > 0.0));
        let (low, high) = range.unwrap_or((0.0, 0.0));
        let mut axis = Axis::new(self.y_scale, (low, high), if height > 200.0 { 7.0 } else { 4.0 });
        if self.x_scale == Scale::Linear {
            // A signal that rests at a round limit would hide under the frame.
            let margin = 0.05 * (axis.high - axis.low);
            (axis.low, axis.high) = (axis.low.min(low - margin), axis.high.max(high + margin));
        }
        axis
    }

    fn draw_legend(&self, canvas: &mut Canvas, left: f64, top: f64) -> f64 {
        let named: Vec<(usize, &Series)> = self.series.iter().enumerate().filter(|(_, s)| !s.name.is_empty()).collect();
        let mut labels: Vec<&str> = named.iter().map(|(_, series)| series.name.as_str()).collect();
        let unproved = self.series.iter().any(|series| series.bounds.iter().any(Option::is_some));
        labels.extend(unproved.then_some("Best found, with a bar to the proved lower bound"));
        labels.extend((!self.missing.0.is_empty()).then_some(self.missing.1));
        canvas.legend(&labels, (left, RIGHT), top, |canvas, entry, (x, y)| match named.get(entry) {
            Some((index, series)) => series.draw_key(canvas, *index, (x, y)),
            None if unproved && entry == named.len() => {
                series::gap(canvas, (x, y - 4.0), y + 8.0, false, INK);
                series::marker(canvas, 0, (x, y - 4.0), RADIUS, INK, "#fff");
            }
            None => cross(canvas, (x, y)),
        })
    }

    fn draw(&self, canvas: &mut Canvas, (x_axis, y_axis): (&Axis, &Axis), left: f64, (top, bottom): (f64, f64)) {
        let has_zeros = y_axis.logarithmic && self.points().any(|point| point.1 == 0.0);
        let floor = if has_zeros { bottom - ZERO_BAND } else { bottom };
        let x_at = |x: f64| left + x_axis.fraction(x) * (RIGHT - left);
        let y_at =
            |y: f64| if has_zeros && y == 0.0 { bottom - 9.0 } else { floor - y_axis.fraction(y) * (floor - top) };
        for tick in &x_axis.ticks {
            let (x, major) = (x_at(tick.value), !tick.label.is_empty());
            if major {
                canvas.line((x, top), (x, bottom), RULE);
            }
            canvas.line((x, bottom), (x, bottom + if major { 5.0 } else { 2.5 }), INK);
        }
        let labels = y_axis.ticks.iter().map(|tick| (tick.value, tick.label.as_str()));
        for (value, label) in labels.chain(has_zeros.then_some((0.0, "0"))) {
            let y = y_at(value);
            if !label.is_empty() {
                canvas.line((left, y), (RIGHT, y), RULE);
                canvas.marked_up_text((left - 8.0, y), "end", label);
            }
            canvas.line((left, y), (left - if label.is_empty() { 2.5 } else { 5.0 }, y), INK);
        }
        canvas.rectangle((left, top), (RIGHT - left, bottom - top), "none", &format!(r#" stroke="{INK}""#));
        if has_zeros {
            canvas.rectangle((left - 2.0, floor + 9.0), (4.0, 4.0), "#fff", "");
            canvas.path(&format!("M{:.1} {:.1}l10 -4m0 4l-10 4", left - 5.0, floor + 11.0), INK, "");
        }
        canvas.upright_text((16.0, (top + bottom) / 2.0), &shortened(&self.y_label, bottom - top + 16.0));
        let least_shown = if has_zeros { 0.0 } else { y_axis.low };
        for (index, series) in self.series.iter().enumerate() {
            series.draw(canvas, index, least_shown, |(x, y)| (x_at(x), y_at(y)));
        }
        self.missing.0.iter().for_each(|&x| cross(canvas, (x_at(x), top + 9.0)));
    }
}

pub(super) fn axis_title(label: &str, axis: &Axis) -> String {
    format!("{label}{}", if axis.logarithmic { " (logarithmic scale)" } else { "" })
}

fn cross(canvas: &mut Canvas, (x, y): Point) {
    canvas.path(
        &format!("M{:.1} {:.1}l7 7m0 -7l-7 7", x - 3.5, y - 3.5),
        INK,
        r#" class="missing" stroke-width="1.3""#,
    );
}

/// The charts as one SVG file, stacked on the x axis of the last.
pub fn figure(charts: &[Chart]) -> String {
    let panels: Vec<String> =
        charts.iter().map(|chart| format!("{} against {}.", chart.y_label, chart.x_label)).collect();
    described_figure(charts, &panels.join(" "))
}

pub(super) fn described_figure(charts: &[Chart], description: &str) -> String {
    let mut canvas = Canvas::default();
    let Some(last) = charts.last() else { return canvas.finish((WIDTH, 1.0), description) };
    let height = if charts.len() == 1 { 320.0 } else { 140.0 };
    let range = extent(charts.iter().flat_map(Chart::points).map(|point| point.0)).unwrap_or((1.0, 1.0));
    let mut x_axis = Axis::new(last.x_scale, range, 10.0);
    if last.x_scale == Scale::Linear && range.0 < range.1 {
        x_axis.end_at(range);
    }
    let y_axes: Vec<Axis> = charts.iter().map(|chart| chart.y_axis(height)).collect();
    let widest = y_axes.iter().flat_map(|axis| &axis.ticks).map(|tick| text_width(&tick.plain_label()));
    let left = (widest.fold(16.0, f64::max) + 36.0).round() + 0.5;

    let mut bottom = -4.5;
    for (chart, y_axis) in charts.iter().zip(&y_axes) {
        let top = bottom + 18.0 + chart.draw_legend(&mut canvas, left, bottom + 12.0);
        bottom = top + height;
        chart.draw(&mut canvas, (&x_axis, y_axis), left, (top, bottom));
        // In a stack taller than a screen, the last panel's labels are too far away.
        if charts.len() > MOST_SHARING_LABELS || std::ptr::eq(chart, last) {
            for tick in x_axis.ticks.iter().filter(|tick| !tick.label.is_empty()) {
                let x = left + x_axis.fraction(tick.value) * (RIGHT - left);
                canvas.marked_up_text((x, bottom + 16.0), "middle", &tick.label);
            }
            bottom += 16.0;
        }
    }
    let x_label = axis_title(&last.x_label, &x_axis);
    canvas.text(((left + RIGHT) / 2.0, bottom + 21.0), "middle", &shortened(&x_label, RIGHT - left));
    canvas.finish((WIDTH, bottom + 36.5), description)
}
