//! False recipes. The solver's own recipes are tested beside the solver's reductions.

use serde_json::{Value, json};

use crate::{Control, Matrix, Problem, Rejection, View, views};

fn problem(width: usize, checks: &[&[u32]], logicals: &[&[u32]]) -> Problem {
    let matrix = |rows: &[&[u32]]| Matrix::from_rows(width, rows).unwrap();
    Problem::new(matrix(checks), matrix(logicals)).unwrap()
}

fn follow(problem: &Problem, recipe: Value) -> Result<Vec<View>, Rejection> {
    views(problem, &recipe, &Control::default())
}

fn part() -> Value {
    json!({"step": "part", "relaxations": []})
}

/// Two repetition codes of three columns each, with `second` as the checks of the second.
fn two_codes(second: [&[u32]; 2]) -> Problem {
    problem(6, &[&[0, 1], &[1, 2], second[0], second[1]], &[&[0], &[3]])
}

fn separate(bundles: &[(&[u32], Value)]) -> Value {
    let bundle =
        |(components, then): &(&[u32], Value)| json!({"components": components, "then": then});
    json!({"step": "separate", "bundles": Vec::from_iter(bundles.iter().map(bundle))})
}

fn copy(of: usize, permutation: &[u32]) -> Value {
    json!({"step": "copy", "of": of, "permutation": permutation})
}

#[test]
fn no_part_with_a_logical_error_may_be_dropped() {
    let codes = two_codes([&[3, 4], &[4, 5]]);
    let both = follow(&codes, separate(&[(&[0], part()), (&[5], part())])).unwrap();
    assert_eq!(Vec::from_iter(both.iter().map(|view| view.part)), [0, 1]);
    assert!(follow(&codes, separate(&[(&[0], part())])).is_err());
    assert!(follow(&codes, separate(&[(&[0], part()), (&[1], part())])).is_err());
    assert!(follow(&codes, separate(&[(&[0], part()), (&[6], part())])).is_err());
    assert!(follow(&codes, separate(&[])).is_err());
}

#[test]
fn no_logical_may_be_dropped() {
    let codes = two_codes([&[3, 4], &[4, 5]]);
    let project = |checks: &[u32], logicals: &[u32]| {
        let side = json!({"checks": checks, "logicals": logicals, "then": part()});
        follow(&codes, json!({"step": "project", "sides": [side]}))
    };
    assert!(project(&[0, 1], &[0, 1]).is_ok());
    assert!(project(&[0, 1], &[0]).is_err());
    assert!(project(&[1, 0], &[0, 1]).is_err());
    assert!(project(&[0, 4], &[0, 1]).is_err());
    assert!(project(&[0], &[0, 1, 2]).is_err());
}

#[test]
fn a_projection_keeps_the_lightest_of_mixed_and_pure_columns() {
    let mixed = problem(3, &[&[0, 1, 2], &[1]], &[&[0, 1]]);
    let mixed = mixed.with_weights(vec![5, 2, 1]).unwrap();
    let views = follow(&mixed, json!({"step": "part", "relaxations": [[0]]})).unwrap();
    assert_eq!(
        (views[1].part, views[1].problem.weights()),
        (0, &[2, 1][..])
    );
}

#[test]
fn only_a_true_copy_is_skipped() {
    let skip = |codes: &Problem, then| follow(codes, separate(&[(&[0], part()), (&[3], then)]));
    let equal = two_codes([&[3, 5], &[4, 5]]);
    assert_eq!(skip(&equal, copy(0, &[0, 2, 1])).unwrap().len(), 1);
    assert!(skip(&equal, copy(1, &[0, 1, 2])).is_err());
    assert!(skip(&equal, copy(0, &[0, 1, 1])).is_err());
    assert!(skip(&equal, copy(0, &[0, 1])).is_err());
    assert!(follow(&equal, copy(0, &[0, 1, 2, 3, 4, 5])).is_err());
    let lighter = equal.with_weights(vec![1, 1, 1, 1, 0, 1]).unwrap();
    assert!(skip(&lighter, copy(0, &[0, 1, 2])).is_err());
    let fewer_checks = two_codes([&[3, 4, 5], &[]]);
    assert!(skip(&fewer_checks, copy(0, &[0, 1, 2])).is_err());
    let more_logicals = problem(6, &[&[0, 1, 2], &[3, 4, 5]], &[&[0], &[3], &[4]]);
    assert!(skip(&more_logicals, copy(0, &[0, 1, 2])).is_err());
}

#[test]
fn a_recipe_cannot_multiply_the_problem_without_end() {
    let recipe = json!({"step": "part", "relaxations": vec![[0]; 1000]});
    assert!(follow(&two_codes([&[3, 4], &[4, 5]]), recipe).is_err());
}
