//! The rules of the strong formulation.
//!
//! Several rules hold for only some lightest solution, so they must agree on one. They all keep the
//! *preferred* solution: of the lightest, the one that is lexicographically greatest when the
//! columns are read in the order of a [`Preference`].

mod preference;
mod stabilisers;
mod symmetry;
mod triples;

use mindist_model::{Model, Symmetry};

use crate::{Program, Rule};
use preference::Preference;

/// Adds the rules that the program's formulation names.
pub(crate) fn add_rules(program: &mut Program, model: &Model, symmetry: &Symmetry) {
    let formulation = program.formulation.clone();
    let preference = Preference::new(model, symmetry);
    if formulation.has(Rule::Orbits) {
        symmetry::add_orbit_clauses(program, &preference);
    }
    if formulation.has(Rule::Pairs) {
        symmetry::add_pair_clauses(program, model, symmetry, &preference);
    }
    let has_listed = formulation.has(Rule::Stabilisers) || formulation.has(Rule::Ties);
    let listed = model.stabilisers().rows().filter(|_| has_listed);
    let triples = match formulation.has(Rule::Triples) && model.groups().row_count() == 0 {
        true => triples::find(model),
        false => Vec::new(),
    };
    let stabilisers = listed.chain(triples.iter().map(|triple| &triple[..]));
    let ties = formulation.has(Rule::Ties).then_some(&preference);
    program.limits = stabilisers::limits(model, stabilisers, ties);
    if formulation.has(Rule::Even) && model.has_only_even_solutions() {
        program.step = 2;
    }
    if formulation.has(Rule::Order) {
        program.order = preference.breadth_first;
    }
}
