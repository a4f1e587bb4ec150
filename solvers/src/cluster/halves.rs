//! Half a stabiliser: adding a stabiliser s does not make a best error better.
//!
//! The sum has the keys of the error and of s, less twice the key of each column that they share.
//! That is the column's *debit*, and the debits of a best error are at most the key of s.
//!
//! On a qubit where s has X and the error has Y, the sum needs only Z. So Y has a debit too: the
//! keys of X and Y less that of Z. It is positive because the groups are harmless. Without it, an
//! error could hide from the rule behind a Y on each qubit.

use mindist_model::{Model, SparseMatrix};

use super::dominance::Key;

/// What a column takes of a stabiliser's allowance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Debit {
    /// The stabiliser in a column's list, and the column in a stabiliser's.
    pub of: u32,
    pub amount: Key,
}

pub(super) struct Halves {
    /// For each stabiliser, the most that the debits of a best error may add up to.
    pub allowances: Vec<Key>,
    pub largest_debit: Key,
    by_stabiliser: Vec<Box<[Debit]>>,
    by_column: Vec<Box<[Debit]>>,
}

impl Halves {
    /// The rule for a model whose groups do not matter, with or without the `other_paulis`.
    pub fn new(
        model: &Model,
        stabilisers: &SparseMatrix,
        keys: &[Key],
        other_paulis: bool,
    ) -> Self {
        let key = |column: u32| keys[column as usize];
        let debits_of = |row: &[u32]| {
            let mut debits = Vec::new();
            for &column in row {
                let mut debit = |of, amount| debits.push(Debit { of, amount });
                debit(column, 2 * key(column));
                let groups = model.groups().column(column as usize).iter();
                let qubit = groups.flat_map(|&group| model.groups().row(group as usize));
                let others = Vec::from_iter(qubit.copied().filter(|other| !row.contains(other)));
                if let (true, &[a, b]) = (other_paulis, others.as_slice()) {
                    debit(a, key(column) + key(a) - key(b));
                    debit(b, key(column) + key(b) - key(a));
                }
            }
            debits.into_boxed_slice()
        };
        let by_stabiliser = Vec::from_iter(stabilisers.rows().map(debits_of));
        let mut by_column = vec![Vec::new(); keys.len()];
        for (of, debits) in (0..).zip(&by_stabiliser) {
            for &debit in debits {
                by_column[debit.of as usize].push(Debit { of, ..debit });
            }
        }
        let allowance = |row: &[u32]| row.iter().copied().map(key).sum();
        Self {
            allowances: stabilisers.rows().map(allowance).collect(),
            largest_debit: 2 * keys.iter().copied().max().unwrap_or(0),
            by_stabiliser,
            by_column: by_column.into_iter().map(Vec::into_boxed_slice).collect(),
        }
    }

    #[inline]
    pub fn of_column(&self, column: u32) -> &[Debit] {
        &self.by_column[column as usize]
    }

    #[inline]
    pub fn of_stabiliser(&self, stabiliser: u32) -> &[Debit] {
        &self.by_stabiliser[stabiliser as usize]
    }
}

#[cfg(test)]
mod tests {
    use mindist_testkit::{Kind, random_model, rng};
    use rand::RngExt;

    use super::*;

    /// A Pauli is two bits, so that a product is their sum.
    #[test]
    fn debits_are_what_a_stabiliser_takes_off_an_error() {
        let mut rng = rng(1);
        for _ in 0..200 {
            let model = random_model(Kind::Stabiliser, &mut rng);
            let width = model.column_count();
            let keys = Vec::from_iter((0..width).map(|_| rng.random_range(100..200)));
            let key = |paulis: &[u32]| -> Key {
                let held = (0..).zip(paulis).filter(|(_, pauli)| **pauli > 0);
                held.map(|(qubit, &pauli)| keys[3 * qubit + pauli as usize - 1])
                    .sum()
            };
            let mut draw = || Vec::from_iter((0..width / 3).map(|_| rng.random_range(0..4u32)));
            let (error, other) = (draw(), draw());
            let columns = |paulis: &[u32]| {
                let held = (0..).zip(paulis).filter(|(_, pauli)| **pauli > 0);
                Vec::from_iter(held.map(|(qubit, pauli)| 3 * qubit + pauli - 1))
            };
            let rows = SparseMatrix::from_rows(width, [columns(&other)]);
            let halves = Halves::new(&model, &rows, &keys, true);
            let debits = columns(&error)
                .into_iter()
                .flat_map(|c| halves.of_column(c));
            let left = halves.allowances[0] - debits.map(|debit| debit.amount).sum::<Key>();
            let product = Vec::from_iter(error.iter().zip(&other).map(|(a, b)| a ^ b));
            assert_eq!(left, key(&product) - key(&error));
        }
    }
}
