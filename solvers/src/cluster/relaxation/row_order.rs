//! The order in which a sweep takes the checks. Any order gives true bounds.

use std::collections::VecDeque;

use mindist_model::SparseMatrix;

/// A row that shares a column with one of so many before it waits for that row's result.
const IN_FLIGHT: usize = 2;
/// The most rows to try for each place.
const LOOKAHEAD: usize = 32;

/// The checks by length, so that one loop takes many, and then so that few rows wait.
pub(super) fn for_sweeps(checks: &SparseMatrix) -> Vec<u32> {
    let row = |check: u32| checks.row(check as usize);
    let mut pending = Vec::from_iter(0..checks.row_count() as u32);
    pending.sort_by_key(|&check| row(check).len());
    let mut pending = VecDeque::from(pending);
    // For each column, the first place at which a row has it without waiting.
    let mut ready = vec![0; checks.column_count()];
    let mut order = Vec::with_capacity(pending.len());
    while let Some(&first) = pending.front() {
        let is_alike = |check: &&u32| row(**check).len() == row(first).len();
        let is_ready = |&check: &u32| row(check).iter().all(|&c| ready[c as usize] <= order.len());
        let mut candidates = pending.iter().take(LOOKAHEAD).take_while(is_alike);
        let at = candidates.position(is_ready).unwrap_or(0);
        order.extend(pending.remove(at));
        for &column in row(order[order.len() - 1]) {
            ready[column as usize] = order.len() + IN_FLIGHT;
        }
    }
    order
}
