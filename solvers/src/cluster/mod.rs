//! `cluster`: branch and bound over connected sets of columns, for sparse models.
//!
//! A set of columns that leaves a check odd can only be completed by another column of that check,
//! so the search grows sets from a root along their odd checks (Dumer, Kovalev and Pryadko's
//! cluster method). It looks for a *best* logical error: the lightest, with ties broken by a second
//! weight that symmetries preserve. Every rule is a true statement about all best errors, so the
//! rules cannot disagree.
//!
//! | Rule | Where |
//! |---|---|
//! | the order of the roots | [`crate::roots`] |
//! | trials of other orders | [`pilot`] |
//! | closed orbits, refuted sets | [`seeds`] |
//! | pieces that are alike | [`copies`] |
//! | dominated pairs, tie-breaks | [`dominance`] |
//! | half a stabiliser | [`halves`] |
//! | redundant light checks | [`light_rows`] |
//! | the linear programming bound, reduced costs | [`relaxation`] |
//! | the part of the matrix that it reads | [`scope`] |
//! | tried siblings, stopping at a zero syndrome | [`lane`] |
//! | odd weights skipped | [`plan`] |

mod attempts;
mod components;
mod copies;
mod dominance;
mod engine;
mod estimate;
mod exclusions;
mod halves;
mod lane;
mod light_rows;
mod listing;
mod pilot;
mod plan;
mod relaxation;
mod rules;
mod scope;
mod seeds;
#[cfg(test)]
mod tests;
mod units;

use std::cell::LazyCell;
use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use mindist_model::{Model, Weight};

pub(crate) use relaxation::sample as kernel_sample;

use crate::{Backend, Description, Edition, Entry, Evidence, Failure, Job, Kind, Round};
use engine::{Engine, Observer};
pub(crate) use listing::{Listing, Orbits, SMALL_STABILISER};
use plan::Plan;
use relaxation::{Form, Relaxation};
use rules::Rules;

/// The round that ends the proof is run next if it costs no more than this many ordinary ones.
const LEAP: f64 = 16.0;
/// The bytes of a listed error besides its columns.
const SEEN_OVERHEAD: u64 = 64;
/// A round of fewer seconds is not worth working up to.
const BRIEF: f64 = 0.02;

/// The back end.
pub(crate) struct Cluster;

/// Hands what a unit finds to `found`, and stops when the race says so.
struct Relay<'a> {
    job: &'a Job<'a>,
    found: &'a (dyn Fn(&[u32]) + Sync),
    /// The heaviest weight that is still wanted.
    wanted: &'a (dyn Fn() -> Option<Weight> + Sync),
}

impl Observer for Relay<'_> {
    fn found(&mut self, columns: &[u32]) {
        (self.found)(columns);
    }

    fn budget(&mut self) -> Option<Weight> {
        self.job.context.proceed().then(self.wanted).flatten()
    }
}

/// Finds a best logical error if there is one of weight `budget` or less, and returns whether the
/// search was complete. A unit whose budget was cut short does not count as searched.
///
/// `purpose` starts the round's key. It must tell apart all that `found` may do differently.
fn search(
    job: &Job,
    purpose: &str,
    plan: &Plan,
    budget: Weight,
    found: &(dyn Fn(&[u32]) + Sync),
    wanted: &(dyn Fn() -> Option<Weight> + Sync),
) -> bool {
    let search = match Form::fastest_for(plan) {
        Form::Fine => search_with::<relaxation::Fine>,
        #[cfg(target_arch = "x86_64")]
        Form::CoarseAvx2 => search_with::<relaxation::Coarse<relaxation::Avx2>>,
        #[cfg(target_arch = "x86_64")]
        Form::CoarseAvx512 => search_with::<relaxation::Coarse<relaxation::Avx512>>,
    };
    search(job, purpose, plan, budget, found, wanted)
}

/// [`search`] with one form of the relaxation. The units are the same with each.
fn search_with<'a, R: Relaxation<'a>>(
    job: &Job,
    purpose: &str,
    plan: &'a Plan,
    budget: Weight,
    found: &(dyn Fn(&[u32]) + Sync),
    wanted: &(dyn Fn() -> Option<Weight> + Sync),
) -> bool {
    let units = units::count(plan, budget);
    let round = Round {
        key: format!("{purpose}/1/{:016x}/{budget}/{units}", plan.fingerprint),
        units,
        weight: budget,
    };
    let search_unit = |engine: &mut Engine<'a, R>, unit| {
        let starts = units::starts(engine, budget, units, unit);
        job.context.proceed()
            && engine.search_in_scopes(starts, budget, &mut Relay { job, found, wanted })
    };
    job.run_scattered(&round, || Engine::new(plan, budget), search_unit)
}

