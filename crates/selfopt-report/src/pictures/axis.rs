//! The range and the ticks of an axis.

use crate::text::trimmed;

/// How values are spaced along an axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scale {
    Linear,
    Logarithmic,
    /// Subset sizes: whole numbers, spaced logarithmically when the small ones would be crowded.
    Sizes,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Tick {
    pub value: f64,
    /// SVG text; empty for a minor tick.
    pub label: String,
}

impl Tick {
    /// The label without its markup, to measure it by.
    pub fn plain_label(&self) -> String {
        self.label.split(['<', '>']).step_by(2).collect()
    }
}

#[derive(Debug, Clone)]
pub(super) struct Axis {
    pub low: f64,
    pub high: f64,
    pub logarithmic: bool,
    pub ticks: Vec<Tick>,
}

/// The least and the greatest finite value.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .into_iter()
        .filter(|value| value.is_finite())
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl Axis {
    /// An axis that covers `low..=high`, with about `intervals` steps between its labels.
    pub fn new(scale: Scale, (low, high): (f64, f64), intervals: f64) -> Self {
        match scale {
            Scale::Linear => Self::linear(low, high, intervals),
            Scale::Logarithmic => Self::logarithmic(low, high),
            Scale::Sizes if high > 40.0 && high >= 10.0 * low => {
                let (low, high) = (low / 1.1, high * 1.1);
                let mut ticks = log_ticks(low, high);
                ticks.retain(|tick| tick.value.fract() == 0.0);
                Self { low, high, logarithmic: true, ticks }
            }
            Scale::Sizes => {
                let margin = ((high - low) * 0.02).max(0.4);
                Self { low: low - margin, high: high + margin, logarithmic: false, ticks: size_ticks(low, high, 16.0) }
            }
        }
    }

    fn linear(low: f64, high: f64, intervals: f64) -> Self {
        // A signal that only jitters in its last digits is drawn as the constant that it is.
        let size = low.abs().max(high.abs());
        let (low, high) = match high - low > 1e-9 * size {
            _ if size < 1e-300 => (0.0, 1.0),
            true => (low, high),
            false => (low - 0.05 * size, high + 0.05 * size),
        };
        let step = round_step(high / intervals - low / intervals);
        let (first, last) = ((low / step + 1e-6).floor(), (high / step - 1e-6).ceil());
        let plain = (1e-4..1e6).contains(&size) || size < 1e-300;
        let label = |value: f64| match plain {
            true => format!("{value:.*}", (-(step.log10() + 1e-9).floor()).max(0.0) as usize).replace('-', "−"),
            false if value == 0.0 => "0".to_owned(),
            false => format!("{:e}", trimmed(value, 12).parse().unwrap_or(value)).replace('-', "−"),
        };
        let values = (0..=(last - first).min(100.0) as usize).map(|i| (first + i as f64) * step + 0.0);
        let ticks = values.map(|value| Tick { value, label: label(value) }).collect();
        Self { low: first * step, high: last * step, logarithmic: false, ticks }
    }

    fn logarithmic(low: f64, high: f64) -> Self {
        let round_values =
            |value: f64| [0.5, 1.0, 2.0, 5.0, 10.0, 20.0].map(|m| m * power_of_ten(value.log10().floor() as i32));
        let (low, high) = if high / low > 1e3 {
            (power_of_ten((low / 1.1).log10().floor() as i32), power_of_ten((high * 1.1).log10().ceil() as i32))
        } else {
            (
                round_values(low).into_iter().rfind(|round| *round < low / 1.05).unwrap_or(low),
                round_values(high).into_iter().find(|round| *round > high * 1.05).unwrap_or(high),
            )
        };
        Self { low, high: high.min(f64::MAX), logarithmic: true, ticks: log_ticks(low, high) }
    }

    /// Ends the axis at the data instead of at the round numbers beyond it.
    pub fn end_at(&mut self, (low, high): (f64, f64)) {
        let slack = 1e-6 * (high - low);
        self.ticks.retain(|tick| (low - slack..=high + slack).contains(&tick.value));
        (self.low, self.high) = (low, high);
    }

    /// Where a value lies, from 0 at the low end to 1 at the high end. Values beyond an end stay at it.
    pub fn fraction(&self, value: f64) -> f64 {
        let spaced = |value: f64| if self.logarithmic { value.ln() } else { value };
        (spaced(value.max(self.low).min(self.high)) - spaced(self.low)) / (spaced(self.high) - spaced(self.low))
    }
}

