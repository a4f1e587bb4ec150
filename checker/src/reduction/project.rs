//! Projection: fewer rows, and one column for all that then look alike.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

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
    lightest_of_each_kind(&subproblem(problem, checks, logicals, &columns)?)
}

/// Keeps the lightest of the columns that flip the same rows, at the place of the first, and none
/// of those that flip nothing. Exchanging a column for the kept one, and removing a column that
/// then occurs twice, changes no row and adds no weight. Columns in groups all stay.
fn lightest_of_each_kind(problem: &Problem) -> Result<Problem, Rejection> {
    let (mut kept, mut place) = (Vec::new(), HashMap::new());
    for column in 0..problem.column_count() {
        let checks = problem.checks().column(column);
        let logicals = problem.logicals().column(column);
        match place.entry((checks, logicals)) {
            _ if !problem.groups().column(column).is_empty() => kept.push(column as u32),
            _ if checks.is_empty() && logicals.is_empty() => {}
            Entry::Vacant(entry) => {
                entry.insert(kept.len());
                kept.push(column as u32);
            }
            Entry::Occupied(entry) => {
                let lightest = &mut kept[*entry.get()];
                if problem.weight(column) < problem.weight(*lightest as usize) {
                    *lightest = column as u32;
                }
            }
        }
    }
    let checks = Vec::from_iter(0..problem.checks().row_count() as u32);
    let logicals = Vec::from_iter(0..problem.logicals().row_count() as u32);
    subproblem(problem, &checks, &logicals, &kept)
}
