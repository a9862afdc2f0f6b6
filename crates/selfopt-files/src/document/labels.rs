//! Puts labelled rows and columns in one order, by name.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};

use ndarray::Axis;
use selfopt_loss::ModelData;
use unicode_normalization::UnicodeNormalization;

use super::{Dimension, Key, Kind, Layout, Numbers, Titles};
use crate::error::{Result, listed, quoted};

const SIDES: [&str; 2] = ["row", "column"];

/// The names along one dimension, and the key that gave them.
struct Order {
    source: Key,
    names: Vec<String>,
    positions: HashMap<String, usize>,
    /// By lower-case name; `None` where only the case tells two names apart.
    caseless: OnceCell<HashMap<String, Option<usize>>>,
}

impl Order {
    fn new(source: Key, names: Vec<String>) -> Self {
        let positions = names.iter().map(|name| canonical(name).into_owned()).zip(0..).collect();
        Self { source, names, positions, caseless: OnceCell::new() }
    }

    fn position(&self, name: &str) -> Option<usize> {
        let caseless = || {
            let mut caseless = HashMap::new();
            for (name, &i) in &self.positions {
                caseless.entry(name.to_lowercase()).and_modify(|twice| *twice = None).or_insert(Some(i));
            }
            caseless
        };
        let name = canonical(name);
        let exact = self.positions.get(name.as_ref()).copied();
        exact.or_else(|| *self.caseless.get_or_init(caseless).get(&name.to_lowercase())?)
    }

    fn holds_all(&self, labels: &[String]) -> bool {
        labels.iter().all(|label| self.position(label).is_some())
    }

    /// Where each of our names is among `labels`.
    fn find_in(&self, labels: &[String], side: &str, source: &str) -> Result<Vec<usize>, String> {
        let mut found = vec![None; self.names.len()];
        for (i, label) in labels.iter().enumerate() {
            let position = self.position(label).ok_or_else(|| {
                let known = listed(self.names.iter().map(String::as_str));
                format!("the {side} {} is not named in {source}; expected one of {known}", quoted(label))
            })?;
            if found[position].replace(i).is_some() {
                return Err(format!("duplicate name {}; expected each {side} once", quoted(label)));
            }
        }
        let missing =
            |name: &str| format!("there is no {side} {}; expected one, as it is named in {source}", quoted(name));
        found.into_iter().zip(&self.names).map(|(i, name)| i.ok_or_else(|| missing(name))).collect()
    }
}

/// An accent may be one character or two, depending on where it was typed.
pub(crate) fn canonical(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.trim().into() } else { name.trim().nfc().collect::<String>().into() }
}

/// What the rows and the columns of a settled array stand for.
fn dimensions(key: Key, numbers: &Numbers) -> [Option<Dimension>; 2] {
    match (key.kind(), numbers.layout) {
        (Kind::Matrix(rows, columns), _) => [Some(rows), Some(columns)],
        (Kind::Weight(both), Layout::Matrix) => [Some(both); 2],
        (Kind::Weight(rows) | Kind::Vector(rows), Layout::Flat) => [Some(rows), None],
        _ => [None; 2],
    }
}

pub(super) fn align(arrays: &mut BTreeMap<Key, Numbers>, data: &mut ModelData, titles: &Titles) -> Result<()> {
    // A square matrix that is labelled on one side has the same order on the other.
    for (&key, numbers) in arrays.iter_mut() {
        let [rows, columns] = dimensions(key, numbers);
        if let ([Some(labels), None] | [None, Some(labels)], true) =
            (&numbers.labels, rows == columns && numbers.values.is_square())
        {
            numbers.labels = [Some(labels.clone()), Some(labels.clone())];
        }
    }
    let declared = [
        (Dimension::Measurement, Key::Measurements, &mut data.measurements),
        (Dimension::Input, Key::Inputs, &mut data.inputs),
        (Dimension::Disturbance, Key::Disturbances, &mut data.disturbances),
        (Dimension::Point, Key::OptimalD, &mut None),
    ];
    let mut orders = Vec::new();
    for (dimension, key, names) in declared {
        let order = names.take().map(|names| Order::new(key, names)).or_else(|| first_labels(arrays, dimension));
        *names = order.as_ref().map(|order| order.names.clone());
        orders.extend(order.map(|order| (dimension, order)));
    }
    check_transposed(arrays, &orders, titles)?;
    let measured: Vec<String> = data.measured_disturbances.iter().map(|entry| entry.0.clone()).collect();
    for (dimension, order) in &orders {
        reorder(arrays, *dimension, order, &measured, titles)?;
        // Accents only: in another case, a group's member could be a measured disturbance.
        let respell = |name: &mut String| {
            order.positions.get(canonical(name).as_ref()).into_iter().for_each(|&i| name.clone_from(&order.names[i]));
        };
        match dimension {
            Dimension::Measurement => data.groups.iter_mut().flat_map(|group| &mut group.1).for_each(respell),
            Dimension::Disturbance => data.measured_disturbances.iter_mut().map(|entry| &mut entry.0).for_each(respell),
            _ => {}
        }
    }
    Ok(())
}

