//! A program as clauses, streamed into a [`Sink`].
//!
//! The hard clauses come from [`Cnf::new`], and the soft ones from [`Program::costs`]. A file whose
//! header needs the counts is written in two passes, which give the same clauses.

mod counter;
mod parity;

use mindist_model::Weight;

use crate::{Literal, Program, Rule, literal};
pub use counter::Counter;

/// Where clauses go.
pub trait Sink {
    /// Takes a clause. It is never empty.
    fn clause(&mut self, literals: &[Literal]);

    /// Is offered a parity before it becomes clauses: an even number of these literals, all
    /// positive and at least one, are true. A sink that can state it directly returns `true`.
    fn parity(&mut self, _literals: &[Literal]) -> bool {
        false
    }
}

impl Sink for Vec<Vec<Literal>> {
    fn clause(&mut self, literals: &[Literal]) {
        self.push(literals.to_vec());
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn clause(&mut self, literals: &[Literal]) {
        (**self).clause(literals);
    }

    fn parity(&mut self, literals: &[Literal]) -> bool {
        (**self).parity(literals)
    }
}

/// A sink that holds the hard clauses of a program. DIMACS variable `c + 1` is column `c`.
pub struct Cnf<S> {
    /// Where the clauses went, and where further ones go.
    pub sink: S,
    variable_count: u32,
    clause_count: usize,
}

impl<S: Sink> Cnf<S> {
    /// Writes the hard clauses of `program`.
    pub fn new(program: &Program, sink: S) -> Self {
        let mut cnf = Self {
            sink,
            variable_count: program.variable_count,
            clause_count: 0,
        };
        cnf.add_parities(program);
        let flags = program.logicals.iter().map(|logical| literal(logical.flag));
        cnf.add(&Vec::from_iter(flags));
        for clause in program.plain_clauses() {
            cnf.add(&clause);
        }
        cnf
    }

    /// Adds hard clauses that cut off every solution heavier than `heaviest`.
    pub fn limit_weight(&mut self, program: &Program, heaviest: Weight) {
        let heaviest = program.round_down(heaviest);
        for literal in Counter::new(program.costs()).at_most(heaviest, self) {
            self.add(&[literal]);
        }
    }

    /// The number of variables so far.
    pub fn variable_count(&self) -> u32 {
        self.variable_count
    }

    /// The number of clauses so far, with the parities that the sink took whole.
    pub fn clause_count(&self) -> usize {
        self.clause_count
    }

    /// Adds a hard clause, which must not be empty.
    pub fn add(&mut self, clause: &[Literal]) {
        self.clause_count += 1;
        self.sink.clause(clause);
    }

    fn new_literal(&mut self) -> Literal {
        self.variable_count += 1;
        literal(self.variable_count - 1)
    }

    fn add_parities(&mut self, program: &Program) {
        let rank = program.ranks();
        let checks = program.checks.iter().chain(&program.links);
        let logicals = (program.logicals.iter()).map(|l| (&l.variables, Some(literal(l.flag))));
        for (variables, flag) in checks.map(|variables| (variables, None)).chain(logicals) {
            let mut variables = variables.clone();
            variables.sort_by_key(|&variable| rank[variable as usize]);
            let inputs = Vec::from_iter(variables.into_iter().map(literal));
            let all = [&inputs, flag.as_slice()].concat();
            if self.sink.parity(&all) {
                self.clause_count += 1;
            } else if program.formulation.has(Rule::Parities) {
                self.add_cut_parity(&all);
            } else {
                self.add_chain(&inputs, flag);
            }
        }
    }
}
