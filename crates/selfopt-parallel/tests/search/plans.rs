//! `auto` on the worst case with few spare sensors, where the relaxation opens and the monotone bounds finish.

use selfopt_generate::Generator;
use selfopt_loss::Criterion;
use selfopt_parallel::{SearchOptions, SearchResult, Status, search};
use selfopt_search::Method;

use crate::plants::{assert_scores, scores};

fn auto_and_monotone(generator: Generator, n: usize) -> [SearchResult; 2] {
    let (model, options) = (generator.build().unwrap(), SearchOptions::new().n(n).criterion(Criterion::Worst));
    let [auto, monotone] = [Method::Auto, Method::Bidirectional]
        .map(|method| search(&model, &options.clone().method(method).threads(1)).unwrap());
    assert_eq!(auto.status, Status::Optimal);
    assert_scores(&scores(&auto), &scores(&monotone), "auto");
    [auto, monotone]
}

#[test]
fn the_relaxations_first_branch_is_not_forced_on_the_monotone_bounds() {
    let [auto, monotone] = auto_and_monotone(Generator::random(50, 12, 6).seed(307), 15);
    assert!(auto.nodes < 3 * monotone.nodes, "{} against {}", auto.nodes, monotone.nodes);
}

#[test]
fn a_proof_that_the_monotone_bounds_take_over_is_whole() {
    let [auto, monotone] = auto_and_monotone(Generator::random(60, 12, 4).seed(347), 15);
    assert_eq!(auto.results[0].indices, monotone.results[0].indices);
}
