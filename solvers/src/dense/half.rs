//! One list of a product, generated one partition of the keys at a time.
//!
//! The list is never stored. Its first slots make an inner table, sorted by partition, and the
//! others an outer table. Each outer sum then reaches a given partition with exactly one run of
//! the inner table (as in the algorithm of Schroeppel and Shamir).

use super::kernel::{Entry, prefetch};
use super::patterns::Slot;
use super::sums::{KEY_BITS, Numbering};
use super::window::{Mark, Window};

/// An entry's tag holds, from the low end, its bucket, its outer number and its inner number.
pub(super) const BUCKET_BITS: u32 = 14;
/// See [`BUCKET_BITS`].
pub(super) const OUTER_BITS: u32 = 24;
const INNER_SHIFT: u32 = BUCKET_BITS + OUTER_BITS;
/// One bit short of the room in a tag, so that the number past the last also fits.
pub(super) const INNER_BITS: u32 = 63 - INNER_SHIFT;

/// How a list is generated.
#[derive(Clone, Debug)]
pub(super) struct Recipe {
    pub slots: Vec<Slot>,
    /// How many of the slots make the inner table.
    pub inner_slots: usize,
    /// The number of free words, every sum of which is added to every pattern.
    pub free_count: usize,
    /// The outer table is dealt out to so many tiles, when the key is too short to cut the list.
    pub tiles: usize,
}

/// How the low bits of the key are used.
#[derive(Clone, Copy, Debug)]
pub(super) struct KeySplit {
    pub partition_bits: u32,
    pub bucket_bits: u32,
}

impl KeySplit {
    fn partition(self, mark: &Mark) -> usize {
        mark.key as usize & ((1 << self.partition_bits) - 1)
    }

    fn entry(self, mark: &Mark, number: u64) -> Entry {
        let bucket = mark.key >> self.partition_bits & ((1 << self.bucket_bits) - 1);
        Entry {
            filter: mark.filter,
            tag: bucket | number,
        }
    }
}

struct Outer {
    entry: Entry,
    partition: u32,
    /// The number of inner sums that end before this one begins.
    partners: u32,
}

/// The tables of one list, and the entries of its current partition.
pub(super) struct Half {
    inner: Vec<Entry>,
    run_starts: Vec<u32>,
    outer: Vec<Outer>,
    numberings: [Numbering; 2],
    free_columns: std::ops::Range<usize>,
    tiles: usize,
    /// The entries of the last [`Self::fill`], by bucket.
    pub buckets: Vec<Vec<Entry>>,
}

impl Half {
    /// Builds the tables.
    pub fn new(recipe: &Recipe, split: KeySplit, window: &Window) -> Self {
        let (inner_slots, outer_slots) = recipe.slots.split_at(recipe.inner_slots);
        let (sums, inner_numbering) = Numbering::sums(inner_slots, window);
        let (inner, run_starts) = sorted_by_partition(sums, split);
        let (mut sums, outer_numbering) = Numbering::sums(outer_slots, window);
        let free_columns = window.letter_columns()..window.letter_columns() + recipe.free_count;
        for free in window.marks[free_columns.clone()].iter().rev() {
            let with_and_without = |sum: Mark| {
                [
                    sum,
                    Mark {
                        filter: sum.filter ^ free.filter,
                        ..sum
                    },
                ]
            };
            sums = sums.into_iter().flat_map(with_and_without).collect();
        }
        let outer = |(number, sum): (u64, &Mark)| Outer {
            entry: split.entry(sum, number << BUCKET_BITS),
            partition: split.partition(sum) as u32,
            partners: inner_numbering.ending_before(match outer_slots {
                [] => window.len,
                _ => (sum.key >> KEY_BITS) as usize,
            }),
        };
        Self {
            inner,
            run_starts,
            outer: (0..).zip(&sums).map(outer).collect(),
            numberings: [inner_numbering, outer_numbering],
            free_columns,
            tiles: recipe.tiles,
            buckets: vec![Vec::new(); 1 << split.bucket_bits],
        }
    }

    /// Puts the entries of one partition and tile into the buckets, and returns the steps taken.
    pub fn fill(&mut self, partition: usize, tile: usize) -> usize {
        let (inner, starts, buckets) =
            (&self.inner[..], &self.run_starts[..], &mut self.buckets[..]);
        buckets.iter_mut().for_each(Vec::clear);
        let run_of = |outer: &Outer| outer.partition as usize ^ partition;
        for index in (tile..self.outer.len()).step_by(self.tiles) {
            if let Some(far) = self.outer.get(index + 16 * self.tiles) {
                prefetch(starts, run_of(far));
                let near = starts[run_of(&self.outer[index + 8 * self.tiles])] as usize;
                (0..3).for_each(|line| prefetch(inner, near + 4 * line));
            }
            let outer = &self.outer[index];
            let (added, end) = (outer.entry, u64::from(outer.partners) << INNER_SHIFT);
            let run = &inner[starts[run_of(outer)] as usize..starts[run_of(outer) + 1] as usize];
            for entry in run.iter().take_while(|entry| entry.tag < end) {
                let sum = Entry {
                    filter: entry.filter ^ added.filter,
                    tag: entry.tag ^ added.tag,
                };
                buckets[sum.tag as usize & ((1 << BUCKET_BITS) - 1)].push(sum);
            }
        }
        self.outer.len() / self.tiles + buckets.iter().map(Vec::len).sum::<usize>()
    }

    /// Appends the letter columns of `entry`, the last first.
    pub fn push_letter_columns(&self, entry: &Entry, columns: &mut Vec<usize>) {
        let outer = outer_number(entry) >> self.free_columns.len();
        self.numberings[1].push_columns(outer, columns);
        self.numberings[0].push_columns((entry.tag >> INNER_SHIFT) as u32, columns);
    }

    /// Appends the free words of `entry`.
    pub fn push_free_columns(&self, entry: &Entry, columns: &mut Vec<usize>) {
        let numbered = self.free_columns.clone().enumerate();
        let chosen = numbered.filter(|(bit, _)| outer_number(entry) >> bit & 1 == 1);
        columns.extend(chosen.map(|(_, column)| column));
    }
}

fn outer_number(entry: &Entry) -> u32 {
    (entry.tag >> BUCKET_BITS) as u32 & ((1 << OUTER_BITS) - 1)
}

/// A counting sort, which keeps each run in the order of its numbers, and where each run starts.
fn sorted_by_partition(sums: Vec<Mark>, split: KeySplit) -> (Vec<Entry>, Vec<u32>) {
    let mut starts = vec![0u32; (1 << split.partition_bits) + 2];
    for sum in &sums {
        starts[split.partition(sum) + 2] += 1;
    }
    for index in 2..starts.len() {
        starts[index] += starts[index - 1];
    }
    let mut sorted = vec![Entry::default(); sums.len()];
    for (number, sum) in (0..).zip(&sums) {
        let next = &mut starts[split.partition(sum) + 1];
        sorted[*next as usize] = split.entry(sum, number << INNER_SHIFT);
        *next += 1;
    }
    (sorted, starts)
}
