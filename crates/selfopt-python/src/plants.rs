//! Nonlinear plants.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use selfopt::internal::files::read_text;
use selfopt::plant::{
    self, Linearization, LinearizeOptions, Plant, Scenario, SimulateOptions, Structure, ValidateOptions,
};
use selfopt::{Model, SearchOptions, SearchResult};

use crate::commands::given_h;
use crate::errors::raise;
use crate::keywords::{Keywords, With, mismatch};
use crate::model::{PyModel, load_options};
use crate::outcome::Outcome;
use crate::watch::{Watch, watched};

/// A name, a number and perhaps a second one.
type Settings = Option<Vec<(String, f64, Option<f64>)>>;
type Values = Vec<(String, f64)>;

/// The file's text, if it holds a plant rather than a model.
#[pyfunction]
pub fn read_plant(path: PathBuf, given: &Bound<'_, PyDict>) -> PyResult<Option<String>> {
    let options = load_options(given)?;
    watched(given, |watch| {
        let text = plant::is_plant_file(&path, &options).then(|| read_text(&path, &options.on_note(watch.warner())));
        text.transpose().map_err(raise)
    })
}

/// A plant at its optimum, and its local model.
#[pyclass(frozen, module = "selfopt._core")]
pub struct Local(pub Arc<Linearization>, Arc<Model>);

#[pymethods]
impl Local {
    /// Errors cite `path`.
    #[new]
    fn new(text: &str, path: Option<PathBuf>, given: &Bound<'_, PyDict>) -> PyResult<Self> {
        let keywords = Keywords(given);
        let values: Values = keywords.get("set", "a number for each name")?.unwrap_or_default();
        let values: Vec<(&str, f64)> = values.iter().map(|(name, value)| (name.as_str(), *value)).collect();
        let options = LinearizeOptions::default()
            .with(keywords.names("free_inputs")?, LinearizeOptions::free_inputs)
            .with(keywords.flag("range_check")?, LinearizeOptions::check_range);
        watched(given, |watch| {
            let plant =
                path.map_or_else(|| Plant::parse_with(text, &values), |at| Plant::parse_file(&at, text, &values));
            let local = plant.and_then(|plant| plant.linearize(&options)).map_err(raise)?;
            local.warnings.iter().map(String::as_str).for_each(watch.warner());
            let model = Arc::new(local.model.clone());
            Ok(Self(Arc::new(local), model))
        })
    }

    fn model(&self) -> PyModel {
        PyModel(self.1.clone())
    }

    fn outcome(&self) -> Outcome {
        Outcome::new(&self.1, self.0.clone())
    }

    /// The names of the file's own scenarios.
    fn scenarios(&self) -> Vec<&str> {
        self.0.plant().scenarios().iter().map(|scenario| scenario.name.as_str()).collect()
    }

    /// A validation of the named structure, or else a ranking of what a search finds.
    fn validate(&self, given: &Bound<'_, PyDict>) -> PyResult<Outcome> {
        let keywords = Keywords(given);
        let (structure, search) = (self.structure(&keywords)?, keywords.search_options()?);
        let options = self.validate_options(&keywords)?;
        watched(given, |watch| {
            let options = options.stop(watch.stop.clone());
            Ok(match structure {
                Some(structure) => {
                    Outcome::new(&self.1, Arc::new(self.0.validate(&structure, &options).map_err(raise)?))
                }
                None => {
                    let ranking = plant::rerank(&self.0, self.search(search, watch)?, &options).map_err(raise)?;
                    Outcome::new(&self.1, Arc::new(ranking))
                }
            })
        })
    }

    fn simulate(&self, given: &Bound<'_, PyDict>) -> PyResult<Outcome> {
        let keywords = Keywords(given);
        let (structure, search) = (self.structure(&keywords)?, keywords.search_options()?);
        let options = self.simulate_options(&keywords)?;
        watched(given, |watch| {
            let structure = structure.map_or_else(|| self.best_structure(search, watch), Ok)?;
            let run = Arc::new(self.0.simulate(&structure, &options.stop(watch.stop.clone())).map_err(raise)?);
            Ok(Outcome::new(&self.1, run.clone()).and_picture(move || plant::simulation_svg(&run)))
        })
    }
}

