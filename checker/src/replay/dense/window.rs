//! The words, in terms of their letters on the first sites of an order.
//!
//! Each column is written as a vector of three parts: the checks that it flips, its bits outside
//! the window, and the logicals that it flips. Adding the vectors of outside columns clears as
//! much of the first part as can be; what is left of it is the *key*. The sums of outside columns
//! that flip no check are the *free words*. So the words are exactly the sums of letters on the
//! window whose keys cancel, plus any sum of free words.

use super::code::{Code, bit_columns};
use crate::{Control, Rejection, Span, Vector};

/// A letter on a place of the window, or a free word.
pub(super) struct Column {
    vector: Vector,
    /// A linear hash of the key. It only ever shows that two keys differ.
    pub hash: u64,
    /// The bits on the filter's sites.
    pub filter: u64,
}

/// A window of a code.
pub(super) struct Window<'a> {
    pub code: &'a Code<'a>,
    /// The number of places.
    pub len: usize,
    /// The letters of each place in turn, then the free words.
    pub columns: Vec<Column>,
    /// The dimension of the keys.
    pub key_bits: usize,
    /// The weight up to which there must be no logical error.
    weight: usize,
    /// The packed words at which the second and the third part of a vector start.
    starts: [usize; 2],
}

/// Fixed bits without a pattern.
fn scrambled(seed: u64) -> u64 {
    (0..3).fold(seed + 1, |bits, _| {
        (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

impl<'a> Window<'a> {
    /// The most bytes that a window of `len` places takes.
    pub fn bytes(code: &Code, len: usize) -> u64 {
        let rows = code.problem.checks().row_count() + code.problem.logicals().row_count();
        let outside = code.len.saturating_sub(len) * code.stride;
        (code.len * code.letters()) as u64 * (160 + (rows + outside) as u64 / 8)
    }

    /// The window on the first `len` sites of `order`, with the next `filter` sites as its filter.
    pub fn new(
        code: &'a Code,
        order: &[u32],
        len: usize,
        filter: usize,
        weight: usize,
        control: &Control,
    ) -> Result<Self, Rejection> {
        let (checks, logicals) = (code.problem.checks(), code.problem.logicals());
        let outside = bit_columns(&order[len..], code.stride);
        let second = checks.row_count().div_ceil(64);
        let third = second + outside.len() / 64 + 1;
        let width = 64 * third + logicals.row_count();
        let vector_of = |column: u32| {
            let mut vector = Vector::of(width, checks.column(column as usize));
            for &logical in logicals.column(column as usize) {
                vector.flip(64 * third + logical as usize);
            }
            vector
        };
        let mut span = Span::new(width);
        for (bit, &column) in outside.iter().enumerate() {
            control.proceed()?;
            let mut vector = vector_of(column);
            vector.flip(64 * second + bit);
            span.insert(vector);
        }
        let letters = code.letters() as u32;
        let inside = order[..len]
            .iter()
            .flat_map(|site| site * letters..(site + 1) * letters);
        let mut vectors = Vec::from_iter(inside.map(|column| span.remainder(vector_of(column))));
        // A pivot is the lowest position, so these are a basis of the sums without a first part.
        let members = span.basis().iter().zip(span.pivots());
        let free_words = members.filter(|(_, pivot)| **pivot as usize >= 64 * second);
        vectors.extend(free_words.map(|(member, _)| member.clone()));

        // A key is known by its entries at these pivots. The hash is triangular in them, so that
        // any number of its low bits tell keys apart as well as can be.
        let mut keys = Span::new(64 * second);
        for vector in &vectors {
            control.proceed()?;
            let key = vector
                .ones()
                .take_while(|&position| (position as usize) < 64 * second);
            keys.insert(Vector::of(64 * second, &Vec::from_iter(key)));
        }
        let column = |vector: Vector| {
            let set = (0..)
                .zip(keys.pivots())
                .filter(|(_, pivot)| vector.get(**pivot as usize));
            let hash = set.fold(0, |hash, (index, _)| {
                hash ^ (scrambled(index) | 1 << 63) >> (63 - index.min(63))
            });
            let mask = ((1u128 << (filter * code.stride)) - 1) as u64;
            Column {
                hash,
                filter: vector.words()[second] & mask,
                vector,
            }
        };
        Ok(Self {
            code,
            len,
            columns: vectors.into_iter().map(column).collect(),
            key_bits: keys.rank(),
            weight,
            starts: [second, third],
        })
    }

    /// The numbers of the columns that are free words.
    pub fn free_words(&self) -> std::ops::Range<usize> {
        self.len * self.code.letters()..self.columns.len()
    }

    /// Fails if `columns`, no two of which are on one place, sum to a light logical error.
    pub fn refute(&self, columns: impl Iterator<Item = usize>) -> Result<(), Rejection> {
        let width = 64 * self.starts[1] + self.code.problem.logicals().row_count();
        let (mut sum, mut weight) = (Vector::zero(width), 0);
        for column in columns {
            sum.add(&self.columns[column].vector);
            weight += usize::from(!self.free_words().contains(&column));
        }
        let ([second, third], sum) = (self.starts, sum.words());
        let is_zero = |part: &[u64]| part.iter().all(|&bits| bits == 0);
        weight += self.code.weight(&sum[second..third]);
        ensure!(
            weight > self.weight || !is_zero(&sum[..second]) || is_zero(&sum[third..]),
            "there is a logical error of weight {weight}"
        );
        Ok(())
    }
}
