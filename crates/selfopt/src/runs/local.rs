//! The local model that the surfaces give at the operating point, and what its `Juu` says of that point.

use ndarray::{Array1, Array2, ArrayView2, s};
use selfopt_fit::{Curvature, Probe, Surface};
use selfopt_report::text::trimmed;

use super::advice::Region;
use super::variables::{Variable, Variables};
use super::{Magnitude, RunsError};
use crate::{Error, Model, ModelData, ModelError};

/// A curvature counts as measured if it is this many standard errors from zero.
const CLEARLY_POSITIVE: f64 = 2.0;
/// The least of several noisy curvatures is biased downwards, so more is asked of it.
const CLEARLY_NEGATIVE: f64 = 3.5;

pub(super) struct Local<'a> {
    /// The runs' reach, around the operating point.
    pub region: Region<'a>,
    pub probe: Probe,
    /// The cost's, and then the measurements'.
    pub surfaces: Vec<Surface>,
    /// What a finer surface would add to the cost's second derivatives.
    pub misfit: Array2<f64>,
}

/// What a resample adds to the fit.
pub(super) struct Resample {
    /// For each run's residuals.
    pub signs: Array1<f64>,
    /// So many times the misfit.
    pub misfit: f64,
}

fn names(variables: &[Variable]) -> impl Iterator<Item = &str> {
    variables.iter().map(|variable| &*variable.name)
}

