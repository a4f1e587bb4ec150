//! Replays a search of the problem with some checks added together, and lifts what it finds.
//!
//! The *folded* problem has one check for each sum, and one column, a *class*, for all the columns
//! that then look alike. A logical error folds to the classes of which it holds an odd number of
//! members: a logical error of the folded problem that is no heavier. So it is enough to find every
//! folded error below the bound, and to see that no error below the bound folds to it ([`lift`]).
//! Groups are ignored, which can only lower the distance.
//!
//! The cluster search lists only some folded errors, and the rest are found from those. Take any,
//! and add stabilisers of up to four columns while that makes it better. If the list has no image
//! of the result, the result falls into two sets that satisfy the checks: two logical errors, or one
//! and a stabiliser of at least five columns. Either is too heavy if the bound exceeds the folded
//! distance by no more than that distance, and by no more than five times the lightest column. A
//! lightest error is always listed, so this is required of the weight of each listed one.

mod lift;

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;

use serde::Deserialize;
use serde_json::Value;

use self::lift::Lift;
use super::cluster;
use crate::reduction::lightest_of_each_kind;
use crate::rejection::parse;
use crate::{Control, Matrix, Problem, Rejection, Symmetry, Weight};

/// The folded errors of one unit of work.
const ERRORS_PER_UNIT: usize = 64;

#[derive(Deserialize)]
struct Plan {
    /// The checks that are added together; no check is in two sums.
    sums: Vec<Vec<u32>>,
    /// The plan of a cluster search of the folded problem.
    listing: Value,
    /// Symmetries of the problem that map classes to classes.
    symmetries: Vec<Vec<u32>>,
}

pub(super) fn replay(
    problem: &Problem,
    bound: Weight,
    plan: &Value,
    control: &Control,
) -> Result<(), Rejection> {
    let plan: Plan = parse(plan)?;
    let mut used = HashSet::new();
    ensure!(
        (plan.sums.iter().flatten())
            .all(|&c| (c as usize) < problem.checks().row_count() && used.insert(c)),
        "a sum names a check that does not exist, or that another has"
    );
    let sums = plan
        .sums
        .iter()
        .map(|sum| problem.checks().sum_of_rows(sum));
    let summed = Problem::new(
        Matrix::from_rows(problem.column_count(), sums)?,
        problem.logicals().clone(),
    )?;
    let (folded, class_of) =
        lightest_of_each_kind(&summed.with_weights(problem.weights().to_vec())?)?;

    let lightest_column = folded
        .weights()
        .iter()
        .min()
        .map_or(0, |&weight| Weight::from(weight));
    let listed = Mutex::new(HashSet::new());
    let keep = |error: &[u32]| {
        let weight = folded.weight_of(error);
        ensure!(
            bound <= weight + weight.min(5 * lightest_column),
            "a folded error of weight {weight} is too far below the bound"
        );
        let mut listed = listed.lock().expect("not poisoned");
        listed.insert(ascending(error.to_vec()));
        require_room(listed.len(), error, control)
    };
    let symmetry = cluster::list(&folded, bound, &plan.listing, control, &keep)?;
    let listed = listed.into_inner().expect("not poisoned");
    if listed.is_empty() {
        return Ok(());
    }
    let errors = all_linked(&folded, &symmetry, listed, bound, control)?;
    let maps = on_classes(
        &Symmetry::check(problem, plan.symmetries, control)?,
        &class_of,
        &folded,
    )?;
    let errors = representatives(errors, &maps, control)?;
    let units = Vec::from_iter(errors.chunks(ERRORS_PER_UNIT));
    let start = || Lift::new(problem, &folded, &class_of, bound);
    control.run_units(
        "lifting",
        units.len() as u64,
        start,
        |lift, unit, control| {
            (units[unit as usize].iter()).try_for_each(|error| lift.refute(error, control))
        },
    )
}

/// What each generator does to the classes. Its image of an error then folds to the image of the
/// folded error. It permutes the classes, since some power of it moves nothing.
fn on_classes(
    symmetry: &Symmetry,
    class_of: &[Option<u32>],
    folded: &Problem,
) -> Result<Vec<Vec<u32>>, Rejection> {
    let mut maps = Vec::new();
    for generator in symmetry.generators() {
        let mut map = vec![None; folded.column_count()];
        for (class, &column) in class_of.iter().zip(generator) {
            let is_consistent = match (*class, class_of[column as usize]) {
                (Some(class), Some(image)) => *map[class as usize].get_or_insert(image) == image,
                (class, image) => class == image,
            };
            ensure!(is_consistent, "a symmetry breaks up a class");
        }
        maps.push(map.into_iter().flatten().collect());
    }
    Ok(maps)
}

