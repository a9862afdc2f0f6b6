//! A binary distillation column, solved tray by tray and linearised exactly.
//!
//! The model is that of Skogestad's column A: constant molar flows, constant relative volatility, a
//! total condenser, and an equimolar liquid feed on the middle stage. Stage 1 is the reboiler. Both
//! products hold 1% impurity at the optimum, and the cost is the sum of their squared relative
//! deviations from that. The inputs are reflux and boil-up.

use ndarray::{Array1, Array2, Axis, s, stack};
use selfopt_loss::ModelData;

/// A shorter column is so volatile that it would need no reflux.
pub(crate) const MIN_STAGES: usize = 5;

pub(crate) const IMPURITY: f64 = 0.01;

/// The difference between the two boiling points, in degrees. Temperature is linear in composition.
pub(crate) const BOILING_RANGE: f64 = 10.0;
pub(crate) const THERMOMETER_ERROR: f64 = 0.5;

/// Of F, zF and qF.
pub(crate) const DISTURBANCE_SIZES: [f64; 3] = [0.2, 0.1, 0.1];

/// The streams, for a feed of 1. The balances are linear in them.
#[derive(Clone, Copy)]
struct Flows {
    reflux: f64,
    boilup: f64,
    liquid_feed: f64,
    vapour_feed: f64,
    light_feed: f64,
}

const NO_FLOW: Flows = Flows { reflux: 0.0, boilup: 0.0, liquid_feed: 0.0, vapour_feed: 0.0, light_feed: 0.0 };

/// How the flows move with L, V, F, zF and qF.
const CHANGES: [Flows; 5] = [
    Flows { reflux: 1.0, ..NO_FLOW },
    Flows { boilup: 1.0, ..NO_FLOW },
    Flows { liquid_feed: 1.0, light_feed: 0.5, ..NO_FLOW },
    Flows { light_feed: 1.0, ..NO_FLOW },
    Flows { liquid_feed: 1.0, vapour_feed: -1.0, ..NO_FLOW },
];

impl Flows {
    fn nominal(reflux: f64) -> Self {
        Self { reflux, boilup: reflux + 0.5, liquid_feed: 1.0, vapour_feed: 0.0, light_feed: 0.5 }
    }

    fn bottoms(self) -> f64 {
        self.reflux + self.liquid_feed - self.boilup
    }

    fn distillate(self) -> f64 {
        self.boilup + self.vapour_feed - self.reflux
    }
}

/// Stages count from 0 here, and `x` is the light component's share of each stage's liquid.
struct Column {
    stages: usize,
    feed: usize,
    volatility: f64,
}

impl Column {
    fn new(stages: usize) -> Self {
        Self { stages, feed: (stages - 1) / 2, volatility: 1.5_f64.powf(40.0 / (stages - 1) as f64) }
    }

    fn vapour(&self, x: f64) -> f64 {
        self.volatility * x / (1.0 + (self.volatility - 1.0) * x)
    }

    fn vapour_slope(&self, x: f64) -> f64 {
        self.volatility / (1.0 + (self.volatility - 1.0) * x).powi(2)
    }

    fn liquid(&self, y: f64) -> f64 {
        y / (self.volatility - (self.volatility - 1.0) * y)
    }

    /// The vapour that rises from `stage`, and the liquid that falls onto it.
    fn flows_above(&self, stage: usize, flows: Flows) -> (f64, f64) {
        if stage < self.feed {
            (flows.boilup, flows.reflux + flows.liquid_feed)
        } else {
            (flows.boilup + flows.vapour_feed, flows.reflux)
        }
    }

    /// Steps from each product to the feed, the stable way. Returns the profile, and by how much the
    /// stripping section overshoots the rectifying section there.
    fn step_to_feed(&self, flows: Flows) -> (Vec<f64>, f64) {
        let mut x = vec![IMPURITY; self.stages];
        for stage in 0..self.feed {
            let (rising, falling) = self.flows_above(stage, flows);
            x[stage + 1] = (rising * self.vapour(x[stage]) + flows.bottoms() * IMPURITY) / falling;
        }
        let from_below = x[self.feed];
        x[self.stages - 1] = 1.0 - IMPURITY;
        for stage in (self.feed..self.stages - 1).rev() {
            let (rising, falling) = self.flows_above(stage, flows);
            x[stage] = self.liquid((falling * x[stage + 1] + flows.distillate() * (1.0 - IMPURITY)) / rising);
        }
        let overshoot = from_below - x[self.feed];
        (x, overshoot)
    }

