//! A second collision step on top of the first, for a light word that is still a good part of the
//! length: Wagner's tree of lists, as May, Meurer and Thomae use it for decoding.
//!
//! Pairs of rows are matched on one window of pivots, and the resulting sums of four on another.
//! Sums of eight rows are less likely to be light than sums of four. But they miss more pivots, and
//! cost only a comparison each, where [`super::collide`] spends most of its time on its table.

use mindist_model::cancel_pairs;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::code::Code;
use super::rows::bits_from;
use super::searcher::{Searcher, Stop};
use super::tableau::Tableau;
use super::vector::{self, Arithmetic, Kernel};

/// The rows in each of two hands. With fewer than the least, the lists are too short to pay.
const MOST_IN_HAND: usize = 256;
const LEAST_IN_HAND: usize = 48;
/// The second window, and the sums of four that agree on it, on average and at most.
const SECOND_BITS: usize = 10;
const MEAN_IN_BUCKET: usize = 32;
const BUCKET: usize = 48;
/// The pivots of a sum that are looked at before the rest.
const FILTER_BITS: usize = 64;
/// The pivots of both windows, at most.
const KEY_BITS: usize = 32;
/// The values of the first window that are tried on one deal.
const ROUNDS: usize = 8;
/// About how many sums this step weighs while [`super::collide`] weighs one.
const SPEED: f64 = 20.0;

/// A sum of rows: its pivots in the windows and in the filter, and a byte for each row's place in
/// its hand.
#[derive(Clone, Copy, Default)]
struct Sum {
    filter: u64,
    key: u32,
    places: u32,
}

/// The tables, kept from one use to the next.
#[derive(Default)]
pub struct Sieve {
    /// For each hand, its pairs by their first window, and where each value of that starts.
    pairs: [Vec<Sum>; 2],
    starts: [Vec<u32>; 2],
    buckets: Vec<Bucket>,
    /// The places of the eight rows of each sum that passed the filter.
    close: Vec<[u32; 2]>,
}

/// Sums of four that agree on both windows.
#[derive(Clone)]
struct Bucket {
    len: usize,
    filters: [u64; BUCKET],
    places: [u32; BUCKET],
}

impl Bucket {
    const EMPTY: Self = Self {
        len: 0,
        filters: [0; BUCKET],
        places: [0; BUCKET],
    };
}

/// The bits of the first window that fill the buckets from two hands of this size.
fn first_bits(hand: usize) -> usize {
    let pairs = hand * (hand - 1) / 2;
    (pairs * pairs / (MEAN_IN_BUCKET << SECOND_BITS) * 3 / 2).ilog2() as usize
}

/// The logarithm of the chance that so many random `bits` have so many `ones`.
fn log_chance(bits: usize, ones: usize) -> f64 {
    let ways = (0..ones.min(bits)).map(|i| ((bits - i) as f64 / (i + 1) as f64).ln());
    ways.sum::<f64>() - bits as f64 * std::f64::consts::LN_2
}

impl Sieve {
    /// Whether it should meet a word of `size` columns sooner than one collision step would. The
    /// reckoning takes the rows for random, so they must be dense.
    pub fn pays(code: &Code, tableau: &Tableau, size: u32) -> bool {
        let (rows, slots, size) = (tableau.rows.len(), tableau.pivots.len(), size as usize);
        let ones: usize = tableau.rows.sizes().iter().map(|&s| s as usize).sum();
        let hand = (rows / 2).min(MOST_IN_HAND);
        if code.is_pauli
            || hand < LEAST_IN_HAND
            || slots < KEY_BITS + FILTER_BITS
            || 5 * ones < 2 * rows * slots
            || !(9..slots / 2).contains(&size)
        {
            return false;
        }
        let of_eight = log_chance(slots - first_bits(hand) - SECOND_BITS, size - 8);
        let of_four = log_chance(slots - 2 * hand.ilog2() as usize - 1, size - 4);
        of_eight + SPEED.ln() > of_four
    }

    /// Reports the light logical errors that one random deal of the rows shows, if it [`Self::pays`].
    pub fn search(
        &mut self,
        code: &Code,
        tableau: &Tableau,
        searcher: &mut Searcher,
    ) -> Result<(), Stop> {
        let mut rows = Vec::from_iter(0..tableau.rows.len());
        let (hand, slots) = ((rows.len() / 2).min(MOST_IN_HAND), tableau.pivots.len());
        let rows = rows.partial_shuffle(&mut searcher.rng, 2 * hand).0;
        let (hands, bits) = ([&rows[..hand], &rows[hand..]], first_bits(hand));
        let offset = searcher
            .rng
            .random_range(0..=slots - KEY_BITS - FILTER_BITS);
        for (side, rows) in hands.into_iter().enumerate() {
            self.deal(side, tableau, rows, offset, bits);
        }
        searcher.spend(8 * hand * hand)?;
        for _ in 0..ROUNDS {
            self.fill_buckets(bits, searcher.rng.random_range(0..1 << bits));
            // The filter holds its share of a light word, and at times a little more.
            let size = code.most_columns(searcher.limit()).saturating_sub(8) as usize;
            let share = (size * FILTER_BITS).div_ceil(slots - bits - SECOND_BITS);
            let most = (share + 2).min(FILTER_BITS / 3) as u32;
            let compared = vector::run(Compare(self, most), tableau.rows.stride());
            searcher.spend(compared + 40 * self.close.len())?;
            for &places in &self.close {
                weigh(code, tableau, hands, places, searcher);
            }
        }
        Ok(())
    }

