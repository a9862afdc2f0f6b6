//! Bidirectional branch and bound, depth first.
//!
//! Each level of the stack is an open subtree. Branching pushes the side that includes a candidate
//! and leaves the side that excludes it in place, so the stack is never deeper than `n`.

mod branching;
mod node;
mod strategy;

use std::sync::Arc;

use self::node::{Node, position};
use self::strategy::{Strategy, Upward};
use crate::algebra::{Compaction, Frame};
use crate::bounds::{Finding, Scratch, Verdicts, sweep_last_choice};
use crate::constraints::Choice;
use crate::{Explore, Incumbents, Judge, LocalSearch, Problem, Subtree};

/// Roughly the numbers touched in one call of `advance`.
const WORK_PER_ADVANCE: usize = 20_000;

pub(crate) struct BranchAndBound<'a> {
    problem: &'a Problem<'a>,
    incumbents: &'a Incumbents,
    strategy: Strategy,
    judge: Judge<'a>,
    local_search: Option<LocalSearch<'a>>,
    /// Levels `bottom..top` are open; the rest keep their buffers for reuse.
    stack: Vec<Node>,
    bottom: usize,
    top: usize,
    scratch: Scratch,
    verdicts: Verdicts,
    compaction: Compaction,
    twin_members: Vec<(usize, usize)>,
    nodes: u64,
    nodes_taken: u64,
    /// Counted towards the pauses between shakes, or a search in slices would shake far more often.
    earlier_nodes: u64,
    next_shake: u64,
}

impl<'a> BranchAndBound<'a> {
    pub fn new(problem: &'a Problem<'a>, incumbents: &'a Incumbents, earlier_nodes: u64, thread: u64) -> Self {
        Self {
            problem,
            incumbents,
            strategy: Strategy::for_search(problem),
            judge: Judge::new(problem, incumbents),
            local_search: LocalSearch::new(problem, incumbents, earlier_nodes + thread),
            stack: Vec::new(),
            bottom: 0,
            top: 0,
            scratch: Scratch::default(),
            verdicts: Verdicts::default(),
            compaction: Compaction::default(),
            twin_members: Vec::new(),
            nodes: 0,
            nodes_taken: 0,
            earlier_nodes,
            next_shake: 32,
        }
    }

    /// Tightens the top node until no bound has more to say. `None` if nothing is left of it.
    fn settle(&mut self, stop: &dyn Fn() -> bool) -> Option<Strategy> {
        let node = &mut self.stack[self.top - 1];
        std::mem::swap(&mut self.verdicts, &mut node.pending);
        node.pending.clear();
        let mut relaxed = false;
        loop {
            let cutoff = self.incumbents.cutoff();
            if !self.apply_verdicts(cutoff) {
                return None;
            }
            let node = &mut self.stack[self.top - 1];
            let is_last_place = node.included.len() + 1 == self.problem.n;
            let strategy = if is_last_place { self.strategy.for_last_place(self.problem) } else { self.strategy };
            self.scratch.verdicts.clear();
            match consult_bounds(node, self.problem, strategy, cutoff, &mut relaxed, &mut self.scratch, stop) {
                Finding::Pruned => return None,
                Finding::Open => return Some(strategy),
                Finding::Decided => {}
                Finding::NeedsFrame => {
                    let sensors = [&node.included[..], &node.candidates].concat();
                    node.set_frame(Arc::new(Frame::new(self.problem.design(), &sensors)?));
                    relaxed = false;
                }
            }
            std::mem::swap(&mut self.verdicts, &mut self.scratch.verdicts);
        }
    }

    /// False if the top node is pruned, or is down to one subset, which is then offered.
    fn apply_verdicts(&mut self, cutoff: f64) -> bool {
        let (node, verdicts) = (&mut self.stack[self.top - 1], &self.verdicts);
        let undecided = node.candidates.len() - verdicts.include.len() - verdicts.exclude.len();
        let places = self.problem.n.checked_sub(node.included.len() + verdicts.include.len());
        let Some(places) = places.filter(|&places| places <= undecided && node.bound < cutoff) else { return false };
        if places > 0 && places < undecided {
            return verdicts.finding() == Finding::Open
                || node.apply(verdicts, self.problem, cutoff, &mut self.compaction, &mut self.scratch);
        }
        if node.leaf_may_pass(self.problem, cutoff, verdicts, places == 0, &mut self.scratch) {
            self.judge.offer(node.included.iter().copied());
        }
        false
    }

