//! MATLAB's v7.3 format, which is HDF5 behind the usual header.
//!
//! An array is a dataset with its dimensions reversed and its class in an attribute. A struct or a
//! sparse matrix is a group. A cell array holds references to the members of the group `#refs#`.

use std::collections::HashMap;
use std::fmt::Display;

use hdf5_reader::group::Group;
use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, Hdf5File, OpenOptions};

use super::{OBJECT, text};
use crate::document::{Document, Numbers, Origin, Value, spells_units};
use crate::error::{FileError, Result};
use crate::formats::arrays::{self, NumberType};
use crate::limits::{Allowance, MAX_DEPTH};
use crate::{LoadOptions, MAX_UNPACKED_BYTES};

fn damaged(cause: impl Display) -> FileError {
    let way_out = "In MATLAB, run: s = load('old.mat'); save('new.mat', '-struct', 's', '-v7')";
    FileError::new(format!("this MATLAB v7.3 file is damaged, or is of a kind that is not read: {cause}. {way_out}"))
}

pub(crate) fn read(bytes: &[u8], options: &LoadOptions) -> Result<Document> {
    const MOST_HEADER_BYTES: usize = 1 << 24;
    let limits = OpenOptions::default().with_chunk_cache_bytes(0).with_max_object_header_bytes(MOST_HEADER_BYTES);
    let limits = limits.with_max_chunk_bytes(MAX_UNPACKED_BYTES).with_max_read_bytes(MAX_UNPACKED_BYTES);
    let root = Hdf5File::from_bytes_with_options(bytes, limits).and_then(|file| file.root_group()).map_err(damaged)?;
    let mut reader = Reader { options, root: root.clone(), referred: None, kept: Allowance::new() };
    Ok(Document::new(reader.fields(&root, false, 0)?, Origin::Workspace))
}

#[derive(Clone)]
enum Object {
    Group(Group),
    Dataset(Box<Dataset>),
}

fn members(group: &Group) -> Result<Vec<(String, u64, Object)>> {
    let (groups, datasets) = group.members().map_err(damaged)?;
    let name = |path: &str| path.rsplit('/').next().unwrap_or(path).to_owned();
    let groups = groups.into_iter().map(|group| (name(group.name()), group.address(), Object::Group(group)));
    let datasets = datasets.into_iter().map(|set| (name(set.name()), set.address(), Object::Dataset(Box::new(set))));
    Ok(groups.chain(datasets).collect())
}

struct Reader<'a> {
    options: &'a LoadOptions,
    root: Group,
    /// The members of `#refs#` by their address, once a cell array needs them.
    referred: Option<HashMap<u64, Object>>,
    kept: Allowance,
}

