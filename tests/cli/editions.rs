//! A split proof rests on the units of the edition that planned it. `tests/formats/editions/` has
//! plans of each edition after the first, which are never written again.

use std::fs;
use std::path::Path;

use crate::harness::{Run, Scratch, command, run};

/// A part is refused if its search is cut otherwise than its plan says.
#[test]
fn every_edition_cuts_its_searches_as_it_did_on_any_processor() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/editions");
    let plans = Vec::from_iter(samples.read_dir().unwrap().map(|plan| plan.unwrap().path()));
    assert!(plans.len() >= 8);
    for plan in plans {
        let scratch = Scratch::new();
        fs::copy(plan.join("plan.json"), scratch.path("plan.json")).unwrap();
        for (part, kernel) in [(0, None), (1, Some("portable"))] {
            let mut part = command(&format!("part {} {part} --threads 1", scratch.path("")));
            let done = Run::of(part.envs(kernel.map(|kernel| ("MINDIST_KERNEL", kernel))));
            assert_eq!(done.status, 0, "{}: {}", plan.display(), done.stderr);
        }
    }
}

#[test]
fn a_stored_certificate_with_copies_is_verified() {
    let code = "--hx tests/formats/product.hx.txt --hz tests/formats/product.hz.txt --basis z";
    let verify = format!("verify {code} --certificate tests/formats/copies.cert --json");
    let verdict = run(&verify).json();
    assert!(
        verdict["status"] == "exact" && verdict["lower"] == 3,
        "{verdict}"
    );
}