    /// The flows and the profile that make both products pure enough, by bisection on the reflux.
    fn steady_state(&self) -> (Flows, Vec<f64>) {
        let (mut low, mut high) = (1e-9_f64, 1e9_f64);
        for _ in 0..80 {
            let reflux = (low * high).sqrt();
            *(if self.step_to_feed(Flows::nominal(reflux)).1 > 0.0 { &mut high } else { &mut low }) = reflux;
        }
        (Flows::nominal(high), self.step_to_feed(Flows::nominal(high)).0)
    }

    /// The light component's accumulation on each stage.
    fn balances(&self, x: &[f64], flows: Flows) -> Array1<f64> {
        let mut gain = Array1::zeros(self.stages);
        for stage in 0..self.stages - 1 {
            let (rising, falling) = self.flows_above(stage, flows);
            let upward = rising * self.vapour(x[stage]) - falling * x[stage + 1];
            gain[stage] -= upward;
            gain[stage + 1] += upward;
        }
        gain[0] -= flows.bottoms() * x[0];
        gain[self.feed] += flows.light_feed;
        gain[self.stages - 1] -= flows.distillate() * x[self.stages - 1];
        gain
    }

    /// The change in `x` that restores the balances after a unit `change` of the flows.
    ///
    /// The Jacobian is tridiagonal and its columns sum to the product flows, so elimination can build
    /// each pivot from positive terms alone and stays accurate at any height.
    fn response(&self, x: &[f64], flows: Flows, change: Flows) -> Array1<f64> {
        let top = self.stages - 1;
        let mut response = self.balances(x, change);
        let mut pivots = Vec::with_capacity(top);
        let mut drain = flows.bottoms();
        for stage in 0..top {
            let (rising, falling) = self.flows_above(stage, flows);
            let lifted = rising * self.vapour_slope(x[stage]);
            let pivot = lifted + drain;
            response[stage + 1] += response[stage] * lifted / pivot;
            drain *= falling / pivot;
            pivots.push(pivot);
        }
        response[top] /= drain + flows.distillate();
        for stage in (0..top).rev() {
            response[stage] =
                (response[stage] + self.flows_above(stage, flows).1 * response[stage + 1]) / pivots[stage];
        }
        response
    }
}

/// How each stage's composition moves with L, V, F, zF and qF.
pub(crate) fn composition_gains(stages: usize) -> Array2<f64> {
    let column = Column::new(stages);
    let (flows, x) = column.steady_state();
    let responses = CHANGES.map(|change| column.response(&x, flows, change));
    stack(Axis(1), &responses.each_ref().map(|response| response.view())).expect("equal lengths")
}

/// How the distillate's flow moves with them.
pub(crate) fn distillate_gains() -> Array1<f64> {
    CHANGES.into_iter().map(Flows::distillate).collect()
}

pub(crate) fn linearised(stages: usize) -> ModelData {
    let gains = composition_gains(stages);
    let products = gains.select(Axis(0), &[0, stages - 1]) / IMPURITY;
    let hessian = products.t().dot(&products) * 2.0;
    let temperatures = gains * -BOILING_RANGE;

    let mut data = ModelData::default();
    data.inputs = Some(["L", "V"].map(String::from).into());
    data.disturbances = Some(["F", "zF", "qF"].map(String::from).into());
    data.measurements = Some((1..=stages).map(|stage| format!("T{stage}")).collect());
    data.gy = Some(temperatures.slice(s![.., ..2]).to_owned());
    data.gyd = Some(temperatures.slice(s![.., 2..]).to_owned());
    data.juu = Some(hessian.slice(s![..2, ..2]).to_owned());
    data.jud = Some(hessian.slice(s![..2, 2..]).to_owned());
    data.wd = Some(DISTURBANCE_SIZES.to_vec().into());
    data.wn = Some(Array1::from_elem(stages, THERMOMETER_ERROR).into());
    data
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn column_a_needs_the_published_reflux() {
        let (flows, _) = Column::new(41).steady_state();
        assert!((flows.reflux - 2.706).abs() < 5e-4, "{}", flows.reflux);
    }

    #[test]
    fn every_stage_balances_at_any_height() {
        for stages in [5, 6, 10, 41, 146, 5000] {
            let column = Column::new(stages);
            let (flows, x) = column.steady_state();
            let worst = column.balances(&x, flows).iter().fold(0.0, |worst: f64, gain| worst.max(gain.abs()));
            assert!(worst < 1e-11 * flows.boilup, "{stages} stages: {worst}");
        }
    }

    /// The expected gains come from a separate model of the column.
    #[test]
    fn a_tall_column_matches_an_independent_model() {
        let column = Column { volatility: 1.12, ..Column::new(146) };
        let (flows, x) = column.steady_state();
        let gain = -BOILING_RANGE * column.response(&x, flows, CHANGES[0])[20];
        assert!((gain / -50.95024372142561 - 1.0).abs() < 1e-7, "{gain}");
    }
}
