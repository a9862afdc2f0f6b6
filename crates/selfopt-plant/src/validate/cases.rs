//! Scenarios as numbers: the extremes, the user's own, and random draws.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use selfopt_loss::Uncertainty;

use crate::definition::{Definition, controlled_variable};
use crate::structure::Resolved;
use crate::{PlantError, Scenario, ValidateOptions, wording};

#[derive(Clone)]
pub(super) struct Case {
    pub name: String,
    pub disturbances: Vec<f64>,
    /// For each of the structure's readings.
    pub errors: Vec<f64>,
    /// For each controlled variable, an error beyond those of its readings.
    pub offsets: Vec<f64>,
}

/// What one name in a scenario stands for.
pub(crate) enum Change<'a> {
    Disturbance(usize),
    SensorError(&'a str),
    VariableError(usize),
}

impl<'a> Change<'a> {
    pub fn named(plant: &Definition, name: &'a str) -> Result<Self, String> {
        let Some(sensor) = name.strip_prefix("error:").map(str::trim) else {
            return plant.disturbance(name).map(Self::Disturbance);
        };
        let measured = || plant.disturbances.iter().filter(|d| d.sensor.is_some()).map(|d| d.name.as_str());
        let known = || plant.measurements.iter().map(|m| m.reading.label.as_str()).chain(measured());
        if known().any(|known| known == sensor) {
            return Ok(Self::SensorError(sensor));
        }
        controlled_variable(sensor)
            .map(Self::VariableError)
            .ok_or_else(|| wording::unknown("measurement", sensor, known()))
    }
}

impl Case {
    pub fn nominal(plant: &Definition, structure: &Resolved, name: String) -> Self {
        let disturbances = plant.disturbances.iter().map(|d| d.nominal).collect();
        Self {
            name,
            disturbances,
            errors: vec![0.0; structure.readings.len()],
            offsets: vec![0.0; structure.h.nrows()],
        }
    }

    /// Each disturbance, then each error, at its upper and its lower end.
    pub fn extremes(plant: &Definition, structure: &Resolved, errors: bool) -> Vec<Self> {
        let mut cases = Vec::new();
        for (j, disturbance) in plant.disturbances.iter().enumerate() {
            for (sign, value) in [('+', disturbance.range[1]), ('-', disturbance.range[0])] {
                let mut case = Self::nominal(plant, structure, format!("{}{sign}", disturbance.name));
                case.disturbances[j] = value;
                cases.push(case);
            }
        }
        for (i, reading) in structure.readings.iter().enumerate().filter(|_| errors) {
            for (sign, error) in [('+', reading.error), ('-', -reading.error)] {
                let mut case = Self::nominal(plant, structure, format!("error:{}{sign}", reading.name));
                case.errors[i] = error;
                cases.push(case);
            }
        }
        cases
    }

    pub fn given(plant: &Definition, structure: &Resolved, scenario: &Scenario) -> Result<Self, PlantError> {
        let mut case = Self::nominal(plant, structure, scenario.name.clone());
        let refuse =
            |problem: String| PlantError::option(&format!("scenario {}", wording::quoted(&scenario.name)), problem);
        for (name, value) in &scenario.values {
            if !value.is_finite() {
                return Err(refuse(format!("{} is {value}; expected a finite number", wording::quoted(name))));
            }
            match Change::named(plant, name).map_err(refuse)? {
                Change::Disturbance(j) => case.disturbances[j] = *value,
                // The error of a sensor that the structure does not use has no effect.
                Change::SensorError(sensor) => {
                    structure
                        .readings
                        .iter()
                        .position(|r| r.name == sensor)
                        .into_iter()
                        .for_each(|i| case.errors[i] = *value);
                }
                Change::VariableError(j) if j < case.offsets.len() => case.offsets[j] = *value,
                Change::VariableError(_) => return Err(refuse(format!("{name}: the last is c{}", case.offsets.len()))),
            }
        }
        Ok(case)
    }

    /// Each disturbance and each candidate has a place of its own in the seed's stream, so structures
    /// that share a sensor see the same errors of it.
    pub fn drawn(plant: &Definition, structure: &Resolved, options: &ValidateOptions, number: usize) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(options.seed);
        random.set_stream(number as u64);
        let radius: f64 = random.random();
        let draw = |random: &mut ChaCha8Rng| match options.distribution {
            Uncertainty::Box => random.random_range(-1.0..=1.0),
            _ => random.sample(StandardNormal),
        };
        let mut shares: Vec<f64> = plant.disturbances.iter().map(|_| draw(&mut random)).collect();
        for reading in structure.readings.iter().filter(|_| options.errors) {
            random.set_word_pos((1 << 32) + 64 * reading.candidate as u128);
            shares.push(draw(&mut random));
        }
        if options.distribution == Uncertainty::Ball {
            // The radius is uniform, as the ball's average loss assumes.
            let factor = radius / crate::numerics::dot(&shares, &shares).sqrt();
            shares.iter_mut().for_each(|share| *share *= factor);
        }
        let mut case = Self::nominal(plant, structure, format!("mc{}", number + 1));
        let (of_disturbances, of_errors) = shares.split_at(plant.disturbances.len());
        for ((value, disturbance), share) in case.disturbances.iter_mut().zip(&plant.disturbances).zip(of_disturbances)
        {
            let [low, high] = disturbance.range;
            *value = low + (high - low) * (share + 1.0) / 2.0;
        }
        case.errors.iter_mut().zip(&structure.readings).zip(of_errors).for_each(|((e, r), share)| *e = r.error * share);
        case
    }
}
