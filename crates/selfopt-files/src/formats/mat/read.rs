//! Reads the variables of a `.mat` file that may belong to a model, and steps over the rest.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::elements::{Element, Elements, Header, damaged};
use super::{
    CELL_CLASS, CHAR_CLASS, COMPRESSED, DOUBLE_CLASS, HEADER_LENGTH, MATRIX, OBJECT, SPARSE_CLASS, STRUCT_CLASS, UINT8,
    UINT64_CLASS, text,
};
use crate::LoadOptions;
use crate::document::{Document, Numbers, Origin, Value, spells_units};
use crate::error::{Result, quoted};
use crate::formats::arrays;
use crate::limits::{Allowance, MAX_DEPTH};

pub(crate) fn read(bytes: &[u8], options: &LoadOptions) -> Result<Document> {
    let mut file = Elements { bytes: &bytes[HEADER_LENGTH..], big_endian: bytes[HEADER_LENGTH - 1] == b'I' };
    let mut reader = Reader { options, unpacked: Allowance::new(), kept: Allowance::new() };
    let mut variables = Vec::new();
    while !file.bytes.is_empty() {
        let element = file.next()?;
        let (name, value) = match element.kind {
            COMPRESSED => reader.compressed(element.data)?,
            MATRIX => reader.variable(element.data)?,
            _ => return Err(damaged("it holds something that is not a variable")),
        };
        // MATLAB keeps the insides of objects in a variable without a name.
        if !name.is_empty() {
            reader.kept.take(1, size_of::<Value>() + name.len())?;
            variables.push((name, value));
        }
    }
    Ok(Document::new(variables, Origin::Workspace))
}

struct Reader<'a> {
    options: &'a LoadOptions,
    unpacked: Allowance,
    kept: Allowance,
}

