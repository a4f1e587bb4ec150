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

pub(super) struct Rules {
    keys: Vec<Key>,
    stabilisers: Matrix,
    /// Whether each column is in no best error.
    pub banned: Vec<bool>,
    /// For each column, those that may not join it, each from the seed with that number on.
    conflicts: Vec<Vec<(u32, usize)>>,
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
            banned: vec![false; width],
            conflicts: vec![Vec::new(); width],
        };
        for [a, b] in problem
            .groups()
            .rows()
            .iter()
            .flat_map(|group| pairs(group))
        {
            rules.exclude(a, b, 0);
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
            match set[..] {
                _ if self.key(&set) == self.key(rival) => {}
                [a, b] => self.exclude(a, b, 0),
                _ => set
                    .iter()
                    .for_each(|&column| self.banned[column as usize] = true),
            }
        }
        Ok(())
    }

    /// Forbids a pair in the searches from the seed numbered `since` on.
    pub fn exclude(&mut self, a: u32, b: u32, since: usize) {
        self.conflicts[a as usize].push((b, since));
        self.conflicts[b as usize].push((a, since));
    }

    /// Whether a pair is forbidden by now.
    pub fn excludes(&self, a: u32, b: u32) -> bool {
        self.conflicts[a as usize]
            .iter()
            .any(|&(other, _)| other == b)
    }

    /// Adds to `blocked` the columns that may not join `chosen` because of `column`, one of them.
    pub fn block(&self, seed: usize, chosen: &[u32], column: u32, blocked: &mut Vec<u32>) {
        let conflicts = self.conflicts[column as usize].iter();
        blocked.extend(
            conflicts
                .filter(|&&(_, since)| since <= seed)
                .map(|&(other, _)| other),
        );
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
