//! A packed matrix whose one operation is the pivot step of Gaussian elimination.

pub use mindist_model::algebra::ones;

use super::vector::{self, Arithmetic, Count, Kernel};

/// The words of a cache line.
const LINE: usize = 8;

/// Up to 64 bits of a row, from `offset` on.
pub fn bits_from(row: &[u64], offset: usize) -> u64 {
    let next = row.get(offset / 64 + 1).copied().unwrap_or(0);
    ((u128::from(row[offset / 64]) | u128::from(next) << 64) >> (offset % 64)) as u64
}

/// Whether a packed row has this bit.
#[inline(always)]
pub fn has(row: &[u64], bit: usize) -> bool {
    row[bit / 64] >> (bit % 64) & 1 == 1
}

/// Inverts one bit of a packed row.
#[inline(always)]
pub fn flip(row: &mut [u64], bit: usize) {
    row[bit / 64] ^= 1 << (bit % 64);
}

/// Adds `other` to `row`.
#[inline]
pub fn add(row: &mut [u64], other: &[u64]) {
    for (word, other) in row.iter_mut().zip(other) {
        *word ^= other;
    }
}

/// Packed rows that start on cache lines, each with its size and the logicals that it flips.
pub struct Rows {
    storage: Vec<u64>,
    start: usize,
    stride: usize,
    count: Count,
    flips: Vec<u64>,
    sizes: Vec<u32>,
    changed: Vec<u32>,
}

impl Rows {
    /// No rows, and room for `capacity` rows of `stride` words.
    pub fn new(capacity: usize, stride: usize, count: Count) -> Self {
        let storage = vec![0; capacity * stride + LINE];
        Self {
            start: storage.as_ptr().align_offset(8 * LINE).min(LINE),
            storage,
            stride,
            count,
            flips: Vec::with_capacity(capacity),
            sizes: Vec::with_capacity(capacity),
            changed: Vec::new(),
        }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.flips.len()
    }

    /// The words of a row.
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// How sizes are counted.
    pub fn count(&self) -> Count {
        self.count
    }

    /// All rows, end to end.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.storage[self.start..][..self.len() * self.stride]
    }

    /// One row.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.storage[self.start + row * self.stride..][..self.stride]
    }

    /// The logicals that each row flips.
    #[inline(always)]
    pub fn flips(&self) -> &[u64] {
        &self.flips
    }

    /// The size of each row.
    #[inline(always)]
    pub fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    /// The rows that the last [`Self::add_where`] added to.
    pub fn changed(&self) -> &[u32] {
        &self.changed
    }

    /// Appends a row.
    pub fn push(&mut self, words: &[u64], flips: u64) {
        self.flips.push(0);
        self.sizes.push(0);
        self.set(self.len() - 1, words, flips);
    }

    /// Overwrites a row.
    pub fn set(&mut self, row: usize, words: &[u64], flips: u64) {
        let target = &mut self.storage[self.start + row * self.stride..][..self.stride];
        target.fill(0);
        self.sizes[row] = vector::run(Add(target, words, self.count), self.stride);
        self.flips[row] = flips;
    }

    /// Adds `words` and `flips` to each row that has `bit`. Returns the least size among the
    /// changed rows that flip a logical.
    pub fn add_where(&mut self, bit: usize, words: &[u64], flips: u64) -> u32 {
        let stride = self.stride;
        let step = PivotStep {
            rows: self,
            bit,
            words,
            flips,
        };
        vector::run(step, stride)
    }

    /// The work of the last [`Self::add_where`], in the units of [`super::searcher::Searcher::spend`].
    pub fn last_work(&self) -> usize {
        self.len() + self.changed.len() * (2 + self.stride / 4)
    }
}

impl Clone for Rows {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.len(), self.stride, self.count);
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        let words = source.words();
        if self.storage.len() < words.len() + LINE {
            *self = Self::new(source.len(), source.stride, source.count);
        }
        self.storage[self.start..][..words.len()].copy_from_slice(words);
        (self.stride, self.count) = (source.stride, source.count);
        self.flips.clone_from(&source.flips);
        self.sizes.clone_from(&source.sizes);
    }
}

struct Add<'a>(&'a mut [u64], &'a [u64], Count);

impl Kernel for Add<'_> {
    type Output = u32;

    #[inline(always)]
    fn run(self, arithmetic: impl Arithmetic, stride: usize) -> u32 {
        arithmetic.add(&mut self.0[..stride], &self.1[..stride], self.2)
    }
}

struct PivotStep<'a> {
    rows: &'a mut Rows,
    bit: usize,
    words: &'a [u64],
    flips: u64,
}

impl Kernel for PivotStep<'_> {
    type Output = u32;

    #[inline(always)]
    fn run(self, arithmetic: impl Arithmetic, stride: usize) -> u32 {
        let (rows, added) = (self.rows, &self.words[..stride]);
        let (len, count) = (rows.len(), rows.count);
        let words = &mut rows.storage[rows.start..][..len * stride];
        // Listing the rows first keeps an unpredictable branch out of both loops.
        rows.changed.resize(len, 0);
        let (changed, mut found) = (&mut rows.changed[..], 0);
        for (index, row) in words.chunks_exact(stride).enumerate() {
            changed[found] = index as u32;
            found += usize::from(has(row, self.bit));
        }
        let (flips, sizes) = (&mut rows.flips[..len], &mut rows.sizes[..len]);
        let mut least = u32::MAX;
        for &index in &changed[..found] {
            let index = index as usize;
            let size = arithmetic.add(&mut words[index * stride..][..stride], added, count);
            flips[index] ^= self.flips;
            sizes[index] = size;
            least = least.min(size | u32::from(flips[index] == 0).wrapping_neg());
        }
        rows.changed.truncate(found);
        least
    }
}
