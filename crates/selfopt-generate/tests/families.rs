//! Each family has the properties that its name promises.

use ndarray::{ArrayView1, array};
use selfopt_generate::{Flaw, Generator};
use selfopt_loss::Weight;

fn assert_close(found: ArrayView1<'_, f64>, expected: &[f64]) {
    let close = found.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < 1e-7);
    assert!(close, "{found} against {expected:?}");
}

/// The expected gains come from a separate model of the column.
#[test]
fn column_a_matches_an_independent_model() {
    let column_a = Generator::column(41).build().unwrap();
    let data = column_a.data();
    assert_close(column_a.gy().row(0), &[-10.845963455921453, 10.982436683521566]);
    assert_close(column_a.gy().row(20), &[-96.94763853416391, 96.97146905887507]);
    assert_close(data.gyd.as_ref().unwrap().row(40), &[-3.939445123193975, -8.812489649911544, -8.676615126467198]);
    assert_close(data.juu.as_ref().unwrap().row(0), &[38853.61582044307, -38910.71422395565]);
    assert_close(data.jud.as_ref().unwrap().row(1), &[-19662.318129144973, -39761.6623199952, -38947.33259366438]);
}

#[test]
fn columns_of_any_height_are_valid() {
    for stages in [5, 6, 7, 12, 1000, 100_000] {
        assert_eq!(Generator::column(stages).build().unwrap().ny(), stages);
    }
}

#[test]
fn the_seed_decides_the_plant_and_prices_leave_it_alone() {
    let plant = |seed| Generator::random(12, 3, 2).seed(seed);
    let (first, priced) = (plant(1).build().unwrap(), plant(1).prices(true).build().unwrap());
    assert_eq!(first.data(), plant(1).build().unwrap().data());
    assert_ne!(first.gy(), plant(2).build().unwrap().gy());
    assert_eq!(first.gy(), priced.gy());
    assert!(priced.cost().unwrap().iter().all(|price| (1.0..=10.0).contains(price)));
}

#[test]
fn twins_repeat_each_sensor() {
    let model = Generator::twins(4, 3, 2, 1).build().unwrap();
    assert_eq!(model.measurements()[3..6], ["y2_1", "y2_2", "y2_3"]);
    assert_eq!((model.gy().row(3), model.errors()[3]), (model.gy().row(5), model.errors()[5]));
    assert_ne!(model.gy().row(2), model.gy().row(3));
}

#[test]
fn sections_cover_the_sensors_in_order() {
    let model = Generator::column(41).sections(4).build().unwrap();
    let members: Vec<usize> = model.groups().iter().flat_map(|group| group.1.clone()).collect();
    assert_eq!(members, (0..41).collect::<Vec<_>>());
    assert_eq!(model.groups().iter().map(|group| group.1.len()).collect::<Vec<_>>(), [10, 10, 10, 11]);
}

#[test]
fn each_flaw_is_present() {
    let with = |flaw| Generator::ill_conditioned(20, 2, 2, &[flaw]).build().unwrap();
    let spread = |values: ndarray::Array1<f64>| {
        values.fold(0.0, |a: f64, b| a.max(*b)) / values.fold(1e300, |a: f64, b| a.min(*b))
    };
    assert!(spread(with(Flaw::MixedNoise).errors()) > 1e5);
    assert!(spread(with(Flaw::MixedUnits).gy().column(0).abs()) > 1e7);
    assert!(spread(with(Flaw::NearlyParallel).gy().column(0).abs()) < 1.5);
    assert!(with(Flaw::TinyNoise).errors().iter().all(|error| *error < 1e-3));
    assert!(with(Flaw::PerfectSensors).errors().iter().any(|error| *error == 0.0));
    assert!(with(Flaw::DeadSensors).gy().rows().into_iter().any(|row| row == array![0.0, 0.0]));
    assert!(matches!(with(Flaw::CorrelatedNoise).data().wn, Some(Weight::Full(_))));
}

#[test]
fn every_ill_conditioned_plant_is_a_valid_model() {
    for seed in 0..1000 {
        let (nu, nd) = (1 + seed % 5, seed / 5 % 4);
        let generator = Generator::ill_conditioned(nu + seed / 20 % 9, nu, nd, &[]).seed(seed as u64);
        generator.build().unwrap_or_else(|error| panic!("{generator}: {error}"));
    }
}

#[test]
fn sizes_out_of_range_name_the_key() {
    for (generator, key) in [
        (Generator::random(2, 3, 1), "ny"),
        (Generator::random(usize::MAX, 3, 1), "ny"),
        (Generator::random(5, 0, 1), "nu"),
        (Generator::random(5, 2, 499), "nd"),
        (Generator::twins(5, usize::MAX, 2, 1), "copies"),
        (Generator::column(2), "stages"),
        (Generator::column(5).sections(6), "sections"),
        (Generator::ill_conditioned(1000, 2, 1, &[Flaw::CorrelatedNoise]), "ny"),
    ] {
        assert_eq!(generator.build().unwrap_err().key(), key);
    }
}
