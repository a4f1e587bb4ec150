//! The property that every exact back end is held to.

use mindist_model::{Model, Weight};
use mindist_testkit::brute_force;

use crate::{Backend, Context, Instance, Job, Settings, Solo};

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
