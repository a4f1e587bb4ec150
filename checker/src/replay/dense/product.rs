//! Tries every pair of a left and a right list whose keys agree.
//!
//! Members with equal keys have equal hashes, so they share a partition and a bucket. One list's
//! members in a partition are held in buckets, and each of the other's is compared with its own.

use super::code::weight_of_bits;
use super::cover::Pass;
use super::list::{List, Member, count};
use crate::{Control, Rejection};

/// The members that a cell should hold, and the most that are held at once.
const CELL: u64 = 1 << 13;
const MOST_HELD: usize = 1 << 16;
const MOST_PARTITION_BITS: usize = 22;
const MOST_BUCKET_BITS: usize = 12;
/// Filters are weighed so many at a time, in a loop that the compiler can vectorise.
const BATCH: usize = 64;

/// The patterns of one pass that have some number of letters and are cut after `split` of them.
pub(super) struct Product<'a> {
    pass: &'a Pass<'a>,
    letters: usize,
    split: usize,
    /// The lengths of the left and the right list.
    lengths: [u64; 2],
}

impl<'a> Product<'a> {
    /// `None` if there is no such pattern.
    pub fn new(pass: &'a Pass, letters: usize, split: usize) -> Option<Self> {
        let ([left, right], window) = (pass.halves(letters, split), &pass.window);
        if left.iter().chain(&right).any(|slot| slot.places.is_empty()) {
            return None;
        }
        let lengths = [
            count(&left, window, window.free_words().len()),
            count(&right, window, 0),
        ];
        Some(Self {
            pass,
            letters,
            split,
            lengths,
        })
    }

    /// About how many members and pairs there are to try.
    pub fn steps(&self) -> u64 {
        let [left, right] = self.lengths.map(u128::from);
        let pairs = (left * right) >> self.pass.window.key_bits.min(64);
        u64::try_from(pairs / 16 + left + right).unwrap_or(u64::MAX)
    }
}

/// The hash and the filter of a member.
#[inline]
fn marks([inner, outer]: Member) -> (u64, u64) {
    (inner.hash ^ outer.hash, inner.filter ^ outer.filter)
}

/// A product with its tables. A cell is one partition of one tile of the held list.
pub(super) struct Join<'a> {
    product: &'a Product<'a>,
    lists: [List; 2],
    /// Which of the lists is held: the shorter.
    held: usize,
    partition_bits: usize,
    bucket_bits: usize,
    tiles: u64,
}

impl<'a> Join<'a> {
    /// Builds the tables.
    pub fn new(product: &'a Product, control: &Control) -> Result<Self, Rejection> {
        let window = &product.pass.window;
        let held = usize::from(product.lengths[1] < product.lengths[0]);
        let length = product.lengths[held];
        let bits_of = |number: u64| number.checked_ilog2().unwrap_or(0) as usize;
        let partition_bits = bits_of(length / CELL)
            .min(window.key_bits)
            .min(MOST_PARTITION_BITS);
        let in_partition = length >> partition_bits;
        let [left, right] = product.pass.halves(product.letters, product.split);
        let list =
            |slots, free_words| List::new(slots, free_words, 1 << partition_bits, window, control);
        Ok(Self {
            product,
            lists: [list(&left, window.free_words())?, list(&right, 0..0)?],
            held,
            partition_bits,
            bucket_bits: bits_of(in_partition)
                .min(window.key_bits - partition_bits)
                .min(MOST_BUCKET_BITS),
            tiles: (in_partition / (2 * CELL) + 1).min(1 << 32),
        })
    }

    /// The number of cells.
    pub fn cells(&self) -> u64 {
        self.tiles << self.partition_bits
    }

    /// Fails if a pair of this cell is a light logical error.
    pub fn check<'b>(
        &'b self,
        cell: u64,
        buckets: &mut Buckets<'b>,
        control: &Control,
    ) -> Result<(), Rejection> {
        let (partition, tile) = (cell / self.tiles, cell % self.tiles);
        let bucket_of =
            |hash: u64| (hash >> self.partition_bits) as usize & ((1 << self.bucket_bits) - 1);
        let mut held = self.lists[self.held]
            .members(partition, tile, self.tiles)
            .peekable();
        buckets.resize_with(1 << self.bucket_bits, Bucket::default);
        while held.peek().is_some() {
            for bucket in buckets.iter_mut() {
                bucket.filters.clear();
                bucket.members.clear();
            }
            for member in held.by_ref().take(MOST_HELD) {
                let (hash, filter) = marks(member);
                let bucket = &mut buckets[bucket_of(hash)];
                bucket.filters.push(filter);
                bucket.members.push(member);
            }
            let mut others = self.lists[1 - self.held]
                .members(partition, 0, 1)
                .enumerate();
            others.try_for_each(|(index, other)| {
                if index % 1024 == 0 {
                    control.proceed()?;
                }
                self.compare(other, &buckets[bucket_of(marks(other).0)])
            })?;
        }
        Ok(())
    }

    /// Tries `other` with each member of `bucket`.
    #[inline]
    fn compare(&self, other: Member, bucket: &Bucket) -> Result<(), Rejection> {
        let (pass, (hash, filter)) = (self.product.pass, marks(other));
        let limit = (pass.filter_limit - self.product.letters) as u64;
        let weight = |held: &u64| u64::from(weight_of_bits(held ^ filter, pass.window.code.stride));
        for (filters, members) in bucket
            .filters
            .chunks(BATCH)
            .zip(bucket.members.chunks(BATCH))
        {
            // A weight within the limit borrows, which sets the top bit.
            if filters
                .iter()
                .fold(0, |any, held| any | weight(held).wrapping_sub(limit + 1))
                >> 63
                == 0
            {
                continue;
            }
            for (held, &member) in filters.iter().zip(members) {
                if weight(held) <= limit && marks(member).0 == hash {
                    self.refute(if self.held == 0 {
                        [member, other]
                    } else {
                        [other, member]
                    })?;
                }
            }
        }
        Ok(())
    }

    /// Fails if a left and a right member make a pattern, and that is a light logical error.
    fn refute(&self, [left, right]: [Member; 2]) -> Result<(), Rejection> {
        if left[0].end.max(left[1].end) > right[0].begin.min(right[1].begin) {
            return Ok(());
        }
        let columns = self.lists[0]
            .columns(left)
            .chain(self.lists[1].columns(right));
        self.product.pass.window.refute(columns)
    }
}

/// The held members with some bits of their hashes in common, and their filters.
#[derive(Clone, Default)]
pub(super) struct Bucket<'a> {
    filters: Vec<u64>,
    members: Vec<Member<'a>>,
}

/// Scratch space for [`Join::check`].
pub(super) type Buckets<'a> = Vec<Bucket<'a>>;
