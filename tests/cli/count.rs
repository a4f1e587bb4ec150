//! Counts, lists, weight enumerators, and the convention for k = 0.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Scratch, run, solve};

const GOLAY: &str = "--generator instances/golay.txt";
const FIVE_QUBIT: &str = "--stabilizers instances/five-qubit.txt";
const STEANE: &str = "--stabilizers instances/steane.txt";
const SHOR: &str =
    "ZZIIIIIII IZZIIIIII IIIZZIIII IIIIZZIII IIIIIIZZI IIIIIIIZZ XXXXXXIII IIIXXXXXX";
const HEXACODE: &str = "XZZXII IXZZXI XIXZZI ZXIXZI XXXXXX ZZZZZZ";

fn path(folder: &TempDir, name: &str) -> String {
    folder.path().join(name).display().to_string()
}

/// The arguments for a code with these generators.
fn code(folder: &TempDir, generators: &str) -> String {
    let file = path(folder, &generators.replace(" ", ""));
    fs::write(&file, generators.replace(' ', "\n")).unwrap();
    format!("--stabilizers {file}")
}

fn number(decimal: &Value) -> u64 {
    decimal.as_str().unwrap().parse().unwrap()
}

#[test]
fn every_lister_gives_the_known_counts() {
    let toric = "--hx instances/toric-5.hx.mtx --hz instances/toric-5.hz.mtx --basis z";
    let in_one_basis = format!("{STEANE} --basis x");
    for (input, count) in [
        (GOLAY, 759),
        (FIVE_QUBIT, 30),
        (STEANE, 21),
        (&in_one_basis, 7),
        (toric, 10),
    ] {
        for solver in ["auto", "bz", "mitm", "enumerate", "cluster"] {
            let result = solve(&format!("{input} --count --solver {solver}"));
            assert_eq!(result["count"], count, "{input} by {solver}");
        }
    }
    assert_eq!(solve(GOLAY).get("count"), None);
}

/// The count comes from each basis alone, and the enumerator from all Paulis at once.
#[test]
fn counts_over_all_paulis_agree_with_the_weight_enumerator() {
    let folder = tempfile::tempdir().unwrap();
    for input in [
        &code(&folder, SHOR),
        STEANE,
        "--gauge instances/bacon-shor.txt",
        &code(&folder, "XXXX ZZZZ"),
    ] {
        let result = solve(&format!("{input} --count --weight-enumerator"));
        let (counts, distance) = (
            &result["weight_enumerator"],
            result["upper"].as_u64().unwrap() as usize,
        );
        let logical =
            number(&counts["undetected"][distance]) - number(&counts["trivial"][distance]);
        assert_eq!(result["count"], logical, "{input}");
    }
}

#[test]
fn weight_enumerators_are_the_published_ones() {
    let five = solve(&format!("{FIVE_QUBIT} --weight-enumerator"));
    let expected = json!({"undetected": ["1", "0", "0", "30", "15", "18"], "trivial": ["1", "0", "0", "0", "15", "0"]});
    assert_eq!(five["weight_enumerator"], expected);
    let golay = run(&format!("solve {GOLAY} --weight-enumerator")).stdout;
    let has_row = |row| golay.lines().any(|line| line.split_whitespace().eq(row));
    assert!(
        has_row(["8", "759", "0"]) && has_row(["12", "2576", "0"]),
        "{golay}"
    );
}

