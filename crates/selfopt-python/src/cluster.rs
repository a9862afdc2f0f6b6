//! The engine's side of a search on a cluster. `selfopt._cluster` deals the subtrees out.

use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use selfopt::internal::parallel::{SearchState, search};
use selfopt::internal::search::Subtree;
use selfopt::{Model, Monitor, SearchOptions, SearchResult, Status};

use crate::errors::raise;
use crate::keywords::Keywords;
use crate::model::PyModel;
use crate::watch::Watch;

/// `selfopt._cluster.State`: the incumbents, the open subtrees and the nodes visited.
type State = (Vec<Vec<usize>>, Vec<(Vec<usize>, Vec<usize>, f64)>, u64);

fn to_python(state: SearchState) -> State {
    let open = state.open.into_iter().map(|subtree| (subtree.included, subtree.candidates, subtree.bound));
    (state.incumbents, open.collect(), state.nodes)
}

fn from_python((incumbents, open, nodes): State) -> SearchState {
    let open = open.into_iter().map(|(included, candidates, bound)| Subtree { included, candidates, bound });
    SearchState { incumbents, open: open.collect(), nodes, seconds: 0.0 }
}

/// Ranks the incumbents and drops the subtrees that they rule out, without visiting a node.
fn take_stock(model: &Model, options: &SearchOptions) -> PyResult<SearchResult> {
    let stopped = Monitor::new();
    stopped.interrupt();
    search(model, &options.clone().monitor(stopped)).map_err(raise)
}

/// One task: searches on one thread for `seconds`, from `state` or from the start.
#[pyfunction]
pub fn explore(model: &PyModel, keywords: &Bound<'_, PyDict>, state: Option<State>, seconds: f64) -> PyResult<State> {
    let mut options = Keywords(keywords).search_options()?.threads(1);
    options.time_limit = Some(Duration::try_from_secs_f64(seconds).unwrap_or_default());
    options.resume = state.map(from_python);
    keywords.py().detach(|| search(&model.0, &options)).map(|result| to_python(result.state)).map_err(raise)
}

/// The best `top` of the state's incumbents, the best score, the lower bound and the gap.
#[pyfunction]
pub fn rank(model: &PyModel, keywords: &Bound<'_, PyDict>, state: State) -> PyResult<(Vec<Vec<usize>>, f64, f64, f64)> {
    let mut options = Keywords(keywords).search_options()?;
    options.resume = Some(from_python(state));
    let result = keywords.py().detach(|| take_stock(&model.0, &options))?;
    let best = result.best().map_or(f64::INFINITY, |best| best.score);
    Ok((result.state.incumbents, best, result.lower_bound, result.gap))
}

/// What a search on the cluster needs of the call that waits for it.
#[pyclass(frozen, module = "selfopt._core")]
pub struct Caller {
    watch: Watch,
    n: usize,
    earlier_seconds: f64,
    started: Instant,
}

#[pymethods]
impl Caller {
    fn is_interrupted(&self) -> bool {
        self.watch.monitor.is_interrupted()
    }

    fn report(&self, best: f64, lower_bound: f64, gap: f64, nodes: u64) {
        self.watch.report((self.n, best, lower_bound, gap, nodes, self.seconds()));
    }

    fn warn(&self, warning: &str) {
        self.watch.warner()(warning);
    }

    /// The time that the search has taken, earlier runs included.
    fn seconds(&self) -> f64 {
        self.earlier_seconds + self.started.elapsed().as_secs_f64()
    }
}

/// Stands in for `search`, in a curve or between checkpoints too. `cluster` is a `selfopt._cluster.Cluster`.
pub fn search_on(cluster: &Py<PyAny>, model: &Model, options: &SearchOptions, watch: &Watch) -> PyResult<SearchResult> {
    let start = take_stock(model, options)?;
    let caller = Caller { watch: watch.clone(), n: start.n, earlier_seconds: start.seconds, started: Instant::now() };
    let (started, time_limit) = (caller.started, options.time_limit.map(|limit| limit.as_secs_f64()));
    let arguments = (start.n, options.criterion.as_str(), to_python(start.state), time_limit, caller);
    let state = Python::attach(|py| cluster.call_method1(py, "search", arguments)?.extract(py))?;

    let mut options = options.clone();
    options.resume =
        Some(SearchState { seconds: start.seconds + started.elapsed().as_secs_f64(), ..from_python(state) });
    let mut result = take_stock(model, &options)?;
    if result.status == Status::Interrupted && !watch.monitor.is_interrupted() {
        result.status = Status::TimeLimit;
    }
    Ok(result)
}
