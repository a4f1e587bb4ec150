//! Everything that the search works out about a model before it starts.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::Mutex;

use mindist_model::{Model, SparseMatrix, Symmetry, Weight};
use rustc_hash::FxBuildHasher;
use serde_json::{Value, json};

use super::copies::Copies;
use super::dominance;
use super::estimate;
use super::exclusions::Conflict;
use super::halves::Halves;
use super::light_rows::redundant_light_rows;
use super::rules::Rules;
use super::scope::{Scope, Scopes};
use super::seeds::{self, Seeding};
use crate::roots;

/// The most matrix cells to eliminate when looking for a parity rule.
const PARITY_CELLS: usize = 1 << 28;

/// The relative size of a child's tree by the degree of its column, from two below the median on.
/// Each further check takes up weight, and shrinks the tree by about the root of two.
const TREE_SIZES: [u8; 9] = [16, 11, 8, 6, 4, 3, 2, 2, 1];

pub(super) struct Plan {
    /// The model's checks, then the redundant ones.
    pub checks: SparseMatrix,
    own_checks: usize,
    pub logicals: SparseMatrix,
    pub weights: Vec<Weight>,
    pub rules: Rules,
    /// The whole of the checks, and what each seed needs of them.
    pub whole: Scope,
    pub scopes: Scopes,
    /// For each column, a guess at the relative size of the tree of a child that adds it.
    pub tree_sizes: Vec<u8>,
    stabilisers: SparseMatrix,
    pub halves: Halves,
    /// For each column, by ascending `since`.
    pub conflicts: Vec<Vec<Conflict>>,
    /// Columns that no best error holds.
    pub banned: Vec<u32>,
    pub seeding: Seeding,
    generators: Vec<Vec<u32>>,
    pub copies: Copies,
    pub max_degree: usize,
    pub least_weight: Weight,
    /// The median of the positive weights.
    pub usual_weight: Weight,
    total_weight: Weight,
    /// Every set that satisfies the checks weighs a multiple of this.
    divisor: Weight,
    /// How far the budget rises from one round to the next.
    pub step: Weight,
    /// A hash of all that shapes the units.
    pub fingerprint: u64,
    predictions: Mutex<HashMap<Weight, f64>>,
}

fn tree_sizes(checks: &SparseMatrix, rules: Rules) -> Vec<u8> {
    let mut degrees = Vec::from_iter(checks.columns().map(<[u32]>::len));
    degrees.sort_unstable();
    let median = degrees.get(degrees.len() / 2).copied().unwrap_or(0);
    let size = |checks: &[u32]| match rules.finer_costs {
        true => {
            TREE_SIZES[(checks.len() + 2)
                .saturating_sub(median)
                .min(TREE_SIZES.len() - 1)]
        }
        false => 1,
    };
    checks.columns().map(size).collect()
}

