//! Puts labelled rows and columns in one order, by name.

use std::collections::BTreeMap;

use selfopt_loss::ModelData;

use super::numbering::{self, Side, Sides};
use super::order::{Order, loosely};
use super::readings::has_matching_sides;
use super::{Account, Dimension, Key, Kind, Layout, Numbers};
use crate::error::Result;

const SIDES: [&str; 2] = ["row", "column"];

/// What the rows and the columns of a settled array stand for.
fn dimensions(key: Key, numbers: &Numbers) -> [Option<Dimension>; 2] {
    match (key.kind(), numbers.layout) {
        (Kind::Matrix(rows, columns), _) => [Some(rows), Some(columns)],
        (Kind::Weight(both), Layout::Matrix) => [Some(both); 2],
        (Kind::Weight(rows) | Kind::Vector(rows), Layout::Flat) => [Some(rows), None],
        _ => [None; 2],
    }
}

/// Returns whether the measurements were numbered from 0, if they were numbered.
pub(super) fn align(
    arrays: &mut BTreeMap<Key, Numbers>,
    data: &mut ModelData,
    account: &mut Account,
) -> Result<Option<bool>> {
    arrays.iter_mut().for_each(|(key, numbers)| mirror_labels(*key, numbers));
    let measured: Vec<String> = data.measured_disturbances.iter().map(|entry| entry.0.clone()).collect();
    let declared = [
        (Dimension::Measurement, Key::Measurements, &mut data.measurements),
        (Dimension::Input, Key::Inputs, &mut data.inputs),
        (Dimension::Disturbance, Key::Disturbances, &mut data.disturbances),
        (Dimension::Primary, Key::PrimaryVariables, &mut data.primary_variables),
        (Dimension::Point, Key::OptimalD, &mut None),
    ];
    let mut from_zero = None;
    for (dimension, key, names) in declared {
        let all = sides_of(dimension, arrays);
        let order = names.take().map(|names| Order::new(key, names)).or_else(|| first_names(&all, arrays));
        let mut sides = Sides { all: &all, arrays, account };
        if dimension == Dimension::Measurement {
            from_zero = sides.counts_from_zero();
        }
        let Some(order) = order else {
            *names = sides.among_themselves()?;
            continue;
        };
        sides.beside_names(&order)?;
        reorder(sides, dimension, &order, &measured)?;
        // Accents only: in another case, a group's member could be a measured disturbance.
        let respell = |name| order.respell(name);
        match dimension {
            Dimension::Measurement => data.groups.iter_mut().flat_map(|group| &mut group.1).for_each(respell),
            Dimension::Disturbance => data.measured_disturbances.iter_mut().map(|entry| &mut entry.0).for_each(respell),
            _ => {}
        }
        *names = Some(order.names);
    }
    Ok(from_zero)
}

/// A square matrix that is named on one side has the same order on the other.
fn mirror_labels(key: Key, numbers: &mut Numbers) {
    let [rows, columns] = dimensions(key, numbers);
    if rows != columns || !numbers.values.is_square() || has_matching_sides(numbers) {
        return;
    }
    for (from, to) in [(0, 1), (1, 0)] {
        let is_default = numbering::of(key, numbers, to).is_some_and(|numbering| numbering.is_in_order());
        if numbers.labels[to].is_none() || (is_default && numbering::is_named(key, numbers, from)) {
            (numbers.labels[to], numbers.named[to]) = (numbers.labels[from].clone(), numbers.named[from]);
        }
    }
}

fn sides_of(dimension: Dimension, arrays: &BTreeMap<Key, Numbers>) -> Vec<Side> {
    let filled = arrays.iter().filter(|(_, numbers)| !numbers.values.is_empty());
    let all = filled.flat_map(|(&key, numbers)| (0..2).map(move |side| (key, side, dimensions(key, numbers)[side])));
    all.filter(|side| side.2 == Some(dimension)).map(|(key, side, _)| (key, side)).collect()
}

fn first_names(sides: &[Side], arrays: &BTreeMap<Key, Numbers>) -> Option<Order> {
    let &(key, side) = sides.iter().find(|(key, side)| numbering::is_named(*key, &arrays[key], *side))?;
    Some(Order::new(key, arrays[&key].labels[side].iter().flatten().map(|label| label.trim().to_owned()).collect()))
}

fn reorder(sides: Sides<'_>, dimension: Dimension, order: &Order, measured: &[String]) -> Result<()> {
    let Sides { all, arrays, account } = sides;
    let (mut moved, mut unlabelled) = (None, None);
    for &(key, side) in all {
        let Some(numbers) = arrays.get_mut(&key) else { continue };
        if let Some(error) = account.blank_row(key, |text| order.position(text).is_some() && side == 0)
            && numbers.shape()[side] < order.names.len()
        {
            return Err(error);
        }
        let Some(labels) = &numbers.labels[side] else {
            unlabelled = unlabelled.or(Some((key, side)));
            continue;
        };
        // Prices may run on to the measured disturbances.
        let priced = (key == Key::Cost && labels.len() > order.names.len())
            .then(|| Order::new(order.source, [&order.names, measured].concat()));
        let found = priced.as_ref().unwrap_or(order).find_in(labels, SIDES[side], &account.title(order.source));
        let found = found.map_err(|problem| {
            let unknown = labels.iter().find(|label| order.position(label).is_none()).map(|label| loosely(label));
            let unfilled = account.blank_row(order.source, |text| Some(loosely(text)) == unknown);
            unfilled.unwrap_or_else(|| account.error(key, problem))
        })?;
        if !found.is_sorted() {
            *numbers = numbers.select(side, &found);
            // Unlabelled rows follow a list of names. Only a matrix in another order casts doubt on that.
            if key.is_matrix() || !matches!(order.source.kind(), Kind::Names(_)) {
                moved = Some(key);
            }
        }
    }
    let (Some(moved), Some((key, side))) = (moved, unlabelled) else { return Ok(()) };
    let (side, first, second, noun) =
        (SIDES[side], account.title(order.source), account.title(moved), dimension.noun());
    let problem = format!("its {side}s have no names, while {first} and {second} list the {noun}s in different orders");
    Err(account.error(key, format!("{problem}; expected names here too, or one order throughout")))
}
