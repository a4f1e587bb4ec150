//! One back end's assignment, and the threads that it runs on.

use std::any::{Any, TypeId};
use std::collections::{BTreeMap, HashMap};
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use mindist_model::{Lazy, Model, Symmetry, pacing};

use crate::{Context, CoreMove, Failure, Round};

/// The most runs of neighbouring units in a scattered round. A checkpoint lists each run.
const MOST_BLOCKS: u64 = 1024;

type Slot = Arc<Lazy<Arc<dyn Any + Send + Sync>>>;

/// A model, with what back ends have worked out about it.
pub struct Instance {
    model: Model,
    symmetry: Lazy<Symmetry>,
    prepared: Mutex<HashMap<TypeId, Slot>>,
}

impl Instance {
    /// Wraps a model; nothing is worked out until it is asked for.
    pub fn new(model: Model) -> Self {
        Self {
            model,
            symmetry: Lazy::default(),
            prepared: Mutex::default(),
        }
    }

    /// Wraps a model whose symmetry is known.
    pub fn with_symmetry(model: Model, symmetry: Symmetry) -> Self {
        Self {
            symmetry: symmetry.into(),
            ..Self::new(model)
        }
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Its checked symmetry, searched for on first use.
    pub fn symmetry(&self) -> &Symmetry {
        self.symmetry
            .get_or_init(|| crate::symmetry::find(&self.model))
    }

    /// The one value of type `T` for this model, built on first use, so that estimates and runs
    /// share their tables. `build` reports its effort through [`pacing::spend`].
    pub fn prepared<T: Any + Send + Sync>(&self, build: impl FnOnce() -> T) -> Arc<T> {
        let mut slots = self
            .prepared
            .lock()
            .expect("nothing panics under this lock");
        let slot = Arc::clone(slots.entry(TypeId::of::<T>()).or_default());
        drop(slots);
        let value = Arc::clone(slot.get_or_init(|| Arc::new(build())));
        value.downcast().expect("slots are keyed by type")
    }
}

/// One way to cut the searches into units. A change that alters any unit starts a new edition, and
/// keeps the earlier ones, since split plans and their finished parts rest on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edition(pub u32);

impl Edition {
    /// That of release 1.
    pub const FIRST: Self = Self(1);
    /// From here on `bz` uses a symmetry, the dense searches skip more weights, and `cluster` takes
    /// the roots with the smallest trees first.
    pub const SECOND: Self = Self(2);
    /// From here on `cluster` and `fold` break ties by the order of the roots, know more dominated
    /// sets, and size their units by the part of the matrix that a seed needs; and `cluster` spares
    /// copies.
    pub const THIRD: Self = Self(3);
    /// The one that new runs use.
    pub const LATEST: Self = Self::THIRD;
}

/// The user's choices that reach back ends.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The most threads to start.
    pub threads: usize,
    /// The seed of every random choice.
    pub seed: u64,
    /// The bytes that this back end may allocate.
    pub memory_limit: u64,
    /// The number of trials after which a heuristic stops.
    pub iterations: Option<u64>,
    /// Whether lower bounds below the cutoff are worthless, so that a search may go straight to
    /// its last round.
    pub cutoff_only: bool,
    /// How searches are cut into units. A stored plan keeps the edition that made it.
    pub edition: Edition,
    /// Options of single back ends, such as `evolve.population`.
    pub options: BTreeMap<String, String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            threads: 1,
            seed: 0,
            memory_limit: 4 << 30,
            iterations: None,
            cutoff_only: false,
            edition: Edition::LATEST,
            options: BTreeMap::new(),
        }
    }
}

impl Settings {
    /// The value of one of [`Self::options`], if it was given.
    pub fn option<T: FromStr>(&self, name: &str) -> Result<Option<T>, Failure> {
        let parse = |text: &String| {
            let refusal = |_| Failure::Declined(format!("`{text}` is no valid value for {name}"));
            text.parse().map_err(refusal)
        };
        self.options.get(name).map(parse).transpose()
    }
}

/// What a back end works on and reports to.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// The model and what is known about it.
    pub instance: &'a Instance,
    /// The user's choices.
    pub settings: &'a Settings,
    /// The link to the race.
    pub context: &'a dyn Context,
}

/// Calls a function when dropped, also during a panic.
struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

