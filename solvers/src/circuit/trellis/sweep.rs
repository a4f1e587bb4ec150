//! One sweep: the lightest error that flips one logical, if it is within a limit.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use mindist_model::Weight;

use super::bookmark::{Bookmark, Saved};
use super::guide::Guide;
use super::layout::{Layout, Step};
use super::shards::{Children, Shard, shard_of};
use crate::Job;

/// The states that a thread takes at a time.
const BATCH: usize = 512;
/// The children that a thread gathers for a shard before it enters them.
const GATHERED: usize = 256;
/// Below this many states and children, renewing them is not worth a second thread.
const STATES_FOR_THREADS: usize = 1 << 14;
/// Below this many tries, a step is not worth the tables of the packing rule.
pub(super) const TRIES_FOR_PACKING: usize = 2048;
/// Below this many tries, a step is not worth a second thread.
const TRIES_FOR_THREADS: usize = 1 << 16;

/// Why a sweep did not get to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    Stopped,
    OutOfMemory,
}

/// What a finished sweep found, and what it took.
pub(super) struct Swept {
    pub error: Option<Vec<u32>>,
    /// The pairs of a state and a choice that were looked at, and the states that were carried on.
    pub tries: u64,
    pub peak_bytes: u64,
}

pub(super) struct Sweep<'a> {
    pub job: &'a Job<'a>,
    pub layout: &'a Layout,
    /// Whether each column flips the logical.
    pub flips: &'a [bool],
    /// The guide, and each column's image in it.
    pub guide: Option<(&'a Guide, &'a [u32])>,
    pub limit: Weight,
    pub memory_limit: u64,
}

/// What a set of columns does: the open checks that it leaves odd, and the logical.
#[derive(Clone, Copy)]
pub(super) struct State<const N: usize> {
    pub bits: [u64; N],
    pub weight: Weight,
    pub image: u32,
    /// For a state, its last link; for a choice, its number among the choices of all steps.
    pub link: u32,
}

impl<const N: usize> State<N> {
    pub const EMPTY: Self = Self {
        bits: [0; N],
        weight: 0,
        image: 0,
        link: u32::MAX,
    };

    pub fn has(&self, slot: u32) -> bool {
        self.bits[slot as usize / 64] >> (slot % 64) & 1 == 1
    }

    #[inline]
    pub fn plus(mut self, other: &Self) -> Self {
        self.bits = std::array::from_fn(|word| self.bits[word] ^ other.bits[word]);
        self.weight += other.weight;
        self.image ^= other.image;
        self
    }
}

/// The rule of **packing**: odd checks of which no two share a later column need a column each.
/// For each slot, the slots that share such a column with it, and the least weight of one.
type Packing<const N: usize> = Vec<([u64; N], Weight)>;

#[inline]
pub(super) fn is_packed_within<const N: usize>(
    packing: &Packing<N>,
    state: &State<N>,
    limit: Weight,
) -> bool {
    let (mut rest, mut weight) = (state.bits, state.weight);
    rest[0] &= !1;
    for word in 0..N {
        while rest[word] != 0 {
            let (near, least) = &packing[64 * word + rest[word].trailing_zeros() as usize];
            rest = std::array::from_fn(|word| rest[word] & !near[word]);
            weight = weight.saturating_add(*least);
            if weight > limit {
                return false;
            }
        }
    }
    true
}

