use mindist_model::{Model, Weight};
use mindist_testkit::{
    Kind, bicycle, brute_force, random_memory, random_model, rng, with_doubtful_coordinates,
    with_random_weights,
};
use rand::RngExt;
use rand::seq::SliceRandom;
use serde_json::json;

use super::{Order, Plan, Trellis};
use crate::setup::Pacer;
use crate::testing::{assert_exact, assert_replays, replay};
use crate::{Backend, Context, Failure, Instance, Job, Settings, Solo};

#[test]
fn agrees_with_brute_force_and_the_checker() {
    let mut rng = rng(1);
    for trial in 0..16 {
        let memory = with_doubtful_coordinates(random_memory(3, 4, &mut rng), &mut rng);
        for mut model in Kind::ALL
            .map(|kind| random_model(kind, &mut rng))
            .into_iter()
            .chain([memory])
        {
            if trial % 2 == 1 {
                model = with_random_weights(model, &mut rng);
            }
            if !model.groups_matter() && model.checks().row_count() <= 16 {
                assert_exact(&Trellis, &model, &Settings::default());
                assert_replays(&Trellis, &model, &Settings::default());
            }
        }
    }
}

/// Orders, sites and periods are only hints, for the solver and for the checker.
#[test]
fn any_sites_and_period_give_the_distance() {
    let mut rng = rng(2);
    for trial in 0..400 {
        let mut model = match trial % 3 {
            0 => random_memory(3, 3, &mut rng),
            1 => random_model(Kind::ErrorModel, &mut rng),
            _ => random_model(Kind::Css, &mut rng),
        };
        if trial % 2 == 1 {
            model = with_random_weights(model, &mut rng);
        }
        let Some(distance) = brute_force(&model) else {
            continue;
        };
        let mut checks = Vec::from_iter(0..model.checks().row_count() as u32);
        checks.shuffle(&mut rng);
        let sites = Vec::from_iter(checks.chunks(rng.random_range(1..=4)).map(<[u32]>::to_vec));
        let solo = Solo::new(&model, Weight::MAX);
        let plan = Plan::new(
            &model,
            Order {
                sites: sites.clone(),
                width: 0,
            },
            &mut Pacer::new(&solo),
        )
        .unwrap();
        let period = rng.random_range(0..=plan.foldings.len());
        let evidence = json!({"method": "trellis", "sites": sites, "period": period});
        assert_eq!(replay(&model, distance, &evidence), Ok(()));
        assert!(replay(&model, distance + 1, &evidence).is_err());
        if model.checks().columns().all(|checks| !checks.is_empty()) {
            let job = Job {
                instance: &Instance::new(model.clone()),
                settings: &Settings::default(),
                context: &solo,
            };
            let pass = plan
                .pass(&job, (distance, period), Default::default(), None)
                .unwrap();
            assert_eq!(
                (pass.bound, solo.cutoff()),
                (distance, distance),
                "{model:?}"
            );
        }
    }
}

fn run(model: &Model, settings: &Settings) -> (Result<(), Failure>, Weight, Weight) {
    let solo = Solo::new(model, Weight::MAX);
    let job = Job {
        instance: &Instance::new(model.clone()),
        settings,
        context: &solo,
    };
    (Trellis.run(&job), solo.lower(), solo.cutoff())
}

pub(super) fn bicycle_72() -> Model {
    bicycle(6, 6, &[(3, 0), (0, 1), (0, 2)], &[(0, 3), (1, 0), (2, 0)])
}

/// Wide enough for the packing rule and for threads, which the small models do not reach.
#[test]
fn a_wide_code_is_swept_without_a_guide() {
    let settings = Settings {
        threads: 2,
        memory_limit: 256 << 20,
        ..Settings::default()
    };
    assert_eq!(run(&bicycle_72(), &settings), (Ok(()), 6, 6));
}

#[test]
fn declines_when_memory_is_short_and_keeps_its_bound() {
    let settings = Settings {
        memory_limit: 100_000,
        ..Settings::default()
    };
    let (outcome, lower, _) = run(&bicycle_72(), &settings);
    assert!(matches!(outcome, Err(Failure::Declined(reason)) if reason.contains("memory")));
    assert!((2..=6).contains(&lower));
}

#[test]
fn the_checker_refuses_sites_that_are_no_order_of_the_checks() {
    let model = bicycle(2, 2, &[(0, 0), (1, 0)], &[(0, 0), (0, 1)]);
    let check = |sites: &[&[u32]], period: u64| {
        replay(
            &model,
            2,
            &json!({"method": "trellis", "sites": sites, "period": period}),
        )
    };
    assert_eq!(check(&[&[0, 1], &[], &[2, 3]], u64::MAX), Ok(()));
    for sites in [&[0, 1, 2][..], &[0, 1, 2, 2], &[0, 1, 2, 4]] {
        assert!(check(&[sites], 1).is_err());
    }
}
