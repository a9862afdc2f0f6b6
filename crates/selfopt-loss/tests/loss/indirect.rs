//! Primary variables in place of the Hessians.

use ndarray::{Array1, Array2, Axis, array};
use selfopt_loss::{Combination, EvaluateOptions, Model, ModelData};

use crate::formulas::assert_close;
use crate::plants::{Draws, as_matrix, evaluated};

fn indirect(seed: u64, nz: usize) -> ModelData {
    let mut draws = Draws::new(seed);
    let mut data = draws.plant(7, 2, 3);
    (data.juu, data.jud, data.gz, data.gzd) = (None, None, Some(draws.matrix(nz, 2)), Some(draws.matrix(nz, 3)));
    data
}

#[test]
fn the_cost_is_half_the_squared_length_of_the_primary_variables() {
    for (seed, nz) in (0..6).zip([2, 3, 5].into_iter().cycle()) {
        let (given, mut direct) = (indirect(seed, nz), indirect(seed, nz));
        let (gz, gzd) = (direct.gz.take().unwrap(), direct.gzd.take().unwrap());
        (direct.juu, direct.jud) = (Some(gz.t().dot(&gz)), Some(gz.t().dot(&gzd)));
        let models = [given, direct].map(|data| Model::new(data).unwrap());
        for &combination in Combination::ALL {
            let options = EvaluateOptions::new().combination(combination);
            let [found, expected] = models.each_ref().map(|model| evaluated(model, &[0, 2, 3, 6], &options));
            assert_close(found.selection.average_loss, expected.selection.average_loss, 1e-8, seed);
            assert_close(found.selection.worst_loss, expected.selection.worst_loss, 1e-8, seed);
            assert_close(found.gradient_score, expected.gradient_score, 1e-8, seed);
            assert_eq!(found.selection.estimator(&models[0]).is_some(), nz == 2);
            assert_eq!(expected.selection.estimator(&models[1]), None);
        }
    }
}

#[test]
fn the_estimator_is_exact_for_the_inputs_and_misses_by_its_stated_errors() {
    for (seed, subset) in (0..).zip([&[1, 4][..], &[0, 2, 3, 6]]) {
        let data = indirect(seed, 2);
        let model = Model::new(data.clone()).unwrap();
        let selection = evaluated(&model, subset, &EvaluateOptions::new()).selection;
        let estimator = selection.estimator(&model).unwrap();
        let seen = |gains: &Array2<f64>| estimator.coefficients.dot(&gains.select(Axis(0), subset));
        assert!((seen(data.gy.as_ref().unwrap()) - data.gz.unwrap()).iter().all(|miss| miss.abs() < 1e-12));
        let by_disturbances = (seen(&data.gyd.unwrap()) - data.gzd.unwrap()).dot(&as_matrix(&data.wd, 3));
        let variances =
            by_disturbances.pow2().sum_axis(Axis(1)) + seen(&as_matrix(&data.wn, 7)).pow2().sum_axis(Axis(1));
        estimator.errors.iter().zip(&variances).for_each(|(error, own)| assert_close(*error, own.sqrt(), 1e-10, seed));
        assert_close(selection.average_loss, variances.sum() / (6 * (subset.len() + 3)) as f64, 1e-10, seed);
    }
}

/// `Gz' Gz` in doubles would lose twelve digits here.
#[test]
fn nearly_parallel_primary_variables_keep_their_digits() {
    let (gz, gzd) = (array![[1.0, 1.0], [1.0, 1.0 + 1e-6]], array![[0.3], [0.7]]);
    let builder = Model::builder().gy(gz.clone()).gyd(gzd.clone()).gz(gz).gzd(gzd).wd(1.0);
    let model = builder.wn(Array1::from(vec![1e-6, 2e-6])).build().unwrap();
    // The sensors read the primary variables themselves, so only their errors count.
    assert_close(evaluated(&model, &[0, 1], &EvaluateOptions::new()).selection.average_loss, 5e-12 / 18.0, 1e-9, ());
}

#[test]
fn faults_name_their_key() {
    type Spoil = fn(&mut ModelData);
    let faults: [(Spoil, &str); 9] = [
        (|data| data.juu = Some(Array2::eye(2)), "Gz: the model has Juu too"),
        (|data| data.gz = None, "Gz: missing"),
        (|data| data.gzd = None, "Gzd: missing"),
        (|data| data.gzd = Some(Array2::ones((2, 3))), "Gzd: expected 3 x 3"),
        (|data| data.gz = Some(Array2::ones((2, 3))), "looks transposed"),
        (|data| data.gz = Some(Array2::ones((1, 2))), "Gz: found 1 primary"),
        (|data| data.gz = Some(Array2::ones((3, 2))), "Gz: its columns are dependent"),
        (|data| data.f = data.gyd.take(), "both Gyd and Gzd, and F"),
        (|data| data.primary_variables = Some(vec!["x".into()]), "primary_variables: expected 3 names"),
    ];
    for (spoil, words) in faults {
        let mut data = indirect(0, 3);
        spoil(&mut data);
        let error = Model::new(data).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
