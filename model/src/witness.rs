//! A checked logical error: the only ground for an upper bound.

use crate::{Model, Weight};

/// Why a set of columns is no logical error.
#[derive(Debug, thiserror::Error, PartialEq, Eq)]
pub enum NotAWitness {
    /// The model has no such column.
    #[error("column {0} does not exist")]
    UnknownColumn(u32),
    /// A column is listed twice.
    #[error("column {0} is listed twice")]
    RepeatedColumn(u32),
    /// The columns are detected.
    #[error("it violates check {0}")]
    ViolatedCheck(u32),
    /// The columns are trivial.
    #[error("it flips no logical")]
    FlipsNoLogical,
    /// Two columns exclude each other.
    #[error("it holds two columns of exclusive group {0}")]
    TwoOfOneGroup(u32),
}

/// A set of columns that was checked to be a logical error of some model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    columns: Vec<u32>,
    weight: Weight,
}

fn first_repeat(sorted: &[u32]) -> Option<u32> {
    sorted.windows(2).find(|w| w[0] == w[1]).map(|w| w[0])
}

impl Witness {
    /// Checks `columns`, given in any order, against `model`.
    pub fn check(model: &Model, columns: &[u32]) -> Result<Self, NotAWitness> {
        let mut columns = columns.to_vec();
        columns.sort_unstable();
        if let Some(&last) = columns.last()
            && last as usize >= model.column_count()
        {
            return Err(NotAWitness::UnknownColumn(last));
        }
        if let Some(column) = first_repeat(&columns) {
            return Err(NotAWitness::RepeatedColumn(column));
        }
        if let Some(&check) = model.checks().sum_of_columns(&columns).first() {
            return Err(NotAWitness::ViolatedCheck(check));
        }
        if model.logicals().sum_of_columns(&columns).is_empty() {
            return Err(NotAWitness::FlipsNoLogical);
        }
        let groups_of = |&column: &u32| model.groups().column(column as usize);
        let mut groups: Vec<u32> = columns.iter().flat_map(groups_of).copied().collect();
        groups.sort_unstable();
        if let Some(group) = first_repeat(&groups) {
            return Err(NotAWitness::TwoOfOneGroup(group));
        }
        let weight = model.weight_of(&columns);
        Ok(Self { columns, weight })
    }

    /// The columns, ascending.
    pub fn columns(&self) -> &[u32] {
        &self.columns
    }

    /// Their total weight.
    pub fn weight(&self) -> Weight {
        self.weight
    }
}
