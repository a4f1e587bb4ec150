//! The solvers themselves, as they run inside a worker.

mod cbc;
mod highs;
mod library;
mod link;
mod maxsat;
mod milp;
mod scip;
#[cfg(test)]
mod tests;

use mindist_encodings::Literal;
use mindist_solvers::Failure;

use crate::Solver;
use crate::protocol::Task;
pub(crate) use link::{Link, RaceBounds};

/// Works on the solutions in which some literals are true, until its bound reaches the cutoff.
pub(crate) type Solve<'a> = Box<dyn FnMut(&[Literal]) -> Result<(), Failure> + 'a>;

/// A solver that is ready to run.
pub(crate) trait Engine {
    /// Its own name and version.
    fn version(&self) -> String;

    /// Takes on `task`, and reports through `link` from then on.
    fn start<'a>(&'a self, task: &'a Task, link: &'a Link<'a>) -> Result<Solve<'a>, Failure>;
}

/// Loads a solver's library, if it has one.
pub(crate) fn load(solver: Solver) -> Result<Box<dyn Engine>, Failure> {
    Ok(match solver {
        Solver::Highs => Box::new(highs::Highs),
        Solver::Cbc => Box::new(cbc::Cbc::load()?),
        Solver::Scip => Box::new(scip::Scip::load()?),
        Solver::Maxsat => Box::new(maxsat::Maxsat),
    })
}
