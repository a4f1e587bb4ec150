//! All the ways to fill some slots with letters on rising places, one partition at a time.
//!
//! A partition is a value of the low bits of the hash. The first slots make an inner table, sorted
//! by partition, and the others an outer table. To list a partition, each outer sum is joined to
//! the inner sums that bring its hash there and that end before it begins.

use std::ops::Range;

use super::window::Window;
use crate::{Control, Rejection};

/// The column of the empty sum.
const NO_COLUMN: u32 = u32::MAX;

/// Where one letter may stand, and how many of X, Z and Y it may be.
#[derive(Clone)]
pub(super) struct Slot {
    pub places: Range<usize>,
    pub letters: usize,
}

/// The number of ways to fill `slots` and to add some of `free` words, up to the largest `u64`.
pub(super) fn count(slots: &[Slot], window: &Window, free: usize) -> u64 {
    // The ways to fill the slots so far before each place.
    let mut before = vec![1u64; window.len + 1];
    for slot in slots {
        let mut ways = 0u64;
        for (place, before) in before.iter_mut().enumerate() {
            let shorter = std::mem::replace(before, ways);
            if slot.places.contains(&place) {
                ways = ways.saturating_add(shorter.saturating_mul(slot.letters as u64));
            }
        }
    }
    before[window.len].saturating_mul(2u64.saturating_pow(free as u32))
}

/// A sum of columns: an earlier sum of its table, and one column more.
#[derive(Clone, Copy)]
pub(super) struct Sum {
    pub hash: u64,
    pub filter: u64,
    parent: u32,
    column: u32,
    /// The first place in use, or the largest number for none.
    pub begin: u32,
    /// One past the last place in use.
    pub end: u32,
}

/// The sums of a table, and all those that lead to them. The first is the empty sum.
struct Table {
    sums: Vec<Sum>,
    /// The index of the first complete sum; all later ones are complete.
    complete: usize,
}

impl Table {
    fn new(
        slots: &[Slot],
        free_words: Range<usize>,
        window: &Window,
        control: &Control,
    ) -> Result<Self, Rejection> {
        let shorter = (0..slots.len()).map(|depth| count(&slots[..depth], window, 0));
        let size = shorter.fold(count(slots, window, free_words.len()), u64::saturating_add);
        // A product has four tables.
        control.require_memory(size, 4 * size_of::<Sum>())?;
        ensure!(size < u32::MAX.into(), "a list is too long");
        let mut sums = Vec::with_capacity(size as usize);
        sums.push(Sum {
            hash: 0,
            filter: 0,
            parent: 0,
            column: NO_COLUMN,
            begin: u32::MAX,
            end: 0,
        });
        let with = |sum: Sum, parent: usize, column: usize| Sum {
            hash: sum.hash ^ window.columns[column].hash,
            filter: sum.filter ^ window.columns[column].filter,
            parent: parent as u32,
            column: column as u32,
            ..sum
        };
        let mut complete = 0;
        for slot in slots {
            control.proceed()?;
            for parent in std::mem::replace(&mut complete, sums.len())..sums.len() {
                let sum = sums[parent];
                for place in slot.places.start.max(sum.end as usize)..slot.places.end {
                    let placed = Sum {
                        begin: sum.begin.min(place as u32),
                        end: place as u32 + 1,
                        ..sum
                    };
                    let first = place * window.code.letters();
                    sums.extend(
                        (first..first + slot.letters).map(|column| with(placed, parent, column)),
                    );
                }
            }
        }
        for column in free_words {
            for parent in complete..sums.len() {
                sums.push(with(sums[parent], parent, column));
            }
        }
        Ok(Self { sums, complete })
    }

    fn columns<'a>(&'a self, sum: &'a Sum) -> impl Iterator<Item = usize> + 'a {
        let chain = std::iter::successors(Some(sum), |sum| Some(&self.sums[sum.parent as usize]));
        chain
            .take_while(|sum| sum.column != NO_COLUMN)
            .map(|sum| sum.column as usize)
    }
}

/// A member of a list: an inner and an outer sum.
pub(super) type Member<'a> = [&'a Sum; 2];

/// A list, held as its two tables.
pub(super) struct List {
    inner: Table,
    outer: Table,
    /// The index at which each partition starts in the inner table, and the last one ends.
    starts: Vec<u32>,
}

impl List {
    /// The fillings of `slots` plus every sum of `free_words`, in `partitions`, a power of two.
    pub fn new(
        slots: &[Slot],
        free_words: Range<usize>,
        partitions: u64,
        window: &Window,
        control: &Control,
    ) -> Result<Self, Rejection> {
        // An entry of the inner table costs about as much as eight visits to an outer sum.
        let effort = |&depth: &usize| {
            let inner = count(&slots[..depth], window, 0);
            let outer = count(&slots[depth..], window, free_words.len());
            let room = control.memory_limit / (8 * size_of::<Sum>() as u64);
            (
                inner.max(outer).max(room),
                8 * u128::from(inner) + u128::from(partitions + 2) * u128::from(outer),
            )
        };
        let (inner, outer) = slots.split_at((0..=slots.len()).min_by_key(effort).unwrap_or(0));
        let mut inner = Table::new(inner, 0..0, window, control)?;
        let partition = |sum: &Sum| sum.hash & (partitions - 1);
        // No sum has a complete one as its parent, so they may move.
        inner.sums[inner.complete..]
            .sort_unstable_by_key(|sum| partition(sum) << 32 | u64::from(sum.end));
        control.require_memory(partitions, 4 * size_of::<u32>())?;
        let mut starts = vec![0; partitions as usize + 1];
        starts[0] = inner.complete as u32;
        for sum in &inner.sums[inner.complete..] {
            starts[partition(sum) as usize + 1] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        Ok(Self {
            inner,
            outer: Table::new(outer, free_words, window, control)?,
            starts,
        })
    }

    /// The members in `partition` whose outer sum's index is `tile` modulo `tiles`.
    #[inline]
    pub fn members(
        &self,
        partition: u64,
        tile: u64,
        tiles: u64,
    ) -> impl Iterator<Item = Member<'_>> {
        let outer = self.outer.sums[self.outer.complete..].iter();
        outer
            .skip(tile as usize)
            .step_by(tiles as usize)
            .flat_map(move |outer| {
                let needed = (outer.hash ^ partition) as usize & (self.starts.len() - 2);
                let run = &self.inner.sums
                    [self.starts[needed] as usize..self.starts[needed + 1] as usize];
                run.iter()
                    .take_while(|inner| inner.end <= outer.begin)
                    .map(move |inner| [inner, outer])
            })
    }

    /// The columns that a member is the sum of.
    pub fn columns<'a>(&'a self, [inner, outer]: Member<'a>) -> impl Iterator<Item = usize> + 'a {
        self.inner.columns(inner).chain(self.outer.columns(outer))
    }
}
