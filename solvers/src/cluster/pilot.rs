//! Chooses among plans by a trial of each.
//!
//! With much symmetry the first few seeds are most of a round, since they have no refuted sets to
//! lean on. Which come first changes its cost by up to a half, and no rule tells how. But the order
//! that is best at a small budget is nearly so at a large one. Every order gives a proof.

use mindist_model::{Model, Symmetry, Weight, pacing};

use super::engine::{ENTRIES_PER_POLL, Engine, Observer};
use super::estimate::sweep_seconds;
use super::lane::Node;
use super::plan::Plan;
use super::relaxation::Fine;
use super::rules::Rules;

/// A round of fewer predicted seconds does not repay the trials.
const WORTH_TRIALS: f64 = 4.0;
/// With more roots, no seed is much of a round.
const MOST_ROOTS: usize = 4;
const ORDERS: u64 = 16;
/// The predicted sweeps of a trial, at least. Below that, idle lanes blur the count.
const TRIAL_SWEEPS: f64 = 500.0;

/// The plan that won the trials.
pub(super) struct Winner(pub Plan);

struct Trial(Weight);

impl Observer for Trial {
    fn found(&mut self, _columns: &[u32]) {}

    fn budget(&mut self) -> Option<Weight> {
        pacing::spend(4 * ENTRIES_PER_POLL);
        Some(self.0)
    }
}

/// The sweeps of a whole round. They are the same on every processor, as the units need.
fn sweeps(plan: &Plan, budget: Weight) -> u64 {
    let seeds = (0..plan.seeding.seeds.len()).map(|seed| Node::of_seed(plan, seed));
    let mut engine = Engine::<Fine>::new(plan, budget);
    engine.search_in_scopes(seeds.collect(), budget, &mut Trial(budget));
    engine.take_sweeps()
}

/// The least budget that makes a telling trial.
fn trial_budget(plan: &Plan) -> Option<Weight> {
    let next = |&budget: &Weight| {
        let higher = plan.feasible_below(budget + plan.step + 1);
        (higher > budget).then_some(higher)
    };
    std::iter::successors(Some(0), next).find(|&budget| plan.sweeps(budget) >= TRIAL_SWEEPS)
}

/// Whether a round at `budget` should use the [`Winner`].
pub(super) fn pays(plan: &Plan, symmetry: &Symmetry, budget: Weight) -> bool {
    let are_brief =
        |sweeps: f64| ORDERS as f64 * (sweeps * sweep_seconds(plan)) < WORTH_TRIALS / 4.0;
    plan.rules.finer_costs
        && plan.seeding.roots.len() <= MOST_ROOTS
        && !symmetry.generators().is_empty()
        && plan.seconds(budget) >= WORTH_TRIALS
        && are_brief(TRIAL_SWEEPS)
        && trial_budget(plan).is_some_and(|trial| are_brief(plan.sweeps(trial)))
}

/// Tries the order of `first`, and some random ones.
pub(super) fn hold_trials(model: &Model, symmetry: &Symmetry, first: &Plan) -> Winner {
    let budget = trial_budget(first).unwrap_or(0);
    let plan = |order| {
        Plan::new(
            model,
            symmetry,
            Rules {
                order,
                ..first.rules
            },
        )
    };
    let best = (0..ORDERS)
        .map(plan)
        .min_by_key(|plan| sweeps(plan, budget));
    Winner(best.expect("there are orders"))
}
