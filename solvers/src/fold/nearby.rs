//! From the errors that a listing meets to all errors within its budget.
//!
//! Take any logical error within the budget, and add small stabilisers to it for as long as that
//! makes it better. If the listing passes over the result, it falls into two parts that each satisfy
//! the checks: two logical errors, or one and a stabiliser that is not small. Both are too heavy
//! while the budget is below the [`reach`] of a lightest error. So every error is linked to a listed
//! one by symmetries and small stabilisers, through errors within the budget.

use mindist_model::{Model, Weight};

use crate::cluster::SMALL_STABILISER;
use crate::rounds::fingerprint;

/// The most columns of a model whose pairs are compared.
const WIDEST: usize = 3000;
/// The most small stabilisers that are worth trying on each error.
const MOST_STABILISERS: usize = 1 << 18;

/// The least budget at which errors may be missed, if the lightest has weight `distance`.
pub(super) fn reach(model: &Model, distance: Weight) -> Weight {
    let least = (0..model.column_count())
        .map(|column| model.weight(column))
        .min();
    distance.saturating_add(distance.min((SMALL_STABILISER as Weight + 1) * least.unwrap_or(0)))
}

/// Every small stabiliser, as ascending columns, unless there are too many to try. The model has no
/// empty column and no two equal ones.
pub(super) fn small_stabilisers(model: &Model) -> Option<Vec<Vec<u32>>> {
    const { assert!(SMALL_STABILISER == 4) };
    let width = model.column_count();
    (width <= WIDEST).then_some(())?;
    let mut hashes = vec![0; width + 1];
    for (index, row) in model
        .checks()
        .rows()
        .chain(model.logicals().rows())
        .enumerate()
    {
        row.iter()
            .for_each(|&column| hashes[column as usize] ^= fingerprint(index));
    }
    // The column after the last is empty, so that a pair may be a single column.
    let pairs = (0..=width).flat_map(|b| (0..b).map(move |a| (a, b)));
    let mut pairs = Vec::from_iter(pairs.map(|(a, b)| (hashes[a] ^ hashes[b], a as u32, b as u32)));
    pairs.sort_unstable();
    let mut stabilisers = Vec::new();
    for alike in pairs.chunk_by(|x, y| x.0 == y.0) {
        for (index, &(_, a, b)) in alike.iter().enumerate() {
            // Of the three ways to cut a set in two, take the one that keeps its order.
            for &(_, c, d) in alike[index + 1..].iter().filter(|pair| b < pair.1) {
                let set = Vec::from_iter([a, b, c, d].into_iter().filter(|&c| c as usize != width));
                stabilisers.extend(model.is_stabiliser(&set).then_some(set));
            }
            (stabilisers.len() <= MOST_STABILISERS).then_some(())?;
        }
    }
    Some(stabilisers)
}

/// The errors within `budget` that one generator or one stabiliser makes of `error`, each ascending.
pub(super) fn neighbours(
    model: &Model,
    (generators, stabilisers): (&[Vec<u32>], &[Vec<u32>]),
    error: &[u32],
    budget: Weight,
) -> Vec<Vec<u32>> {
    let mut holds = vec![false; model.column_count()];
    error
        .iter()
        .for_each(|&column| holds[column as usize] = true);
    let slack = (budget - model.weight_of(error)) as i64;
    let change = |&column: &u32| {
        model.weight(column as usize) as i64 * if holds[column as usize] { -1 } else { 1 }
    };
    let affordable = stabilisers
        .iter()
        .filter(|set| set.iter().map(change).sum::<i64>() <= slack);
    let sums = affordable.map(|set| {
        let kept = error.iter().filter(|column| !set.contains(column));
        kept.chain(set.iter().filter(|&&column| !holds[column as usize]))
            .copied()
            .collect()
    });
    let images = generators
        .iter()
        .map(|map| error.iter().map(|&c| map[c as usize]).collect());
    let mut neighbours: Vec<Vec<u32>> = sums.chain(images).collect();
    neighbours
        .iter_mut()
        .for_each(|neighbour| neighbour.sort_unstable());
    neighbours
}
