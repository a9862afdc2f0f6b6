//! Finds what separates the fields of a file.

use crate::sheets::is_number;

/// Stands for any run of spaces and tabs, as `numpy.savetxt` and MATLAB's `save -ascii` write.
pub(super) const SPACES: u8 = b' ';

const DELIMITERS: [u8; 4] = *b"\t;|,";
const SAMPLE_LINES: usize = 400;

/// The delimiter that Excel's `sep=;` line states.
pub(super) fn stated(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_matches('"').strip_prefix("sep=")?.as_bytes() {
        [delimiter] => Some(*delimiter),
        _ => None,
    }
}

/// The delimiter that makes most of the text numbers, or `None` if the file alone does not tell:
/// it has one column, or lines like `0,5` that may be one number or two.
pub(super) fn detect(text: &str) -> Option<u8> {
    let sample = || text.lines().filter(|line| !line.trim().is_empty()).take(SAMPLE_LINES);
    let numeric = |field: &&str| is_number(field.trim().trim_matches('"').trim_end_matches(['%', ' ']));
    let length_in_numbers =
        |fields: &mut dyn Iterator<Item = &str>| fields.filter(numeric).map(|field| field.trim().len() + 1).sum();
    let score = |delimiter: u8| -> (usize, usize) {
        let lines = sample().filter(|line| fields(line, delimiter).nth(1).is_some()).count();
        (length_in_numbers(&mut sample().flat_map(|line| fields(line, delimiter))), lines)
    };
    let scores = DELIMITERS.map(|delimiter| (score(delimiter), delimiter));
    // On a tie the earlier one wins, since commas are also found inside numbers and names.
    let ((numbers, lines), best) = scores.into_iter().rev().max_by_key(|entry| entry.0)?;
    let all_numbers = |line: &&str| line.split_whitespace().all(|field| numeric(&field));
    let spaced = length_in_numbers(&mut sample().filter(all_numbers).flat_map(str::split_whitespace));
    let one_column = length_in_numbers(&mut sample());
    match stated(text) {
        Some(delimiter) => Some(delimiter),
        None if spaced > numbers => Some(SPACES),
        None if lines == 0 || (best == b',' && numbers > 0 && one_column >= numbers) => None,
        None => Some(best),
    }
}

fn fields(line: &str, delimiter: u8) -> impl Iterator<Item = &str> {
    let mut in_quotes = false;
    line.split(move |character| {
        in_quotes ^= character == '"';
        !in_quotes && character == char::from(delimiter)
    })
}
