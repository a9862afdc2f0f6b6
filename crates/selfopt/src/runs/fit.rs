//! `selfopt fit`.

use ndarray::{Array1, ArrayView2, s};
use selfopt_fit::{Curvature, Surface, Surfaces, fewest_runs, most_runs};
use selfopt_report::text::{number, percent, trimmed};

use super::advice::{Region, few, refusal};
use super::local::Local;
use super::sample::rounded;
use super::screen::Screened;
use super::variables::{Variable, Variables};
use super::{Fit, FitOptions, Optimum, OutputFit, Runs, RunsError, RunsErrorKind, Stability, resample};
use crate::{Criterion, Error};

/// Past this relative error an output is poorly fitted.
const POOR: f64 = 0.25;
/// Past this uncertainty of `Juu`, close subsets may change places.
const UNSURE: f64 = 0.1;

/// Fits a surface to each output of the usable runs, and builds the local model from their derivatives.
///
/// Nothing is repaired: runs that cannot give a sound model give an error that says which runs to add.
pub fn fit(runs: &Runs, options: &FitOptions) -> Result<Fit, Error> {
    let (mut table, variables) = Variables::find(runs, options)?;
    let mut usable = Screened::new(&mut table, &variables);
    let mut surfaces = surfaces_of(&usable, &variables)?;
    if usable.leave_out_outliers(&surfaces, &variables) {
        surfaces = surfaces_of(&usable, &variables)?;
    }
    let (factors, outputs) = usable.values.view().split_at(ndarray::Axis(1), variables.factors.len());
    let (mut notes, covered) = (table.notes, Region::of(factors, &variables));
    let mut region = covered.clone();
    region.centre = operating_point(&covered, factors, &mut notes)?;
    // The cost has to curve, whatever cross-validation makes of it.
    let fitted =
        outputs.columns().into_iter().enumerate().map(|(j, values)| surfaces.fit(values, if j == 0 { 2 } else { 1 }));
    let (fitted, probe): (Vec<Surface>, _) = (fitted.collect(), surfaces.probe(&region.centre.to_vec()));
    let local = Local { misfit: surfaces.misfit(&fitted[0], &probe), surfaces: fitted, probe, region };

    let curvature = local.curvature().map_err(|lines| refusal(RunsErrorKind::NoMinimum, lines, &usable.left_out))?;
    let model = local.model()?;
    let (juu_uncertainty, noise) = resample::cost_scatter(&local, &curvature, factors.nrows(), options.seed);
    let stability = resample::stability(&local, &model, factors.nrows(), options, &mut notes)?;
    let output = |(surface, Variable { name, .. }): (&Surface, &Variable)| OutputFit {
        name: name.clone(),
        degree: surface.degree,
        value: local.probe.derivatives(surface, None).value,
        error: surface.error,
        relative_error: if surface.spread > 0.0 { surface.error / surface.spread } else { 0.0 },
    };
    let mut outputs: Vec<OutputFit> = local.surfaces.iter().zip(&variables.outputs).map(output).collect();
    let mut fit = Fit {
        model,
        runs: table.places.len(),
        left_out: usable.left_out.clone(),
        at: variables
            .factors
            .iter()
            .map(|factor| factor.name.clone())
            .zip(local.region.centre.iter().copied())
            .collect(),
        cost: outputs.remove(0),
        outputs,
        optimum: optimum(&local, &covered, &curvature, noise, stability.as_ref()),
        juu_errors: local.juu_errors(),
        juu_uncertainty,
        stability,
        notes,
        warnings: Vec::from_iter(covered.correlation_warning(factors)),
    };
    fit.warnings.extend(warnings(&fit, &local));
    Ok(fit)
}

fn surfaces_of(usable: &Screened, variables: &Variables) -> Result<Surfaces, RunsError> {
    let factors = usable.values.slice(s![.., ..variables.factors.len()]);
    let ((runs, count), region) = (factors.dim(), Region::of(factors, variables));
    let (kind, lines) = if runs < fewest_runs(count) {
        (RunsErrorKind::TooFew, region.too_few(runs))
    } else if runs > most_runs(count) {
        let problem =
            format!("found {runs} runs; expected at most {} for {count} inputs and disturbances", most_runs(count));
        (RunsErrorKind::Table, vec![problem])
    } else {
        match Surfaces::new(factors, variables.inputs) {
            Ok(surfaces) => return Ok(surfaces),
            Err(gap) => (RunsErrorKind::Undetermined, region.undetermined(&gap, factors)),
        }
    };
    Err(refusal(kind, lines, &usable.left_out))
}