impl Plan {
    pub fn new(model: &Model, symmetry: &Symmetry, rules: Rules) -> Self {
        let width = model.column_count();
        let widened = |rows: &SparseMatrix| match rules.light_rows {
            true => rows.stacked(&redundant_light_rows(rows)),
            false => rows.clone(),
        };
        let checks = widened(model.checks());
        let orbits = symmetry.orbits(width);
        let mut roots = match rules.small_trees_first {
            true => roots::smallest_first(model, &checks, orbits.clone()),
            false => roots::by_degree(model, &checks, orbits.clone()),
        };
        rules.shuffle(&mut roots, 0);
        let copies = match rules.copies {
            true => Copies::spare(model, &orbits, &mut roots),
            false => Copies::default(),
        };
        let mut keys = match (rules.tie_breaks, rules.dear_roots) {
            (true, true) => dominance::keys_by_roots(model, &orbits, &roots),
            (tie_breaks, _) => dominance::keys(model, &orbits, tie_breaks),
        };
        copies.set_keys(&orbits, &mut keys);
        // Swapping columns for others may break up a group.
        let may_swap = !model.groups_matter();
        let stabilisers = match may_swap && rules.half_stabilisers {
            true => widened(&dominance::short_stabilisers(model)),
            false => SparseMatrix::empty(width),
        };
        let mut exclusions = dominance::group_exclusions(model);
        if may_swap && rules.dominated_pairs {
            dominance::add_dominated(model, &keys, rules.distant_pairs, &mut exclusions);
        }
        let generators = if rules.refuted_sets {
            symmetry.generators()
        } else {
            &[]
        };
        let seeding = seeds::choose(&checks, roots, generators, rules, &mut exclusions);
        let conflicts = exclusions.conflicts(width);

        let weights = Vec::from_iter((0..width).map(|column| model.weight(column)));
        let mut positive = Vec::from_iter(weights.iter().copied().filter(|&weight| weight > 0));
        positive.sort_unstable();
        let usual_weight = positive.get(positive.len() / 2).copied().unwrap_or(1);
        let is_even = rules.even_weights
            && width * model.checks().row_count() <= PARITY_CELLS
            && model.has_only_even_solutions();
        let divisor = 1 + Weight::from(is_even);
        let shape = (
            &checks,
            &weights,
            &keys,
            &stabilisers,
            &conflicts,
            &exclusions.banned,
            &seeding,
        );
        // The hash of an earlier edition stays as it was.
        let later_rules = [rules.other_paulis, rules.finer_costs];
        let fingerprint = match later_rules.contains(&true) {
            true => FxBuildHasher.hash_one((shape, later_rules)),
            false => FxBuildHasher.hash_one(shape),
        };
        Self {
            fingerprint,
            whole: Scope::whole(&checks),
            scopes: Scopes::new(&checks, &exclusions.banned, &seeding),
            tree_sizes: tree_sizes(&checks, rules),
            halves: Halves::new(model, &stabilisers, &keys, rules.other_paulis),
            own_checks: model.checks().row_count(),
            logicals: model.logicals().clone(),
            max_degree: checks.columns().map(<[u32]>::len).max().unwrap_or(0),
            least_weight: weights.iter().copied().min().unwrap_or(0),
            total_weight: weights.iter().sum(),
            step: usual_weight.max(divisor),
            generators: symmetry.generators().to_vec(),
            copies,
            banned: exclusions.banned,
            predictions: Mutex::default(),
            checks,
            weights,
            rules,
            stabilisers,
            conflicts,
            seeding,
            usual_weight,
            divisor,
        }
    }

    /// The heaviest weight below `bound` that a solution can have, or 0.
    pub fn feasible_below(&self, bound: Weight) -> Weight {
        bound.saturating_sub(1).min(self.total_weight) / self.divisor * self.divisor
    }

    /// The lightest weight above `budget` that a solution can have.
    pub fn feasible_above(&self, budget: Weight) -> Weight {
        let next = (budget / self.divisor + 1) * self.divisor;
        if next > self.total_weight {
            Weight::MAX
        } else {
            next
        }
    }

    /// The predicted sweeps of a round.
    pub fn sweeps(&self, budget: Weight) -> f64 {
        let predictions = || self.predictions.lock().expect("not poisoned");
        let known = predictions().get(&budget).copied();
        let sweeps = known.unwrap_or_else(|| estimate::sweeps(self, budget));
        predictions().insert(budget, sweeps);
        sweeps
    }

    /// The predicted CPU seconds of a round.
    pub fn seconds(&self, budget: Weight) -> f64 {
        self.sweeps(budget) * estimate::sweep_seconds(self)
    }

    /// What the checker needs to repeat the search.
    pub fn to_replay(&self) -> Value {
        // The proved checker knows no copies, and needs their roots.
        let spared = self.copies.spared_roots.iter().map(|&root| (root, 2));
        let roots = self.seeding.roots.iter().copied().chain(spared);
        let mut replay = json!({
            "method": "cluster",
            "symmetries": self.generators,
            "roots": Vec::from_iter(roots),
            "redundant_checks": Vec::from_iter(self.checks.rows().skip(self.own_checks)),
            "stabilisers": Vec::from_iter(self.stabilisers.rows()),
        });
        if !self.copies.maps.is_empty() {
            replay["copies"] = json!(self.copies.maps);
        }
        replay
    }
}
