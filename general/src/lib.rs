//! The general solvers, which run in child processes.
//!
//! This crate is internal to mindist; its interface may change in any release.

mod backend;
mod child;
mod engine;
mod external;
mod launch;
mod proofs;
mod protocol;
mod serve;
mod solver;
mod worker;

pub use backend::{backend, check_options};
pub use child::{Child, Event};
pub use external::{gurobi_version, rejoined, set_python};
pub use launch::set_worker_command;
pub use serve::serve;
pub use solver::Solver;