fn first_labels(arrays: &BTreeMap<Key, Numbers>, dimension: Dimension) -> Option<Order> {
    arrays.iter().find_map(|(&key, numbers)| {
        let mut sides = dimensions(key, numbers).into_iter().zip(&numbers.labels);
        let labels = sides.find_map(|(side, labels)| labels.as_ref().filter(|_| side == Some(dimension)))?;
        Some(Order::new(key, labels.iter().map(|label| label.trim().to_owned()).collect()))
    })
}

/// Labels tell a transposed matrix even when it is square. `Gy` may have set the order itself, so
/// each matrix is held against the names from the other keys.
fn check_transposed(arrays: &BTreeMap<Key, Numbers>, orders: &[(Dimension, Order)], titles: &Titles) -> Result<()> {
    for (&key, numbers) in arrays {
        let (Kind::Matrix(rows, columns), [Some(row_labels), Some(column_labels)]) = (key.kind(), &numbers.labels)
        else {
            continue;
        };
        let order_of = |dimension| orders.iter().find(|order| order.0 == dimension).map(|order| &order.1);
        let hessian =
            arrays.get(&Key::Juu).and_then(|juu| juu.labels[0].clone()).map(|names| Order::new(Key::Juu, names));
        let column_order =
            order_of(columns).filter(|order| order.source != key).or(hessian.as_ref().filter(|_| key == Key::Gy));
        if column_order.is_some_and(|order| order.holds_all(row_labels) && !order.holds_all(column_labels)) {
            let (rows, columns) = (rows.noun(), columns.noun());
            let problem =
                format!("its rows are the {columns}s, so it looks transposed; expected a row for each {rows}");
            return Err(titles.error(key, problem));
        }
    }
    Ok(())
}

fn reorder(
    arrays: &mut BTreeMap<Key, Numbers>,
    dimension: Dimension,
    order: &Order,
    measured: &[String],
    titles: &Titles,
) -> Result<()> {
    let (mut moved, mut unlabelled) = (None, None);
    for (&key, numbers) in arrays.iter_mut() {
        for side in (0..2).filter(|&side| dimensions(key, numbers)[side] == Some(dimension)).collect::<Vec<_>>() {
            let Some(labels) = &numbers.labels[side] else {
                unlabelled = unlabelled.or((!numbers.values.is_empty()).then_some((key, side)));
                continue;
            };
            // Prices may run on to the measured disturbances.
            let priced = (key == Key::Cost && labels.len() > order.names.len())
                .then(|| Order::new(order.source, [&order.names, measured].concat()));
            let found = priced.as_ref().unwrap_or(order).find_in(labels, SIDES[side], titles.of(order.source));
            let found = found.map_err(|problem| titles.error(key, problem))?;
            if !found.is_sorted() {
                numbers.values = numbers.values.select(Axis(side), &found);
                // Unlabelled rows follow a list of names. Only a matrix in another order casts doubt on that.
                if matches!(key.kind(), Kind::Matrix(..)) || !matches!(order.source.kind(), Kind::Names(_)) {
                    moved = Some(key);
                }
            }
        }
    }
    let (Some(moved), Some((key, side))) = (moved, unlabelled) else { return Ok(()) };
    let (side, first, second, noun) = (SIDES[side], titles.of(order.source), titles.of(moved), dimension.noun());
    let problem = format!("its {side}s have no names, while {first} and {second} list the {noun}s in different orders");
    Err(titles.error(key, format!("{problem}; expected names here too, or one order throughout")))
}
