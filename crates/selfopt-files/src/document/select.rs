//! Which of a document's values is meant for which key.

use std::collections::BTreeMap;

use super::{Document, Entry, FORMAT_VERSION, Key, Kind, Origin, Titles, Value, same_spelling};
use crate::LoadOptions;
use crate::error::{FileError, Result, listed, quoted};

/// Keys that a written model may have for its readers' sake.
const REMARKS: &[&str] = &["name", "title", "description", "comment", "notes", "source", "units", "ny", "nu", "nd"];

pub(super) struct Selected {
    pub values: BTreeMap<Key, Value>,
    pub titles: Titles,
    /// The names of everything else.
    pub unused: Vec<String>,
}

impl LoadOptions {
    /// The key that a variable, sheet or column of this name would be read as.
    pub(crate) fn key_for(&self, name: &str) -> Option<Key> {
        let last_field = |path: &str| path.rsplit('.').next().is_some_and(|field| same_spelling(field, name));
        let mapped = self.map.iter().find(|(_, path)| same_spelling(path, name) || last_field(path));
        Key::spelt(mapped.map_or(name, |(key, _)| key))
    }

    /// The map, after checking that each left-hand side is a key.
    pub(crate) fn mapped_keys(&self) -> Result<BTreeMap<Key, &str>> {
        let mut mapped = BTreeMap::new();
        for (key, name) in &self.map {
            let problem = match (Key::spelt(key), Key::spelt(name)) {
                (Some(key), _) if mapped.insert(key, name.trim()).is_none() => continue,
                (Some(key), _) => format!("{} is mapped twice; expected each key once", key.name()),
                (None, Some(_)) => format!("the model's key comes first; did you mean {name}={key}?"),
                (None, None) => unknown_key(key, |_| true),
            };
            return Err(FileError::new(format!("map: {problem}")));
        }
        Ok(mapped)
    }
}

pub(super) fn select(document: Document, options: &LoadOptions) -> Result<Selected> {
    let Document { mut entries, origin } = document;
    let mapped = options.mapped_keys()?;
    let scope = scope(&entries, mapped.get(&Key::Gy).copied())?;
    let mut chosen = BTreeMap::new();
    // A mapped name is looked for from the top, and then in the struct that holds the model.
    for (key, path) in &mapped {
        chosen.extend(take(&mut entries, path).map(|entry| (*key, entry)));
    }
    if let Some(Entry { name, value: Value::Map(fields), .. }) = scope.and_then(|path| take(&mut entries, &path)) {
        let entry = |(field, value)| Entry { place: Some(quoted(&format!("{name}.{field}"))), name: field, value };
        entries = fields.into_iter().map(entry).collect();
    }
    for (key, path) in mapped.iter().filter(|(key, _)| !chosen.contains_key(key)).collect::<Vec<_>>() {
        let entry = take(&mut entries, path).ok_or_else(|| {
            let names = listed(entries.iter().map(|entry| entry.name.as_str()));
            FileError::new(format!("map: there is no {} to read {} from; found {names}", quoted(path), key.name()))
        })?;
        chosen.insert(*key, entry);
    }

    let (mut candidates, mut unused) = (BTreeMap::<Key, Vec<Entry>>::new(), Vec::new());
    let one_sensor = entries.iter().any(|entry| entry.name == "Gy" && entry.value.number().is_some());
    for entry in entries {
        match Key::spelt(&entry.name) {
            Some(key) if chosen.contains_key(&key) => {}
            Some(key) if origin == Origin::Workspace && is_unrelated(key, &entry.value, one_sensor) => {
                let problem = entry.value.mismatch(&key.meaning().to_lowercase());
                options.note(&format!("{} was passed over: {problem}", title(&entry)));
            }
            Some(key) => candidates.entry(key).or_default().push(entry),
            None => unused.push(entry.name),
        }
    }
    if let Some(version) = candidates.get(&Key::FormatVersion) {
        check_version(&version[0].value)?;
    }
    if origin != Origin::Written {
        keep_one_sensitivity(&mut candidates, &chosen, options);
    }
    for (key, entries) in candidates {
        chosen.insert(key, only(key, entries, origin, options)?);
    }
    check_unused(&unused, |key| !chosen.contains_key(&key), origin, options)?;

    let mut titles = BTreeMap::new();
    for (key, entry) in chosen.iter().filter(|(key, entry)| entry.place.is_some() || entry.name != key.name()) {
        titles.insert(*key, format!("{} ({})", key.name(), title(entry)));
    }
    Ok(Selected {
        values: chosen.into_iter().map(|(key, entry)| (key, entry.value)).collect(),
        titles: Titles(titles),
        unused,
    })
}

