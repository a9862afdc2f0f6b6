//! The rows of `H` as equations that an engineer can type into a control system.

use selfopt_loss::{Model, Selection};
use unicode_width::UnicodeWidthStr;

use crate::text::{plain, trimmed};

const LINE_WIDTH: usize = 100;

/// One controlled variable. Each sum is a list of signed terms, so that it can be wrapped.
pub(crate) struct Equation {
    pub combination: Vec<String>,
    /// Empty if there is neither a nominal value nor feedforward.
    pub setpoint: Vec<String>,
}

/// The section of a table that gives the controlled variables and their setpoints.
pub(crate) fn section(heading: &str, model: &Model, selection: &Selection) -> String {
    let mut text = format!("\n{heading}\n");
    let equations = equations(model, selection);
    let width = format!("c{}", equations.len()).len();
    for (row, equation) in equations.iter().enumerate() {
        text += &wrapped(&format!("  {:width$} =", format!("c{}", row + 1)), &equation.combination);
        if !equation.setpoint.is_empty() {
            text += &wrapped(&format!("  {:width$}   setpoint", ""), &equation.setpoint);
        }
    }
    let (data, feedforward) =
        (model.data(), selection.indices.iter().any(|&i| model.measured_disturbance(i).is_some()));
    if feedforward && (data.nominal_y.is_none() || data.nominal_d.is_none()) {
        text +=
            "  A * marks a value at the nominal optimum. With nominal_y and nominal_d in the model they are numbers.\n";
    }
    text
}

pub(crate) fn equations(model: &Model, selection: &Selection) -> Vec<Equation> {
    let (data, digits) = (model.data(), selection.coefficient_digits(model));
    let equation = |(row, coefficients): (usize, ndarray::ArrayView1<'_, f64>)| {
        let (mut combination, mut moving) = (Vec::new(), Vec::new());
        let mut nominal = data.nominal_y.as_ref().map(|values| (values, 0.0));
        for (&i, &coefficient) in selection.indices.iter().zip(coefficients).filter(|term| *term.1 != 0.0) {
            let name = symbol(&model.measurements()[i]);
            if let Some(disturbance) = model.measured_disturbance(i) {
                let change = match data.nominal_d.as_ref().map(|values| values[disturbance]) {
                    None => format!("({name} - {name}*)"),
                    Some(0.0) => name,
                    Some(value) => format!("({name} {} {})", sign(-value), trimmed(value.abs(), digits + 1)),
                };
                moving.push(term(-coefficient, digits, &change, false));
            } else {
                combination.push(term(coefficient, digits, &name, combination.is_empty()));
                // The setpoint must fit the coefficients as they are printed, or rounding becomes an offset.
                let printed = trimmed(coefficient, digits).parse().unwrap_or(coefficient);
                nominal = nominal.map(|(values, sum)| (values, sum + printed * values[i]));
            }
        }
        let start = match nominal {
            Some((_, setpoint)) => Some(trimmed(setpoint, digits + 1)),
            None => (!moving.is_empty()).then(|| format!("c{}*", row + 1)),
        };
        Equation { combination, setpoint: start.into_iter().chain(moving).collect() }
    };
    selection.h.rows().into_iter().enumerate().map(equation).collect()
}

/// A name such as `T201 - T200` needs brackets after a coefficient.
fn symbol(name: &str) -> String {
    let is_word =
        name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
    if is_word { name.to_owned() } else { format!("({})", plain(name)) }
}

fn sign(value: f64) -> char {
    if value < 0.0 { '-' } else { '+' }
}

fn term(coefficient: f64, digits: usize, symbol: &str, leads: bool) -> String {
    let size = trimmed(coefficient.abs(), digits);
    let product = if size == "1" { symbol.to_owned() } else { format!("{size} {symbol}") };
    match (leads, sign(coefficient)) {
        (true, '+') => product,
        (true, _) => format!("-{product}"),
        (false, sign) => format!("{sign} {product}"),
    }
}

/// `start` and then `words`, going on under the first word when a line is full.
pub(crate) fn wrapped(start: &str, words: &[String]) -> String {
    let (mut text, mut used) = (start.to_owned(), start.width());
    for word in words {
        if used > start.width() && used + 1 + word.width() > LINE_WIDTH {
            used = start.width();
            text += &format!("\n{:used$}", "");
        }
        text.extend([" ", word]);
        used += 1 + word.width();
    }
    text + "\n"
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;
    use selfopt_generate::Generator;
    use selfopt_loss::{EvaluateOptions, evaluate};

    use super::*;

    #[test]
    fn the_equations_as_printed_attain_the_loss_however_accurate_the_sensors() {
        let mut data = Generator::random(7, 2, 2).build().unwrap().data().clone();
        for error in [1.0, 1e-5, 1e-7, 1e-9] {
            data.wn = Some(error.into());
            let model = Model::new(data.clone()).unwrap();
            let evaluated = |options| evaluate(&model, model.measurements(), &options).unwrap().selection;
            let exact = evaluated(EvaluateOptions::new());
            let coefficient = |term: &String| match term.split('y').next().unwrap().replace(' ', "").as_str() {
                sign @ ("" | "+" | "-") => format!("{sign}1").parse().unwrap(),
                number => number.parse().unwrap(),
            };
            let printed = equations(&model, &exact);
            let cells = printed.iter().flat_map(|equation| equation.combination.iter().map(coefficient)).collect();
            let typed = evaluated(EvaluateOptions::new().h(Array2::<f64>::from_shape_vec((2, 7), cells).unwrap()));
            assert!(typed.average_loss <= 1.001 * exact.average_loss, "{error}: {typed:?} against {exact:?}");
            assert_eq!(exact.coefficient_digits(&model) == 5, error >= 1.0, "{error}");
        }
    }
}
