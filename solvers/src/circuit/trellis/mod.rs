//! `trellis`: a weight-limited dynamic programme, for models that are narrow in some order.
//!
//! A sweep closes the checks one by one, and decides each column at its first check. Two sets of
//! columns that leave the same checks odd and agree on a logical can be completed in the same ways,
//! so only the lighter is kept, as a *state*. A state is dropped when it cannot be completed within
//! the weight limit ([`guide`], [`sweep`]), and needless pairs are never taken ([`layout`]). The
//! limit rises from sweep to sweep.
//!
//! This is the syndrome trellis of Bahl, Cocke, Jelinek and Raviv. Keeping only the states within a
//! weight limit, and pruning by a relaxation over time, follow tropidist (arXiv:2611.08247).

mod bookmark;
mod guide;
mod layout;
mod order;
#[cfg(test)]
mod resumption_tests;
mod shards;
mod states;
mod sweep;
#[cfg(test)]
mod tests;
mod trend;

use std::hash::BuildHasher;

use mindist_model::{Model, Weight};
use serde_json::json;

use self::bookmark::{Bookmark, Saved};
use self::guide::Folding;
use self::layout::Layout;
pub(crate) use self::order::Order;
pub(crate) use self::states::diagrams;
use self::sweep::{Halt, Sweep};
use self::trend::{MOST_GROWTH, Pass, Trend};
use crate::groups::{merge_within_groups, require_harmless_groups};
use crate::rounds::Rounds;
use crate::setup::{Pacer, prepared_in_turns};
use crate::{
    Backend, Context, Description, Entry, Evidence, Failure, Job, Kind, Round, Settings, Solo,
};

/// The most open sites of a model for which a cost is predicted.
const NARROW: usize = 26;
/// The most open sites of such a model if they are over half of its checks, as in a dense code.
const TINY: usize = 20;
/// The longest period of a guide.
const LONGEST_PERIOD: usize = 6;
const SECONDS_PER_TRY: f64 = 1e-8;
/// The entries of a guide that are updated in the time of one try.
const ENTRIES_PER_TRY: u64 = 64;
/// The tries after which a prediction stops sweeping and extrapolates.
const PROBE_TRIES: u64 = 1 << 19;

/// The back end.
pub struct Trellis;

/// What all sweeps over one model share.
struct Plan {
    sites: Vec<Vec<u32>>,
    layout: Layout,
    /// The foldings by the periods from 1 up.
    foldings: Vec<Folding>,
    /// By how much the limit rises.
    stride: Weight,
    /// A hash of all that gives a state its meaning.
    fingerprint: u64,
}

fn find_order(model: &Model, widest: usize, pacer: &mut Pacer) -> Option<Order> {
    // The guess of the rounds cannot be stopped, so it starts on a fresh turn.
    pacer.spend(model.checks().entry_count())?;
    let apart = || Rounds::from_labels(0..model.checks().row_count());
    let by_site = Rounds::of(model).and_then(|rounds| Order::find(model, &rounds, widest, pacer));
    let by_check = Order::find(model, &apart(), widest, pacer);
    // A long memory of a small code is narrowest when it is swept through time.
    let open_checks =
        |order: &Order| order.width * model.checks().row_count() / order.sites.len().max(1);
    by_check
        .into_iter()
        .chain(by_site)
        .min_by_key(|order| match order.width {
            ..=NARROW => (0, open_checks(order)),
            _ => (1, open_checks(order)),
        })
}

impl Plan {
    /// The plan for an order, or `None` if told to stop.
    fn new(model: &Model, order: Order, pacer: &mut Pacer) -> Option<Self> {
        let sites = order.sites;
        let layout = Layout::new(model, &sites, pacer)?;
        let longest = sites
            .iter()
            .map(Vec::len)
            .max()
            .unwrap_or(0)
            .min(LONGEST_PERIOD);
        let folding = |period| Folding::new(model, &sites, &layout, period, pacer);
        let foldings = Vec::from_iter((1..=longest).map_while(folding));
        let images = Vec::from_iter(foldings.iter().map(|folding| &folding.images));
        pacer.spend(0)?;
        let total: Weight = (0..model.column_count())
            .map(|column| model.weight(column))
            .sum();
        Some(Self {
            fingerprint: rustc_hash::FxBuildHasher.hash_one((&sites, &layout, images)),
            foldings,
            stride: (total / (2 * model.column_count() as Weight + 1)).max(1),
            sites,
            layout,
        })
    }

    /// The longest period whose guides fit in memory and cost less than `tries`.
    fn period(&self, job: &Job, tries: f64) -> usize {
        let logicals = job.model().logicals().row_count() as f64;
        let pays = |folding: &&Folding| {
            folding.bytes() <= job.settings.memory_limit / 2
                && logicals * (folding.work() / ENTRIES_PER_TRY) as f64 <= tries.max(1e4)
        };
        self.foldings.iter().take_while(pays).count()
    }