/// What to add to the message about a missing key.
pub(super) fn hint_for_missing(key: Key, unused: &[String]) -> String {
    if unused.is_empty() {
        return String::new();
    }
    let names = listed(unused.iter().map(String::as_str));
    format!(". If it is one of {names}, say which with --map {}=NAME", key.name())
}

fn title(entry: &Entry) -> String {
    entry.place.clone().unwrap_or_else(|| quoted(&entry.name))
}

/// The path of the struct that holds `Gy`, unless `Gy` is at the top.
fn scope(entries: &[Entry], mapped: Option<&str>) -> Result<Option<String>> {
    fn search(path: &str, value: &Value, is_gy: &dyn Fn(&str, &Value) -> bool, found: &mut Vec<String>) {
        let Value::Map(fields) = value else { return };
        if fields.iter().any(|(name, value)| is_gy(name, value)) {
            return found.push(path.to_owned());
        }
        fields.iter().for_each(|(name, value)| search(&format!("{path}.{name}"), value, is_gy, found));
    }
    let is_gy = |name: &str, value: &Value| match mapped {
        Some(mapped) => same_spelling(name, mapped),
        None => Key::spelt(name) == Some(Key::Gy) && (name == "Gy" || is_array(value)),
    };
    if entries.iter().any(|entry| is_gy(&entry.name, &entry.value)) {
        return Ok(None);
    }
    if let Some((parent, _)) = mapped.and_then(|path| path.rsplit_once('.')) {
        return Ok(Some(parent.to_owned()));
    }
    let mut found = Vec::new();
    for entry in entries.iter().filter(|entry| Key::spelt(&entry.name) != Some(Key::Groups)) {
        search(&entry.name, &entry.value, &is_gy, &mut found);
    }
    if let [first, _, ..] = &found[..] {
        let names = listed(found.iter().map(String::as_str));
        return Err(FileError::new(format!("{names} each hold a model; choose one, as in --map Gy={first}.Gy")));
    }
    Ok(found.pop())
}

/// Removes the value at a dotted path.
fn take(entries: &mut Vec<Entry>, path: &str) -> Option<Entry> {
    fn position<'a>(names: impl Iterator<Item = &'a String> + Clone, name: &str) -> Option<usize> {
        names
            .clone()
            .position(|other| other == name)
            .or_else(|| names.clone().position(|other| same_spelling(other, name)))
    }
    fn take_field(value: &mut Value, path: &str) -> Option<Value> {
        let Value::Map(fields) = value else { return None };
        let (name, rest) = path.split_once('.').map_or((path, None), |(name, rest)| (name, Some(rest)));
        let i = position(fields.iter().map(|field| &field.0), name)?;
        match rest {
            Some(rest) => take_field(&mut fields[i].1, rest),
            None => Some(fields.remove(i).1),
        }
    }
    if let Some(i) = position(entries.iter().map(|entry| &entry.name), path) {
        return Some(entries.remove(i));
    }
    let (name, rest) = path.split_once('.')?;
    let i = position(entries.iter().map(|entry| &entry.name), name)?;
    Some(Entry { name: path.to_owned(), place: None, value: take_field(&mut entries[i].value, rest)? })
}

fn is_array(value: &Value) -> bool {
    matches!(value, Value::Numbers(_) | Value::List(_)) && value.number().is_none()
}

