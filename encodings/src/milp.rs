//! A program as integer linear rows: a parity is a sum that equals twice an integer slack.

use mindist_model::Weight;

use crate::program::variable_of;
use crate::{Literal, Program, Rule};

/// An integer variable from 0 to `upper`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    /// The greatest value.
    pub upper: u64,
    /// The coefficient in the objective, which is minimised.
    pub cost: Weight,
}

/// How the terms of a row compare with its constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// The terms sum to at most the constant.
    AtMost,
    /// The terms sum to the constant.
    Equal,
    /// The terms sum to at least the constant.
    AtLeast,
}

/// A linear constraint. It has at least one term, and no variable twice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// Variables with their coefficients.
    pub terms: Vec<(u32, i64)>,
    /// The comparison.
    pub relation: Relation,
    /// The right-hand side.
    pub constant: i64,
}

/// A pure integer program whose optimum is the distance.
///
/// Its first variables are the model's columns; then come the program's other variables, which
/// are binary too, and the slacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Milp {
    /// The variables.
    pub variables: Vec<Variable>,
    /// The constraints.
    pub rows: Vec<Row>,
    /// The number of variables that are columns.
    pub column_count: usize,
}

impl Milp {
    /// States `program`. With `heaviest`, solutions that weigh more are cut off by a row.
    pub fn new(program: &Program, heaviest: Option<Weight>) -> Self {
        let cost = |variable| program.weights.get(variable).copied().unwrap_or(0);
        let binary = |variable| Variable {
            upper: 1,
            cost: cost(variable),
        };
        let mut milp = Self {
            variables: (0..program.variable_count as usize).map(binary).collect(),
            rows: Vec::new(),
            column_count: program.weights.len(),
        };
        for variables in program.checks.iter().chain(&program.links) {
            let slack = milp.add_parity(ones(variables));
            if program.formulation.has(Rule::Parities) {
                // A true variable needs a partner. With the slack, that takes only two terms.
                for &variable in variables {
                    milp.add(vec![(variable, 1), (slack, -1)], Relation::AtMost, 0);
                }
            }
        }
        for logical in &program.logicals {
            milp.add_parity([ones(&logical.variables), vec![(logical.flag, -1)]].concat());
        }
        let flags = program.logicals.iter().map(|logical| (logical.flag, 1));
        milp.add(flags.collect(), Relation::AtLeast, 1);
        for group in &program.groups {
            milp.add(ones(group), Relation::AtMost, 1);
        }
        for clause in &program.clauses {
            milp.add_clause(clause);
        }
        for limit in &program.limits {
            let terms = limit.terms.iter().map(|&(v, weight)| (v, weight as i64));
            milp.add(terms.collect(), Relation::AtMost, limit.most as i64);
        }
        milp.add_weight_row(program, heaviest);
        milp
    }

    /// The name of a variable in a file: `x8` for column 7, and `s201` for variable 200 if it is
    /// no column. LP readers may take a name that starts with `e` for an exponent.
    pub fn name(&self, variable: u32) -> String {
        let is_column = (variable as usize) < self.column_count;
        format!("{}{}", if is_column { 'x' } else { 's' }, variable + 1)
    }

    /// Adds the row which says that one of these literals, each of its own variable, is true.
    pub fn add_clause(&mut self, clause: &[Literal]) {
        let terms = clause.iter().map(|&l| (variable_of(l), l.signum().into()));
        let negative = clause.iter().filter(|&&literal| literal < 0).count();
        self.add(terms.collect(), Relation::AtLeast, 1 - negative as i64);
    }

    fn add(&mut self, terms: Vec<(u32, i64)>, relation: Relation, constant: i64) {
        self.rows.push(Row {
            terms,
            relation,
            constant,
        });
    }

    fn new_variable(&mut self, upper: u64, cost: Weight) -> u32 {
        self.variables.push(Variable { upper, cost });
        self.variables.len() as u32 - 1
    }

    /// Makes `terms` sum to twice a new slack, and returns the slack.
    fn add_parity(&mut self, mut terms: Vec<(u32, i64)>) -> u32 {
        let positive = terms.iter().filter(|term| term.1 > 0).count();
        let slack = self.new_variable(positive as u64 / 2, 0);
        terms.push((slack, -2));
        self.add(terms, Relation::Equal, 0);
        slack
    }

    /// Bounds the weight or, failing a bound, lets the solver see that it is even.
    fn add_weight_row(&mut self, program: &Program, heaviest: Option<Weight>) {
        let term = |(literal, weight)| (variable_of(literal), weight as i64);
        let mut terms: Vec<(u32, i64)> = program.costs().map(term).collect();
        if terms.is_empty() {
            return;
        }
        let most = program.round_down(heaviest.unwrap_or(Weight::MAX));
        if heaviest.is_some() {
            self.add(terms, Relation::AtMost, most as i64);
        } else if program.step > 1 {
            self.variables.iter_mut().for_each(|v| v.cost = 0);
            let steps = self.new_variable(most / program.step, program.step);
            terms.push((steps, -(program.step as i64)));
            self.add(terms, Relation::Equal, 0);
        }
    }
}

fn ones(variables: &[u32]) -> Vec<(u32, i64)> {
    variables.iter().map(|&variable| (variable, 1)).collect()
}
