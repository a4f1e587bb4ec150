//! Projection: fewer rows, and one column for all that then look alike.

use std::collections::HashMap;

use super::subproblem;
use crate::{Problem, Rejection};

/// The problem with only these checks and logicals, and with equal columns merged. A logical error
/// that flips one of the logicals is still one when the other rows are gone.
pub(super) fn project(
    problem: &Problem,
    checks: &[u32],
    logicals: &[u32],
) -> Result<Problem, Rejection> {
    for (rows, matrix) in [(checks, problem.checks()), (logicals, problem.logicals())] {
        ensure!(
            rows.is_sorted_by(|a, b| a < b)
                && rows.iter().all(|&row| (row as usize) < matrix.row_count()),
            "the rows of a projection are not ascending, or do not exist"
        );
    }
    let columns = Vec::from_iter(0..problem.column_count() as u32);
    Ok(lightest_of_each_kind(&subproblem(problem, checks, logicals, &columns)?)?.0)
}

/// Keeps the lightest of the columns that flip the same rows, at the place of the first, and none
/// of those that flip nothing. Exchanging a column for the kept one, and removing a column that
/// then occurs twice, changes no row and adds no weight. Columns in groups all stay.
///
/// Also returns, for each column that flips something, the place of the one that stands for it.
pub(crate) fn lightest_of_each_kind(
    problem: &Problem,
) -> Result<(Problem, Vec<Option<u32>>), Rejection> {
    let (mut kept, mut known) = (Vec::new(), HashMap::new());
    let mut places = vec![None; problem.column_count()];
    for (column, entry) in places.iter_mut().enumerate() {
        let checks = problem.checks().column(column);
        let logicals = problem.logicals().column(column);
        let place = if !problem.groups().column(column).is_empty() {
            kept.len()
        } else if checks.is_empty() && logicals.is_empty() {
            continue;
        } else {
            *known.entry((checks, logicals)).or_insert(kept.len())
        };
        if place == kept.len() {
            kept.push(column as u32);
        } else if problem.weight(column) < problem.weight(kept[place] as usize) {
            kept[place] = column as u32;
        }
        *entry = Some(place as u32);
    }
    let checks = Vec::from_iter(0..problem.checks().row_count() as u32);
    let logicals = Vec::from_iter(0..problem.logicals().row_count() as u32);
    Ok((subproblem(problem, &checks, &logicals, &kept)?, places))
}
