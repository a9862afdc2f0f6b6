//! Forced plans, and `auto` when its opening is wrong. One thread counts its work, so each run is the same.

use selfopt_generate::Generator;
use selfopt_loss::{Criterion, Model};
use selfopt_parallel::{SearchError, SearchOptions, SearchResult, Status, search};
use selfopt_search::{Method, Plan};

use crate::plants::{assert_scores, case, enumerate, scores, seeds};

fn work(result: &SearchResult) -> u64 {
    result.stats().plans().map(|(_, plan)| plan.work).sum()
}

fn accurate(generator: Generator) -> Model {
    let model = generator.build().unwrap();
    let mut data = model.data().clone();
    data.wn = Some(1e-4.into());
    Model::new(data).unwrap()
}

#[test]
fn every_plan_agrees_with_enumeration_and_is_kept_to() {
    for seed in seeds(60) {
        let case = case(seed);
        let exact = scores(&enumerate(&case.model, &case.options));
        for &plan in Plan::ALL {
            let by_trace = matches!(case.options.criterion, Criterion::Average | Criterion::Gradient);
            match search(&case.model, &case.options.clone().plan(plan)) {
                Ok(result) => {
                    assert_scores(&scores(&result), &exact, &format!("{}, {plan}", case.name));
                    assert!(result.stats().plans().all(|(used, _)| used == plan), "{}", case.name);
                    assert_eq!(result.stats().plans().map(|(_, used)| used.nodes).sum::<u64>(), result.nodes);
                }
                Err(error) => assert!(plan == Plan::Rank && !by_trace, "{}: {error}", case.name),
            }
        }
    }
}

#[test]
fn a_plan_goes_only_with_auto() {
    let options = SearchOptions::new().plan(Plan::Cells).method(Method::Downward);
    let refusal = search(&Generator::evaporator().build().unwrap(), &options);
    assert!(matches!(refusal, Err(SearchError::Option(error)) if error.key() == "plan"));
}

#[test]
fn the_monotone_bounds_take_over_from_a_wrong_opening_and_their_proof_is_whole() {
    let mut works = [1.0; 3];
    let trains = [17, 19, 21, 23, 25];
    for stages in trains {
        let model = accurate(Generator::train(3, stages));
        let mut options = SearchOptions::new().n(model.nu() + 2).threads(1);
        // No opening then thinks a relaxation's search long enough to avoid.
        options.run.tuning.short_search = 0.0;
        (options.run.tuning.idle_bound, options.run.tuning.idle_on_fields) = (0.0, 0.0);
        // These trains are so small that the right plan would be done before the usual first samples.
        options.run.tuning.first_samples = 2e6;
        let auto = search(&model, &options).unwrap();
        let monotone = search(&model, &options.clone().plan(Plan::Monotone)).unwrap();
        options.run.tuning.lead = f64::INFINITY;
        let stubborn = search(&model, &options).unwrap();

        assert_eq!((auto.status, auto.stats().plan), (Status::Optimal, Some(Plan::Monotone)), "{stages}");
        assert_ne!(stubborn.stats().plan, Some(Plan::Monotone), "{stages}");
        assert_scores(&scores(&auto), &scores(&monotone), "auto");
        for (mean, result) in works.iter_mut().zip([auto, monotone, stubborn]) {
            *mean *= (work(&result) as f64).powf(1.0 / trains.len() as f64);
        }
    }
    // Samples are random, so one plant says little.
    let [auto, monotone, stubborn] = works;
    assert!(auto < 3.0 * monotone && stubborn > 2.0 * auto, "{works:?}");
}
