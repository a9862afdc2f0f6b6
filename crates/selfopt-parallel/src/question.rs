//! A search's options, checked against the model.

use selfopt_loss::kernel::{Measure, Term};
use selfopt_loss::{Across, Aim, Combination, Criterion, Model, Selection};
use selfopt_search::{Failures, Join, Method, Objective, Plan, Rules, SubsetValue, count_subsets};

use crate::zeros::ZeroTest;
use crate::{SearchError, SearchOptions, SearchState};

const MOST_ENUMERATED: f64 = 1e10;

pub(crate) struct Question<'a> {
    pub model: &'a Model,
    pub options: &'a SearchOptions,
    pub n: usize,
    pub aim: Aim,
    objective: Objective,
    pub rules: Rules,
    zeros: Option<ZeroTest>,
}

impl<'a> Question<'a> {
    pub fn new(model: &'a Model, options: &'a SearchOptions) -> Result<Self, SearchError> {
        if options.has_loop_limits() {
            let problem = "limits on each loop's sensors go with a search of one size, a curve, a report or a design";
            return Err(SearchError::option("per-loop", problem));
        }
        let n = options.checked_size(model)?;
        Term::check(options.criterion, options.uncertainty).map_err(SearchError::Option)?;
        let term = Term::new(model, options.criterion, options.uncertainty).map_err(SearchError::Model)?;
        if options.combination != Combination::Optimal
            && !matches!(options.criterion, Criterion::Average | Criterion::Worst)
        {
            let problem = format!(
                "{} does not go with the {} criterion; expected average or worst",
                options.combination, options.criterion
            );
            return Err(SearchError::option("combination", problem));
        }
        check_plan(options, term.measure)?;
        let rules = Rules::new(model, &options.constraints).map_err(SearchError::Option)?;
        let aim = options.aim();
        aim.check(model, options.criterion, options.combination).map_err(SearchError::Option)?;
        let objective = match nullspace_term(model, options, (&aim, &rules), &term, n) {
            Some(term) => Objective::of(term, n),
            None => objective(model, options, &aim, n)?,
        };
        let question = Self { model, options, n, aim, objective, rules, zeros: ZeroTest::new(model, options)? };
        question.check_size(n)?;
        options.run.resume.as_ref().map_or(Ok(()), |state| question.check_state(state))?;
        Ok(question)
    }

    /// Refuses to enumerate too many subsets of size `n`.
    pub fn check_size(&self, n: usize) -> Result<(), SearchError> {
        let root = (self.options.method == Method::Exhaustive).then(|| self.rules.root(self.model.ny(), n)).flatten();
        let Some(root) = root else { return Ok(()) };
        match count_subsets(root.candidates.len(), n - root.included.len()) {
            (count, _) if count <= MOST_ENUMERATED => Ok(()),
            (count, _) if count < 1e14 => Err(SearchError::TooManySubsets { count: format!("{count}") }),
            (_, power) => Err(SearchError::TooManySubsets {
                count: format!("{:.2}e{}", 10_f64.powf(power.fract()), power.floor()),
            }),
        }
    }

    fn check_state(&self, state: &SearchState) -> Result<(), SearchError> {
        let is_set = |mut sensors: Vec<usize>| {
            sensors.sort_unstable();
            sensors.is_sorted_by(|a, b| a < b) && sensors.last().is_none_or(|&last| last < self.model.ny())
        };
        if state.incumbents.iter().all(|subset| subset.len() == self.n && is_set(subset.clone()))
            && state.open.iter().all(|subtree| subtree.fits(self.model.ny(), self.n))
        {
            return Ok(());
        }
        Err(SearchError::option("resume", "the saved search does not fit this model and subset size"))
    }

    /// Turns the rows' units into the criterion's.
    pub fn factor(&self) -> f64 {
        self.objective.factor()
    }

    pub fn select(&self, subset: &[usize]) -> Option<Selection> {
        let &SearchOptions { criterion, uncertainty, combination, rows, .. } = self.options;
        if self.model.points().is_empty() {
            return Selection::with_rows(self.model, subset, uncertainty, combination, rows);
        }
        let mut selection = Selection::at_points(self.model, subset, &self.aim, uncertainty, rows)?;
        selection.score_by(criterion);
        Some(selection)
    }
}

/// What bounds the null-space method's loss more closely than the optimal `H` does, if anything.
fn nullspace_term(
    model: &Model,
    options: &SearchOptions,
    (aim, rules): (&Aim, &Rules),
    term: &Term,
    n: usize,
) -> Option<Term> {
    let is_plain = model.points().is_empty() && !aim.minds_failures() && options.method != Method::Exhaustive;
    let root = (options.combination == Combination::Nullspace && is_plain).then(|| rules.root(model.ny(), n))??;
    let mut sensors = [root.included, root.candidates].concat();
    sensors.sort_unstable();
    term.for_nullspace(&sensors, n)
}

/// A term for each operating point, and the instruments that can fail.
fn objective(model: &Model, options: &SearchOptions, aim: &Aim, n: usize) -> Result<Objective, SearchError> {
    let join = if aim.across == Across::Mean && !model.points().is_empty() { Join::Mean } else { Join::Largest };
    let term = |(weight, point)| {
        let term = Term::new(point, options.criterion, options.uncertainty).map_err(SearchError::Model)?;
        Ok((term, if join == Join::Mean { weight } else { 1.0 }))
    };
    let healthy = Objective::new(aim.points(model).into_iter().map(term).collect::<Result<Vec<_>, _>>()?, join, n);
    if !aim.minds_failures() {
        return Ok(healthy);
    }
    let fallible = aim.fallible(model, &Vec::from_iter(0..model.ny()));
    let instruments = fallible.into_iter().map(|(_, members)| members).collect();
    Ok(healthy.surviving(Failures { instruments, limit: aim.max_failure_loss }))
}

/// The optimal `H` bounds the loss of any other.
impl SubsetValue for Question<'_> {
    fn objective(&self) -> &Objective {
        &self.objective
    }

    fn is_symmetric(&self) -> bool {
        self.options.combination == Combination::Optimal && self.zeros.is_none() && self.options.run.admits.is_none()
    }

    fn value_below(&self, subset: &[usize], ceiling: f64) -> f64 {
        let &SearchOptions { criterion, uncertainty, combination, .. } = self.options;
        let value = match combination {
            Combination::Optimal => self.objective.value_below(subset, ceiling),
            _ => {
                Selection::loss_below(self.model, subset, criterion, uncertainty, combination, ceiling * self.factor())
                    .map_or(f64::INFINITY, |loss| loss / self.factor())
            }
        };
        let fails = |zeros: ZeroTest| !self.select(subset).is_some_and(|it| zeros.passes(self.model, &it));
        let is_refused = || self.options.run.admits.as_ref().is_some_and(|admits| !admits.passes(subset));
        // These tests take far longer than the loss does.
        if value <= ceiling && (is_refused() || self.zeros.is_some_and(fails)) { f64::INFINITY } else { value }
    }
}

fn check_plan(options: &SearchOptions, measure: Measure) -> Result<(), SearchError> {
    let SearchOptions { method, criterion, .. } = options;
    let problem = match options.plan {
        Some(plan) if *method != Method::Auto => format!("{plan} does not go with the {method} method; expected auto"),
        Some(Plan::Rank) if measure != Measure::Trace => {
            format!("rank does not go with the {criterion} criterion; expected monotone, exchange or cells")
        }
        _ => return Ok(()),
    };
    Err(SearchError::option("plan", problem))
}
