//! Holds the rule for copies, and its step in the checker, to brute force.

use mindist_model::{Symmetry, Weight};
use mindist_testkit::{Rng, brute_force, css, rng, shuffled};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use serde_json::{Value, json};

use super::*;
use crate::Settings;
use crate::cluster::Cluster;
use crate::cluster::plan::Plan;
use crate::cluster::rules::Rules;
use crate::cluster::tests::{COPIES, EVERY_RULE, findings, rules};
use crate::testing::{assert_exact, assert_replays, replay};

fn random_matrix(height: u32, width: u32, density: f64, rng: &mut Rng) -> SparseMatrix {
    let row = |_| Vec::from_iter((0..width).filter(|_| rng.random_bool(density)));
    SparseMatrix::from_rows(width as usize, (0..height).map(row))
}

/// Copies of one code, and some columns that join them. Each copy has the logicals of the first, or
/// some of them, or others; now and then it has other weights.
fn joined_copies(rng: &mut Rng) -> Model {
    let (height, count) = (rng.random_range(1..5), rng.random_range(2..5));
    let width = height + rng.random_range(1..3);
    let code = random_matrix(height, width, 0.55, rng);
    let hubs = random_matrix(height * count, rng.random_range(1..4), 0.7, rng);
    let copies = (1..count).fold(code.clone(), |all, _| all.direct_sum(&code));
    let columns = copies.columns().chain(hubs.columns());
    let checks = SparseMatrix::from_columns(hubs.row_count(), columns.map(<[u32]>::to_vec));
    let mut logical = |_| {
        let first = random_matrix(1, width, 0.5, rng);
        let of_copy = |copy: u32| {
            let other = random_matrix(1, width, 0.5, rng);
            let rows = [first.row(0), first.row(0), first.row(0), other.row(0), &[]];
            Vec::from_iter(rows.choose(rng).unwrap().iter().map(|c| c + copy * width))
        };
        Vec::from_iter((0..count).flat_map(of_copy))
    };
    let logicals = [0, 1].map(&mut logical);
    let logicals = logicals.into_iter().take(rng.random_range(1..=2));
    let logicals = SparseMatrix::from_rows(checks.column_count(), logicals);
    let (lightest, heaviest) = *[(1, 1), (1, 1), (1, 1), (1, 3), (0, 3)]
        .choose(rng)
        .unwrap();
    let usual = Vec::from_iter((0..width).map(|_| rng.random_range(lightest..=heaviest)));
    let weights = usual.iter().cycle().take(checks.column_count());
    let weights = Vec::from_iter(weights.map(|weight| weight + u32::from(rng.random_bool(0.02))));
    let model = Model::new(checks, logicals).and_then(|model| model.with_weights(weights));
    shuffled(&model.unwrap(), rng)
}

/// A hypergraph product of two small codes, with its stabilisers.
fn product(rng: &mut Rng) -> Model {
    let [a, b] = [0; 2].map(|_| {
        let height = rng.random_range(2..4);
        random_matrix(height, height + rng.random_range(0..3), 0.6, rng)
    });
    let (left, right) = (a.column_count() as u32, b.column_count() as u32);
    let (high, low) = (a.row_count() as u32, b.row_count() as u32);
    let first = |i: u32, j: u32| i * right + j;
    let second = |i: u32, j: u32| left * right + i * low + j;
    let grid =
        |rows: u32, columns: u32| (0..rows * columns).map(move |n| (n / columns, n % columns));
    let hx = grid(high, right).map(|(i, j)| {
        let others = b.column(j as usize).iter().map(|&k| second(i, k));
        Vec::from_iter(a.row(i as usize).iter().map(|&k| first(k, j)).chain(others))
    });
    let hz = grid(left, low).map(|(i, j)| {
        let others = a.column(i as usize).iter().map(|&k| second(k, j));
        Vec::from_iter(b.row(j as usize).iter().map(|&k| first(i, k)).chain(others))
    });
    let width = second(high, 0) as usize;
    css(
        SparseMatrix::from_rows(width, hx),
        SparseMatrix::from_rows(width, hz),
    )
}

/// Models that have copies, each with its distance and its symmetry, which half of them go without.
fn models_with_copies(seed: u64, draws: usize) -> Vec<(Model, Weight, Symmetry)> {
    let mut rng = rng(seed);
    let draw = |index: usize| {
        let model = [joined_copies, joined_copies, product][index % 3](&mut rng);
        let symmetry = index
            .is_multiple_of(2)
            .then(|| crate::symmetry::find(&model));
        let symmetry = symmetry.unwrap_or_default();
        let plan = Plan::new(&model, &symmetry, Rules::ALL);
        let distance = (!plan.copies.spared_roots.is_empty()).then(|| brute_force(&model));
        Some((model, distance??, symmetry))
    };
    let models = Vec::from_iter((0..draws).filter_map(draw));
    assert!(models.len() > draws / 10, "{} have copies", models.len());
    models
}