impl<'a> Job<'a> {
    /// The model.
    pub fn model(&self) -> &'a Model {
        self.instance.model()
    }

    /// Calls `work(thread)` on up to `most` threads, and waits for them. This is the only way for
    /// a back end to start threads. They take turns with other back ends' threads, so one must
    /// never wait for another.
    pub fn parallel(&self, most: usize, work: impl Fn(usize) + Sync) {
        let threads = self.settings.threads.min(most);
        if threads <= 1 {
            return work(0);
        }
        // The last thread to finish hands its core to the caller, who would otherwise wait out
        // another back end's turn after every short stretch of parallel work.
        let busy = AtomicUsize::new(threads);
        let leave = || match busy.fetch_sub(1, Relaxed) {
            1 => self.context.move_core(CoreMove::HandOn),
            _ => self.context.move_core(CoreMove::Release),
        };
        let _resume = OnDrop(|| self.context.move_core(CoreMove::Receive));
        let (pacer, is_abandoned) = (pacing::current(), AtomicBool::new(false));
        let on_core = |thread| {
            let _leave = OnDrop(leave);
            let done = pacing::paced(pacer.clone(), || work(thread));
            is_abandoned.fetch_or(done.is_none(), Relaxed);
        };
        std::thread::scope(|scope| {
            for thread in 1..threads {
                scope.spawn(move || {
                    self.context.move_core(CoreMove::Take);
                    on_core(thread);
                });
                // The new thread may not run before this one is done, whose core is then its due.
                self.context.move_core(CoreMove::Book);
            }
            on_core(0);
        });
        if is_abandoned.into_inner() {
            pacing::abandon();
        }
    }

    /// Searches the units of `round` that are due, on all threads, each thread with its own state
    /// from `start`. `search` returns whether it reached the end of its unit; the first `false`
    /// ends the round. Returns whether the whole round is finished.
    pub fn run_round<S>(
        &self,
        round: &Round,
        start: impl Fn() -> S + Sync,
        search: impl Fn(&mut S, u64) -> bool + Sync,
    ) -> bool {
        let search = |state: &mut S, unit| self.context.proceed() && search(state, unit);
        self.run_in_order(round, round.units, Some, start, search)
    }

    /// Like [`Self::run_round`], for a search whose units differ in cost by where they lie. They
    /// are taken in an order that makes the finished ones a fair sample, so that the time left can
    /// be told from them. `search` must call [`Context::proceed`] itself.
    pub fn run_scattered<S>(
        &self,
        round: &Round,
        start: impl Fn() -> S + Sync,
        search: impl Fn(&mut S, u64) -> bool + Sync,
    ) -> bool {
        let blocks = round.units.next_power_of_two().min(MOST_BLOCKS);
        let length = round.units.div_ceil(blocks).max(1);
        // An odd stride meets every block, and the golden ratio spreads them most evenly.
        let stride = (blocks * 618 / 1000) | 1;
        let unit_at = |place: u64| {
            let block = (place / length + 1) * stride % blocks;
            Some(block * length + place % length).filter(|&unit| unit < round.units)
        };
        self.run_in_order(round, blocks * length, unit_at, start, search)
    }

    /// Searches the units at the places below `places`, where each unit is at one place.
    fn run_in_order<S>(
        &self,
        round: &Round,
        places: u64,
        unit_at: impl Fn(u64) -> Option<u64> + Sync,
        start: impl Fn() -> S + Sync,
        search: impl Fn(&mut S, u64) -> bool + Sync,
    ) -> bool {
        let (next, broken) = (AtomicU64::new(0), AtomicBool::new(false));
        self.parallel(usize::try_from(round.units).unwrap_or(usize::MAX), |_| {
            let mut state = None;
            loop {
                let place = next.fetch_add(1, Relaxed);
                if place >= places || broken.load(Relaxed) {
                    return;
                }
                let is_due = |&unit: &u64| self.context.is_due(round, unit);
                let Some(unit) = unit_at(place).filter(is_due) else {
                    continue;
                };
                if !search(state.get_or_insert_with(&start), unit) {
                    return broken.store(true, Relaxed);
                }
                self.context.finish(round, unit);
            }
        });
        !broken.into_inner()
    }
}

#[cfg(test)]
mod tests {
    use mindist_model::{SparseMatrix, Weight};

    use super::*;
    use crate::Solo;

    fn scattered_order(units: u64) -> Vec<u64> {
        let model = Model::classical(SparseMatrix::empty(1));
        let job = Job {
            instance: &Instance::new(model.clone()),
            settings: &Settings::default(),
            context: &Solo::new(&model, Weight::MAX),
        };
        let round = Round {
            key: "test".into(),
            units,
            weight: 1,
        };
        let order = Mutex::new(Vec::new());
        let note = |(): &mut (), unit| {
            order.lock().unwrap().push(unit);
            true
        };
        assert!(job.run_scattered(&round, || (), note));
        order.into_inner().unwrap()
    }

    #[test]
    fn a_scattered_round_meets_each_unit_once_and_its_first_tenth_is_fair() {
        for units in (0..70).chain([1023, 1024, 1025, 5000, 16_384, 70_001]) {
            let mut order = scattered_order(units);
            let tenth = &order[..order.len() / 10];
            let early = tenth.iter().filter(|&&unit| unit < units / 4).count();
            assert!(units < 1000 || (4 * early).abs_diff(tenth.len()) < tenth.len() / 4);
            order.sort_unstable();
            assert_eq!(order, Vec::from_iter(0..units));
        }
    }
}
