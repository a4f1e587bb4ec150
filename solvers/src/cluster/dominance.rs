//! Sets of columns that no best logical error holds, because other columns do the same for less.
//!
//! Adding a stabiliser to a logical error gives a logical error. If the error held more than half
//! of the stabiliser's weight, the sum is better. So a best error holds at most half of any
//! stabiliser, and holds no column or pair whose symptoms a better column or pair has too.

use mindist_model::{Model, SparseMatrix};
use rand::{RngExt, SeedableRng};

use super::plan::Conflict;

/// A weight in the high bits, and in the low bits a tie-break that sums of up to
/// [`LONGEST_STABILISER`] columns cannot carry out of.
pub(super) type Key = i64;

const TIE_BITS: u32 = 20;
const LONGEST_STABILISER: usize = 64;
/// The most pairs of columns to compare.
const MOST_PAIRS: usize = 3_000_000;
const NONE: u32 = u32::MAX;

/// Each column's key. Tie-breaks are constant on orbits, so symmetries map best errors to best
/// errors. They lie within a factor of two, so that of two sets of equal weight, one column beats
/// two; and they are positive, so that a best error holds no stabiliser of weight zero.
pub(super) fn keys(model: &Model, orbits: &[Vec<u32>], tie_breaks: bool) -> Vec<Key> {
    let mut random = rand_xoshiro::SplitMix64::seed_from_u64(1);
    let mut keys = vec![0; model.column_count()];
    for orbit in orbits {
        let tie = if tie_breaks {
            random.random_range(2048..4096)
        } else {
            2048
        };
        for &column in orbit {
            keys[column as usize] = (model.weight(column as usize) as Key) << TIE_BITS | tie;
        }
    }
    keys
}

/// The stabilisers that are short enough for a half of them to matter.
pub(super) fn short_stabilisers(model: &Model) -> SparseMatrix {
    let is_short = |row: &&[u32]| row.len() <= LONGEST_STABILISER;
    let short = model.stabilisers().rows().filter(is_short);
    SparseMatrix::from_rows(model.column_count(), short.map(|row| row.iter().copied()))
}

/// Half of a stabiliser's key.
pub(super) fn allowance(stabiliser: &[u32], keys: &[Key]) -> Key {
    stabiliser.iter().map(|&c| keys[c as usize]).sum::<Key>() / 2
}

/// Columns and pairs of columns that need not be searched.
#[derive(Default)]
pub(super) struct Exclusions {
    pub banned: Vec<u32>,
    /// Each pair, ascending, with the first seed in which it is excluded.
    pub pairs: rustc_hash::FxHashMap<[u32; 2], u32>,
}

/// A pair in the form that [`Exclusions`] holds.
pub(super) fn pair(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Exclusions {
    /// The pairs, listed under each of their columns.
    pub fn conflicts(&self, width: usize) -> Vec<Vec<Conflict>> {
        let mut conflicts = vec![Vec::new(); width];
        for (&[a, b], &since) in &self.pairs {
            conflicts[a as usize].push(Conflict { since, column: b });
            conflicts[b as usize].push(Conflict { since, column: a });
        }
        conflicts.iter_mut().for_each(|list| list.sort_unstable());
        conflicts
    }
}

fn pairs_within(row: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..row.len()).flat_map(move |j| (0..j).map(move |i| [row[i], row[j]]))
}

/// No two columns of one group.
pub(super) fn group_exclusions(model: &Model) -> Exclusions {
    let pairs = model.groups().rows().flat_map(pairs_within);
    Exclusions {
        banned: Vec::new(),
        pairs: pairs.map(|pair| (pair, 0)).collect(),
    }
}

/// Excludes each column, and each pair on a common check, whose symptoms a better one has too.
/// Hashes find the candidates, and each is confirmed exactly.
pub(super) fn add_dominated(model: &Model, keys: &[Key], exclusions: &mut Exclusions) {
    let pair_count: usize = model.checks().rows().map(|row| row.len().pow(2) / 2).sum();
    if pair_count > MOST_PAIRS {
        return;
    }
    let mut random = rand_xoshiro::SplitMix64::seed_from_u64(2);
    let mut hashes = vec![0u64; model.column_count()];
    for row in model.checks().rows().chain(model.logicals().rows()) {
        let mask: u64 = random.random();
        row.iter()
            .for_each(|&column| hashes[column as usize] ^= mask);
    }
    let members = |set: &[u32; 2]| set.iter().position(|&c| c == NONE).unwrap_or(2);
    let singles = (0..model.column_count() as u32).map(|column| [column, NONE]);
    let sets = singles
        .chain(model.checks().rows().flat_map(pairs_within))
        .chain([[NONE; 2]]);
    let hashed = |set: [u32; 2]| {
        let columns = set[..members(&set)].iter();
        (columns.fold(0, |hash, &c| hash ^ hashes[c as usize]), set)
    };
    let mut entries = Vec::from_iter(sets.map(hashed));
    entries.sort_unstable();
    entries.dedup();
    let key =
        |set: &[u32; 2]| -> Key { set[..members(set)].iter().map(|&c| keys[c as usize]).sum() };
    for alike in entries
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|alike| alike.len() > 1)
    {
        let sets = || alike.iter().map(|(_, set)| set);
        let best = sets()
            .min_by_key(|set| key(set))
            .expect("a chunk is not empty");
        for set in sets().filter(|set| key(set) > key(best)) {
            if model.is_stabiliser(&[&set[..members(set)], &best[..members(best)]].concat()) {
                match *set {
                    [column, NONE] => exclusions.banned.push(column),
                    pair => drop(exclusions.pairs.insert(pair, 0)),
                }
            }
        }
    }
    exclusions.banned.sort_unstable();
}
