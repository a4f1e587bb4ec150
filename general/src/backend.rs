//! A general solver as a back end of the race.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use mindist_encodings::{Formulation, Literal, Program};
use mindist_model::{Symmetry, Weight};
use mindist_solvers::{Backend, Evidence, Failure, Job, Round};

use crate::Solver;
use crate::proofs::{ProofFolder, digest};
use crate::protocol::{Order, Search, Task, line};
use crate::worker::Worker;

/// The general solver with this name: `highs`, `cbc`, `scip` or `maxsat`.
pub fn backend(name: &str) -> Option<Arc<dyn Backend>> {
    Some(Arc::new(Solver::named(name)?))
}

/// The job's model in the formulation that its options name.
fn program(solver: Solver, job: &Job) -> Result<Program, Failure> {
    let formulation = match solver {
        Solver::Maxsat => Formulation::from_options(&job.settings.options),
        Solver::Highs | Solver::Cbc | Solver::Scip => Formulation::for_milp(&job.settings.options),
    };
    let formulation = formulation.map_err(Failure::Declined)?;
    let trivial = Symmetry::default();
    let symmetry = match formulation.uses_symmetry() {
        true => job.instance.symmetry(),
        false => &trivial,
    };
    Ok(Program::new(job.model(), symmetry, &formulation))
}

impl Backend for Solver {
    fn name(&self) -> &str {
        Solver::name(*self)
    }

    fn is_exact(&self) -> bool {
        true
    }

    fn run(&self, job: &Job) -> Result<(), Failure> {
        let program = program(*self, job)?;
        let mut proofs = match job.settings.options.get("maxsat.lrat") {
            Some(folder) if *self == Self::Maxsat => Some(ProofFolder::new(folder, &program)?),
            _ => None,
        };
        let search = match &proofs {
            Some(proofs) => Search::Proofs(proofs.scratch().to_owned()),
            None => search(&job.settings.options).map_err(Failure::Declined)?,
        };
        let cutoff = job.context.cutoff();
        let is_cut = job.settings.cutoff_only && cutoff < Weight::MAX && proofs.is_none();
        let cubes = is_cut.then(|| (round_key(*self, &program, cutoff), program.cubes(cutoff)));
        let start = line(&Order::Start(Box::new(Task {
            program,
            search,
            seed: job.settings.seed,
            cutoff_only: job.settings.cutoff_only,
        })));
        if let Some((key, cubes)) = cubes {
            let round = Round {
                key,
                units: cubes.len() as u64,
                weight: cutoff.saturating_sub(1),
            };
            return self.refute_cubes(job, &start, &round, &cubes);
        }
        let report = |bound| {
            if let Some(proofs) = &mut proofs {
                job.context.record("lrat", proofs.keep(bound)?);
            }
            job.context.prove(bound, self.evidence());
            Ok(())
        };
        Worker::new(*self, job, &start).solve(&[], job.settings.memory_limit, report)?;
        Ok(())
    }
}

impl Solver {
    fn evidence(self) -> Evidence {
        match self {
            Self::Maxsat => Evidence::Exhaustive,
            Self::Highs | Self::Cbc | Self::Scip => Evidence::FloatingPoint,
        }
    }

    /// Runs each cube as a unit of `round`, with one worker a thread.
    fn refute_cubes(
        self,
        job: &Job,
        start: &str,
        round: &Round,
        cubes: &[Vec<Literal>],
    ) -> Result<(), Failure> {
        let memory =
            job.settings.memory_limit / job.settings.threads.min(cubes.len()).max(1) as u64;
        let failure = OnceLock::new();
        let refute = |worker: &mut Worker, unit: u64| {
            let outcome = worker.solve(&cubes[unit as usize], memory, |_| Ok(()));
            outcome.map_err(|error| failure.set(error)) == Ok(true)
        };
        if job.run_round(round, || Worker::new(self, job, start), refute) {
            job.context.prove(job.context.cutoff(), self.evidence());
        }
        failure.into_inner().map_or(Ok(()), Err)
    }
}

/// The cubes depend on the program and the cutoff alone. The program's digest covers the
/// formulation and the symmetry, whose rules must be the same in every cube.
fn round_key(solver: Solver, program: &Program, cutoff: Weight) -> String {
    format!("{} cubes {} below {cutoff}", solver.name(), digest(program))
}

fn search(options: &BTreeMap<String, String>) -> Result<Search, String> {
    match options.get("maxsat.search").map(String::as_str) {
        None | Some("bounds") => Ok(Search::Bounds),
        Some("cores") => Ok(Search::Cores),
        Some(other) => Err(format!(
            "`{other}` is no value for maxsat.search; use bounds or cores"
        )),
    }
}

/// Checks the values of the general solvers' options, so that a slip is found before the race.
pub fn check_options(options: &BTreeMap<String, String>) -> Result<(), String> {
    Formulation::from_options(options)
        .and(search(options))
        .map(drop)
}