impl Local {
    /// `None` if it is left to a search.
    fn structure(&self, keywords: &Keywords<'_, '_>) -> PyResult<Option<Structure>> {
        let Some(subset) = keywords.names("subset")? else {
            return Ok(keywords.flag("gradient")?.unwrap_or(false).then(Structure::gradient));
        };
        let combination = keywords.choice("combination")?.unwrap_or_default();
        Ok(Some(match given_h(keywords)? {
            Some(h) => Structure::combination(subset, h),
            None => plant::structure(&self.0, &subset, combination).map_err(raise)?,
        }))
    }

    /// Fails if the constraints leave no subset.
    fn search(&self, options: SearchOptions, watch: &Watch) -> PyResult<SearchResult> {
        let found = selfopt::search(&self.1, &options.monitor(watch.monitor.clone())).map_err(raise)?;
        found.conflict.clone().map_or(Ok(found), |conflict| Err(PyValueError::new_err(conflict)))
    }

    fn best_structure(&self, options: SearchOptions, watch: &Watch) -> PyResult<Structure> {
        let found = self.search(options, watch)?;
        if found.status.stopped_early() {
            watch.warner()("the search stopped early, so this subset is not proved to be the best");
        }
        found
            .best()
            .map(Structure::from)
            .ok_or_else(|| PyValueError::new_err("the search stopped before it found a subset"))
    }

    fn validate_options(&self, keywords: &Keywords<'_, '_>) -> PyResult<ValidateOptions> {
        let known = self.0.plant().scenarios();
        let scenario = |(name, values): (String, Option<Values>)| match values {
            Some(values) => Ok(values.into_iter().fold(Scenario::new(name), |all, (name, value)| all.set(name, value))),
            None => known.iter().find(|scenario| scenario.name == name).cloned().ok_or_else(|| {
                mismatch("scenario", format_args!("{name:?}"), &format!("a dict or one of {:?}", self.scenarios()))
            }),
        };
        let scenarios: Vec<_> = keywords.get("scenario", "a number for each name")?.unwrap_or_default();
        Ok(ValidateOptions::default()
            .scenarios(scenarios.into_iter().map(scenario).collect::<PyResult<Vec<_>>>()?)
            .cascades(keywords.names("cascade")?.iter().flatten().map(String::as_str))
            .with(keywords.count("monte_carlo")?, ValidateOptions::monte_carlo)
            .with(keywords.count("seed")?, ValidateOptions::seed)
            .with(keywords.choice("distribution")?, ValidateOptions::distribution)
            .with(keywords.flag("errors")?, ValidateOptions::errors)
            .with(keywords.names("show")?, ValidateOptions::show)
            .with(keywords.count("threads")?, ValidateOptions::threads))
    }

    fn simulate_options(&self, keywords: &Keywords<'_, '_>) -> PyResult<SimulateOptions> {
        let mut options = (self.0.plant().simulation())
            .with(keywords.number("duration")?, SimulateOptions::duration)
            .with(keywords.number("noise_interval")?, SimulateOptions::noise_interval)
            .with(keywords.count("seed")?, SimulateOptions::seed)
            .with(keywords.count("samples")?, SimulateOptions::samples)
            .with(keywords.names("show")?, SimulateOptions::show);
        if keywords.flag("noise")? == Some(false) {
            options.noise_interval = None;
        }
        let settings = |key| -> PyResult<Settings> { keywords.get(key, "one or two numbers for each name") };
        let steps: Option<Vec<(String, f64, f64)>> = keywords.get("step", "a time and a value for each step")?;
        let random = settings("random")?;
        if steps.is_some() || random.is_some() {
            (options.steps, options.random) = Default::default();
        }
        for (name, time, value) in steps.unwrap_or_default() {
            options = options.step(name, time, value);
        }
        for (name, interval, lag) in random.unwrap_or_default() {
            options = options.random(name, interval, lag.unwrap_or(0.0));
        }
        for (name, gain, integral_time) in settings("tune")?.unwrap_or_default() {
            options = options.tune(name, gain, integral_time);
        }
        Ok(options)
    }
}
