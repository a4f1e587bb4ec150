use std::collections::BTreeSet;

use mindist_model::{Bits, Echelon, SparseMatrix};
use mindist_testkit::{
    Kind, brute_force, random_memory, random_model, rng, with_doubtful_coordinates,
    with_random_weights,
};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::*;
use crate::testing::replay;

/// Runs `search` alone, and holds its bounds and its evidence to brute force. Returns the bound.
fn checked_bound(model: &Model, cutoff: Weight, search: impl Fn(&Job)) -> Weight {
    let distance = brute_force(model).unwrap_or(Weight::MAX);
    let solo = Solo::new(model, cutoff);
    search(&Job {
        instance: &Instance::new(model.clone()),
        settings: &Settings::default(),
        context: &solo,
    });
    assert!(solo.lower() <= distance, "{model:?}");
    if let Some(Evidence::Replay(plan)) = solo.evidence() {
        assert_eq!(
            replay(model, solo.lower(), &plan),
            Ok(()),
            "{plan}, {model:?}"
        );
        let raised = distance.checked_add(1);
        assert!(raised.is_none_or(|raised| replay(model, raised, &plan).is_err()));
    }
    solo.lower()
}

#[test]
fn memories_get_true_bounds_whatever_the_coordinates() {
    let mut rng = rng(1);
    let mut closed = 0;
    for trial in 0..300 {
        let mut model = with_doubtful_coordinates(random_memory(3, 4, &mut rng), &mut rng);
        if trial % 3 == 0 {
            model = with_random_weights(model, &mut rng);
        }
        let bound = checked_bound(&model, Weight::MAX, |job| drop(Fold.run(job)));
        closed += usize::from(Some(bound) == brute_force(&model));
    }
    assert!(closed > 60, "{closed}");
}

/// Any checks may be added together, and lifting closes every gap that is within reach.
#[test]
fn lifting_gains_all_that_it_promises() {
    let mut rng = rng(2);
    let mut gains = BTreeSet::new();
    for trial in 0..500 {
        let kinds = [
            Kind::Classical,
            Kind::QuasiCyclic,
            Kind::Bicycle,
            Kind::ErrorModel,
        ];
        let mut model = random_model(kinds[trial % 4], &mut rng);
        if trial % 3 == 0 {
            model = with_random_weights(model, &mut rng);
        }
        let mut checks = Vec::from_iter(0..model.checks().row_count() as u32);
        checks.shuffle(&mut rng);
        let (paired, alone) = checks.split_at(rng.random_range(0..=checks.len().min(8)));
        let level = Level::new(
            &model,
            paired
                .chunks(2)
                .chain(alone.chunks(1))
                .map(Vec::from)
                .collect(),
            [Edition::SECOND, Edition::LATEST][trial / 8 % 2],
        );
        let Some(distance) = brute_force(&model) else {
            continue;
        };
        let folded = brute_force(level.folded.model()).unwrap();
        let promised = distance.min(nearby::reach(level.folded.model(), folded));
        let cutoff = [Weight::MAX, distance][trial / 4 % 2];
        let bound = checked_bound(&model, cutoff, |job| _ = level.climb(job));
        assert_eq!(bound, promised, "{model:?}");
        gains.insert(bound - folded);
    }
    assert!(gains.is_superset(&(0..=4).collect()), "{gains:?}");
}

/// Every logical error of `model` within `budget`.
fn all_errors(model: &Model, budget: Weight) -> BTreeSet<Vec<u32>> {
    let basis = Echelon::of(model.checks()).kernel();
    let mut word = Bits::zeros(model.column_count());
    let words = (1u32..1 << basis.len()).map(|step| {
        word ^= &basis[step.trailing_zeros() as usize];
        Vec::from_iter(word.ones())
    });
    words
        .filter(|word| model.weight_of(word) <= budget && !model.is_stabiliser(word))
        .collect()
}

