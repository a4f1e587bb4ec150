//! The properties that every exact back end is held to.

use mindist_checker::{Control, Matrix, Problem, Rejection};
use mindist_model::{Model, SparseMatrix, Weight};
use mindist_testkit::brute_force;
use serde_json::Value;

use crate::{Backend, Context, Evidence, Instance, Job, Settings, Solo};

/// Runs `backend` alone with no cutoff, with the distance as cutoff and with one more, and
/// compares each outcome with brute force.
pub fn assert_exact(backend: &dyn Backend, model: &Model, settings: &Settings) {
    let distance = brute_force(model).unwrap_or(Weight::MAX);
    let instance = Instance::new(model.clone());
    for cutoff in [Weight::MAX, distance, distance.saturating_add(1)] {
        let solo = Solo::new(model, cutoff);
        let job = Job {
            instance: &instance,
            settings,
            context: &solo,
        };
        backend.run(&job).expect("the back end takes this model");
        let bounds = (solo.lower(), solo.cutoff());
        assert_eq!(bounds, (distance, distance), "cutoff {cutoff}, {model:?}");
    }
}

/// The model as the checker holds it.
pub fn plain(model: &Model) -> Problem {
    let matrix = |m: &SparseMatrix| Matrix::from_rows(m.column_count(), m.rows()).unwrap();
    let weights = (0..model.column_count()).map(|c| model.weight(c) as u32);
    Problem::new(matrix(model.checks()), matrix(model.logicals()))
        .and_then(|problem| problem.with_weights(weights.collect()))
        .and_then(|problem| problem.with_groups(matrix(model.groups())))
        .unwrap()
}

/// Has the checker replay `plan` to establish `bound`.
pub fn replay(model: &Model, bound: Weight, plan: &Value) -> Result<(), Rejection> {
    mindist_checker::replay(&plain(model), bound, plan, &Control::default())
}

/// Runs `backend` alone, and requires the checker to accept its evidence for the distance and to
/// refuse it for one more.
pub fn assert_replays(backend: &dyn Backend, model: &Model, settings: &Settings) {
    let distance = brute_force(model).unwrap_or(Weight::MAX);
    let solo = Solo::new(model, Weight::MAX);
    let job = Job {
        instance: &Instance::new(model.clone()),
        settings,
        context: &solo,
    };
    backend.run(&job).expect("the back end takes this model");
    let Some(Evidence::Replay(plan)) = solo.evidence() else {
        return assert_eq!(distance, 0, "nothing to replay for {model:?}");
    };
    assert_eq!(replay(model, distance, &plan), Ok(()), "{plan}, {model:?}");
    if let Some(raised) = distance.checked_add(1) {
        let outcome = replay(model, raised, &plan);
        assert!(outcome.is_err(), "{plan} proves too much of {model:?}");
    }
}
