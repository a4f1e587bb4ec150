//! The back ends that give upper bounds only.

use crate::harness::{run, solve};

const GROSS: &str = "--hx instances/bb-144.hx.mtx --hz instances/bb-144.hz.mtx --basis z";

#[test]
fn each_heuristic_takes_every_kind_of_input_and_proves_nothing() {
    let inputs = [
        ("--checks instances/hamming.txt", 3),
        ("instances/five-qubit.txt", 3),
        ("--gauge instances/bacon-shor.txt", 3),
        ("--hx instances/bb-72.hx.mtx --hz instances/bb-72.hz.mtx", 6),
        ("instances/surface-d5.stim", 5),
    ];
    for solver in ["isd", "evolve", "bposd", "truncated"] {
        for (input, distance) in inputs {
            let result = solve(&format!(
                "{input} --solver {solver} --iterations 100 --seed 1 --threads 1"
            ));
            assert_eq!(result["upper"], distance, "{solver} on {input}");
            assert_eq!(result["status"], "bounded", "{solver} on {input}");
        }
    }
}

#[test]
fn the_estimate_is_printed_beside_the_trials() {
    let output = run(&format!("solve {GROSS} --solver isd --iterations 50")).stdout;
    assert!(
        output.contains("trials") && output.contains("estimate"),
        "{output}"
    );
}

#[test]
fn a_bad_option_value_is_refused_before_the_race() {
    run(&format!(
        "solve {GROSS} --solver evolve -O evolve.population=0"
    ))
    .assert_refused("evolve.population");
}

#[test]
fn truncated_agrees_with_stim() {
    let mut weights = Vec::new();
    for file in ["instances/surface-d3.stim", "instances/colour-d5.stim"] {
        let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
        let circuit: stim::Circuit = std::fs::read_to_string(path).unwrap().parse().unwrap();
        for (size, degree, grow) in [
            (1, 1, true),
            (1, 2, true),
            (2, 2, true),
            (2, 3, false),
            (3, 3, true),
            (3, 3, false),
            (4, 4, false),
        ] {
            let found = circuit.search_for_undetectable_logical_errors(size, degree, !grow, true);
            let expected = found.ok().map(|errors| errors.len() as u64);
            let limits = format!(
                "-O truncated.size={size} -O truncated.degree={degree} -O truncated.grow={grow}"
            );
            let result = solve(&format!("{file} --solver truncated --no-reduce {limits}"));
            assert_eq!(result["upper"].as_u64(), expected, "{file} {limits}");
            weights.push(expected);
        }
    }
    assert!(weights.contains(&None) && weights.contains(&Some(3)));
}
