//! The two-block and four-block forms of a non-CSS code.
//!
//! The checks act on bits of their own. The columns X, Z and Y, of which at most one is true, name
//! the Pauli that a qubit's bits spell, and so carry its cost: the symplectic weight.

use mindist_model::Model;

use crate::{Blocks, Program};

/// Adds each qubit's bits, and returns the function that restates a row of the model on them.
pub(crate) fn add_bits(
    program: &mut Program,
    model: &Model,
) -> impl Fn(&[u32]) -> Vec<u32> + use<> {
    let blocks = if model.is_pauli() {
        program.formulation.blocks
    } else {
        Blocks::Three
    };
    let first_bit = program.variable_count;
    for qubit in 0..model.groups().row_count() as u32 {
        let [x, z, y] = [0, 1, 2].map(|letter| 3 * qubit + letter);
        let links = match blocks {
            Blocks::Three => break,
            Blocks::Two => {
                let [a, b] = [(); 2].map(|()| program.new_variable());
                vec![vec![x, y, a], vec![z, y, b]]
            }
            Blocks::Four => {
                let [a, b, c, d] = [(); 4].map(|()| program.new_variable());
                vec![vec![x, y, a, c], vec![z, y, b, c], vec![a, b, c, d]]
            }
        };
        program.links.extend(links);
    }
    // A row holds Y exactly when it holds one of X and Z, so those two say all.
    move |row| {
        let restate = |&column: &u32| match (blocks, column / 3, column % 3) {
            (Blocks::Three, ..) => Some(column),
            (Blocks::Two, _, 2) => None,
            (Blocks::Two, qubit, letter) => Some(first_bit + 2 * qubit + letter),
            (Blocks::Four, qubit, letter) => Some(first_bit + 4 * qubit + letter),
        };
        row.iter().filter_map(restate).collect()
    }
}
