//! The model as a MILP and as CNF, and the files that hold them.
//!
//! A [`Formulation`] turns a model into a [`Program`]: parities, clauses and limits over binary
//! variables. [`Milp`] and [`Cnf`] state that program for the two kinds of solver. In all three,
//! the first variables are the model's columns, in order, and equal arguments give equal results.
//!
//! This crate is internal to mindist; its interface may change in any release.

mod blocks;
mod cnf;
mod cubes;
pub mod files;
mod formulation;
mod limit;
mod milp;
mod program;
mod strong;
#[cfg(test)]
mod tests;

pub use cnf::{Cnf, Counter, Sink};
pub use formulation::{Blocks, Formulation, Rule};
pub use milp::{Milp, Relation, Row, Variable};
pub use program::{Literal, Program, literal, solution_columns};