impl Reader<'_> {
    fn compressed(&mut self, data: Elements<'_>) -> Result<(String, Value)> {
        const ROOM_FOR_HEADER: u64 = 4096;
        let broken = |_| damaged("a variable does not unpack");
        let (mut stream, mut bytes) = (ZlibDecoder::new(data.bytes), Vec::new());
        stream.by_ref().take(ROOM_FOR_HEADER).read_to_end(&mut bytes).map_err(broken)?;
        let (kind, length, start) = Elements { bytes: &bytes, ..data }.tag()?;
        let header = Elements { bytes: &bytes[start..], ..data }.header()?;
        let wanted = self.wants(&header.name);
        if kind != MATRIX || !(wanted || header.class == STRUCT_CLASS || spells_units(&header.name)) {
            return Ok((header.name, arrays::unread()));
        }
        if let Err(unusable) = arrays::plane(&header.dimensions) {
            return Ok((header.name, unusable));
        }
        if let Err(too_large) = self.unpacked.take(length, 1) {
            if !wanted {
                self.options.note(&format!("{} was passed over: {too_large}", quoted(&header.name)));
            }
            return Ok((header.name, Value::Unusable(too_large.to_string())));
        }
        // Reading a little further reaches the checksum.
        stream
            .take((start + length + 64).saturating_sub(bytes.len()) as u64)
            .read_to_end(&mut bytes)
            .map_err(broken)?;
        // Octave overstates the length of some arrays of text, so the stream's own end counts.
        self.variable(Elements { bytes: &bytes[start..], ..data })
    }

    fn variable(&mut self, data: Elements<'_>) -> Result<(String, Value)> {
        let name = { data }.header()?.name;
        let value = self.named(&name, data, false, 0)?;
        Ok((name, value))
    }

    fn named(&mut self, name: &str, data: Elements<'_>, wanted: bool, depth: usize) -> Result<Value> {
        match wanted || self.wants(name) {
            false if spells_units(name) => self.array(data, true, depth).or_else(|_| Ok(arrays::unread())),
            wanted => self.array(data, wanted, depth),
        }
    }

    fn wants(&self, name: &str) -> bool {
        self.options.key_for(name).is_some()
    }

    /// Unless `wanted`, only the fields of a struct are looked at, in case it holds the model.
    fn array(&mut self, mut data: Elements<'_>, wanted: bool, depth: usize) -> Result<Value> {
        self.kept.take(1, size_of::<Value>() + size_of::<Numbers>())?;
        if data.bytes.is_empty() {
            return Ok(Numbers::vector(Vec::new()).into());
        }
        let Header { class, complex, logical, dimensions, .. } = data.header()?;
        let shape = match arrays::plane(&dimensions) {
            _ if depth > MAX_DEPTH || !(wanted || class == STRUCT_CLASS) => return Ok(arrays::unread()),
            _ if complex => return Ok(arrays::complex()),
            Ok(shape) => shape,
            Err(unusable) => return Ok(unusable),
        };
        let value = match class {
            STRUCT_CLASS if shape == [1, 1] => self.fields(data, wanted, depth)?,
            STRUCT_CLASS => Some(Value::Unusable("found an array of structs; expected one struct".to_owned())),
            CELL_CLASS => {
                let cells = (0..shape[0] * shape[1]).map(|_| self.array(data.next()?.data, true, depth + 1));
                Some(arrays::rows_of(shape, cells.collect::<Result<_>>()?, true))
            }
            CHAR_CLASS => self.text(shape, data)?,
            SPARSE_CLASS => self.sparse(shape, logical, data)?,
            DOUBLE_CLASS..=UINT64_CLASS => arrays::dense(shape, self.numbers(&data.next()?)?, true),
            _ => Some(Value::Unusable(OBJECT.to_owned())),
        };
        value.ok_or_else(|| damaged("an array does not have its stated size"))
    }

    fn numbers(&mut self, element: &Element<'_>) -> Result<Vec<f64>> {
        let values = element.number_type()?.values(element.data.bytes);
        self.kept.take(values.len(), size_of::<f64>())?;
        Ok(values.collect())
    }

    fn fields(&mut self, mut data: Elements<'_>, wanted: bool, depth: usize) -> Result<Option<Value>> {
        let Some(width) = data.next()?.counts()?.next() else { return Ok(None) };
        let mut fields = Vec::new();
        for padded in data.next()?.data.bytes.chunks(width.max(1)) {
            let name = String::from_utf8_lossy(padded.split(|byte| *byte == 0).next().unwrap_or_default());
            let value = self.named(&name, data.next()?.data, wanted, depth + 1)?;
            fields.push((name.into_owned(), value));
        }
        Ok(Some(Value::Map(fields)))
    }

    fn sparse(&mut self, shape: [usize; 2], is_logical: bool, mut data: Elements<'_>) -> Result<Option<Value>> {
        let (rows, starts) = (data.next()?.counts()?, data.next()?.counts()?.take(shape[1] + 1).collect::<Vec<_>>());
        let mut stored = data.next()?;
        // MATLAB tags the bytes of a logical matrix as doubles.
        if is_logical && stored.data.bytes.len() <= rows.len() {
            stored.kind = UINT8;
        }
        let values = self.numbers(&stored)?;
        arrays::by_columns(shape, &starts, rows, &values, &mut self.kept)
    }

    fn text(&mut self, [rows, columns]: [usize; 2], mut data: Elements<'_>) -> Result<Option<Value>> {
        if rows * columns == 0 {
            return Ok(Some(Value::Text(String::new())));
        }
        let element = data.next()?;
        let (bytes, stored) = (element.data.bytes, element.number_type()?);
        self.kept.take(bytes.len(), size_of::<u32>())?;
        self.kept.take(rows, size_of::<Value>())?;
        // SciPy counts characters, MATLAB counts UTF-16 units, and Octave counts the bytes of UTF-8.
        let (units, size): (Vec<u32>, _) = match std::str::from_utf8(bytes) {
            Ok(text) if stored.size == 1 && bytes.len() != rows * columns => (text.chars().map(u32::from).collect(), 4),
            _ => (stored.bits(bytes).map(|unit| unit as u32).collect(), stored.size),
        };
        Ok(text::rows([rows, columns], &units, size))
    }
}
