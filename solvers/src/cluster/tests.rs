//! Holds the search, and each of its rules, to brute force.

use mindist_model::{Model, SparseMatrix, Symmetry};
use mindist_testkit::{
    Kind, bicycle, brute_force, css, lightest_errors, random_model, rng, with_random_weights,
};
use rand::RngExt;

use super::relaxation::{Coarse, Fine, Portable};
use super::*;
use crate::testing::{assert_exact, assert_replays};
use crate::{Context, Instance, Settings, Solo};

/// Random models of every kind, a third of them weighted.
pub(super) fn models(seed: u64, rounds: usize) -> impl Iterator<Item = Model> {
    let mut rng = rng(seed);
    let kinds = (0..rounds).flat_map(|round| Kind::ALL.map(|kind| (round, kind)));
    kinds.map(move |(round, kind)| match random_model(kind, &mut rng) {
        model if round % 3 == 2 => with_random_weights(model, &mut rng),
        model => model,
    })
}

pub(super) fn gross_code() -> Model {
    bicycle(12, 6, &[(3, 0), (0, 1), (0, 2)], &[(0, 3), (1, 0), (2, 0)])
}

struct Collector(Weight, Vec<Vec<u32>>);

impl Observer for Collector {
    fn found(&mut self, columns: &[u32]) {
        self.1.push(columns.to_vec());
    }

    fn budget(&mut self) -> Option<Weight> {
        Some(self.0)
    }
}

fn search_unit<'a, R: Relaxation<'a>>(
    engine: &mut Engine<'a, R>,
    units: u64,
    unit: u64,
    collector: &mut Collector,
) {
    let starts = units::starts(engine, collector.0, units, unit);
    assert!(engine.search_in_scopes(starts, collector.0, collector));
}

/// What all the units of a round find, sorted. Forms of the relaxation take turns, as they may when
/// a proof is split among machines.
pub(super) fn findings(plan: &Plan, budget: Weight, units: u64) -> Vec<Vec<u32>> {
    let mut collector = Collector(budget, Vec::new());
    let mut fine = Engine::<Fine>::new(plan, budget);
    let is_weighted = plan.weights.iter().any(|&weight| weight != 1);
    let mut coarse = (!is_weighted).then(|| Engine::<Coarse<Portable<64>>>::new(plan, budget));
    for unit in 0..units {
        match &mut coarse {
            Some(coarse) if (units + unit) % 2 == 1 => {
                search_unit(coarse, units, unit, &mut collector)
            }
            _ => search_unit(&mut fine, units, unit, &mut collector),
        }
    }
    collector
        .1
        .iter_mut()
        .for_each(|error| error.sort_unstable());
    collector.1.sort();
    collector.1
}

pub(super) const EVERY_RULE: u32 = (1 << 12) - 1;
pub(super) const COPIES: u32 = 1 << 11;

pub(super) fn rules(mask: u32) -> Rules {
    let on = |bit: u32| mask >> bit & 1 == 1;
    Rules {
        refuted_sets: on(0),
        half_stabilisers: on(1),
        dominated_pairs: on(2),
        tie_breaks: on(3),
        light_rows: on(4),
        even_weights: on(5),
        small_trees_first: on(6),
        dear_roots: on(7),
        distant_pairs: on(8),
        other_paulis: on(9),
        finer_costs: on(10),
        copies: on(11),
        order: u64::from(mask >> 12),
    }
}

#[test]
fn it_agrees_with_brute_force() {
    for (index, model) in models(1, 90).enumerate() {
        let settings = Settings {
            threads: 1 + index % 2,
            ..Settings::default()
        };
        assert_exact(&Cluster, &model, &settings);
    }
}

#[test]
fn the_checker_accepts_its_bound_and_no_higher_one() {
    for model in models(2, 60) {
        assert_replays(&Cluster, &model, &Settings::default());
    }
}

#[test]
fn each_rule_keeps_a_lightest_error_alone_and_in_company() {
    let mut rng = rng(3);
    for model in models(3, 120) {
        let Some(distance) = brute_force(&model) else {
            continue;
        };
        let symmetry = crate::symmetry::find(&model);
        // Three rules refine others, and show only beside them.
        let alone = [
            0,
            1,
            2,
            4,
            8,
            16,
            32,
            64,
            128 + 8 + 4,
            256 + 8 + 4,
            512 + 2,
            1024,
        ];
        for mask in alone.into_iter().chain([
            127,
            EVERY_RULE,
            EVERY_RULE + (rng.random_range(1..16) << 12),
            rng.random_range(0..EVERY_RULE),
        ]) {
            let plan = Plan::new(&model, &symmetry, rules(mask));
            assert_eq!(plan.feasible_below(distance + 1), distance);
            let found = findings(&plan, distance, rng.random_range(1..40));
            assert!(!found.is_empty(), "rules {mask}, {model:?}");
        }
    }
}

