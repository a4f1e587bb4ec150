//! Tells which format a file is in, and hands it to that format's reader.

use std::path::Path;

use mindist_model::SparseMatrix;

use super::{Flaw, ReadOptions, bytes, data_lines, dense, market, pauli};

/// What a file says about the meaning of its matrix's columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Nothing.
    Plain,
    /// A bar splits each row in the middle, as in `[x|z]`.
    Halves,
    /// It comes from QDistRnd, which stores a quantum code either blocked or interleaved.
    Mtxe,
    /// The rows are Pauli operators: the X block, then the Z block.
    Paulis,
}

/// What a file holds.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Content {
    Matrix(SparseMatrix, Shape),
    Circuit(String),
    ErrorModel(String),
}

/// The suffix that tells the format, in lower case and without `.gz`.
fn suffix(path: &Path) -> String {
    let name = path.to_string_lossy().to_lowercase();
    let name = Path::new(name.strip_suffix(".gz").unwrap_or(&name));
    name.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn is_circuit(text: &str) -> bool {
    let marks = [
        "OBSERVABLE_INCLUDE",
        "QUBIT_COORDS",
        "TICK",
        "DEPOLARIZE",
        "X_ERROR",
        "CX ",
        "M ",
    ];
    data_lines(text)
        .any(|(_, line)| line.contains("rec[-") || marks.iter().any(|m| line.starts_with(m)))
}

fn is_error_model(text: &str) -> bool {
    let marks = [
        "error(",
        "error[",
        "detector(",
        "detector D",
        "logical_observable L",
    ];
    data_lines(text)
        .take(1000)
        .any(|(_, line)| marks.iter().any(|m| line.starts_with(m)))
}

impl Content {
    pub fn of_file(path: &Path, options: &ReadOptions) -> Result<Self, Flaw> {
        Self::of_bytes(bytes::load(path)?, &suffix(path), options)
    }

    pub fn of_bytes(bytes: Vec<u8>, suffix: &str, options: &ReadOptions) -> Result<Self, Flaw> {
        Self::of_text(bytes::decode(bytes)?, suffix, options)
    }

    pub fn of_text(text: String, suffix: &str, options: &ReadOptions) -> Result<Self, Flaw> {
        match suffix {
            "stim" => return Ok(Self::Circuit(text)),
            "dem" => return Ok(Self::ErrorModel(text)),
            _ if text.trim().is_empty() => return Err("it is empty".into()),
            _ if suffix == "mtx" || market::is_market(&text) => {
                return market::parse(&text, options.mod2);
            }
            _ if is_error_model(&text) => return Ok(Self::ErrorModel(text)),
            _ if is_circuit(&text) => return Ok(Self::Circuit(text)),
            _ => {}
        }
        let has_entries = |line: &str| line.contains(['0', '1']) && !dense::is_title(line);
        let mut lines = data_lines(&text).map(|(_, line)| line);
        let first = lines.find(|line| pauli::is_pauli_line(line) || has_entries(line));
        let has_bits = || {
            lines
                .clone()
                .take(1)
                .any(|line| has_entries(line) && !pauli::is_pauli_line(line))
        };
        // A header such as `x0,x1,z0,z1` over rows of bits is no Pauli string.
        if first.is_some_and(pauli::is_pauli_line) && !has_bits() {
            let matrix = pauli::parse(&text, options.first_qubit)?;
            return Ok(Self::Matrix(matrix, Shape::Paulis));
        }
        dense::parse(&text, options.mod2)
    }
}
