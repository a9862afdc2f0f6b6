//! What a driver can ask of one thread's search.

use crate::enumeration::Enumeration;
use crate::tree::BranchAndBound;
use crate::{Incumbents, Method, Problem, Subtree};

/// A depth-first search of one subtree at a time, which can pause and give work away.
pub trait Explore {
    /// Starts on `subtree`. Nothing may be left of the last one.
    fn load(&mut self, subtree: Subtree);

    /// Searches for some tens of microseconds, or for one node if that takes longer; `stop` cuts a
    /// long node short. False once the subtree is finished.
    fn advance(&mut self, stop: &dyn Fn() -> bool) -> bool;

    /// Gives away the open subtree nearest the root, unless it is the only one.
    fn split(&mut self) -> Option<Subtree>;

    /// Gives away all that is left.
    fn drain(&mut self) -> Vec<Subtree>;

    /// No subset that is left measures less than this.
    fn lower_bound(&self) -> f64;

    /// The nodes visited since the last call.
    fn take_nodes(&mut self) -> u64;
}

/// The search that `problem`'s method asks for. `earlier_nodes` and `thread` seed the heuristics.
pub fn explorer<'a>(
    problem: &'a Problem<'a>,
    incumbents: &'a Incumbents,
    earlier_nodes: u64,
    thread: u64,
) -> Box<dyn Explore + 'a> {
    match problem.method {
        Method::Exhaustive => Box::new(Enumeration::new(problem, incumbents)),
        _ => Box::new(BranchAndBound::new(problem, incumbents, earlier_nodes, thread)),
    }
}
