//! The information form that the search's bounds work on: one row `a_i` for each candidate, such that
//! `X(S) = K' (diag(0, I) + sum of a_i a_i' over S)^-1 K`, with `K = [I; 0]`.
//!
//! With many correlated errors the rows leave part of the covariance out, which can only lower `X`.

use std::sync::{Arc, OnceLock};

use super::basis::Prepared;
use super::correlation::Split;
use super::signals::{Kind, Signals, overflow};
use crate::candidates::Candidates;
use crate::{ModelError, dense};

/// The rows of a model for one criterion.
#[derive(Debug, Clone)]
pub struct Information {
    pub(crate) signals: Arc<Signals>,
    /// The gains are multiplied by this power of two.
    pub(super) scale: f64,
    keeps_every_source: bool,
    /// Only a search needs it, and with many correlated errors it takes a second.
    split: Arc<OnceLock<Split>>,
    pub(super) prepared: Arc<Prepared>,
}

impl Information {
    pub(crate) fn new(signals: Signals) -> Result<Self, ModelError> {
        let scale = signals.typical_scale();
        let (split, prepared) = Default::default();
        let information = Self { signals: Arc::new(signals), scale, keeps_every_source: false, split, prepared };
        if information.unit().is_normal() { Ok(information) } else { Err(overflow()) }
    }

    /// The same information with rows that leave out no correlation, however long that makes them.
    pub fn complete(&self) -> Self {
        Self { keeps_every_source: true, split: Arc::default(), prepared: Arc::default(), ..self.clone() }
    }

    /// The same plant under disturbances that are `factor` times as large, in the same units.
    pub(crate) fn with_disturbances_times(&self, factor: f64) -> Result<Self, ModelError> {
        let mut model = Candidates::clone(&self.signals.model);
        model.wd *= factor;
        let signals = Arc::new(Signals::new(Arc::new(model), self.signals.kind)?);
        Ok(Self { signals, prepared: Arc::default(), ..self.clone() })
    }

    /// The number of candidates.
    pub fn ny(&self) -> usize {
        self.signals.model.gy.nrows()
    }

    /// The number of inputs: the columns that `K` picks.
    pub fn nu(&self) -> usize {
        self.signals.nu()
    }

    /// The length of a row: the inputs, the disturbances and any shared sources of error.
    pub fn width(&self) -> usize {
        self.nu() + self.signals.nd() + self.split().shared.ncols()
    }

    /// How many inputs these sensors can tell apart, exactly.
    pub fn gain_rank(&self, sensors: &[usize]) -> usize {
        if sensors.is_empty() { 0 } else { self.signals.model.gain_rank(sensors) }
    }

    /// The inputs that move a sensor at all.
    pub fn inputs_seen(&self, sensor: usize) -> impl Iterator<Item = usize> {
        (0..self.nu()).filter(move |&input| self.signals.model.gy[[sensor, input]] != 0.0)
    }

    /// Writes `a_i` times the sensor's own error, and returns that error, both scaled to a joint length of 1.
    pub fn unit_row(&self, sensor: usize, row: &mut [f64]) -> f64 {
        let ((gains, effects), split) = (self.signals.row(sensor), self.split());
        let sources = effects[..self.signals.nd()].iter().chain(split.shared.row(sensor)).copied();
        row.iter_mut().zip(gains.iter().map(|gain| gain * self.scale).chain(sources)).for_each(|(cell, x)| *cell = x);
        let error = if self.signals.kind == Kind::Msv { self.signals.span(sensor) } else { split.independent[sensor] };
        let length = dense::length(&*row).hypot(error);
        if length == 0.0 {
            return 1.0;
        }
        row.iter_mut().for_each(|cell| *cell /= length);
        error / length
    }

    /// The numbers that the model gives for a sensor, or `None` if its error is tied to another's. Sensors
    /// with the same numbers are interchangeable in every subset, and so are those that differ only in sign.
    pub fn given_numbers(&self, sensor: usize) -> Option<(impl Iterator<Item = f64> + Clone, f64)> {
        let model = &self.signals.model;
        let gains = model.gy.row(sensor).into_iter().chain(model.gyd.row(sensor)).copied();
        (!model.noise.is_correlated(sensor)).then(|| (gains, model.noise.sizes[sensor]))
    }

    /// `X` in the model's units is this times the `X` of the rows.
    pub(crate) fn unit(&self) -> f64 {
        self.scale * self.scale
    }

    pub(crate) fn split(&self) -> &Split {
        self.split.get_or_init(|| match self.signals.kind {
            Kind::Msv => Split::independent(&self.signals.model.noise),
            _ => Split::new(&self.signals.model.noise, self.keeps_every_source),
        })
    }
}