/// Whether a variable plainly only shares its name with a key, like the value of the `cost`, or holds
/// unreadable names that no loss depends on.
fn is_unrelated(key: Key, value: &Value, one_sensor: bool) -> bool {
    match (key.kind(), value) {
        (Kind::Names(_) | Kind::Groups, Value::Numbers(numbers)) => !numbers.values.is_empty(),
        (Kind::Names(_), Value::Map(_)) | (Kind::Names(_) | Kind::Groups, Value::Unusable(_)) => true,
        _ => key == Key::Cost && value.number().is_some() && !one_sensor,
    }
}

/// A workspace often holds both `F` and what it was computed from.
fn keep_one_sensitivity(
    candidates: &mut BTreeMap<Key, Vec<Entry>>,
    mapped: &BTreeMap<Key, Entry>,
    options: &LoadOptions,
) {
    const SOURCES: [&[Key]; 3] = [&[Key::Gyd, Key::Jud], &[Key::F], &[Key::OptimalD, Key::OptimalY]];
    let asked_for = SOURCES.iter().find(|source| source.iter().any(|key| mapped.contains_key(key)));
    let complete = || SOURCES.iter().find(|source| source.iter().all(|key| candidates.contains_key(key)));
    let Some(kept) = asked_for.or_else(complete) else { return };
    let used = kept.iter().map(|key| key.name()).collect::<Vec<_>>().join(" and ");
    for key in SOURCES.concat().into_iter().filter(|key| !kept.contains(key)) {
        if let Some(entries) = candidates.remove(&key) {
            let (passed, name) = (title(&entries[0]), key.name());
            options.note(&format!(
                "{passed} was passed over in favour of {used}; to use it, give --map {name}={}",
                entries[0].name
            ));
        }
    }
}

/// The one entry to use, of those that spell `key`.
fn only(key: Key, mut entries: Vec<Entry>, origin: Origin, options: &LoadOptions) -> Result<Entry> {
    if entries.len() == 1 || (origin != Origin::Written && entries.iter().all(|entry| entry.value == entries[0].value))
    {
        return Ok(entries.swap_remove(0));
    }
    let all = entries.iter().take(4).map(title).collect::<Vec<_>>().join(" and as ");
    if origin == Origin::Workspace {
        let rank = |entry: &Entry| {
            (entry.name != key.name(), !is_array(&entry.value), !key.spellings().contains(&entry.name.as_str()))
        };
        entries.sort_by_key(rank);
        if rank(&entries[0]) < rank(&entries[1]) {
            options.note(&format!("{} is given as {all}; {} was used", key.name(), title(&entries[0])));
            return Ok(entries.swap_remove(0));
        }
    }
    Err(FileError::new(format!("{0}: given twice, as {all}; remove one, or choose with --map {0}=NAME", key.name())))
}

fn check_version(value: &Value) -> Result<()> {
    let problem = match value.number() {
        Some(FORMAT_VERSION) => return Ok(()),
        Some(newer) if newer > FORMAT_VERSION => {
            format!("found {newer}; expected {FORMAT_VERSION}. A newer selfopt is needed to read this file")
        }
        Some(other) => format!("found {other}; expected {FORMAT_VERSION}"),
        None => value.mismatch(&FORMAT_VERSION.to_string()),
    };
    Err(FileError::new(format!("format_version: {problem}")))
}

fn check_unused(unused: &[String], open: impl Fn(Key) -> bool, origin: Origin, options: &LoadOptions) -> Result<()> {
    for name in unused.iter().filter(|name| !REMARKS.iter().any(|remark| same_spelling(remark, name))) {
        if origin == Origin::Written {
            return Err(FileError::new(unknown_key(name, open)));
        }
        // Short names are too often near a key by chance.
        if let Some(key) = Key::closest(name, &open).filter(|key| key.name().len() > 3) {
            options.note(&format!("{} was passed over; did you mean {}?", quoted(name), key.name()));
        }
    }
    Ok(())
}

fn unknown_key(name: &str, open: impl Fn(Key) -> bool) -> String {
    let hint = match Key::closest(name, open).or_else(|| Key::closest(name, |_| true)) {
        Some(key) => format!("did you mean {}?", key.name()),
        None => format!("expected one of {}", Key::ALL.iter().map(|key| key.name()).collect::<Vec<_>>().join(", ")),
    };
    format!("unknown key {}; {hint}", quoted(name))
}
