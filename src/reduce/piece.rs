//! A model cut out of another.

use std::borrow::Cow;

use mindist_model::{Model, SparseMatrix};

/// The new index of something that was left out.
pub(super) const GONE: u32 = u32::MAX;

/// A model, and where its columns came from.
#[derive(Clone)]
pub(super) struct Piece<'a> {
    pub model: Cow<'a, Model>,
    /// For each column, a column of the original model.
    pub origin: Vec<u32>,
}

/// The numbers below `count`.
pub(super) fn all(count: usize) -> Vec<u32> {
    (0..count as u32).collect()
}

/// For each number below `count`, its position in `kept`, or [`GONE`].
pub(super) fn positions(kept: &[u32], count: usize) -> Vec<u32> {
    let mut positions = vec![GONE; count];
    for (position, &index) in (0..).zip(kept) {
        positions[index as usize] = position;
    }
    positions
}

/// The new indices of those of `indices` that were kept.
pub(super) fn renumbered(indices: &[u32], new: &[u32]) -> impl Iterator<Item = u32> {
    let indices = indices.iter().map(|&index| new[index as usize]);
    indices.filter(|&index| index != GONE)
}

fn submatrix(matrix: &SparseMatrix, rows: &[u32], columns: &[u32]) -> SparseMatrix {
    let new = positions(rows, matrix.row_count());
    let entries = |&column: &u32| renumbered(matrix.column(column as usize), &new);
    SparseMatrix::from_columns(rows.len(), columns.iter().map(entries))
}

/// The rows that hold any of `columns`, ascending.
fn rows_meeting(matrix: &SparseMatrix, columns: &[u32]) -> Vec<u32> {
    let mut met = vec![false; matrix.row_count()];
    for &row in columns.iter().flat_map(|&c| matrix.column(c as usize)) {
        met[row as usize] = true;
    }
    let rows = (0..).zip(met);
    rows.filter_map(|(row, met)| met.then_some(row)).collect()
}

impl<'a> Piece<'a> {
    /// The original model.
    pub fn whole(model: &'a Model) -> Self {
        Self {
            model: Cow::Borrowed(model),
            origin: all(model.column_count()),
        }
    }

    /// Only these columns, and the rows that hold any of them.
    pub fn restricted(&self, columns: &[u32]) -> Piece<'static> {
        let checks = rows_meeting(self.model.checks(), columns);
        let logicals = rows_meeting(self.model.logicals(), columns);
        let image = positions(columns, self.model.column_count());
        self.select(&checks, &logicals, columns, &image)
    }

    /// Only these checks, logicals and columns. Each stabiliser is carried over through `image`,
    /// which gives the new column for each old one, and is kept if it still is a stabiliser.
    pub fn select(
        &self,
        checks: &[u32],
        logicals: &[u32],
        columns: &[u32],
        image: &[u32],
    ) -> Piece<'static> {
        let old = &*self.model;
        let weights = columns.iter().map(|&c| old.weight(c as usize) as u32);
        let groups = submatrix(old.groups(), &rows_meeting(old.groups(), columns), columns);
        let mut coordinates = Vec::new();
        if checks
            .iter()
            .any(|&c| !old.coordinates(c as usize).is_empty())
        {
            coordinates.extend(checks.iter().map(|&c| old.coordinates(c as usize).to_vec()));
        }
        let model = Model::new(
            submatrix(old.checks(), checks, columns),
            submatrix(old.logicals(), logicals, columns),
        )
        .and_then(|model| model.with_weights(weights.collect()))
        .and_then(|model| model.with_groups(groups))
        .and_then(|model| match coordinates.is_empty() {
            true => Ok(model),
            false => model.with_coordinates(coordinates),
        })
        .and_then(|model| {
            let images = old.stabilisers().rows().map(|row| renumbered(row, image));
            let images = SparseMatrix::from_rows(columns.len(), images);
            let holds = |row: &&[u32]| !row.is_empty() && model.is_stabiliser(row);
            let kept = images.rows().filter(holds).map(|row| row.iter().copied());
            let stabilisers = SparseMatrix::from_rows(columns.len(), kept);
            model.with_stabilisers(stabilisers)
        })
        .expect("every part was cut to the same columns");
        Piece {
            model: Cow::Owned(model),
            origin: columns.iter().map(|&c| self.origin[c as usize]).collect(),
        }
    }
}
