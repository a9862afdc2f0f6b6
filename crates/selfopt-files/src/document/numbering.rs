//! Labels that only count: 0, 1, 2 from pandas, `V1`, `V2` from R, `Gy1`, `Gy2` from MATLAB.
//!
//! They are matched with each other by their number, wherever they start. Beside real names they
//! stand for positions, which is safe only while they are in order.

use std::collections::BTreeMap;

use super::order::Order;
use super::{Account, Key, Numbers};
use crate::error::{FileError, Result, listed};

/// What programs put before the number of a row, and of a column.
const PREFIXES: [&[&str]; 2] = [&["Row", "["], &["V", "X", "Var", "Column", "Col", "Unnamed:", "[,"]];

/// A key, and its rows (0) or columns (1).
pub(super) type Side = (Key, usize);

pub(super) struct Numbering {
    /// The place of each label in the count.
    ranks: Vec<usize>,
    is_from_zero: bool,
}

impl Numbering {
    pub fn is_in_order(&self) -> bool {
        self.ranks.is_sorted()
    }
}

/// The place of each value in a count from 0 or 1, if they are one in any order.
pub(super) fn ranks(values: impl ExactSizeIterator<Item = f64> + Clone) -> Option<Vec<usize>> {
    let start = if values.clone().any(|value| value == 0.0) { 0.0 } else { 1.0 };
    let mut seen = vec![false; values.len()];
    let mut rank = |value: f64| {
        let rank = (value >= start && value.fract() == 0.0).then_some((value - start) as usize)?;
        (!std::mem::replace(seen.get_mut(rank)?, true)).then_some(rank)
    };
    values.map(&mut rank).collect()
}

pub(super) fn of(key: Key, numbers: &Numbers, side: usize) -> Option<Numbering> {
    let labels = numbers.labels[side].as_ref().filter(|_| !numbers.named[side])?;
    let first = labels.first()?;
    let prefix = &first[..first.find(|c: char| c.is_ascii_digit())?];
    let word = prefix.trim_end_matches(['_', ' ', '.']);
    let is_default = PREFIXES[side].contains(&word) || (side == 1 && Key::spelt(word) == Some(key));
    if !prefix.is_empty() && !is_default {
        return None;
    }
    let number = |label: &String| label.strip_prefix(prefix)?.trim_end_matches([',', ']']).parse::<f64>().ok();
    let values = labels.iter().map(number).collect::<Option<Vec<_>>>()?;
    let ranks = ranks(values.iter().copied())?;
    // Out of order, `V2` and `V1` are more likely two valves.
    (prefix.is_empty() || ranks.is_sorted()).then(|| Numbering { ranks, is_from_zero: values.contains(&0.0) })
}

/// Whether the side has labels that do more than count.
pub(super) fn is_named(key: Key, numbers: &Numbers, side: usize) -> bool {
    numbers.labels[side].is_some() && of(key, numbers, side).is_none()
}

/// The sides of one dimension.
pub(super) struct Sides<'a> {
    pub all: &'a [Side],
    pub arrays: &'a mut BTreeMap<Key, Numbers>,
    pub account: &'a mut Account,
}

