//! A simulator's optimum, and the quadratics that stand in for its outputs there.

use ndarray::aview1;

use super::differences::Expansion;
use super::landscape::Probed;
use super::noise::Noise;
use super::runs::Runs;
use super::steady::with_own_limits;
use super::steps::Steps;
use super::{Ask, Simulator, gains};
use crate::definition::Definition;
use crate::linearize::{self, Minimum};
use crate::steady::{self, Optimum};
use crate::{PlantError, PlantErrorKind, wording};

/// How many other starts to try before a verdict. A sound optimum is not doubted, since runs are dear.
const RESTARTS: usize = 5;

/// The shares by which the Hessians may differ between steps: without a warning, and at all.
const DOUBT: [f64; 2] = [0.005, 0.5];

pub(super) struct Found {
    /// The run where the search ended.
    pub optimum: Optimum,
    pub noise: Noise,
    pub steps: Steps,
    pub expansion: Expansion,
    /// The plant with those quadratics for its outputs, and its derivatives there.
    pub stand_in: Definition,
    pub minimum: Minimum,
    pub warnings: Vec<String>,
}

pub(super) struct Finder<'a> {
    pub simulator: &'a Simulator,
    pub runs: Runs<'a>,
}

impl Finder<'_> {
    pub fn best(&self) -> Result<Found, PlantError> {
        let (plant, mut verdict, mut corner) = (self.runs.plant, None, f64::INFINITY);
        for k in 0..=RESTARTS {
            let start =
                k.checked_sub(1).map_or_else(|| plant.start(), |k| steady::other_start(plant, &plant.start(), k));
            let error = match self.search(&start) {
                // A corner is a true optimum, with nothing to select.
                Ok((optimum, ..)) if optimum.cost >= corner => continue,
                Ok((optimum, noise, steps)) => match (optimum.cost, self.examine(optimum, noise, steps)) {
                    (_, Ok(mut found)) => {
                        let other =
                            "the start values lead to no sound optimum, or a worse one, so this one comes from others";
                        found.warnings.extend((k > 0).then(|| other.to_owned()));
                        return Ok(found);
                    }
                    (cost, Err(error)) if error.kind() == PlantErrorKind::NoFreedom => {
                        (corner, verdict) = (cost, None);
                        error
                    }
                    (_, Err(error)) => error,
                },
                Err(error) => error,
            };
            verdict.get_or_insert(error);
        }
        Err(verdict.expect("each start gives an optimum or an error"))
    }

    fn too_many_failures(&self, point: &[f64]) -> PlantError {
        let problem = format!("too many runs fail at or around {}", self.runs.plant.inputs_at(point));
        PlantError::new(PlantErrorKind::NoConvergence, problem)
    }

    fn descend(
        &self,
        landscape: &mut Probed<'_>,
        point: Vec<f64>,
        active: Vec<(usize, f64)>,
    ) -> Result<Optimum, PlantError> {
        steady::descend(landscape, point, active, 0).map_err(|failure| linearize::explain(self.runs.plant, &failure))
    }

    fn search(&self, start: &[f64]) -> Result<(Optimum, Noise, Steps), PlantError> {
        let (runs, centre) = (self.runs, self.runs.arguments(start));
        let noise = Noise::measure(runs, &centre, &self.runs.uses()[0]).zip(runs.one(Ask::Outputs, &centre));
        let (noise, outputs) = noise.ok_or_else(|| self.too_many_failures(start))?;
        self.check_jacobian(&centre, &noise)?;
        let point = runs.point(&centre, outputs.view());
        let mut landscape = Probed::new(runs, &noise, Steps::first(runs, &noise, &point));
        landscape.adapts = true;
        let optimum = self.descend(&mut landscape, point, Vec::new())?;
        let (steps, [economic, measured]) = (landscape.steps, self.runs.uses());
        let matter: Vec<bool> =
            economic.iter().zip(measured).map(|(economic, measured)| *economic || measured).collect();
        let noise = Noise::measure(runs, &runs.arguments(&optimum.point), &matter).unwrap_or(noise);
        Ok((optimum, noise, steps))
    }

    /// A wrong derivative would give a wrong answer without any other sign.
    fn check_jacobian(&self, centre: &[f64], noise: &Noise) -> Result<(), PlantError> {
        let (runs, [economic, measured]) = (self.runs, self.runs.uses());
        let middle = (&noise.direction * 5e-4 + aview1(centre)).to_vec();
        let Some(slopes) = runs.function.has_jacobian().then(|| runs.jacobian(&middle)).flatten() else {
            return Ok(());
        };
        for (k, output) in runs.plant.variables[runs.outputs()].iter().enumerate() {
            let terms = &slopes.column(k) * &noise.direction;
            let allowed = 0.01 * terms.mapv(f64::abs).sum() + 3e4 * noise.deviations[k];
            if (economic[k] || measured[k]) && (terms.sum() - noise.slopes[k]).abs() > allowed {
                let [given, run] = [terms.sum(), noise.slopes[k]].map(wording::number);
                let problem = format!(
                    "along a line from the start, it gives {} a slope of {given}, and the runs {run}",
                    output.name
                );
                return Err(PlantError::option("jacobian", problem));
            }
        }
        Ok(())
    }

    pub fn expand(&self, optimum: &Optimum, steps: &Steps) -> Result<Expansion, PlantError> {
        let expansion = steps.around(self.runs, &optimum.point, |stencil| stencil.expansion());
        expansion.ok_or_else(|| self.too_many_failures(&optimum.point))
    }

    /// As the plant with quadratics has it.
    pub fn stand_in(&self, optimum: &Optimum) -> Optimum {
        let mut own = with_own_limits(optimum.clone(), self.runs.plant);
        own.point.iter_mut().for_each(|value| *value = super::noise::or_zero(*value));
        own
    }

    fn examine(&self, mut optimum: Optimum, noise: Noise, steps: Steps) -> Result<Found, PlantError> {
        let (factor, doubt) = self.best_stretch(&optimum, &steps)?;
        let steps = steps.stretched(factor);
        // Two lengths can agree by chance, but long steps are never exact.
        let doubt = if self.runs.function.has_jacobian() { doubt } else { doubt.max(4.0 * steps.longest().powi(2)) };
        if factor != 1.0 {
            let mut landscape = Probed::new(self.runs, &noise, steps.clone());
            optimum = self.descend(&mut landscape, optimum.point.clone(), optimum.active.clone()).unwrap_or(optimum);
        }
        let mut expansion = self.expand(&optimum, &steps)?;
        let mut warnings = Vec::from_iter(gains::widen(self.runs, &optimum.point, &noise, &steps, &mut expansion));
        let stand_in = self.simulator.stand_in(&expansion)?;
        let minimum = Minimum::new(&stand_in, self.stand_in(&optimum), None)?;
        let cause = "the cost is too flat for the outputs' noise, or has a corner; give more digits, or tighten the \
                     simulator's tolerances";
        if doubt > DOUBT[1] {
            let place = self.runs.plant.inputs_at(&optimum.point);
            let problem = format!("no strict minimum: at {place} no difference step gives a steady Juu: {cause}");
            return Err(PlantError::new(PlantErrorKind::NotAMinimum, problem));
        }
        let percent = (100.0 * doubt).ceil();
        warnings.extend(
            (doubt > DOUBT[0])
                .then(|| format!("Juu and Jud are uncertain by about {percent}%, and the losses by more: {cause}")),
        );
        Ok(Found { optimum, noise, steps, expansion, stand_in, minimum, warnings })
    }
}
