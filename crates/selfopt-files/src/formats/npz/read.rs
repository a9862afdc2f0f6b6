//! Reads the arrays whose names are keys. Pickled objects are never unpickled.

use super::MAGIC;
use crate::LoadOptions;
use crate::document::{Document, Numbers, Origin, Value, spells_units};
use crate::error::{Result, quoted};
use crate::formats::archive::{self, Archive};
use crate::formats::arrays::{self, NumberType};
use crate::limits::Allowance;

pub(crate) fn read(mut archive: Archive<'_>, options: &LoadOptions) -> Result<Document> {
    let names = archive::names(&archive);
    let names: Vec<&str> = names.iter().map(|name| name.strip_suffix(".npy").unwrap_or(name)).collect();
    let mut values: Vec<_> = names.iter().map(|name| (name.to_string(), arrays::unread())).collect();
    let wanted: Vec<usize> = (0..names.len()).filter(|&i| options.key_for(names[i]).is_some()).collect();
    let (mut unpacked, mut kept) = (Allowance::new(), Allowance::new());
    for &i in &wanted {
        unpacked.take(archive::size(&mut archive, i)?, 1)?;
    }
    let units = (0..names.len()).find(|i| spells_units(names[*i]) && !wanted.contains(i));
    let units = units.filter(|&i| archive::size(&mut archive, i).and_then(|size| unpacked.take(size, 1)).is_ok());
    let mut read = |i: usize| {
        let mut bytes = Vec::new();
        archive::unpack(&mut archive, i, &mut bytes)?;
        let damaged = || archive::damaged(format!("{} is not a whole NumPy array", quoted(names[i])));
        array(&Header::parse(&bytes).ok_or_else(damaged)?, &mut kept)?.ok_or_else(damaged)
    };
    for i in wanted {
        values[i].1 = read(i)?;
    }
    if let Some((i, Ok(value))) = units.map(|i| (i, read(i))) {
        values[i].1 = value;
    }
    Ok(Document { is_from_python: true, ..Document::new(values, Origin::Workspace) })
}

struct Header<'a> {
    /// Such as `<f8`; empty for an array of records.
    descr: &'a str,
    by_column: bool,
    dimensions: Vec<usize>,
    data: &'a [u8],
}

impl<'a> Header<'a> {
    fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (version, rest) = bytes.strip_prefix(MAGIC)?.split_at_checked(2)?;
        let (length, rest) = rest.split_at_checked(if version[0] == 1 { 2 } else { 4 })?;
        let (text, data) =
            rest.split_at_checked(NumberType::unsigned(length.len(), false).bits(length).next()? as usize)?;
        let text = std::str::from_utf8(text).ok()?;
        let after = |key: &str| Some(text.rsplit_once(key)?.1.split_once(':')?.1.trim_start());
        let descr = after("descr")?.strip_prefix(['\'', '"']).and_then(|rest| rest.split(['\'', '"']).next());
        let lengths = after("shape")?.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim).take(64);
        // Python 2 wrote long integers with an L.
        let dimensions =
            lengths.filter(|length| !length.is_empty()).map(|length| length.trim_end_matches('L').parse().ok());
        Some(Self {
            descr: descr.unwrap_or_default(),
            by_column: after("fortran_order")?.starts_with("True"),
            dimensions: dimensions.collect::<Option<_>>()?,
            data,
        })
    }
}

/// `None` if the data does not fit the header.
fn array(header: &Header<'_>, kept: &mut Allowance) -> Result<Option<Value>> {
    let &Header { descr, by_column, ref dimensions, data } = header;
    let shape = match arrays::plane(dimensions) {
        Ok(shape) => shape,
        Err(unusable) => return Ok(Some(unusable)),
    };
    let (count, big_endian, code) =
        (shape[0] * shape[1], descr.starts_with('>'), descr.trim_start_matches(['<', '>', '|', '=']));
    let size: usize = code.get(1..).and_then(|size| size.parse().ok()).unwrap_or(0);
    Ok(match (code.bytes().next(), size) {
        (Some(kind @ b'f'), 2 | 4 | 8) | (Some(kind @ (b'i' | b'u' | b'b')), 1 | 2 | 4 | 8) => {
            if data.len() != count * size {
                return Ok(None);
            }
            kept.take(count, size_of::<f64>())?;
            let values: Vec<f64> = NumberType { kind, size, big_endian }.values(data).collect();
            if dimensions.len() == 1 {
                Some(Numbers::vector(values).into())
            } else {
                arrays::dense(shape, values, by_column)
            }
        }
        (Some(kind @ (b'U' | b'S')), _) => {
            let width = size.saturating_mul(if kind == b'U' { 4 } else { 1 });
            if Some(data.len()) != count.checked_mul(width) {
                return Ok(None);
            }
            kept.take(count, size_of::<Value>())?;
            let decode = |bytes| match kind {
                b'U' => NumberType::unsigned(4, big_endian)
                    .bits(bytes)
                    .filter_map(|unit| char::from_u32(unit as u32))
                    .collect(),
                _ => String::from_utf8_lossy(bytes).into_owned(),
            };
            let item = |i: usize| Value::Text(decode(&data[i * width..][..width]).trim_end_matches('\0').to_owned());
            Some(arrays::rows_of(shape, (0..count).map(item).collect(), by_column))
        }
        (Some(b'c'), _) => Some(arrays::complex()),
        (Some(b'O'), _) => Some(Value::Unusable(
            "found pickled Python objects; expected a plain array. Save names with dtype=str, numbers with \
             dtype=float, and a dictionary as an array of (name, value) rows with dtype=str"
                .to_owned(),
        )),
        _ => {
            Some(Value::Unusable(format!("found the NumPy type {}; expected float64, integers or str", quoted(descr))))
        }
    })
}