impl Sweep<'_> {
    /// The most slots that a state can have.
    pub const MOST_SLOTS: usize = 512;

    /// Sweeps from `start`, or from what was `saved` of this sweep.
    pub fn run(&self, start: Bookmark, saved: Option<Saved>) -> Result<Swept, Halt> {
        match self.layout.slots.div_ceil(64) {
            1 => self.run_with::<1>(start, saved),
            2 => self.run_with::<2>(start, saved),
            3 | 4 => self.run_with::<4>(start, saved),
            _ => self.run_with::<8>(start, saved),
        }
    }

    pub fn column<const N: usize>(&self, column: usize) -> State<N> {
        let mut state = State::EMPTY;
        let flips = u32::from(self.flips[column]);
        state.bits[0] = flips.into();
        for &check in self.job.model().checks().column(column) {
            let slot = self.layout.slot_of[check as usize];
            state.bits[slot as usize / 64] |= 1 << (slot % 64);
        }
        state.weight = self.job.model().weight(column);
        state.image = self.guide.map_or(0, |(_, images)| images[column] | flips);
        state
    }

    /// The choices of a step, lightest first: for states in which its check is even, and odd.
    fn choices<const N: usize>(&self, step: &Step, first: u32) -> [Vec<State<N>>; 2] {
        let columns = Vec::from_iter(step.columns.iter().map(|&c| self.column(c as usize)));
        let mut choices = [Vec::new(), Vec::new()];
        for (link, &mask) in (first..).zip(&step.choices) {
            let chosen = members(mask, &columns);
            let choice = chosen.fold(
                State {
                    link,
                    ..State::EMPTY
                },
                State::plus,
            );
            for (parity, choices) in (0..).zip(&mut choices) {
                if choice.weight <= self.limit && (!step.closes || mask.count_ones() % 2 == parity)
                {
                    choices.push(choice);
                }
            }
        }
        choices
            .iter_mut()
            .for_each(|choices| choices.sort_by_key(|choice| choice.weight));
        choices
    }

    /// The tables of the packing rule after step `index`; `holders` has each slot's open check.
    pub fn packing<const N: usize>(&self, index: usize, holders: &[Option<u32>]) -> Packing<N> {
        let model = self.job.model();
        let of_slot = |(slot, holder): (usize, &Option<u32>)| {
            let (mut near, mut least) = ([0; N], Weight::MAX);
            near[slot / 64] |= 1 << (slot % 64);
            for &column in holder.map_or(&[][..], |check| model.checks().row(check as usize)) {
                if self.layout.step_of[column as usize] as usize > index {
                    least = least.min(model.weight(column as usize));
                    for &other in model.checks().column(column as usize) {
                        let slot = self.layout.slot_of[other as usize] as usize;
                        near[slot / 64] |= u64::from(holders[slot] == Some(other)) << (slot % 64);
                    }
                }
            }
            (near, least)
        };
        holders.iter().enumerate().map(of_slot).collect()
    }

    /// Every state that `choices` leads to and `is_viable` lets live, by shard, with the number of
    /// tries.
    fn children<const N: usize>(
        &self,
        shards: &[Shard<N>],
        slot: u32,
        choices: &[Vec<State<N>>; 2],
        room: u64,
        is_viable: impl Fn(&State<N>) -> bool + Sync,
    ) -> Result<(Vec<Children<N>>, u64), Halt> {
        let children = Vec::from_iter(shards.iter().map(|_| Mutex::new(Children::default())));
        let batches = Vec::from_iter(shards.iter().flat_map(|shard| shard.states.chunks(BATCH)));
        let (next, tries, count) = (AtomicUsize::new(0), AtomicU64::new(0), AtomicUsize::new(0));
        let is_stopped = AtomicBool::new(false);
        let is_full = || child_bytes::<N>(count.load(Relaxed)) > room;
        let enter = |shard: usize, found: &mut Vec<_>| {
            let mut children = children[shard].lock().expect("not poisoned");
            let before = children.len();
            for (bits, child) in found.drain(..) {
                let known = children.entry(bits).or_insert(child);
                *known = Ord::min(child, *known);
            }
            count.fetch_add(children.len() - before, Relaxed);
        };
        let threads = 1 + state_count(shards) * choices[0].len().max(1) / TRIES_FOR_THREADS;
        self.job.parallel(threads, |_| {
            let mut found = vec![Vec::new(); shards.len()];
            while let Some(batch) = batches.get(next.fetch_add(1, Relaxed)) {
                if is_full() || !self.job.context.proceed() {
                    return is_stopped.store(true, Relaxed);
                }
                let mut tried = batch.len() as u64;
                for state in *batch {
                    let choices = choices[usize::from(state.has(slot))].iter();
                    for choice in choices.take_while(|c| state.weight + c.weight <= self.limit) {
                        tried += 1;
                        let child = state.plus(choice);
                        if is_viable(&child) {
                            let shard = shard_of(&child.bits, shards.len());
                            let from = [state.link, choice.link];
                            found[shard].push((child.bits, (child.weight, child.image, from)));
                            if found[shard].len() == GATHERED {
                                enter(shard, &mut found[shard]);
                            }
                        }
                    }
                }
                tries.fetch_add(tried, Relaxed);
            }
            (found.iter_mut().enumerate()).for_each(|(shard, found)| enter(shard, found));
        });
        (!is_full()).then_some(()).ok_or(Halt::OutOfMemory)?;
        (!is_stopped.into_inner())
            .then_some(())
            .ok_or(Halt::Stopped)?;
        let children = children
            .into_iter()
            .map(|own| own.into_inner().expect("not poisoned"));
        Ok((children.collect(), tries.into_inner()))
    }

    /// Renews each shard with its children. That cannot be undone, so a sweep that is to be saved
    /// does not stop here.
    fn renew<const N: usize>(
        &self,
        shards: &mut [Shard<N>],
        children: Vec<Children<N>>,
        lives: impl Fn(&State<N>) -> bool + Sync,
    ) -> Result<(), Halt> {
        let size = state_count(shards) + children.iter().map(Children::len).sum::<usize>();
        let threads = shards.len().min(1 + size / STATES_FOR_THREADS);
        let (pending, halt) = (Mutex::new(shards.iter_mut().zip(children)), OnceLock::new());
        let may_stop = self.job.context.stash().is_none();
        let next = || pending.lock().expect("not poisoned").next();
        self.job.parallel(threads, |_| {
            let mut seen = 0;
            while halt.get().is_none()
                && let Some((shard, children)) = next()
            {
                let lives = |state: &State<N>| {
                    seen += 1;
                    if seen % (64 * BATCH) == 0 && !self.job.context.proceed() && may_stop {
                        halt.get_or_init(|| Halt::Stopped);
                    }
                    halt.get().is_none() && lives(state)
                };
                if let Err(cause) = shard.renew(children, lives) {
                    halt.get_or_init(|| cause);
                }
            }
        });
        halt.into_inner().map_or(Ok(()), Err)
    }

    fn run_with<const N: usize>(
        &self,
        mut mark: Bookmark,
        saved: Option<Saved>,
    ) -> Result<Swept, Halt> {
        let (layout, checks) = (self.layout, self.job.model().checks());
        let (context, stash) = (self.job.context, self.job.context.stash());
        let saved = saved.filter(|saved| saved.bookmark.peak_bytes <= self.memory_limit);
        let resumed = saved.and_then(|saved| saved.resume::<N>(&mut mark));
        resumed
            .as_ref()
            .inspect(|_| context.record("resumed_at_step", mark.steps.into()));
        let mut saved_steps = resumed.is_some().then_some(mark.steps);
        let mut save = |mark: &Bookmark, shards: &[Shard<N>], stash| {
            if saved_steps.replace(mark.steps) != Some(mark.steps) {
                mark.save(shards, stash);
            }
        };
        let mut shards = resumed.unwrap_or_else(Shard::start);
        let mut holders = vec![None; layout.slots];
        let mut last_choice = 0;
        'sweep: for (site, block) in layout.blocks.iter().enumerate() {
            for (index, step) in block.clone().zip(&layout.steps[block.clone()]) {
                for &check in step.columns.iter().flat_map(|&c| checks.column(c as usize)) {
                    holders[layout.slot_of[check as usize] as usize] = Some(check);
                }
                let slot = layout.slot_of[step.check as usize];
                holders[slot as usize].take_if(|_| step.closes);
                let first_choice = last_choice;
                last_choice += step.choices.len() as u32;
                if index < mark.steps {
                    continue;
                }
                if let Some(stash) = stash.filter(|stash| stash.is_due()) {
                    save(&mark, &shards, stash);
                }
                let choices = self.choices(step, first_choice);
                let is_busy = state_count(&shards) * step.choices.len() >= TRIES_FOR_PACKING;
                let packing = is_busy.then(|| self.packing(index, &holders));
                let ends_site = index + 1 == block.end;
                let table = site + usize::from(ends_site);
                let is_viable = |state: &State<N>| {
                    let slack = self.limit - state.weight;
                    self.guide
                        .is_none_or(|(guide, _)| guide.needed(table, state.image) <= slack)
                        && (packing.as_ref()).is_none_or(|p| is_packed_within(p, state, self.limit))
                };
                let held: u64 = shards.iter().map(Shard::bytes).sum();
                let room = self
                    .memory_limit
                    .checked_sub(held)
                    .ok_or(Halt::OutOfMemory)?;
                let children = self.children(&shards, slot, &choices, room, is_viable);
                if let (Err(Halt::Stopped), Some(stash)) = (&children, stash) {
                    save(&mark, &shards, stash);
                }
                let (children, tries) = children?;
                let bytes = child_bytes::<N>(children.iter().map(Children::len).sum());
                mark.tries += tries;
                mark.peak_bytes = mark.peak_bytes.max(held + bytes);
                // The states that take no column here live on, unless a child does better.
                self.renew(&mut shards, children, |state| {
                    !(step.closes && state.has(slot) || ends_site && !is_viable(state))
                })?;
                if state_count(&shards) == 0 {
                    break 'sweep;
                }
                mark.steps = index + 1;
                Shard::spread(&mut shards);
                context.advance(mark.steps as f64 / layout.steps.len() as f64);
            }
        }
        let mut states = shards.iter().flat_map(|shard| &shard.states);
        let last = states.find(|state| state.has(0));
        Ok(Swept {
            error: last.map(|state| self.columns(Shard::choices_before(&shards, state.link))),
            tries: mark.tries,
            peak_bytes: mark.peak_bytes,
        })
    }

    /// The columns of some choices, of which the last comes first.
    fn columns(&self, mut taken: Vec<usize>) -> Vec<u32> {
        let (mut columns, mut first) = (Vec::new(), 0);
        for step in &self.layout.steps {
            if let Some(choice) = taken.pop_if(|choice| *choice < first + step.choices.len()) {
                columns.extend(members(step.choices[choice - first], &step.columns));
            }
            first += step.choices.len();
        }
        columns
    }
}

fn state_count<const N: usize>(shards: &[Shard<N>]) -> usize {
    shards.iter().map(|shard| shard.states.len()).sum()
}

/// The items whose positions are set in `mask`.
fn members<T>(mask: u64, items: &[T]) -> impl Iterator<Item = &T> {
    let is_set = move |(index, item)| (mask >> index & 1u64 == 1).then_some(item);
    items.iter().enumerate().filter_map(is_set)
}

/// The most bytes that `count` children take, in a growing table and then as states with links.
fn child_bytes<const N: usize>(count: usize) -> u64 {
    (5 * count * (8 * N + 24)) as u64
}