#[test]
fn lists_hold_each_error_once_in_either_format() {
    let folder = tempfile::tempdir().unwrap();
    let listed = |input: &str, name: &str| {
        let result = solve(&format!("{input} --list {}", path(&folder, name)));
        let text = fs::read_to_string(path(&folder, name)).unwrap();
        let lines = BTreeSet::from_iter(text.lines().filter(|line| !line.starts_with('%')));
        assert_eq!(result["count"], lines.len());
        text
    };
    let shor = listed(&code(&folder, SHOR), "shor.jsonl");
    assert!(
        shor.lines().any(|line| line == r#"{"pauli":"YYXIIIIII"}"#),
        "{shor}"
    );
    let both = listed(&code(&folder, "XXXX ZZZZ"), "both.nz");
    assert!(
        both.starts_with("%% NZLIST\n")
            && both.contains("\n4 1 2 5 6\n")
            && both.contains("\n2 7 8\n"),
        "{both}"
    );
    assert!(
        listed(GOLAY, "golay.nz")
            .lines()
            .skip(1)
            .all(|line| line.starts_with("8 "))
    );
    let by = |solver| {
        listed(
            &format!("instances/surface-d3.stim --solver {solver}"),
            "faults",
        )
    };
    let faults = by("cluster");
    assert!(faults.starts_with(r#"{"faults":[{"detectors":"#) && faults == by("mitm"));
}

#[test]
fn a_count_that_cannot_be_had_is_explained() {
    let bounded = solve(&format!("{GOLAY} --count --solver isd"));
    assert!(
        bounded.get("count").is_none() && bounded["reason"].as_str().unwrap().contains("no count")
    );
    run("solve instances/surface-d3.stim --weighted --count").assert_refused("--weighted");
    run(&format!("solve {GOLAY} --list instances/golay.txt")).assert_refused("it is an input");
    let large = "--hx instances/bb-144.hx.mtx --hz instances/bb-144.hz.mtx";
    let refused = run(&format!("solve {large} --weight-enumerator"));
    refused.assert_refused("out of reach");
    assert!(refused.stdout.contains("d = 12"));
}

#[test]
fn a_state_has_the_distance_of_its_lightest_stabiliser_on_request() {
    let folder = tempfile::tempdir().unwrap();
    let (hexacode, ghz) = (
        code(&folder, HEXACODE),
        code(&folder, "XXXX ZZII IZZI IIZZ"),
    );
    assert_eq!(solve(&format!("{hexacode} --count"))["count"], 0);
    let certificate = path(&folder, "certificate");
    for (input, options, distance, count) in [
        (&hexacode[..], "", 4, 45),
        (&ghz, "", 2, 6),
        (&ghz, "--basis x", 4, 1),
        (FIVE_QUBIT, "", 3, 30),
    ] {
        let result = solve(&format!(
            "{input} {options} --lightest-stabilizer --count --certificate {certificate}"
        ));
        assert_eq!(
            (&result["lower"], &result["count"]),
            (&json!(distance), &json!(count)),
            "{input}"
        );
        let verdict = run(&format!("verify {input} --certificate {certificate}"));
        assert!(
            verdict.status == 0 && verdict.stdout.contains("lightest stabiliser"),
            "{}",
            verdict.stderr
        );
    }
    let none = solve(&format!(
        "{} --basis x --lightest-stabilizer",
        code(&folder, "ZI IZ")
    ));
    assert_eq!(none["status"], "no-logical-error");
    run(&format!("solve {GOLAY} --lightest-stabilizer")).assert_refused("stabiliser codes");
}

#[test]
fn a_count_by_cluster_keeps_to_the_memory_limit() {
    let scratch = Scratch::new();
    let pair = |letter: char, a: usize, b: usize| format!("{letter}{a}*{letter}{b}\n");
    let site = |q: usize| pair('X', q, (q + 7) % 49) + &pair('Z', q, q / 7 * 7 + (q + 1) % 7);
    let bacon_shor = scratch.write("gauge.txt", String::from_iter((0..49).map(site)));
    let run = run(&format!(
        "solve --gauge {bacon_shor} --solver cluster --count --memory-limit 8M"
    ));
    assert!(run.stdout.contains("d = 7"), "{}", run.stdout);
    assert!(
        run.stderr.contains("do not fit in the memory limit"),
        "{}",
        run.stderr
    );
}