    /// The period for the next pass, unless that is far from fitting in memory.
    fn period_after(&self, job: &Job, trend: Trend, limit: Weight) -> Result<usize, Halt> {
        let factor = trend.factor(limit, self.stride).min(trend.growth);
        let period = self
            .period(job, factor * trend.last.tries as f64)
            .max(trend.last.period);
        let bytes = factor * trend.last.peak_bytes as f64;
        if period == trend.last.period && bytes > 2.0 * job.settings.memory_limit as f64 {
            return Err(Halt::OutOfMemory);
        }
        Ok(period)
    }

    /// Offers a lightest logical error if one is within `limit`. The passes so far had `trend`.
    fn pass(
        &self,
        job: &Job,
        (limit, period): (Weight, usize),
        trend: Trend,
        mut saved: Option<Saved>,
    ) -> Result<Pass, Halt> {
        let (model, context) = (job.model(), job.context);
        let folding = period.checked_sub(1).map(|index| &self.foldings[index]);
        let table_bytes = folding.map_or(0, Folding::bytes);
        let round = Round {
            key: format!("trellis up to {limit}"),
            units: model.logicals().row_count() as u64,
            weight: limit,
        };
        let mut pass = Pass {
            limit,
            period,
            bound: Weight::MAX,
            ..saved
                .as_ref()
                .map_or_else(Pass::default, |saved| saved.bookmark.pass)
        };
        for (unit, row) in (0..).zip(model.logicals().rows()) {
            if !context.is_due(&round, unit) {
                pass.bound = pass.bound.min(limit + 1);
                continue;
            }
            let mut flips = vec![false; model.column_count()];
            row.iter().for_each(|&column| flips[column as usize] = true);
            let guide = folding
                .map(|f| f.guide(model, &flips, context).ok_or(Halt::Stopped))
                .transpose()?;
            let sweep = Sweep {
                job,
                layout: &self.layout,
                flips: &flips,
                guide: guide
                    .as_ref()
                    .zip(folding.map(|folding| &folding.images[..])),
                limit: limit.min(context.cutoff().saturating_sub(1)),
                memory_limit: job.settings.memory_limit.saturating_sub(table_bytes),
            };
            let start = Bookmark {
                plan: self.fingerprint,
                trend,
                pass,
                logical: unit,
                limit: sweep.limit,
                ..Bookmark::default()
            };
            let swept = sweep.run(start, saved.take_if(|saved| saved.bookmark.logical == unit))?;
            if let Some(error) = swept.error {
                pass.bound = pass.bound.min(model.weight_of(&error));
                context.offer(&merge_within_groups(model, error));
            }
            context.finish(&round, unit);
            // The parts of a split proof skip none of the plan's rounds.
            let guide = guide.filter(|_| !job.settings.cutoff_only);
            let floor = guide.map_or(0, |guide| guide.needed(0, 0));
            pass.bound = pass.bound.min(floor.max(limit + 1));
            pass.tries += swept.tries;
            pass.peak_bytes = pass.peak_bytes.max(swept.peak_bytes);
        }
        pass.bound = pass.bound.min(context.cutoff());
        Ok(pass)
    }

    /// Makes passes with a rising limit until the bounds meet or one takes over `most_tries`.
    fn climb(&self, job: &Job, most_tries: u64) -> Result<Trend, Halt> {
        let (model, context) = (job.model(), job.context);
        // No sweep meets a column without checks.
        let flipping = model.logicals().rows().flatten();
        let undetected = flipping.filter(|&&c| model.checks().column(c as usize).is_empty());
        if let Some(&column) = undetected.min_by_key(|&&column| model.weight(column as usize)) {
            context.offer(&[column]);
        }
        let total: Weight = (0..model.column_count())
            .map(|column| model.weight(column))
            .sum();
        let (mut trend, mut bound) = (Trend::default(), 0);
        // Each pass proves its bound without those before it.
        let mut saved = (context.stash()).and_then(|stash| Saved::open(stash, self.fingerprint));
        saved.take_if(|saved| saved.bookmark.pass.period > self.period(job, f64::INFINITY));
        if let Some(saved) = &saved {
            trend = saved.bookmark.trend;
        }
        while bound < context.cutoff() && trend.last.tries <= most_tries {
            let highest = context.cutoff().saturating_sub(1);
            let (limit, period) = match saved.as_ref().map(|saved| saved.bookmark.pass) {
                Some(pass) => (pass.limit.min(highest), pass.period),
                None => {
                    // Cheap passes below a known bound are made too: they show which guide will pay.
                    let limit = (bound + self.stride - 1).min(highest);
                    (limit, self.period_after(job, trend, limit)?)
                }
            };
            let pass = self.pass(job, (limit, period), trend, saved.take())?;
            bound = if pass.bound > total {
                context.cutoff()
            } else {
                pass.bound
            };
            let plan = json!({"method": "trellis", "sites": self.sites, "period": period});
            context.prove(bound, Evidence::replay(plan));
            context.record("peak_bytes", json!(pass.peak_bytes));
            context.record("guide_period", json!(period));
            trend.record(pass);
        }
        Ok(trend)
    }
}

