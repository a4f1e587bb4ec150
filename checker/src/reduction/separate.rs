//! Separation into connected components.
//!
//! The columns of a logical error in any one component satisfy the checks by themselves, and in
//! some component they flip a logical. So a lightest logical error lies in one component.

use super::{rows_meeting, subproblem};
use crate::{Control, Problem, Rejection};

/// Marks columns that are in no solution: each is the only column of some check that is not yet
/// marked. A problem with groups has none marked.
fn impossible_columns(problem: &Problem) -> Vec<bool> {
    let checks = problem.checks();
    let mut is_marked = vec![false; problem.column_count()];
    if problem.groups().row_count() > 0 {
        return is_marked;
    }
    let mut unmarked = Vec::from_iter(checks.rows().iter().map(Vec::len));
    let mut pending = Vec::from_iter(0..checks.row_count() as u32);
    while let Some(check) = pending.pop() {
        let mut columns = checks.row(check as usize).iter();
        if unmarked[check as usize] == 1
            && let Some(&column) = columns.find(|&&c| !is_marked[c as usize])
        {
            is_marked[column as usize] = true;
            for &check in checks.column(column as usize) {
                unmarked[check as usize] -= 1;
                pending.push(check);
            }
        }
    }
    is_marked
}

/// Takes every column that is not yet taken and that a chain of such columns, each sharing a check
/// or a group with the next, links to one of `starts`. Returns them, ascending.
fn take_components(problem: &Problem, starts: &[u32], is_taken: &mut [bool]) -> Vec<u32> {
    let links = [problem.checks(), problem.groups()];
    let mut is_followed = links.map(|matrix| vec![false; matrix.row_count()]);
    let (mut taken, mut pending) = (Vec::new(), starts.to_vec());
    while let Some(column) = pending.pop() {
        if std::mem::replace(&mut is_taken[column as usize], true) {
            continue;
        }
        taken.push(column);
        for (matrix, is_followed) in links.iter().zip(&mut is_followed) {
            for &row in matrix.column(column as usize) {
                if !std::mem::replace(&mut is_followed[row as usize], true) {
                    pending.extend(matrix.row(row as usize));
                }
            }
        }
    }
    taken.sort_unstable();
    taken
}

/// One problem for each bundle, which names a column of each of its components. The components
/// that no bundle names must hold no logical error.
pub(super) fn separate(
    problem: &Problem,
    bundles: &[&[u32]],
    control: &Control,
) -> Result<Vec<Problem>, Rejection> {
    let mut is_taken = impossible_columns(problem);
    let mut take = |starts: &[u32]| {
        let columns = take_components(problem, starts, &mut is_taken);
        let checks = rows_meeting(problem.checks(), &columns);
        let logicals = rows_meeting(problem.logicals(), &columns);
        subproblem(problem, &checks, &logicals, &columns)
    };
    let mut parts = Vec::new();
    for starts in bundles {
        problem.require_columns(starts)?;
        parts.push(take(starts)?);
    }
    let rest = take(&problem.logicals().rows().concat())?;
    ensure!(
        rest.has_trivial_logicals(control)?,
        "a part that holds a logical error was dropped"
    );
    Ok(parts)
}
