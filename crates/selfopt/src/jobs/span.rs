//! A range of counts whose ends may be left open.

use std::ops::RangeInclusive;
use std::str::FromStr;

/// `N`, `A..B`, `A..` or `..B`, with both ends included.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Span {
    pub first: Option<usize>,
    pub last: Option<usize>,
}

impl Span {
    /// The range, with an open end taken from `whole` as far as that leaves it rising.
    pub fn within(self, whole: RangeInclusive<usize>) -> RangeInclusive<usize> {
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
}
