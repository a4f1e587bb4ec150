//! Looks for the logical errors that fold to one given error.
//!
//! Such an error holds an odd number of members of each class of the folded error, and an even
//! number of every other class. It is grown along its odd checks from a member of one class. Each
//! class whose count is still wrong is *owed*, and will cost at least its weight; that leaves very
//! few columns to choose from.
//!
//! A member of a class that is not owed makes it so, and costs two columns. Most nodes cannot afford
//! that, and read only the *cheap* columns of a check: those of no class, and those of a class that
//! has been owed on the way there.

use mindist_model::{Model, Weight};

use super::folded::{Classes, UNSEEN};
use crate::Context;

/// The nodes between two calls of [`Context::proceed`].
const NODES_PER_POLL: u64 = 2048;

pub(super) struct Lifter<'a> {
    model: &'a Model,
    folded: &'a Model,
    classes: &'a Classes,
    context: &'a dyn Context,
    budget: Weight,
    chosen: Vec<u32>,
    odd: Vec<u32>,
    is_blocked: Vec<bool>,
    is_owed: Vec<bool>,
    /// The cheap columns of each check, and whether they include each class.
    cheap: Vec<Vec<u32>>,
    is_cheap: Vec<bool>,
    /// What any other column costs at least.
    dear: Weight,
    nodes: u64,
}

impl<'a> Lifter<'a> {
    pub fn new(
        model: &'a Model,
        folded: &'a Model,
        classes: &'a Classes,
        context: &'a dyn Context,
        budget: Weight,
    ) -> Self {
        let is_unseen = |column: &u32| classes.of[*column as usize] == UNSEEN;
        let unseen = |row: &[u32]| row.iter().copied().filter(is_unseen).collect();
        let weights = (0..folded.column_count()).map(|class| folded.weight(class));
        Self {
            cheap: model.checks().rows().map(unseen).collect(),
            is_cheap: vec![false; folded.column_count()],
            dear: 2 * weights.min().unwrap_or(0),
            model,
            folded,
            classes,
            context,
            budget,
            chosen: Vec::new(),
            odd: Vec::new(),
            is_blocked: vec![false; model.column_count()],
            is_owed: vec![false; folded.column_count()],
            nodes: 0,
        }
    }

    /// Offers every logical error within the budget that folds to `error` and has no proper subset
    /// that satisfies the checks, unless it does not beat the cutoff. Returns whether it got to the
    /// end.
    pub fn lift(&mut self, error: &[u32]) -> bool {
        for &class in error {
            self.is_owed[class as usize] = true;
            self.set_cheap(class, true);
        }
        let classes = error
            .iter()
            .map(|&class| &self.classes.members[class as usize]);
        let roots = classes
            .min_by_key(|members| members.len())
            .expect("an error has a column");
        let total = self.folded.weight_of(error);
        let is_complete = self.branch(self.children(roots, total));
        for &class in error {
            self.is_owed[class as usize] = false;
            self.set_cheap(class, false);
        }
        is_complete
    }

    /// Lists the members of a class, or takes off the lists as many columns as it put there.
    fn set_cheap(&mut self, class: u32, is_cheap: bool) {
        self.is_cheap[class as usize] = is_cheap;
        for &member in &self.classes.members[class as usize] {
            for &check in self.model.checks().column(member as usize) {
                match is_cheap {
                    true => self.cheap[check as usize].push(member),
                    false => drop(self.cheap[check as usize].pop()),
                }
            }
        }
    }

    /// What is chosen and owed with `column`, from `total` without it; `None` if it may not join.
    #[inline]
    fn total_with(&self, column: u32, total: Weight) -> Option<Weight> {
        let total = total + self.model.weight(column as usize);
        let total = match self.classes.of[column as usize] {
            UNSEEN => total,
            class if self.is_owed[class as usize] => total - self.folded.weight(class as usize),
            class => total + self.folded.weight(class as usize),
        };
        (total <= self.budget && !self.is_blocked[column as usize]).then_some(total)
    }

    fn toggle(&mut self, column: u32) {
        if let Some(is_owed) = self
            .is_owed
            .get_mut(self.classes.of[column as usize] as usize)
        {
            *is_owed = !*is_owed;
        }
        for &check in self.model.checks().column(column as usize) {
            match self.odd.iter().position(|&odd| odd == check) {
                Some(place) => drop(self.odd.swap_remove(place)),
                None => self.odd.push(check),
            }
        }
    }

    /// Those of `columns` that may join, each with the total that it makes.
    fn children(&self, columns: &[u32], total: Weight) -> Vec<(u32, Weight)> {
        let child = |&column: &u32| Some((column, self.total_with(column, total)?));
        columns.iter().filter_map(child).collect()
    }

    /// Tries each of `children` as the first of them in the error.
    fn branch(&mut self, children: Vec<(u32, Weight)>) -> bool {
        let is_complete = children.iter().all(|&(column, total)| {
            let class = self.classes.of[column as usize];
            let is_new = class != UNSEEN && !self.is_cheap[class as usize];
            if is_new {
                self.set_cheap(class, true);
            }
            self.is_blocked[column as usize] = true;
            self.chosen.push(column);
            self.toggle(column);
            let is_complete = self.extend(total);
            self.toggle(column);
            self.chosen.pop();
            if is_new {
                self.set_cheap(class, false);
            }
            is_complete
        });
        for (column, _) in children {
            self.is_blocked[column as usize] = false;
        }
        is_complete
    }

    fn extend(&mut self, total: Weight) -> bool {
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_PER_POLL) && !self.context.proceed() {
            return false;
        }
        let model = self.model;
        let mut tightest = None;
        for &check in self.odd.iter().rev() {
            let cheap = self.cheap[check as usize].iter();
            let choices = cheap.filter_map(|&c| self.total_with(c, total)).count();
            if tightest.is_none_or(|(fewest, _)| choices < fewest) {
                tightest = Some((choices, check as usize));
            }
            if choices == 0 {
                break;
            }
        }
        if let Some((_, check)) = tightest {
            let columns = match total + self.dear <= self.budget {
                true => model.checks().row(check),
                false => &self.cheap[check],
            };
            return self.branch(self.children(columns, total));
        }
        if model.weight_of(&self.chosen) < self.context.cutoff()
            && !model.is_stabiliser(&self.chosen)
        {
            self.context.offer(&self.chosen);
        }
        true
    }
}
