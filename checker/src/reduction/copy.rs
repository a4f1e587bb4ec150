//! A part that need not be searched, because it is another with the columns in a different order.

use std::collections::HashSet;

use crate::{Control, Matrix, Problem, Rejection};

/// Establishes that each logical error of `copy` is, through `permutation`, one of `original` of
/// the same weight. Column `c` of the original stands for column `permutation[c]` of the copy.
pub(super) fn require_copy(
    copy: &Problem,
    original: &Problem,
    permutation: &[u32],
    control: &Control,
) -> Result<(), Rejection> {
    let width = copy.column_count();
    ensure!(
        original.column_count() == width
            && permutation.len() == width
            && copy.require_columns(permutation).is_ok(),
        "the map between two parts is no permutation"
    );
    ensure!(
        (0..width).all(|c| original.weight(c) == copy.weight(permutation[c] as usize)),
        "the map between two parts changes a weight"
    );
    let moved = |matrix: &Matrix| {
        let image = |row: &Vec<u32>| Vec::from_iter(row.iter().map(|&c| permutation[c as usize]));
        Matrix::from_rows(width, matrix.rows().iter().map(image))
    };
    let groups: HashSet<&Vec<u32>> = copy.groups().rows().iter().collect();
    ensure!(
        (moved(original.groups())?.rows().iter()).all(|group| groups.contains(group)),
        "the map between two parts breaks up a group"
    );
    // What satisfies the checks of the copy satisfies those of the original.
    let checks = copy.check_span(control)?;
    ensure!(
        (moved(original.checks())?.rows().iter()).all(|row| checks.contains(row)),
        "two parts differ in their checks"
    );
    // If it then flips no logical of the original, it flips none of the copy.
    let unflipped = (checks.clone()).with_rows(&moved(original.logicals())?, control)?;
    ensure!(
        (copy.logicals().rows().iter()).all(|row| unflipped.contains(row)),
        "two parts differ in their logicals"
    );
    Ok(())
}
