//! Drops what cannot matter, and finds the independent parts of the rest.
//!
//! A check with a single column keeps that column out of every solution. Among the other columns,
//! a solution falls into pieces along the connected components, each piece satisfies the checks,
//! and one of them flips a logical. So a lightest solution lies in one component, and in one that
//! flips a logical.

use std::cmp::Reverse;

use mindist_model::Model;

/// Marks the columns that are in no solution because they are, one after another, the last column
/// of a check. Models with groups are left whole, so that a qubit keeps its three columns.
fn forced_out(model: &Model) -> Vec<bool> {
    let checks = model.checks();
    let mut is_out = vec![false; model.column_count()];
    if model.groups().row_count() > 0 {
        return is_out;
    }
    let mut left = Vec::from_iter(checks.rows().map(<[u32]>::len));
    let mut single = Vec::from_iter((0..left.len()).filter(|&check| left[check] == 1));
    while let Some(check) = single.pop() {
        let Some(&column) = checks.row(check).iter().find(|&&c| !is_out[c as usize]) else {
            continue;
        };
        is_out[column as usize] = true;
        for &check in checks.column(column as usize) {
            left[check as usize] -= 1;
            if left[check as usize] == 1 {
                single.push(check as usize);
            }
        }
    }
    is_out
}

/// The columns of each component that flips a logical, the largest first. Each list starts with
/// its least column.
fn components(model: &Model) -> Vec<Vec<u32>> {
    let mut is_taken = forced_out(model);
    let links = [model.checks(), model.groups()];
    let mut is_followed = links.map(|matrix| vec![false; matrix.row_count()]);
    let mut components = Vec::new();
    for first in 0..model.column_count() {
        if std::mem::replace(&mut is_taken[first], true) {
            continue;
        }
        let (mut members, mut next) = (vec![first as u32], 0);
        while let Some(&column) = members.get(next) {
            next += 1;
            for (matrix, is_followed) in links.iter().zip(&mut is_followed) {
                for &row in matrix.column(column as usize) {
                    if !std::mem::replace(&mut is_followed[row as usize], true) {
                        let is_new =
                            |&&c: &&u32| !std::mem::replace(&mut is_taken[c as usize], true);
                        members.extend(matrix.row(row as usize).iter().filter(is_new));
                    }
                }
            }
        }
        let flips = |&column: &u32| !model.logicals().column(column as usize).is_empty();
        if members.iter().any(flips) {
            components.push(members);
        }
    }
    components.sort_by_key(|members| Reverse(members.len()));
    components
}

/// Some components, taken as one part.
#[derive(Default)]
pub(super) struct Part {
    /// The least column of each component.
    pub components: Vec<u32>,
    /// All their columns, ascending.
    pub columns: Vec<u32>,
}

/// At most `most` parts, of which one holds a lightest solution: the largest components alone, and
/// the others together.
pub(super) fn parts(model: &Model, most: usize) -> Vec<Part> {
    let mut parts = Vec::<Part>::new();
    for members in components(model) {
        if parts.len() < most {
            parts.push(Part::default());
        }
        let part = parts.last_mut().expect("at least one part is allowed");
        part.components.push(members[0]);
        part.columns.extend(members);
    }
    for part in &mut parts {
        part.columns.sort_unstable();
    }
    parts
}
