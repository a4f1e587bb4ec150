//! The part of the matrix that the bound of a seed needs to read.
//!
//! The search from a seed leaves out the banned columns and the closed orbits. What is left may be
//! much smaller, or fall apart: a lifted product code without one of its two blocks is several
//! copies of a classical code. The seed's *scope* holds every column that is left and is connected
//! with its root, and their checks. No other check can become odd, and no other column is free in
//! one of these, so the bound loses nothing by reading only the scope.

use std::collections::VecDeque;

use mindist_model::{SparseMatrix, pacing};

use super::components::Components;
use super::seeds::Seeding;

/// A root gets a new scope if that has at most so many fifths of the entries of the last.
const FIFTHS: usize = 4;
/// A row that shares a column with one of so many before it waits for that row's result.
const IN_FLIGHT: usize = 3;
/// The most rows to try for each place in a sweep.
const LOOKAHEAD: usize = 32;

/// Some columns with all their checks, in the order of a sweep. Any order gives true bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Scope {
    pub columns: Vec<u32>,
    pub checks: Vec<u32>,
    /// The scope's columns in each check, row by row.
    pub entries: Vec<u32>,
    pub runs: Vec<Run>,
    /// Where each row starts among the entries, and where the last ends.
    starts: Vec<usize>,
}

/// Rows that follow one another and have one length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Run {
    pub rows: usize,
    pub length: usize,
}

impl Scope {
    /// The whole matrix, in its own order.
    pub fn whole(matrix: &SparseMatrix) -> Self {
        let columns = Vec::from_iter(0..matrix.column_count() as u32);
        Self::of_rows(columns, (0..).zip(matrix.rows()))
    }

    /// The columns of the check at this place.
    #[inline(always)]
    pub fn row(&self, place: usize) -> &[u32] {
        &self.entries[self.starts[place]..self.starts[place + 1]]
    }

    fn of_rows<'r>(columns: Vec<u32>, rows: impl Iterator<Item = (u32, &'r [u32])>) -> Self {
        let (mut checks, mut entries, mut runs) = (Vec::new(), Vec::new(), Vec::<Run>::new());
        let mut starts = vec![0];
        for (check, row) in rows.filter(|(_, row)| !row.is_empty()) {
            checks.push(check);
            entries.extend(row);
            starts.push(entries.len());
            match runs.last_mut() {
                Some(run) if run.length == row.len() => run.rows += 1,
                _ => runs.push(Run {
                    rows: 1,
                    length: row.len(),
                }),
            }
        }
        Self {
            columns,
            checks,
            entries,
            runs,
            starts,
        }
    }
}

/// The scopes of all seeds.
pub(super) struct Scopes {
    scopes: Vec<Scope>,
    of_seed: Vec<usize>,
}

impl Scopes {
    pub fn new(checks: &SparseMatrix, banned: &[u32], seeding: &Seeding) -> Self {
        let mut builder = Builder::new(checks, banned, &seeding.closed);
        let of_roots = seeding.seeds.chunk_by(|a, b| a.columns[0] == b.columns[0]);
        let roots = Vec::from_iter(of_roots.clone().map(|s| (s[0].columns[0], s[0].closed)));
        let sizes = builder.component_sizes(&roots, &seeding.closed);
        let (mut scopes, mut of_seed) = (Vec::<Scope>::new(), Vec::new());
        for ((seeds, (root, closed)), size) in of_roots.zip(roots).zip(sizes) {
            let is_tight = |&scope: &usize| 5 * size > FIFTHS * scopes[scope].entries.len();
            let known = builder.scope_of[root as usize].filter(is_tight);
            let scope = known.unwrap_or_else(|| {
                scopes.push(builder.scope(scopes.len(), root, closed));
                scopes.len() - 1
            });
            of_seed.extend(seeds.iter().map(|_| scope));
        }
        Self { scopes, of_seed }
    }

    /// A number that seeds have in common just if they have one scope.
    pub fn number(&self, seed: u32) -> usize {
        self.of_seed[seed as usize]
    }

    pub fn of(&self, seed: u32) -> &Scope {
        &self.scopes[self.number(seed)]
    }
}

struct Builder<'a> {
    matrix: &'a SparseMatrix,
    /// A column is open while fewer than so many are closed.
    open_below: Vec<usize>,
    /// The latest scope of each column, and of each check.
    scope_of: Vec<Option<usize>>,
    scope_of_check: Vec<Option<usize>>,
    /// For each column, the first place at which a row has it without waiting.
    ready: Vec<usize>,
}

impl<'a> Builder<'a> {
    fn new(matrix: &'a SparseMatrix, banned: &[u32], closed: &[u32]) -> Self {
        let mut open_below = vec![usize::MAX; matrix.column_count()];
        (banned.iter()).for_each(|&column| open_below[column as usize] = 0);
        for (place, &column) in closed.iter().enumerate() {
            open_below[column as usize] = place + 1;
        }
        Self {
            matrix,
            open_below,
            scope_of: vec![None; matrix.column_count()],
            scope_of_check: vec![None; matrix.row_count()],
            ready: vec![0; matrix.column_count()],
        }
    }

