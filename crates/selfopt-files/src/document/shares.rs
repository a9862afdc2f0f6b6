//! Percentages. In `Wn` and `Wd` they are shares of the nominal values.

use std::collections::BTreeMap;

use ndarray::Array2;
use selfopt_loss::ModelData;

use super::readings::has_matching_sides;
use super::select::Candidates;
use super::{Account, Entry, Key, Layout, Numbers, Value};
use crate::error::{Result, quoted};
use crate::text::exact;
use crate::words;

/// A list of sizes may have the nominal values beside it, under a heading that says so.
pub(super) fn split_off_nominals(candidates: &mut Candidates) {
    for key in [Key::Wd, Key::Wn] {
        let Some([entry]) = candidates.get_mut(&key).map(Vec::as_mut_slice) else { continue };
        let Value::Numbers(numbers) = &mut entry.value else { continue };
        let find = |side: usize| {
            let labels = numbers.labels[side].as_ref().filter(|labels| labels.len() == numbers.shape()[side])?;
            let is_list = numbers.shape()[1 - side] > 1 || numbers.labels[1 - side].is_some();
            let i = labels.iter().position(|label| words::heads_nominal(label))?;
            (is_list && labels.len() > 1 && !numbers.named[side]).then_some((side, i))
        };
        let Some((side, i)) = find(1).or_else(|| find(0)).filter(|_| !has_matching_sides(numbers)) else { continue };
        if numbers.shape()[1 - side] == 1
            && !numbers.labels[side].iter().flatten().any(|label| words::heads_size(label))
        {
            continue;
        }
        let nominal = Numbers { shares: None, ..numbers.select(side, &[i]) };
        **numbers = numbers.select(side, &(0..numbers.shape()[side]).filter(|j| *j != i).collect::<Vec<_>>());
        entry.remarks.push("its nominal values are set apart".to_owned());
        let beside =
            Entry { place: entry.place.clone(), range: entry.range.clone(), ..Entry::new(&entry.name, nominal.into()) };
        if let Some(nominal) = key.nominal() {
            candidates.entry(nominal).or_insert(vec![beside]);
        }
    }
}

/// Heeds a heading such as `error (%)` over a list of sizes.
pub(super) fn read_heading(numbers: &mut Numbers) -> Result<(), String> {
    for side in 0..2 {
        let Some([heading]) = numbers.labels[side].as_deref().filter(|_| !numbers.named[side]) else { continue };
        words::refuse_variance(heading)?;
        if (numbers.values.len() > 1 || words::heads_size(heading) || heading == "%") && words::says_percent(heading)? {
            numbers.mark_percent(|_, _| true);
        }
    }
    Ok(())
}

/// Turns every share into the plant's units. The arrays must be in one order.
pub(super) fn resolve(
    arrays: &mut BTreeMap<Key, Numbers>,
    measured: Option<Numbers>,
    data: &mut ModelData,
    account: &mut Account,
) -> Result<()> {
    let keys: Vec<Key> = arrays.iter().filter(|(_, numbers)| numbers.has_shares()).map(|(key, _)| *key).collect();
    for key in keys {
        let nominal = nominal_for(key, arrays, account)?;
        let Some(numbers) = arrays.get_mut(&key) else { continue };
        if numbers.layout == Layout::Scalar {
            let (shape, share) = ((nominal.len(), 1), numbers.values[[0, 0]]);
            *numbers =
                Numbers { shares: Some(Array2::from_elem(shape, true)), ..Numbers::vector(vec![share; shape.0]) };
        }
        let names = if key == Key::Wn { &data.measurements } else { &data.disturbances };
        scale(key, numbers, &nominal, names.as_deref(), account)?;
    }
    if let Some(mut errors) = measured.filter(Numbers::has_shares) {
        let key = Key::MeasuredDisturbances;
        let all = nominal_for(key, arrays, account)?;
        let numbered = || (1..=all.len()).map(|i| format!("d{i}")).collect();
        let known: Vec<String> = data.disturbances.clone().unwrap_or_else(numbered);
        let names: Vec<String> = data.measured_disturbances.iter().map(|entry| entry.0.clone()).collect();
        // The model's checks report an unknown name.
        let nominal = |name| known.iter().zip(&all).find(|(known, _)| *known == name).map_or(1.0, |(_, value)| *value);
        scale(key, &mut errors, &names.iter().map(nominal).collect::<Vec<_>>(), Some(&names), account)?;
        data.measured_disturbances = names.into_iter().zip(errors.values).collect();
    }
    Ok(())
}

fn nominal_for(key: Key, arrays: &BTreeMap<Key, Numbers>, account: &Account) -> Result<Vec<f64>> {
    let Some(nominal) = key.nominal().filter(|_| key.is_weight() || key == Key::MeasuredDisturbances) else {
        return Err(account.error(key, "found a percentage; expected plain numbers"));
    };
    let name = nominal.name();
    let missing = format!("its percentages are shares of {name}, which is missing; add {name}, or give plain sizes");
    let values = &arrays.get(&nominal).ok_or_else(|| account.error(key, missing))?.values;
    Ok(values.iter().copied().collect())
}

fn scale(
    key: Key,
    numbers: &mut Numbers,
    nominal: &[f64],
    names: Option<&[String]>,
    account: &mut Account,
) -> Result<()> {
    let (source, shares) = (key.nominal().unwrap_or(key).name(), numbers.shares.take().unwrap_or_default());
    if nominal.len() != numbers.values.nrows() {
        let problem = format!("it has {} rows, and {source} has {}", numbers.values.nrows(), nominal.len());
        return Err(account.error(key, format!("{problem}; expected a nominal value for each percentage")));
    }
    for ((i, j), _) in shares.indexed_iter().filter(|(_, is_share)| **is_share) {
        if !nominal[i].is_normal() && numbers.values[[i, j]] != 0.0 {
            let name =
                names.and_then(|names| names.get(i)).map_or_else(|| format!("entry {}", i + 1), |name| quoted(name));
            let problem = format!("{name} is a percentage, and its {source} is {}", exact(nominal[i]));
            return Err(account.error(key, format!("{problem}; expected a size in the plant's units")));
        }
        numbers.values[[i, j]] *= nominal[i].abs();
    }
    account.remark(key, format!("its percentages are shares of {source}"));
    Ok(())
}
