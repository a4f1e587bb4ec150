//! Finds the checks of one basis. These are proposals; [`super::project`] decides what each is worth.
//!
//! Call a set of checks *closed* if every column that flips one of them or a logical has a twin:
//! a column that is no heavier, agrees with it there, and flips no other check. Projection on a
//! closed set is equivalent. There is a least closed set, and it can be grown from nothing: among
//! columns that agree on the set so far, a lightest one with the fewest other checks is its own
//! twin in every closed superset, so its checks belong to all of them.

use mindist_model::{Model, Weight};
use rustc_hash::FxHashMap;

use super::piece::all;

/// How strictly [`closure`] asks for twins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Twins {
    /// As defined above.
    Exact,
    /// A twin may be heavier.
    AnyWeight,
    /// Also, a check joins only when two columns ask for it, so that a few faults without a twin
    /// do not draw in the other basis.
    Mostly,
}

/// A fixed pseudo-random word for each row (the SplitMix64 finaliser).
fn key(row: u64) -> u64 {
    let mut word = (row + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ word >> 31
}

/// What is known of one column while the set grows.
#[derive(Clone, Copy)]
struct Column {
    /// A hash of its logicals and of its checks in the set.
    hash: u64,
    weight: Weight,
    /// The number of its checks outside the set.
    outside: u32,
    is_pending: bool,
}

/// The least closed set for these logicals, ascending.
pub(super) fn closure(model: &Model, logicals: &[u32], twins: Twins) -> Vec<u32> {
    let checks = model.checks();
    let mut columns = Vec::from_iter((0..model.column_count()).map(|column| Column {
        hash: 0,
        weight: model.weight(column) * Weight::from(twins == Twins::Exact),
        outside: checks.column(column).len() as u32,
        is_pending: false,
    }));
    let mut pending = Vec::new();
    let add_row = |columns: &mut [Column], pending: &mut Vec<u32>, row: &[u32], key, is_check| {
        for &index in row {
            let column = &mut columns[index as usize];
            column.hash ^= key;
            column.outside -= u32::from(is_check);
            if !std::mem::replace(&mut column.is_pending, true) {
                pending.push(index);
            }
        }
    };
    for &logical in logicals {
        let row = model.logicals().row(logical as usize);
        let key = key((checks.row_count() + logical as usize) as u64);
        add_row(&mut columns, &mut pending, row, key, false);
    }
    let (mut inside, mut votes) = (Vec::new(), vec![0; checks.row_count()]);
    let mut is_inside = vec![false; checks.row_count()];
    let mut pure = FxHashMap::<u64, Weight>::default();
    while !pending.is_empty() && inside.len() < checks.row_count() {
        // The lightest column, and of those the one with the fewest other checks, of each class.
        let mut least = FxHashMap::<u64, (Weight, u32)>::default();
        for column in pending.iter().map(|&index| columns[index as usize]) {
            let rank = (column.weight, column.outside);
            if column.outside == 0 {
                let lightest = pure.entry(column.hash).or_insert(column.weight);
                *lightest = column.weight.min(*lightest);
            } else {
                let least = least.entry(column.hash).or_insert(rank);
                *least = rank.min(*least);
            }
        }
        least.retain(|hash, rank| pure.get(hash).is_none_or(|&twin| twin > rank.0));
        let quorum = if twins == Twins::Mostly && !inside.is_empty() {
            2
        } else {
            1
        };
        let known = inside.len();
        pending.retain(|&index| {
            let column = &mut columns[index as usize];
            let least = least.get(&column.hash).filter(|_| column.outside > 0);
            if least == Some(&(column.weight, column.outside)) {
                for &check in checks.column(index as usize) {
                    votes[check as usize] += 1;
                    if votes[check as usize] >= quorum && !is_inside[check as usize] {
                        is_inside[check as usize] = true;
                        inside.push(check);
                    }
                }
            }
            column.is_pending = least.is_some() && quorum == 1;
            column.is_pending
        });
        for &check in &inside[known..] {
            let row = checks.row(check as usize);
            add_row(&mut columns, &mut pending, row, key(check.into()), true);
        }
    }
    inside.sort_unstable();
    inside
}

/// Some logicals, and the checks that seem to be enough for them.
pub(super) struct Basis {
    pub checks: Vec<u32>,
    pub logicals: Vec<u32>,
}

/// One closed set for all logicals, or two when the logicals themselves fall into two bases.
pub(super) fn closed_sets(model: &Model) -> Vec<Basis> {
    let basis = |logicals: Vec<u32>| Basis {
        checks: closure(model, &logicals, Twins::Exact),
        logicals,
    };
    let is_small = |checks: &[u32]| 4 * checks.len() <= 3 * model.checks().row_count();
    let whole = basis(all(model.logicals().row_count()));
    if is_small(&whole.checks) || whole.logicals.len() < 2 {
        return vec![whole];
    }
    let first = closure(model, &[0], Twins::Exact);
    if is_small(&first) {
        let is_pure = |&column: &u32| {
            let mut checks = model.checks().column(column as usize).iter();
            checks.all(|check| first.binary_search(check).is_ok())
        };
        let is_near = |&logical: &u32| model.logicals().row(logical as usize).iter().any(is_pure);
        let (near, far) = whole.logicals.iter().copied().partition(is_near);
        let sets = vec![basis(near), basis(far)];
        if (sets.iter()).all(|set| is_small(&set.checks) && !set.logicals.is_empty()) {
            return sets;
        }
    }
    vec![whole]
}

/// The X checks and the Z checks, if every check has Chromobius's fourth coordinate: 0, 1 or 2 for
/// X, and 3, 4 or 5 for Z. A check marked -1 is in neither.
pub(super) fn annotated(model: &Model) -> Option<[Vec<u32>; 2]> {
    let mut bases = [Vec::new(), Vec::new()];
    for check in 0..model.checks().row_count() {
        match *model.coordinates(check).get(3)? {
            0.0 | 1.0 | 2.0 => bases[0].push(check as u32),
            3.0 | 4.0 | 5.0 => bases[1].push(check as u32),
            -1.0 => {}
            _ => return None,
        }
    }
    Some(bases)
}
