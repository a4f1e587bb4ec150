//! Sets of columns that no best logical error holds, because other columns do the same for less.
//!
//! Adding a stabiliser to a logical error gives a logical error. If the error held more than half
//! of the stabiliser's weight, the sum is better. So a best error holds at most half of any
//! stabiliser, and holds no column or pair whose symptoms a better column or pair has too.

use mindist_model::{Model, SparseMatrix, pacing};
use rand::{RngExt, SeedableRng};

use super::exclusions::{Exclusions, SmallSet, pairs_within};

/// A weight in the high bits, and in the low bits a tie-break that sums of up to
/// [`LONGEST_STABILISER`] columns cannot carry out of.
pub(super) type Key = i64;

const TIE_BITS: u32 = 20;
const LONGEST_STABILISER: usize = 64;
/// The most sets with the same symptoms that are cut anew, each with each.
const MOST_ALIKE: usize = 12;
/// The most pairs of columns to compare.
const MOST_PAIRS: usize = 3_000_000;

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

/// [`keys`] whose tie-breaks fall from each of `roots` to the next. The search from an early root
/// has the fewest closed columns and so the largest tree, and of two sets that do the same, the one
/// with that root should be the one that is left out.
pub(super) fn keys_by_roots(model: &Model, orbits: &[Vec<u32>], roots: &[Vec<u32>]) -> Vec<Key> {
    const LEAST: Key = 1 << (TIE_BITS - 1 - LONGEST_STABILISER.ilog2());
    // A little noise parts the sums that the order alone leaves equal.
    const NOISE: Key = LEAST / 32;
    let mut random = rand_xoshiro::SplitMix64::seed_from_u64(1);
    let mut keys = vec![0; model.column_count()];
    for orbit in orbits {
        let tie = LEAST + random.random_range(0..NOISE);
        for &column in orbit {
            keys[column as usize] = (model.weight(column as usize) as Key) << TIE_BITS | tie;
        }
    }
    for (rank, orbit) in (1..).zip(roots.iter().rev()) {
        let more = (LEAST - NOISE) * rank / roots.len() as Key;
        (orbit.iter()).for_each(|&column| keys[column as usize] += more);
    }
    keys
}

/// The stabilisers that are short enough for a half of them to matter.
pub(super) fn short_stabilisers(model: &Model) -> SparseMatrix {
    let is_short = |row: &&[u32]| row.len() <= LONGEST_STABILISER;
    let short = model.stabilisers().rows().filter(is_short);
    SparseMatrix::from_rows(model.column_count(), short.map(|row| row.iter().copied()))
}

/// No two columns of one group.
pub(super) fn group_exclusions(model: &Model) -> Exclusions {
    let pairs = model.groups().rows().flat_map(pairs_within);
    Exclusions {
        banned: Vec::new(),
        sets: pairs.map(|pair| (pair, 0)).collect(),
    }
}

/// Excludes each column, and each pair on a common check, whose symptoms a better one has too.
/// Hashes find the candidates, and each is confirmed exactly. Two such sets make a stabiliser, whose
/// other halves are compared too if `distant` pairs are wanted.
pub(super) fn add_dominated(
    model: &Model,
    keys: &[Key],
    distant: bool,
    exclusions: &mut Exclusions,
) {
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
    let singles = (0..model.column_count() as u32).map(|column| SmallSet::of([column]));
    let pairs = model.checks().rows().flat_map(pairs_within);
    let hashed = |set: SmallSet| {
        (
            set.columns()
                .iter()
                .fold(0, |hash, &c| hash ^ hashes[c as usize]),
            set,
        )
    };
    let mut entries = Vec::from_iter(singles.chain(pairs).chain([SmallSet::of([])]).map(hashed));
    pacing::spend(20 * entries.len());
    entries.sort_unstable();
    pacing::spend(30 * entries.len());
    entries.dedup();
    let key = |set: &SmallSet| -> Key { set.columns().iter().map(|&c| keys[c as usize]).sum() };
    for alike in entries
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|alike| alike.len() > 1)
    {
        pacing::spend(300 * alike.len());
        let sets = || alike.iter().map(|(_, set)| set);
        let best = sets()
            .min_by_key(|set| key(set))
            .expect("a chunk is not empty");
        let is_alike =
            |set: &&SmallSet| model.is_stabiliser(&[set.columns(), best.columns()].concat());
        let alike = Vec::from_iter(sets().filter(is_alike));
        for set in alike.iter().filter(|set| key(set) > key(best)) {
            match *set.columns() {
                [column] => exclusions.banned.push(column),
                _ => drop(exclusions.sets.insert(**set, 0)),
            }
        }
        if !distant || exclusions.sets.len() > MOST_PAIRS {
            continue;
        }
        for (at, one) in alike.iter().enumerate().take(MOST_ALIKE) {
            pacing::spend(100 * at);
            let cuts = alike[..at].iter().flat_map(|other| other_cuts(one, other));
            for [pair, rest] in cuts.flat_map(|[a, b]| [[a, b], [b, a]]) {
                if pair.columns().len() == 2 && key(&pair) > key(&rest) {
                    exclusions.sets.insert(pair, 0);
                }
            }
        }
    }
    exclusions.banned.sort_unstable();
}

/// The other ways to part the three or four columns of two disjoint sets into sets of up to two.
fn other_cuts(one: &SmallSet, other: &SmallSet) -> Vec<[SmallSet; 2]> {
    let all = [one.columns(), other.columns()].concat();
    let is_disjoint = one.columns().iter().all(|c| !other.columns().contains(c));
    let cut = |first: usize, second: usize| {
        let rest = (0..all.len()).filter(|&at| at != first && at != second);
        [
            SmallSet::of([all[first], all[second]]),
            SmallSet::of(rest.map(|at| all[at])),
        ]
    };
    match all.len() {
        3 if is_disjoint => vec![cut(0, 1), cut(0, 2), cut(1, 2)],
        4 if is_disjoint => vec![cut(0, 2), cut(0, 3)],
        _ => Vec::new(),
    }
}