impl Local<'_> {
    fn variables(&self) -> &Variables {
        self.region.variables
    }

    fn hessian(&self, resample: Option<&Resample>) -> Array2<f64> {
        let hessian = self.probe.hessian(&self.surfaces[0], resample.map(|resample| &resample.signs));
        resample.iter().fold(hessian, |hessian, resample| hessian + resample.misfit * &self.misfit)
    }

    /// Of the fit itself, or of a resample.
    pub fn juu(&self, resample: Option<&Resample>) -> Array2<f64> {
        self.hessian(resample).slice_move(s![.., ..self.variables().inputs])
    }

    /// The cost's gradient in the inputs.
    pub fn slope(&self, signs: Option<&Array1<f64>>) -> Array1<f64> {
        self.probe.derivatives(&self.surfaces[0], signs).gradient.slice_move(s![..self.variables().inputs])
    }

    pub fn model(&self) -> Result<Model, Error> {
        let Variables { factors, inputs, outputs, wd, wn, units, .. } = self.variables();
        let nominal_d = self.region.centre.slice(s![*inputs..]).to_owned();
        let value = |surface| self.probe.derivatives(surface, None).value;
        let nominal_y: Array1<f64> = self.surfaces[1..].iter().map(value).collect();
        let spreads = self.surfaces[1..].iter().map(|surface| surface.spread);
        let data = Model::builder()
            .inputs(names(&factors[..*inputs]))
            .disturbances(names(&factors[*inputs..]))
            .measurements(names(&outputs[1..]))
            .wd(sizes("wd", &factors[*inputs..], wd, &nominal_d, self.region.reach.iter().copied().skip(*inputs))?)
            .wn(sizes("wn", &outputs[1..], wn, &nominal_y, spreads)?)
            .nominal_y(nominal_y)
            .nominal_d(nominal_d);
        let [gy, gyd, juu, jud] = self.matrices(None);
        let data = units.iter().fold(data, |data, (name, unit)| data.unit(name, unit));
        Ok(data.gy(gy).gyd(gyd).juu(juu).jud(jud).build()?)
    }

    /// The fitted `model`, with the derivatives of a resample.
    pub fn resampled(&self, model: &Model, resample: &Resample) -> Result<Model, ModelError> {
        let mut data: ModelData = model.data().clone();
        [data.gy, data.gyd, data.juu, data.jud] = self.matrices(Some(resample)).map(Some);
        Model::new(data)
    }

    fn matrices(&self, resample: Option<&Resample>) -> [Array2<f64>; 4] {
        let signs = resample.map(|resample| &resample.signs);
        let Variables { factors, inputs, outputs, .. } = self.variables();
        let mut gains = Array2::zeros((outputs.len() - 1, factors.len()));
        for ((mut row, surface), output) in gains.rows_mut().into_iter().zip(&self.surfaces[1..]).zip(&outputs[1..]) {
            match factors.iter().position(|factor| factor.column == output.column) {
                Some(itself) => row[itself] = 1.0,
                None => row.assign(&self.probe.derivatives(surface, signs).gradient),
            }
        }
        let hessian = self.hessian(resample);
        let parts = [
            gains.slice(s![.., ..*inputs]),
            gains.slice(s![.., *inputs..]),
            hessian.slice(s![.., ..*inputs]),
            hessian.slice(s![.., *inputs..]),
        ];
        parts.map(|part: ArrayView2<'_, f64>| part.to_owned())
    }

    pub fn juu_errors(&self) -> Array2<f64> {
        let inputs = self.variables().inputs;
        let unit = |i: usize| (0..inputs).map(|j| f64::from(i == j)).collect::<Vec<_>>();
        Array2::from_shape_fn((inputs, inputs), |(i, j)| {
            self.probe.curvature_error(&self.surfaces[0], &unit(i), &unit(j)).hypot(self.misfit[[i, j]])
        })
    }

    /// The cost's curvature if it is clearly that of a minimum, and otherwise the lines of a diagnosis.
    pub fn curvature(&self) -> Result<Curvature, Vec<String>> {
        let inputs = self.variables().inputs;
        let curvature =
            Curvature::of(self.juu(None).view(), self.region.reach.slice(s![..inputs])).ok_or_else(|| {
                vec!["the cost's second derivatives overflow; expected the runs in other units".to_owned()]
            })?;
        let error = |k: usize| {
            let direction = curvature.directions.column(k).to_vec();
            self.probe.curvature_error(&self.surfaces[0], &direction, &direction)
        };
        let is_negative = |k: &usize| curvature.values[*k] < -CLEARLY_NEGATIVE * error(*k);
        let is_unsure = |k: &usize| curvature.values[*k] <= CLEARLY_POSITIVE * error(*k);
        let Some(k) = (0..inputs).find(is_negative).or_else(|| (0..inputs).find(is_unsure)) else {
            return Ok(curvature);
        };
        let movement = self.region.movement(curvature.directions.column(k));
        // Half the curvature is what it adds to the cost at the edge of the runs.
        let [effect, doubt] = [curvature.values[k], error(k)].map(|value| trimmed(value / 2.0, 2));
        let state = if curvature.values[0] > 0.0 { "Juu may be indefinite" } else { "Juu is indefinite" };
        let finding = format!("as {movement}, curvature adds {effect} to the cost, with a standard error of {doubt}");
        let mut lines = Vec::new();
        if is_negative(&k) {
            lines.push(format!("{state}, so the point is no minimum: {finding}"));
            if (0..inputs).all(|k| is_negative(&k)) {
                lines.push(
                    "It curves downwards in every direction. If it is a profit, give its negative as the cost."
                        .to_owned(),
                );
            }
            lines.push(
                "Otherwise the optimum lies further off, or on a constraint. Optimise the plant, hold each active constraint, and add runs around that point. To look further afield:"
                    .to_owned(),
            );
            lines.push(self.region.scaled(inputs, 3.0).usual_command());
        } else {
            lines.push(format!("{state}: {finding}, so the runs cannot tell a minimum from a saddle"));
            lines.push(self.sharper_runs(if curvature.values[k] > error(k) { 5.0 } else { 10.0 }));
        }
        lines.extend(self.downhill());
        Err(lines.iter().flat_map(|text| text.lines()).map(str::to_owned).collect())
    }

    /// Runs that would fix `Juu` better. Noise calls for a range that is so many times as wide, and a misfit for a
    /// narrower one.
    pub fn sharper_runs(&self, widening: f64) -> String {
        let measured = self.surfaces[1..].iter();
        let curves = |surface: &&Surface| {
            surface.plane_error > 0.05 * surface.spread && surface.error < 0.5 * surface.plane_error
        };
        let is_misfit = self.surfaces[0].degree > 2 || 3 * measured.filter(curves).count() >= self.surfaces.len() - 1;
        if is_misfit && self.surfaces[0].error > 1e-3 * self.surfaces[0].spread {
            let command = self.region.scaled(usize::MAX, 0.4).usual_command();
            return format!(
                "The plant is too nonlinear over these ranges. Fit runs from narrower ones in their place:\n{command}"
            );
        }
        let command = self.region.scaled(self.variables().inputs, widening).usual_command();
        format!(
            "Add runs with the inputs further from the point, or converge the simulator more tightly and keep more digits:\n{command}"
        )
    }

    /// A cost that slopes but does not curve has its optimum on a constraint.
    fn downhill(&self) -> Option<String> {
        let slope = self.slope(None);
        let is_clear = |i: &usize| slope[*i].abs() > 5.0 * self.probe.slope_error(&self.surfaces[0], *i);
        let words = |i: usize| {
            format!("{} {}", self.variables().factors[i].name, if slope[i] < 0.0 { "rises" } else { "falls" })
        };
        let ways: Vec<String> = (0..slope.len()).filter(is_clear).map(words).collect();
        (!ways.is_empty()).then(|| {
            let advice = "If an input belongs on a constraint, hold it there and leave it out of the inputs.";
            format!("The cost still falls as {}. {advice}", ways.join(" and as "))
        })
    }
}

/// In the plant's units. A share of a value that is 0 beside its `spread` would make a perfect sensor.
fn sizes(
    key: &str,
    variables: &[Variable],
    sizes: &[Magnitude],
    nominal: &Array1<f64>,
    spreads: impl Iterator<Item = f64>,
) -> Result<Array1<f64>, RunsError> {
    let size = |(i, spread): (usize, f64)| match sizes[i] {
        Magnitude::Share(share) if share > 0.0 && nominal[i].abs() <= 1e-3 * spread => {
            let problem = format!("{} is 0 at the point, so a percentage of it is too", variables[i].name);
            Err(RunsError::option(key, format!("{problem}; expected a size in its own units")))
        }
        size => Ok(size.of(nominal[i])),
    };
    spreads.enumerate().map(size).collect()
}
