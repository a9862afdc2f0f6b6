//! Whole searches, watched node by node, so that the bounds work on state that is inherited and updated.
//!
//! After every node, each subset under the cutoff is listed, or lies in one open subtree whose bound it respects.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use selfopt_generate::{Flaw, Generator};
use selfopt_loss::kernel::Term;
use selfopt_loss::{Criterion, Model, Uncertainty};

use super::*;
use crate::combinations::next_combination;
use crate::{Approach, Constraints, Failures, InstructionSet, Join, Objective, Rules, SubsetValue};

const SEARCHES: u64 = 320;

fn plant(seed: u64, random: &mut ChaCha8Rng) -> Model {
    let (ny, nu, nd) = (random.random_range(10..=13), random.random_range(1..=3), random.random_range(1..=3));
    let generator = match seed % 8 {
        0 => Generator::random(ny, nu, nd),
        1 => Generator::tube(ny, nu, nd),
        2 => Generator::plate(ny, nu, nd),
        3 => Generator::train(2, 6),
        4 => Generator::ill_conditioned(ny, nu, nd, &[Flaw::NearTwins]),
        5 => Generator::ill_conditioned(ny, nu, nd, &[Flaw::SparseBlocks]),
        6 => Generator::twins(4 + ny % 3, 3 - ny % 3 / 2 - ny % 3 % 2, nu, nd),
        _ => Generator::ill_conditioned(ny, nu, nd, &[]),
    };
    generator.seed(seed).prices(seed % 8 != 6).sections(2).build().unwrap()
}

fn holds(subtree: &Subtree, subset: &[usize]) -> bool {
    let count = |sensors: &[usize]| sensors.iter().filter(|sensor| subset.contains(sensor)).count();
    let mut rest = &subtree.candidates[..];
    let counts = Vec::from_iter(subtree.cells.iter().map(|cell| count(rest.split_off(..cell.size).unwrap())));
    let fits = |moved: usize| {
        let mut wanted = Vec::from_iter(subtree.cells.iter().map(|cell| cell.count));
        if let Some(shift) = subtree.shift {
            wanted[shift.from] -= moved;
            wanted[shift.to] += moved;
        }
        wanted == counts
    };
    count(&subtree.included) == subtree.included.len()
        && count(&subtree.sensors()) == subset.len()
        && (0..=subtree.shift.map_or(0, |shift| shift.most)).any(fits)
}

/// Every allowed subset with its measure, best first.
fn enumerate(problem: &Problem<'_>) -> Vec<(f64, Vec<usize>)> {
    let (mut subset, mut subsets) = (Vec::from_iter(0..problem.n), Vec::new());
    loop {
        if problem.rules.allows(&subset) {
            subsets.push((problem.objective.value_below(&subset, f64::INFINITY), subset.clone()));
        }
        if !next_combination(&mut subset, problem.objective.ny()) {
            subsets.retain(|entry| entry.0.is_finite() && entry.0 > 1e-60);
            subsets.sort_by(|a, b| a.0.total_cmp(&b.0));
            return subsets;
        }
    }
}

/// Searches with plans that change, nodes that are left and subtrees that are put aside. Returns how often one with cells was open.
fn watch(problem: &Problem<'_>, random: &mut ChaCha8Rng, name: &str, stats: &mut Stats) -> usize {
    let (subsets, top) = (enumerate(problem), *[1, 3, 20].choose(random).unwrap());
    let incumbents = Incumbents::new(top, 1e-9, f64::INFINITY);
    let (mut tree, mut aside) =
        (Tree::new(problem, &incumbents, f64::INFINITY), Vec::from_iter(problem.root().cloned()));
    let plans = if problem.is_joint() { &[Plan::Monotone, Plan::Cells] } else { problem.plans() };
    let mut plan = if plans.len() > 1 && random.random() { Plan::Cells } else { *plans.choose(random).unwrap() };
    let mut with_cells = 0;
    while let Some(subtree) = aside.pop() {
        assert!(subtree.fits(problem.objective.ny(), problem.n), "{name}: {subtree:?}");
        tree.load(&subtree, plan);
        while !tree.open().is_empty() {
            let is_stopped = problem.leaves_nodes && random.random_bool(0.2);
            tree.visit(&|| is_stopped);
            if random.random_bool(0.03) {
                plan = *plans.choose(random).unwrap();
                tree.set_plan(plan);
            }
            if !tree.open().is_empty() && random.random_bool(0.1) {
                aside.extend(tree.take_bottom());
            }
            let open = Vec::from_iter(tree.open().iter().filter_map(|node| node.to_subtree(plan)).chain(aside.clone()));
            with_cells += usize::from(open.iter().any(|subtree| !subtree.cells.is_empty()));
            let listed = incumbents.ranked();
            let wins_tie = |(value, subset): &(f64, Vec<usize>)| {
                let healthy = || problem.objective.healthy_below(subset, f64::INFINITY);
                incumbents.tie_to_beat(*value).is_none_or(|to_beat| healthy() < to_beat)
            };
            let wanted = subsets.iter().take(top + 20).filter(|entry| entry.0 < incumbents.cutoff() && wins_tie(entry));
            for (value, subset) in wanted.filter(|entry| !listed.iter().any(|found| found.1 == entry.1)) {
                // Of the subsets that differ only in their twins, one open stands for all.
                let (mut bounds, mut is_listed) = (Vec::new(), false);
                problem.twins.for_each_variant(subset, &problem.rules.copies, |variant| {
                    let holders = Vec::from_iter(open.iter().filter(|open| holds(open, variant)));
                    assert!(holders.len() <= 1, "{name}: {variant:?} is open twice");
                    bounds.extend(holders.iter().map(|open| open.bound));
                    is_listed |= listed.iter().any(|found| found.1 == variant);
                    true
                });
                assert!(!is_listed || listed.len() == top, "{name}: a twin of {subset:?} is listed without it");
                assert!(
                    is_listed || (!bounds.is_empty() && bounds.iter().all(|&bound| bound <= value * (1.0 + 1e-10))),
                    "{name}: {subset:?} of {value} is under {bounds:?}"
                );
            }
        }
    }
    stats.add(tree.stats());
    with_cells
}

