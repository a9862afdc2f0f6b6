//! One thread's search: a tree, the heuristics beside it, and the length of its dives.

use crate::enumeration::Enumeration;
use crate::opening::{first_plan, second_plan};
use crate::tree::Tree;
use crate::{Errand, Explore, Incumbents, LocalSearch, Method, Plan, Problem, Stats, Subtree};

/// In one call of `advance`.
const WORK_PER_ADVANCE: u64 = 60_000;
/// After one node.
const MOST_ANNEALINGS: usize = 8;

/// The search that `problem`'s method asks for.
pub fn explorer<'a>(problem: &'a Problem<'a>, incumbents: &'a Incumbents, errand: Errand) -> Box<dyn Explore + 'a> {
    match problem.method {
        Method::Exhaustive => Box::new(Enumeration::new(problem, incumbents)),
        _ => Box::new(Explorer::new(problem, incumbents, errand)),
    }
}

struct Explorer<'a> {
    problem: &'a Problem<'a>,
    incumbents: &'a Incumbents,
    errand: Errand,
    tree: Tree<'a>,
    /// The subtree in hand, until its first node has shown which plan to go on with.
    opening: Option<Subtree>,
    local_search: Option<LocalSearch<'a>>,
    nodes: u64,
    /// The nodes and the work that the driver has been told of.
    taken: (u64, u64),
    /// The tree's work at which the dive may end, once its first node is done.
    dive_end: Option<u64>,
    /// The part of local search's work that started from rounded weights.
    rounding_work: u64,
    /// The incumbents' entry value when local search last looked at them.
    polished: f64,
}

impl<'a> Explorer<'a> {
    fn new(problem: &'a Problem<'a>, incumbents: &'a Incumbents, errand: Errand) -> Self {
        Self {
            problem,
            incumbents,
            errand,
            tree: Tree::new(problem, incumbents, errand.level),
            opening: None,
            local_search: LocalSearch::new(problem, incumbents, errand.seed),
            nodes: 0,
            taken: (0, 0),
            dive_end: None,
            rounding_work: 0,
            polished: incumbents.entry(),
        }
    }

    fn visit(&mut self, stop: &dyn Fn() -> bool) {
        let before = self.tree.work();
        self.nodes += 1;
        if self.tree.visit(stop) {
            self.search_locally(stop);
        }
        if self.dive_end.is_none() {
            self.prolong_dive(self.tree.work() - before);
            self.end_opening();
        }
    }

    fn prolong_dive(&mut self, first_work: u64) {
        let earlier = if self.errand.level.is_finite() { 0 } else { self.errand.earlier_work };
        let tuning = &self.problem.tuning;
        let [work, first_nodes, share] = if self.tree.plan() == Plan::Cells { tuning.cells_dive } else { tuning.dive };
        // With the share, the number of open subtrees grows only with the logarithm of the time.
        let length = work.max(first_nodes * first_work as f64).max(share * (earlier + self.tree.work()) as f64);
        self.dive_end = Some(self.tree.work().saturating_add(if self.is_listing() { 0 } else { length as u64 }));
    }

    /// Whether most of the time goes to filling a long list. Long dives would fill it with subsets that drop out again.
    fn is_listing(&self) -> bool {
        let work = (self.errand.earlier_work + self.tree.work()) as f64;
        self.errand.level.is_infinite() && work < self.problem.tuning.listing_work * (self.incumbents.top() - 1) as f64
    }

    fn end_opening(&mut self) {
        let (plan, bound) = (self.tree.plan(), self.lower_bound());
        let Some(mut subtree) = self.opening.take().filter(|_| bound.is_finite()) else { return };
        self.problem.first_node.get_or_init(|| (plan, bound));
        match second_plan(self.problem, self.incumbents, (plan, bound), self.incumbents.cutoff()) {
            second if second.continues(plan) => self.tree.set_plan(second),
            // A first branch that suits other bounds can make the whole tree many times larger.
            second => {
                subtree.bound = bound;
                self.tree.load(&subtree, second);
            }
        }
    }

    fn search_locally(&mut self, stop: &dyn Fn() -> bool) {
        let (Some(local_search), tuning) = (&mut self.local_search, &self.problem.tuning) else { return };
        let work = (self.errand.earlier_work + self.tree.work()) as f64;
        let share = if work > tuning.local_work {
            tuning.local_share * (tuning.local_work / work).cbrt()
        } else {
            tuning.local_share
        };
        let allowance = share * self.tree.work() as f64;
        let is_affordable = |search: &LocalSearch<'_>| ((search.work() + search.least_work()) as f64) < allowance;
        let is_opening = self.opening.is_some() && !self.problem.objective.is_joint();
        // Swaps can take as long as many nodes do, so even a new incumbent waits for its share.
        if !is_opening && !is_affordable(local_search) {
            return;
        }
        if self.opening.is_some() && !self.tree.rounded.is_empty() {
            local_search.improve(&self.tree.rounded, stop);
        } else if self.incumbents.entry() < self.polished {
            self.incumbents.best().into_iter().for_each(|best| local_search.improve(&best.1, stop));
        } else if is_affordable(local_search) {
            if self.tree.plan() == Plan::Cells && self.rounding_work <= local_search.work() / 2 {
                let before = local_search.work();
                local_search.improve(&self.tree.rounded, stop);
                self.rounding_work += local_search.work() - before;
            } else {
                // A long node has earned several goes.
                for _ in 0..MOST_ANNEALINGS {
                    local_search.anneal(0.05 * share * work, stop);
                    if !is_affordable(local_search) || stop() {
                        break;
                    }
                }
            }
        }
        self.polished = self.incumbents.entry();
    }
}

impl Explore for Explorer<'_> {
    fn load(&mut self, subtree: Subtree) {
        let allowed = |plan: &Plan| self.problem.plans().contains(plan);
        let given = subtree.plan.or((!subtree.cells.is_empty()).then_some(Plan::Cells)).filter(allowed);
        self.tree.load(&subtree, given.unwrap_or_else(|| first_plan(self.problem, self.incumbents)));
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
        if self.dive_end.is_none_or(|end| self.tree.work() < end) {
            return false;
        }
        self.prolong_dive(0);
        let (deepest, cutoff) = (self.tree.open().last().map_or(0.0, |node| node.bound), self.cutoff());
        let near = self.problem.tuning.near_weakest;
        weakest().is_some_and(|weakest| deepest - weakest > near * (cutoff.min(2.0 * deepest) - weakest))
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

    fn stats(&self) -> Stats {
        self.tree.stats().clone()
    }
}
