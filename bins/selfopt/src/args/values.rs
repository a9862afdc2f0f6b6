//! Parsers for the values of options.

use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

/// One of `all`, by its name. Help and shell completions list the names.
pub(crate) fn choice<T>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().map(|&choice| name(choice)))
        .try_map(move |given| all.iter().copied().find(|&choice| name(choice) == given).ok_or("unknown choice"))
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    /// Longer than any run, and short enough to add to a clock.
    const FOREVER: f64 = 1e9;
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds >= 0.0);
    seconds.map(|seconds| Duration::from_secs_f64(seconds.min(FOREVER))).ok_or("expected seconds, zero or more")
}

/// `N`, `A..B`, `A..` or `..B`, with both ends included.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Span {
    first: Option<usize>,
    last: Option<usize>,
}

impl Span {
    /// The range, with an open end taken from `whole` as far as that leaves it rising.
    pub(crate) fn within(self, whole: RangeInclusive<usize>) -> RangeInclusive<usize> {
        let first = self.first.unwrap_or(*whole.start().min(self.last.as_ref().unwrap_or(whole.start())));
        first..=self.last.unwrap_or(first.max(*whole.end()))
    }
}

impl FromStr for Span {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected a whole number or a range, such as 3, 2..5, 2.. or ..5";
        let end = |end: &str| (!end.is_empty()).then(|| end.parse().map_err(|_| EXPECTED)).transpose();
        let (first, last) = text.split_once("..=").or(text.split_once("..")).unwrap_or((text, text));
        match (end(first.trim())?, end(last.trim())?) {
            (None, None) => Err(EXPECTED),
            (Some(first), Some(last)) if first > last => Err("expected the smaller number first"),
            (first, last) => Ok(Self { first, last }),
        }
    }
}

/// Splits lists at their commas, except inside a `known` name such as `max(T1, T2)`.
pub(crate) fn names(lists: &[String], known: &[String]) -> Vec<String> {
    let with_commas: Vec<&String> = known.iter().filter(|name| name.contains(',')).collect();
    let mut names = Vec::new();
    for list in lists {
        let mut rest = list.trim();
        while !rest.is_empty() {
            let leads = |name: &&&String| {
                rest.strip_prefix(name.as_str()).is_some_and(|after| after.is_empty() || after.starts_with(','))
            };
            let whole = with_commas.iter().filter(leads).map(|name| name.len()).max();
            let (name, after) = rest.split_at(whole.or(rest.find(',')).unwrap_or(rest.len()));
            names.extend((!name.is_empty()).then(|| name.trim().to_owned()));
            rest = after.strip_prefix(',').unwrap_or(after).trim_start();
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_include_both_ends() {
        let range = |text: &str| text.parse::<Span>().map(|span| span.within(1..=9)).ok();
        assert_eq!(["3", "2..5", "2..=5", "2..", "..5"].map(range), [3..=3, 2..=5, 2..=5, 2..=9, 1..=5].map(Some));
        assert_eq!(["12..", "..0"].map(range), [Some(12..=12), Some(0..=0)]);
        assert!(["", "..", "5..2", "2-5", "-1", "1...3"].map(range).iter().all(Option::is_none));
    }

    #[test]
    fn a_name_may_hold_a_comma() {
        let known = ["max(T1, T2)", "F2"].map(String::from);
        let lists = ["F2, max(T1, T2),F3,", " a b "].map(String::from);
        assert_eq!(names(&lists, &known), ["F2", "max(T1, T2)", "F3", "a b"]);
    }
}
