//! A general solver as a back end of the race.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use mindist_encodings::{Formulation, Program};
use mindist_model::{Symmetry, Weight};
use mindist_solvers::{Backend, Evidence, Failure, Job, Round};

use crate::Solver;
use crate::proofs::ProofFolder;
use crate::protocol::{Order, Search, Task, digest, line};
use crate::worker::Worker;

/// The general solver with this name: `highs`, `cbc`, `scip`, `maxsat`, or an external one.
pub fn backend(name: &str) -> Option<Arc<dyn Backend>> {
    match Solver::named(name) {
        Some(solver) => Some(Arc::new(solver)),
        None => crate::external::backend(name),
    }
}

/// The job's model in the formulation that its options name, in the form that suits `solver`.
pub(crate) fn program(solver: Solver, job: &Job) -> Result<Program, Failure> {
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
        let task = Task {
            program,
            search,
            seed: job.settings.seed,
            cutoff_only: job.settings.cutoff_only,
        };
        if task.cutoff_only && job.context.cutoff() < Weight::MAX && proofs.is_none() {
            return self.refute_cubes(job, task);
        }
        let start = line(&Order::Start(Box::new(task)));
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

    /// Cuts the refutation into cubes, and runs them as the units of one round, with one worker a
    /// thread.
    fn refute_cubes(self, job: &Job, task: Task) -> Result<(), Failure> {
        let cutoff = job.context.cutoff();
        let cubes = task.program.cubes(cutoff);
        // The rules of the strong formulation must be the same in every cube, so the key covers them.
        let plan = digest(&(&task.program, &cubes));
        let round = Round {
            key: format!("{} cubes {plan} below {cutoff}", self.name()),
            units: cubes.len() as u64,
            weight: cutoff.saturating_sub(1),
        };
        let start = line(&Order::Start(Box::new(task)));
        let memory =
            job.settings.memory_limit / job.settings.threads.min(cubes.len()).max(1) as u64;
        let failure = OnceLock::new();
        let refute = |worker: &mut Worker, unit: u64| {
            let outcome = worker.solve(&cubes[unit as usize], memory, |_| Ok(()));
            outcome.map_err(|error| failure.set(error)) == Ok(true)
        };
        if job.run_round(&round, || Worker::new(self, job, &start), refute) {
            job.context.prove(job.context.cutoff(), self.evidence());
        }
        failure.into_inner().map_or(Ok(()), Err)
    }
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