/// Some of `errors`, such that `maps` lead from them to all others. If nothing folds to an error,
/// nothing folds to its images.
fn representatives(
    errors: Vec<Vec<u32>>,
    maps: &[Vec<u32>],
    control: &Control,
) -> Result<Vec<Vec<u32>>, Rejection> {
    let mut left = HashSet::<&Vec<u32>>::from_iter(&errors);
    let mut chosen = Vec::new();
    for error in &errors {
        let mut pending = Vec::from_iter(left.take(error));
        chosen.extend(pending.first().copied().cloned());
        while let Some(member) = pending.pop() {
            control.proceed()?;
            pending.extend(maps.iter().filter_map(|map| left.take(&image(map, member))));
        }
    }
    Ok(chosen)
}

fn image(map: &[u32], error: &[u32]) -> Vec<u32> {
    ascending(error.iter().map(|&column| map[column as usize]).collect())
}

fn ascending(mut columns: Vec<u32>) -> Vec<u32> {
    columns.sort_unstable();
    columns
}

/// Fails unless `count` sets like `sample` fit in memory, each in a table and in a list.
fn require_room(count: usize, sample: &[u32], control: &Control) -> Result<(), Rejection> {
    control.require_memory(count as u64, 128 + 8 * sample.len())
}

/// Every stabiliser of up to four columns: two disjoint sets of up to two with the same sum. The
/// folded problem has no empty column.
fn small_stabilisers(folded: &Problem, control: &Control) -> Result<HashSet<Vec<u32>>, Rejection> {
    let width = folded.column_count() as u32;
    let mut by_sum = HashMap::<_, Vec<Vec<u32>>>::new();
    let (mut stabilisers, mut bytes) = (HashSet::new(), 0);
    for last in 0..width {
        control.proceed()?;
        for set in (0..last).map(|first| vec![first, last]).chain([vec![last]]) {
            let sum = (
                folded.checks().sum_of_columns(&set),
                folded.logicals().sum_of_columns(&set),
            );
            bytes += 256 + 4 * (sum.0.len() + sum.1.len());
            control.require_memory((bytes + 128 * stabilisers.len()) as u64, 1)?;
            let alike = by_sum.entry(sum).or_default();
            let disjoint = alike
                .iter()
                .filter(|other| !other.iter().any(|c| set.contains(c)));
            stabilisers.extend(disjoint.map(|other| ascending([&other[..], &set].concat())));
            alike.push(set);
        }
    }
    Ok(stabilisers)
}

/// The errors below `bound` that symmetries and small stabilisers link to those of `known`.
fn all_linked(
    folded: &Problem,
    symmetry: &Symmetry,
    mut known: HashSet<Vec<u32>>,
    bound: Weight,
    control: &Control,
) -> Result<Vec<Vec<u32>>, Rejection> {
    let stabilisers = Vec::from_iter(small_stabilisers(folded, control)?);
    let mut errors = Vec::from_iter(known.iter().cloned());
    let mut next = 0;
    while let Some(error) = errors.get(next).cloned() {
        next += 1;
        control.proceed()?;
        require_room(errors.len(), &error, control)?;
        let mut is_held = vec![false; folded.column_count()];
        error
            .iter()
            .for_each(|&column| is_held[column as usize] = true);
        let weight = folded.weight_of(&error);
        let sums = stabilisers.iter().filter_map(|set| {
            let shared = set.iter().filter(|&&column| is_held[column as usize]);
            let shared: Weight = shared.map(|&column| folded.weight(column as usize)).sum();
            let kept = error.iter().filter(|column| !set.contains(column));
            let sum = kept.chain(set.iter().filter(|&&column| !is_held[column as usize]));
            (weight + folded.weight_of(set) - 2 * shared < bound).then(|| sum.copied().collect())
        });
        let images = symmetry.generators().iter().map(|map| image(map, &error));
        for neighbour in sums.map(ascending).chain(images) {
            if known.insert(neighbour.clone()) {
                errors.push(neighbour);
            }
        }
    }
    Ok(errors)
}
