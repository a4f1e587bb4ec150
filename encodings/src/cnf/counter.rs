//! Incremental bounds on a weighted sum of literals, with the encodings of rustsat.

use mindist_model::Weight;
use rustsat::OutOfMemory;
use rustsat::encodings::CollectClauses;
use rustsat::encodings::card::{BoundUpper as _, BoundUpperIncremental as _, Totalizer};
use rustsat::encodings::pb::{BoundUpper as _, BoundUpperIncremental as _, DynamicPolyWatchdog};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::types::{Clause, Lit, Var};

use super::{Cnf, Sink};
use crate::Literal;

enum Encoding {
    /// Every input has this weight.
    Uniform(Totalizer, Weight),
    Weighted(DynamicPolyWatchdog),
}

/// A sum of literals with positive weights. Clauses are written only for the bounds asked for.
pub struct Counter {
    encoding: Encoding,
    total: Weight,
}

impl Counter {
    /// Sums `terms`. If their weights are equal, neighbours in the list are summed first.
    pub fn new(terms: impl IntoIterator<Item = (Literal, Weight)>) -> Self {
        let convert = |(literal, weight)| (Lit::from_ipasir(literal).expect("not zero"), weight);
        let terms: Vec<(Lit, Weight)> = terms.into_iter().map(convert).collect();
        let unit = terms.first().map_or(1, |&(_, weight)| weight);
        let encoding = if terms.iter().all(|&(_, weight)| weight == unit) {
            Encoding::Uniform(terms.iter().map(|&(lit, _)| lit).collect(), unit)
        } else {
            Encoding::Weighted(terms.iter().map(|&(l, w)| (l, w as usize)).collect())
        };
        let total = terms.iter().map(|&(_, weight)| weight).sum();
        Self { encoding, total }
    }

    /// Literals that can all be true exactly when the sum is at most `most`. With equal weights
    /// there is one, or none if the sum cannot be greater.
    pub fn at_most<S: Sink>(&mut self, most: Weight, cnf: &mut Cnf<S>) -> Vec<Literal> {
        if most >= self.total {
            return Vec::new();
        }
        let mut variables = BasicVarManager::from_next_free(Var::new(cnf.variable_count));
        let literals = match &mut self.encoding {
            Encoding::Uniform(totalizer, unit) => {
                let most = (most / *unit) as usize;
                let written = totalizer.encode_ub_change(most..=most, cnf, &mut variables);
                written.ok().and(totalizer.enforce_ub(most).ok())
            }
            Encoding::Weighted(watchdog) => {
                let most = most as usize;
                let written = watchdog.encode_ub_change(most..=most, cnf, &mut variables);
                written.ok().and(watchdog.enforce_ub(most).ok())
            }
        };
        cnf.variable_count = variables.n_used();
        let literals = literals.expect("the bound was just encoded");
        literals.into_iter().map(Lit::to_ipasir).collect()
    }
}

impl<S: Sink> CollectClauses for Cnf<S> {
    fn n_clauses(&self) -> usize {
        self.clause_count
    }

    fn extend_clauses<T: IntoIterator<Item = Clause>>(
        &mut self,
        clauses: T,
    ) -> Result<(), OutOfMemory> {
        for clause in clauses {
            self.add(&Vec::from_iter(clause.iter().map(|lit| lit.to_ipasir())));
        }
        Ok(())
    }
}