#[test]
fn units_find_each_lightest_error_exactly_once() {
    let mut rng = rng(4);
    for model in models(4, 60).filter(|model| !model.is_weighted()) {
        if let Some((distance, errors)) = lightest_errors(&model) {
            let plan = Plan::new(&model, &Symmetry::default(), rules(EVERY_RULE - 8 - COPIES));
            assert_eq!(
                findings(&plan, distance, rng.random_range(1..300)),
                errors,
                "{model:?}"
            );
        }
    }
}

fn list(model: &Model, distance: Weight) -> Vec<Vec<u32>> {
    let job = Job {
        instance: &Instance::new(model.clone()),
        settings: &Settings::default(),
        context: &Solo::new(model, Weight::MAX),
    };
    let listed = Mutex::new(Vec::new());
    let complete = Cluster.list(&job, distance, &|error| {
        listed.lock().unwrap().push(error.to_vec())
    });
    assert_eq!(complete, Ok(true));
    let mut listed = listed.into_inner().unwrap();
    listed.sort();
    listed
}

#[test]
fn symmetry_does_not_change_the_list() {
    for model in models(5, 90).filter(|model| !model.is_weighted()) {
        if let Some((distance, errors)) = lightest_errors(&model) {
            assert_eq!(list(&model, distance), errors, "{model:?}");
        }
    }
    let plain = Plan::new(&gross_code(), &Symmetry::default(), rules(0));
    assert_eq!(list(&gross_code(), 12), findings(&plain, 12, 7));
}

#[test]
fn the_gross_code_has_distance_12_with_weights_of_any_size() {
    for weight in [1, 3, 1000, u32::MAX] {
        let model = gross_code().with_weights(vec![weight; 144]).unwrap();
        let solo = Solo::new(&model, Weight::MAX);
        let job = Job {
            instance: &Instance::new(model.clone()),
            settings: &Settings::default(),
            context: &solo,
        };
        Cluster.run(&job).unwrap();
        let distance = 12 * Weight::from(weight);
        assert_eq!((solo.lower(), solo.cutoff()), (distance, distance));
    }
}

/// A cyclic code whose generators are the shifts of X Z Z X, with these gaps between the letters.
fn xzzx(qubits: u32, outer: u32, inner: u32) -> Model {
    let places = [
        (0, 0),
        (outer, 1),
        (outer + inner, 1),
        (2 * outer + inner, 0),
    ];
    let rows = |columns: &dyn Fn(u32) -> Vec<u32>| {
        let row = |shift: u32| {
            let of_place = |(place, letter)| {
                let first = 3 * ((place + shift) % qubits);
                columns(letter).into_iter().map(move |pauli| first + pauli)
            };
            Vec::from_iter(places.into_iter().flat_map(of_place))
        };
        SparseMatrix::from_rows(3 * qubits as usize, (0..qubits).map(row))
    };
    let groups = (0..qubits).map(|qubit| 3 * qubit..3 * qubit + 3);
    let groups = SparseMatrix::from_rows(3 * qubits as usize, groups);
    let stabilisers = rows(&|letter| vec![letter]);
    let model = css(
        rows(&|letter| vec![1 - letter, 2]),
        stabilisers.stacked(&groups),
    );
    let model = model.with_stabilisers(stabilisers).unwrap();
    model.with_groups(groups).unwrap()
}

/// Light generators and a distance of up to 5 put the rule for other Paulis to work.
#[test]
fn twisted_toric_codes_keep_their_lightest_errors() {
    let mut rng = rng(6);
    for _ in 0..40 {
        let (outer, inner) = (rng.random_range(1..4), rng.random_range(1..5));
        let model = xzzx(rng.random_range(11..=13), outer, inner);
        let (distance, errors) = lightest_errors(&model).unwrap();
        assert_eq!(list(&model, distance), errors);
        let weights = (0..model.column_count()).map(|_| rng.random_range(2..=4));
        let weighted = model.clone().with_weights(weights.collect()).unwrap();
        for model in [model, weighted] {
            assert_exact(&Cluster, &model, &Settings::default());
            assert_replays(&Cluster, &model, &Settings::default());
        }
    }
}

/// Two faults whose sum is a third, as a hook is of two errors on data qubits.
#[test]
fn a_pair_that_shares_no_check_can_be_dominated() {
    let checks = SparseMatrix::from_columns(2, [vec![0], vec![1], vec![0, 1]]);
    let model = Model::new(checks, SparseMatrix::empty(3)).unwrap();
    let is_excluded = |distant| {
        let mut exclusions = exclusions::Exclusions::default();
        dominance::add_dominated(&model, &[3, 3, 3], distant, &mut exclusions);
        exclusions.forbids(&[0], 1)
    };
    assert_eq!([false, true].map(is_excluded), [false, true]);
}
