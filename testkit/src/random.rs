//! Small random models of every kind that the front end builds.

use mindist_model::{Bits, Echelon, Model, SparseMatrix};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::{bicycle, css};

/// The generator of every property test.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// A generator that repeats for equal seeds.
pub fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

/// A family of random models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A classical code with dense checks.
    Classical,
    /// A quasi-cyclic classical code: sparse and symmetric.
    QuasiCyclic,
    /// One basis of a CSS code, with its stabilisers.
    Css,
    /// One basis of a bicycle code: symmetric, with light stabilisers.
    Bicycle,
    /// A non-CSS stabiliser code in three-block form.
    Stabiliser,
    /// A subsystem code in three-block form.
    Subsystem,
    /// An error model with hyperedges, and with empty and equal columns.
    ErrorModel,
    /// An error model with at most two checks a column.
    Graphlike,
    /// An error model with over 64 logical rows, of which only the last few are not empty.
    ManyLogicals,
}

impl Kind {
    /// Every family.
    pub const ALL: [Self; 9] = [
        Self::Classical,
        Self::QuasiCyclic,
        Self::Css,
        Self::Bicycle,
        Self::Stabiliser,
        Self::Subsystem,
        Self::ErrorModel,
        Self::Graphlike,
        Self::ManyLogicals,
    ];
}

/// An unweighted model small enough for brute force. It may have no logical error.
pub fn random_model(kind: Kind, rng: &mut Rng) -> Model {
    match kind {
        Kind::Classical => {
            let width = rng.random_range(3..=26);
            let rows = width - rng.random_range(0..=width.min(12));
            Model::classical(dense(rows, width, rng))
        }
        Kind::QuasiCyclic => quasi_cyclic(rng),
        Kind::Css => random_css(rng),
        Kind::Bicycle => random_bicycle(rng),
        Kind::Stabiliser => qubit_code(0, rng),
        Kind::Subsystem => qubit_code(1, rng),
        Kind::ErrorModel => error_model(4, 0, rng),
        Kind::Graphlike => error_model(2, 0, rng),
        Kind::ManyLogicals => error_model(3, 66, rng),
    }
}

/// The same model with weights from 0 to 9, of which few are 0.
pub fn with_random_weights(model: Model, rng: &mut Rng) -> Model {
    let mut weight = |_| rng.random_range(1..=9) * u32::from(rng.random_bool(0.95));
    let weights = (0..model.column_count()).map(&mut weight).collect();
    model.with_weights(weights).expect("one weight a column")
}

fn dense(rows: usize, width: usize, rng: &mut Rng) -> SparseMatrix {
    let mut row = |_| Vec::from_iter((0..width as u32).filter(|_| rng.random()));
    SparseMatrix::from_rows(width, (0..rows).map(&mut row))
}

fn subset(size: usize, of: usize, rng: &mut Rng) -> Vec<u32> {
    let mut all: Vec<u32> = (0..of as u32).collect();
    all.shuffle(rng);
    all.truncate(size);
    all
}

fn quasi_cyclic(rng: &mut Rng) -> Model {
    let (size, bands) = (rng.random_range(3..=9u32), rng.random_range(2..=3u32));
    let mut rows = Vec::new();
    for _ in 0..bands {
        let shifts = Vec::from_iter((0..=bands).map(|_| rng.random_range(0..size)));
        for turn in 0..size {
            let entry = |(block, shift): (u32, &u32)| block * size + (shift + turn) % size;
            rows.push(Vec::from_iter((0..).zip(&shifts).map(entry)));
        }
    }
    Model::classical(SparseMatrix::from_rows(((bands + 1) * size) as usize, rows))
}

