//! On random nodes, no bound passes the enumerated optimum or decides against a subset under the cutoff.

use std::cell::Cell;
use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use selfopt_generate::Generator;
use selfopt_loss::kernel::Term;
use selfopt_loss::{Criterion, Model, Uncertainty};

use super::*;
use crate::algebra::Frame;
use crate::cells::Cells;
use crate::combinations::next_combination;
use crate::strategy::Upward;
use crate::{Approach, Constraints, InstructionSet, Objective, Problem, Rules, Tuning};

const NODES: u64 = 400;
const BOTH: [Criterion; 2] = [Criterion::Average, Criterion::Worst];

/// The questions that a bound is for.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    AnyNode,
    NoSpareSensor,
    OnePlaceOpen,
    /// With as many included as there are inputs, and two or more places open.
    InputsSeen,
    Constrained,
    Cells,
}

/// What a bound, consulted afresh, makes of a node.
struct Finding {
    outcome: Outcome,
    proved: f64,
    fixings: Fixings,
}

impl Finding {
    fn is_pruned(&self) -> bool {
        matches!(self.outcome, Outcome::Pruned(_))
    }
}

type Consult<'a> = &'a dyn Fn(&Subproblem<'_>) -> Finding;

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
fn enumerate(at: &Subproblem<'_>) -> Vec<(f64, Vec<usize>)> {
    let (mut slots, mut subsets) = (Vec::from_iter(0..at.open_places()), Vec::new());
    loop {
        let mut subset: Vec<usize> =
            slots.iter().map(|&slot| at.candidates[slot]).chain(at.included.to_vec()).collect();
        subset.sort_unstable();
        let count = |cell: usize| slots.iter().filter(|&&slot| at.cells.of(slot) == cell).count();
        let fills_cells = at.cells.cells.iter().enumerate().all(|(number, cell)| count(number) == cell.count);
        if fills_cells && at.problem.rules.allows(&subset) {
            subsets.push((at.term.information.value(&subset, at.term.measure), slots.clone()));
        }
        if !next_combination(&mut slots, at.candidates.len()) {
            subsets.sort_by(|a, b| a.0.total_cmp(&b.0));
            return subsets;
        }
    }
}

/// Checks `bound` on one node. Returns whether it decided anything, and whether it prunes under a low cutoff.
fn check_node(at: Subproblem<'_>, rank: usize, bound: Consult<'_>, name: &str) -> [bool; 2] {
    let subsets = enumerate(&at);
    let Some(&(last, _)) = subsets.get(rank).filter(|_| subsets[0].0 > 1e-60).filter(|last| last.0.is_finite()) else {
        return [false; 2];
    };
    let (optimum, cutoff) = (subsets[0].0, last * (1.0 + 1e-9));
    let finding = bound(&Subproblem { cutoff, ..at });
    let Finding { proved, fixings, .. } = &finding;
    assert!(!finding.is_pruned(), "{name}");
    assert!(*proved <= optimum * (1.0 + 1e-10), "{name}: proved {proved}, optimum {optimum}");
    for (_, slots) in &subsets[..=rank] {
        assert!(fixings.include.iter().all(|slot| slots.contains(slot)), "{name}: wrongly included");
        assert!(!fixings.exclude.iter().any(|slot| slots.contains(slot)), "{name}: wrongly excluded");
    }
    let low = bound(&Subproblem { cutoff: 0.2 * optimum, ..at });
    [!fixings.is_empty(), low.is_pruned() || low.fixings.exclude.len() == at.candidates.len()]
}

fn check(criteria: &[Criterion], scope: Scope, bound: Consult<'_>) {
    let sets = InstructionSet::available();
    let (mut decided, mut pruned) = (0, 0);
    for seed in 0..NODES {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let model = plant(seed, &mut random);
        let n = model.nu()
            + match scope {
                Scope::NoSpareSensor => 0,
                Scope::InputsSeen => random.random_range(2..=5),
                _ => random.random_range(0..=3),
            };
        let criterion = criteria[random.random_range(0..criteria.len())];
        let objective = Objective::of(Term::new(&model, criterion, Uncertainty::Ball).unwrap(), n);
        let constraints = match scope {
            Scope::Constrained => Constraints::new().budget(5.5 * n as f64).group("section1", 1..=n / 2 + 1),
            _ => Constraints::new(),
        };
        let rules = Rules::new(&model, &constraints).unwrap();
        let set = sets[random.random_range(0..sets.len())];
        let tuning = Tuning { last_places_work: f64::INFINITY, no_loss: f64::INFINITY, ..Tuning::default() };
        let problem = Problem::new(&objective, &rules, n, Approach { set, tuning, ..Approach::default() });
        let term = problem.lead();

        let mut sensors = Vec::from_iter(0..model.ny());
        sensors.shuffle(&mut random);
        sensors.truncate(random.random_range(n + 1..=model.ny()));
        let fixed = match scope {
            Scope::OnePlaceOpen => n - 1,
            Scope::InputsSeen => random.random_range(model.nu()..n - 1),
            _ => random.random_range(0..n),
        };
        let (included, candidates) = sensors.split_at(fixed);
        let (size, count, mut cells) = (candidates.len(), n - fixed, Cells::default());
        cells.load(&[crate::Cell { size, count }], None);
        if scope == Scope::Cells && count > 1 && size > count + 1 {
            let first = random.random_range(1..count);
            let first = crate::Cell { size: first + random.random_range(1..size - count), count: first };
            cells.load(&[first, crate::Cell { size: size - first.size, count: count - first.count }], None);
        }
        let own_frame = Frame::new(term.information, &sensors).map(Arc::new);
        for frame in own_frame.iter().chain(problem.whole(term).map(|whole| &whole.0)) {
            let at = Subproblem {
                problem: &problem,
                term,
                frame,
                frames: std::slice::from_ref(frame),
                included,
                candidates,
                cells: &cells,
                cutoff: f64::INFINITY,
            };
            let outcome = check_node(at, random.random_range(0..2), bound, &format!("seed {seed}"));
            (decided, pruned) = (decided + u64::from(outcome[0]), pruned + u64::from(outcome[1]));
        }
    }
    // A bound that never says anything would pass the checks above.
    assert!(decided > NODES / 10 && pruned > NODES / 10, "decided {decided} and pruned {pruned}");
}

fn consult<B: Bound>(strategy: Strategy, at: &Subproblem<'_>) -> Finding {
    let (mut state, mut buffers, mut space) = (B::default(), B::Buffers::default(), Workspace::default());
    let (mut proved, mut fixings) = (0.0, Fixings::default());
    loop {
        let mut context = Context {
            strategy,
            tie_to_beat: None,
            bound: &mut proved,
            fixings: &mut fixings,
            space: &mut space,
            stop: &|| false,
        };
        match state.tighten(at, &mut buffers, &mut context) {
            // It has only factorised.
            Outcome::Fixed(_) if fixings.is_empty() => {}
            outcome => return Finding { outcome, proved, fixings },
        }
    }
}

fn relax(at: &Subproblem<'_>) -> Finding {
    consult::<Exchange>(Strategy { exchange: true, ..Strategy::default() }, at)
}

fn relax_with_rank(at: &Subproblem<'_>) -> Finding {
    consult::<Exchange>(Strategy { exchange: true, rank: true, ..Strategy::default() }, at)
}

fn newton(at: &Subproblem<'_>) -> Finding {
    consult::<Newton>(Strategy { newton: true, on_cells: true, ..Strategy::default() }, at)
}

#[test]
fn the_downward_bound_holds() {
    check(&BOTH, Scope::AnyNode, &|at| consult::<Monotone>(Strategy { downward: true, ..Strategy::default() }, at));
}

#[test]
fn the_inertia_bound_holds() {
    check(&BOTH, Scope::AnyNode, &|at| {
        consult::<Monotone>(Strategy { upward: Upward::Inertia, ..Strategy::default() }, at)
    });
}

#[test]
fn the_look_ahead_holds_and_adds_to_the_inertia_bound() {
    let (plain, more_decided) = (Strategy { upward: Upward::Inertia, ..Strategy::default() }, Cell::new(0));
    check(&BOTH, Scope::AnyNode, &|at| {
        let ahead = consult::<Monotone>(Strategy { look_ahead: true, ..plain }, at);
        let alone = consult::<Monotone>(plain, at);
        more_decided.set(more_decided.get() + u64::from(ahead.fixings.len() > alone.fixings.len()));
        ahead
    });
    assert!(more_decided.get() > NODES / 10, "{more_decided:?}");
}

#[test]
fn the_sweep_for_a_cells_last_place_holds() {
    check(&BOTH, Scope::Cells, &|at| consult::<Monotone>(Strategy { by_parts: true, ..Strategy::default() }, at));
}

#[test]
fn the_square_bound_holds_alone_and_with_the_downward_bound() {
    check(&[Criterion::Average], Scope::NoSpareSensor, &|at| {
        let downward = at.candidates.len() % 2 == 0;
        consult::<Monotone>(Strategy { upward: Upward::Square, downward, ..Strategy::default() }, at)
    });
}

#[test]
fn the_last_choice_sweep_holds() {
    let strategy = Strategy { last_choice: true, ..Strategy::default() };
    check(&[Criterion::Average], Scope::OnePlaceOpen, &|at| consult::<Monotone>(strategy, at));
}

#[test]
fn the_last_places_hold() {
    let strategy = Strategy { last_places: true, ..Strategy::default() };
    check(&[Criterion::Average], Scope::InputsSeen, &|at| consult::<LastPlaces>(strategy, at));
}

#[test]
fn the_newton_bound_holds_on_cells_and_with_groups_and_a_budget() {
    for scope in [Scope::AnyNode, Scope::Cells, Scope::Constrained] {
        check(&BOTH, scope, &newton);
    }
}

/// Two unit sensors on each of three inputs share four places equally, which ties all the eigenvalues.
#[test]
fn the_newton_bound_reaches_a_relaxed_optimum_of_tied_eigenvalues() {
    let gains = ndarray::Array2::from_shape_fn((6, 3), |(i, j)| f64::from(i % 3 == j));
    let model =
        Model::builder().gy(gains).f(ndarray::Array2::zeros((6, 1))).juu(ndarray::Array2::eye(3)).wd(1.0).wn(1.0);
    let model = model.build().unwrap();
    let objective = Objective::of(Term::new(&model, Criterion::Worst, Uncertainty::Ball).unwrap(), 4);
    let rules = Rules::new(&model, &Constraints::new()).unwrap();
    let problem = Problem::new(&objective, &rules, 4, Approach::default());
    let term = problem.lead();
    let relaxed = 0.75 * term.information.value(&[0, 1, 2, 3], term.measure);
    let (mut cells, candidates) = (Cells::default(), &[0, 1, 2, 3, 4, 5]);
    cells.load(&[crate::Cell { size: 6, count: 4 }], None);
    let (frame, cutoff) = (&problem.whole(term).unwrap().0, relaxed * (1.0 - 1e-7));
    let frames = std::slice::from_ref(frame);
    let at = Subproblem { problem: &problem, term, frame, frames, included: &[], candidates, cells: &cells, cutoff };
    assert!(newton(&at).is_pruned());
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
    check(&[Criterion::Average], Scope::AnyNode, &|at| {
        let (plain, ranked) = (relax(at), relax_with_rank(at));
        higher.set(higher.get() + u64::from(ranked.proved > 1.01 * plain.proved));
        more_decided.set(more_decided.get() + u64::from(ranked.fixings.len() > plain.fixings.len()));
        ranked
    });
    assert!(higher.get() > NODES / 20 && more_decided.get() > NODES / 20, "{higher:?} and {more_decided:?}");
}

#[test]
fn the_rank_bound_holds_with_groups_and_a_budget() {
    check(&[Criterion::Average], Scope::Constrained, &relax_with_rank);
}
