//! Where the search starts, and what each finished start rules out for the later ones.
//!
//! A logical error holds a column that flips a logical, and a symmetry moves that column to the
//! root of its orbit. The error then also holds a partner: another column of one check of the root.
//! Each such pair is a *seed*. Take the first seed that some best error holds. That error holds no
//! image of an earlier seed, or a symmetry would move it onto that seed. So the search from a seed
//! may leave out the orbits of earlier roots (*closed orbits*) and all images of earlier seeds
//! (*refuted pairs*). The argument does not depend on the order in which seeds are really searched.

use mindist_model::{Model, SparseMatrix};

use super::dominance::{Exclusions, pair};

/// Past this many excluded pairs, seeds exclude only themselves.
const MOST_PAIRS: usize = 4_000_000;

/// The first one or two columns of a search.
#[derive(Clone, Copy, Debug, Hash)]
pub(super) struct Seed {
    pub root: u32,
    /// `None` for a root without checks.
    pub partner: Option<u32>,
    /// How many of [`Seeding::closed`] it leaves out.
    pub closed: usize,
}

#[derive(Debug, Default, Hash)]
pub(super) struct Seeding {
    pub seeds: Vec<Seed>,
    /// The orbits of the roots, one after another, without the banned columns.
    pub closed: Vec<u32>,
    /// Each root, with the check that its partners come from.
    pub roots: Vec<(u32, Option<u32>)>,
}

/// Excludes all images of a pair in the seeds from `since` on.
fn refute(first: [u32; 2], since: u32, generators: &[Vec<u32>], exclusions: &mut Exclusions) {
    let mut seen = rustc_hash::FxHashSet::from_iter([first]);
    let mut pending = vec![first];
    while let Some([a, b]) = pending.pop() {
        exclusions.pairs.entry([a, b]).or_insert(since);
        if exclusions.pairs.len() < MOST_PAIRS {
            let images = generators
                .iter()
                .map(|map| pair(map[a as usize], map[b as usize]));
            pending.extend(images.filter(|&image| seen.insert(image)));
        }
    }
}

/// Chooses the seeds, and adds the pairs that they refute to `exclusions`.
pub(super) fn choose(
    model: &Model,
    checks: &SparseMatrix,
    mut orbits: Vec<Vec<u32>>,
    generators: &[Vec<u32>],
    exclusions: &mut Exclusions,
) -> Seeding {
    let flips = |&column: &u32| !model.logicals().column(column as usize).is_empty();
    orbits.retain(|orbit| orbit.iter().any(flips));
    // A root with many checks has a small tree, so it is closed at little cost.
    orbits.sort_by_key(|orbit| std::cmp::Reverse(checks.column(orbit[0] as usize).len()));
    let mut seeding = Seeding::default();
    let mut is_closed = vec![false; model.column_count()];
    exclusions
        .banned
        .iter()
        .for_each(|&column| is_closed[column as usize] = true);
    for orbit in orbits {
        let (root, closed) = (orbit[0], seeding.closed.len());
        let is_open = |exclusions: &Exclusions, column: u32| {
            column != root
                && !is_closed[column as usize]
                && !exclusions.pairs.contains_key(&pair(root, column))
        };
        let choices = |&check: &u32| {
            let columns = checks.row(check as usize).iter();
            columns
                .filter(|&&column| is_open(exclusions, column))
                .count()
        };
        let check = checks
            .column(root as usize)
            .iter()
            .copied()
            .min_by_key(choices);
        let mut add = |partner| {
            seeding.seeds.push(Seed {
                root,
                partner,
                closed,
            });
            seeding.seeds.len() as u32
        };
        match check {
            None => drop(add(None)),
            Some(check) => {
                for &partner in checks.row(check as usize) {
                    if is_open(exclusions, partner) {
                        refute(
                            pair(root, partner),
                            add(Some(partner)),
                            generators,
                            exclusions,
                        );
                    }
                }
            }
        }
        let close = |column: &u32| !std::mem::replace(&mut is_closed[*column as usize], true);
        seeding.closed.extend(orbit.into_iter().filter(close));
        seeding.roots.push((root, check));
    }
    seeding
}
