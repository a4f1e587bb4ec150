//! Windows: the faults within one or two rounds in the middle of a circuit.
//!
//! A window is a restriction. The lightest logical errors of a memory often lie within one, and
//! there a heuristic finds them far sooner than among the faults of all rounds.

use mindist_model::Model;
use mindist_solvers::Rounds;

/// The columns of each window that flips a logical and is much smaller than the model.
pub(super) fn windows(model: &Model) -> Vec<Vec<u32>> {
    let Some(rounds) = Rounds::of(model) else {
        return Vec::new();
    };
    let first = rounds.count() / 2;
    let window = |length: usize| {
        let is_inside = |&check: &u32| (first..first + length).contains(&rounds.round(check));
        let columns = (0..).zip(model.checks().columns());
        Vec::from_iter(
            columns.filter_map(|(column, checks)| checks.iter().all(is_inside).then_some(column)),
        )
    };
    let is_useful = |columns: &Vec<u32>| {
        3 * columns.len() <= model.column_count()
            && columns
                .iter()
                .any(|&column| !model.logicals().column(column as usize).is_empty())
    };
    (1..=2).map(window).filter(is_useful).collect()
}
