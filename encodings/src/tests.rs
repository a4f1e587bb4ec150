//! Holds each rule and each form to brute force, without a solver: the columns decide every other
//! variable, so unit propagation tells whether a logical error is a solution.

use mindist_model::{Model, Weight};
use mindist_solvers::symmetry;
use mindist_testkit::{Kind, lightest_errors, random_model, rng, with_random_weights};

use crate::program::variable_of;
use crate::*;

/// Models with a logical error, each with its least weight and its lightest errors.
fn cases(seeds: u64) -> impl Iterator<Item = (Model, Weight, Vec<Vec<u32>>)> {
    let cases = (0..seeds).flat_map(|seed| Kind::ALL.map(|kind| (seed, kind)));
    cases.filter_map(|(seed, kind)| {
        let mut rng = rng(seed);
        let model = random_model(kind, &mut rng);
        let model = match seed % 3 {
            0 => with_random_weights(model, &mut rng),
            _ => model,
        };
        lightest_errors(&model).map(|(weight, errors)| (model, weight, errors))
    })
}

/// The value of each variable when exactly `columns` are true, or `None` if a clause fails. What
/// propagation leaves open belongs to a counter or the spare bit of the four-block form, and is
/// tried as false.
fn extend(cnf: &Cnf<Vec<Vec<Literal>>>, width: usize, columns: &[u32]) -> Option<Vec<bool>> {
    let mut values = vec![None; cnf.variable_count() as usize];
    values[..width].fill(Some(false));
    columns
        .iter()
        .for_each(|&c| values[c as usize] = Some(true));
    let mut is_stable = false;
    while !std::mem::replace(&mut is_stable, true) {
        for clause in &cnf.sink {
            let is_possible = |&&l: &&Literal| values[variable_of(l) as usize] != Some(l < 0);
            let mut possible = clause.iter().filter(is_possible);
            let first = *possible.next()?;
            if possible.next().is_none() {
                is_stable &= values[variable_of(first) as usize]
                    .replace(first > 0)
                    .is_some();
            }
        }
    }
    Some(values.iter().map(|value| *value == Some(true)).collect())
}

/// The objective of `milp` at these values of the program's variables, if they satisfy it.
fn objective(milp: &Milp, binaries: &[bool]) -> Option<Weight> {
    let mut values = vec![0; milp.variables.len()];
    (values.iter_mut().zip(binaries)).for_each(|(slot, &value)| *slot = i64::from(value));
    for row in &milp.rows {
        let sum = |values: &[i64]| -> i64 {
            row.terms
                .iter()
                .map(|&(v, by)| values[v as usize] * by)
                .sum()
        };
        if row.relation == Relation::Equal {
            let (slack, by) = row.terms[row.terms.len() - 1];
            values[slack as usize] =
                (sum(&values) / -by).clamp(0, milp.variables[slack as usize].upper as i64);
        }
        let holds = match row.relation {
            Relation::AtMost => sum(&values) <= row.constant,
            Relation::Equal => sum(&values) == row.constant,
            Relation::AtLeast => sum(&values) >= row.constant,
        };
        holds.then_some(())?;
    }
    let costs = milp.variables.iter().zip(values);
    Some(
        costs
            .map(|(variable, value)| variable.cost * value as Weight)
            .sum(),
    )
}

/// The lightest errors that both the CNF and the MILP of `program` allow.
fn survivors<'a>(program: &Program, weight: Weight, errors: &'a [Vec<u32>]) -> Vec<&'a Vec<u32>> {
    let (cnf, milp) = (Cnf::new(program, Vec::new()), Milp::new(program, None));
    let survives = |error: &&Vec<u32>| {
        extend(&cnf, program.weights.len(), error).is_some_and(|values| {
            objective(&milp, &values[..program.variable_count as usize]) == Some(weight)
        })
    };
    errors.iter().filter(survives).collect()
}

#[test]
fn each_rule_keeps_a_lightest_error_and_all_of_them_keep_the_same() {
    let mut cuts = [0; Rule::ALL.len()];
    for (model, weight, errors) in cases(60) {
        let symmetry = symmetry::find(&model);
        let kept = |rules: Vec<Rule>, blocks| {
            let program = Program::new(&model, &symmetry, &Formulation { rules, blocks });
            survivors(&program, weight, &errors).len()
        };
        assert_eq!(kept(Vec::new(), Blocks::Three), errors.len(), "{model:?}");
        assert_eq!(kept(Vec::new(), Blocks::Two), errors.len(), "{model:?}");
        assert_ne!(
            kept(Formulation::strong().rules, Blocks::Two),
            0,
            "{model:?}"
        );
        for (cut, (name, rule)) in cuts.iter_mut().zip(Rule::ALL) {
            let count = kept(vec![rule], Blocks::Three);
            assert_ne!(count, 0, "{name}, {model:?}");
            *cut += errors.len() - count;
        }
    }
    // The rules that choose among lightest errors do so here, and the others keep them all.
    for (cut, (name, rule)) in cuts.into_iter().zip(Rule::ALL) {
        let chooses = matches!(rule, Rule::Orbits | Rule::Pairs | Rule::Ties);
        assert_eq!(cut > 0, chooses, "{name}");
    }
}

#[test]
fn a_limit_on_the_weight_is_exact() {
    for (model, weight, errors) in cases(12) {
        let program = Program::new(&model, &Default::default(), &Formulation::paper());
        for heaviest in weight.saturating_sub(1)..=weight {
            let mut cnf = Cnf::new(&program, Vec::new());
            cnf.limit_weight(&program, heaviest);
            let values = extend(&cnf, model.column_count(), &errors[0]);
            assert_eq!(values.is_some(), heaviest == weight, "{model:?}");
        }
    }
}

#[test]
fn every_solution_is_in_exactly_one_cube() {
    let mut most_cubes = 0;
    for (model, weight, errors) in cases(12) {
        for formulation in [Formulation::paper(), Formulation::strong()] {
            let program = Program::new(&model, &symmetry::find(&model), &formulation);
            let (cnf, cubes) = (
                Cnf::new(&program, Vec::new()),
                program.cubes_below(weight, 100),
            );
            most_cubes = most_cubes.max(cubes.len());
            for values in errors
                .iter()
                .filter_map(|e| extend(&cnf, model.column_count(), e))
            {
                let holds = |&l: &Literal| values[variable_of(l) as usize] == (l > 0);
                let homes = cubes.iter().filter(|cube| cube.iter().all(holds));
                assert_eq!(homes.count(), 1, "{model:?}");
            }
        }
    }
    assert!(most_cubes > 50);
}

#[test]
fn triples_limit_an_error_model_that_lists_no_stabiliser() {
    let checks = mindist_model::SparseMatrix::from_rows(4, [vec![0, 2, 3], vec![1, 2]]);
    let model = Model::new(checks, mindist_model::SparseMatrix::from_rows(4, [[3]])).unwrap();
    let program = Program::new(&model, &Default::default(), &Formulation::strong());
    let limit = crate::program::Limit {
        terms: vec![(0, 1), (1, 1), (2, 1)],
        most: 1,
    };
    assert_eq!(program.limits, [limit]);
}
