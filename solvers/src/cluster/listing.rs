//! Lists light logical errors: for searches built on this one, and for counting.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use mindist_model::Weight;
use mindist_model::permutation;
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::plan::Plan;
use super::rules::Rules;
use super::{engine, next_budget, search};
use crate::count::Halt;
use crate::{Edition, Instance, Job};

/// The most columns of a stabiliser by which a listing passes over an error.
pub(crate) const SMALL_STABILISER: usize = 4;
/// The bytes of a remembered error besides its columns.
const ERROR_BYTES: u64 = 80;

/// A search that meets an image, under the symmetry, of every logical error within its budget but
/// those that a stabiliser of at most [`SMALL_STABILISER`] columns makes better, and those with a
/// proper subset that satisfies the checks. Better is lighter, or as light and first in a fixed
/// ranking. The checker's listing keeps the same promise.
pub(crate) struct Listing(Plan);

impl Listing {
    /// The listing for a model without groups.
    pub fn new(instance: &Instance, edition: Edition) -> Self {
        let is_third = edition >= Edition::THIRD;
        // Each rule is named, since a new one may break the promise.
        let rules = Rules {
            refuted_sets: true,
            half_stabilisers: false,
            dominated_pairs: true,
            tie_breaks: true,
            light_rows: true,
            even_weights: true,
            small_trees_first: is_third,
            dear_roots: is_third,
            distant_pairs: is_third,
            other_paulis: false,
            finer_costs: is_third,
            copies: false,
            order: 0,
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

/// A search that meets an image of every logical error within its budget that has no proper subset
/// that satisfies the checks, and then goes through the orbit of each.
pub(crate) struct Orbits {
    plans: Arc<Plans>,
    drops_dominated: bool,
}

/// The plans without and with the rules of dominance.
#[derive(Default)]
struct Plans([OnceLock<Plan>; 2]);

impl Orbits {
    /// The search for the job's model, unless it would not fit in memory. With `are_lightest`, no
    /// logical error is lighter than the budget will be.
    pub fn of(job: &Job, are_lightest: bool) -> Option<Self> {
        let fits =
            engine::bytes(job.model()) * job.settings.threads as u64 <= job.settings.memory_limit;
        // Of two sets of equal weight, dominance prefers the one with fewer columns.
        let drops_dominated = are_lightest && !job.model().is_weighted();
        let is_third = job.settings.edition >= Edition::THIRD;
        let rules = Rules {
            refuted_sets: true,
            half_stabilisers: drops_dominated,
            dominated_pairs: drops_dominated,
            tie_breaks: false,
            light_rows: true,
            even_weights: true,
            small_trees_first: true,
            dear_roots: false,
            distant_pairs: is_third,
            other_paulis: is_third,
            finer_costs: is_third,
            copies: false,
            order: 0,
        };
        let plans = fits.then(|| job.instance.prepared(Plans::default))?;
        let symmetry = job.instance.symmetry();
        plans.0[usize::from(drops_dominated)]
            .get_or_init(|| Plan::new(job.model(), symmetry, rules));
        Some(Self {
            plans,
            drops_dominated,
        })
    }

    fn plan(&self) -> &Plan {
        let plan = self.plans.0[usize::from(self.drops_dominated)].get();
        plan.expect("it was made with this search")
    }

    /// The predicted CPU seconds of a search up to `budget`.
    pub fn seconds(&self, budget: Weight) -> f64 {
        self.plan().seconds(self.plan().feasible_below(budget + 1))
    }

    /// Hands those errors to `found`, and maybe other logical errors within the budget, each once,
    /// for as long as it returns true. Returns whether it got to the end.
    pub fn run(
        &self,
        job: &Job,
        budget: Weight,
        found: &(dyn Fn(&[u32]) -> bool + Sync),
    ) -> Result<bool, Halt> {
        let (plan, generators) = (self.plan(), job.instance.symmetry().generators());
        let budget = plan.feasible_below(budget + 1);
        let roots = FxHashSet::from_iter(plan.seeding.roots.iter().map(|&(root, _)| root));
        // The search meets only errors with a root, so only those need be remembered.
        let seen = Mutex::new(FxHashSet::<Vec<u32>>::default());
        let seen = || seen.lock().expect("not poisoned");
        let (is_full, goes_on) = (AtomicBool::new(false), AtomicBool::new(true));
        let found_orbit = |error: &[u32]| {
            if generators.is_empty() {
                return found(error);
            }
            let mut error = error.to_vec();
            error.sort_unstable();
            if seen().contains(&error) {
                return true;
            }
            let room = job.settings.memory_limit / (ERROR_BYTES + 4 * error.len() as u64);
            let room = room.saturating_sub(seen().len() as u64);
            let orbit = match orbit(job, error.clone(), room) {
                Ok(orbit) => orbit,
                Err(halt) => {
                    is_full.fetch_or(halt == Halt::OutOfMemory, Relaxed);
                    return false;
                }
            };
            let mut seen = seen();
            // Another thread may have met the same orbit meanwhile.
            if seen.contains(&error) {
                return true;
            }
            let has_root = |image: &&Vec<u32>| image.iter().any(|column| roots.contains(column));
            seen.extend(orbit.iter().filter(has_root).cloned());
            drop(seen);
            orbit.iter().all(|image| found(image))
        };
        let relay = |error: &[u32]| _ = goes_on.fetch_and(found_orbit(error), Relaxed);
        let wanted = || goes_on.load(Relaxed).then_some(budget);
        let is_complete = search(job, "count", plan, budget, &relay, &wanted);
        match is_full.into_inner() {
            true => Err(Halt::OutOfMemory),
            false => Ok(is_complete && goes_on.into_inner()),
        }
    }
}

/// All images of an error, whose columns ascend, if they are at most `room`.
fn orbit(job: &Job, error: Vec<u32>, room: u64) -> Result<FxHashSet<Vec<u32>>, Halt> {
    let (mut orbit, mut pending) = (FxHashSet::from_iter([error.clone()]), vec![error]);
    while let Some(error) = pending.pop() {
        Halt::unless(job.context.proceed())?;
        if (orbit.len() + pending.len()) as u64 > room {
            return Err(Halt::OutOfMemory);
        }
        for generator in job.instance.symmetry().generators() {
            let image = permutation::image(generator, &error);
            if orbit.insert(image.clone()) {
                pending.push(image);
            }
        }
    }
    Ok(orbit)
}