impl Sides<'_> {
    fn numbered(&self) -> Vec<(Side, Numbering)> {
        self.all.iter().filter_map(|&(key, side)| Some(((key, side), of(key, &self.arrays[&key], side)?))).collect()
    }

    fn labels(&self, (key, side): Side) -> &[String] {
        self.arrays[&key].labels[side].as_deref().unwrap_or_default()
    }

    /// Whether the first key is numbered in order, which ties the numbers to its positions.
    fn leads_in_order(&self, numbered: &[(Side, Numbering)]) -> bool {
        numbered.first().is_some_and(|(side, numbering)| *side == self.all[0] && numbering.is_in_order())
    }

    /// Whether some side counts from 0, so that row numbers in groups do too.
    pub fn counts_from_zero(&self) -> Option<bool> {
        self.numbered().first().map(|(_, numbering)| numbering.is_from_zero)
    }

    /// Turns the numbers that are not among `order`'s names into positions.
    pub fn beside_names(&mut self, order: &Order) -> Result<()> {
        let mut numbered = self.numbered();
        let are_shuffled_numbers =
            (order.names.iter().map(|name| name.parse::<u64>().ok()).collect::<Option<Vec<_>>>())
                .is_some_and(|numbers| !numbers.is_sorted() && order.source.rows().is_some());
        numbered.retain(|(side, numbering)| {
            let labels = self.labels(*side);
            // Labels that are partly names are a slip, which matching by name reports.
            let is_slip = (!numbering.is_from_zero || are_shuffled_numbers)
                && labels.iter().any(|label| order.position(label).is_some());
            !order.holds_all(labels) && !is_slip
        });
        let shuffled = numbered.iter().find(|(_, numbering)| !numbering.is_in_order());
        if let Some((side, _)) = shuffled.filter(|_| !self.leads_in_order(&numbered)) {
            return Err(self.unmatched(*side, &format!("{} has names", self.account.title(order.source))));
        }
        numbered.iter().for_each(|(side, numbering)| self.arrange(*side, numbering, None));
        Ok(())
    }

    /// Matches the sides by their numbers. Returns the labels, if they are worth keeping as names.
    pub fn among_themselves(&mut self) -> Result<Option<Vec<String>>> {
        let numbered = self.numbered();
        let shuffled = numbered.iter().find(|(_, numbering)| !numbering.is_in_order());
        let Some((side, lead)) = shuffled.filter(|_| !self.leads_in_order(&numbered)) else {
            let chosen = numbered.iter().filter(|(_, numbering)| !numbering.is_from_zero && numbering.is_in_order());
            let mut spellings = chosen.map(|(side, _)| self.labels(*side));
            let names = spellings.next().filter(|first| spellings.all(|other| other == *first)).map(<[_]>::to_vec);
            numbered.iter().for_each(|(side, numbering)| self.arrange(*side, numbering, None));
            return Ok(names);
        };
        let is_uniform =
            |key: &Key| self.arrays[key].values.iter().all(|value| *value == self.arrays[key].values[[0, 0]]);
        if let Some((bare, _)) = self.all.iter().find(|side| self.labels(**side).is_empty() && !is_uniform(&side.0)) {
            return Err(self.unmatched(*side, &format!("{} has no labels", self.account.title(*bare))));
        }
        let (first, order) = numbered.first().map_or((side, lead), |(side, numbering)| (side, numbering));
        let names = self.labels(*first).to_vec();
        numbered.iter().for_each(|(side, numbering)| self.arrange(*side, numbering, Some(&order.ranks)));
        Ok(Some(names))
    }

    /// Puts a side in the order of `target`, or else of the count, and takes its labels off.
    fn arrange(&mut self, (key, side): Side, numbering: &Numbering, target: Option<&[usize]>) {
        let mut places = vec![0; numbering.ranks.len()];
        numbering.ranks.iter().enumerate().for_each(|(place, &rank)| places[rank] = place);
        if let Some(target) = target.filter(|target| target.len() == places.len()) {
            places = target.iter().map(|&rank| places[rank]).collect();
        }
        let Some(numbers) = self.arrays.get_mut(&key) else { return };
        numbers.labels[side] = None;
        if !places.is_sorted() {
            *numbers = numbers.select(side, &places);
            self.account.remark(key, format!("its {} are matched by their numbers", ["rows", "columns"][side]));
        }
    }

    fn unmatched(&self, side: Side, other: &str) -> FileError {
        let (noun, shown) = (["rows", "columns"][side.1], listed(self.labels(side).iter().map(String::as_str)));
        let problem = format!("its {noun} are numbered out of order ({shown}), while {other}");
        let readings = "so they could be matched by number or as they stand";
        self.account.error(side.0, format!("{problem}, {readings}; expected the same labels on both, or on neither"))
    }
}
