//! A small limit as clauses, one against each least set of variables that exceeds it.

use std::cmp::Reverse;

use mindist_model::Weight;

use crate::program::Limit;
use crate::{Literal, literal};

/// A limit that takes more clauses costs more than it prunes.
const MOST_CLAUSES: usize = 128;

/// The clauses of `limit`, or none if there would be too many.
pub(crate) fn clauses(limit: &Limit) -> Vec<Vec<Literal>> {
    let mut terms = limit.terms.clone();
    terms.sort_by_key(|&(_, coefficient)| Reverse(coefficient));
    let mut clauses = Vec::new();
    extend(&terms, limit.most, &mut Vec::new(), &mut clauses);
    if clauses.len() > MOST_CLAUSES {
        clauses.clear();
    }
    clauses
}

/// Completes `clause` in every way that just exceeds `room`. The heaviest terms come first, so no
/// literal of a completed clause is spare.
fn extend(
    terms: &[(u32, Weight)],
    room: Weight,
    clause: &mut Vec<Literal>,
    clauses: &mut Vec<Vec<Literal>>,
) {
    let mut left: Weight = terms.iter().map(|&(_, coefficient)| coefficient).sum();
    for (index, &(variable, coefficient)) in terms.iter().enumerate() {
        if left <= room || clauses.len() > MOST_CLAUSES {
            return;
        }
        clause.push(-literal(variable));
        match room.checked_sub(coefficient) {
            Some(room) => extend(&terms[index + 1..], room, clause, clauses),
            None => clauses.push(clause.clone()),
        }
        clause.pop();
        left -= coefficient;
    }
}
