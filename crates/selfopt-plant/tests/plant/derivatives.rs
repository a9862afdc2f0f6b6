use selfopt_plant::{LinearizeOptions, Plant};

use crate::{assert_near, fixture, linearize, value};

/// An expression in `u` and `d`, and the same in Rust.
type Pair = (&'static str, fn(f64, f64) -> f64);

const EXPRESSIONS: [Pair; 26] = [
    ("lmtd(u, d) + lmtd(d*u, 0.4)", |u, d| (u - d) / (u / d).ln() + (d * u - 0.4) / (d * u / 0.4).ln()),
    ("3*(u*u - d)*u/ln(u*u/d)", |u, d| 3.0 * (u * u - d) * u / (u * u / d).ln()),
    ("(u - d)/(ln(u) - ln(d)) + (d - u)/ln(u/d)/2", |u, d| (u - d) / (u / d).ln() / 2.0),
    ("if(u < d, u*u*d, sqrt(-u)) + if(u > d, ln(-d), u^3)", |u, d| u * u * d + u.powi(3)),
    ("sign(u - d)*u*u*(d > u)", |u, _| -u * u),
    ("interp(u*d, [0, 1, 3], [0, 1, 0])", |u, d| 1.25 * u * d - 0.25 * (u * d).powi(3)),
    ("exp(u*d)", |u, d| (u * d).exp()),
    ("ln(u + d) + log(u)*d", |u, d| (u + d).ln() + u.ln() * d),
    ("log10(u/d + 1)", |u, d| (u / d + 1.0).log10()),
    ("sqrt(u*d)", |u, d| (u * d).sqrt()),
    ("sin(u*d) - cos(u - d)", |u, d| (u * d).sin() - (u - d).cos()),
    ("tan(u*d)", |u, d| (u * d).tan()),
    ("asin(u*d) + 2*acos(u*d)", |u, d| (u * d).asin() + 2.0 * (u * d).acos()),
    ("atan(u/d)", |u, d| (u / d).atan()),
    ("sinh(u)*cosh(d*u)", |u, d| u.sinh() * (d * u).cosh()),
    ("tanh(3*u*d)", |u, d| (3.0 * u * d).tanh()),
    ("u^d + d**u", |u, d| u.powf(d) + d.powf(u)),
    ("(u - d)^3 + (u - d)^-2", |u, d| (u - d).powi(3) + (u - d).powi(-2)),
    ("(u*d)^1.5 + 2^(u*d)", |u, d| (u * d).powf(1.5) + (u * d).exp2()),
    ("-u^2*d", |u, d| -(u * u) * d),
    ("abs(u - d)*u", |u, d| (u - d).abs() * u),
    ("min(u*u, d, 3)*max(u, d*u*3)", |u, d| (u * u).min(d) * u.max(d * u * 3.0)),
    ("u/d/u/u - d - u - 1", |u, d| u / d / u / u - d - u - 1.0),
    ("floor(10*u*d)*u*pi", |u, d| (10.0 * u * d).floor() * u * std::f64::consts::PI),
    ("sum(i = 1..3, i*u^i*d)", |u, d| d * (u + 2.0 * u * u + 3.0 * u.powi(3))),
    ("1.5e-1 × u − .5·d*u + 2.*u", |u, d| 0.15 * u - 0.5 * d * u + 2.0 * u),
];

/// Each expression enters the cost through an implicit equation, so second derivatives pass through multipliers.
#[test]
fn every_function_has_the_derivatives_that_differences_give() {
    for (text, f) in EXPRESSIONS {
        let local = linearize(&format!(
            r#"cost = "2000*(u - 0.4)^2 + z"
            inputs.u = 0.4
            unknowns.z = 0
            disturbances.d = {{ nominal = 0.9, range = 0.01 }}
            equations.implicit = "z^3 + z = f^3 + f"
            equations.f = "{text}"
            measurements = {{ z = 1, u = 1 }}"#
        ));
        let (u, d, h, data) = (value(&local, "u"), 0.9, 1e-4, local.model.data());
        let at = |i: f64, j: f64| f(u + i * h, d + j * h);
        let check = |found: f64, expected: f64| {
            assert!((found - expected).abs() < 1e-5 * expected.abs().max(1.0), "{text}: {found} {expected}")
        };
        check(value(&local, "z"), at(0.0, 0.0));
        check(data.gy.as_ref().unwrap()[[0, 0]], (at(1.0, 0.0) - at(-1.0, 0.0)) / (2.0 * h));
        check(data.gyd.as_ref().unwrap()[[0, 0]], (at(0.0, 1.0) - at(0.0, -1.0)) / (2.0 * h));
        check(
            data.juu.as_ref().unwrap()[[0, 0]] - 4000.0,
            (at(1.0, 0.0) - 2.0 * at(0.0, 0.0) + at(-1.0, 0.0)) / (h * h),
        );
        check(
            data.jud.as_ref().unwrap()[[0, 0]],
            (at(1.0, 1.0) - at(1.0, -1.0) - at(-1.0, 1.0) + at(-1.0, -1.0)) / (4.0 * h * h),
        );
    }
}

#[test]
fn the_optimal_sensitivity_is_that_of_optimising_again() {
    let text = fixture("evaporator");
    let model = linearize(&text).model;
    for (j, (name, nominal)) in [("X1", 5.0), ("T1", 40.0), ("T200", 25.0)].into_iter().enumerate() {
        let at = |shift: f64| {
            Plant::parse_with(&text, &[(name, nominal + shift)])
                .unwrap()
                .model()
                .unwrap()
                .data()
                .nominal_y
                .clone()
                .unwrap()
        };
        let differences = (at(1e-4) - at(-1e-4)) / 2e-4;
        differences
            .iter()
            .zip(model.f().column(j))
            .for_each(|(found, f)| assert_near(*found, *f, 1e-5 * f.abs().max(0.1)));
    }
}

#[test]
fn other_free_inputs_give_the_same_optimal_sensitivity() {
    let plant = Plant::parse(&fixture("evaporator")).unwrap();
    let other = plant.linearize(&LinearizeOptions::default().free_inputs(["F3", "F2"])).unwrap().model;
    assert_eq!(other.inputs(), ["F3", "F2"]);
    other.f().iter().zip(plant.model().unwrap().f()).for_each(|(a, b)| assert_near(*a, *b, 1e-9 * b.abs().max(1.0)));
}
