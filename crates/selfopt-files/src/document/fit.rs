//! Finds the sizes and names that the keys agree on, and each key's reading that fits them.
//!
//! Every reading claims a size, and perhaps a set of names, for one or two dimensions. Each
//! combination of the claimed extents is tried, and costs the sum over the keys of the cheapest
//! reading: its doubt, plus a heavy penalty for each claim that fails.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::order::loosely;
use super::{Dimension, Key, Kind, Layout, Numbers, numbering};

/// The cost of leaving an optional key out. It is more than any doubt.
pub(super) const ABSENT: u32 = 50;
const OTHER_NAMES: u32 = 200;
const OTHER_SIZE: u32 = 2000;
/// Bounds the combinations.
const MOST_EXTENTS: usize = 12;

/// A size, and a digest of the names along it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct Extent {
    pub size: usize,
    names: Option<u64>,
}

impl Extent {
    pub fn named(names: &[String]) -> Self {
        let digest = |name: &String| {
            let mut hasher = DefaultHasher::new();
            loosely(name).hash(&mut hasher);
            hasher.finish()
        };
        Self { size: names.len(), names: Some(names.iter().map(digest).fold(0, u64::wrapping_add)) }
    }
}

pub(super) type Claims = Vec<(Dimension, Extent)>;
pub(super) type Extents = [Extent; Dimension::ALL.len()];

/// A reading, as far as fitting it goes.
pub(super) struct Bid {
    pub doubt: u32,
    /// The ways in which it could fit; none if it cannot be used.
    pub ways: Vec<Claims>,
}

impl Bid {
    /// `measured` disturbances may have prices after those of the sensors.
    pub fn ways(key: Key, numbers: &Numbers, measured: usize) -> Vec<Claims> {
        let [height, width] = numbers.shape();
        let extent = |side: usize| match &numbers.labels[side] {
            Some(names) if numbering::is_named(key, numbers, side) => Extent::named(names),
            _ => Extent { size: [height, width][side], names: None },
        };
        let is_single = numbers.values.len() == 1 && numbers.labels[0].is_none() && numbers.layout != Layout::Flat;
        match key.kind() {
            _ if numbers.values.is_empty() => vec![Vec::new()],
            Kind::Matrix(rows, columns) => {
                let way = |first: usize| vec![(rows, extent(first)), (columns, extent(1 - first))];
                (0..if height.min(width) == 1 && height != width { 2 } else { 1 }).map(way).collect()
            }
            Kind::Weight(_) if is_single => vec![Vec::new()],
            Kind::Weight(along) | Kind::Vector(along) if height.min(width) == 1 => {
                let own = extent(usize::from(width > 1));
                let priced = (key == Key::Cost && (1..own.size).contains(&measured))
                    .then(|| Extent { size: own.size - measured, names: None });
                [own].into_iter().chain(priced).map(|extent| vec![(along, extent)]).collect()
            }
            Kind::Weight(both) if height == width => vec![vec![(both, extent(0)), (both, extent(1))]],
            _ => Vec::new(),
        }
    }

    fn penalty(&self, extents: &Extents) -> u32 {
        let penalty = |(dimension, claim): &(Dimension, Extent)| match extents[*dimension as usize] {
            extent if extent.size != claim.size => OTHER_SIZE,
            extent if claim.names.is_some() && claim.names != extent.names => OTHER_NAMES,
            _ => 0,
        };
        self.ways.iter().map(|claims| claims.iter().map(penalty).sum()).min().unwrap_or(2 * OTHER_SIZE)
    }

    pub fn has_size(&self, extents: &Extents) -> bool {
        self.penalty(extents) < OTHER_SIZE
    }
}

/// The outcome for a list of keys.
pub(super) struct Fit {
    pub extents: Extents,
    /// For each key, the cheapest bids. If all keys fit, that includes those under other extents that are as good.
    pub winners: Vec<BTreeSet<usize>>,
    /// Whether every key fits. If not, the winners are the nearest misses, for an error to be made from.
    pub is_whole: bool,
}

pub(super) fn fit(keys: &[Vec<Bid>]) -> Fit {
    let mut best = (u32::MAX, Fit { extents: Extents::default(), winners: Vec::new(), is_whole: false });
    for extents in combinations(keys) {
        let (mut total, mut winners, mut is_whole) = (0, Vec::new(), true);
        for bids in keys {
            let costs: Vec<u32> = bids.iter().map(|bid| bid.doubt + bid.penalty(&extents)).collect();
            let least = costs.iter().copied().min().unwrap_or(0);
            winners.push((0..bids.len()).filter(|&i| costs[i] == least).collect::<BTreeSet<_>>());
            is_whole &= least < OTHER_NAMES;
            total += least;
        }
        let [ny, nu] = [Dimension::Measurement, Dimension::Input].map(|dimension| extents[dimension as usize].size);
        total += if ny < nu { OTHER_NAMES } else { 0 };
        if total < best.0 {
            best = (total, Fit { extents, winners, is_whole });
        } else if total == best.0 && is_whole && best.1.is_whole {
            best.1.winners.iter_mut().zip(winners).for_each(|(all, more)| all.extend(more));
        }
    }
    best.1
}

fn combinations(keys: &[Vec<Bid>]) -> Vec<Extents> {
    let mut all = vec![Extents::default()];
    for dimension in Dimension::ALL {
        let mut claimed: Vec<Extent> = Vec::new();
        for (_, extent) in keys.iter().flatten().flat_map(|bid| bid.ways.iter().flatten()).filter(|c| c.0 == dimension)
        {
            if claimed.len() < MOST_EXTENTS && !claimed.contains(extent) {
                claimed.push(*extent);
            }
        }
        let with = |mut extents: Extents, extent: &Extent| {
            extents[dimension as usize] = *extent;
            extents
        };
        if !claimed.is_empty() {
            all = all.iter().flat_map(|extents| claimed.iter().map(|extent| with(*extents, extent))).collect();
        }
    }
    all
}
