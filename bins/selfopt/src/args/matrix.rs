//! A small matrix, typed on the command line or kept in a text file.

use std::path::Path;

use selfopt::LoadOptions;
use selfopt::internal::files::read_text;
use selfopt::ndarray::Array2;

use crate::exit::Failure;

/// The matrix that the option `key` spells out, or names a file of.
pub(crate) fn read_matrix(key: &str, value: &str) -> Result<Array2<f64>, Failure> {
    let is_typed = value.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "eE+-.,;[]".contains(c));
    if is_typed && !Path::new(value).is_file() {
        return parse(value).map_err(|problem| Failure::usage(format!("{key}: {problem}")));
    }
    let text = read_text(value, &LoadOptions::new()).map_err(|error| Failure::new(format!("{key}: {error}")))?;
    parse(&text).map_err(|problem| Failure::new(format!("{key}: {value}: {problem}")))
}

/// As MATLAB, JSON and CSV write one: rows end in a semicolon, a bracket or a line break.
fn parse(text: &str) -> Result<Array2<f64>, String> {
    let has_inner_brackets = text.matches('[').count() > 1;
    if !text.contains('[')
        && text.lines().any(|line| line.trim_end().trim_end_matches(';').contains(';'))
        && text.trim().contains('\n')
    {
        return Err("found both semicolons and line breaks; expected commas or spaces between a row's numbers".into());
    }
    let ends_row = |c: char| if has_inner_brackets { c == ']' } else { matches!(c, ';' | '\n' | ']') };
    let rows = text.split(ends_row).map(|row| row.rsplit('[').next().unwrap_or(row).trim());
    let mut values = Vec::new();
    let mut shape = (0, 0);
    for row in rows.filter(|row| !row.is_empty()) {
        let (number, before) = (shape.0 + 1, values.len());
        if row.split(',').any(|cell| cell.trim().is_empty()) {
            return Err(format!("row {number} has an empty cell; expected a number"));
        }
        for cell in row.split(',').flat_map(str::split_whitespace) {
            values.push(cell.parse().map_err(|_| format!("row {number} holds {cell:?}; expected a number"))?);
        }
        let length = values.len() - before;
        if number > 1 && length != shape.1 {
            return Err(format!("row {number} has length {length}; expected {}, like the first", shape.1));
        }
        shape = (number, length);
    }
    Array2::from_shape_vec(shape, values).map_err(|error| error.to_string())
}

#[cfg(test)]
mod tests {
    use selfopt::ndarray::array;

    use super::*;

    #[test]
    fn matlab_json_and_csv_spellings_agree() {
        for text in
            ["1,-2;3e-1,4", "[1 -2; .3 4]", "[[1, -2], [0.3, 4]]", "[\n[1,\n-2],\n[0.3,\n4]\n]", "1,-2\n0.3,4\n"]
        {
            assert_eq!(parse(text), Ok(array![[1.0, -2.0], [0.3, 4.0]]), "{text}");
        }
        for (text, cause) in [("1,2;3", "length 1"), ("1,,2", "empty"), ("1,x", "\"x\""), ("1,5;2\n3;4", "semicolons")]
        {
            assert!(parse(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
