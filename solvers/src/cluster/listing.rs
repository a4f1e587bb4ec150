//! Lists the light logical errors that no small change improves, for searches built on this one.

use mindist_model::Weight;
use serde_json::Value;

use super::plan::{Plan, Rules};
use super::{next_budget, search};
use crate::{Instance, Job};

/// The most columns of a stabiliser by which a listing passes over an error.
pub(crate) const SMALL_STABILISER: usize = 4;

/// A search that meets an image, under the symmetry, of every logical error within its budget but
/// those that a stabiliser of at most [`SMALL_STABILISER`] columns makes better, and those with a
/// proper subset that satisfies the checks. Better is lighter, or as light and first in a fixed
/// ranking. The checker's listing keeps the same promise.
pub(crate) struct Listing(Plan);

impl Listing {
    /// The listing for a model without groups.
    pub fn new(instance: &Instance) -> Self {
        // Each rule is named, since a new one may break the promise.
        let rules = Rules {
            refuted_sets: true,
            half_stabilisers: false,
            dominated_pairs: true,
            tie_breaks: true,
            light_rows: true,
            even_weights: true,
        };
        Self(Plan::new(instance.model(), instance.symmetry(), rules))
    }

    /// The predicted CPU seconds of a listing up to `budget`.
    pub fn seconds(&self, budget: Weight) -> f64 {
        self.0
            .seconds(self.0.feasible_below(budget.saturating_add(1)))
    }

    /// The budget to take next on the way from `lower` to `cutoff`: just below a weight
    /// that a logical error can have.
    pub fn next_budget(&self, job: &Job, lower: Weight, cutoff: Weight) -> Weight {
        let budget = next_budget(job, &self.0, lower, cutoff);
        self.0.feasible_above(budget).min(cutoff).saturating_sub(1)
    }

    /// Hands the errors up to `budget` to `found`, for as long as `goes_on` says so. Returns whether
    /// the list is complete, counting the units that were finished elsewhere. A unit is finished
    /// only if `goes_on` still held after the last of its errors.
    pub fn run(
        &self,
        job: &Job,
        budget: Weight,
        found: &(dyn Fn(&[u32]) + Sync),
        goes_on: &(dyn Fn() -> bool + Sync),
    ) -> bool {
        // Two budgets may list the same errors, but what is lifted from them differs.
        let purpose = format!("fold/{budget}");
        let budget = self.0.feasible_below(budget.saturating_add(1));
        search(job, &purpose, &self.0, budget, found, &|| {
            goes_on().then_some(budget)
        })
    }

    /// What the checker needs to repeat the listing.
    pub fn to_replay(&self) -> Value {
        self.0.to_replay()
    }
}
