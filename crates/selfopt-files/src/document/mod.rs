//! The one path from named values to a model: pick each key's value, shape it, and match its labels.

mod keys;
mod labels;
mod select;
mod shape;
mod value;

use std::collections::BTreeMap;

use selfopt_loss::{Model, ModelData, Weight};

pub(crate) use self::keys::{Dimension, FORMAT_VERSION, Key, Kind, same_spelling};
pub(crate) use self::labels::canonical;
pub(crate) use self::value::Layout;
pub use self::value::{Numbers, Value};
use crate::LoadOptions;
use crate::error::{FileError, Result};

/// Builds a model from arrays under the keys of a model file, matching their labels by name.
pub fn model_from_values(values: Vec<(String, Value)>, options: &LoadOptions) -> Result<Model, FileError> {
    Document::new(values, Origin::Written).into_model(options)
}

/// What sort of file a document came from, which decides what else it may hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// Written as a model, so an unknown key is a slip.
    Written,
    /// Sheets, of which some may be about other things.
    Sheets,
    /// A saved workspace, where even a key's name may be used for something else.
    Workspace,
}

/// A named value.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub name: String,
    /// Where it is, such as `sheet "gains"`, if the name does not say.
    pub place: Option<String>,
    pub value: Value,
}

/// Everything that a parser found.
#[derive(Debug, Clone)]
pub(crate) struct Document {
    pub entries: Vec<Entry>,
    pub origin: Origin,
}

/// How a message refers to each key: by its name, and by where it was found if that differs.
struct Titles(BTreeMap<Key, String>);

impl Titles {
    fn of(&self, key: Key) -> &str {
        self.0.get(&key).map_or(key.name(), String::as_str)
    }

    fn error(&self, key: Key, problem: impl AsRef<str>) -> FileError {
        FileError::new(format!("{}: {}", self.of(key), problem.as_ref()))
    }
}

impl Document {
    pub fn new(values: Vec<(String, Value)>, origin: Origin) -> Self {
        Self { entries: values.into_iter().map(|(name, value)| Entry { name, place: None, value }).collect(), origin }
    }

    pub fn into_model(self, options: &LoadOptions) -> Result<Model> {
        let select::Selected { values, titles, unused } = select::select(self, options)?;
        let (mut data, mut arrays) = (ModelData::default(), BTreeMap::new());
        for (key, value) in values {
            let stored = match key {
                Key::FormatVersion => Ok(()),
                Key::Measurements => value.into_names().map(|names| data.measurements = Some(names)),
                Key::Inputs => value.into_names().map(|names| data.inputs = Some(names)),
                Key::Disturbances => value.into_names().map(|names| data.disturbances = Some(names)),
                Key::Groups => value.into_groups().map(|groups| data.groups = groups),
                Key::MeasuredDisturbances => value.into_named_numbers().map(|list| data.measured_disturbances = list),
                _ => value.into_numbers().map(|numbers| drop(arrays.insert(key, numbers))),
            };
            stored.map_err(|problem| titles.error(key, problem))?;
        }
        shape::settle(&mut arrays, &titles)?;
        labels::align(&mut arrays, &mut data, &titles)?;
        store(arrays, &mut data);
        Model::new(data).map_err(|error| match Key::spelt(error.key()) {
            Some(key) if error.problem().starts_with("missing") => {
                titles.error(key, format!("{}{}", error.problem(), select::hint_for_missing(key, &unused)))
            }
            Some(key) => titles.error(key, error.problem()),
            None => error.into(),
        })
    }
}

fn store(mut arrays: BTreeMap<Key, Numbers>, data: &mut ModelData) {
    let vector = |numbers: Numbers| numbers.values.into_iter().collect();
    let weight = |numbers: Numbers| match numbers.layout {
        Layout::Scalar => Weight::Scalar(numbers.values[[0, 0]]),
        Layout::Flat | Layout::Diagonal => Weight::Diagonal(vector(numbers)),
        Layout::Matrix => Weight::Full(numbers.values),
    };
    (data.wd, data.wn) = (arrays.remove(&Key::Wd).map(weight), arrays.remove(&Key::Wn).map(weight));
    [data.cost, data.nominal_y, data.nominal_d] =
        [Key::Cost, Key::NominalY, Key::NominalD].map(|key| arrays.remove(&key).map(vector));
    // One memory order, so that sums round alike whichever format the model came from.
    let matrix = |Numbers { values, .. }| match values.is_standard_layout() {
        true => values,
        false => values.as_standard_layout().into_owned(),
    };
    [data.gy, data.gyd, data.f, data.juu, data.jud, data.optimal_d, data.optimal_y] =
        [Key::Gy, Key::Gyd, Key::F, Key::Juu, Key::Jud, Key::OptimalD, Key::OptimalY]
            .map(|key| arrays.remove(&key).map(matrix));
}
