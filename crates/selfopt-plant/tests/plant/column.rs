use selfopt_generate::Generator;
use selfopt_plant::{LinearizeOptions, Plant, ValidateOptions};

use crate::{assert_near, fixture, linearize, optimal, value};

#[test]
fn a_column_of_equations_matches_the_generator() {
    for stages in [5, 12, 41, 150] {
        let plant = Plant::parse_with(&fixture("column"), &[("N", stages as f64)]).unwrap();
        let local = plant.linearize(&LinearizeOptions::default()).unwrap();
        let generated = Generator::column(stages).build().unwrap();
        assert_eq!(local.warnings, [""; 0]);
        assert_eq!(local.model.measurements(), generated.measurements());
        let (ours, theirs) = (local.model.data(), generated.data());
        for (ours, theirs) in
            [(&ours.gy, &theirs.gy), (&ours.gyd, &theirs.gyd), (&ours.juu, &theirs.juu), (&ours.jud, &theirs.jud)]
        {
            let (ours, theirs) = (ours.as_ref().unwrap(), theirs.as_ref().unwrap());
            assert_eq!(ours.dim(), theirs.dim());
            ours.iter().zip(theirs).for_each(|(ours, theirs)| assert_near(*ours, *theirs, 1e-8 * theirs.abs()));
        }
    }
}

#[test]
fn poor_starts_reach_the_published_reflux() {
    for (reflux, boilup) in [(1.0, 1.1), (10.0, 10.9), (0.3, 0.8), (30.0, 30.2)] {
        let text =
            fixture("column").replace("\"N/15\"", &reflux.to_string()).replace("\"N/15 + 0.5\"", &boilup.to_string());
        assert_near(value(&linearize(&text), "L"), 2.706, 5e-4);
    }
}

#[test]
fn two_temperatures_hold_the_column_through_every_extreme() {
    let local = linearize(&fixture("column"));
    let validation = local.validate(&optimal(&local, &["T12", "T30"]), &ValidateOptions::default()).unwrap();
    assert_eq!((validation.scenarios.len(), validation.infeasible), (10, 0));
    // Both products can always be put on specification, and the feed rate scales out.
    validation.scenarios.iter().for_each(|outcome| assert_near(outcome.optimal_cost.unwrap(), 0.0, 1e-12));
    assert_near(validation.scenarios[0].loss.unwrap(), 0.0, 1e-12);
    assert_near(validation.mean_loss / validation.mean_local_loss, 1.0, 0.2);
}
