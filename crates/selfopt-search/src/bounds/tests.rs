//! On random nodes, no bound passes the enumerated optimum or decides against a subset under the cutoff.

use std::cell::Cell;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use selfopt_generate::Generator;
use selfopt_loss::kernel::Objective;
use selfopt_loss::{Criterion, Model, Uncertainty};

use super::*;
use crate::enumeration::next_combination;
use crate::{Constraints, InstructionSet, Method, Rules};

const NODES: u64 = 400;
const BOTH: [Criterion; 2] = [Criterion::Average, Criterion::Worst];

/// The questions that a bound is for.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    AnyNode,
    NoSpareSensor,
    OnePlaceOpen,
    Constrained,
}

/// A bound, consulted afresh. It may raise the number, which starts at zero.
type Bound<'a> = &'a dyn Fn(&Position<'_>, &mut f64, &mut Scratch) -> Finding;

fn plant(seed: u64, random: &mut ChaCha8Rng) -> Model {
    let (nu, nd) = (random.random_range(2..=4), random.random_range(0..=3));
    let generator = match seed % 4 {
        0 => Generator::random(12, nu, nd),
        1 => Generator::column(12),
        2 => Generator::twins(6, 2, nu, nd),
        _ => Generator::ill_conditioned(12, nu, nd, &[]),
    };
    generator.seed(seed).prices(true).sections(2).build().unwrap()
}

/// Every allowed subset under the node with its measure, best first.
fn enumerate(at: &Position<'_>) -> Vec<(f64, Vec<usize>)> {
    let (mut slots, mut subsets) = (Vec::from_iter(0..at.open_places()), Vec::new());
    loop {
        let mut subset: Vec<usize> =
            slots.iter().map(|&slot| at.candidates[slot]).chain(at.included.to_vec()).collect();
        subset.sort_unstable();
        if at.problem.rules.allows(&subset) {
            subsets.push((at.problem.design().value(&subset, at.problem.measure()), slots.clone()));
        }
        if !next_combination(&mut slots, at.candidates.len()) {
            subsets.sort_by(|a, b| a.0.total_cmp(&b.0));
            return subsets;
        }
    }
}

/// Checks `bound` on one node. Returns whether it decided anything, and whether it prunes under a low cutoff.
fn check_node(at: Position<'_>, rank: usize, bound: Bound<'_>, name: &str) -> [bool; 2] {
    let subsets = enumerate(&at);
    let Some(&(last, _)) = subsets.get(rank).filter(|_| subsets[0].0 > 1e-60).filter(|last| last.0.is_finite()) else {
        return [false; 2];
    };
    let (optimum, cutoff) = (subsets[0].0, last * (1.0 + 1e-9));
    let (mut proved, mut scratch) = (0.0, Scratch::default());
    let finding = bound(&Position { cutoff, ..at }, &mut proved, &mut scratch);
    assert_ne!(finding, Finding::Pruned, "{name}");
    assert!(proved <= optimum * (1.0 + 1e-10), "{name}: proved {proved}, optimum {optimum}");
    for (_, slots) in &subsets[..=rank] {
        assert!(scratch.verdicts.include.iter().all(|slot| slots.contains(slot)), "{name}: wrongly included");
        assert!(!scratch.verdicts.exclude.iter().any(|slot| slots.contains(slot)), "{name}: wrongly excluded");
    }
    let decided = scratch.verdicts.finding() == Finding::Decided;
    scratch.verdicts.clear();
    let finding = bound(&Position { cutoff: 0.2 * optimum, ..at }, &mut proved, &mut scratch);
    [decided, finding == Finding::Pruned || scratch.verdicts.exclude.len() == at.candidates.len()]
}

fn check(criteria: &[Criterion], scope: Scope, bound: Bound<'_>) {
    let sets = InstructionSet::available();
    let (mut decided, mut pruned) = (0, 0);
    for seed in 0..NODES {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let model = plant(seed, &mut random);
        let n = model.nu() + if scope == Scope::NoSpareSensor { 0 } else { random.random_range(0..=3) };
        let criterion = criteria[random.random_range(0..criteria.len())];
        let objective = Objective::new(&model, criterion, Uncertainty::Ball).unwrap();
        let constraints = match scope {
            Scope::Constrained => Constraints::new().budget(5.5 * n as f64).group("section1", 1..=n / 2 + 1),
            _ => Constraints::new(),
        };
        let rules = Rules::new(&model, &constraints).unwrap();
        let set = sets[random.random_range(0..sets.len())];
        let problem = Problem::new(&objective, &rules, n, Method::Auto, set, None);

        let mut sensors = Vec::from_iter(0..model.ny());
        sensors.shuffle(&mut random);
        sensors.truncate(random.random_range(n + 1..=model.ny()));
        let fixed = if scope == Scope::OnePlaceOpen { n - 1 } else { random.random_range(0..n) };
        let (included, candidates) = sensors.split_at(fixed);
        let own_frame = Frame::new(problem.design(), &sensors);
        for frame in own_frame.iter().chain(problem.frame().map(AsRef::as_ref)) {
            let at = Position { problem: &problem, frame, included, candidates, cutoff: f64::INFINITY };
            let outcome = check_node(at, random.random_range(0..2), bound, &format!("seed {seed}"));
            (decided, pruned) = (decided + u64::from(outcome[0]), pruned + u64::from(outcome[1]));
        }
    }
    // A bound that never says anything would pass the checks above.
    assert!(decided > NODES / 10 && pruned > NODES / 10, "decided {decided} and pruned {pruned}");
}

fn sweep_downward(
    downward: &mut Downward,
    at: &Position<'_>,
    square: &Square,
    proved: &mut f64,
    scratch: &mut Scratch,
) -> Finding {
    // The first sweep only factorises.
    match downward.sweep(at, square, proved, scratch) {
        Finding::Decided => downward.sweep(at, square, proved, scratch),
        finding => finding,
    }
}

fn relax(at: &Position<'_>, proved: &mut f64, scratch: &mut Scratch) -> Finding {
    Relaxation::default().tighten(at, &Square::default(), None, proved, scratch, &|| false)
}

fn relax_with_rank(at: &Position<'_>, proved: &mut f64, scratch: &mut Scratch) -> Finding {
    Relaxation::default().tighten(at, &Square::default(), Some(&mut Rank::default()), proved, scratch, &|| false)
}

#[test]
fn the_downward_bound_holds() {
    check(&BOTH, Scope::AnyNode, &|at, proved, scratch| {
        sweep_downward(&mut Downward::default(), at, &Square::default(), proved, scratch)
    });
}

#[test]
fn the_inertia_bound_holds() {
    check(&BOTH, Scope::AnyNode, &|at, _, scratch| Inertia::default().sweep(at, scratch));
}

#[test]
fn the_square_bound_holds_alone_and_with_the_downward_bound() {
    check(&[Criterion::Average], Scope::NoSpareSensor, &|at, proved, scratch| {
        let (mut square, mut downward) = (Square::default(), Downward::default());
        square.start(at, scratch);
        if at.candidates.len() % 2 == 0
            && sweep_downward(&mut downward, at, &square, proved, scratch) == Finding::Pruned
        {
            return Finding::Pruned;
        }
        square.sweep(at, &downward.tableau, scratch)
    });
}

#[test]
fn the_last_choice_sweep_holds() {
    check(&[Criterion::Average], Scope::OnePlaceOpen, &|at, _, scratch| sweep_last_choice(at, scratch));
}

#[test]
fn the_relaxation_holds() {
    check(&BOTH, Scope::AnyNode, &relax);
}

#[test]
fn the_relaxation_holds_with_groups_and_a_budget() {
    check(&BOTH, Scope::Constrained, &relax);
}

#[test]
fn the_rank_bound_holds_and_adds_to_the_relaxation() {
    let (higher, more_decided) = (Cell::new(0), Cell::new(0));
    let count_verdicts = |scratch: &Scratch| scratch.verdicts.include.len() + scratch.verdicts.exclude.len();
    check(&[Criterion::Average], Scope::AnyNode, &|at, proved, scratch| {
        let (mut plain, mut plain_scratch) = (*proved, Scratch::default());
        relax(at, &mut plain, &mut plain_scratch);
        let finding = relax_with_rank(at, proved, scratch);
        higher.set(higher.get() + u64::from(*proved > 1.01 * plain));
        more_decided.set(more_decided.get() + u64::from(count_verdicts(scratch) > count_verdicts(&plain_scratch)));
        finding
    });
    assert!(higher.get() > NODES / 20 && more_decided.get() > NODES / 20, "{higher:?} and {more_decided:?}");
}

#[test]
fn the_rank_bound_holds_with_groups_and_a_budget() {
    check(&[Criterion::Average], Scope::Constrained, &relax_with_rank);
}
