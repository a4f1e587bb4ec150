//! The reductions and the back ends for circuits.

use serde_json::{Value, json};

use crate::harness::{run, solve};

/// The distance, after requiring that it is exact and that its certificate holds.
fn certified(input: &str, flags: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let certificate = format!("--certificate {}", folder.path().join("proof").display());
    let result = solve(&format!("{input} {flags} {certificate}"));
    assert_eq!(result["status"], "exact", "{input} {flags}");
    let verdict = run(&format!("verify {input} {certificate}"));
    assert_eq!(verdict.status, 0, "{input} {flags}: {}", verdict.stderr);
    result["upper"].clone()
}

#[test]
fn a_surface_code_memory_becomes_a_graph() {
    let input = "instances/surface-d5.stim";
    let result = solve(input);
    assert_eq!(result["lower_by"]["solver"], "graph");
    let steps = result["reductions"].as_array().unwrap();
    let is_split =
        |step: &Value| step["name"] == "split-by-basis" && step["relation"] == "equivalent";
    assert!(steps.iter().any(is_split), "{steps:?}");
    run(&format!("solve {input} --no-reduce --solver graph"))
        .assert_refused("more than two checks");
}

#[test]
fn the_back_ends_agree_and_their_proofs_hold() {
    for solver in ["graph", "trellis", "fold"] {
        assert_eq!(
            certified("instances/surface-d5.stim", &format!("--solver {solver}")),
            5
        );
    }
    for flags in ["", "--weighted"] {
        let (input, by) = ("instances/colour-d5.stim", |name| {
            format!("{flags} --solver {name}")
        });
        let distance = solve(&format!("{input} {}", by("cluster")))["upper"].clone();
        assert_eq!(certified(input, &by("trellis")), distance);
    }
}

#[test]
fn a_split_that_is_not_equivalent_moves_only_its_own_bound() {
    let rest = "error(0.1) D0 D3 L0\nerror(0.1) D1 L0\nerror(0.1) D1 D2\nerror(0.1) D2\n\
        detector(0, 0, 0, 3) D0\ndetector(1, 0, 0, 4) D1\ndetector(2, 0, 0, 5) D2\ndetector(3, 0, 0, 0) D3\n";
    // In the first, two mixed faults beat every pure error; in the second, D3 guards against them.
    for (faults, distance) in [
        ("error(0.1) D0 D3\nerror(0.1) D3\n", 2),
        ("error(0.1) D0\n", 3),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.dem");
        std::fs::write(&path, format!("{faults}{rest}")).unwrap();
        assert_eq!(certified(&path.display().to_string(), ""), json!(distance));
    }
}
