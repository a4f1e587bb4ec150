//! The heuristics against brute force and against codes of known distance.

use mindist_model::{Model, Weight};
use mindist_testkit::{Kind, bicycle, brute_force, random_model, rng, with_random_weights};

use super::*;
use crate::{Backend, Context, Instance, Job, Settings, Solo};

fn trials(iterations: u64) -> Settings {
    Settings {
        iterations: Some(iterations),
        ..Settings::default()
    }
}

/// The least weight that `backend` finds. It is stopped once it reaches `target`.
fn lightest(
    backend: &dyn Backend,
    model: &Model,
    settings: &Settings,
    target: Weight,
) -> Option<Weight> {
    let solo = Solo::new(model, Weight::MAX);
    solo.prove(target, crate::Evidence::Claim);
    let job = Job {
        instance: &Instance::new(model.clone()),
        settings,
        context: &solo,
    };
    backend.run(&job).expect("a heuristic takes every model");
    assert_eq!(solo.lower(), target, "a heuristic proves nothing");
    solo.witness().map(|witness| witness.weight())
}

fn assert_finds_small_distances(backend: &dyn Backend, iterations: u64) {
    for kind in Kind::ALL {
        for seed in 0..40 {
            let mut rng = rng(seed);
            let mut model = random_model(kind, &mut rng);
            if seed % 2 == 1 {
                model = with_random_weights(model, &mut rng);
            }
            let distance = brute_force(&model);
            let found = lightest(backend, &model, &trials(iterations), distance.unwrap_or(0));
            assert_eq!(found, distance, "{kind:?}, seed {seed}");
        }
    }
}

fn gross_code() -> Model {
    bicycle(12, 6, &[(3, 0), (0, 1), (0, 2)], &[(0, 3), (1, 0), (2, 0)])
}

#[test]
fn isd_finds_small_distances() {
    assert_finds_small_distances(&Isd, 200);
}

#[test]
fn isd_finds_the_gross_code_in_a_few_trials() {
    assert_eq!(lightest(&Isd, &gross_code(), &trials(3), 0), Some(12));
}
