//! What no best logical error holds.
//!
//! Give each column a *key*: its weight, then a positive tie-break that is constant on orbits. A
//! *best* error is a logical error with the least sum of keys. Adding a stabiliser to a logical
//! error flips the same checks and logicals, so if that lowers the sum of keys, the error was not
//! a best one. The sum may hold two columns of a group, so this is used only when each group is
//! three columns of which any two can be exchanged for the third, with a lower key.

use std::collections::HashMap;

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
    stabilisers: Matrix,
    /// For each column, the number of the seed from which it is left out.
    closed_since: Vec<usize>,
    /// For each column, what it rules out.
    conflicts: Vec<Vec<Conflict>>,
}

fn pairs(row: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..row.len()).flat_map(move |j| (0..j).map(move |i| [row[i], row[j]]))
}

impl Rules {
    pub fn new(
        problem: &Problem,
        orbits: &[Vec<u32>],
        stabilisers: &[Vec<u32>],
        control: &Control,
    ) -> Result<Self, Rejection> {
        let width = problem.column_count();
        let mut keys = vec![0; width];
        for (number, orbit) in (0..).zip(orbits) {
            // Any positive numbers that lie within a factor of two would do.
            let tie_break = 4099 + number * number * number % 4099;
            for &column in orbit {
                keys[column as usize] =
                    Key::from(problem.weight(column as usize)) << 64 | tie_break;
            }
        }
        for row in stabilisers {
            problem.require_columns(row)?;
            ensure!(
                problem.is_stabiliser(row),
                "a stabiliser flips a check or a logical"
            );
        }
        let mut rules = Self {
            keys,
            stabilisers: Matrix::from_rows(width, [[]; 0])?,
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
            rules.stabilisers = Matrix::from_rows(width, stabilisers)?;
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

    /// Excludes each column, and each pair on a check, that flips just what a set with a lower key
    /// does: the two sets add up to a stabiliser.
    fn exclude_dominated(&mut self, problem: &Problem, control: &Control) -> Result<(), Rejection> {
        let rows = problem.checks().rows();
        if rows.iter().map(|row| row.len().pow(2) / 2).sum::<usize>() > MOST_PAIRS {
            return Ok(());
        }
        let singles = (0..problem.column_count() as u32).map(|column| vec![column]);
        let doubles = rows.iter().flat_map(|row| pairs(row)).map(Vec::from);
        let mut best = HashMap::from([((vec![], vec![]), vec![])]);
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
                self.exclude(&set, 0);
            }
        }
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
        // No best error holds more than half of a stabiliser's keys.
        for &stabiliser in self.stabilisers.column(column as usize) {
            let row = self.stabilisers.row(stabiliser as usize);
            let held = row.iter().filter(|column| chosen.contains(column));
            let (held, total): (Key, Key) = (held.map(|&c| self.key(&[c])).sum(), self.key(row));
            blocked.extend(
                row.iter()
                    .filter(|&&other| 2 * (held + self.key(&[other])) > total),
            );
        }
    }
}