/// What is not given comes from a run at the middle of the others, or else from that middle itself.
fn operating_point(
    covered: &Region<'_>,
    factors: ArrayView2<'_, f64>,
    notes: &mut Vec<String>,
) -> Result<Array1<f64>, RunsError> {
    let Region { variables, centre, reach, .. } = covered;
    let distance = |run: &Array1<f64>| ((run - centre) / reach).fold(0.0, |most, place| place.abs().max(most));
    let runs = || factors.rows().into_iter().map(|run| run.to_owned());
    // A plan starts at the operating point, and the loss of a run at its edge moves the middle a little.
    let first = runs().next().filter(|run| distance(run) < 0.15);
    let nearest = || runs().min_by(|a, b| distance(a).total_cmp(&distance(b))).filter(|run| distance(run) < 0.05);
    let mut point = first.or_else(nearest).unwrap_or_else(|| centre.clone());
    let mut assumed = Vec::new();
    for (i, (given, Variable { name, .. })) in variables.at.iter().zip(&variables.factors).enumerate() {
        match *given {
            Some(value) if (value - centre[i]).abs() <= 1.05 * reach[i] => point[i] = value,
            Some(value) => {
                let [low, high] = [centre[i] - reach[i], centre[i] + reach[i]].map(|end| trimmed(end, 7));
                let problem = format!("{name} = {value} lies outside the runs, which go from {low} to {high}");
                return Err(RunsError::option(
                    "at",
                    format!("{problem}; expected a point among them, or runs around it"),
                ));
            }
            None => assumed.push(format!("{name}={}", trimmed(point[i], 7))),
        }
    }
    notes.extend(
        (!assumed.is_empty())
            .then(|| format!("the operating point was taken from the middle of the runs: {}", few(assumed))),
    );
    Ok(point)
}

/// `noise` is the saving that the runs' scatter could feign.
fn optimum(
    local: &Local<'_>,
    covered: &Region<'_>,
    curvature: &Curvature,
    noise: f64,
    best: Option<&Stability>,
) -> Optimum {
    let (step, saving) = curvature.newton_step(local.slope(None).view());
    let inputs = s![..step.len()];
    let (reach, there) = (covered.reach.slice(inputs), &local.region.centre.slice(inputs) + &step);
    let is_near = (&step / &reach).iter().all(|place| place.abs() <= 0.1);
    let loss =
        best.filter(|best| matches!(best.criterion, Criterion::Average | Criterion::Worst)).map(|best| best.score);
    let places = (&there - &covered.centre.slice(inputs)) / reach;
    let is_within_runs = places.iter().all(|place| place.abs() <= 1.0);
    let is_negligible = loss.is_some_and(|loss| saving <= 1e-3 * loss);
    Optimum {
        is_optimum: saving <= noise || is_near || is_negligible,
        inputs: covered.variables.factors.iter().map(|factor| factor.name.clone()).zip(there).collect(),
        saving,
        is_within_runs,
    }
}

fn warnings(fit: &Fit, local: &Local<'_>) -> Vec<String> {
    let mut warnings = Vec::new();
    if !fit.optimum.is_optimum {
        let mut there = local.region.clone();
        there.centre.iter_mut().zip(&fit.optimum.inputs).for_each(|(centre, (_, value))| *centre = *value);
        let value = |((name, value), reach): (&(String, f64), &f64)| {
            format!("{name}={}", trimmed(rounded(*value, reach / 500.0), 15))
        };
        let point = fit.optimum.inputs.iter().zip(&there.reach).map(value).collect::<Vec<_>>().join(",");
        let advice = match fit.optimum.is_within_runs {
            true => format!("Fit again at {point}"),
            false => format!(
                "Its optimum lies outside the runs, so optimise the plant again, or add runs there:\n{}",
                there.usual_command()
            ),
        };
        let saving = number(fit.optimum.saving);
        warnings.push(format!(
            "the point is not an optimum: the fitted cost can fall by {saving}, which no loss includes. {advice}"
        ));
    }
    if fit.juu_uncertainty > UNSURE {
        warnings.push(format!(
            "Juu is uncertain by {}, and so are the losses. {}",
            percent(fit.juu_uncertainty),
            local.sharper_runs(3.0)
        ));
    }
    let poor: Vec<String> =
        fit.outputs.iter().filter(|output| output.relative_error > POOR).map(|output| output.name.clone()).collect();
    if !poor.is_empty() {
        let cause = "Such an output is mostly noise, has a kink, or depends on something that is not among the inputs and disturbances";
        warnings.push(format!("the gains of {} are unsure, since the fit is poor. {cause}", few(poor)));
    }
    warnings
}
