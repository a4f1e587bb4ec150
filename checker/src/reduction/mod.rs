//! Reductions: from a problem to smaller ones whose lower bounds carry over to it.

use serde_json::Value;

use crate::{Control, Problem, Rejection};

/// A problem that stands for one part of another: no logical error of the part is lighter than
/// the lightest logical error of the view.
#[derive(Clone, Debug)]
pub struct View {
    /// The part that it stands for.
    pub part: usize,
    /// The problem, with the columns and checks numbered as the solver's view has them.
    pub problem: Problem,
}

/// Builds the views that `recipe`, a certificate's untrusted `reduction` field, describes, and
/// checks each step on the way. `null` leaves the problem as it is.
///
/// The promise: if every part that occurs in the list has a view with no logical error lighter
/// than some bound, then `problem` has none either. The list follows the order of the solver's
/// views, without the restrictions, which prove no lower bound.
pub fn views(
    problem: &Problem,
    recipe: &Value,
    _control: &Control,
) -> Result<Vec<View>, Rejection> {
    ensure!(recipe.is_null(), "this release knows no such reduction");
    let problem = problem.clone();
    Ok(vec![View { part: 0, problem }])
}
