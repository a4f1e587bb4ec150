//! The back ends, one module each, behind the [`Backend`] trait.
//!
//! Those that run in a child process need the feature `general-solvers`, which compiles HiGHS and
//! CaDiCaL, or `child-processes` for all but those two.
//!
//! This crate is internal to mindist; its interface may change in any release.

mod backend;
mod circuit;
mod cluster;
mod context;
pub mod count;
pub mod cpu;
pub mod dense;
mod description;
mod entry;
mod groups;
mod heuristics;
mod job;
mod local;
mod lookup;
mod meter;
mod packing;
mod parameter;
mod relax;
mod roots;
mod setup;
mod solo;
pub mod symmetry;
mod table;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod testing_bounds;

#[cfg(feature = "child-processes")]
mod child;
#[cfg(feature = "child-processes")]
mod external;
#[cfg(feature = "child-processes")]
mod formulation;
#[cfg(feature = "general-solvers")]
mod maxsat;
#[cfg(feature = "child-processes")]
pub mod milp;
#[cfg(feature = "child-processes")]
// Without a built-in solver, what only those use lies idle.
#[cfg_attr(not(feature = "general-solvers"), allow(dead_code))]
mod worker;

pub use backend::{Backend, Failure};
pub use circuit::rounds::Rounds;
use circuit::{fold, graph, rounds, trellis};
pub use context::{Context, CoreMove, Evidence, Round, Stash};
pub use description::{Description, Kind};
pub use entry::Entry;
pub use job::{Edition, Instance, Job, Settings};
pub use lookup::{check_options, find, rejoined};
pub use parameter::{Parameter, Unset, Values};
pub use solo::Solo;
#[cfg(feature = "child-processes")]
pub use worker::{serve, set_python, set_worker_command, set_worker_folder};

/// Every back end.
pub const BACKENDS: &[&dyn Backend] = &[
    // Exact searches for narrow and layered models.
    &graph::Graph,
    &trellis::Trellis,
    &table::Tables,
    &fold::Fold,
    // Lower bounds that need little search, and may fall short of the distance.
    &relax::Relax,
    &packing::Packing,
    // Exact searches for dense models.
    &dense::Enumerate,
    &dense::Bz,
    &dense::Mitm,
    // Exact searches for sparse models.
    &cluster::Cluster,
    &local::Local,
    // Upper bounds only.
    &heuristics::Graphlike,
    &heuristics::Isd,
    &heuristics::Evolve,
    &heuristics::BpOsd,
    &heuristics::Truncated,
    // In child processes.
    #[cfg(feature = "general-solvers")]
    &milp::HIGHS,
    #[cfg(feature = "child-processes")]
    &milp::CBC,
    #[cfg(feature = "child-processes")]
    &milp::SCIP,
    #[cfg(feature = "general-solvers")]
    &maxsat::Maxsat,
    #[cfg(feature = "child-processes")]
    &external::Gurobi,
    #[cfg(feature = "child-processes")]
    &external::Wcnf::ANY,
];

/// The heuristic that finds a first witness for a search that starts from one.
pub const WARM_UP: &dyn Backend = &heuristics::Isd;
