//! Replays a cluster search: grows sets of columns along their odd checks.
//!
//! Suppose that some logical error is lighter than the bound. Then so is a *best* one (see
//! [`rules`]). [`seeds`] lists small sets of which some best error holds one, and [`search`] looks
//! for it from each.

mod copies;
mod prices;
mod rules;
mod search;
mod seeds;

use serde::Deserialize;
use serde_json::Value;

use crate::rejection::parse;
use crate::{Control, Matrix, Problem, Rejection, Symmetry, Weight};
use rules::Rules;
use search::{Found, Search};

/// The most matrix cells to eliminate in order to learn that odd weights can be skipped.
const PARITY_CELLS: usize = 1 << 28;

#[derive(Deserialize)]
struct Plan {
    symmetries: Vec<Vec<u32>>,
    /// Each root, with the number of columns of its seeds.
    roots: Vec<(u32, usize)>,
    /// Sums of checks, which are numbered after the problem's own.
    redundant_checks: Vec<Vec<u32>>,
    stabilisers: Vec<Vec<u32>>,
    #[serde(default)]
    copies: Vec<copies::Map>,
}

pub(super) fn replay(
    problem: &Problem,
    bound: Weight,
    plan: &Value,
    control: &Control,
) -> Result<(), Rejection> {
    let refuse = |error: &[u32]| {
        let weight = problem.weight_of(error);
        Err(invalid!(
            "there is a logical error of weight {weight}, below the bound"
        ))
    };
    explore(problem, bound, parse(plan)?, control, &refuse).map(drop)
}

/// Hands to `found` an image, under the symmetry that it returns, of every logical error below the
/// bound that no stabiliser of up to four columns makes better, and of which no proper subset
/// satisfies the checks. Those are the only properties of best errors that the search relies on,
/// as long as it is given no stabilisers and no groups.
pub(super) fn list(
    problem: &Problem,
    bound: Weight,
    plan: &Value,
    control: &Control,
    found: Found,
) -> Result<Symmetry, Rejection> {
    let plan: Plan = parse(plan)?;
    ensure!(
        plan.stabilisers.is_empty() && problem.groups().row_count() == 0,
        "a listing takes no stabilisers and no groups"
    );
    ensure!(plan.copies.is_empty(), "a listing takes no copies");
    explore(problem, bound, plan, control, found)
}

fn explore(
    problem: &Problem,
    bound: Weight,
    mut plan: Plan,
    control: &Control,
    found: Found,
) -> Result<Symmetry, Rejection> {
    let width = problem.column_count();
    let symmetry = Symmetry::check(problem, plan.symmetries, control)?;
    for row in &plan.redundant_checks {
        problem.require_columns(row)?;
        ensure!(
            problem.check_span(control)?.contains(row),
            "a redundant check is no sum of checks"
        );
    }
    let checks = Matrix::from_rows(
        width,
        problem.checks().rows().iter().chain(&plan.redundant_checks),
    )?;
    let orbits = symmetry.orbits();
    let is_spared = copies::spare(problem, &orbits, &plan.copies, &mut plan.roots, control)?;
    let keys = rules::keys(problem, &orbits, &plan.roots, &plan.copies);
    let mut rules = Rules::new(problem, keys, &plan.stabilisers, control)?;

    let seeds = seeds::sow(
        problem,
        &checks,
        &symmetry,
        &plan.roots,
        &is_spared,
        &mut rules,
        control,
    )?;
    let mut budget = (bound - 1).min(
        problem
            .weights()
            .iter()
            .map(|&weight| Weight::from(weight))
            .sum(),
    );
    if budget % 2 == 1
        && width * checks.row_count() <= PARITY_CELLS
        && problem.has_only_even_solutions(control)?
    {
        budget -= 1;
    }
    let search = Search {
        problem,
        checks: &checks,
        rules: &rules,
        budget,
        found,
    };
    search.refute(&seeds, control)?;
    Ok(symmetry)
}
