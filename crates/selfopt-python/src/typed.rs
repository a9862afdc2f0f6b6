//! Reads a struct from Python's keywords through serde, so that its fields are listed once.

use std::fmt;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::de::value::SeqDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, MapAccess, Visitor};

/// Keywords that are `None`, or are no field of `T`, are passed over.
pub fn read<T: DeserializeOwned>(keywords: &Bound<'_, PyDict>) -> PyResult<T> {
    T::deserialize(Given(keywords.clone().into_any())).map_err(|misfit| PyValueError::new_err(misfit.to_string()))
}

#[derive(Debug)]
struct Misfit {
    /// The innermost keyword that holds the value.
    key: Option<&'static str>,
    problem: String,
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.key.unwrap_or("keywords"), self.problem)
    }
}

impl std::error::Error for Misfit {}

impl de::Error for Misfit {
    fn custom<T: fmt::Display>(problem: T) -> Self {
        Self { key: None, problem: problem.to_string() }
    }
}

struct Given<'py>(Bound<'py, PyAny>);

impl<'py> Given<'py> {
    fn extract<T: FromPyObjectOwned<'py>>(&self, expected: &str) -> Result<T, Misfit> {
        self.0.extract().map_err(|_| de::Error::custom(format_args!("found {:?}; expected {expected}", self.0)))
    }
}

impl<'de> de::Deserializer<'de> for Given<'_> {
    type Error = Misfit;

    /// What is not asked for by a type of its own is a list or a tuple.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        let items: Vec<Bound<'_, PyAny>> = self.extract("a list")?;
        SeqDeserializer::new(items.into_iter().map(Given)).deserialize_any(visitor)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_bool(self.extract("True or False")?)
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_u64(self.extract("a whole number, zero or more")?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_f64(self.extract("a number")?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_string(self.extract("a name")?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        if self.0.is_none() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        let Ok(keywords) = self.0.cast::<PyDict>() else { return self.deserialize_any(visitor) };
        let given = |&key| Some((key, keywords.get_item(key).ok()?.filter(|value| !value.is_none())?));
        visitor.visit_map(Fields(fields.iter().rev().filter_map(given).collect()))
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 f32 char str bytes byte_buf unit unit_struct newtype_struct
        seq tuple tuple_struct map enum identifier ignored_any
    }
}

impl IntoDeserializer<'_, Misfit> for Given<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// The fields that are still to be read, the next one last.
struct Fields<'py>(Vec<(&'static str, Bound<'py, PyAny>)>);

impl<'de> MapAccess<'de> for Fields<'_> {
    type Error = Misfit;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Misfit> {
        self.0.last().map(|(key, _)| seed.deserialize(key.into_deserializer())).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Misfit> {
        let (key, value) = self.0.pop().expect("serde asks for a key first");
        seed.deserialize(Given(value)).map_err(|misfit| Misfit { key: misfit.key.or(Some(key)), ..misfit })
    }
}
