//! What the race asks of a back end.

use mindist_model::Weight;

use crate::Job;

/// Why a back end gave up. Bounds that it reported before still stand.
#[derive(Clone, Debug, thiserror::Error, PartialEq, Eq)]
pub enum Failure {
    /// It does not take this model, or is not installed.
    #[error("{0}")]
    Declined(String),
    /// It broke down.
    #[error("{0}")]
    Failed(String),
}

/// A method that raises the lower bound, lowers the upper bound, or both.
pub trait Backend: Send + Sync {
    /// The name that `--solver` takes.
    fn name(&self) -> &str;

    /// Whether it proves lower bounds. If not, it only offers witnesses.
    fn is_exact(&self) -> bool;

    /// The CPU seconds that it expects to need to refute every weight below `bound`, or `None` if
    /// it would decline or cannot tell. The prediction is quick, and repeats for equal arguments.
    fn estimate(&self, _job: &Job, _bound: Weight) -> Option<f64> {
        None
    }

    /// Works until the bounds meet, it has nothing left to try, or [`crate::Context::proceed`]
    /// says to stop. It reports through the job's context as it goes.
    fn run(&self, job: &Job) -> Result<(), Failure>;

    /// Hands every logical error of the least weight, `distance`, to `found` exactly once, as
    /// ascending columns. Returns whether the list is complete.
    fn list(
        &self,
        _job: &Job,
        _distance: Weight,
        _found: &(dyn Fn(&[u32]) + Sync),
    ) -> Result<bool, Failure> {
        let reason = format!("{} cannot list the lightest logical errors", self.name());
        Err(Failure::Declined(reason))
    }
}
