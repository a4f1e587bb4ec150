//! Reductions: from a problem to smaller ones whose lower bounds carry over to it.

mod copy;
mod project;
mod separate;
#[cfg(test)]
mod tests;

use serde::Deserialize;
use serde_json::Value;

pub(crate) use self::project::lightest_of_each_kind;
use crate::rejection::parse;
use crate::{Control, Matrix, Problem, Rejection};

/// The most problems that a recipe may derive; each is at most as large as the input.
const MOST_PROBLEMS: usize = 32;

/// A problem that stands for one part of another: no logical error of the part is lighter than
/// the lightest logical error of the view.
#[derive(Clone, Debug)]
pub struct View {
    /// The part that it stands for.
    pub part: usize,
    /// The problem, with the columns and checks numbered as the solver's view has them.
    pub problem: Problem,
}

/// What is done with one problem. Indices are those of that problem.
#[derive(Deserialize)]
#[serde(tag = "step", rename_all = "kebab-case", deny_unknown_fields)]
enum Recipe {
    /// It is a part and its own view. Its projection on each list of checks is another view.
    Part { relaxations: Vec<Vec<u32>> },
    /// Every logical is left to a side.
    Project { sides: Vec<Side> },
    /// Every connected component that holds a logical error is left to a bundle.
    Separate { bundles: Vec<Bundle> },
    /// It is a bundle with the same logical errors as an earlier one, but for the column order.
    Copy { of: usize, permutation: Vec<u32> },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Side {
    checks: Vec<u32>,
    logicals: Vec<u32>,
    then: Recipe,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Bundle {
    /// One column of each of its components.
    components: Vec<u32>,
    then: Recipe,
}

/// Builds the views that `recipe`, a certificate's untrusted `reduction` field, describes, and
/// checks each step on the way. `null` leaves the problem as it is.
///
/// The promise: if every part that occurs in the list has a view with no logical error lighter
/// than some bound, then `problem` has none either. The list follows the order of the solver's
/// views, without the restrictions, which prove no lower bound.
pub fn views(problem: &Problem, recipe: &Value, control: &Control) -> Result<Vec<View>, Rejection> {
    let unchanged = || Recipe::Part {
        relaxations: Vec::new(),
    };
    let recipe = parse::<Option<Recipe>>(recipe)?.unwrap_or_else(unchanged);
    ensure!(
        recipe.problem_count() <= MOST_PROBLEMS,
        "the reduction has too many steps"
    );
    let mut views = Vec::new();
    recipe.follow(problem, &mut views, control)?;
    Ok(views)
}

impl Recipe {
    fn problem_count(&self) -> usize {
        1 + match self {
            Self::Part { relaxations } => relaxations.len(),
            Self::Project { sides } => sides.iter().map(|s| s.then.problem_count()).sum(),
            Self::Separate { bundles } => bundles.iter().map(|b| b.then.problem_count()).sum(),
            Self::Copy { .. } => 0,
        }
    }

    fn follow(
        &self,
        problem: &Problem,
        views: &mut Vec<View>,
        control: &Control,
    ) -> Result<(), Rejection> {
        control.proceed()?;
        let logicals = Vec::from_iter(0..problem.logicals().row_count() as u32);
        match self {
            Self::Part { relaxations } => {
                let part = views.last().map_or(0, |view| view.part + 1);
                let mut add = |problem| views.push(View { part, problem });
                add(problem.clone());
                for checks in relaxations {
                    add(project::project(problem, checks, &logicals)?);
                }
            }
            Self::Project { sides } => {
                let is_kept = |l: &u32| sides.iter().any(|s| s.logicals.binary_search(l).is_ok());
                ensure!(logicals.iter().all(is_kept), "a projection drops a logical");
                for side in sides {
                    let projection = project::project(problem, &side.checks, &side.logicals)?;
                    side.then.follow(&projection, views, control)?;
                }
            }
            Self::Separate { bundles } => {
                let named = Vec::from_iter(bundles.iter().map(|b| b.components.as_slice()));
                let parts = separate::separate(problem, &named, control)?;
                for (index, (bundle, part)) in bundles.iter().zip(&parts).enumerate() {
                    match &bundle.then {
                        Self::Copy { of, permutation } if *of < index => {
                            copy::require_copy(part, &parts[*of], permutation, control)?;
                        }
                        other => other.follow(part, views, control)?,
                    }
                }
            }
            Self::Copy { .. } => return Err(invalid!("a copy has no earlier bundle to refer to")),
        }
        Ok(())
    }
}

/// The entries of `matrix` in these columns and these ascending rows, renumbered.
fn submatrix(matrix: &Matrix, rows: &[u32], columns: &[u32]) -> Result<Matrix, Rejection> {
    let renumbered = |&column: &u32| {
        let entries = matrix.column(column as usize).iter();
        Vec::from_iter(entries.filter_map(|row| Some(rows.binary_search(row).ok()? as u32)))
    };
    Matrix::from_columns(rows.len(), columns.iter().map(renumbered))
}

/// The rows that hold any of `columns`, ascending.
fn rows_meeting(matrix: &Matrix, columns: &[u32]) -> Vec<u32> {
    let rows = columns.iter().flat_map(|&c| matrix.column(c as usize));
    let mut rows = Vec::from_iter(rows.copied());
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// The problem with only these columns, in this order, and these ascending checks and logicals.
fn subproblem(
    problem: &Problem,
    checks: &[u32],
    logicals: &[u32],
    columns: &[u32],
) -> Result<Problem, Rejection> {
    let weights = columns.iter().map(|&c| problem.weights()[c as usize]);
    let groups = rows_meeting(problem.groups(), columns);
    Problem::new(
        submatrix(problem.checks(), checks, columns)?,
        submatrix(problem.logicals(), logicals, columns)?,
    )?
    .with_weights(weights.collect())?
    .with_groups(submatrix(problem.groups(), &groups, columns)?)
}
