//! A model as constraints on binary variables, before they become rows or clauses.

use mindist_model::{Model, Symmetry, Weight};
use serde::{Deserialize, Serialize};

use crate::{Formulation, blocks, limit, strong};

/// A literal as DIMACS writes it: `v + 1` says that variable `v` is true, and `-(v + 1)` false.
pub type Literal = i32;

/// The literal that says that `variable` is true.
pub fn literal(variable: u32) -> Literal {
    variable as Literal + 1
}

/// The variable of a literal.
pub(crate) fn variable_of(literal: Literal) -> u32 {
    literal.unsigned_abs() - 1
}

/// The coefficients of the true variables sum to at most `most`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Limit {
    pub terms: Vec<(u32, Weight)>,
    pub most: Weight,
}

/// A logical row: `flag` is the parity of `variables`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Logical {
    pub flag: u32,
    pub variables: Vec<u32>,
}

/// Constraints whose lightest solution weighs as much as the model's lightest logical error.
///
/// Variable `c` is column `c` of the model. The variables after the columns cost nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Program {
    pub(crate) formulation: Formulation,
    pub(crate) weights: Vec<Weight>,
    pub(crate) variable_count: u32,
    /// Sets of variables with even parity, one for each check that is not empty.
    pub(crate) checks: Vec<Vec<u32>>,
    /// Sets of variables with even parity that tie the bits of a qubit to its columns.
    pub(crate) links: Vec<Vec<u32>>,
    /// Never empty. One of the flags is true.
    pub(crate) logicals: Vec<Logical>,
    /// At most one column of each is true.
    pub(crate) groups: Vec<Vec<u32>>,
    pub(crate) clauses: Vec<Vec<Literal>>,
    /// Limits that only prune, so that an encoding may leave any of them out.
    pub(crate) limits: Vec<Limit>,
    /// Every column, in the order in which to count them.
    pub(crate) order: Vec<u32>,
    /// Columns of which every solution holds one; empty if the formulation names none.
    pub(crate) roots: Vec<u32>,
    /// The weight of every solution is a multiple of this.
    pub(crate) step: Weight,
}

impl Program {
    /// States `model` in `formulation`. `symmetry` must have been checked against this model.
    pub fn new(model: &Model, symmetry: &Symmetry, formulation: &Formulation) -> Self {
        let width = model.column_count();
        let mut program = Self {
            formulation: formulation.clone(),
            weights: (0..width).map(|column| model.weight(column)).collect(),
            variable_count: width as u32,
            checks: Vec::new(),
            links: Vec::new(),
            logicals: Vec::new(),
            groups: Vec::new(),
            clauses: Vec::new(),
            limits: Vec::new(),
            order: (0..width as u32).collect(),
            roots: Vec::new(),
            step: 1,
        };
        let restate = blocks::add_bits(&mut program, model);
        let is_filled = |row: &&[u32]| !row.is_empty();
        let checks = model.checks().rows().filter(is_filled);
        program.checks = checks.map(&restate).collect();
        let mut logicals: Vec<&[u32]> = model.logicals().rows().filter(is_filled).collect();
        if logicals.is_empty() {
            // An empty row makes the program infeasible without an empty clause.
            logicals.push(&[]);
        }
        for row in logicals {
            let (flag, variables) = (program.new_variable(), restate(row));
            program.logicals.push(Logical { flag, variables });
        }
        if !formulation.is_paper() || !program.links.is_empty() || model.groups_matter() {
            let groups = model.groups().rows().filter(|group| group.len() > 1);
            program.groups = groups.map(<[u32]>::to_vec).collect();
        }
        if !formulation.is_paper() {
            strong::add_rules(&mut program, model, symmetry);
        }
        program
    }

    pub(crate) fn new_variable(&mut self) -> u32 {
        self.variable_count += 1;
        self.variable_count - 1
    }

    /// The position of each variable in the order of counting; the columns come first.
    pub(crate) fn ranks(&self) -> Vec<u32> {
        let mut ranks = Vec::from_iter(0..self.variable_count);
        for (position, &column) in (0..).zip(&self.order) {
            ranks[column as usize] = position;
        }
        ranks
    }

    /// The groups, the clauses and the small limits, all as clauses on the program's variables.
    pub(crate) fn plain_clauses(&self) -> impl Iterator<Item = Vec<Literal>> + '_ {
        let exclusions = self.groups.iter().flat_map(|group| {
            let pairs = (0..group.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
            pairs.map(|pair| pair.map(|index| -literal(group[index])).to_vec())
        });
        let limits = self.limits.iter().flat_map(limit::clauses);
        exclusions.chain(self.clauses.iter().cloned()).chain(limits)
    }

    /// The formulation that this program follows.
    pub fn formulation(&self) -> &Formulation {
        &self.formulation
    }

    /// The weight of each column.
    pub fn weights(&self) -> &[Weight] {
        &self.weights
    }

    /// The objective: each column that weighs anything, as a literal with its weight. A MaxSAT
    /// instance has the negation of each as a soft clause.
    pub fn costs(&self) -> impl Iterator<Item = (Literal, Weight)> + '_ {
        let cost = |&column: &u32| (literal(column), self.weights[column as usize]);
        let costs = self.order.iter().map(cost);
        costs.filter(|&(_, weight)| weight > 0)
    }

    /// The least weight from `bound` up that a solution can have.
    pub fn round_up(&self, bound: Weight) -> Weight {
        (bound.checked_next_multiple_of(self.step)).unwrap_or(Weight::MAX)
    }

    /// The greatest weight up to `bound` that a solution can have.
    pub fn round_down(&self, bound: Weight) -> Weight {
        let bound = bound.min(self.weights.iter().sum());
        bound - bound % self.step
    }
}

/// The logical error that a solution stands for, given the columns whose variables are true.
///
/// The textbook model leaves out groups that cannot change the least weight, so its solutions may
/// hold X and Z on one qubit; that becomes Y, which is no heavier. Columns that the model lacks are
/// dropped. The result is not checked.
pub fn solution_columns(model: &Model, true_variables: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut held = vec![false; model.column_count()];
    for variable in true_variables {
        if let Some(slot) = held.get_mut(variable as usize) {
            *slot = true;
        }
    }
    for group in model.groups().rows().filter(|group| group.len() == 3) {
        let count = group.iter().filter(|&&c| held[c as usize]).count();
        if count > 1 && model.is_stabiliser(group) {
            group.iter().for_each(|&c| held[c as usize] ^= true);
        }
    }
    (0..held.len() as u32)
        .filter(|&column| held[column as usize])
        .collect()
}
