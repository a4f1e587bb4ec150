//! Parities as clauses.

use super::{Cnf, Sink};
use crate::Literal;

/// The longest parity that is stated directly; that takes 32 clauses.
const LONGEST_DIRECT: usize = 6;

/// The number of inputs of each piece of a longer parity.
const PIECE: usize = 3;

impl<S: Sink> Cnf<S> {
    /// Tseitin's chain of two-input gates, four clauses each. The parity of `inputs` is `output`,
    /// or false if there is none.
    pub(super) fn add_chain(&mut self, inputs: &[Literal], output: Option<Literal>) {
        let Some((&first, rest)) = inputs.split_first().filter(|(_, rest)| !rest.is_empty()) else {
            return self.add_direct(&[inputs, output.as_slice()].concat());
        };
        let mut sum = first;
        for (index, &input) in rest.iter().enumerate() {
            let given = output.filter(|_| index + 1 == rest.len());
            let gate = given.unwrap_or_else(|| self.new_literal());
            self.add_direct(&[sum, input, gate]);
            sum = gate;
        }
        if output.is_none() {
            self.add(&[-sum]);
        }
    }

    /// An even parity, stated directly if it is short, and as a tree of short ones otherwise.
    pub(super) fn add_cut_parity(&mut self, literals: &[Literal]) {
        let mut queue = literals.to_vec();
        let mut start = 0;
        while queue.len() - start > LONGEST_DIRECT {
            let sum = self.new_literal();
            self.add_direct(&[&queue[start..start + PIECE], &[sum]].concat());
            queue.push(sum);
            start += PIECE;
        }
        self.add_direct(&queue[start..]);
    }

    /// An even parity as one clause against each odd assignment.
    fn add_direct(&mut self, literals: &[Literal]) {
        let mut clause = literals.to_vec();
        for odd in (0u32..1 << literals.len()).filter(|set| set.count_ones() % 2 == 1) {
            for (bit, (slot, &literal)) in clause.iter_mut().zip(literals).enumerate() {
                *slot = if odd >> bit & 1 == 1 {
                    -literal
                } else {
                    literal
                };
            }
            self.add(&clause);
        }
    }
}
