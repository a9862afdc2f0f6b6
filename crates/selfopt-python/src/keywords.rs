//! Reads the keywords of a call. A value of the wrong sort gets a message like the command line's.

use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use selfopt::internal::jobs::Span;
use selfopt::internal::parallel::to_duration;
use selfopt::ndarray::Array2;
use selfopt::{ModelError, SearchOptions};

use crate::errors::raise;
use crate::typed;

/// Keywords by name. One that is `None` counts as not given.
pub struct Keywords<'a, 'py>(pub &'a Bound<'py, PyDict>);

impl<'py> Keywords<'_, 'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, key: &str, expected: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(key)?.filter(|value| !value.is_none()) else { return Ok(None) };
        value.extract().map(Some).map_err(|_| mismatch(key, format_args!("{value:?}"), expected))
    }

    pub fn count<T: FromPyObjectOwned<'py>>(&self, key: &str) -> PyResult<Option<T>> {
        self.get(key, "a whole number, zero or more")
    }

    pub fn number(&self, key: &str) -> PyResult<Option<f64>> {
        self.get(key, "a number")
    }

    pub fn flag(&self, key: &str) -> PyResult<Option<bool>> {
        self.get(key, "True or False")
    }

    pub fn names(&self, key: &str) -> PyResult<Option<Vec<String>>> {
        self.get(key, "a list of names")
    }

    pub fn choice<T: FromStr<Err = ModelError>>(&self, key: &str) -> PyResult<Option<T>> {
        self.get::<String>(key, "a name")?.map(|name| name.parse().map_err(raise)).transpose()
    }

    pub fn choices<T: FromStr<Err = ModelError>>(&self, key: &str) -> PyResult<Option<Vec<T>>> {
        self.names(key)?.map(|names| names.iter().map(|name| name.parse().map_err(raise)).collect()).transpose()
    }

    /// A range whose open ends, or both if it is not given, are those of `whole`.
    pub fn span(&self, key: &str, whole: RangeInclusive<usize>) -> PyResult<RangeInclusive<usize>> {
        Ok(self.open_span(key)?.within(whole))
    }

    pub fn open_span(&self, key: &str) -> PyResult<Span> {
        let (first, last) = self.get(key, "a range")?.unwrap_or_default();
        Ok(Span { first, last })
    }

    pub fn seconds(&self, key: &str) -> PyResult<Option<Duration>> {
        let time = |seconds| to_duration(seconds).ok_or_else(|| mismatch(key, seconds, "seconds, zero or more"));
        self.number(key)?.map(time).transpose()
    }

    pub fn matrix(&self, key: &str) -> PyResult<Option<Array2<f64>>> {
        Ok(self.get::<PyReadonlyArray2<'_, f64>>(key, "a matrix")?.map(|matrix| matrix.as_array().to_owned()))
    }

    pub fn search_options(&self) -> PyResult<SearchOptions> {
        typed::read(self.0)
    }
}

pub fn mismatch(key: &str, found: impl std::fmt::Display, expected: &str) -> PyErr {
    PyValueError::new_err(format!("{key}: found {found}; expected {expected}"))
}

/// Lets a builder take a setting that may not have been given.
pub trait With: Sized {
    fn with<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<B> With for B {}