/// The first sensors become instruments of two or three, with a price each if the sensors have one.
fn with_instruments(model: &Model, random: &mut ChaCha8Rng) -> Model {
    let mut data = model.data().clone();
    for (number, members) in model.measurements().chunks(random.random_range(2..=3)).take(3).enumerate() {
        data.instruments.push((format!("analyser{number}"), members.to_vec()));
        data.instrument_cost.extend(model.cost().map(|_| (format!("analyser{number}"), 3.0 * number as f64)));
    }
    Model::new(data).unwrap()
}

/// Some instruments are reliable, and half of the questions have a limit that binds.
fn surviving(objective: Objective, model: &Model, n: usize, random: &mut ChaCha8Rng) -> Objective {
    let singles = (0..model.ny()).filter(|&sensor| model.instrument_of(sensor).is_none()).map(|sensor| vec![sensor]);
    let mut instruments = Vec::from_iter(model.instruments().iter().map(|entry| entry.1.clone()).chain(singles));
    let reliable = *[0.0, 0.0, 0.3].choose(random).unwrap();
    instruments.retain(|_| !random.random_bool(reliable));
    let ranked = objective.clone().surviving(Failures { instruments: instruments.clone(), limit: None });
    if random.random() {
        return ranked;
    }
    let rules = Rules::new(model, &Constraints::new()).unwrap();
    let subsets = enumerate(&Problem::new(&ranked, &rules, n, Approach::default()));
    let limit = subsets[..subsets.len().min(30)].choose(random).map_or(1.0, |entry| entry.0 * objective.factor());
    objective.surviving(Failures { instruments, limit: Some(limit) })
}

#[test]
fn no_node_loses_a_subset_or_overstates_it() {
    watch_searches(false);
}

#[test]
fn no_node_loses_a_subset_that_survives_its_failures() {
    watch_searches(true);
}

fn watch_searches(has_failures: bool) {
    let (sets, mut with_cells, mut with_twins) = (InstructionSet::available(), 0, 0);
    let (mut stats, mut in_parts) = (Stats::default(), 0);
    for seed in 0..SEARCHES * std::env::var("SELFOPT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap()) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let model = plant(seed, &mut random);
        let model = if seed % 7 < 2 { with_instruments(&model, &mut random) } else { model };
        let n = model.nu() + random.random_range(0..=4) + usize::from(has_failures && seed % 16 > 0);
        let criterion = if random.random() { Criterion::Average } else { Criterion::Worst };
        let mut constraints = Constraints::new();
        if random.random_bool(0.3) && model.cost().is_some() {
            constraints = constraints.budget(5.0 * n as f64);
        }
        if random.random_bool(0.3) {
            constraints = constraints.group("section1", n / 2..=n / 2 + 1);
        }
        if seed % 7 == 0 {
            constraints = constraints.max_instruments(n - n / 3);
        }
        let term = |model: &Model| Term::new(model, criterion, Uncertainty::Ball).unwrap();
        let objective = if seed % 5 < 3 {
            Objective::of(term(&model), n)
        } else {
            let other =
                Generator::random(model.ny(), random.random_range(1..=model.nu()), 2).seed(seed).build().unwrap();
            // In proportion, so that neither term decides alone.
            let all = |term: &Term| term.information.value(&Vec::from_iter(0..model.ny()), term.measure);
            let share = (all(&term(&model)) / all(&term(&other))).clamp(1e-30, 1e30);
            let join = if seed % 5 == 3 { Join::Mean } else { Join::Largest };
            Objective::new([(term(&model), 1.0), (term(&other), share)], join, n)
        };
        let objective = if has_failures { surviving(objective, &model, n, &mut random) } else { objective };
        let rules = Rules::new(&model, &constraints).unwrap();
        let approach = Approach { set: *sets.choose(&mut random).unwrap(), ..Approach::default() };
        let mut problem = Problem::new(&objective, &rules, n, approach);
        problem.leaves_nodes = seed % 3 == 0;
        with_cells += watch(&problem, &mut random, &format!("seed {seed}"), &mut stats);
        if Strategy::new(&problem, problem.lead(), Plan::Monotone).by_parts {
            let approach = Approach { plan: Some(Plan::Monotone), ..Approach::default() };
            let problem = Problem::new(&objective, &rules, n, approach);
            in_parts += watch(&problem, &mut random, &format!("seed {seed}, by parts"), &mut stats);
        }
        with_twins += u64::from(!problem.twins.is_empty());
    }
    for bound in if has_failures { &["joint", "survival", "last_places"][..] } else { &["joint", "newton"] } {
        let prunes = stats.bounds().find(|entry| entry.0 == *bound).map_or(0, |entry| entry.1.prunes);
        assert!(prunes > SEARCHES / 20, "{bound} pruned only {prunes} nodes");
    }
    assert!(has_failures || in_parts > 50, "parts were open at only {in_parts} nodes");
    assert!(with_twins > SEARCHES / 30, "only {with_twins} searches had twins");
    assert!(with_cells > 4 * SEARCHES as usize, "cells were open at only {with_cells} nodes");
}
