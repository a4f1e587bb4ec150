//! One thread of a heuristic: it paces the work, and checks, offers and counts what is found.

use std::hash::BuildHasher;

use mindist_model::{Weight, Witness};
use rand::SeedableRng;
use rustc_hash::FxBuildHasher;

use super::Rng;
use super::code::Code;
use super::tally::Tally;
use crate::Job;
use crate::groups::merge_within_groups;

/// The work between two calls of [`crate::Context::proceed`].
const WORK_PER_CALL: usize = 1 << 18;
/// The work between two reports of the figures.
const WORK_PER_RECORD: u64 = 1 << 24;
/// The most words of the best weight that one trial counts.
const HITS_PER_TRIAL: usize = 32;

/// The race, the trial limit or a lack of things to try has ended the search.
#[derive(Debug)]
pub struct Stop;

/// One thread's share of a search.
pub struct Scout<'a> {
    /// The assignment.
    pub job: &'a Job<'a>,
    /// This thread's random choices.
    pub rng: Rng,
    tally: &'a Tally,
    independent: bool,
    work: u64,
    unchecked_work: usize,
    next_record: u64,
    /// The least weight known here, and this trial's words of that weight.
    best: Weight,
    hits: Vec<u64>,
}

impl<'a> Scout<'a> {
    /// Runs `search` on each of the job's threads, and publishes the figures. Trials are
    /// `independent` if none builds on another.
    pub fn deploy(
        job: &Job,
        independent: bool,
        search: impl Fn(&mut Scout) -> Result<(), Stop> + Sync,
    ) {
        let tally = Tally::default();
        let trials = job.settings.iterations.unwrap_or(u64::MAX);
        job.parallel(usize::try_from(trials).unwrap_or(usize::MAX), |thread| {
            let mut rng = Rng::seed_from_u64(job.settings.seed);
            (0..thread).for_each(|_| rng.jump());
            let mut scout = Scout {
                job,
                rng,
                tally: &tally,
                independent,
                work: 0,
                unchecked_work: 0,
                next_record: 0,
                best: job.context.cutoff(),
                hits: Vec::new(),
            };
            let (Ok(()) | Err(Stop)) = search(&mut scout);
            scout.count_hits();
        });
        tally.record(job.context, independent);
    }

    fn count_hits(&mut self) {
        if !self.hits.is_empty() {
            self.tally.count(self.best, &self.hits);
            self.hits.clear();
        }
    }

    /// Ends the running trial and starts the next, whose number it returns.
    pub fn next_trial(&mut self) -> Result<u64, Stop> {
        self.count_hits();
        if self.work > self.next_record {
            self.next_record = self.work + WORK_PER_RECORD;
            self.tally.record(self.job.context, self.independent);
        }
        self.check_in()?;
        let limit = self.job.settings.iterations;
        self.tally.start_trial(limit).ok_or(Stop)
    }

    /// Accounts for `work`, in units of about a nanosecond, and lets the race step in.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.work += work as u64;
        self.unchecked_work += work;
        if self.unchecked_work < WORK_PER_CALL {
            return Ok(());
        }
        self.check_in()
    }

    fn check_in(&mut self) -> Result<(), Stop> {
        self.unchecked_work = 0;
        let go_on = self.job.context.proceed();
        self.lower_best(self.job.context.cutoff());
        if go_on { Ok(()) } else { Err(Stop) }
    }

    fn lower_best(&mut self, weight: Weight) {
        if weight < self.best {
            self.count_hits();
            self.best = weight;
        }
    }

    /// The bytes that this thread may allocate.
    pub fn memory(&self) -> u64 {
        self.job.settings.memory_limit / self.job.settings.threads.max(1) as u64
    }

    /// The greatest weight that is worth a [`Self::report`].
    #[inline]
    pub fn limit(&self) -> Weight {
        let has_enough = self.hits.len() >= HITS_PER_TRIAL;
        self.best.saturating_sub(has_enough.into())
    }

    /// Takes a word of `code` that flips a logical. It is dropped if it breaks a group.
    pub fn report(&mut self, code: &Code, columns: Vec<u32>) {
        let model = self.job.model();
        let columns = merge_within_groups(model, code.lifted(columns));
        self.work += 64 * columns.len() as u64;
        self.unchecked_work += 64 * columns.len();
        let (weight, hash) = (model.weight_of(&columns), FxBuildHasher.hash_one(&columns));
        if weight > self.limit()
            || self.hits.contains(&hash)
            || Witness::check(model, &columns).is_err()
        {
            return;
        }
        if weight < self.job.context.cutoff() {
            self.job.context.offer(&columns);
        }
        self.lower_best(weight);
        self.hits.push(hash);
    }
}
