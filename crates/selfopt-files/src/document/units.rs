//! The key `units`. Files have long held any sort of remark under that name, so it is never an error.

use selfopt_loss::ModelData;

use super::{Key, Value};

/// Each name's unit, from a table of them, a list of pairs, or a list with one for each measurement.
/// A table may hold such lists under `measurements`, `inputs` and `disturbances`.
pub(super) fn read(value: &Value, data: &ModelData) -> Vec<(String, String)> {
    let pair = |name: &str, unit: &Value| match (unit, Key::spelt(name)) {
        (Value::Text(unit), _) => vec![(name.trim().to_owned(), unit.clone())],
        (Value::List(units), Some(key)) => listed(units, key, data),
        _ => Vec::new(),
    };
    let row = |row: &Value| match row {
        Value::List(cells) => match &cells[..] {
            [Value::Text(name), unit] => pair(name, unit),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    };
    match value {
        Value::Map(pairs) => pairs.iter().flat_map(|(name, unit)| pair(name, unit)).collect(),
        Value::List(items) if matches!(items.first(), Some(Value::Text(_))) => listed(items, Key::Measurements, data),
        Value::List(rows) => rows.iter().flat_map(row).collect(),
        _ => Vec::new(),
    }
}

/// None, unless there is one for each of the names under `key`.
fn listed(units: &[Value], key: Key, data: &ModelData) -> Vec<(String, String)> {
    let (names, prefix, count) = match key {
        Key::Measurements => (&data.measurements, 'y', data.gy.as_ref().map(|gy| gy.nrows())),
        Key::Inputs => (&data.inputs, 'u', data.gy.as_ref().map(|gy| gy.ncols())),
        Key::Disturbances => (&data.disturbances, 'd', data.gyd.as_ref().or(data.f.as_ref()).map(|gain| gain.ncols())),
        Key::PrimaryVariables => (&data.primary_variables, 'z', data.gz.as_ref().map(|gz| gz.nrows())),
        _ => return Vec::new(),
    };
    let names = names.clone().unwrap_or_else(|| (1..=units.len()).map(|i| format!("{prefix}{i}")).collect());
    let text =
        |(name, unit): (String, &Value)| if let Value::Text(unit) = unit { Some((name, unit.clone())) } else { None };
    names.into_iter().zip(units).filter(|_| count == Some(units.len())).filter_map(text).collect()
}
