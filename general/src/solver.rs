//! The four general solvers that mindist drives itself.

/// A general solver that runs in a worker process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    /// The MILP solver HiGHS, which is built in.
    Highs,
    /// The MILP solver CBC, from its shared library.
    Cbc,
    /// The MILP solver SCIP, from its shared library.
    Scip,
    /// MaxSAT search on the SAT solver CaDiCaL, which is built in.
    Maxsat,
}

impl Solver {
    /// Every solver.
    pub const ALL: [Self; 4] = [Self::Highs, Self::Cbc, Self::Scip, Self::Maxsat];

    /// The solver with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|solver| solver.name() == name)
    }

    /// The name that `--solver` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Highs => "highs",
            Self::Cbc => "cbc",
            Self::Scip => "scip",
            Self::Maxsat => "maxsat",
        }
    }

    /// Whether it takes a lower cutoff in mid-search. If not, it is started again.
    pub(crate) fn follows_cutoff(self) -> bool {
        matches!(self, Self::Scip | Self::Maxsat)
    }
}
