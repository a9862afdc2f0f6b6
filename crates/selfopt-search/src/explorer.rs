//! One thread's search: a tree, the heuristics beside it, and the length of its dives.

use crate::problem::FirstNode;
use crate::tree::Tree;
use crate::{Explore, Incumbents, LocalSearch, Plan, Problem, Subtree, Task};

/// In one call of `advance`.
const WORK_PER_ADVANCE: u64 = 60_000;
/// Under cells, local search gets this share of the tree's work, and so do dives that go on to their first prune.
const LOCAL_SHARE: f64 = 0.1;
const PLUNGE_SHARE: f64 = 0.3;
/// A dive goes on while its bound is within this share of the gap from the weakest.
const NEAR_WEAKEST: f64 = 0.1;

/// A dive's least work: in all, in cold first nodes, and as a share of the search so far. The last makes the
/// number of open subtrees grow only with the logarithm of the time.
struct DiveLength {
    work: u64,
    first_nodes: u64,
    share: f64,
}

impl DiveLength {
    fn of(plan: Plan) -> Self {
        match plan {
            // These subtrees keep their weights, so they are cheap to take up again.
            Plan::Cells => Self { work: 0, first_nodes: 4, share: 0.0005 },
            _ => Self { work: 6_000_000, first_nodes: 60, share: 0.06 },
        }
    }
}

pub(crate) struct Explorer<'a> {
    problem: &'a Problem<'a>,
    incumbents: &'a Incumbents,
    task: Task,
    tree: Tree<'a>,
    /// The subtree in hand, until its first node has shown which plan to go on with.
    opening: Option<Subtree>,
    local_search: Option<LocalSearch<'a>>,
    nodes: u64,
    /// The nodes and the work that the driver has been told of.
    taken: (u64, u64),
    /// The tree's work at which the dive may end, once its first node is done.
    dive_end: Option<u64>,
    /// Good subsets lie deep, so some dives may not end before their first prune.
    is_plunging: bool,
    plunge_work: u64,
    next_perturbation: u64,
    /// The incumbents' entry value when local search last looked at them.
    polished: f64,
}

impl<'a> Explorer<'a> {
    pub fn new(problem: &'a Problem<'a>, incumbents: &'a Incumbents, task: Task) -> Self {
        Self {
            problem,
            incumbents,
            task,
            tree: Tree::new(problem, incumbents, task.level),
            opening: None,
            local_search: LocalSearch::new(problem, incumbents, task.seed),
            nodes: 0,
            taken: (0, 0),
            dive_end: None,
            is_plunging: false,
            plunge_work: 0,
            next_perturbation: 32 + task.seed.isqrt(),
            polished: incumbents.entry(),
        }
    }

    fn visit(&mut self, stop: &dyn Fn() -> bool) {
        let before = self.tree.work();
        self.nodes += 1;
        if self.tree.visit(stop) {
            self.search_locally(stop);
        } else {
            self.is_plunging = false;
        }
        let work = self.tree.work() - before;
        self.plunge_work += if self.is_plunging { work } else { 0 };
        if self.dive_end.is_none() {
            self.prolong_dive(work);
            self.end_opening(work);
        }
    }

    fn prolong_dive(&mut self, first_work: u64) {
        let earlier = if self.task.level.is_finite() { 0 } else { self.task.earlier_work };
        let DiveLength { work, first_nodes, share } = DiveLength::of(self.tree.plan());
        let grown = (share * (earlier + self.tree.work()) as f64) as u64;
        self.dive_end = Some(self.tree.work() + work.max(first_nodes * first_work).max(grown));
    }

    fn end_opening(&mut self, work: u64) {
        let (plan, bound) = (self.tree.plan(), self.lower_bound());
        let Some(mut subtree) = self.opening.take().filter(|_| bound.is_finite()) else { return };
        self.problem.first_node.get_or_init(|| FirstNode { bound, work: work as f64 });
        match plan.second(self.problem, bound, self.incumbents.cutoff()) {
            second if second == plan => {}
            second if second.continues(plan) => self.tree.set_plan(second),
            // A first branch that suits other bounds can make the whole tree many times larger.
            second => {
                subtree.bound = bound;
                self.tree.load(&subtree, second);
            }
        }
    }

    fn search_locally(&mut self, stop: &dyn Fn() -> bool) {
        let Some(local_search) = &mut self.local_search else { return };
        if self.opening.is_some() && !self.tree.rounded.is_empty() {
            local_search.improve(&self.tree.rounded, stop);
        } else if self.incumbents.entry() < self.polished {
            self.incumbents.best().into_iter().for_each(|best| local_search.improve(&best.1, stop));
        } else if self.tree.plan() == Plan::Cells {
            if self.nodes > 16 && (local_search.work() as f64) < LOCAL_SHARE * self.tree.work() as f64 {
                match self.nodes % 3 {
                    0 => local_search.perturb(stop),
                    _ => local_search.improve(&self.tree.rounded, stop),
                }
            }
        } else if self.nodes >= self.next_perturbation {
            self.next_perturbation = self.nodes + 2 * (self.task.seed + self.nodes).isqrt() + 16;
            local_search.perturb(stop);
        }
        self.polished = self.incumbents.entry();
    }
}

impl Explore for Explorer<'_> {
    fn load(&mut self, subtree: Subtree) {
        let allowed = |plan: &Plan| self.problem.plans().contains(plan);
        let given = subtree.plan.or((!subtree.cells.is_empty()).then_some(Plan::Cells)).filter(allowed);
        self.tree.load(&subtree, given.unwrap_or_else(|| Plan::first(self.problem, self.incumbents)));
        self.is_plunging = self.plunge_work as f64 <= PLUNGE_SHARE * self.tree.work() as f64;
        (self.opening, self.dive_end) = (given.is_none().then_some(subtree), None);
    }

    fn advance(&mut self, stop: &dyn Fn() -> bool) -> bool {
        let end = self.tree.work() + WORK_PER_ADVANCE;
        while !self.tree.open().is_empty() && self.tree.work() < end {
            self.visit(stop);
        }
        !self.tree.open().is_empty()
    }

    fn ends_dive(&mut self, weakest: &dyn Fn() -> Option<f64>) -> bool {
        if self.is_plunging || self.dive_end.is_none_or(|end| self.tree.work() < end) {
            return false;
        }
        self.prolong_dive(0);
        let (deepest, cutoff) = (self.tree.open().last().map_or(0.0, |node| node.bound), self.cutoff());
        weakest().is_some_and(|weakest| deepest - weakest > NEAR_WEAKEST * (cutoff.min(2.0 * deepest) - weakest))
    }

    fn split(&mut self) -> Option<Subtree> {
        (self.tree.open().len() > 1).then(|| self.tree.take_bottom()).flatten()
    }

    fn drain(&mut self) -> Vec<Subtree> {
        (0..self.tree.open().len()).filter_map(|_| self.tree.take_bottom()).collect()
    }

    fn lower_bound(&self) -> f64 {
        self.tree.open().iter().map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }

    fn cutoff(&self) -> f64 {
        self.tree.cutoff()
    }

    fn take_effort(&mut self) -> (u64, u64) {
        let (nodes, work) = std::mem::replace(&mut self.taken, (self.nodes, self.tree.work()));
        (self.nodes - nodes, self.tree.work() - work)
    }
}
