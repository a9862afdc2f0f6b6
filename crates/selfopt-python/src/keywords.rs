//! Reads the keywords of a call. A value of the wrong sort gets a message like the command line's.

use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use selfopt::{Constraints, ModelError, SearchOptions};

use crate::errors::raise;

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
        let (first, last): (Option<usize>, Option<usize>) = self.get(key, "a range")?.unwrap_or_default();
        Ok(first.unwrap_or(*whole.start())..=last.unwrap_or(*whole.end()))
    }

    pub fn seconds(&self, key: &str) -> PyResult<Option<Duration>> {
        /// Longer than any run, and short enough to add to a clock.
        const FOREVER: f64 = 1e9;
        match self.number(key)? {
            Some(seconds) if seconds.is_nan() || seconds < 0.0 => Err(mismatch(key, seconds, "seconds, zero or more")),
            seconds => Ok(seconds.map(|seconds| Duration::from_secs_f64(seconds.min(FOREVER)))),
        }
    }

    pub fn search_options(&self) -> PyResult<SearchOptions> {
        let mut options = SearchOptions::new()
            .with(self.count("n")?, SearchOptions::n)
            .with(self.count("top")?, SearchOptions::top)
            .with(self.choice("criterion")?, SearchOptions::criterion)
            .with(self.choice("uncertainty")?, SearchOptions::uncertainty)
            .with(self.choice("combination")?, SearchOptions::combination)
            .with(self.choice("method")?, SearchOptions::method)
            .with(self.count("threads")?, SearchOptions::threads)
            .with(self.seconds("time_limit")?, SearchOptions::time_limit)
            .with(self.number("gap")?, SearchOptions::gap);
        options.constraints = Constraints::new()
            .with(self.names("require")?, Constraints::require)
            .with(self.names("exclude")?, Constraints::exclude)
            .with(self.number("budget")?, Constraints::budget);
        let groups: Option<Vec<(String, usize, Option<usize>)>> = self.get("group", "counts of zero or more")?;
        for (name, least, most) in groups.unwrap_or_default() {
            options.constraints = options.constraints.group(name, least..=most.unwrap_or(usize::MAX));
        }
        Ok(options)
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
