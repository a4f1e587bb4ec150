//! Holds each form of the relaxation to true completions, and each kernel to its portable twin.

use mindist_model::{Model, SparseMatrix, Symmetry};
use mindist_testkit::{lightest_errors, rng, toric};
use rand::RngExt;

use super::bytes::Bytes;
use super::*;
use crate::cluster::rules::Rules;
use crate::cluster::tests::{gross_code, models};

/// Moves a lane to a random node that the random set `rest` completes.
fn scatter<'a>(
    relaxation: &mut impl Relaxation<'a>,
    checks: &SparseMatrix,
    lane: usize,
    rest: &[u32],
    rng: &mut impl RngExt,
) {
    let odd = checks.sum_of_columns(rest);
    for check in 0..checks.row_count() as u32 {
        if relaxation.is_odd(lane, check) != odd.contains(&check) {
            relaxation.flip(lane, check);
        }
    }
    let share = rng.random();
    for column in 0..checks.column_count() as u32 {
        let is_blocked = !rest.contains(&column) && rng.random_bool(share);
        if !is_blocked && !relaxation.is_free(lane, column) {
            relaxation.unblock(lane, column);
        }
        relaxation.block_if(lane, column, is_blocked);
    }
}

fn random_set(width: usize, rng: &mut impl RngExt) -> Vec<u32> {
    let share = rng.random::<f64>().powi(3);
    Vec::from_iter((0..width as u32).filter(|_| rng.random_bool(share)))
}

/// Sweeps at node after node, each with the prices of the last. Returns how many bounds were tight.
fn assert_true_bounds<'a, R: Relaxation<'a>>(
    plan: &'a Plan,
    model: &Model,
    errors: &[Vec<u32>],
) -> usize {
    let width = model.column_count();
    let budget = model.weight_of(&Vec::from_iter(0..width as u32));
    let (mut relaxation, mut rng) = (R::new(plan, budget), rng(budget));
    let (mut bounds, mut tight) = (vec![0; R::LANES], 0);
    for _ in 0..4 {
        let rests = Vec::from_iter((0..R::LANES).map(|lane| {
            let mut rest = match errors.get(lane / 2) {
                Some(error) if lane % 2 == 0 => error.clone(),
                _ => random_set(width, &mut rng),
            };
            rest.retain(|_| rng.random_bool(0.6));
            scatter(&mut relaxation, &plan.checks, lane, &rest, &mut rng);
            rest
        }));
        for _ in 0..rng.random_range(1..12) {
            relaxation.sweep(&mut bounds);
            for (lane, rest) in rests.iter().enumerate() {
                let costs: i32 = rest.iter().map(|&c| relaxation.cost(lane, c).max(0)).sum();
                let (bound, weight) = (i32::from(bounds[lane]), model.weight_of(rest));
                assert!(bound + costs <= relaxation.scaled(weight), "{model:?}");
                tight += usize::from(weight > 1 && bound > relaxation.scaled(weight - 1));
            }
        }
    }
    tight
}

#[test]
fn bounds_and_costs_never_pass_a_true_completion() {
    let mut tight = [0; 2];
    for model in models(6, 30) {
        let errors = lightest_errors(&model).unwrap_or_default().1;
        let plan = Plan::new(&model, &Symmetry::default(), Rules::ALL);
        tight[0] += assert_true_bounds::<Fine>(&plan, &model, &errors);
        if !model.is_weighted() {
            tight[1] += assert_true_bounds::<Coarse<Portable<64>>>(&plan, &model, &errors);
        }
    }
    assert!(tight.iter().all(|&count| count > 1000), "{tight:?}");
}

