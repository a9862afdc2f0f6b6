//! The commands that make a model from a simulator's runs.

mod fit;
mod sample;

use selfopt::runs::{RunsError, RunsErrorKind};

pub(crate) use self::fit::Fit;
pub(crate) use self::sample::Sample;
use crate::exit::Failure;

impl From<RunsError> for Failure {
    fn from(error: RunsError) -> Self {
        if error.kind() == RunsErrorKind::Option { Self::usage(error) } else { Self::new(error) }
    }
}

/// Splits lists at their commas, except inside brackets: a simulator may head a column `T(1,2)`.
fn items(lists: &[String]) -> Vec<&str> {
    let mut depth = 0_usize;
    let mut is_separator = move |character| {
        match character {
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0
    };
    let parts = lists.iter().flat_map(|list| list.split(&mut is_separator).collect::<Vec<_>>());
    parts.map(str::trim).filter(|item| !item.is_empty()).collect()
}

/// The two sides of `NAME=VALUE`.
fn pair<'a>(key: &str, item: &'a str, example: &str) -> Result<(&'a str, &'a str), Failure> {
    let sides = item.rsplit_once('=').map(|(name, value)| (name.trim(), value.trim()));
    sides
        .ok_or_else(|| Failure::usage(format!("{key}: found {item:?}; expected a name and a value, such as {example}")))
}