/// The plan of a narrow model.
struct Narrow(Option<Plan>);

/// `None` if told to stop.
fn narrow(job: &Job) -> Option<std::sync::Arc<Narrow>> {
    let model = job.model();
    prepared_in_turns(job, |pacer| {
        // Laying out the steps tries the pairs of columns that share a check.
        let pairs = model
            .checks()
            .rows()
            .map(|row| row.len().saturating_pow(2))
            .sum::<usize>();
        let plan = (pairs < 1 << 24)
            .then(|| find_order(model, NARROW, pacer))
            .flatten()
            .filter(|order| order.width <= TINY || 2 * order.width <= model.checks().row_count())
            .and_then(|order| Plan::new(model, order, pacer));
        Narrow(plan.filter(|plan| plan.layout.slots <= Sweep::MOST_SLOTS))
    })
}

/// The trend of the first few passes, and whether they settled the model.
struct Probe(Option<(Trend, bool)>);

impl Backend for Trellis {
    fn description(&self) -> Description {
        Description {
            replays: true,
            ..Description::new(
                "trellis",
                Kind::Exact,
                "A dynamic programme, for narrow codes and circuits",
            )
        }
    }

    fn entry(&self, model: &Model) -> Option<Entry> {
        Some(
            Entry::after(10.0, model)
                .with_forecast()
                .favoured_if(crate::entry::is_like_a_circuit(model)),
        )
    }

    fn estimate(&self, job: &Job, bound: Weight) -> Option<f64> {
        require_harmless_groups(job.model()).ok()?;
        let narrow = narrow(job)?;
        let plan = narrow.0.as_ref()?;
        let memory_limit = job.settings.memory_limit;
        let is_exact = |period: usize| plan.sites.iter().all(|site| site.len() <= period);
        let exact = (plan.foldings.last())
            .filter(|f| is_exact(plan.foldings.len()) && f.bytes() <= memory_limit / 2);
        if let Some(folding) = exact {
            let logicals = job.model().logicals().row_count() as f64;
            return Some(
                3.0 * logicals * (folding.work() / ENTRIES_PER_TRY + 1000) as f64 * SECONDS_PER_TRY,
            );
        }
        let probe = prepared_in_turns(job, |pacer| {
            let solo = Solo::new(job.model(), Weight::MAX).within(job.context);
            let settings = &Settings {
                threads: 1,
                ..job.settings.clone()
            };
            let trend = plan.climb(
                &Job {
                    settings,
                    context: &solo,
                    ..*job
                },
                PROBE_TRIES,
            );
            // Only a probe that ran its course is kept.
            pacer.is_stopped = !job.context.proceed();
            Probe(
                trend
                    .ok()
                    .map(|trend| (trend, solo.lower() >= solo.cutoff())),
            )
        })?;
        let (trend, is_settled) = probe.0?;
        let factor = if is_settled {
            1.0
        } else {
            trend.factor(bound.saturating_sub(1), plan.stride)
        };
        // The better guides of later passes make up for about one step of growth.
        let fits = factor * trend.last.peak_bytes as f64 <= MOST_GROWTH * memory_limit as f64;
        fits.then_some(factor * trend.last.tries as f64 * SECONDS_PER_TRY)
    }

    fn run(&self, job: &Job) -> Result<(), Failure> {
        let model = job.model();
        require_harmless_groups(model)?;
        let too_wide =
            || Failure::Declined("the model is too wide in every order that was tried".into());
        let Some(narrow) = narrow(job) else {
            return Ok(());
        };
        let wide;
        let plan = match &narrow.0 {
            Some(plan) => plan,
            None => {
                let pacer = &mut Pacer::new(job.context);
                let order = find_order(model, Sweep::MOST_SLOTS, pacer);
                wide = order.and_then(|order| Plan::new(model, order, pacer));
                if pacer.is_stopped {
                    return Ok(());
                }
                wide.as_ref().ok_or_else(too_wide)?
            }
        };
        if plan.layout.slots > Sweep::MOST_SLOTS {
            return Err(too_wide());
        }
        match plan.climb(job, u64::MAX) {
            Ok(_) | Err(Halt::Stopped) => Ok(()),
            Err(Halt::OutOfMemory) => Err(Failure::Declined(format!(
                "its next sweep needs more than its {} MiB of memory; raise --memory-limit",
                job.settings.memory_limit >> 20
            ))),
        }
    }
}
