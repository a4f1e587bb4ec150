//! What no best logical error holds.
//!
//! Give each column a *key*: its weight, then a positive tie-break that is constant on orbits. A
//! *best* error is a logical error with the least sum of keys. Adding a stabiliser to a logical
//! error flips the same checks and logicals, so if that lowers the sum of keys, the error was not
//! a best one. The sum may hold two columns of a group, so this is used only when each group is
//! three columns of which any two can be exchanged for the third, with a lower key.

use std::collections::{BTreeSet, HashMap};

use super::copies::Map;
use crate::{Control, Matrix, Problem, Rejection};

/// The weight above bit 64, and the tie-break below.
type Key = u128;

/// The most pairs of columns to compare. Comparing none only makes the search longer.
const MOST_PAIRS: usize = 3_000_000;

/// From the seed numbered `since` on, `column` may not join a set that holds `beside` as well.
#[derive(Clone)]
struct Conflict {
    column: u32,
    beside: u32,
    since: usize,
}

pub(super) struct Rules {
    keys: Vec<Key>,
    /// For each stabiliser its key, and what each column takes off the key of a set plus it.
    stabilisers: Vec<(Key, Vec<(u32, Key)>)>,
    /// For each column, the stabilisers that name it.
    stabilisers_of: Vec<Vec<usize>>,
    /// For each column, the number of the seed from which it is left out.
    closed_since: Vec<usize>,
    /// For each column, what it rules out.
    conflicts: Vec<Vec<Conflict>>,
}

fn pairs(row: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..row.len()).flat_map(move |j| (0..j).map(move |i| [row[i], row[j]]))
}

/// Each column's key. No column of a copy has a lower one than its image, which is in no copy.
pub(super) fn keys(
    problem: &Problem,
    orbits: &[Vec<u32>],
    roots: &[(u32, usize)],
    copies: &[Map],
) -> Vec<Key> {
    let mut keys = vec![0; problem.column_count()];
    let ranks: HashMap<u32, Key> = roots.iter().rev().map(|root| root.0).zip(1..).collect();
    for (number, orbit) in (0..).zip(orbits) {
        // Any positive numbers that lie within a factor of two would do. An early root has the
        // largest tree, which is smaller if its orbit is dear.
        let rank = orbit.iter().find_map(|column| ranks.get(column));
        let earliness = rank.map_or(0, |rank| (rank << 16) / roots.len() as Key);
        let tie_break = (1 << 17) + earliness + number * number * number % 4099;
        for &column in orbit {
            keys[column as usize] = Key::from(problem.weight(column as usize)) << 64 | tie_break;
        }
    }
    let mut least = keys.clone();
    for &[column, image] in copies.iter().flatten() {
        least[column as usize] = least[column as usize].max(keys[image as usize]);
    }
    for orbit in orbits {
        let key = orbit.iter().map(|&c| least[c as usize]).max().unwrap_or(0);
        orbit.iter().for_each(|&column| keys[column as usize] = key);
    }
    keys
}

impl Rules {
    pub fn new(
        problem: &Problem,
        keys: Vec<Key>,
        stabilisers: &[Vec<u32>],
        control: &Control,
    ) -> Result<Self, Rejection> {
        let width = problem.column_count();
        for row in stabilisers {
            problem.require_columns(row)?;
            ensure!(
                problem.is_stabiliser(row),
                "a stabiliser flips a check or a logical"
            );
        }
        let mut rules = Self {
            keys,
            stabilisers: Vec::new(),
            stabilisers_of: vec![Vec::new(); width],
            closed_since: vec![usize::MAX; width],
            conflicts: vec![Vec::new(); width],
        };
        for pair in problem
            .groups()
            .rows()
            .iter()
            .flat_map(|group| pairs(group))
        {
            rules.exclude(&pair, 0);
        }
        let is_harmless = |group: &Vec<u32>| {
            let is_below_half = |&column: &u32| 2 * rules.key(&[column]) < rules.key(group);
            group.len() < 2
                || group.len() == 3
                    && problem.is_stabiliser(group)
                    && group.iter().all(is_below_half)
        };
        if problem.groups().rows().iter().all(is_harmless) {
            for row in Matrix::from_rows(width, stabilisers)?.rows() {
                rules.add_stabiliser(row, problem.groups());
            }
            rules.exclude_dominated(problem, control)?;
        }
        Ok(rules)
    }

    fn key(&self, columns: &[u32]) -> Key {
        columns
            .iter()
            .map(|&column| self.keys[column as usize])
            .sum()
    }

