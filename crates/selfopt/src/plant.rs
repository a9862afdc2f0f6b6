//! Nonlinear plants: from equations to a validated control structure.
//!
//! ```
//! use selfopt::plant::{self, LinearizeOptions, Plant, ValidateOptions};
//!
//! // Or plant::load("evaporator.toml")
//! let plant = Plant::parse(
//!     r#"
//!     cost = "exp(u - d) - u"
//!     inputs.u = 0
//!     disturbances.d = { nominal = 1, range = 0.5 }
//!     measurements = { u = 0.1, "u - 0.9*d" = 0.1 }
//!     "#,
//! )?;
//! let local = plant.linearize(&LinearizeOptions::default())?;
//! let search = selfopt::SearchOptions::new().n(1).top(2);
//! let ranking = plant::rank(&local, &search, &ValidateOptions::default().monte_carlo(100))?;
//! assert_eq!(ranking.results[0].selection.measurements, ["u - 0.9*d"]);
//! # Ok::<(), selfopt::Error>(())
//! ```
//!
//! [`design`] chooses and tunes a structure for the whole range of the disturbances.
//! [`Linearization::validate`] and [`Linearization::simulate`] try one [`Structure`]. Their results
//! print through [`Render`](crate::Render), with the linearization's model.

mod design;
mod design_file;
mod design_options;
mod examples;
mod rows;

use std::path::Path;

use selfopt_files::read_text;
pub use selfopt_plant::{
    ActiveConstraint, BackOff, Cascade, Excursion, Instability, Linearization, LinearizeOptions, LoopTuning, Outcome,
    Plant, PlantError, PlantErrorKind, RandomDisturbance, Scenario, Series, SeriesKind, SimulateOptions, Simulation,
    Step, Structure, ValidateOptions, Validation, Violation, is_plant,
};
pub use selfopt_report::plant::{Candidate, Design, Ranked, Ranking, simulation_svg};

pub use self::design::design;
pub use self::design_file::{SavedDesign, load_design};
pub use self::design_options::{DesignOptions, DesignProgress};
pub use self::examples::Example;
use crate::{Combination, Curve, Error, EvaluateOptions, LoadOptions, SearchOptions, SearchResult, Section};

/// Reads a plant file.
pub fn load(path: impl AsRef<Path>) -> Result<Plant, Error> {
    load_with(path, &[], &LoadOptions::new())
}

/// [`load`], with other `values` for some parameters or nominal disturbances, a code page or a receiver of notes.
pub fn load_with(path: impl AsRef<Path>, values: &[(&str, f64)], options: &LoadOptions) -> Result<Plant, Error> {
    let path = path.as_ref();
    Ok(Plant::parse_file(path, &read_text(path, options)?, values)?)
}

/// Whether `path` is a readable file that holds a plant rather than a model.
pub fn is_plant_file(path: impl AsRef<Path>, options: &LoadOptions) -> bool {
    // The notes are left to whatever then loads the file.
    path.as_ref().is_file() && read_text(path, &options.clone().on_note(|_| {})).is_ok_and(|text| is_plant(&text))
}

/// The named measurements, combined by the given method.
pub fn structure(
    local: &Linearization,
    subset: &[impl AsRef<str>],
    combination: Combination,
) -> Result<Structure, Error> {
    let evaluation = crate::evaluate(&local.model, subset, &EvaluateOptions::new().combination(combination))?;
    Ok(Structure::from(&evaluation.selection))
}

/// Searches the local model, and ranks the winners by their losses on the plant itself. Inputs rest at their
/// stops unless the options' `saturate` is false.
pub fn rank(local: &Linearization, search: &SearchOptions, options: &ValidateOptions) -> Result<Ranking, Error> {
    rerank(local, crate::search(&local.model, search)?, options)
}

/// [`rank`], for a search of the local model that has been made already.
pub fn rerank(local: &Linearization, found: SearchResult, options: &ValidateOptions) -> Result<Ranking, Error> {
    Ok(rerank_all(local, vec![found], options)?.remove(0))
}

/// In one validation, so that each scenario is optimised once.
fn rerank_all(
    local: &Linearization,
    searches: Vec<SearchResult>,
    options: &ValidateOptions,
) -> Result<Vec<Ranking>, Error> {
    let structures: Vec<Structure> = searches.iter().flat_map(|found| &found.results).map(Structure::from).collect();
    let options = options.clone().saturate(options.saturate.unwrap_or(true));
    let mut validations = local.validate_all(&structures, &options)?.into_iter();
    let ranking = |found: SearchResult| {
        let own = validations.by_ref().take(found.results.len()).collect();
        Ranking::new(found, own)
    };
    Ok(searches.into_iter().map(ranking).collect())
}

/// The scenarios that `selfopt report` validates a plant on: 500 draws, under the cascades of the plant's loops.
pub fn report_options(plant: &Plant) -> ValidateOptions {
    ValidateOptions::default().monte_carlo(500).cascades(plant.cascades())
}

/// The validation, for [`HtmlReport::section`](crate::HtmlReport::section). It covers the best three
/// subsets of the ten smallest sizes and of the [recommended](crate::recommended_size) one, by average loss or else
/// from the first of `curves`. They must come from `local`'s model.
pub fn validation_section(
    local: &Linearization,
    curves: &[Curve],
    options: &ValidateOptions,
) -> Result<Section, Error> {
    Ok(validation_section_and_rankings(local, curves, options)?.0)
}

/// [`validation_section`], and what it shows.
pub(crate) fn validation_section_and_rankings(
    local: &Linearization,
    curves: &[Curve],
    options: &ValidateOptions,
) -> Result<(Section, Vec<Ranking>), Error> {
    const SIZES: usize = 10;
    const SUBSETS: usize = 3;
    let curve = selfopt_report::deciding_curve(curves);
    let sizes = || curve.into_iter().flat_map(|curve| &curve.sizes).filter(|found| found.best().is_some());
    let recommended = crate::recommended_size(&local.model, curves);
    let later = sizes().skip(SIZES).filter(|found| Some(found.n) == recommended);
    let mut searches: Vec<SearchResult> = sizes().take(SIZES).chain(later).cloned().collect();
    searches.iter_mut().for_each(|found| found.results.truncate(SUBSETS));
    let rankings = rerank_all(local, searches, options)?;
    let section = selfopt_report::plant::validation_section(local, &rankings, options);
    let section = match sizes().nth(SIZES) {
        Some(next) => section.paragraph(format!("For sizes from {0} up, run selfopt validate -n {0}.", next.n)),
        None => section,
    };
    Ok((section, rankings))
}
