//! Small random error models with the structure of a memory circuit.

use mindist_model::{Model, SparseMatrix};
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::{Kind, Rng, random_model};

/// One basis of a memory: the same few kinds of fault in each of `rounds` rounds, some of which
/// reach into the next round. Check `round * sites + site` has the coordinates (site, 0, round).
/// Brute force can take it for `sites * rounds` up to about 12.
pub fn random_memory(sites: u32, rounds: u32, rng: &mut Rng) -> Model {
    // A fault of the first round: its checks, and its logicals.
    let mut kinds: Vec<(Vec<u32>, Vec<u32>)> = Vec::new();
    let mut timed = |sites_hit: &[u32], rng: &mut Rng| {
        let mut delay = || sites * u32::from(rng.random_bool(0.3));
        let checks = sites_hit.iter().map(|site| site + delay()).collect();
        let logicals = (0..2).filter(|_| rng.random_bool(0.3)).collect();
        kinds.push((checks, logicals));
    };
    for site in 0..=sites {
        timed(
            &Vec::from_iter(site.saturating_sub(1)..sites.min(site + 1)),
            rng,
        );
    }
    for _ in 0..rng.random_range(1..=2) {
        timed(&Vec::from_iter((0..sites).filter(|_| rng.random())), rng);
    }
    let misread = (0..sites).filter(|_| rng.random_bool(0.7));
    kinds.extend(misread.map(|site| (vec![site, site + sites], Vec::new())));
    let mut faults = Vec::new();
    for round in 0..rounds {
        for (checks, logicals) in &kinds {
            let checks = Vec::from_iter(checks.iter().map(|check| check + round * sites));
            if checks.iter().all(|&check| check < sites * rounds) && rng.random_bool(0.97) {
                faults.push((checks, logicals.clone()));
            }
        }
    }
    let (checks, logicals): (Vec<_>, Vec<_>) = faults.into_iter().unzip();
    let place = |check: u32| vec![f64::from(check % sites), 0.0, f64::from(check / sites)];
    Model::new(
        SparseMatrix::from_columns((sites * rounds) as usize, checks),
        SparseMatrix::from_columns(2, logicals),
    )
    .and_then(|model| model.with_coordinates((0..sites * rounds).map(place).collect()))
    .expect("one list of logicals for each fault")
}

/// Two error models side by side, with some faults that are one of each. The checks of the first
/// come first, and every check has Chromobius's coordinate for its basis. The second keeps its
/// logicals only if `both_observed`. `missing` of the pure faults are then taken away.
pub fn random_two_bases(both_observed: bool, missing: usize, rng: &mut Rng) -> Model {
    let mut side = || loop {
        let model = random_model(Kind::ErrorModel, rng);
        if model.column_count() <= 12 && model.column_count() <= model.checks().row_count() + 4 {
            return model;
        }
    };
    let (first, second) = (side(), side());
    let unobserved = SparseMatrix::empty(second.column_count());
    let observed = if both_observed {
        second.logicals()
    } else {
        &unobserved
    };
    let checks = first.checks().direct_sum(second.checks());
    let logicals = first.logicals().direct_sum(observed);
    let (split, width) = (first.column_count() as u32, checks.column_count() as u32);
    let mut faults = Vec::from_iter((0..width).map(|column| vec![column]));
    faults.shuffle(rng);
    faults.truncate(faults.len().saturating_sub(missing));
    faults.extend((0..6).map(|_| vec![rng.random_range(0..split), rng.random_range(split..width)]));
    faults.shuffle(rng);
    let summed = |matrix: &SparseMatrix| {
        let columns = faults.iter().map(|fault| matrix.sum_of_columns(fault));
        SparseMatrix::from_columns(matrix.row_count(), columns)
    };
    let basis = |check| {
        if check < first.checks().row_count() {
            3.0
        } else {
            0.0
        }
    };
    let coordinates =
        (0..checks.row_count()).map(|check| vec![check as f64, 0.0, 0.0, basis(check)]);
    Model::new(summed(&checks), summed(&logicals))
        .and_then(|model| model.with_coordinates(coordinates.collect()))
        .expect("one column for each fault")
}

/// The same model with its coordinates kept, removed, or dealt out to other checks.
pub fn with_doubtful_coordinates(model: Model, rng: &mut Rng) -> Model {
    let checks = 0..model.checks().row_count();
    let mut coordinates = Vec::from_iter(checks.map(|check| model.coordinates(check).to_vec()));
    match rng.random_range(0..3) {
        0 => coordinates.fill(Vec::new()),
        1 => coordinates.shuffle(rng),
        _ => {}
    }
    model
        .with_coordinates(coordinates)
        .expect("one list for each check")
}
