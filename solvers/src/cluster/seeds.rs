//! Where the search starts, and what each finished start rules out for the later ones.
//!
//! A logical error holds a column that flips a logical, and a symmetry moves that column to the
//! root of its orbit. The top levels of each root's tree are laid out in advance, and their leaves
//! are the *seeds*. Once no best error holds a set, none holds an image of it under a symmetry. So
//! the search from a seed leaves out the orbits of earlier roots (*closed orbits*), and all images
//! of the earlier sets in those levels (*refuted sets*). The argument is an induction over the
//! seeds, and does not depend on the order in which they are really searched.

use std::cmp::Reverse;

use mindist_model::{SparseMatrix, pacing};

use super::exclusions::{Exclusions, SmallSet};
use super::rules::Rules;

/// Past this many excluded sets, a seed excludes only itself.
const MOST_SETS: usize = 4_000_000;

#[derive(Clone, Debug, Hash)]
pub(super) struct Seed {
    /// Its columns, the root first.
    pub columns: Vec<u32>,
    /// How many of [`Seeding::closed`] it leaves out.
    pub closed: usize,
}

#[derive(Debug, Default, Hash)]
pub(super) struct Seeding {
    pub seeds: Vec<Seed>,
    /// The orbits of the roots, one after another, without the banned columns.
    pub closed: Vec<u32>,
    /// Each root, with the size of its seeds.
    pub roots: Vec<(u32, usize)>,
}

struct Sower<'a> {
    checks: &'a SparseMatrix,
    generators: &'a [Vec<u32>],
    rules: Rules,
    exclusions: &'a mut Exclusions,
    is_closed: Vec<bool>,
    seeding: Seeding,
}

impl Sower<'_> {
    fn is_open(&self, chosen: &[u32], column: u32) -> bool {
        !self.is_closed[column as usize]
            && !chosen.contains(&column)
            && !self.exclusions.forbids(chosen, column)
    }

    /// Excludes all images of a set from the next seed on.
    fn refute(&mut self, set: SmallSet) {
        let since = self.seeding.seeds.len() as u32;
        let mut seen = rustc_hash::FxHashSet::from_iter([set]);
        let mut pending = vec![set];
        while let Some(set) = pending.pop() {
            pacing::spend(200 + 40 * self.generators.len());
            self.exclusions.sets.entry(set).or_insert(since);
            if self.exclusions.sets.len() < MOST_SETS {
                let image =
                    |map: &Vec<u32>| SmallSet::of(set.columns().iter().map(|&c| map[c as usize]));
                pending.extend(
                    self.generators
                        .iter()
                        .map(image)
                        .filter(|&image| seen.insert(image)),
                );
            }
        }
    }

    /// Adds the seeds of up to `size` columns that extend `chosen`.
    fn sow(&mut self, chosen: Vec<u32>, size: usize) {
        let checks = self.checks;
        let rows = checks
            .sum_of_columns(&chosen)
            .into_iter()
            .map(|check| checks.row(check as usize));
        let choices = |row: &&[u32]| {
            row.iter()
                .filter(|&&column| self.is_open(&chosen, column))
                .count()
        };
        let Some(row) = rows.filter(|_| chosen.len() < size).min_by_key(choices) else {
            let closed = self.seeding.closed.len();
            return self.seeding.seeds.push(Seed {
                columns: chosen,
                closed,
            });
        };
        let mut row = row.to_vec();
        (self.rules).shuffle(&mut row, 4 * self.seeding.seeds.len() + chosen.len());
        if self.rules.finer_costs {
            // The more checks a set leaves odd, the smaller its tree. It hems in the later ones.
            let odd_with = |column| checks.sum_of_columns(&[&chosen[..], &[column]].concat());
            row.sort_by_cached_key(|&column| Reverse(odd_with(column).len()));
        }
        for column in row {
            if self.is_open(&chosen, column) {
                let child = [&chosen[..], &[column]].concat();
                let set = SmallSet::of(child.iter().copied());
                self.sow(child, size);
                self.refute(set);
            }
        }
    }
}

/// Triples pay when their images are common: when checks are short, and the root's orbit is a good
/// part of all columns.
fn seed_size(checks: &SparseMatrix, orbit: &[u32]) -> usize {
    let is_sparse = checks.entry_count() <= 10 * checks.row_count();
    let is_common = orbit.len() * 8 >= checks.column_count();
    if is_sparse && is_common { 3 } else { 2 }
}

/// Chooses the seeds of these orbits in turn, and adds the sets that they refute to `exclusions`.
pub(super) fn choose(
    checks: &SparseMatrix,
    orbits: Vec<Vec<u32>>,
    generators: &[Vec<u32>],
    rules: Rules,
    exclusions: &mut Exclusions,
) -> Seeding {
    let mut is_closed = vec![false; checks.column_count()];
    exclusions
        .banned
        .iter()
        .for_each(|&column| is_closed[column as usize] = true);
    let mut sower = Sower {
        checks,
        generators,
        rules,
        exclusions,
        is_closed,
        seeding: Seeding::default(),
    };
    for orbit in orbits {
        let (root, size) = (orbit[0], seed_size(checks, &orbit));
        sower.sow(vec![root], size);
        sower.seeding.roots.push((root, size));
        let close = |column: &u32| !std::mem::replace(&mut sower.is_closed[*column as usize], true);
        sower.seeding.closed.extend(orbit.into_iter().filter(close));
    }
    sower.seeding
}
