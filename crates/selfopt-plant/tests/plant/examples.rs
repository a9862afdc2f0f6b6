//! The plants from the literature, against optima and Hessians from CasADi and IPOPT.

use crate::{assert_near, fixture, linearize};

/// The least cost, and the first entries of `Juu` and `Jud`.
pub const EXAMPLES: [(&str, [f64; 3]); 4] = [
    ("williams-otto", [-190.98033004387526, 44.36622248194148, -84.30623635443561]),
    ("recycle", [1275.7459590212645, 0.0019872212052036557, -0.00530878088968664]),
    ("exchanger-network", [-165.30367414495095, 617.6340358816108, -0.12472954634125533]),
    ("btx-column", [-0.3740891657281856, 1.8101667406169268, -1.022839314183514]),
];

#[test]
fn each_has_the_optimum_and_the_hessians_that_ipopt_finds() {
    for (name, expected) in EXAMPLES {
        let local = linearize(&fixture(name));
        let data = local.model.data();
        let found = [local.cost, data.juu.as_ref().unwrap()[[0, 0]], data.jud.as_ref().unwrap()[[0, 0]]];
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_near(found / expected, 1.0, 1e-7));
    }
}

#[test]
fn a_balanced_exchanger_has_exact_derivatives() {
    let text = fixture("faults/lmtd-balanced");
    for (old, new, tolerance) in
        [("", "", 1e-9), ("start = 0.4", "start = 0.3", 1e-9), ("wh2 = 50", "wh2 = 50.0005", 1e-2)]
    {
        let local = linearize(&text.replace(old, new));
        assert_near(local.cost, -140.0, tolerance);
        assert_near(local.model.juu().unwrap()[[0, 0]], 640.0 / 3.0, tolerance);
    }
}
