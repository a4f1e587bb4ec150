//! One listing of folded errors, with the lifting of all that it leads to.

use std::cell::LazyCell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use mindist_model::Weight;
use mindist_model::permutation::image;
use rustc_hash::FxHashSet;

use super::Level;
use super::lift::Lifter;
use super::nearby::{Links, reach};
use crate::Job;

pub(super) struct Pass<'a> {
    job: &'a Job<'a>,
    level: &'a Level,
    budget: Weight,
    /// The highest bound that the level can prove, as far as is known.
    ceiling: &'a AtomicU64,
    /// The folded errors that some thread has taken on, itself or through an image.
    taken: Mutex<FxHashSet<Vec<u32>>>,
    lifted: AtomicU64,
    is_broken: AtomicBool,
}

impl<'a> Pass<'a> {
    pub fn new(job: &'a Job<'a>, level: &'a Level, budget: Weight, ceiling: &'a AtomicU64) -> Self {
        Self {
            job,
            level,
            budget,
            ceiling,
            taken: Mutex::default(),
            lifted: 0.into(),
            is_broken: false.into(),
        }
    }

    /// Refutes every weight within the budget, and returns the number of folded errors that it
    /// lifted. `None` if it was stopped, found a logical error, or lowered the ceiling to the budget.
    pub fn run(self) -> Option<u64> {
        let inner = Job {
            instance: &self.level.folded,
            ..*self.job
        };
        let (follow, goes_on) = (|error: &[u32]| self.follow(error), || self.goes_on());
        let is_complete = self
            .level
            .listing()
            .run(&inner, self.budget, &follow, &goes_on);
        (is_complete && self.goes_on()).then(|| self.lifted.into_inner())
    }

    fn goes_on(&self) -> bool {
        let wanted = self.ceiling.load(Relaxed).min(self.job.context.cutoff());
        self.budget < wanted && !self.is_broken.load(Relaxed)
    }

    /// Takes on `error`, unless that was done before, and with it the images that lift just when it
    /// does. Their images under the rest of the folded symmetry go to `pending`.
    fn take(&self, error: &[u32], links: &Links, pending: &mut Vec<Vec<u32>>) -> bool {
        let mut taken = self.taken.lock().expect("not poisoned");
        if !taken.insert(error.to_vec()) {
            return false;
        }
        let (mut orbit, mut others) = (vec![error.to_vec()], Vec::new());
        while let Some(member) = orbit.pop() {
            let images = links.induced.iter().map(|map| image(map, &member));
            orbit.extend(images.filter(|image| taken.insert(image.clone())));
            let generators = self.level.folded.symmetry().generators().iter();
            others.extend(generators.map(|map| image(map, &member)));
            let held = taken.len() + orbit.len() + others.len() + pending.len();
            if (held * (4 * error.len() + 96)) as u64 > self.job.settings.memory_limit {
                self.ceiling.fetch_min(self.budget, Relaxed);
                break;
            }
        }
        pending.extend(others.into_iter().filter(|other| !taken.contains(other)));
        true
    }

    /// Lifts a listed error and all that are linked to it. This is done before its unit counts as
    /// finished, so that a checkpoint need hold no errors.
    fn follow(&self, listed: &[u32]) {
        let (level, context) = (self.level, self.job.context);
        let folded = level.folded.model();
        let find_links = || Links::new(self.job.instance, folded, &level.classes);
        let Some(links) = level.links.get_or_init(find_links) else {
            self.ceiling.fetch_min(folded.weight_of(listed), Relaxed);
            return;
        };
        // Whether such an error is listed depends on the search's order. If it were followed, a
        // unit that is cut short could take errors from a finished one, and not meet them again.
        if links.has_stabiliser_within(folded, listed) {
            return;
        }
        let new_lifter = || {
            Lifter::new(
                self.job.model(),
                folded,
                &level.classes,
                context,
                self.budget,
            )
        };
        let mut lifter = LazyCell::new(new_lifter);
        let mut pending = vec![listed.to_vec()];
        pending[0].sort_unstable();
        while let Some(error) = pending.pop() {
            if !self.take(&error, links, &mut pending) {
                continue;
            }
            self.ceiling
                .fetch_min(reach(folded, folded.weight_of(&error)), Relaxed);
            if !(self.goes_on() && context.proceed() && lifter.lift(&error)) {
                return self.is_broken.store(true, Relaxed);
            }
            self.lifted.fetch_add(1, Relaxed);
            pending.extend(links.neighbours(folded, &error, self.budget));
        }
    }
}
