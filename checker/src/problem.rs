//! The question that a certificate answers.

use std::collections::HashSet;
use std::sync::OnceLock;

use crate::{Control, Matrix, Rejection, Span};

/// The cost of a set of columns. As a bound, [`Weight::MAX`] says that there is no logical error.
pub type Weight = u64;

/// A *logical error* is a set of columns that satisfies every check, flips at least one logical,
/// and holds at most one column of each group.
///
/// The logical rows matter only through the space that they span with the checks, so a replay must
/// not depend on their number or order.
#[derive(Clone, Debug)]
pub struct Problem {
    checks: Matrix,
    logicals: Matrix,
    weights: Vec<u32>,
    groups: Matrix,
    check_span: OnceLock<Span>,
    full_span: OnceLock<Span>,
}

fn cached(
    cell: &OnceLock<Span>,
    build: impl FnOnce() -> Result<Span, Rejection>,
) -> Result<&Span, Rejection> {
    match cell.get() {
        Some(span) => Ok(span),
        None => build().map(|span| cell.get_or_init(|| span)),
    }
}

impl Problem {
    /// A problem without groups in which every column weighs 1.
    pub fn new(checks: Matrix, logicals: Matrix) -> Result<Self, Rejection> {
        let width = checks.column_count();
        ensure!(
            logicals.column_count() == width,
            "the checks and the logicals differ in width"
        );
        Ok(Self {
            checks,
            logicals,
            weights: vec![1; width],
            groups: Matrix::from_rows(width, [[]; 0])?,
            check_span: OnceLock::new(),
            full_span: OnceLock::new(),
        })
    }

    /// Gives each column a weight, which may be zero.
    pub fn with_weights(self, weights: Vec<u32>) -> Result<Self, Rejection> {
        ensure!(
            weights.len() == self.column_count(),
            "there is not one weight for each column"
        );
        Ok(Self { weights, ..self })
    }

    /// Allows at most one column of each row of `groups`; no column may be in two.
    pub fn with_groups(self, groups: Matrix) -> Result<Self, Rejection> {
        ensure!(
            groups.column_count() == self.column_count()
                && groups.columns().iter().all(|rows| rows.len() <= 1),
            "the groups overlap, or have the wrong width"
        );
        Ok(Self { groups, ..self })
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.weights.len()
    }

    /// The parity rows, H.
    pub fn checks(&self) -> &Matrix {
        &self.checks
    }

    /// The logical rows, L.
    pub fn logicals(&self) -> &Matrix {
        &self.logicals
    }

    /// The exclusive groups, one a row.
    pub fn groups(&self) -> &Matrix {
        &self.groups
    }

    /// The weight of every column.
    pub fn weights(&self) -> &[u32] {
        &self.weights
    }

    /// The weight of one column.
    #[inline]
    pub fn weight(&self, column: usize) -> Weight {
        self.weights[column].into()
    }

    /// The total weight of some columns, which must exist.
    pub fn weight_of(&self, columns: &[u32]) -> Weight {
        columns.iter().map(|&c| self.weight(c as usize)).sum()
    }

    /// Whether any column weighs other than 1.
    pub fn is_weighted(&self) -> bool {
        self.weights.iter().any(|&weight| weight != 1)
    }

    /// The row space of the checks.
    pub fn check_span(&self, control: &Control) -> Result<&Span, Rejection> {
        let build = || Span::new(self.column_count()).with_rows(&self.checks, control);
        cached(&self.check_span, build)
    }

    /// The row space of the checks with the logicals.
    pub fn full_span(&self, control: &Control) -> Result<&Span, Rejection> {
        let build = || (self.check_span(control)?.clone()).with_rows(&self.logicals, control);
        cached(&self.full_span, build)
    }

    /// Whether every logical is a sum of checks, so that there is no logical error.
    pub fn has_trivial_logicals(&self, control: &Control) -> Result<bool, Rejection> {
        Ok(self.full_span(control)?.rank() == self.check_span(control)?.rank())
    }

    /// Refuses a list that names a column twice, or one that does not exist.
    pub fn require_columns(&self, columns: &[u32]) -> Result<(), Rejection> {
        let mut seen = HashSet::new();
        for &column in columns {
            ensure!(
                (column as usize) < self.column_count(),
                "column {column} does not exist"
            );
            ensure!(seen.insert(column), "column {column} is listed twice");
        }
        Ok(())
    }

    /// Whether these columns, which must exist, together flip no check and no logical.
    pub fn is_stabiliser(&self, columns: &[u32]) -> bool {
        self.checks.sum_of_columns(columns).is_empty()
            && self.logicals.sum_of_columns(columns).is_empty()
    }

    /// Whether group `q` is the columns `3q`, `3q + 1` and `3q + 2`, each the sum of the other two.
    pub fn is_pauli(&self) -> bool {
        let is_qubit = |(first, group): (u32, &Vec<u32>)| {
            *group == [first, first + 1, first + 2] && self.is_stabiliser(group)
        };
        self.column_count() > 0
            && self.column_count() == 3 * self.groups.row_count()
            && (0..).step_by(3).zip(self.groups.rows()).all(is_qubit)
    }

    /// Whether every set of columns that satisfies the checks has even weight: the row that marks
    /// the columns of odd weight is a sum of checks.
    pub fn has_only_even_solutions(&self, control: &Control) -> Result<bool, Rejection> {
        let is_odd = |column: &u32| self.weight(*column as usize) % 2 == 1;
        let odd = Vec::from_iter((0..self.column_count() as u32).filter(is_odd));
        let all_checks = Vec::from_iter(0..self.checks.row_count() as u32);
        Ok(self.checks.sum_of_rows(&all_checks) == odd || self.check_span(control)?.contains(&odd))
    }

    /// The weight of `columns`, if they are a logical error.
    pub fn check_witness(&self, columns: &[u32]) -> Result<Weight, Rejection> {
        self.require_columns(columns)?;
        if let Some(check) = self.checks.sum_of_columns(columns).first() {
            return Err(invalid!("the witness violates check {check}"));
        }
        ensure!(
            !self.logicals.sum_of_columns(columns).is_empty(),
            "the witness flips no logical"
        );
        let mut groups = columns.iter().flat_map(|&c| self.groups.column(c as usize));
        let mut seen = HashSet::new();
        ensure!(
            groups.all(|group| seen.insert(group)),
            "the witness holds two columns of one group"
        );
        Ok(self.weight_of(columns))
    }
}
