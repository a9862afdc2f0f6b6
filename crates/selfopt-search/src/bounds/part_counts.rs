//! Branching on how many sensors come from each of a plant's [parts](crate::parts).

use super::{Branch, Subproblem};

/// Splits off the part whose weight is furthest from whole, of those that share a cell. `None` if none does.
pub(super) fn split_off(
    at: &Subproblem<'_>,
    weight: impl Fn(usize) -> f64,
    members: &mut Vec<usize>,
) -> Option<Branch> {
    let (part_of, slots, parts) = (at.problem.parts()?, 0..at.candidates.len(), at.frame.nu);
    let group = |slot: usize| at.cells.of(slot) * parts + part_of[at.candidates[slot]];
    // For each part of each cell, its size.
    let sizes = members;
    sizes.clear();
    sizes.resize(at.cells.cells.len() * parts, 0);
    slots.clone().for_each(|slot| sizes[group(slot)] += 1);
    let shares_cell = |group: &usize| (1..at.cells.cells[group / parts].size).contains(&sizes[*group]);
    let mut sharing = (0..sizes.len()).filter(shares_cell).peekable();
    sharing.peek()?;
    let mut weights = vec![0.0; sizes.len()];
    slots.clone().for_each(|slot| weights[group(slot)] += weight(slot));
    let from_whole = |group: &usize| (weights[*group] - f64::round(weights[*group])).abs();
    let chosen = sharing.max_by(|a, b| from_whole(a).total_cmp(&from_whole(b)))?;
    let members = sizes;
    members.clear();
    members.extend(slots.filter(|&slot| group(slot) == chosen));
    Some(Branch::LookAlikes(weights[chosen]))
}
