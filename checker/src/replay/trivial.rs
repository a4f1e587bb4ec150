//! Bounds that need no search.

use serde_json::Value;

use crate::{Control, Problem, Rejection, Weight};

/// A logical error holds a column that flips a logical, so it weighs at least as much as the
/// lightest such column. If every logical is a sum of checks, there is no logical error at all.
pub(super) fn replay(
    problem: &Problem,
    bound: Weight,
    _plan: &Value,
    control: &Control,
) -> Result<(), Rejection> {
    let mut flipping = problem.logicals().rows().iter().flatten();
    ensure!(
        flipping.all(|&column| problem.weight(column as usize) >= bound)
            || problem.has_trivial_logicals(control)?,
        "the bound does not hold without a search"
    );
    Ok(())
}
