//! The commands that take a linear model.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use selfopt::internal::cross_check;
use selfopt::internal::files::write_atomically;
use selfopt::ndarray::Array2;
use selfopt::{Curve, EvaluateOptions, Model, plant};

use crate::errors::raise;
use crate::keywords::{Keywords, With};
use crate::model::PyModel;
use crate::outcome::Outcome;
use crate::plants::Local;
use crate::runner::Runner;
use crate::watch::{Watch, watched};

#[pyfunction]
pub fn search(model: &PyModel, given: &Bound<'_, PyDict>) -> PyResult<Outcome> {
    let (model, keywords) = (&model.0, Keywords(given));
    let (options, runner) = (keywords.search_options()?, Runner::new(&keywords)?);
    let max_loss = keywords.number("max_loss")?;
    watched(given, |watch| match max_loss {
        Some(max_loss) => {
            let result = selfopt::meet_loss(model, max_loss, &options.monitor(watch.monitor.clone())).map_err(raise)?;
            Ok(Outcome::met_loss(model, result, max_loss))
        }
        None => Ok(Outcome::new(model, Arc::new(runner.search(model, options, watch)?))),
    })
}

/// Reads the keywords of a curve, and returns the work that they ask for.
fn curves<'a>(
    model: &'a Model,
    keywords: &Keywords<'_, '_>,
) -> PyResult<impl FnOnce(&Watch) -> PyResult<Arc<[Curve]>> + Send + use<'a>> {
    let (options, runner) = (keywords.search_options()?, Runner::new(keywords)?);
    let criteria = keywords.choices("criteria")?.unwrap_or_default();
    let sizes = keywords.span("sizes", model.nu()..=model.ny())?;
    Ok(move |watch: &Watch| runner.curves(model, sizes, &criteria, options, watch).map(Arc::from))
}

fn curve_outcome(model: &Arc<Model>, curves: Arc<[Curve]>) -> Outcome {
    let mut sizes: Vec<_> = curves.iter().flat_map(|curve| curve.sizes.clone()).collect();
    sizes.sort_by_key(|result| result.n);
    Outcome::new(model, curves.clone()).and_parts(model, sizes).and_picture(move || selfopt::curve_svg(&curves))
}

#[pyfunction]
pub fn curve(model: &PyModel, given: &Bound<'_, PyDict>) -> PyResult<Outcome> {
    let run = curves(&model.0, &Keywords(given))?;
    watched(given, |watch| Ok(curve_outcome(&model.0, run(watch)?)))
}

/// Returns the curves, with the report as their page. `local` is the plant behind `model`, if there is one.
#[pyfunction]
pub fn report(model: &PyModel, local: Option<&Local>, title: String, given: &Bound<'_, PyDict>) -> PyResult<Outcome> {
    let (run, options) = (curves(&model.0, &Keywords(given))?, Keywords(given).search_options()?);
    watched(given, |watch| {
        let curves = run(watch)?;
        let mut report = selfopt::report(&model.0, &curves, &options).title(title);
        if let Some(local) = local.filter(|_| !watch.monitor.is_interrupted()) {
            let mut scenarios = plant::report_options(local.0.plant()).stop(watch.stop.clone());
            scenarios.threads = options.threads;
            report = report.section(plant::validation_section(&local.0, &curves, &scenarios).map_err(raise)?);
        }
        let html = report.render();
        Ok(curve_outcome(&model.0, curves).and_page(html))
    })
}

/// Returns the LP file, and the loss for one unit of its objective.
#[pyfunction]
pub fn export(model: &PyModel, given: &Bound<'_, PyDict>) -> PyResult<(String, f64)> {
    let options = Keywords(given).search_options()?;
    watched(given, |watch| {
        let file = selfopt::export(&model.0, &options.monitor(watch.monitor.clone())).map_err(raise)?;
        file.warnings.iter().map(String::as_str).for_each(watch.warner());
        Ok((file.text, file.loss_per_objective))
    })
}

pub fn given_h(keywords: &Keywords<'_, '_>) -> PyResult<Option<Array2<f64>>> {
    Ok(keywords.get::<PyReadonlyArray2<'_, f64>>("H", "a matrix")?.map(|h| h.as_array().to_owned()))
}

#[pyfunction]
pub fn evaluate(model: &PyModel, subset: Vec<String>, given: &Bound<'_, PyDict>) -> PyResult<Outcome> {
    let keywords = Keywords(given);
    let options = EvaluateOptions::new()
        .with(keywords.choice("uncertainty")?, EvaluateOptions::uncertainty)
        .with(keywords.choice("combination")?, EvaluateOptions::combination)
        .with(given_h(&keywords)?, EvaluateOptions::h);
    let evaluation = given.py().detach(|| selfopt::evaluate(&model.0, &subset, &options)).map_err(raise)?;
    Ok(Outcome::new(&model.0, Arc::new(evaluation)))
}

#[pyfunction]
pub fn verify(model: &PyModel, given: &Bound<'_, PyDict>) -> PyResult<Outcome> {
    let options = Keywords(given).search_options()?;
    watched(given, |watch| {
        let check = cross_check(&model.0, &options.monitor(watch.monitor.clone())).map_err(raise)?;
        let parts = [check.verification.search.clone(), check.verification.enumeration.clone()];
        Ok(Outcome::new(&model.0, Arc::new(check)).and_parts(&model.0, parts))
    })
}

/// A failed write leaves the old file whole.
#[pyfunction]
pub fn write(py: Python<'_>, path: PathBuf, text: &str) -> PyResult<()> {
    py.detach(|| write_atomically(&path, text)).map_err(raise)
}