    /// The entries of the open columns that are connected with each root. It opens the columns
    /// again from the last to the first, and joins their checks.
    fn component_sizes(&self, roots: &[(u32, usize)], closed: &[u32]) -> Vec<usize> {
        let matrix = self.matrix;
        pacing::spend(10 * matrix.entry_count());
        let mut components = Components::new(matrix.row_count());
        let never_closed = (0..matrix.column_count()).filter(|&c| self.open_below[c] == usize::MAX);
        never_closed.for_each(|column| components.join(matrix.column(column)));
        let mut end = closed.len();
        let mut sizes = Vec::from_iter(roots.iter().rev().map(|&(root, start)| {
            for &column in &closed[start..std::mem::replace(&mut end, start)] {
                components.join(matrix.column(column as usize));
            }
            let check = matrix.column(root as usize).first();
            check.map_or(0, |&check| components.entries_around(check))
        }));
        sizes.reverse();
        sizes
    }

    /// The scope of `root` once so many columns are `closed`.
    fn scope(&mut self, number: usize, root: u32, closed: usize) -> Scope {
        let (matrix, mark) = (self.matrix, Some(number));
        let is_open = |column: &u32| closed < self.open_below[*column as usize];
        let mut columns = Vec::from_iter(Some(root).filter(is_open));
        self.scope_of[root as usize] = mark;
        let (mut rows, mut reached) = (Vec::new(), 0);
        while let Some(&column) = columns.get(reached) {
            reached += 1;
            for &check in matrix.column(column as usize) {
                if self.scope_of_check[check as usize].replace(number) != mark {
                    let row = matrix.row(check as usize);
                    pacing::spend(100 + 10 * row.len());
                    let row = Vec::from_iter(row.iter().copied().filter(is_open));
                    let is_new = |c: &&u32| self.scope_of[**c as usize].replace(number) != mark;
                    columns.extend(row.iter().filter(is_new));
                    rows.push((check, row));
                }
            }
        }
        columns.sort_unstable();
        columns.iter().for_each(|&c| self.ready[c as usize] = 0);
        let rows = self.in_sweep_order(rows);
        Scope::of_rows(columns, rows.iter().map(|(check, row)| (*check, &row[..])))
    }

    /// The rows by length, so that one loop takes many, and then so that few rows wait.
    fn in_sweep_order(&mut self, mut rows: Vec<(u32, Vec<u32>)>) -> Vec<(u32, Vec<u32>)> {
        rows.sort_unstable_by_key(|(check, row)| (row.len(), *check));
        let mut pending = VecDeque::from(rows);
        let mut order = Vec::with_capacity(pending.len());
        while let Some(length) = pending.front().map(|(_, row)| row.len()) {
            let rows = pending.iter().map(|(_, row)| row).take(LOOKAHEAD);
            let is_ready =
                |row: &Vec<u32>| row.iter().all(|&c| self.ready[c as usize] <= order.len());
            let at = rows
                .take_while(|row| row.len() == length)
                .position(is_ready);
            order.extend(pending.remove(at.unwrap_or(0)));
            for &column in &order[order.len() - 1].1 {
                self.ready[column as usize] = order.len() + IN_FLIGHT;
            }
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::cluster::plan::Plan;
    use crate::cluster::rules::Rules;
    use crate::cluster::tests::models;

    /// The open columns that are connected with `root`, by the definition.
    fn component(checks: &SparseMatrix, root: u32, shut: &[u32]) -> BTreeSet<u32> {
        let mut columns = BTreeSet::from([root]);
        for _ in 0..checks.row_count() {
            for row in checks.rows() {
                if row.iter().any(|column| columns.contains(column)) {
                    columns.extend(row.iter().filter(|column| !shut.contains(column)));
                }
            }
        }
        columns
    }

    #[test]
    fn a_scope_holds_all_that_its_seed_can_reach_and_little_more() {
        let mut narrow = 0;
        for model in models(11, 40) {
            let plan = Plan::new(&model, &crate::symmetry::find(&model), Rules::ALL);
            let (checks, seeding) = (&plan.checks, &plan.seeding);
            for (number, seed) in (0..).zip(&seeding.seeds) {
                let shut = [&plan.banned, &seeding.closed[..seed.closed]].concat();
                if shut.contains(&seed.columns[0]) {
                    continue;
                }
                let (scope, mut entries) = (plan.scopes.of(number), 0);
                for column in component(checks, seed.columns[0], &shut) {
                    assert!(scope.columns.contains(&column));
                    for check in checks.column(column as usize) {
                        let place = scope.checks.iter().position(|own| own == check);
                        assert!(scope.row(place.unwrap()).contains(&column));
                        entries += 1;
                    }
                }
                assert!(FIFTHS * scope.entries.len() <= 5 * entries);
                narrow += usize::from(2 * scope.entries.len() < checks.entry_count());
            }
        }
        assert!(narrow > 100, "{narrow}");
    }
}
