//! Cuts a round into numbered units without listing them.
//!
//! The top of the tree owns the range of all unit numbers. A node divides its range among its
//! children, each of which gets at least one number, and a node with just one number belongs to
//! that unit with everything below it. So each node of the tree is searched by exactly one unit.

use std::ops::Range;

use mindist_model::Weight;

use super::engine::Engine;
use super::lane::Node;
use super::plan::Plan;
use super::relaxation::Relaxation;

/// A smaller unit could not keep the lanes busy.
const LEAST_SWEEPS: f64 = 500.0;
/// Enough units to balance a cluster of machines.
const PLENTY: f64 = 16_384.0;
const MEAN_SECONDS: f64 = 0.25;
const MOST_UNITS: f64 = 4_194_304.0;

/// The number of units of a round.
pub(super) fn count(plan: &Plan, budget: Weight) -> u64 {
    let busy = (plan.sweeps(budget) / LEAST_SWEEPS).clamp(1.0, PLENTY);
    busy.max(plan.seconds(budget) / MEAN_SECONDS)
        .min(MOST_UNITS) as u64
}

/// The part of `range` that the fraction `shares` of `total` gets, but at least one number.
fn portion(range: &Range<u64>, shares: Range<u64>, total: u64) -> Range<u64> {
    let at = |share: u64| range.start + (range.end - range.start) * share / total;
    at(shares.start)..at(shares.end).max(at(shares.start) + 1)
}

/// A subtree is smaller the more checks its root leaves odd.
fn share(syndrome_growth: i32) -> u64 {
    1 << (4 - syndrome_growth / 2).clamp(0, 8)
}

/// The nodes that a unit searches from.
pub(super) fn starts<'a>(
    engine: &mut Engine<'a, impl Relaxation<'a>>,
    budget: Weight,
    units: u64,
    unit: u64,
) -> Vec<Node> {
    let plan = engine.plan;
    let seeds = plan.seeding.seeds.len() as u64;
    // Only these seeds can have the unit in their range.
    let near = unit * seeds / units..((unit + 1) * seeds / units + 1).min(seeds);
    let ranges = near
        .rev()
        .map(|seed| (seed, portion(&(0..units), seed..seed + 1, seeds)));
    let own = ranges.filter(|(_, range)| range.contains(&unit));
    let mut pending =
        Vec::from_iter(own.map(|(seed, range)| (Node::of_seed(plan, seed as usize), range)));
    let mut starts = Vec::new();
    while let Some((node, range)) = pending.pop() {
        let is_shared = range.end - range.start > 1;
        let Some(children) = is_shared.then(|| engine.children(&node, budget)).flatten() else {
            starts.extend((range.start == unit).then_some(node));
            continue;
        };
        let total = children.iter().map(|&(_, growth)| share(growth)).sum();
        let mut before = 0;
        for (child, growth) in children {
            let range = portion(&range, before..before + share(growth), total);
            before += share(growth);
            if range.contains(&unit) {
                pending.push((child, range));
            }
        }
    }
    starts
}
