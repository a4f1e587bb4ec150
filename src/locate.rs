//! Adds to a circuit's result where its faults are, and writes the circuit with them put in.

use std::sync::Arc;
use std::time::Duration;

use crate::output::OutputFile;
use crate::problem::Problem;
use crate::watch::Watch;
use crate::{Error, Input, LogicalError, Options, Outcome};

/// How long after the time limit, or an interruption, the locations are still waited for.
const GRACE: Duration = Duration::from_millis(400);

/// The file for `--fault-circuit`, refused before the search if it could not be written after it.
pub(crate) fn claim(
    input: &Input,
    problem: &Problem,
    options: &Options,
) -> Result<Option<OutputFile>, Error> {
    let Some(path) = &options.fault_circuit else {
        return Ok(None);
    };
    let refusal = |cause| input.error(format_args!("--fault-circuit cannot be written: {cause}"));
    problem.explainable_circuit().map_err(refusal)?;
    OutputFile::claim(path, &input.paths()).map(Some)
}

/// The bounds stand without the locations, so a failure here is only a warning.
pub(crate) fn locate(
    outcome: &mut Outcome,
    problem: &Arc<Problem>,
    file: Option<OutputFile>,
    watch: &mut Watch,
) {
    let done = match &mut outcome.witness {
        Some(LogicalError::Faults(faults)) if problem.explainable_circuit().is_ok() => {
            let (problem, bare) = (Arc::clone(problem), faults.clone());
            match watch.await_work_for(GRACE, "locating the faults", move || problem.explain(&bare))
            {
                Ok(Some(explanation)) => {
                    *faults = explanation.faults;
                    let write = |file: &OutputFile| {
                        file.write(|to| to.write_all(explanation.circuit.as_bytes()))
                    };
                    file.as_ref()
                        .map_or(Ok(()), write)
                        .map_err(|error| error.to_string())
                }
                Ok(None) => Err("the run ended before the faults were located".into()),
                Err(error) => Err(error.to_string()),
            }
        }
        _ if file.is_some() => Err("no logical error was found".into()),
        _ => Ok(()),
    };
    if let Err(cause) = done {
        let effect = if file.is_some() {
            "; the fault circuit was not written"
        } else {
            ""
        };
        watch.progress.warnings.push(format!("{cause}{effect}"));
        watch.tick();
    }
}
