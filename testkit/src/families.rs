//! Models of codes with known structure.

use mindist_model::{Echelon, Model, SparseMatrix};

/// The model of a CSS code's Z distance.
///
/// # Panics
/// If the checks do not commute.
pub fn css(hx: SparseMatrix, hz: SparseMatrix) -> Model {
    let mut known = Echelon::of(&hx);
    let mut logicals = Echelon::of(&hz).kernel();
    logicals.retain(|word| known.insert(word.clone()));
    let logicals = SparseMatrix::from_dense(hx.column_count(), &logicals);
    Model::new(hx, logicals)
        .and_then(|model| model.with_stabilisers(hz))
        .expect("a CSS code")
}

/// The Z distance of the bivariate bicycle code on an `l` by `m` torus, with the polynomials `a`
/// and `b` given by their exponents of x and y.
pub fn bicycle(l: u32, m: u32, a: &[(u32, u32)], b: &[(u32, u32)]) -> Model {
    let size = l * m;
    let block = |cell: u32, terms: &[(u32, u32)], inverse: bool, offset: u32| -> Vec<u32> {
        let moved = |&(x, y): &(u32, u32)| {
            let (x, y) = if inverse {
                (l - x % l, m - y % m)
            } else {
                (x, y)
            };
            offset + (cell / m + x) % l * m + (cell % m + y) % m
        };
        terms.iter().map(moved).collect()
    };
    let matrix = |left, right, inverse| {
        let row = |cell| {
            [
                block(cell, left, inverse, 0),
                block(cell, right, inverse, size),
            ]
            .concat()
        };
        SparseMatrix::from_rows(2 * size as usize, (0..size).map(row))
    };
    css(matrix(a, b, false), matrix(b, a, true))
}
