//! Projection: keep some checks and logicals, and merge the columns that then look alike.
//!
//! A logical error stays one when checks are dropped, and gets no heavier when each of its columns
//! is replaced by the lightest that looks the same. So a projection is a relaxation. It is
//! equivalent when each of those lightest columns can be taken *pure*, with no dropped check: then
//! every solution of the projection is a solution of the model. With all checks kept, this is the
//! merging of equal columns. Columns are compared on their logicals too, so two equal columns of a
//! classical code, whose sum is a codeword, stay apart.

use std::collections::hash_map::Entry;

use mindist_model::{Model, SparseMatrix};
use rustc_hash::FxHashMap;

use super::piece::{GONE, Piece, positions, renumbered};

/// The classes of columns that are equal on some checks and logicals.
pub(super) struct Projection {
    pub checks: Vec<u32>,
    pub logicals: Vec<u32>,
    /// The lightest column of each class, a pure one if there is a choice. The classes are in the
    /// order of their first columns.
    pub lightest: Vec<u32>,
    /// The lightest pure column of each class that has one.
    pub pure: Vec<u32>,
    /// The class of each column; [`GONE`] for one that flips nothing that is kept.
    class: Vec<u32>,
}

/// Each column's kept checks and logicals, end to end, and where each column starts.
fn symptoms(model: &Model, checks: &[u32], logicals: &[u32]) -> (Vec<u32>, Vec<usize>) {
    let new = |kept, matrix: &SparseMatrix| positions(kept, matrix.row_count());
    let (new_check, new_logical) = (new(checks, model.checks()), new(logicals, model.logicals()));
    let (mut items, mut starts) = (Vec::new(), vec![0]);
    for column in 0..model.column_count() {
        items.extend(renumbered(model.checks().column(column), &new_check));
        let flipped = renumbered(model.logicals().column(column), &new_logical);
        items.extend(flipped.map(|logical| checks.len() as u32 + logical));
        starts.push(items.len());
    }
    (items, starts)
}

impl Projection {
    /// Sorts the columns into classes. A column in an exclusive group is a class of its own.
    pub fn new(model: &Model, checks: Vec<u32>, logicals: Vec<u32>) -> Self {
        let (items, starts) = symptoms(model, &checks, &logicals);
        let symptom = |column: usize| &items[starts[column]..starts[column + 1]];
        let is_pure = |column: usize| {
            let kept = symptom(column).partition_point(|&row| (row as usize) < checks.len());
            kept == model.checks().column(column).len()
        };
        let rank = |column: usize| (model.weight(column), !is_pure(column));
        let mut class_of = FxHashMap::default();
        let mut class = vec![GONE; model.column_count()];
        let (mut lightest, mut pure) = (Vec::<u32>::new(), Vec::<u32>::new());
        for (column, class) in class.iter_mut().enumerate() {
            let fresh = lightest.len();
            let index = match class_of.entry(symptom(column)) {
                _ if !model.groups().column(column).is_empty() => fresh,
                _ if symptom(column).is_empty() => continue,
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(unknown) => *unknown.insert(fresh),
            };
            if index == fresh {
                lightest.push(column as u32);
                pure.push(GONE);
            } else if rank(column) < rank(lightest[index] as usize) {
                lightest[index] = column as u32;
            }
            if is_pure(column) && (pure[index] == GONE || rank(column) < rank(pure[index] as usize))
            {
                pure[index] = column as u32;
            }
            *class = index as u32;
        }
        pure.retain(|&column| column != GONE);
        Self {
            checks,
            logicals,
            lightest,
            pure,
            class,
        }
    }

    /// Whether every solution of the projection is one of the model.
    pub fn is_equivalent(&self) -> bool {
        self.lightest == self.pure
    }

    /// The model with one column for each class; `piece` is the one that was sorted.
    pub fn apply(&self, piece: &Piece) -> Piece<'static> {
        piece.select(&self.checks, &self.logicals, &self.lightest, &self.class)
    }
}
