//! Sensors that nothing tells apart. The search branches on how many of them to take, not on which.

use selfopt_loss::kernel::Design;

use crate::Rules;
use crate::enumeration::next_combination;

/// Rows this close differ only by the rounding of their own computation.
const SAME: f64 = 1e-14;

#[derive(Debug, Default)]
pub(crate) struct Twins {
    /// Each class has two or more members, rising.
    classes: Vec<Vec<usize>>,
    /// For each sensor; empty if there are no classes.
    class_of: Vec<Option<usize>>,
}

impl Twins {
    pub fn find(design: &Design, rules: &Rules, free: &[usize]) -> Self {
        let length = |i: usize| design.row(i).iter().map(|x| x * x).sum::<f64>().sqrt();
        // Twins have the same weighted sum of magnitudes, so sorting by it brings them together.
        let key = |i: usize| {
            design.row(i).iter().zip(0..).map(|(x, j)| x.abs() * (1.0 + (f64::from(j) * 0.618).fract())).sum::<f64>()
        };
        let mut sorted: Vec<(f64, usize)> = free.iter().map(|&i| (key(i), i)).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let are_twins = |i: usize, j: usize| {
            let close = |sign: f64| {
                let tolerance = SAME * length(i);
                design.row(i).iter().zip(design.row(j)).all(|(a, b)| (a - sign * b).abs() <= tolerance)
            };
            rules.price(&[i]) == rules.price(&[j]) && rules.same_groups(i, j) && (close(1.0) || close(-1.0))
        };
        let mut classes: Vec<Vec<usize>> = Vec::new();
        for run in sorted.chunk_by(|a, b| b.0 - a.0 <= 1e-12 * b.0).filter(|run| run.len() > 1) {
            let first = classes.len();
            for &(_, sensor) in run {
                // Missing a twin only costs time, so a huge run is not searched in full.
                match classes[first..].iter_mut().take(256).find(|class| are_twins(class[0], sensor)) {
                    Some(class) => class.push(sensor),
                    None => classes.push(vec![sensor]),
                }
            }
        }
        classes.retain(|class| class.len() > 1);
        let mut class_of = vec![None; if classes.is_empty() { 0 } else { design.ny() }];
        for (number, class) in classes.iter_mut().enumerate() {
            class.sort_unstable();
            class.iter().for_each(|&sensor| class_of[sensor] = Some(number));
        }
        Self { classes, class_of }
    }

    pub fn is_empty(&self) -> bool {
        self.classes.is_empty()
    }

    #[inline]
    pub fn class_of(&self, sensor: usize) -> Option<usize> {
        self.class_of.get(sensor).copied().flatten()
    }

    /// Calls `visit` on the subsets that differ from `subset` only in which twins they hold, sorted,
    /// starting with the earliest twins, until it returns false.
    pub fn for_each_variant(&self, subset: &[usize], mut visit: impl FnMut(&[usize]) -> bool) {
        let singles: Vec<usize> = subset.iter().copied().filter(|&i| self.class_of(i).is_none()).collect();
        let mut held: Vec<usize> = subset.iter().filter_map(|&i| self.class_of(i)).collect();
        held.sort_unstable();
        let mut picks: Vec<(&[usize], Vec<usize>)> =
            held.chunk_by(|a, b| a == b).map(|run| (&self.classes[run[0]][..], (0..run.len()).collect())).collect();
        loop {
            let mut variant = singles.clone();
            variant.extend(picks.iter().flat_map(|(class, pick)| pick.iter().map(|&member| class[member])));
            variant.sort_unstable();
            if !visit(&variant) || !picks.iter_mut().any(|(class, pick)| next_combination(pick, class.len())) {
                return;
            }
        }
    }
}
