//! What is held constant with the free inputs.

use ndarray::{Array2, ArrayBase, Data, Ix2};
use selfopt_loss::Selection;

use crate::graph::{Graph, Node, Sweep};
use crate::numerics::inverse;
use crate::{Linearization, PlantError, wording};

/// A control structure: the variables `c1`, `c2`, ... that are held at their nominal values.
#[derive(Debug, Clone, PartialEq)]
pub struct Structure(Option<(Vec<String>, Array2<f64>)>);

impl Structure {
    /// `c = H y`, with a row of `h` for each free input and a column for each of `measurements`.
    /// A measured disturbance among them gives feedforward.
    pub fn combination(
        measurements: impl IntoIterator<Item = impl Into<String>>,
        h: ArrayBase<impl Data<Elem = f64>, Ix2>,
    ) -> Self {
        Self(Some((measurements.into_iter().map(Into::into).collect(), h.into_owned())))
    }

    /// Single measurements, one for each free input.
    pub fn measurements(measurements: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names: Vec<String> = measurements.into_iter().map(Into::into).collect();
        let h = Array2::eye(names.len());
        Self(Some((names, h)))
    }

    /// The reduced gradient of the cost, held at zero. It needs every state and disturbance, and loses
    /// nothing while the same constraints are active.
    pub fn gradient() -> Self {
        Self(None)
    }

    /// The measurements and `H`; `None` for the gradient.
    pub fn parts(&self) -> Option<(&[String], ndarray::ArrayView2<'_, f64>)> {
        self.0.as_ref().map(|(names, h)| (&names[..], h.view()))
    }
}

impl From<&Selection> for Structure {
    fn from(selection: &Selection) -> Self {
        Self::combination(&selection.measurements, selection.h.view())
    }
}

/// A candidate measurement that a structure uses.
pub(crate) struct Reading {
    pub name: String,
    /// Its position in the model.
    pub candidate: usize,
    pub node: Node,
    pub nominal: f64,
    pub error: f64,
}

/// A structure, checked against a plant.
pub(crate) struct Resolved {
    /// Empty for the gradient.
    pub readings: Vec<Reading>,
    /// With no columns for the gradient.
    pub h: Array2<f64>,
    /// How the controlled variables move with the free inputs: `H Gy`.
    pub gain: Array2<f64>,
    /// How the free inputs have to move for one unit of each controlled variable: `(H Gy)^-1`.
    pub inverse_gain: Array2<f64>,
    /// How the controlled variables' optimal values move with the disturbances: `H F`.
    pub drift: Array2<f64>,
}

impl Resolved {
    pub fn new(local: &Linearization, structure: &Structure) -> Result<Self, PlantError> {
        let (model, plant) = (&local.model, &*local.nominal.plant.0);
        let no_columns = Array2::zeros((model.nu(), 0));
        let (names, h) = structure.parts().unwrap_or((&[], no_columns.view()));
        model.indices(names)?;
        if h.dim() != (model.nu(), names.len()) || !h.iter().all(|entry| entry.is_finite()) {
            let problem = format!(
                "expected {} x {} finite numbers (a row for each free input, a column for each measurement), found {} x {}",
                model.nu(),
                names.len(),
                h.nrows(),
                h.ncols()
            );
            return Err(PlantError::option("H", problem));
        }
        let (mut sweep, errors) = (Sweep::new(&plant.graph), model.errors());
        sweep.evaluate(&local.nominal.optimum.point);
        let mut readings = Vec::new();
        for name in names {
            let candidate = model.indices(&[name])?[0];
            let node = match model.measured_disturbance(candidate) {
                Some(disturbance) => plant.graph.variable(plant.variables.len() + disturbance),
                None => plant.measurements[candidate].reading.node,
            };
            readings.push(Reading {
                name: name.clone(),
                candidate,
                node,
                nominal: sweep.value(node),
                error: errors[candidate],
            });
        }
        let rows: Vec<usize> = readings.iter().map(|reading| reading.candidate).collect();
        let [gain, drift] = [model.gy(), model.f()].map(|matrix| h.dot(&matrix.select(ndarray::Axis(0), &rows)));
        let gain = if structure.0.is_some() { gain } else { local.nominal.juu.clone() };
        let inverse_gain = inverse(&gain).ok_or_else(|| {
            PlantError::option("subset", format!("holding {} does not fix every free input", wording::list(names)))
        })?;
        Ok(Self { readings, h: h.to_owned(), gain, inverse_gain, drift })
    }

    pub fn is_gradient(&self) -> bool {
        self.readings.is_empty()
    }

    /// Adds `H (y - nominal y)` to `graph`, where `y` has a node for each reading.
    pub fn deviations(&self, graph: &mut Graph, y: &[Node]) -> Vec<Node> {
        let moved: Vec<Node> =
            self.readings.iter().zip(y).map(|(r, node)| graph.linear(-r.nominal, [(1.0, *node)])).collect();
        self.h.rows().into_iter().map(|row| graph.linear(0.0, row.iter().copied().zip(moved.iter().copied()))).collect()
    }
}
