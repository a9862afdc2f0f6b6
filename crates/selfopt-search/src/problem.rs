//! One question, prepared for searching.

use std::sync::{Arc, OnceLock};

use selfopt_loss::kernel::{Information, Measure, Term};

use crate::algebra::Frame;
use crate::constraints::Limit;
use crate::parts::find_parts;
use crate::twins::Twins;
use crate::{Incumbents, InstructionSet, Method, Objective, Plan, Rules, SubsetValue, Subtree, Tuning};

/// In numbers swept.
const WORK_BETWEEN_LOOKS: usize = 1 << 22;

/// In multiplications. A factorisation of the whole tree then takes a tenth of a second or more.
const LONG_FACTORISATION: f64 = 2e9;

/// How to search. None of it changes the answer.
#[derive(Debug, Clone, Default)]
pub struct Approach {
    /// Which bounds may be used.
    pub method: Method,
    /// The only plan, if one is forced.
    pub plan: Option<Plan>,
    /// The vector instructions.
    pub set: InstructionSet,
    /// All other numbers.
    pub tuning: Tuning,
}

/// What all threads share and none changes.
pub struct Problem<'a> {
    pub(crate) n: usize,
    pub(crate) rules: &'a Rules,
    pub(crate) method: Method,
    pub(crate) set: InstructionSet,
    /// The numbers that steer the search.
    pub tuning: Tuning,
    pub(crate) limits: Vec<Limit>,
    pub(crate) twins: Twins,
    pub(crate) objective: &'a Objective,
    pub(crate) terms: Vec<TermRows<'a>>,
    /// The plan and the bound of the first node that was given no plan.
    pub(crate) first_node: OnceLock<(Plan, f64)>,
    /// Whether a search that is stopped leaves its node unfinished.
    pub(crate) leaves_nodes: bool,
    value: &'a dyn SubsetValue,
    plans: Vec<Plan>,
    parts: OnceLock<Option<Vec<usize>>>,
    root: Option<Subtree>,
}

/// One term, with its rows in the forms that the bounds need.
pub(crate) struct TermRows<'a> {
    pub information: &'a Information,
    pub measure: Measure,
    /// The frame of the whole tree, and the measure of all its sensors.
    whole: OnceLock<Option<(Arc<Frame>, f64)>>,
    softened: OnceLock<Option<Arc<Frame>>>,
    /// Each row and its unit error, scaled together to length 1, the error last.
    unit_rows: OnceLock<Vec<f64>>,
}

impl<'a> Problem<'a> {
    /// The subsets of size `n` of the least value.
    pub fn new(value: &'a dyn SubsetValue, rules: &'a Rules, n: usize, approach: Approach) -> Self {
        let (objective, Approach { method, plan, set, tuning }) = (value.objective(), approach);
        let root = rules.root(objective.ny(), n);
        let twins = match &root {
            Some(root) if value.is_symmetric() && method != Method::Exhaustive => {
                Twins::find(objective, rules, &root.candidates)
            }
            _ => Twins::default(),
        };
        let terms = Vec::from_iter(objective.terms().iter().map(|(term, _)| TermRows::new(term)));
        let plans = match plan {
            Some(plan) => vec![plan],
            None if method != Method::Auto => vec![Plan::Monotone],
            // Further from square, the monotone tree only wins by a sample that misjudges it.
            None if objective.is_joint() && n > terms[0].information.nu() + tuning.joint_spare => vec![Plan::Cells],
            None if objective.is_joint() => vec![Plan::Monotone, Plan::Cells],
            None if terms[0].measure == Measure::Trace => Plan::ALL.to_vec(),
            None => vec![Plan::Monotone, Plan::Exchange, Plan::Cells],
        };
        let (limits, first_node) = (Limit::all(rules, n), OnceLock::new());
        Self {
            n,
            rules,
            method,
            set,
            tuning,
            limits,
            twins,
            objective,
            terms,
            first_node,
            leaves_nodes: false,
            value,
            plans,
            parts: OnceLock::new(),
            root,
        }
    }

    /// Lets a stop cut a long node short, so that a run may end without any progress. The rows must be prepared.
    pub fn leave_long_nodes(&mut self) {
        let squared_widths: f64 = self.terms.iter().map(|term| (term.information.width() as f64).powi(2)).sum();
        self.leaves_nodes = self.objective.ny() as f64 * squared_widths > LONG_FACTORISATION;
    }

    /// The whole tree, unless the required and excluded measurements leave nothing.
    pub fn root(&self) -> Option<&Subtree> {
        self.root.as_ref()
    }