fn random_css(rng: &mut Rng) -> Model {
    let width = rng.random_range(5..=26);
    let mut light = |_| subset(rng.random_range(2..=6), width, rng);
    let hz = SparseMatrix::from_rows(width, (0..width / 3).map(&mut light));
    let mut rows = Echelon::of(&hz).kernel();
    for _ in 0..3 * rows.len() {
        if let [to, from] = subset(2, rows.len(), rng)[..] {
            let added = rows[from as usize].clone();
            rows[to as usize] ^= &added;
        }
    }
    rows.truncate(rows.len().saturating_sub(rng.random_range(1..=2)));
    css(SparseMatrix::from_dense(width, &rows), hz)
}

fn random_bicycle(rng: &mut Rng) -> Model {
    loop {
        let (l, m) = (rng.random_range(1..=4), rng.random_range(3..=7));
        let mut polynomial = || {
            let cells = subset(rng.random_range(2..=3), (l * m) as usize, rng);
            Vec::from_iter(cells.iter().map(|cell| (cell / m, cell % m)))
        };
        let model = bicycle(l, m, &polynomial(), &polynomial());
        let k = model.logicals().row_count() as u32;
        if k > 0 && l * m + k / 2 <= 19 {
            return model;
        }
    }
}

/// A code from a random Clifford circuit, with `gauge` of its qubits unprotected.
fn qubit_code(gauge: usize, rng: &mut Rng) -> Model {
    let n = rng.random_range(4..=12);
    let k = rng.random_range(1..=2);
    // Bit 2q of an operator is X on qubit q, and bit 2q + 1 is Z.
    let mut operators = Vec::from_iter((0..2 * n as u32).map(|i| Bits::from_indices(2 * n, &[i])));
    for _ in 0..6 * n {
        let pair = subset(2, n, rng);
        let (a, b) = (2 * pair[0] as usize, 2 * pair[1] as usize);
        let turn = rng.random_range(0..2);
        for operator in &mut operators {
            for (from, to) in [(a, b), (b + 1, a + 1), (a + turn, a + 1 - turn)] {
                if operator.get(from) {
                    operator.flip(to);
                }
            }
        }
    }
    let letters = |operator: &Bits, columns: [u32; 3]| -> Vec<u32> {
        let column = |q: usize| match (operator.get(2 * q), operator.get(2 * q + 1)) {
            (false, false) => None,
            (x, z) => Some(3 * q as u32 + columns[usize::from(x) + 2 * usize::from(z) - 1]),
        };
        (0..n).filter_map(column).collect()
    };
    let anticommuting =
        |operator: &Bits| [letters(operator, [1, 0, 0]), letters(operator, [2, 2, 1])].concat();
    let generators = || operators[2 * (k + gauge)..].iter().step_by(2);
    let checks = SparseMatrix::from_rows(3 * n, generators().map(anticommuting));
    let logicals = SparseMatrix::from_rows(3 * n, operators[..2 * k].iter().map(anticommuting));
    let trivial = generators().chain(&operators[2 * k..2 * (k + gauge)]);
    let stabilisers = SparseMatrix::from_rows(3 * n, trivial.map(|s| letters(s, [0, 1, 2])));
    let groups = SparseMatrix::from_rows(3 * n, (0..n as u32).map(|q| 3 * q..3 * q + 3));
    Model::new(checks, logicals)
        .and_then(|model| model.with_groups(groups))
        .and_then(|model| model.with_stabilisers(stabilisers))
        .expect("a qubit code")
}

fn error_model(max_degree: usize, empty_logicals: usize, rng: &mut Rng) -> Model {
    let rows = rng.random_range(3..=16);
    let width = rows + rng.random_range(1..=9);
    let mut column = |_| {
        let least = if rng.random_bool(0.85) {
            2
        } else {
            usize::from(rng.random_bool(0.9))
        };
        subset(rng.random_range(least..=max_degree), rows, rng)
    };
    let checks = SparseMatrix::from_columns(rows, (0..width).map(&mut column));
    let mut logicals = vec![Vec::new(); empty_logicals];
    for _ in 0..rng.random_range(1..=3) {
        logicals.push(subset(rng.random_range(1..=3), width, rng));
    }
    Model::new(checks, SparseMatrix::from_rows(width, logicals)).expect("equal widths")
}