/// A rule of `cluster` that breaks the promise of [`Listing`] fails here, in the solver or in the
/// checker: each error in turn is made the only one that lifts.
#[test]
fn every_folded_error_within_reach_is_met() {
    let mut rng = rng(3);
    for trial in 0..150 {
        let mut model = random_model(
            [Kind::Css, Kind::Bicycle, Kind::ErrorModel][trial % 3],
            &mut rng,
        );
        if trial % 2 == 0 {
            model = with_random_weights(model, &mut rng);
        }
        let apart =
            |model: &Model| Vec::from_iter((0..model.checks().row_count() as u32).map(|c| vec![c]));
        let (model, _) = folded::fold(&model, &apart(&model));
        let Some(budget) =
            brute_force(&model).and_then(|d| nearby::reach(&model, d).checked_sub(1))
        else {
            continue;
        };
        if model.column_count() - Echelon::of(model.checks()).rank() > 14 {
            continue;
        }
        let mut errors = Vec::from_iter(all_errors(&model, budget));
        errors.shuffle(&mut rng);
        for error in errors.iter().take(4) {
            // New checks, each twice so that folding cancels them, leave only this error.
            let outside = (0..model.column_count() as u32).filter(|c| !error.contains(c));
            let links = error
                .windows(2)
                .map(Vec::from)
                .chain(outside.map(|c| vec![c]));
            let guards = SparseMatrix::from_rows(model.column_count(), links);
            let (own, added) = (model.checks().row_count() as u32, guards.row_count() as u32);
            let weights = (0..model.column_count())
                .map(|c| model.weight(c) as u32)
                .collect();
            let guarded = Model::new(
                model.checks().stacked(&guards).stacked(&guards),
                model.logicals().clone(),
            );
            let guarded = guarded.unwrap().with_weights(weights).unwrap();
            let sums = [apart(&model), vec![(own..own + 2 * added).collect()]].concat();
            let level = Level::new(&guarded, sums, Edition::LATEST);
            let bound = checked_bound(&guarded, Weight::MAX, |job| _ = level.climb(job));
            assert_eq!(bound, model.weight_of(error), "{model:?}");
        }
    }
}

#[test]
fn a_code_without_rounds_is_declined() {
    let model = random_model(Kind::Stabiliser, &mut rng(4));
    checked_bound(&model, Weight::MAX, |job| {
        assert_eq!(Fold.estimate(job, 3), None);
        assert!(matches!(Fold.run(job), Err(Failure::Declined(_))));
    });
}

/// A memory on a ring, which has the ring's rotations. Some faults reach into the next
/// round, so that folding hides what it costs to use them.
fn symmetric_memory(rng: &mut mindist_testkit::Rng) -> Model {
    let (size, rounds) = (rng.random_range(3..=5), 3);
    let (mut checks, mut logicals) = (Vec::new(), Vec::new());
    for kind in 0..3 {
        let mut offset = |_| (rng.random_range(0..size), u32::from(rng.random_bool(0.3)));
        let shape = if kind == 0 {
            vec![(0, 0), (0, 1)]
        } else {
            Vec::from_iter((0..=kind).map(&mut offset))
        };
        for (round, site) in (0..rounds).flat_map(|round| (0..size).map(move |site| (round, site)))
        {
            if shape.iter().all(|&(_, delay)| round + delay < rounds) {
                let check =
                    |&(shift, delay): &(u32, u32)| (round + delay) * size + (site + shift) % size;
                checks.push(Vec::from_iter(shape.iter().map(check)));
                logicals.push(Vec::from_iter((kind == 1).then_some(0)));
            }
        }
    }
    let checks = SparseMatrix::from_columns((size * rounds) as usize, checks);
    Model::new(checks, SparseMatrix::from_columns(1, logicals)).unwrap()
}

#[test]
fn one_lift_serves_all_images_of_an_error() {
    let mut rng = rng(5);
    let mut symmetric = 0;
    for _ in 0..60 {
        let model = symmetric_memory(&mut rng);
        let size = model.checks().row_count() as u32 / 3;
        if model.column_count() > 3 * size as usize + 18 {
            continue;
        }
        let level = Level::new(
            &model,
            Vec::from_iter((0..size).map(|s| vec![s, s + size, s + 2 * size])),
            Edition::LATEST,
        );
        let bound = checked_bound(&model, Weight::MAX, |job| _ = level.climb(job));
        assert_eq!(
            bound,
            brute_force(&model)
                .unwrap_or(Weight::MAX)
                .min(level.ceiling())
        );
        let links = level.links.get().and_then(Option::as_ref);
        symmetric += usize::from(links.is_some_and(|links| !links.induced.is_empty()));
    }
    assert!(symmetric > 10, "{symmetric}");
}
