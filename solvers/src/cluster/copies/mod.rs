//! Copies: pieces of the model that need no search, because another piece holds all that they do.
//!
//! Without one of its two blocks, a product code is many copies of a classical code, and no symmetry
//! of the whole need map one to another. Once some orbits are closed, a best error holds none of
//! their columns, and it is connected. So it lies in one *piece* of the rest. Let a map send the
//! logical errors of a piece, the *copy*, to logical errors of another, and raise no key. If a best
//! error lies in the copy, its image is a best error too. So the copy needs no roots.

use std::cmp::Reverse;

use mindist_model::{Echelon, Model, RowSpace, SparseMatrix, pacing};

use super::components::Components;
use super::dominance::Key;
use crate::roots::Orbit;
use crate::symmetry::isomorphism;

/// A piece with less than one in so many of the entries is not worth comparing.
const MOST_PIECES: usize = 256;
/// The most pieces of its size that a piece is compared with.
const MOST_TRIES: usize = 2;
/// The most word operations of an elimination on a piece.
const MOST_WORK: usize = 1 << 26;

#[derive(Default)]
pub(super) struct Copies {
    /// For each copy, each of its columns with its image.
    pub maps: Vec<Vec<[u32; 2]>>,
    /// The roots that are not searched.
    pub spared_roots: Vec<u32>,
}

impl Copies {
    /// Finds the copies, and takes their orbits out of `roots`.
    pub fn spare(model: &Model, orbits: &[Orbit], roots: &mut Vec<Orbit>) -> Self {
        // A group may reach from one piece into another.
        let has_groups = model.groups().row_count() > 0;
        let Some(split) = roots_before_split(model.checks(), roots).filter(|_| !has_groups) else {
            return Self::default();
        };
        let orbit_of = numbers(orbits, model.column_count());
        let mut pieces = pieces(model.checks(), &roots[..split]);
        // No two may share an orbit, or one that is searched could lose roots to a copy. A symmetry
        // need not keep the rows, so two pieces can share just some of their orbits.
        let mut is_met = vec![false; orbits.len()];
        pieces.retain(|piece| {
            let own = piece.iter().map(|&column| orbit_of[column as usize]);
            let is_new = own.clone().all(|orbit| !is_met[orbit]);
            own.for_each(|orbit| is_met[orbit] |= is_new);
            is_new
        });
        pieces.sort_by_key(Vec::len);
        let alike = pieces.chunk_by(|a, b| a.len() == b.len());
        let alike = alike.filter(|alike| alike.len() > 1);
        let maps = Vec::from_iter(alike.flat_map(|alike| maps_among(model, alike)));
        let mut is_spared = vec![false; orbits.len()];
        for &[column, _] in maps.iter().flatten() {
            is_spared[orbit_of[column as usize]] = true;
        }
        let spared = roots.extract_if(.., |orbit| is_spared[orbit_of[orbit[0] as usize]]);
        Self {
            spared_roots: spared.map(|orbit| orbit[0]).collect(),
            maps,
        }
    }

    /// Gives each orbit of a copy the highest key of its images, which lie in no copy.
    pub fn set_keys(&self, orbits: &[Orbit], keys: &mut [Key]) {
        let mut of_images = vec![None; keys.len()];
        for &[column, image] in self.maps.iter().flatten() {
            of_images[column as usize] = Some(keys[image as usize]);
        }
        for orbit in orbits {
            if let Some(key) = orbit.iter().filter_map(|&c| of_images[c as usize]).max() {
                orbit.iter().for_each(|&column| keys[column as usize] = key);
            }
        }
    }
}

/// The fewest of `roots` to close so that no piece has over half of the entries that are left.
fn roots_before_split(checks: &SparseMatrix, roots: &[Orbit]) -> Option<usize> {
    pacing::spend(10 * checks.entry_count());
    let mut components = Components::new(checks.row_count());
    let (mut largest, mut all) = (0, 0);
    let mut is_split_with = |columns: &[u32]| {
        for own in columns.iter().map(|&column| checks.column(column as usize)) {
            components.join(own);
            all += own.len();
            let around = own.first().map(|&check| components.entries_around(check));
            largest = around.unwrap_or(0).max(largest);
        }
        2 * largest <= all
    };
    is_split_with(&columns_outside(checks, roots));
    let splits = (0..roots.len())
        .rev()
        .filter(|&at| is_split_with(&roots[at]));
    splits.min()
}