/// The budget of the next round: the least that is open or, if that saves time, the last.
fn next_budget(job: &Job, plan: &Plan, lower: Weight, cutoff: Weight) -> Weight {
    let last = plan.feasible_below(cutoff);
    let next = plan
        .feasible_below(lower.saturating_add(plan.step))
        .min(last);
    let is_near = || {
        let seconds = plan.seconds(last);
        seconds <= BRIEF || seconds <= LEAP * plan.seconds(next)
    };
    if next == last || job.settings.cutoff_only || cutoff != Weight::MAX && is_near() {
        last
    } else {
        next
    }
}

fn prove(job: &Job, plan: &Plan) {
    let (context, symmetry) = (job.context, job.instance.symmetry());
    let trials = || pilot::hold_trials(job.model(), symmetry, plan);
    let winner = LazyCell::new(|| job.instance.prepared(trials));
    let evidence = LazyCell::new(|| Evidence::replay(plan.to_replay()));
    let mut lower = 0;
    loop {
        let cutoff = context.cutoff();
        lower = context.lower().max(lower);
        if lower >= cutoff || !context.proceed() {
            return;
        }
        let budget = next_budget(job, plan, lower, cutoff);
        let wanted = || context.cutoff().checked_sub(1);
        let best = match pilot::pays(plan, symmetry, budget) {
            true => &winner.0,
            false => plan,
        };
        if search(
            job,
            "cluster",
            best,
            budget,
            &|columns| context.offer(columns),
            &wanted,
        ) {
            lower = plan.feasible_above(budget);
            context.prove(lower, evidence.clone());
        } else if context.cutoff() > budget {
            return;
        }
    }
}

fn plan_for(job: &Job) -> Result<Arc<Plan>, Failure> {
    let needed = engine::bytes(job.model()) * job.settings.threads as u64;
    if needed > job.settings.memory_limit {
        let reason = format!(
            "it needs {} MB, which is over the memory limit",
            needed >> 20
        );
        return Err(Failure::Declined(reason));
    }
    let rules = Rules::of(job.settings.edition);
    let build = || Plan::new(job.model(), job.instance.symmetry(), rules);
    Ok(job.instance.prepared(build))
}

impl Backend for Cluster {
    fn description(&self) -> Description {
        Description {
            lists: true,
            divides: true,
            replays: true,
            formal: true,
            ..Description::new(
                "cluster",
                Kind::Exact,
                "Branch and bound on connected sets, for sparse models",
            )
        }
    }

    fn entry(&self, model: &Model) -> Option<Entry> {
        Some(
            Entry::after(10.0, model)
                .with_forecast()
                .favoured_if(crate::entry::is_sparse(model)),
        )
    }

    fn estimate(&self, job: &Job, bound: Weight) -> Option<f64> {
        let plan = plan_for(job).ok()?;
        Some(plan.seconds(plan.feasible_below(bound)))
    }

    fn run(&self, job: &Job) -> Result<(), Failure> {
        prove(job, plan_for(job)?.as_ref());
        Ok(())
    }

    /// Without tie-breaks every lightest error is a best one, and the search finds an image of each
    /// under the symmetry.
    fn list(
        &self,
        job: &Job,
        distance: Weight,
        found: &(dyn Fn(&[u32]) + Sync),
    ) -> Result<bool, Failure> {
        let model = job.model();
        if model.is_weighted() {
            return Err(Failure::Declined(
                "cluster cannot list errors by probability".into(),
            ));
        }
        let rules = Rules {
            tie_breaks: false,
            copies: false,
            ..Rules::of(job.settings.edition.max(Edition::SECOND))
        };
        let symmetry = job.instance.symmetry();
        let seen = Mutex::new(HashSet::new());
        let room = job.settings.memory_limit / (SEEN_OVERHEAD + 4 * distance);
        let (is_full, is_stopped) = (AtomicBool::new(false), AtomicBool::new(false));
        let found_orbit = |columns: &[u32]| {
            let mut pending = vec![columns.to_vec()];
            while let Some(mut error) = pending.pop() {
                error.sort_unstable();
                let mut seen = seen.lock().expect("not poisoned");
                let (is_new, count) = (seen.insert(error.clone()), seen.len());
                drop(seen);
                if (count + pending.len()) as u64 > room {
                    return is_full.store(true, Relaxed);
                }
                if count.is_multiple_of(1024) && !job.context.proceed() {
                    return is_stopped.store(true, Relaxed);
                }
                if is_new {
                    found(&error);
                    let image = |map: &Vec<u32>| error.iter().map(|&c| map[c as usize]).collect();
                    pending.extend(symmetry.generators().iter().map(image));
                }
            }
        };
        let plan = Plan::new(model, symmetry, rules);
        let budget = || (!is_full.load(Relaxed)).then_some(distance);
        let is_complete = search(job, "cluster/list", &plan, distance, &found_orbit, &budget);
        if is_full.into_inner() {
            let cause = "the lightest logical errors do not fit in the memory limit";
            return Err(Failure::Failed(cause.into()));
        }
        Ok(is_complete && !is_stopped.into_inner())
    }
}