#[test]
fn sparing_copies_keeps_a_lightest_error() {
    let mut rng = rng(1);
    for (model, distance, symmetry) in models_with_copies(1, 1500) {
        let random = rng.random_range(0..16 * EVERY_RULE) | COPIES;
        for mask in [COPIES, EVERY_RULE, random] {
            let plan = Plan::new(&model, &symmetry, rules(mask));
            let found = findings(&plan, distance, rng.random_range(1..9));
            assert!(!found.is_empty(), "rules {mask}, {model:?}");
        }
    }
}

#[test]
fn the_search_and_the_checker_agree_with_brute_force() {
    for (model, distance, symmetry) in models_with_copies(2, 600) {
        assert_exact(&Cluster, &model, &Settings::default());
        assert_replays(&Cluster, &model, &Settings::default());
        let mut plan = Plan::new(&model, &symmetry, Rules::ALL).to_replay();
        for _with_and_without_copies in 0..2 {
            assert_eq!(replay(&model, distance, &plan), Ok(()));
            assert!(replay(&model, distance + 1, &plan).is_err(), "{model:?}");
            plan["copies"] = json!([]);
        }
    }
}

#[test]
fn copies_without_a_logical_error_are_proved_to_have_none() {
    let mut rng = rng(4);
    let has_none = |model: &Model| {
        let plan = Plan::new(model, &Symmetry::default(), Rules::ALL);
        !plan.copies.maps.is_empty() && brute_force(model).is_none()
    };
    let models = (0..2000).map(|_| joined_copies(&mut rng)).filter(has_none);
    let models = Vec::from_iter(models);
    assert!(models.len() > 5);
    for model in models {
        assert_exact(&Cluster, &model, &Settings::default());
        assert_replays(&Cluster, &model, &Settings::default());
    }
}

#[test]
fn the_checker_names_what_is_wrong_with_a_map() {
    let pairs = SparseMatrix::from_rows(4, [[0, 1], [2, 3]]);
    let model = Model::new(pairs, SparseMatrix::from_rows(4, [[0, 2]])).unwrap();
    let verdict = |model: &Model, copies: Value| {
        let plan = json!({"method": "cluster", "symmetries": [], "roots": [[0, 2], [2, 2]],
            "redundant_checks": [], "stabilisers": [], "copies": copies});
        replay(model, 2, &plan).map_err(|rejection| rejection.to_string())
    };
    let honest = json!([[[2, 0], [3, 1]]]);
    assert_eq!(verdict(&model, honest.clone()), Ok(()));
    let grouped = (model.clone()).with_groups(SparseMatrix::from_rows(4, [[1, 3]]));
    for (model, copies, cause) in [
        (&model, json!([[[2, 0], [4, 1]]]), "does not exist"),
        (&model, json!([[[2, 0], [3, 4]]]), "does not exist"),
        (&model, json!([[[2, 0], [3, 0]]]), "listed twice"),
        (&model, json!([[[2, 0]]]), "shares a check"),
        (&grouped.unwrap(), honest, "groups"),
    ] {
        assert!(
            verdict(model, copies).unwrap_err().contains(cause),
            "{cause}"
        );
    }
}

/// Maps that are turned round, cut short, stirred or made up.
fn forged(maps: &[Vec<[u32; 2]>], width: u32, rng: &mut Rng) -> Value {
    let mut maps = maps.to_vec();
    let map = maps.choose(rng).unwrap().clone();
    let turned = Vec::from_iter(map.iter().map(|&[column, image]| [image, column]));
    let mut columns = Vec::from_iter(0..width);
    columns.shuffle(rng);
    let made_up = Vec::from_iter(columns.as_chunks::<2>().0.iter().copied().take(map.len()));
    let stirred = (map.iter().zip(&columns)).map(|(&[_, image], &column)| [image, column]);
    match rng.random_range(0..5) {
        0 => maps.push(turned),
        1 => maps = vec![turned],
        2 => maps = vec![turned[..rng.random_range(0..map.len())].to_vec()],
        3 => maps = vec![stirred.collect()],
        _ => maps = vec![made_up],
    }
    json!(maps)
}

#[test]
fn no_forged_copy_proves_too_much() {
    let mut rng = rng(3);
    for (model, distance, symmetry) in models_with_copies(3, 1500) {
        let plan = Plan::new(&model, &symmetry, Rules::ALL);
        let mut forgery = plan.to_replay();
        for _ in 0..10 {
            forgery["copies"] = forged(&plan.copies.maps, model.column_count() as u32, &mut rng);
            let outcome = replay(&model, distance + 1, &forgery);
            assert!(outcome.is_err(), "{forgery}, {model:?}");
        }
    }
}
