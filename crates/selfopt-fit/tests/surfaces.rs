//! Surfaces against polynomials whose derivatives are known, and against refitting without each run.

use ndarray::{Array1, Array2, ArrayView1, Axis, array};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use selfopt_fit::{Gap, Surfaces, fewest_runs, plan, usual_runs};

fn values(runs: &Array2<f64>, mut function: impl FnMut(ArrayView1<'_, f64>) -> f64) -> Array1<f64> {
    runs.rows().into_iter().map(&mut function).collect()
}

#[test]
fn a_polynomial_gives_its_degree_and_its_derivatives_at_any_point() {
    let runs = plan(3, 60, 1) * array![2.0, 0.5, 1.0] + array![1.0, 3.0, 0.0];
    let surfaces = Surfaces::new(runs.view(), 2).unwrap();
    let [a, b, d] = [1.5, 2.75, -0.5];
    let probe = surfaces.probe(&[a, b, d]);
    let quartic = surfaces.fit(values(&runs, |x| x[0].powi(3) * x[1] + x[1] * x[1] * x[2] - 7.0).view(), 2);
    let found = probe.derivatives(&quartic, None);
    let gradient = array![3.0 * a * a * b, a * a * a + 2.0 * b * d, b * b];
    let hessian = array![[6.0 * a * b, 3.0 * a * a, 0.0], [3.0 * a * a, 2.0 * d, 2.0 * b]];
    assert!((found.value - (a * a * a * b + b * b * d - 7.0)).abs() < 1e-10);
    assert!(
        (found.gradient - gradient).iter().chain(&(probe.hessian(&quartic, None) - hessian)).all(|e| e.abs() < 1e-9)
    );
    let degree = |power: i32| surfaces.fit(values(&runs, |x| (x[0] + x[2]).powi(power)).view(), 1).degree;
    assert_eq!([0, 1, 2, 3, 4].map(degree), [1, 1, 2, 3, 4]);
}

#[test]
fn the_error_is_that_of_refitting_without_each_run() {
    let runs = plan(2, 12, 0);
    let heights = values(&runs, |x| (x[0] + 0.5 * x[1]).exp());
    let miss = |left_out: usize| {
        let others: Vec<usize> = (0..12).filter(|i| *i != left_out).collect();
        let surfaces = Surfaces::new(runs.select(Axis(0), &others).view(), 1).unwrap();
        let surface = surfaces.fit(heights.select(Axis(0), &others).view(), 2);
        surfaces.probe(&runs.row(left_out).to_vec()).derivatives(&surface, None).value - heights[left_out]
    };
    let expected = ((0..12).map(|i| miss(i).powi(2)).sum::<f64>() / 12.0).sqrt();
    let found = Surfaces::new(runs.view(), 1).unwrap().fit(heights.view(), 2).error;
    assert!((found / expected - 1.0).abs() < 1e-9, "{found} against {expected}");
}

#[test]
fn standard_errors_match_the_scatter_of_repeated_experiments_and_noise_makes_no_outliers() {
    let (runs, mut rng) = (plan(3, usual_runs(3), 0), ChaCha8Rng::seed_from_u64(0));
    let surfaces = Surfaces::new(runs.view(), 1).unwrap();
    let probe = surfaces.probe(&[0.0; 3]);
    let (mut stated, mut actual) = (0.0, 0.0);
    for _ in 0..400 {
        let noisy = values(&runs, |x| x[0] * x[0] + x[0] * x[1] + 0.1 * (rng.random::<f64>() - rng.random::<f64>()));
        let surface = surfaces.fit(noisy.view(), 2);
        stated += probe.curvature_error(&surface, &[1.0], &[1.0]).powi(2);
        actual += (probe.hessian(&surface, None)[[0, 0]] - 2.0).powi(2);
        assert_eq!(surfaces.outliers(noisy.view()), []);
    }
    assert!((0.8..1.25).contains(&f64::sqrt(stated / actual)), "{stated} against {actual}");
}

#[test]
fn bad_runs_cannot_hide_each_other() {
    let runs = plan(3, 40, 0);
    let right = values(&runs, |x| (0.1 * x[0] - 0.2 * x[1]).exp() + x[2]);
    let mut wrong = right.clone();
    [3, 17, 18].iter().for_each(|&run| wrong[run] += 0.3);
    let mut found = Surfaces::new(runs.view(), 1).unwrap().outliers(wrong.view());
    found.sort_by_key(|outlier| outlier.run);
    assert_eq!(found.iter().map(|outlier| outlier.run).collect::<Vec<_>>(), [3, 17, 18]);
    assert!(found.iter().all(|outlier| (outlier.expected - right[outlier.run]).abs() < 1e-3), "{found:?}");
}

#[test]
fn runs_that_lack_something_say_what() {
    let gap = |change: fn(&mut [f64], usize)| {
        let mut runs = plan(3, 30, 0);
        runs.rows_mut().into_iter().enumerate().for_each(|(i, mut run)| change(run.as_slice_mut().unwrap(), i));
        Surfaces::new(runs.view(), 2).err()
    };
    assert_eq!(gap(|run, _| run[1] = 4.0), Some(Gap::Constant(1)));
    assert_eq!(gap(|run, _| run[2] = 3.0 - run[0] + 1e-4 * run[1]), Some(Gap::Together(vec![0, 2])));
    assert_eq!(gap(|run, _| run[0] = 1.0_f64.copysign(run[0])), Some(Gap::Curvature(0, 0)));
    assert_eq!(gap(|run, i| run[2 * (i % 2)] = 0.0), Some(Gap::Curvature(0, 2)));
    // Corners and a centre show that something curves, but not what.
    assert!(matches!(
        gap(|run, i| run.iter_mut().for_each(|x| *x = f64::from(i > 0).copysign(*x))),
        Some(Gap::Curvature(i, j)) if i == j
    ));
    // A disturbance needs only two values.
    assert_eq!(gap(|run, _| run[2] = 1.0_f64.copysign(run[2])), None);
}

#[test]
fn every_plan_from_the_fewest_runs_up_carries_a_quadratic() {
    for factors in 1..=7 {
        for runs in (fewest_runs(factors)..=usual_runs(factors)).step_by(factors * factors / 2 + 1) {
            let plan = plan(factors, runs, runs as u64);
            assert!(plan.row(0).iter().all(|x| *x == 0.0) && plan.iter().all(|x| x.abs() <= 1.0));
            assert!(Surfaces::new(plan.view(), factors).is_ok(), "{factors} factors, {runs} runs");
        }
    }
}

#[test]
fn the_misfit_is_what_a_missing_term_does_to_the_second_derivatives() {
    let runs = plan(5, usual_runs(5), 0) * 2.0;
    let surfaces = Surfaces::new(runs.view(), 2).unwrap();
    let probe = surfaces.probe(&[0.0; 5]);
    let heights = values(&runs, |x| x[0] * x[0] + x[1].powi(3) + 0.01 * (x[0].powi(4) + x[1] * x[3].powi(3)));
    let surface = surfaces.fit(heights.view(), 2);
    let error = probe.hessian(&surface, None) - array![[2.0, 0.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0, 0.0]];
    assert!(surface.degree == 3 && error[[0, 0]] > 10.0 * probe.curvature_error(&surface, &[1.0, 0.0], &[1.0, 0.0]));
    assert!((error + surfaces.misfit(&surface, &probe)).iter().all(|left| left.abs() < 1e-9));
}