impl Reader<'_> {
    fn fields(&mut self, group: &Group, wanted: bool, depth: usize) -> Result<Vec<(String, Value)>> {
        let own = members(group)?.into_iter().filter(|(name, ..)| !name.starts_with('#'));
        own.map(|(name, _, object)| {
            let value = match wanted || self.options.key_for(&name).is_some() {
                false if spells_units(&name) => {
                    self.value(&object, true, depth + 1).unwrap_or_else(|_| arrays::unread())
                }
                wanted => self.value(&object, wanted, depth + 1)?,
            };
            Ok((name, value))
        })
        .collect()
    }

    /// Unless `wanted`, only the fields of a struct are looked at, in case it holds the model.
    fn value(&mut self, object: &Object, wanted: bool, depth: usize) -> Result<Value> {
        // Links may run in circles, so each visit counts for much more than it keeps.
        self.kept.take(1, 1024)?;
        let attributes = match object {
            Object::Group(group) => group.attributes().map_err(damaged)?,
            Object::Dataset(_) if !wanted => return Ok(arrays::unread()),
            Object::Dataset(dataset) => dataset.attributes(),
        };
        let attribute = |name: &str| attributes.iter().find(|attribute| attribute.name == name);
        let class = attribute("MATLAB_class").and_then(|class| class.read_string().ok()).unwrap_or_default();
        let number = |name| attribute(name).map(Attribute::read_as_f64).transpose().map_err(damaged);
        match (object, number("MATLAB_sparse")?) {
            _ if depth > MAX_DEPTH => Ok(arrays::unread()),
            _ if attribute("MATLAB_object_decode").is_some() => Ok(Value::Unusable(OBJECT.to_owned())),
            (Object::Group(group), Some(rows)) if wanted => self.sparse(group, rows as usize),
            (Object::Group(group), None) if class == "struct" => Ok(Value::Map(self.fields(group, wanted, depth)?)),
            (Object::Group(_), _) => Ok(Value::Unusable(OBJECT.to_owned())),
            // An empty array holds its dimensions in place of values.
            (Object::Dataset(_), _) if number("MATLAB_empty")?.is_some_and(|flag| flag != 0.0) => {
                Ok(if class == "char" { Value::Text(String::new()) } else { Numbers::vector(Vec::new()).into() })
            }
            (Object::Dataset(dataset), _) => self.array(dataset, &class, depth),
        }
    }

    fn array(&mut self, dataset: &Dataset, class: &str, depth: usize) -> Result<Value> {
        let dimensions: Vec<usize> = dataset.shape().iter().rev().map(|length| *length as usize).collect();
        let shape = match arrays::plane(&dimensions) {
            Ok(shape) => shape,
            Err(unusable) => return Ok(unusable),
        };
        let value = match (dataset.dtype(), class) {
            (Datatype::Compound { .. }, _) => Some(arrays::complex()),
            (Datatype::Reference { .. }, "cell") => {
                let addresses: Vec<u64> = NumberType::unsigned(8, false).bits(&self.bytes(dataset)?).collect();
                let cells =
                    addresses.into_iter().map(|address| self.referred(address, depth)).collect::<Result<Vec<_>>>()?;
                (cells.len() == shape[0] * shape[1]).then(|| arrays::rows_of(shape, cells, true))
            }
            (Datatype::Reference { .. }, _) => {
                Some(Value::Unusable("found an array of structs; expected one struct".to_owned()))
            }
            (datatype, "char") => {
                let units: Vec<u32> = self.numbers(dataset)?.into_iter().map(|unit| unit as u32).collect();
                text::rows(shape, &units, number_type(datatype)?.size)
            }
            _ => arrays::dense(shape, self.numbers(dataset)?, true),
        };
        value.ok_or_else(|| damaged("an array does not have its stated size"))
    }

    fn referred(&mut self, address: u64, depth: usize) -> Result<Value> {
        if self.referred.is_none() {
            let all = members(&self.root.group("#refs#").map_err(damaged)?)?;
            self.referred = Some(all.into_iter().map(|(_, address, object)| (address, object)).collect());
        }
        let object = self.referred.as_ref().and_then(|all| all.get(&address)).cloned();
        self.value(&object.ok_or_else(|| damaged("a cell refers to nothing"))?, true, depth + 1)
    }

    fn sparse(&mut self, group: &Group, rows: usize) -> Result<Value> {
        // A matrix of zeros has neither `ir` nor `data`.
        let parts = group.datasets().map_err(damaged)?;
        let part = |name: &str| parts.iter().find(|part| part.name().rsplit('/').next() == Some(name));
        if part("data").is_some_and(|data| matches!(data.dtype(), Datatype::Compound { .. })) {
            return Ok(arrays::complex());
        }
        let mut read = |name| part(name).map_or(Ok(Vec::new()), |part| self.numbers(part));
        let (starts, positions, values) = (read("jc")?, read("ir")?, read("data")?);
        let shape = match arrays::plane(&[rows, starts.len().saturating_sub(1)]) {
            Ok(shape) => shape,
            Err(unusable) => return Ok(unusable),
        };
        let whole = |values: Vec<f64>| values.into_iter().map(|value| value as usize);
        arrays::by_columns(shape, &whole(starts).collect::<Vec<_>>(), whole(positions), &values, &mut self.kept)?
            .ok_or_else(|| damaged("a sparse matrix does not have its stated size"))
    }

    fn bytes(&mut self, dataset: &Dataset) -> Result<Vec<u8>> {
        self.kept.take(dataset.num_elements().map_err(damaged)?.try_into().unwrap_or(usize::MAX), size_of::<f64>())?;
        dataset.read_raw_bytes().map_err(damaged)
    }

    fn numbers(&mut self, dataset: &Dataset) -> Result<Vec<f64>> {
        Ok(number_type(dataset.dtype())?.values(&self.bytes(dataset)?).collect())
    }
}

fn number_type(datatype: &Datatype) -> Result<NumberType> {
    let (kind, size, order) = match datatype {
        Datatype::FloatingPoint { size: size @ (4 | 8), byte_order, .. } => (b'f', size, byte_order),
        Datatype::FixedPoint { size: size @ (1 | 2 | 4 | 8), signed, byte_order, .. } => {
            (if *signed { b'i' } else { b'u' }, size, byte_order)
        }
        Datatype::Enum { base, .. } => return number_type(base),
        _ => return Err(damaged("numbers are of no known type")),
    };
    Ok(NumberType { kind, size: usize::from(*size), big_endian: *order == ByteOrder::BigEndian })
}