/// Round whole numbers within `low..=high`, with at most about `intervals` steps between them.
pub(super) fn size_ticks(low: f64, high: f64, intervals: f64) -> Vec<Tick> {
    let step = round_step(((high - low) / intervals).max(1.0));
    let values = ((low / step).ceil() as usize..=(high / step) as usize).map(|i| i as f64 * step);
    values.map(|value| Tick { value, label: format!("{value:.0}") }).collect()
}

fn power_of_ten(exponent: i32) -> f64 {
    10_f64.powi(exponent.clamp(-307, 308))
}

/// The first of 1, 2, 5, 10, ... times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = power_of_ten(least.log10().floor() as i32);
    [1.0, 2.0, 5.0].into_iter().find(|multiple| multiple * power >= least * (1.0 - 1e-9)).unwrap_or(10.0) * power
}

fn log_ticks(low: f64, high: f64) -> Vec<Tick> {
    let (first, last) = (low.log10().floor() as i32, high.log10().ceil().min(308.0) as i32);
    let decades = high.log10() - low.log10();
    let stride = (decades / 9.0).ceil().max(1.0) as i32;
    let plain = low >= 0.99e-3 && high <= 1.01e5;
    let mut ticks = Vec::new();
    for exponent in (first..=last).filter(|exponent| exponent % stride == 0) {
        for multiple in 1..=if decades <= 7.0 { 9 } else { 1 } {
            let value = f64::from(multiple) * power_of_ten(exponent);
            let power = format!(r#"10<tspan dy="-5" font-size="10">{exponent}</tspan>"#).replace(">-", ">−");
            let label = match multiple {
                2 | 5 if decades > 3.5 => String::new(),
                1 | 2 | 5 if plain => trimmed(value, 3),
                1 => power,
                2 | 5 => format!("{multiple}×{power}"),
                _ => String::new(),
            };
            if (low * 0.999..=high * 1.001).contains(&value) {
                ticks.push(Tick { value, label });
            }
        }
    }
    ticks
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, low: f64, high: f64) -> String {
        let ticks = Axis::new(scale, (low, high), 5.0).ticks.into_iter().map(|tick| tick.label);
        ticks.filter(|label| !label.is_empty()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn labels_are_round_numbers() {
        assert_eq!(labels(Scale::Linear, -0.13, 0.3), "−0.2 −0.1 0.0 0.1 0.2 0.3");
        assert_eq!(labels(Scale::Linear, 424.29, 424.31), "424.290 424.295 424.300 424.305 424.310");
        assert_eq!(labels(Scale::Linear, 0.0, 2.5e-5), "0 5e−6 1e−5 1.5e−5 2e−5 2.5e−5");
        assert_eq!(labels(Scale::Logarithmic, 0.19, 56.7), "0.1 0.2 0.5 1 2 5 10 20 50 100");
        assert_eq!(labels(Scale::Sizes, 2.0, 4.0), "2 3 4");
        assert_eq!(labels(Scale::Sizes, 2.0, 146.0), "2 5 10 20 50 100");
    }

    #[test]
    fn any_range_gets_a_few_ticks_and_room_for_its_values() {
        let values = [1e-290_f64, 1e-17, 0.3, 0.3 + 1e-15, 1.0, 7.0, 1e6, 1e290];
        for scale in [Scale::Linear, Scale::Logarithmic] {
            for (low, high) in values.into_iter().flat_map(|low| values.map(|high| (low, high.max(low)))) {
                let axis = Axis::new(scale, (low, high), 5.0);
                let labelled = axis.ticks.iter().filter(|tick| !tick.label.is_empty()).count();
                assert!((2..=12).contains(&labelled), "{axis:?}");
                assert!(axis.low <= low && high <= axis.high * (1.0 + 1e-9) && axis.fraction(low) < 1.0, "{axis:?}");
            }
        }
    }
}
