//! `fold`: solves a circuit with its rounds folded onto one another, and lifts the solutions.
//!
//! Adding together the checks of one site over time is a relaxation whose size does not depend on
//! the number of rounds. A logical error folds to a logical error that is no heavier. So list the
//! folded errors within a budget ([`nearby`]), and for each look for an error that folds to it
//! ([`lift`]): if there is none, the circuit has no error within the budget. This pays when the
//! folded distance is a few faults short of the true one. If it is further off, only the rounds that
//! agree modulo 2, or then 3, are added together.
//!
//! Folding and lifting follow tropidist (arXiv:2611.08247).

mod folded;
mod lift;
mod nearby;
mod pass;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use mindist_model::{Lazy, Model, Weight};
use serde_json::json;

use self::folded::Classes;
use self::nearby::Links;
use self::pass::Pass;
use crate::cluster::Listing;
use crate::heuristics::Isd;
use crate::rounds::Rounds;
use crate::{
    Backend, Context, Description, Edition, Entry, Evidence, Failure, Instance, Job, Kind,
    Settings, Solo,
};

const LONGEST_PERIOD: usize = 3;
/// The trials of `isd` that guess the folded distance.
const TRIALS: u64 = 16;
/// The seconds to lift the lightest folded errors, and the factor for each further usual column.
const LIFT_SECONDS: f64 = 2e-3;
const LIFT_GROWTH: f64 = 40.0;
/// If a listing takes more seconds, none for a longer period is within reach.
const SLOW_LISTING: f64 = 100.0;

/// The back end.
pub struct Fold;

/// One way to fold a model.
struct Level {
    /// The checks that are added together.
    sums: Vec<Vec<u32>>,
    folded: Instance,
    classes: Classes,
    /// The weight of some folded error; [`Weight::MAX`] if there is none.
    guess: Weight,
    edition: Edition,
    listing: Lazy<Listing>,
    /// Worked out when the first folded error turns up; `None` if that is too much work.
    links: Lazy<Option<Links>>,
}

impl Level {
    fn new(model: &Model, sums: Vec<Vec<u32>>, edition: Edition) -> Self {
        let (folded, classes) = folded::fold(model, &sums);
        let folded = Instance::new(folded);
        let solo = Solo::new(folded.model(), Weight::MAX);
        let job = Job {
            instance: &folded,
            settings: &Settings {
                iterations: Some(TRIALS),
                ..Settings::default()
            },
            context: &solo,
        };
        let guess = Isd.run(&job).map_or(Weight::MAX, |()| solo.cutoff());
        Self {
            sums,
            folded,
            classes,
            guess,
            edition,
            listing: Lazy::default(),
            links: Lazy::default(),
        }
    }

    fn listing(&self) -> &Listing {
        self.listing
            .get_or_init(|| Listing::new(&self.folded, self.edition))
    }

    /// No higher bound can be proved here.
    fn ceiling(&self) -> Weight {
        let folded = self.folded.model();
        if folded.column_count() > nearby::WIDEST {
            return self.guess;
        }
        nearby::reach(folded, self.guess)
    }

    /// The predicted CPU seconds to prove `bound`.
    fn seconds(&self, bound: Weight) -> Option<f64> {
        (bound <= self.ceiling()).then_some(())?;
        let (folded, budget) = (self.folded.model(), bound.saturating_sub(1));
        let total: Weight = (0..folded.column_count())
            .map(|column| folded.weight(column))
            .sum();
        let usual = total as f64 / folded.column_count() as f64;
        let lifting = |slack: Weight| LIFT_SECONDS * LIFT_GROWTH.powf(slack as f64 / usual);
        Some(self.listing().seconds(budget) + budget.checked_sub(self.guess).map_or(0.0, lifting))
    }

    /// Raises the lower bound as far as this level can, and returns whether to go on.
    fn climb(&self, job: &Job) -> bool {
        let context = job.context;
        let ceiling = AtomicU64::new(self.ceiling());
        let mut lower = 0;
        while context.proceed() {
            lower = context.lower().max(lower);
            let mut target = context.cutoff().min(ceiling.load(Relaxed));
            if lower >= target {
                return lower < context.cutoff();
            }
            // Lifting grows so fast with the budget that no step of it is worth skipping.
            if !job.settings.cutoff_only {
                let first = self.guess.max(lower);
                target = target
                    .min(first.saturating_add((self.ceiling() - self.guess).div_ceil(5).max(1)));
            }
            let budget = self.listing().next_budget(job, lower, target).max(lower);
            if let Some(lifted) = Pass::new(job, self, budget, &ceiling).run() {
                lower = budget + 1;
                let links = self.links.get().and_then(Option::as_ref);
                let plan = json!({
                    "method": "fold",
                    "sums": self.sums,
                    "listing": self.listing().to_replay(),
                    "symmetries": links.map_or(&[][..], |links| &links.unfolded),
                });
                context.prove(lower, Evidence::replay(plan));
                context.record("folded_columns", json!(self.classes.members.len()));
                context.record("folded_checks", json!(self.sums.len()));
                context.record("lifted_errors", json!(lifted));
            } else if budget < context.cutoff().min(ceiling.load(Relaxed)) {
                break;
            }
        }
        false
    }
}

/// The rounds of a model, and its level for each period, made on first use.
struct Levels {
    rounds: Option<Rounds>,
    edition: Edition,
    levels: [Lazy<Level>; LONGEST_PERIOD],
}

impl Levels {
    fn new(job: &Job) -> Self {
        let model = job.model();
        Self {
            edition: job.settings.edition,
            rounds: Rounds::of(model).filter(|_| model.groups().row_count() == 0),
            levels: Default::default(),
        }
    }

    /// The levels that leave at most half of the checks, the smallest first.
    fn iter<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = &'a Level> {
        self.rounds.iter().flat_map(move |rounds| {
            let levels = (1..=rounds.count() / 2).zip(&self.levels);
            levels.map(move |(period, level)| {
                let label = |check| (rounds.site(check), rounds.round(check) % period);
                let labels = (0..model.checks().row_count() as u32).map(label);
                let sums = || Rounds::from_labels(labels).sites().to_vec();
                level.get_or_init(|| Level::new(model, sums(), self.edition))
            })
        })
    }
}

impl Backend for Fold {
    fn description(&self) -> Description {
        Description {
            divides: true,
            replays: true,
            ..Description::new(
                "fold",
                Kind::Exact,
                "Rounds added together, for memory circuits",
            )
        }
    }

    fn entry(&self, model: &Model) -> Option<Entry> {
        Some(
            Entry::after(1.0, model)
                .with_forecast()
                .favoured_if(crate::entry::is_like_a_circuit(model)),
        )
    }

    fn estimate(&self, job: &Job, bound: Weight) -> Option<f64> {
        let levels = job.instance.prepared(|| Levels::new(job));
        let mut levels = levels.iter(job.model()).peekable();
        // No period is likely to double the distance.
        (bound / 2 <= levels.peek()?.ceiling()).then_some(())?;
        let is_last = |level: &&Level| {
            bound <= level.ceiling()
                || level.listing().seconds(level.ceiling().saturating_sub(1)) > SLOW_LISTING
        };
        levels.find(is_last)?.seconds(bound)
    }

    fn run(&self, job: &Job) -> Result<(), Failure> {
        let levels = job.instance.prepared(|| Levels::new(job));
        let mut levels = levels.iter(job.model()).peekable();
        if levels.peek().is_none() {
            return Err(Failure::Declined("it found no rounds that repeat".into()));
        }
        levels.all(|level| level.climb(job));
        Ok(())
    }
}