    /// A set plus the stabiliser has the keys of both, less a saving for each column of the set.
    /// One that the stabiliser holds too saves its key twice. One whose group has a single column in
    /// the stabiliser is exchanged, together with that, for the third.
    fn add_stabiliser(&mut self, row: &[u32], groups: &Matrix) {
        let mut savings = Vec::from_iter(row.iter().map(|&c| (c, 2 * self.key(&[c]))));
        for &group in row.iter().flat_map(|&c| groups.column(c as usize)) {
            let group = groups.row(group as usize);
            let outside = Vec::from_iter(group.iter().filter(|column| !row.contains(column)));
            if let [&a, &b] = outside[..] {
                let saving = |third: u32| self.key(group) - 2 * self.key(&[third]);
                savings.extend([(a, saving(b)), (b, saving(a))]);
            }
        }
        for &(column, _) in &savings {
            self.stabilisers_of[column as usize].push(self.stabilisers.len());
        }
        self.stabilisers.push((self.key(row), savings));
    }

    /// Excludes each column, and each pair on a check, that flips just what a set with a lower key
    /// does: the two sets add up to a stabiliser. Its other pairs are compared with the rest of it.
    fn exclude_dominated(&mut self, problem: &Problem, control: &Control) -> Result<(), Rejection> {
        let rows = problem.checks().rows();
        if rows.iter().map(|row| row.len().pow(2) / 2).sum::<usize>() > MOST_PAIRS {
            return Ok(());
        }
        let singles = (0..problem.column_count() as u32).map(|column| vec![column]);
        let doubles = rows.iter().flat_map(|row| pairs(row)).map(Vec::from);
        let mut best = HashMap::from([((vec![], vec![]), vec![])]);
        let mut dominated = BTreeSet::new();
        for mut set in singles.chain(doubles) {
            control.proceed()?;
            let flipped = (
                problem.checks().sum_of_columns(&set),
                problem.logicals().sum_of_columns(&set),
            );
            let rival = best.entry(flipped).or_insert_with(|| set.clone());
            if self.key(&set) < self.key(rival) {
                std::mem::swap(&mut set, rival);
            }
            if self.key(&set) > self.key(rival) {
                dominated.insert(set.clone());
            }
            let mut stabiliser = [&set[..], rival].concat();
            stabiliser.sort_unstable();
            if stabiliser.is_sorted_by(|a, b| a < b) {
                let is_dominated = |pair: &[u32; 2]| 2 * self.key(pair) > self.key(&stabiliser);
                dominated.extend(pairs(&stabiliser).filter(is_dominated).map(Vec::from));
            }
        }
        dominated.iter().for_each(|set| self.exclude(set, 0));
        Ok(())
    }

    /// Forbids a set of up to three columns in the searches from the seed numbered `since` on.
    pub fn exclude(&mut self, set: &[u32], since: usize) {
        if let &[column] = set {
            self.closed_since[column as usize] = self.closed_since[column as usize].min(since);
        }
        for &chosen in set {
            for &column in set.iter().filter(|&&column| column != chosen) {
                let third = set
                    .iter()
                    .find(|&&other| other != chosen && other != column);
                let beside = *third.unwrap_or(&chosen);
                self.conflicts[chosen as usize].push(Conflict {
                    column,
                    beside,
                    since,
                });
            }
        }
    }

    /// Whether the search from a seed leaves a column out.
    pub fn is_closed(&self, seed: usize, column: u32) -> bool {
        self.closed_since[column as usize] <= seed
    }

    /// The columns that would complete a forbidden set with `column`, which is one of `chosen`.
    fn completions(&self, seed: usize, chosen: &[u32], column: u32) -> impl Iterator<Item = u32> {
        let applies =
            move |conflict: &&Conflict| conflict.since <= seed && chosen.contains(&conflict.beside);
        self.conflicts[column as usize]
            .iter()
            .filter(applies)
            .map(|conflict| conflict.column)
    }

    /// Whether `column` may be added to `chosen`, as far as the forbidden sets go.
    pub fn may_join(&self, seed: usize, chosen: &[u32], column: u32) -> bool {
        let forbids = |&held: &u32| {
            held == column || self.completions(seed, chosen, held).any(|c| c == column)
        };
        !self.is_closed(seed, column) && !chosen.iter().any(forbids)
    }

    /// Adds to `blocked` the columns that may not join `chosen` because of `column`, one of them.
    pub fn block(&self, seed: usize, chosen: &[u32], column: u32, blocked: &mut Vec<u32>) {
        blocked.extend(self.completions(seed, chosen, column));
        // No best error saves more than the stabiliser's key.
        for &stabiliser in &self.stabilisers_of[column as usize] {
            let (key, savings) = &self.stabilisers[stabiliser];
            let held = savings.iter().filter(|(column, _)| chosen.contains(column));
            let saved: Key = held.map(|(_, saving)| saving).sum();
            let too_much = savings.iter().filter(|(_, saving)| saved + saving > *key);
            blocked.extend(too_much.map(|(other, _)| other));
        }
    }
}
