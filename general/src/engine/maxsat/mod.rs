//! MaxSAT search on the incremental SAT solver CaDiCaL.

mod bounds;
mod cores;
mod lrat;
mod sat;
mod tracer;

use mindist_solvers::Failure;

use super::{Engine, Link, Solve};
use crate::protocol::{Search, Task};

pub(super) struct Maxsat;

impl Engine for Maxsat {
    fn version(&self) -> String {
        sat::version()
    }

    fn start<'a>(&'a self, task: &'a Task, link: &'a Link<'a>) -> Result<Solve<'a>, Failure> {
        Ok(match &task.search {
            Search::Proofs(folder) => Box::new(move |_| lrat::solve(task, link, folder)),
            Search::Cores if !task.cutoff_only => Box::new(move |_| cores::solve(task, link)),
            Search::Cores | Search::Bounds => {
                let mut search = bounds::Search::new(task, link)?;
                Box::new(move |cube| search.solve(cube))
            }
        })
    }
}