/// Columns in many checks, and columns in the same checks, drive costs to the ends of a byte.
#[test]
fn bounds_hold_where_bytes_would_overflow() {
    let mut rng = rng(7);
    for _ in 0..60 {
        let (width, density) = (rng.random_range(2..60), rng.random::<f64>().powi(2));
        let mut rows = Vec::new();
        for _ in 0..rng.random_range(1..30) {
            let row = Vec::from_iter((0..width).filter(|_| rng.random_bool(density)));
            rows.extend(vec![row; rng.random_range(1..12)]);
        }
        let logicals = SparseMatrix::from_rows(width as usize, [[0]]);
        let model = Model::new(SparseMatrix::from_rows(width as usize, rows), logicals).unwrap();
        let plan = Plan::new(&model, &Symmetry::default(), Rules::ALL);
        assert_true_bounds::<Coarse<Portable<64>>>(&plan, &model, &[]);
    }
}

/// The bounds, costs and tightest checks of the first 32 lanes, at node after node.
fn trace<B: Bytes>(plan: &Plan) -> Vec<i32> {
    let (checks, mut rng) = (&plan.checks, rng(8));
    let mut relaxation = Coarse::<B>::of(checks, &plan.whole, &plan.tree_sizes);
    let (mut bounds, mut trace) = (vec![0; B::LANES], Vec::new());
    for _ in 0..20 {
        for lane in 0..32 {
            let rest = random_set(checks.column_count(), &mut rng);
            scatter(&mut relaxation, checks, lane, &rest, &mut rng);
        }
        (0..3).for_each(|_| relaxation.sweep(&mut bounds));
        let slacks = [(); 32].map(|()| rng.random_range(0..40));
        let found = &mut [0; 32];
        assert!(relaxation.survey(u32::MAX.into(), &slacks, found));
        for (lane, slack) in slacks.into_iter().enumerate() {
            let cost = |column: u32| relaxation.cost(lane, column);
            let is_open = |&&c: &&u32| relaxation.is_free(lane, c) && cost(c) <= slack;
            let odd = (0..checks.row_count() as u32).filter(|&c| relaxation.is_odd(lane, c));
            let size = |&check: &u32| -> u32 {
                let open = checks.row(check as usize).iter().filter(is_open);
                open.map(|&c| u32::from(plan.tree_sizes[c as usize])).sum()
            };
            let tightest = odd.min_by_key(|check| size(check).min(254));
            assert!(tightest.is_none_or(|check| check == found[lane]));
            trace.push(bounds[lane].into());
            trace.extend((0..checks.column_count() as u32).map(cost));
        }
    }
    trace
}

#[test]
fn coarse_kernels_equal_the_portable_one() {
    let sets = Instructions::to_test("the coarse cluster sweep");
    // The last has more checks than a survey takes at once.
    for model in models(9, 3).chain([gross_code(), toric(&[18, 18], 1)]) {
        let plan = Plan::new(&model, &Symmetry::default(), Rules::ALL);
        let expected = trace::<Portable<32>>(&plan);
        for set in &sets {
            let actual = match set.level() {
                #[cfg(target_arch = "x86_64")]
                Level::Avx512 | Level::Avx512Bw => trace::<Avx512>(&plan),
                #[cfg(target_arch = "x86_64")]
                Level::Avx2 => trace::<Avx2>(&plan),
                _ => trace::<Portable<64>>(&plan),
            };
            assert_eq!(actual, expected, "{set}");
        }
    }
}

#[test]
fn fine_kernels_equal_the_portable_one() {
    let plan = Plan::new(&gross_code(), &Symmetry::default(), Rules::ALL);
    let (mut start, mut rng) = (Fine::new(&plan, 12), rng(10));
    for lane in 0..Fine::LANES {
        let rest = random_set(plan.weights.len(), &mut rng);
        scatter(&mut start, &plan.checks, lane, &rest, &mut rng);
    }
    for set in Instructions::to_test("the fine cluster sweep") {
        let (mut portable, mut wide) = (start.clone(), start.clone());
        for _ in 0..10 {
            let bounds = portable.sweep_with(Instructions::PORTABLE);
            assert_eq!((wide.sweep_with(set), &wide), (bounds, &portable), "{set}");
        }
    }
}
