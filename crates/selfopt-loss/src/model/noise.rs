//! Measurement errors as an independent part for each sensor and a part that sensors share.
//!
//! The shared part acts exactly like further disturbances, so the rest of the code sees only
//! independent errors.

use ndarray::{Array1, Array2, Axis, s};

use super::MAX_INPUTS_AND_DISTURBANCES;
use crate::{ModelError, dense};

/// The covariance is `diag(independent^2) + shared shared'`.
#[derive(Debug, Clone)]
pub(crate) struct Noise {
    pub independent: Array1<f64>,
    pub shared: Array2<f64>,
}

impl Noise {
    pub(super) fn diagonal(independent: Array1<f64>) -> Self {
        Self { shared: Array2::zeros((independent.len(), 0)), independent }
    }

    /// Splits `wn wn'`, giving each block of correlated sensors the largest independent share it allows.
    pub(super) fn full(wn: &Array2<f64>) -> Result<Self, ModelError> {
        const NEGLIGIBLE: f64 = 1e-14;
        let lengths = wn.map_axis(Axis(1), dense::length);
        let blocks = correlated_blocks(wn);
        let correlated: usize = blocks.iter().map(Vec::len).sum();
        if correlated > 4 * MAX_INPUTS_AND_DISTURBANCES {
            let problem = format!(
                "{correlated} sensors have correlated errors; expected at most {}",
                4 * MAX_INPUTS_AND_DISTURBANCES
            );
            return Err(ModelError::new("Wn", problem));
        }
        let mut noise = Self { independent: lengths.clone(), shared: Array2::zeros((wn.nrows(), correlated)) };
        let mut columns = 0;
        for block in blocks {
            let unit_rows = wn.select(Axis(0), &block) / lengths.select(Axis(0), &block).insert_axis(Axis(1));
            let svd = dense::svd(unit_rows.view())
                .ok_or_else(|| ModelError::new("Wn", "its values are too large to factorise"))?;
            let rounding = NEGLIGIBLE * svd.values[0];
            let least = svd.values.last().copied().filter(|least| *least > rounding).unwrap_or(0.0);
            for (vector, value) in
                svd.u.columns().into_iter().zip(&svd.values).filter(|(_, value)| **value - least > rounding)
            {
                let excess = ((value - least) * (value + least)).sqrt();
                for (&i, entry) in block.iter().zip(vector) {
                    noise.shared[[i, columns]] = lengths[i] * entry * excess;
                }
                columns += 1;
            }
            block.iter().for_each(|&i| noise.independent[i] *= least);
        }
        noise.shared = noise.shared.slice(s![.., ..columns]).to_owned();
        Ok(noise)
    }
}

/// The sets of two or more sensors that are linked by common sources of error.
fn correlated_blocks(wn: &Array2<f64>) -> Vec<Vec<usize>> {
    let size = wn.nrows();
    let (mut sensor_seen, mut source_seen) = (vec![false; size], vec![false; size]);
    let mut blocks = Vec::new();
    for first in 0..size {
        if std::mem::replace(&mut sensor_seen[first], true) {
            continue;
        }
        let mut block = vec![first];
        let mut next = 0;
        while let Some(&sensor) = block.get(next) {
            next += 1;
            for source in 0..size {
                if wn[[sensor, source]] != 0.0 && !std::mem::replace(&mut source_seen[source], true) {
                    let linked = (0..size).filter(|&other| wn[[other, source]] != 0.0);
                    block.extend(linked.filter(|&other| !std::mem::replace(&mut sensor_seen[other], true)));
                }
            }
        }
        if block.len() > 1 {
            blocks.push(block);
        }
    }
    blocks
}
