//! The rows of `H` as equations that an engineer can type into a control system.

mod row;
mod scheme;
mod terms;

use selfopt_loss::{Model, Selection};
use unicode_width::UnicodeWidthStr;

pub(crate) use self::scheme::{DEVIATIONS, ESTIMATES, INPUTS, Scheme};
pub(crate) use self::terms::wrapped;
use crate::table::{Align, Table};

/// The section of a table that gives the controlled variables, each scaled by its main sensor.
pub(crate) fn section(heading: &str, model: &Model, selection: &Selection) -> String {
    section_as_given(heading, model, &selection.readable(model))
}

/// The same for `H` exactly as it stands, where the scale of `c` is the user's, or other figures share it.
pub(crate) fn section_as_given(heading: &str, model: &Model, selection: &Selection) -> String {
    let scheme = Scheme::new(model, selection);
    let width = format!("c{}", scheme.equations.len()).len();
    let mut text = format!("\n{heading}\n");
    for (row, equation) in (1..).zip(&scheme.equations) {
        text += &wrapped(&format!("  {:width$} =", format!("c{row}")), &equation.combination);
        if !equation.setpoint.is_empty() {
            text += &wrapped(&format!("  {:width$}   setpoint", ""), &equation.setpoint);
        }
    }
    for remark in &scheme.remarks {
        text += &wrapped(" ", &remark.split(' ').map(str::to_owned).collect::<Vec<_>>());
    }
    if scheme.has_deviation_form {
        text += &format!("\n{DEVIATIONS}\n");
        text.extend((1..).zip(&scheme.equations).map(|(row, it)| wrapped(&format!("  c{row}:"), &it.deviations)));
    }
    let (header, rows) = scheme.inputs(model);
    let align = |heading: &str| if heading.ends_with("gain") { Align::Right } else { Align::Left };
    let mut table = Table::new(header.into_iter().map(|heading| (heading, align(heading))));
    rows.into_iter().for_each(|row| table.row(row));
    text += &format!("\n{INPUTS}\n{table}");
    text.extend(scheme.warning().map(|warning| format!("  {warning}\n")));
    if !scheme.estimates.is_empty() {
        text += &format!("\n{ESTIMATES}\n");
    }
    for estimate in &scheme.estimates {
        text += &wrapped(&format!("  {} =", estimate.change), &estimate.terms);
        text += &format!("  {:1$}   error {2}\n", "", estimate.change.width(), estimate.error);
    }
    text
}
