//! The tube, the plate and the train obey their balances. The seed's constants are recovered from the gains.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, concatenate, s};
use selfopt_generate::Generator;
use selfopt_loss::Model;

/// `[Gy Gyd]`.
fn fields(model: &Model) -> Array2<f64> {
    concatenate![Axis(1), model.gy(), model.data().gyd.as_ref().unwrap().view()]
}

fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| value.abs().max(most))
}

/// That the cost is `weight` times the sum of the squares of `deviations`.
fn assert_cost(model: &Model, deviations: ArrayView2<'_, f64>, weight: f64, tolerance: f64) {
    let expected = deviations.slice(s![.., ..model.nu()]).t().dot(&deviations) * 2.0 * weight;
    let found = concatenate![Axis(1), model.juu().unwrap(), model.data().jud.as_ref().unwrap().view()];
    assert!(largest(&(found - &expected)) <= tolerance * largest(&expected));
}

/// Conduction into each cell of a unit length with insulated ends.
fn conduction(line: ArrayView1<'_, f64>) -> Array1<f64> {
    let cells = line.len();
    let inflow = |i: usize| line[i.saturating_sub(1)] + line[(i + 1).min(cells - 1)] - 2.0 * line[i];
    Array1::from_shape_fn(cells, |i| inflow(i) * (cells * cells) as f64)
}

#[test]
fn the_tube_balances_flow_conduction_and_loss_against_its_zones_and_hot_spots() {
    for seed in 0..5 {
        let model = Generator::tube(60, 3, 2).seed(seed).build().unwrap();
        let fields = fields(&model);
        let flow = |t: ArrayView1<'_, f64>| {
            Array1::from_shape_fn(60, |i| 60.0 * (t[i] - i.checked_sub(1).map_or(0.0, |before| t[before])))
        };
        // One uncooled cell on each side of the middle zone fixes both constants.
        let (t, a, b) = (fields.column(1), 15, 45);
        let (carried, conducted) = (flow(t), conduction(t));
        let diffusivity = (carried[a] * t[b] - carried[b] * t[a]) / (conducted[a] * t[b] - conducted[b] * t[a]);
        let loss = (diffusivity * conducted[a] - carried[a]) / t[a];
        assert!((15.0..40.0).contains(&diffusivity.recip()) && (2.0..5.0).contains(&loss), "{diffusivity} {loss}");

        for (j, t) in fields.columns().into_iter().enumerate() {
            let heat = flow(t) - conduction(t) * diffusivity + &t * loss;
            let heat = &heat / largest(&heat);
            if j < 3 {
                assert!(largest(&(heat + Array1::from_shape_fn(60, |i| f64::from(i / 20 == j)))) < 1e-8, "zone {j}");
            } else {
                let peak = heat.iter().position(|cell| *cell == 1.0).unwrap();
                assert!(heat.indexed_iter().all(|(i, cell)| *cell > 0.0 && (i.abs_diff(peak) < 15 || *cell < 0.01)));
            }
        }
        assert_cost(&model, fields.view(), 1.0 / 60.0, 2e-6);
    }
}

#[test]
fn the_plate_balances_conduction_and_loss_against_its_heaters_and_draughts() {
    for seed in 0..5 {
        let model = Generator::plate(144, 2, 2).seed(seed).build().unwrap();
        let fields = fields(&model);
        let grid = |j: usize| Array2::from_shape_fn((12, 12), |(row, column)| fields[[12 * row + column, j]]);
        let conducted = |t: &Array2<f64>| {
            Array2::from_shape_fn((12, 12), |(i, j)| conduction(t.row(i))[j] + conduction(t.column(j))[i])
        };
        // No heat leaves by the edges, and next to none enters the corner farthest from a heater.
        let (t, inflow) = (grid(0), conducted(&grid(0)));
        let loss = ndarray::Zip::from(&t).and(&inflow).fold(0.0, |most: f64, t, inflow| most.max(inflow / t));
        assert!((10.0..30.0).contains(&loss), "{loss}");

        for j in 0..4 {
            let heat = grid(j) * loss - conducted(&grid(j));
            let heat = &heat / largest(&heat) * if j < 2 { 1.0 } else { -1.0 };
            let ((row, column), _) = heat.indexed_iter().find(|cell| *cell.1 == 1.0).expect("the right sign");
            // Each source is one bump across times one bump down, and a heater's is narrow.
            let product = &heat.column(column).insert_axis(Axis(1)) * &heat.row(row);
            assert!(largest(&(&heat - product)) < 1e-4, "seed {seed}, source {j}");
            let reach = if j < 2 { 3 } else { 7 };
            assert!(heat.row(row).indexed_iter().all(|(i, cell)| i.abs_diff(column) < reach || cell.abs() < 0.01));
        }
        assert_cost(&model, fields.view(), 1.0 / 144.0, 2e-6);
    }
}

#[test]
fn each_column_of_the_train_balances_its_light_component_and_feeds_the_next() {
    for seed in 0..3 {
        let model = Generator::train(3, 21).seed(seed).build().unwrap();
        let compositions = fields(&model) / -10.0;
        let causes = [model.inputs(), model.disturbances()].concat();
        let (mut upstream_flow, mut upstream_top) = (Array1::zeros(15), Array1::zeros(15));
        let mut products = Array2::zeros((0, 15));
        for unit in ["C1_", "C2_", "C3_"] {
            let own = |name: &str| Array1::from_iter(causes.iter().map(|it| f64::from(*it == format!("{unit}{name}"))));
            let stages: Vec<usize> = (0..model.ny()).filter(|&i| model.measurements()[i].starts_with(unit)).collect();
            let (bottom, top) = (compositions.row(stages[0]), compositions.row(stages[stages.len() - 1]));
            let (feed, richness) = (own("F") + upstream_flow * 0.2, own("zF") + upstream_top * 0.2);
            let distillate = own("V") - own("L") - own("qF");
            // F zF = D xD + B xB, around F = 1, zF = D = B = 0.5, xD = 0.99 and xB = 0.01.
            let leaving = &distillate * 0.99 + (&feed - &distillate) * 0.01 + (&top + &bottom) * 0.5;
            assert!(largest(&(leaving - feed * 0.5 - richness)) < 1e-8, "seed {seed}, {unit}");

            let alone = Generator::column(stages.len()).build().unwrap();
            let first_input = model.inputs().iter().position(|name| name.starts_with(unit)).unwrap();
            let gains = model.gy().select(Axis(0), &stages);
            assert!(largest(&(&gains.slice(s![.., first_input..first_input + 2]) - &alone.gy())) < 1e-9);
            assert_eq!(largest(gains.slice(s![.., first_input + 2..])), 0.0, "nothing flows upstream");
            [bottom, top].into_iter().for_each(|product| products.push_row(product).unwrap());
            (upstream_flow, upstream_top) = (distillate, top.to_owned());
        }
        assert_cost(&model, products.view(), 1e4, 1e-12);
    }
}
