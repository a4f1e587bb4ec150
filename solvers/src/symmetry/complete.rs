//! Completes a set of rows with the other light words of its row space.
//!
//! A file often leaves out checks that depend on the others, and its rows then hide symmetries that
//! the row space has. The light words of the row space do not depend on that choice. They are
//! looked for among sums of two rows and among the rows of reduced echelon forms, where a word
//! shows when it holds one pivot. Nothing relies on finding them all.

use std::hash::BuildHasher;

use mindist_model::{Bits, Echelon, SparseMatrix};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The most word operations of one elimination.
const MOST_WORK: usize = 1 << 28;
/// The word operations of all eliminations in random order, and the steps of all sums of two rows.
const RANDOM_WORK: usize = 1 << 22;
/// The eliminations in a row that may find nothing new.
const PATIENCE: usize = 8;
/// The rounds of colour refinement that each guide an elimination.
const ROUNDS: usize = 3;

/// The distinct words found so far.
struct Pool {
    words: Vec<Vec<u32>>,
    known: FxHashSet<Vec<u32>>,
    words_at: Vec<Vec<u32>>,
    heaviest: usize,
    capacity: usize,
    /// The words before this one were added to each of their predecessors.
    summed: usize,
    steps_left: usize,
}

impl Pool {
    fn is_full(&self) -> bool {
        self.words.len() > self.capacity
    }

    fn insert(&mut self, word: Vec<u32>) {
        if (1..=self.heaviest).contains(&word.len()) && self.known.insert(word.clone()) {
            for &column in &word {
                self.words_at[column as usize].push(self.words.len() as u32);
            }
            self.words.push(word);
        }
    }

    /// Adds the light sums of two words that overlap, until there are no more.
    fn close(&mut self) {
        let mut shared = Vec::new();
        while self.summed < self.words.len() && !self.is_full() && self.steps_left > 0 {
            let word = self.words[self.summed].clone();
            shared.resize(self.summed, 0);
            let mut met = Vec::new();
            for &column in &word {
                let others = &self.words_at[column as usize];
                self.steps_left = self.steps_left.saturating_sub(others.len());
                for &other in others.iter().take_while(|&&o| (o as usize) < self.summed) {
                    met.extend((shared[other as usize] == 0).then_some(other as usize));
                    shared[other as usize] += 1;
                }
            }
            for other in met {
                let (both, other) = (std::mem::take(&mut shared[other]), &self.words[other]);
                if word.len() + other.len() - 2 * both <= self.heaviest {
                    let both = [word.as_slice(), other].concat();
                    self.steps_left = self.steps_left.saturating_sub(4 * both.len());
                    self.insert(
                        Bits::from_indices(self.words_at.len(), &both)
                            .ones()
                            .collect(),
                    );
                }
            }
            self.summed += 1;
        }
    }

    /// Adds the light rows of the reduced echelon form whose pivots come early in `order`.
    /// Returns the rank.
    fn eliminate(&mut self, rows: &SparseMatrix, order: &[u32]) -> usize {
        let mut echelon = Echelon::of(&rows.select_columns(order));
        echelon.back_substitute();
        for row in echelon.rows() {
            if row.count_ones() <= self.heaviest {
                let mut word = Vec::from_iter(row.ones().map(|at| order[at as usize]));
                word.sort_unstable();
                self.insert(word);
            }
        }
        self.close();
        echelon.rank()
    }
}

/// One round of colour refinement on the columns.
fn refined(rows: &SparseMatrix, colours: &[u64]) -> Vec<u64> {
    let mixed = |colours: &[u64], members: &[u32]| {
        let mix = |&member: &u32| {
            let hash = FxBuildHasher.hash_one(!colours[member as usize]);
            hash.wrapping_mul(hash >> 17 | 1)
        };
        members.iter().map(mix).fold(0, u64::wrapping_add)
    };
    let of_rows = Vec::from_iter(rows.rows().map(|row| mixed(colours, row)));
    rows.columns().map(|own| mixed(&of_rows, own)).collect()
}

/// The lightest words that were found in the row space, as many weights of them as span it.
/// `None` if they are just the given rows, or the matrix is too large.
pub fn completed(rows: &SparseMatrix) -> Option<SparseMatrix> {
    let (height, width) = (rows.row_count(), rows.column_count());
    let work = (height.min(width) / 4 + 8) * height * (width.div_ceil(64) + 4);
    let work = work + 16 * rows.entry_count();
    let heaviest = rows.rows().map(<[u32]>::len).max()?;
    // Rows this heavy have too many equals, unless the row space is tiny.
    if work > MOST_WORK || (heaviest > 32 && height > 10) {
        return None;
    }
    let mut pool = Pool {
        words: Vec::new(),
        known: FxHashSet::default(),
        words_at: vec![Vec::new(); width],
        heaviest,
        capacity: 4 * (height + width) + 64,
        summed: 0,
        steps_left: RANDOM_WORK + 16 * rows.entry_count(),
    };
    rows.rows().for_each(|row| pool.insert(row.to_vec()));
    let given = pool.words.len();
    pool.close();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut order = Vec::from_iter(0..width as u32);
    // The columns of a missing row look unlike most others, so rare colours are kept from pivots.
    let (mut colours, mut rank) = (vec![0; width], 0);
    for _ in 0..ROUNDS {
        colours = refined(rows, &colours);
        let mut counts = FxHashMap::default();
        (colours.iter()).for_each(|colour| *counts.entry(colour).or_insert(0isize) += 1);
        if rank == 0 || counts.len() > 2 {
            order.shuffle(&mut rng);
            order.sort_by_cached_key(|&column| -counts[&colours[column as usize]]);
            rank = pool.eliminate(rows, &order);
        }
    }
    let mut idle = 0;
    for _ in 0..RANDOM_WORK / work.max(1) {
        let known = pool.words.len();
        if idle >= PATIENCE * if known > given { 4 } else { 1 } || pool.is_full() {
            break;
        }
        order.shuffle(&mut rng);
        pool.eliminate(rows, &order);
        idle = if pool.words.len() > known {
            0
        } else {
            idle + 1
        };
    }
    (pool.words.len() > given).then(|| lightest_spanning(pool.words, width, rank))
}

/// The words up to the least weight at which they reach `rank`.
fn lightest_spanning(mut words: Vec<Vec<u32>>, width: usize, rank: usize) -> SparseMatrix {
    words.sort_by_key(Vec::len);
    let mut span = Echelon::new(width);
    let spans =
        |word: &&Vec<u32>| span.insert(Bits::from_indices(width, word)) && span.rank() == rank;
    let weight = words.iter().find(spans).map_or(usize::MAX, Vec::len);
    SparseMatrix::from_rows(width, words.into_iter().filter(|word| word.len() <= weight))
}
