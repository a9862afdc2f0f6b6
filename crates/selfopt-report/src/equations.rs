//! The rows of `H` as equations that an engineer can type into a control system.

use selfopt_loss::{Model, Selection};
use unicode_width::UnicodeWidthStr;

use crate::text::{plain, trimmed};

const COEFFICIENT_DIGITS: usize = 5;
const SETPOINT_DIGITS: usize = 6;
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
    let data = model.data();
    let equation = |(row, coefficients): (usize, ndarray::ArrayView1<'_, f64>)| {
        let (mut combination, mut moving) = (Vec::new(), Vec::new());
        let mut nominal = data.nominal_y.as_ref().map(|values| (values, 0.0));
        for (&i, &coefficient) in selection.indices.iter().zip(coefficients).filter(|term| *term.1 != 0.0) {
            let name = symbol(&model.measurements()[i]);
            if let Some(disturbance) = model.measured_disturbance(i) {
                let change = match data.nominal_d.as_ref().map(|values| values[disturbance]) {
                    None => format!("({name} - {name}*)"),
                    Some(0.0) => name,
                    Some(value) => format!("({name} {} {})", sign(-value), trimmed(value.abs(), SETPOINT_DIGITS)),
                };
                moving.push(term(-coefficient, &change, false));
            } else {
                combination.push(term(coefficient, &name, combination.is_empty()));
                // The setpoint must fit the coefficients as they are printed, or rounding becomes an offset.
                let printed = trimmed(coefficient, COEFFICIENT_DIGITS).parse().unwrap_or(coefficient);
                nominal = nominal.map(|(values, sum)| (values, sum + printed * values[i]));
            }
        }
        let start = match nominal {
            Some((_, setpoint)) => Some(trimmed(setpoint, SETPOINT_DIGITS)),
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

fn term(coefficient: f64, symbol: &str, leads: bool) -> String {
    let size = trimmed(coefficient.abs(), COEFFICIENT_DIGITS);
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
