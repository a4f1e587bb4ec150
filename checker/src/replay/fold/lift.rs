//! Establishes that no lightest logical error below the bound folds to a given one.
//!
//! Of the lightest errors take one with the fewest columns; no proper subset of it satisfies the
//! checks. It holds a member of the first class of its folded error, and then, as long as the
//! columns chosen so far leave a check odd, another column of that check. A class is *owed* while
//! the number of its chosen members has the wrong parity, so the error holds one more of them.

use crate::{Control, Problem, Rejection, Weight};

/// The most columns of a set. Deeper recursion is refused, not attempted.
const DEEPEST: usize = 10_000;

pub(super) struct Lift<'a> {
    problem: &'a Problem,
    folded: &'a Problem,
    /// The class of each column that has one.
    class_of: &'a [Option<u32>],
    members: Vec<Vec<u32>>,
    bound: Weight,
    chosen: Vec<u32>,
    /// The chosen columns, and those that an earlier branch has dealt with.
    is_blocked: Vec<bool>,
    is_owed: Vec<bool>,
}

impl<'a> Lift<'a> {
    pub fn new(
        problem: &'a Problem,
        folded: &'a Problem,
        class_of: &'a [Option<u32>],
        bound: Weight,
    ) -> Self {
        let mut members = vec![Vec::new(); folded.column_count()];
        for (column, class) in (0..).zip(class_of) {
            class.inspect(|&class| members[class as usize].push(column));
        }
        Self {
            problem,
            folded,
            class_of,
            members,
            bound,
            chosen: Vec::new(),
            is_blocked: vec![false; problem.column_count()],
            is_owed: vec![false; folded.column_count()],
        }
    }

    /// Fails if some error below the bound folds to `error`. After a failure it must not be used.
    pub fn refute(&mut self, error: &[u32], control: &Control) -> Result<(), Rejection> {
        self.is_owed.fill(false);
        error
            .iter()
            .for_each(|&class| self.is_owed[class as usize] = true);
        let roots = self.members[error[0] as usize].clone();
        self.branch(&roots, self.folded.weight_of(error), control)
    }

    /// The weight of the chosen columns and the owed classes once `column` joins them, from `total`
    /// before; `None` if that is too much, or the column is blocked.
    fn total_with(&self, column: u32, total: Weight) -> Option<Weight> {
        let total = total + self.problem.weight(column as usize);
        let total = match self.class_of[column as usize].map(|class| class as usize) {
            None => total,
            Some(class) if self.is_owed[class] => total - self.folded.weight(class),
            Some(class) => total + self.folded.weight(class),
        };
        (total < self.bound && !self.is_blocked[column as usize]).then_some(total)
    }

    fn toggle_class(&mut self, column: u32) {
        if let Some(class) = self.class_of[column as usize] {
            self.is_owed[class as usize] ^= true;
        }
    }

    /// Refutes the errors that hold the chosen columns, no blocked one, and one of `columns`.
    fn branch(
        &mut self,
        columns: &[u32],
        total: Weight,
        control: &Control,
    ) -> Result<(), Rejection> {
        control.proceed()?;
        ensure!(self.chosen.len() < DEEPEST, "a lifted set is too large");
        let (problem, checks) = (self.problem, self.problem.checks());
        let children = Vec::from_iter(
            columns
                .iter()
                .filter_map(|&c| Some((c, self.total_with(c, total)?))),
        );
        for &(column, total) in &children {
            self.is_blocked[column as usize] = true;
            self.chosen.push(column);
            self.toggle_class(column);
            let odd = checks.sum_of_columns(&self.chosen).into_iter();
            let choices = |row: &&[u32]| {
                row.iter()
                    .filter_map(|&c| self.total_with(c, total))
                    .count()
            };
            match odd
                .map(|check| checks.row(check as usize))
                .min_by_key(choices)
            {
                Some(row) => self.branch(row, total, control)?,
                None => ensure!(
                    problem.is_stabiliser(&self.chosen),
                    "a logical error is lighter than {}",
                    self.bound
                ),
            }
            self.toggle_class(column);
            self.chosen.pop();
        }
        for (column, _) in children {
            self.is_blocked[column as usize] = false;
        }
        Ok(())
    }
}
