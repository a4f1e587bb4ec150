//! The optional rules, so that tests can hold each to brute force alone and in company, and so that
//! each edition keeps its units.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::SplitMix64;

use crate::Edition;

#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub refuted_sets: bool,
    pub half_stabilisers: bool,
    pub dominated_pairs: bool,
    pub tie_breaks: bool,
    pub light_rows: bool,
    pub even_weights: bool,
    pub small_trees_first: bool,
    /// Whether the tie-breaks follow the order of the roots.
    pub dear_roots: bool,
    /// Whether a dominated pair need share no check.
    pub distant_pairs: bool,
    /// Whether half a stabiliser counts all three Paulis of a qubit.
    pub other_paulis: bool,
    /// Whether seeds, branches and forecasts take account of the columns' degrees and the scopes.
    pub finer_costs: bool,
    /// Whether of several pieces that are alike only one is searched. A listing would miss the others.
    pub copies: bool,
    /// Unless 0, the seed of a random order of the roots, and of the seeds below each.
    pub order: u64,
}

impl Rules {
    /// Puts `items` in the random order, if there is one. Each `place` in the tree has its own.
    pub fn shuffle<T>(&self, items: &mut [T], place: usize) {
        if self.order != 0 {
            items.shuffle(&mut SplitMix64::seed_from_u64(
                self.order << 32 | place as u64,
            ));
        }
    }

    #[cfg(test)]
    pub const ALL: Self = Self::of(Edition::LATEST);

    /// All that an edition has.
    pub const fn of(edition: Edition) -> Self {
        let is_third = edition.0 >= Edition::THIRD.0;
        Self {
            refuted_sets: true,
            half_stabilisers: true,
            dominated_pairs: true,
            tie_breaks: true,
            light_rows: true,
            even_weights: true,
            small_trees_first: edition.0 >= Edition::SECOND.0,
            dear_roots: is_third,
            distant_pairs: is_third,
            other_paulis: is_third,
            finer_costs: is_third,
            copies: is_third,
            order: 0,
        }
    }
}
