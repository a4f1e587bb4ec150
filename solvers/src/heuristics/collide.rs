//! Stern's collision step: finds light sums of up to four rows without trying them all.
//!
//! A light word probably misses any few given pivots. So the rows are dealt into two hands, the
//! sums of up to two rows of each hand are matched on those pivots, and only matches are weighed.

use mindist_model::Weight;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::code::Code;
use super::rows::bits_from;
use super::searcher::{Searcher, Stop};
use super::tableau::Tableau;
use super::vector::{self, Arithmetic, Count, Kernel};

/// The most rows in a hand; the table of its sums then stays in the second-level cache.
const MOST_IN_HAND: usize = 400;

/// Some rows, copied together. Entry 0 is the zero row, so that pairs include single rows.
#[derive(Default)]
struct Hand {
    rows: Vec<usize>,
    words: Vec<u64>,
    flips: Vec<u64>,
    keys: Vec<u32>,
}

impl Hand {
    /// Takes `rows`, each with the bits from `offset` on that `mask` keeps as its key.
    fn deal(&mut self, tableau: &Tableau, rows: &[usize], offset: usize, mask: u32) {
        self.rows.splice(.., [usize::MAX]);
        self.flips.splice(.., [0]);
        self.keys.splice(.., [0]);
        self.words.clear();
        self.words.resize(tableau.rows.stride(), 0);
        for &row in rows {
            let words = tableau.rows.row(row);
            self.rows.push(row);
            self.words.extend_from_slice(words);
            self.flips.push(tableau.rows.flips()[row]);
            self.keys.push(bits_from(words, offset) as u32 & mask);
        }
    }
}

/// The tables of the collision step, kept from one use to the next.
#[derive(Default)]
pub struct Collider {
    hands: [Hand; 2],
    /// For each key, the last pair of the first hand that has it, as two halves; 0 for none.
    table: Vec<u32>,
    matches: Vec<(u32, u32)>,
    light: Vec<[usize; 4]>,
}

impl Collider {
    /// Reports the light logical errors that one random deal of the rows shows. Returns the rows
    /// of the lightest one, if it weighs at most `wanted`.
    pub fn search(
        &mut self,
        code: &Code,
        tableau: &Tableau,
        mut wanted: Weight,
        searcher: &mut Searcher,
    ) -> Result<Option<Vec<usize>>, Stop> {
        let run = if code.is_pauli { 3 } else { 1 };
        let mut firsts = Vec::from_iter((0..tableau.rows.len()).step_by(run));
        let dealt = firsts.len().min(2 * MOST_IN_HAND / run);
        let firsts = firsts.partial_shuffle(&mut searcher.rng, dealt).0;
        let with_run = |&first: &usize| first..tableau.rows.len().min(first + run);
        let halves = <[_; 2]>::from(firsts.split_at(dealt / 2));
        let halves = halves.map(|half| Vec::from_iter(half.iter().flat_map(with_run)));
        let pairs = (halves[0].len() + 1).pow(2) / 2;
        let bits = (pairs.max(1).ilog2() as usize + 2).min(tableau.pivots.len() / 2);
        let offset = searcher.rng.random_range(0..=tableau.pivots.len() - bits) & !1;
        for (hand, rows) in self.hands.iter_mut().zip(&halves) {
            hand.deal(tableau, rows, offset, (1 << bits) - 1);
        }
        self.fill_table(bits);
        let stride = tableau.rows.stride();
        searcher.spend(pairs + 2 * dealt * stride)?;
        let mut lightest = None;
        for second in 1..self.hands[1].rows.len() {
            let probe = Probe {
                collider: self,
                second,
                count: tableau.rows.count(),
                most: code.most_columns(searcher.limit().max(wanted)),
            };
            let matches = vector::run(probe, stride);
            searcher.spend(second + matches * (3 + stride / 4) + 64 * self.light.len())?;
            for rows in self.light.drain(..) {
                let rows = Vec::from_iter(rows.into_iter().filter(|&row| row != usize::MAX));
                if let Some(weight) = tableau.report_sum(code, &rows, wanted, searcher) {
                    wanted = weight.saturating_sub(1);
                    lightest = Some(rows);
                }
            }
        }
        Ok(lightest)
    }

    fn fill_table(&mut self, bits: usize) {
        self.table.clear();
        self.table.resize(1 << bits, 0);
        let (table, keys) = (&mut self.table[..], &self.hands[0].keys[..]);
        // Single rows are likelier to be part of a light word, so they are written last.
        for (first, &key) in keys.iter().enumerate().rev() {
            for (second, &other) in keys.iter().enumerate().skip(first + 1) {
                table[(key ^ other) as usize] = (first << 16 | second) as u32;
            }
        }
    }
}

/// Looks up the pairs of the second hand that end with `second`, lists the sums that flip a
/// logical and have at most `most` columns, and returns the number of matches.
struct Probe<'a> {
    collider: &'a mut Collider,
    second: usize,
    count: Count,
    most: u32,
}

impl Kernel for Probe<'_> {
    type Output = usize;

    #[inline(always)]
    fn run(self, arithmetic: impl Arithmetic, stride: usize) -> usize {
        let Collider {
            hands: [left, right],
            table,
            matches,
            light,
        } = self.collider;
        let d = self.second;
        matches.resize(right.keys.len(), (0, 0));
        let (table, matches, key) = (&table[..], &mut matches[..], right.keys[d]);
        let mut found = 0;
        for (c, &other) in right.keys[..d].iter().enumerate() {
            let pair = table[(key ^ other) as usize];
            matches[found] = (pair, c as u32);
            found += usize::from(pair != 0);
        }
        let (lefts, rights) = (&left.words[..], &right.words[..]);
        for &(pair, c) in &matches[..found] {
            let (a, b, c) = (pair as usize >> 16, pair as usize & 0xffff, c as usize);
            let rows = [
                &lefts[a * stride..][..stride],
                &lefts[b * stride..][..stride],
                &rights[c * stride..][..stride],
                &rights[d * stride..][..stride],
            ];
            let free = 2 + u32::from(a != 0) + u32::from(c != 0);
            if arithmetic.size_of_sum(rows, self.count) + free <= self.most
                && left.flips[a] ^ left.flips[b] != right.flips[c] ^ right.flips[d]
            {
                light.push([left.rows[a], left.rows[b], right.rows[c], right.rows[d]]);
            }
        }
        found
    }
}