    /// Sorts the pairs of a hand by the first window.
    fn deal(&mut self, side: usize, tableau: &Tableau, rows: &[usize], offset: usize, bits: usize) {
        let singles = Vec::from_iter(rows.iter().map(|&row| {
            let words = tableau.rows.row(row);
            (
                bits_from(words, offset) as u32,
                bits_from(words, offset + KEY_BITS),
            )
        }));
        let all =
            || (0..rows.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let window = |(a, b): (usize, usize)| (singles[a].0 ^ singles[b].0) as usize % (1 << bits);
        let (pairs, starts) = (&mut self.pairs[side], &mut self.starts[side]);
        starts.clear();
        starts.resize((1 << bits) + 1, 0);
        all().for_each(|pair| starts[window(pair)] += 1);
        let mut total = 0;
        for start in starts.iter_mut() {
            total += *start;
            *start = total;
        }
        pairs.resize(total as usize, Sum::default());
        all().for_each(|(a, b)| {
            let start = &mut starts[window((a, b))];
            *start -= 1;
            pairs[*start as usize] = Sum {
                filter: singles[a].1 ^ singles[b].1,
                key: singles[a].0 ^ singles[b].0,
                places: ((a | b << 8) << (16 * side)) as u32,
            };
        });
    }

    /// Sorts the sums of four whose first window is `value` by the second. What overflows is lost.
    fn fill_buckets(&mut self, bits: usize, value: usize) {
        self.buckets.resize(1 << SECOND_BITS, Bucket::EMPTY);
        self.buckets.iter_mut().for_each(|bucket| bucket.len = 0);
        let with_window = |side: usize, window: usize| {
            let starts = &self.starts[side];
            &self.pairs[side][starts[window] as usize..starts[window + 1] as usize]
        };
        let mut room = BUCKET << SECOND_BITS;
        for left in &self.pairs[0] {
            let rights = with_window(1, (left.key as usize ^ value) % (1 << bits));
            let Some(rest) = room.checked_sub(rights.len()) else {
                return;
            };
            room = rest;
            for right in rights {
                let second = (left.key ^ right.key) as usize >> bits;
                let bucket = &mut self.buckets[second % (1 << SECOND_BITS)];
                let at = bucket.len.min(BUCKET - 1);
                bucket.filters[at] = left.filter ^ right.filter;
                (bucket.places[at], bucket.len) = (left.places | right.places, at + 1);
            }
        }
    }
}

/// Reports the sum of the rows at these places, if it is a light logical error.
fn weigh(
    code: &Code,
    tableau: &Tableau,
    hands: [&[usize]; 2],
    places: [u32; 2],
    searcher: &mut Searcher,
) {
    let bytes = places.map(u32::to_le_bytes);
    let rows: [usize; 8] = std::array::from_fn(|i| hands[i % 4 / 2][bytes[i / 4][i % 4] as usize]);
    let words = rows.map(|row| tableau.rows.row(row));
    let word = |at: usize| words.iter().fold(0, |sum, words| sum ^ words[at]);
    let size: u32 = (0..tableau.rows.stride())
        .map(|at| word(at).count_ones())
        .sum();
    let flips = (rows.iter()).fold(0, |sum, &row| sum ^ tableau.rows.flips()[row]);
    if size < code.most_columns(searcher.limit()) && flips != 0 {
        let mut rows = Vec::from_iter(rows.map(|row| row as u32));
        cancel_pairs(&mut rows, 0);
        let rows = Vec::from_iter(rows.into_iter().map(|row| row as usize));
        tableau.report_sum(code, &rows, 0, searcher);
    }
}

/// Lists the two sums of a bucket whose filters differ in at most so many places, and returns about
/// how many nanoseconds the round took.
struct Compare<'a>(&'a mut Sieve, u32);

impl Kernel for Compare<'_> {
    type Output = usize;

    #[inline(always)]
    fn run(self, _arithmetic: impl Arithmetic, _stride: usize) -> usize {
        let Self(Sieve { buckets, close, .. }, most) = self;
        close.clear();
        let mut work = 0;
        for bucket in buckets.iter() {
            let filters = &bucket.filters[..bucket.len];
            for (second, &filter) in filters.iter().enumerate() {
                for (first, &other) in filters[..second].iter().enumerate() {
                    if (filter ^ other).count_ones() <= most {
                        close.push([bucket.places[first], bucket.places[second]]);
                    }
                }
            }
            work += bucket.len * (bucket.len / 2 + 10);
        }
        work
    }
}

#[cfg(test)]
mod tests {
    use mindist_model::{Model, SparseMatrix, Weight};
    use mindist_testkit::rng;

    use super::super::eliminate::eliminate;
    use super::*;
    use crate::{Context, Instance, Job, Settings, Solo};

    /// In a random [400,200] code such a sum has about 180 pivots left to chance, and the lightest
    /// of a few million holds about 56 of them. Without the windows it would hold 64.
    #[test]
    fn sums_of_eight_are_as_light_as_chance_allows() {
        let mut rng = rng(1);
        let row = |_| Vec::from_iter((0..400).filter(|_| rng.random()));
        let model = Model::classical(SparseMatrix::from_rows(400, (0..200).map(row)));
        let (code, solo) = (Code::whole(&model, 0), Solo::new(&model, Weight::MAX));
        let job = Job {
            instance: &Instance::new(model.clone()),
            settings: &Settings::default(),
            context: &solo,
        };
        Searcher::deploy(&job, 1, |searcher| {
            let tableau = eliminate(&code, &Vec::from_iter(0..400), searcher)?;
            assert!(Sieve::pays(&code, &tableau, 60) && !Sieve::pays(&code, &tableau, 16));
            Sieve::default().search(&code, &tableau, searcher)
        });
        assert!((55..=67).contains(&solo.cutoff()), "{}", solo.cutoff());
    }
}