    /// The plans that the search may choose among.
    pub fn plans(&self) -> &[Plan] {
        &self.plans
    }

    /// How many more sensors a subset has than there are inputs.
    pub(crate) fn spare(&self) -> usize {
        self.n.saturating_sub(self.lead().information.nu())
    }

    /// The work before the first samples. They wait where the plan that the search opened with is seldom beaten.
    pub fn first_samples(&self, opening: Plan, cutoff: f64) -> f64 {
        let tuning = &self.tuning;
        let is_safe = opening == Plan::Cells
            && self.spare() > tuning.near_square
            && self.first_bound() > tuning.wide_gap * cutoff;
        if is_safe { tuning.late_samples } else { tuning.first_samples }
    }

    /// Whether it has several terms, or failures.
    pub fn is_joint(&self) -> bool {
        self.objective.is_joint()
    }

    /// How many ways the bounds see a node: by each term, and then by a joint objective as a whole.
    #[inline]
    pub(crate) fn views(&self) -> usize {
        self.terms.len() + usize::from(self.objective.is_joint())
    }

    /// The term that the opening and the heuristics go by.
    pub(crate) fn lead(&self) -> &TermRows<'a> {
        &self.terms[0]
    }

    /// A term's frame of the whole tree and its floor, unless every subset is singular.
    pub(crate) fn whole<'t>(&self, term: &'t TermRows<'_>) -> Option<&'t (Arc<Frame>, f64)> {
        let build = || {
            let sensors = self.root()?.sensors();
            let basis = term.information.basis(&sensors)?;
            let floor = if term.measure == Measure::Trace { basis.trace } else { basis.largest_eigenvalue };
            Some((Arc::new(Frame::from_basis(term.information, &sensors, &basis)), (1.0 - 1e-9) * floor))
        };
        term.whole.get_or_init(build).as_ref()
    }

    /// The frame that the heuristics go by.
    pub(crate) fn guiding_frame<'t>(&self, term: &'t TermRows<'_>) -> Option<&'t Arc<Frame>> {
        let (whole, floor) = self.whole(term)?;
        // Where perfect sensors together leave no loss, their frame cannot tell subsets apart.
        let soften = || Frame::softened(term.information, &self.root()?.sensors(), self.set).map(Arc::new);
        Some((*floor < 1e-100).then(|| term.softened.get_or_init(soften).as_ref()).flatten().unwrap_or(whole))
    }

    /// Each sensor's part, if the plant falls into some.
    pub(crate) fn parts(&self) -> Option<&[usize]> {
        let root = self.root().filter(|root| root.candidates.len() <= self.tuning.most_parted)?;
        let find = || find_parts(&self.whole(self.lead())?.0, &root.candidates, self.objective.ny());
        self.parts.get_or_init(find).as_deref()
    }

    /// The objective of all the sensors together, which no subset can beat.
    pub fn floor(&self) -> f64 {
        self.objective.joined(self.terms.iter().map(|term| self.whole(term).map_or(0.0, |(_, floor)| *floor)))
    }

    /// The bound of the first node, or else the floor.
    pub fn first_bound(&self) -> f64 {
        self.first_node.get().map_or(0.0, |(_, bound)| *bound).max(self.floor())
    }

    /// The subset's value, or a lower bound on it if even that cannot enter `incumbents`.
    pub(crate) fn value(&self, subset: &[usize], incumbents: &Incumbents) -> f64 {
        self.value.value_below(subset, incumbents.entry())
    }
}

impl<'a> TermRows<'a> {
    fn new(term: &'a Term) -> Self {
        Self {
            information: &term.information,
            measure: term.measure,
            whole: OnceLock::new(),
            softened: OnceLock::new(),
            unit_rows: OnceLock::new(),
        }
    }

    /// How many sweeps may pass between two looks at the request to stop.
    pub fn sweeps_between_looks(&self) -> usize {
        (WORK_BETWEEN_LOOKS / (self.information.ny() * self.information.width())).clamp(1, 64)
    }

    /// The sensor's row and its error, in a scale where a perfect sensor needs no huge number.
    pub fn unit_row(&self, sensor: usize) -> (&[f64], f64) {
        let width = self.information.width();
        let rows = self.unit_rows.get_or_init(|| {
            let mut rows = vec![0.0; self.information.ny() * (width + 1)];
            for (sensor, row) in rows.chunks_exact_mut(width + 1).enumerate() {
                row[width] = self.information.unit_row(sensor, &mut row[..width]);
            }
            rows
        });
        let row = &rows[sensor * (width + 1)..];
        (&row[..width], row[width])
    }
}