    fn branch(&mut self, strategy: Strategy) {
        if self.stack.len() == self.top {
            self.stack.push(Node::new(self.stack[self.top - 1].frame.clone()));
        }
        let [node, child] = &mut self.stack[self.top - 1..=self.top] else { return };
        if strategy.relaxation && node.relaxation.is_started() && !self.problem.twins.is_empty() {
            branching::gather_twin_weights(node, self.problem, &mut self.twin_members);
        }
        let slot =
            branching::choose(node, &position!(node, self.problem, self.incumbents.cutoff()), strategy, &self.scratch);
        branching::split(node, self.problem, slot, &mut child.pending);
        child.inherit(node);
        self.top += 1;
    }

    /// Now and then, and ever more rarely, looks for a better incumbent outside the tree.
    fn search_locally(&mut self, stop: &dyn Fn() -> bool) {
        let (Some(local_search), node) = (&mut self.local_search, &self.stack[self.top - 1]) else { return };
        if self.nodes == 1 && node.relaxation.is_started() {
            let mut slots: Vec<usize> = (0..node.candidates.len()).collect();
            slots.sort_by(|&a, &b| node.relaxation.weight(b).total_cmp(&node.relaxation.weight(a)));
            let rounded: Vec<usize> =
                node.included.iter().copied().chain(slots.iter().map(|&slot| node.candidates[slot])).collect();
            local_search.improve(&rounded, stop);
        } else if self.nodes >= self.next_shake {
            self.next_shake = self.nodes + 2 * (self.earlier_nodes + self.nodes).isqrt() + 16;
            local_search.shake(stop);
        }
    }
}

/// Asks each bound in turn, cheapest first, until one finds something.
fn consult_bounds(
    node: &mut Node,
    problem: &Problem<'_>,
    strategy: Strategy,
    cutoff: f64,
    relaxed: &mut bool,
    scratch: &mut Scratch,
    stop: &dyn Fn() -> bool,
) -> Finding {
    macro_rules! consult {
        ($finding:expr) => {
            match $finding {
                Finding::Open => {}
                finding => return finding,
            }
        };
    }
    if strategy.upward == Upward::Square && !node.square.is_started() {
        node.square.start(&position!(node, problem, cutoff), scratch);
        node.invalidate_tableaus();
    }
    if !strategy.downward {
        node.downward.tableau.invalidate();
    }
    if !strategy.relaxation {
        node.relaxation.forget();
        node.rank.tableau.invalidate();
    }
    let at = position!(node, problem, cutoff);
    if !problem.limits.is_empty() {
        let choice = Choice { included: at.included, candidates: at.candidates, places: at.open_places() };
        consult!(problem.rules.propagate(&choice, &mut scratch.verdicts, &mut scratch.numbers));
    }
    match strategy.upward {
        Upward::Inertia => consult!(node.inertia.sweep(&at, scratch)),
        Upward::Square => consult!(node.square.sweep(&at, &node.downward.tableau, scratch)),
        Upward::None => {}
    }
    if strategy.last_choice {
        consult!(sweep_last_choice(&at, scratch));
    }
    if strategy.downward {
        consult!(node.downward.sweep(&at, &node.square, &mut node.bound, scratch));
    }
    if strategy.relaxation && !(std::mem::replace(relaxed, true) && node.relaxation.is_at_rest()) {
        let rank = strategy.rank.then_some(&mut node.rank);
        consult!(node.relaxation.tighten(&at, &node.square, rank, &mut node.bound, scratch, stop));
    }
    Finding::Open
}

impl Explore for BranchAndBound<'_> {
    fn load(&mut self, subtree: Subtree) {
        let Some(frame) = self.problem.frame() else { return };
        if self.stack.is_empty() {
            self.stack.push(Node::new(frame.clone()));
        }
        self.stack[0].load(subtree, frame);
        (self.bottom, self.top) = (0, 1);
    }

    fn advance(&mut self, stop: &dyn Fn() -> bool) -> bool {
        let mut work = 0;
        while self.top > self.bottom && work < WORK_PER_ADVANCE {
            self.nodes += 1;
            work += (self.stack[self.top - 1].candidates.len() + 8) * self.problem.design().width();
            match self.settle(stop) {
                Some(strategy) => {
                    self.search_locally(stop);
                    self.branch(strategy);
                }
                None => {
                    self.top -= 1;
                    self.stack[self.top].release_large_buffers();
                }
            }
        }
        self.top > self.bottom
    }

    fn split(&mut self) -> Option<Subtree> {
        (self.top > self.bottom + 1).then(|| {
            self.bottom += 1;
            self.stack[self.bottom - 1].to_subtree()
        })
    }

    fn drain(&mut self) -> Vec<Subtree> {
        let open = self.stack[self.bottom..self.top].iter().map(Node::to_subtree).collect();
        self.top = self.bottom;
        open
    }

    fn lower_bound(&self) -> f64 {
        self.stack[self.bottom..self.top].iter().map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }

    fn take_nodes(&mut self) -> u64 {
        self.nodes - std::mem::replace(&mut self.nodes_taken, self.nodes)
    }
}
