//! The distance of a stabiliser or subsystem code, from its definition.
//!
//! A logical error commutes with every stabiliser and is not in the gauge group, which for a
//! stabiliser code is the stabiliser group. An operator is outside a group just if it anticommutes
//! with something that commutes with the whole group.

use super::Basis;
use crate::{Matrix, Problem, Rejection, Span, Vector};

/// Operators are vectors: X on qubit `q` is position `q`, and Z is position `n + q`.
pub(super) struct Code {
    n: usize,
    gauge: Span,
    stabilisers: Vec<Vector>,
    /// The operators that commute with the whole gauge group.
    bare: Vec<Vector>,
}

/// A basis of the operators on `n` qubits that commute with all of `operators`.
fn commutant<'a>(n: usize, operators: impl IntoIterator<Item = &'a Vector>) -> Vec<Vector> {
    let mut swapped = Span::new(2 * n);
    for operator in operators {
        let positions = operator.ones().map(|p| (p + n as u32) % (2 * n as u32));
        swapped.insert(Vector::of(2 * n, &Vec::from_iter(positions)));
    }
    swapped.kernel()
}

impl Code {
    /// The stabilisers are the centre of the gauge group: what commutes with the group, and is in
    /// it because it also commutes with the group's commutant.
    pub fn subsystem(generators: &Matrix) -> Self {
        let (n, gauge) = (generators.column_count() / 2, Span::of(generators));
        let bare = commutant(n, gauge.basis());
        Self {
            stabilisers: commutant(n, gauge.basis().iter().chain(&bare)),
            n,
            gauge,
            bare,
        }
    }

    pub fn stabiliser(generators: &Matrix) -> Result<Self, Rejection> {
        let code = Self::subsystem(generators);
        ensure!(
            code.stabilisers.len() == code.gauge.rank(),
            "the stabilisers do not commute"
        );
        Ok(code)
    }

    pub fn css(hx: &Matrix, hz: &Matrix) -> Result<Self, Rejection> {
        let n = hx.column_count();
        let as_z = |row: &Vec<u32>| Vec::from_iter(row.iter().map(|q| n as u32 + q));
        let rows = hx.rows().iter().cloned().chain(hz.rows().iter().map(as_z));
        Self::stabiliser(&Matrix::from_rows(2 * n, rows)?)
    }

    /// If the code encodes nothing, every stabiliser but the identity is to count: it anticommutes
    /// with some operator.
    pub fn by_table_convention(mut self) -> Self {
        if self.stabilisers.len() == self.n {
            self.bare = commutant(self.n, []);
        }
        self
    }

    /// Whether the gauge group holds the X part of each of its members. The X part or the Z part
    /// of a logical error is then a logical error itself, and no heavier.
    fn is_css(&self) -> bool {
        let x_part =
            |member: &Vector| Vec::from_iter(member.ones().filter(|&p| (p as usize) < self.n));
        self.gauge
            .basis()
            .iter()
            .all(|member| self.gauge.contains(&x_part(member)))
    }

    /// Each column is a Pauli on one qubit, and an operator's row holds the columns that it
    /// anticommutes with.
    pub fn problem(&self, basis: Basis, paulis: bool) -> Result<Problem, Rejection> {
        let n = self.n;
        let on_each_qubit = |(x, z)| (0..n).map(move |qubit| (qubit, x, z));
        let (x, z, y) = ((true, false), (false, true), (true, true));
        let columns: Vec<(usize, bool, bool)> = match (basis, paulis) {
            (Basis::X, false) => on_each_qubit(x).collect(),
            (Basis::Z, false) => on_each_qubit(z).collect(),
            (Basis::Both, false) if self.is_css() => {
                on_each_qubit(z).chain(on_each_qubit(x)).collect()
            }
            (Basis::Both, true) => (0..n)
                .flat_map(|q| [x, z, y].map(|(x, z)| (q, x, z)))
                .collect(),
            _ => return Err(invalid!("its columns do not cover every error that counts")),
        };
        let row = |operator: &Vector| {
            let anticommutes = |&(q, x, z): &(usize, bool, bool)| {
                (x && operator.get(n + q)) != (z && operator.get(q))
            };
            let hit = (0..)
                .zip(&columns)
                .filter(|(_, column)| anticommutes(column));
            Vec::<u32>::from_iter(hit.map(|(index, _)| index))
        };
        let rows =
            |operators: &[Vector]| Matrix::from_rows(columns.len(), operators.iter().map(row));
        let qubits = (0..if paulis { n as u32 } else { 0 }).map(|q| [3 * q, 3 * q + 1, 3 * q + 2]);
        Problem::new(rows(&self.stabilisers)?, rows(&self.bare)?)?
            .with_groups(Matrix::from_rows(columns.len(), qubits)?)
    }
}
