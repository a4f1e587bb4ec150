//! Files that the first release wrote. Every later release must go on reading them, so they are
//! never written again.

use std::fs;

use crate::harness::{Scratch, run, solve};

const HAMMING: &str = "--checks instances/hamming.txt";

fn sample(name: &str) -> Vec<u8> {
    fs::read(format!(
        "{}/tests/formats/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

#[test]
fn stored_certificates_are_verified() {
    for (method, input, distance) in [
        ("cluster", "instances/steane.txt", 3),
        ("graph", "instances/repetition-d3.dem", 231),
        ("trellis", "--gauge instances/bacon-shor.txt", 3),
        ("fold", "instances/repetition-d3.dem", 3),
        ("bz", "instances/five-qubit.txt", 3),
        ("mitm", "--generator instances/golay.txt", 8),
        ("enumerate", HAMMING, 3),
    ] {
        let verdict = run(&format!(
            "verify {input} --certificate tests/formats/{method}.cert --json"
        ))
        .json();
        assert!(
            verdict["status"] == "exact" && verdict["lower"] == distance,
            "{method}: {verdict}"
        );
    }
}

#[test]
fn a_certificate_that_windows_saved_again_is_verified() {
    let (scratch, text) = (
        Scratch::new(),
        String::from_utf8(sample("enumerate.cert")).unwrap(),
    );
    let marked = format!("\u{feff}{}", text.replace(',', ",\r\n"));
    let wide = Vec::from_iter(marked.encode_utf16().flat_map(u16::to_le_bytes));
    for bytes in [marked.into_bytes(), wide] {
        let path = scratch.write("saved.cert", bytes);
        assert_eq!(
            run(&format!("verify {HAMMING} --certificate {path} --json")).json()["lower"],
            3
        );
    }
}

#[test]
fn a_stored_checkpoint_is_taken_up() {
    let scratch = Scratch::new();
    let state = scratch.write("state", sample("checkpoint.json"));
    let result = solve(&format!(
        "{HAMMING} --no-reduce --solver isd --checkpoint {state}"
    ));
    assert!(
        result["status"] == "exact" && result["lower_by"]["solver"] == "cluster",
        "{result}"
    );
}

#[test]
fn a_stored_plan_and_its_parts_are_merged() {
    let result = run("merge tests/formats/plan --json").json();
    assert!(
        result["status"] == "exact" && result["lower"] == 3,
        "{result}"
    );
}
