//! The states of a sweep, dealt out by their hashes so that threads can renew them side by side.

use std::io::{self, BufRead, Write};

use mindist_model::Weight;
use rustc_hash::FxHashMap;

use super::sweep::{Halt, State};

/// The shards of a large sweep. Their number does not depend on the threads, so neither does the
/// witness. Each shard's table is also more likely to stay in a cache.
const SHARDS: usize = 32;
/// The states from which a sweep is large.
const MANY_STATES: usize = 1 << 12;

/// A new state: its weight, its image, and the link of its parent with the choice between them.
pub(super) type Child = (u64, u32, [u32; 2]);
/// The new states of one shard in one step.
pub(super) type Children<const N: usize> = FxHashMap<[u64; N], Child>;

#[derive(Default)]
pub(super) struct Shard<const N: usize> {
    index: usize,
    pub states: Vec<State<N>>,
    /// For each state that was ever made here, the link of its parent and the choice between them.
    links: Vec<[u32; 2]>,
}

/// The shard of a state, where there are `count`.
#[inline]
pub(super) fn shard_of<const N: usize>(bits: &[u64; N], count: usize) -> usize {
    let mix =
        |hash: u64, word: &u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (bits.iter().fold(0, mix) >> (64 - SHARDS.ilog2())) as usize & (count - 1)
}

impl<const N: usize> Shard<N> {
    /// One shard with the empty set of columns.
    pub fn start() -> Vec<Self> {
        let states = vec![State::EMPTY];
        vec![Self {
            states,
            ..Self::default()
        }]
    }

    /// Deals the states of a lone shard out, once they are many.
    pub fn spread(shards: &mut Vec<Self>) {
        if shards.len() == 1 && shards[0].states.len() >= MANY_STATES {
            shards.extend((1..SHARDS).map(|index| Self {
                index,
                ..Self::default()
            }));
            for state in std::mem::take(&mut shards[0].states) {
                shards[shard_of(&state.bits, SHARDS)].states.push(state);
            }
        }
    }

    pub fn bytes(&self) -> u64 {
        (size_of::<State<N>>() * self.states.capacity() + 8 * self.links.len()) as u64
    }

    /// Takes in the `children`. An old state stays if it `lives` on and no child does better.
    pub fn renew(
        &mut self,
        mut children: Children<N>,
        mut lives: impl FnMut(&State<N>) -> bool,
    ) -> Result<(), Halt> {
        self.states.retain(|state| {
            lives(state)
                && match children.get(&state.bits) {
                    Some(child) if child.0 < state.weight => false,
                    Some(_) => children.remove(&state.bits).is_some(),
                    None => true,
                }
        });
        // No link may look like that of the empty set.
        u32::try_from((self.links.len() + children.len() + 1) * SHARDS)
            .or(Err(Halt::OutOfMemory))?;
        self.states.reserve_exact(children.len());
        for (bits, (weight, image, from)) in children {
            let link = (self.links.len() * SHARDS + self.index) as u32;
            self.states.push(State {
                bits,
                weight,
                image,
                link,
            });
            self.links.push(from);
        }
        Ok(())
    }

    /// Writes the shards as little-endian words.
    pub fn write_all(shards: &[Self], out: &mut dyn Write) -> io::Result<()> {
        let mut put = |word: u64| out.write_all(&word.to_le_bytes());
        let joined = |[low, high]: [u32; 2]| u64::from(low) | u64::from(high) << 32;
        put(shards.len() as u64)?;
        for shard in shards {
            put(shard.states.len() as u64)?;
            put(shard.links.len() as u64)?;
            for state in &shard.states {
                state.bits.into_iter().try_for_each(&mut put)?;
                put(state.weight)?;
                put(joined([state.image, state.link]))?;
            }
            shard.links.iter().try_for_each(|&link| put(joined(link)))?;
        }
        Ok(())
    }

    /// The shards that [`Self::write_all`] wrote, without the states that weigh over `limit`.
    pub fn read_all(input: &mut dyn BufRead, limit: Weight) -> io::Result<Vec<Self>> {
        let mut take = || {
            let mut bytes = [0; 8];
            input
                .read_exact(&mut bytes)
                .map(|()| u64::from_le_bytes(bytes))
        };
        let halves = |word: u64| [word as u32, (word >> 32) as u32];
        let mut shards = Vec::new();
        for index in 0..take()? as usize {
            let mut shard = Self {
                index,
                ..Self::default()
            };
            let (state_count, link_count) = (take()?, take()?);
            for _ in 0..state_count {
                let mut state = State::EMPTY;
                for word in &mut state.bits {
                    *word = take()?;
                }
                (state.weight, [state.image, state.link]) = (take()?, halves(take()?));
                shard
                    .states
                    .extend((state.weight <= limit).then_some(state));
            }
            shard.states.shrink_to_fit();
            for _ in 0..link_count {
                shard.links.push(halves(take()?));
            }
            shards.push(shard);
        }
        Ok(shards)
    }

    /// The numbers of the choices that led to the state with this link, the last first.
    pub fn choices_before(shards: &[Self], last: u32) -> Vec<usize> {
        let follow = |link: u32| {
            shards
                .get(link as usize % SHARDS)?
                .links
                .get(link as usize / SHARDS)
        };
        let chain = std::iter::successors(follow(last), |link| follow(link[0]));
        chain.map(|link| link[1] as usize).collect()
    }
}
