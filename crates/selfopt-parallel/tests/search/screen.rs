//! The bounds that set subsets aside under the null-space method and Theorem 2, against the full evaluation.

use rand::seq::index::sample;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use selfopt_generate::{Flaw, Generator};
use selfopt_loss::kernel::Term;
use selfopt_loss::{Combination, Criterion, Model, Selection, Uncertainty};
use selfopt_parallel::{SearchOptions, search};

use crate::plants::{assert_scores, enumerate, scores, seeds};

/// `None` for the rare plant whose inputs cannot be told apart.
fn plant(seed: u64, random: &mut ChaCha8Rng) -> Option<Model> {
    let (nu, nd) = (random.random_range(1..=4), random.random_range(0..=4));
    let flaws = [0, 1].map(|_| Flaw::ALL[random.random_range(0..Flaw::ALL.len())]);
    let generator = match seed % 8 {
        0 => Generator::random(12, nu, nd),
        1 => Generator::tube(40, nu, nd),
        2 => Generator::plate(49, nu, nd),
        3 => Generator::column(30),
        4 | 5 => Generator::ill_conditioned(12, nu, nd, &flaws[..1]),
        _ => Generator::ill_conditioned(12, nu, nd, &flaws[..1 + usize::from(flaws[0] != flaws[1])]),
    };
    generator.seed(seed).build().ok()
}

#[test]
fn no_subset_is_set_aside_below_its_loss() {
    let mut screened = [0; 2];
    for seed in seeds(240) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let Some(model) = plant(seed, &mut random) else { continue };
        for k in [0, 1, 0, 1] {
            let combination = [Combination::Nullspace, Combination::WorstCase][k];
            let n = random.random_range(model.nu() + 1..=model.nu() + model.nd() + 2);
            let mut subset = sample(&mut random, model.ny(), n).into_vec();
            subset.sort_unstable();
            let Some(full) = Selection::with_combination(&model, &subset, Uncertainty::Ball, combination) else {
                continue;
            };
            for (criterion, exact) in [(Criterion::Average, full.average_loss), (Criterion::Worst, full.worst_loss)] {
                let case = format!("seed {seed}, {subset:?}, {combination}, {criterion}: {exact:e}");
                let below = |ceiling: f64| {
                    Selection::loss_below(&model, &subset, criterion, Uncertainty::Ball, combination, ceiling).unwrap()
                };
                let kept = below(exact * (1.0 + 1e-9));
                assert!((kept - exact).abs() <= 1e-10 * exact, "{case}, not {kept:e}");
                for ceiling in [0.5 * exact, 0.999 * exact].into_iter().filter(|_| exact > 0.0) {
                    assert!(below(ceiling) > ceiling, "{case}");
                }
                // Only a bound gives away digits that the full evaluation has.
                screened[k] += usize::from(below(0.5 * exact) < exact * (1.0 - 1e-8));
            }
        }
    }
    assert!(screened.iter().all(|&count| count > 200), "{screened:?}");
}

/// Some of these plants have subsets of less than full rank, which the closer bound would wrongly rule out.
#[test]
fn the_closer_bound_on_the_null_space_loss_loses_no_subset() {
    let mut with_closer_bound = 0;
    for seed in seeds(40) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (nu, nd) = (random.random_range(1..=2), random.random_range(1..=3));
        let other = Flaw::ALL[random.random_range(0..Flaw::ALL.len())];
        let flaws = &[Flaw::SmoothFields, other][..1 + usize::from(seed % 2 == 0 && other != Flaw::SmoothFields)];
        let Ok(model) = Generator::ill_conditioned(8, nu, nd, flaws).seed(seed).build() else { continue };
        // The smaller the disturbances, the more it costs to cancel them.
        let mut data = model.data().clone();
        data.wd = Some(10_f64.powi(-random.random_range(0..9)).into());
        let model = Model::new(data).unwrap();
        let (n, criterion) =
            (nu + nd + seed as usize % 3 / 2, [Criterion::Average, Criterion::Worst][seed as usize / 2 % 2]);
        let options = SearchOptions::new().n(n).top(2).criterion(criterion).combination(Combination::Nullspace);
        let found = search(&model, &options).unwrap();
        assert_scores(&scores(&found), &scores(&enumerate(&model, &options)), &format!("seed {seed}"));
        let term = Term::new(&model, criterion, Uncertainty::Ball).unwrap();
        with_closer_bound += usize::from(term.for_nullspace(&Vec::from_iter(0..8), n).is_some());
    }
    assert!(with_closer_bound >= 10, "{with_closer_bound}");
}

#[test]
fn a_sensor_that_repeats_another_rules_out_the_closer_bound_only_where_it_lowers_the_rank() {
    let mut data = Generator::ill_conditioned(8, 2, 2, &[Flaw::SmoothFields]).seed(1).build().unwrap().data().clone();
    data.wn = Some(10.0.into());
    for gains in [&mut data.gy, &mut data.gyd].into_iter().flatten() {
        let twice = 2.0 * &gains.row(2);
        gains.row_mut(6).assign(&twice);
    }
    let term = Term::new(&Model::new(data).unwrap(), Criterion::Average, Uncertainty::Ball).unwrap();
    let is_closer = |sensors: usize, n: usize| term.for_nullspace(&Vec::from_iter(0..sensors), n).is_some();
    assert_eq!([is_closer(6, 4), is_closer(8, 4), is_closer(8, 5), is_closer(6, 3)], [true, false, true, false]);
}