fn columns_outside(checks: &SparseMatrix, closed: &[Orbit]) -> Vec<u32> {
    let mut is_open = vec![true; checks.column_count()];
    (closed.iter().flatten()).for_each(|&column| is_open[column as usize] = false);
    Vec::from_iter((0..is_open.len() as u32).filter(|&column| is_open[column as usize]))
}

/// The columns of the larger connected pieces outside `closed`.
fn pieces(checks: &SparseMatrix, closed: &[Orbit]) -> Vec<Vec<u32>> {
    let open = columns_outside(checks, closed);
    let mut components = Components::new(checks.row_count());
    (open.iter()).for_each(|&column| components.join(checks.column(column as usize)));
    let mut pieces = vec![Vec::new(); checks.row_count()];
    for column in open {
        if let Some(&check) = checks.column(column as usize).first()
            && components.entries_around(check) * MOST_PIECES > checks.entry_count()
        {
            pieces[components.leader(check)].push(column);
        }
    }
    pieces.retain(|piece| !piece.is_empty());
    pieces
}

/// The part of a model that some columns make, numbered as they are listed.
struct Piece<'a> {
    columns: &'a [u32],
    /// Its checks and weights, without logicals.
    shape: Model,
    logicals: SparseMatrix,
}

impl<'a> Piece<'a> {
    fn of(model: &Model, columns: &'a [u32]) -> Self {
        pacing::spend(10 * (model.checks().row_count() + model.logicals().row_count()));
        let within = |matrix: &SparseMatrix| {
            let selected = matrix.select_columns(columns);
            let rows = selected.rows().filter(|row| !row.is_empty());
            SparseMatrix::from_rows(columns.len(), rows.map(|row| row.iter().copied()))
        };
        let weights = columns.iter().map(|&c| model.weight(c as usize) as u32);
        let shape = Model::new(within(model.checks()), SparseMatrix::empty(columns.len()))
            .and_then(|shape| shape.with_weights(weights.collect()));
        Self {
            columns,
            shape: shape.expect("some columns of a model are a model"),
            logicals: within(model.logicals()),
        }
    }

    /// The rank of its checks with its logicals, unless that takes too long to find.
    fn rank(&self) -> Option<usize> {
        let rows = self.shape.checks().stacked(&self.logicals);
        let work = (rows.row_count().pow(2)).saturating_mul(self.columns.len().div_ceil(64));
        (work <= MOST_WORK).then(|| Echelon::of(&rows).rank())
    }

    /// A checked map of its columns that sends its logical errors to those of `other`.
    fn map_into(&self, other: &Self) -> Option<Vec<[u32; 2]>> {
        let images = isomorphism(&self.shape, &other.shape)?;
        // A word whose image flips no logical must flip none itself.
        let theirs = other.logicals.select_columns(&images);
        let mut space = RowSpace::of(self.shape.checks());
        space.extend(&Vec::from_iter(theirs.rows()));
        let pairs = self.columns.iter().zip(images);
        (space.contains_all(&Vec::from_iter(self.logicals.rows()))).then(|| {
            pairs
                .map(|(&c, at)| [c, other.columns[at as usize]])
                .collect()
        })
    }
}

/// Maps from some of these pieces into the others.
fn maps_among(model: &Model, alike: &[Vec<u32>]) -> Vec<Vec<[u32; 2]>> {
    let pieces = alike.iter().map(|columns| Piece::of(model, columns));
    let mut pieces = Vec::from_iter(pieces.filter_map(|piece| Some((piece.rank()?, piece))));
    // A word may be a stabiliser in one piece and a logical error in another, which is then searched.
    pieces.sort_by_key(|&(rank, _)| Reverse(rank));
    let (mut searched, mut maps) = (Vec::new(), Vec::new());
    for (_, piece) in pieces {
        match (searched.iter().take(MOST_TRIES)).find_map(|other| piece.map_into(other)) {
            Some(map) => maps.push(map),
            None => searched.push(piece),
        }
    }
    maps
}

/// For each column, the number of its orbit.
fn numbers(orbits: &[Orbit], width: usize) -> Vec<usize> {
    let mut numbers = vec![0; width];
    for (number, orbit) in orbits.iter().enumerate() {
        (orbit.iter()).for_each(|&column| numbers[column as usize] = number);
    }
    numbers
}

#[cfg(test)]
mod tests;
