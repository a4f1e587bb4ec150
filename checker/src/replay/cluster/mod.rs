//! Replays a cluster search: grows sets of columns along their odd checks.
//!
//! Suppose that some logical error is lighter than the bound. Then so is a *best* one (see
//! [`rules`]), and symmetries map best errors to best errors. The plan's roots meet an image of
//! every logical error, and an error that holds a root also holds another column of the root's
//! check: together a *seed*. Take the first seed that any best error holds. That error holds no
//! image of an earlier seed, and no column in the orbit of an earlier root, for a symmetry would
//! move it onto an earlier seed. So [`search`] finds it from this seed, with all those left out.

mod prices;
mod rules;
mod search;

use std::collections::HashSet;

use serde::Deserialize;
use serde_json::Value;

use crate::rejection::parse;
use crate::{Control, Matrix, Problem, Rejection, Span, Symmetry, Weight};
use rules::Rules;
use search::{Found, Node, Search};

/// The most images of seeds to leave out. Leaving out fewer only makes the search longer.
const MOST_IMAGES: usize = 4_000_000;
/// The most matrix cells to eliminate in order to learn that odd weights can be skipped.
const PARITY_CELLS: usize = 1 << 28;

#[derive(Deserialize)]
struct Plan {
    symmetries: Vec<Vec<u32>>,
    /// Each root, with one of its checks if it has any.
    roots: Vec<(u32, Option<u32>)>,
    /// Sums of checks, which are numbered after the problem's own.
    redundant_checks: Vec<Vec<u32>>,
    stabilisers: Vec<Vec<u32>>,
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
    explore(problem, bound, plan, control, found)
}

fn explore(
    problem: &Problem,
    bound: Weight,
    plan: Plan,
    control: &Control,
    found: Found,
) -> Result<Symmetry, Rejection> {
    let width = problem.column_count();
    let symmetry = Symmetry::check(problem, plan.symmetries)?;
    for row in &plan.redundant_checks {
        problem.require_columns(row)?;
        ensure!(
            problem.check_span().contains(row),
            "a redundant check is no sum of checks"
        );
    }
    let checks = Matrix::from_rows(
        width,
        problem.checks().rows().iter().chain(&plan.redundant_checks),
    )?;
    let orbits = symmetry.orbits();
    let mut rules = Rules::new(problem, &orbits, &plan.stabilisers, control)?;

    // A column is left out of the searches from the seed with this number on.
    let mut closed_since = Vec::from_iter(
        rules
            .banned
            .iter()
            .map(|&banned| if banned { 0 } else { usize::MAX }),
    );
    let mut is_rooted = vec![false; width];
    let (mut seeds, mut images) = (Vec::new(), HashSet::new());
    for (root, check) in plan.roots {
        control.proceed()?;
        ensure!(
            is_rooted.get(root as usize) == Some(&false),
            "root {root} does not exist, or its orbit has one"
        );
        match check {
            None => seeds.push(vec![root]),
            Some(check) => {
                ensure!(
                    checks.column(root as usize).contains(&check),
                    "root {root} is not in check {check}"
                );
                for &partner in checks.row(check as usize) {
                    let is_open = partner != root && closed_since[partner as usize] == usize::MAX;
                    if is_open && !rules.excludes(root, partner) {
                        seeds.push(vec![root, partner]);
                        for (a, b) in new_images((root, partner), &symmetry, &mut images) {
                            rules.exclude(a, b, seeds.len());
                        }
                    }
                }
            }
        }
        for &column in orbits
            .iter()
            .find(|orbit| orbit.binary_search(&root).is_ok())
            .into_iter()
            .flatten()
        {
            is_rooted[column as usize] = true;
            closed_since[column as usize] = closed_since[column as usize].min(seeds.len());
        }
    }
    ensure!(
        meets_every_logical_error(problem, &is_rooted)?,
        "a logical error avoids the orbits of all roots"
    );

    let mut budget = (bound - 1).min(
        problem
            .weights()
            .iter()
            .map(|&weight| Weight::from(weight))
            .sum(),
    );
    if budget % 2 == 1
        && width * checks.row_count() <= PARITY_CELLS
        && problem.has_only_even_solutions()
    {
        budget -= 1;
    }
    let search = Search {
        problem,
        checks: &checks,
        rules: &rules,
        closed_since: &closed_since,
        budget,
        found,
    };
    let start = |(number, seed): (usize, &Vec<u32>)| Node::of_seed(&search, number, seed);
    search.refute(
        seeds.iter().enumerate().filter_map(start).collect(),
        control,
    )?;
    Ok(symmetry)
}

/// The images of a pair under the symmetry that are not yet in `seen`, itself included.
fn new_images(
    pair: (u32, u32),
    symmetry: &Symmetry,
    seen: &mut HashSet<(u32, u32)>,
) -> Vec<(u32, u32)> {
    let (mut found, mut pending) = (Vec::new(), vec![pair]);
    while let Some((a, b)) = pending.pop() {
        if seen.len() < MOST_IMAGES && seen.insert((a.min(b), a.max(b))) {
            found.push((a, b));
            pending.extend(
                symmetry
                    .generators()
                    .iter()
                    .map(|map| (map[a as usize], map[b as usize])),
            );
        }
    }
    found
}

/// Whether no logical error avoids the marked columns: on the other columns, every logical is a
/// sum of checks.
fn meets_every_logical_error(problem: &Problem, marked: &[bool]) -> Result<bool, Rejection> {
    let rest =
        |row: &Vec<u32>| Vec::from_iter(row.iter().copied().filter(|&c| !marked[c as usize]));
    let logicals = Vec::from_iter(problem.logicals().rows().iter().map(rest));
    if logicals.iter().all(Vec::is_empty) {
        return Ok(true);
    }
    let checks = Span::of(&Matrix::from_rows(
        marked.len(),
        problem.checks().rows().iter().map(rest),
    )?);
    Ok(logicals.iter().all(|row| checks.contains(row)))
}
