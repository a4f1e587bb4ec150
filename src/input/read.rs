//! From an [`Input`] to its [`Source`]: reads each file, and checks that it fits its role.

use std::path::Path;

use mindist_model::SparseMatrix;

use super::content::{Content, Shape};
use super::{ColumnOrder, Flaw, Input, Matrix, ReadOptions, Source, bytes, circuit, dem, entry};
use crate::Error;
use crate::algebra::{first_odd_overlap, swap_halves};

/// Reads an input. Past this point it is known to be well formed.
pub(crate) fn read(input: &Input, options: &ReadOptions) -> Result<Source, Error> {
    if input
        .paths()
        .into_iter()
        .filter(|path| bytes::is_standard_input(path))
        .count()
        > 1
    {
        return Err(Error::Input("only one file can be standard input".into()));
    }
    let bits = |matrix, role| load(matrix, role, options, |content| plain(content, role));
    let paulis = |matrix, role| {
        load(matrix, role, options, |content| {
            symplectic(content, role, options)
        })
    };
    let in_memory = |text: &str, content: fn(String) -> Content, name| {
        let source =
            bytes::plain(text.into()).and_then(|text| self_describing(content(text), options));
        source.map_err(|flaw| flaw.within(name))
    };
    let source = match input {
        Input::File(path) => load_file(path, options, |content| self_describing(content, options))?,
        Input::Circuit(text) => in_memory(text, Content::Circuit, "the circuit")?,
        Input::ErrorModel(text) => in_memory(text, Content::ErrorModel, "the error model")?,
        Input::Css { hx, hz } => Source::Css {
            hx: bits(hx, "hx")?,
            hz: bits(hz, "hz")?,
        },
        Input::Stabilizers(rows) => Source::Stabilizers(paulis(rows, "stabilizers")?),
        Input::Gauge(rows) => Source::Gauge(paulis(rows, "gauge")?),
        Input::Checks { checks, logicals } => Source::Checks {
            checks: bits(checks, "checks")?,
            logicals: logicals
                .as_ref()
                .map(|rows| bits(rows, "logicals"))
                .transpose()?,
        },
        Input::Generator(rows) => Source::Generator(bits(rows, "generator")?),
    };
    validate(&source).map_err(|cause| input.error(cause))?;
    Ok(source)
}

fn load_file<T>(
    path: &Path,
    options: &ReadOptions,
    take: impl FnOnce(Content) -> Result<T, Flaw>,
) -> Result<T, Error> {
    let taken = Content::of_file(path, options).and_then(take);
    taken.map_err(|flaw| flaw.within(&bytes::name_of(path)))
}

fn load(
    matrix: &Matrix,
    role: &str,
    options: &ReadOptions,
    take: impl FnOnce(Content) -> Result<SparseMatrix, Flaw>,
) -> Result<SparseMatrix, Error> {
    let content = match matrix {
        Matrix::File(path) => return load_file(path, options, take),
        Matrix::Text(text) => {
            bytes::plain(text.clone()).and_then(|text| Content::of_text(text, "", options))
        }
        Matrix::Supports { columns, rows } => {
            entry::from_supports(*columns as u64, rows, options.mod2)
                .map(|matrix| Content::Matrix(matrix, Shape::Plain))
        }
    };
    content.and_then(take).map_err(|flaw| flaw.within(role))
}

fn self_describing(content: Content, options: &ReadOptions) -> Result<Source, Flaw> {
    match content {
        Content::Circuit(text) => circuit::faults(text, options).map(Source::Faults),
        Content::ErrorModel(text) => dem::parse(&text).map(Source::Faults),
        Content::Matrix(_, Shape::Paulis | Shape::Halves) => {
            symplectic(content, "stabilizers", options).map(Source::Stabilizers)
        }
        Content::Matrix(..) => Err(
            "a bare matrix does not say what it is; give it with --checks, \
                                    --generator, --stabilizers, --gauge, or --hx and --hz"
                .into(),
        ),
    }
}

fn matrix_of(content: Content, role: &str) -> Result<(SparseMatrix, Shape), Flaw> {
    match content {
        Content::Matrix(matrix, shape) => Ok((matrix, shape)),
        Content::Circuit(_) | Content::ErrorModel(_) => {
            Err(format!("it is a circuit or an error model; give it without --{role}").into())
        }
    }
}

/// A matrix of bits. Pauli strings of one letter stand for one side of a CSS code.
fn plain(content: Content, role: &str) -> Result<SparseMatrix, Flaw> {
    let (matrix, shape) = matrix_of(content, role)?;
    if shape != Shape::Paulis {
        return Ok(matrix);
    }
    let [x, z] = crate::algebra::halves(&matrix);
    match role {
        "hx" if z.entry_count() == 0 => Ok(x),
        "hz" if x.entry_count() == 0 => Ok(z),
        _ => Err(
            format!("it holds Pauli operators; give it with --stabilizers, not --{role}").into(),
        ),
    }
}

fn reordered(matrix: &SparseMatrix, order: ColumnOrder) -> SparseMatrix {
    let width = matrix.column_count() as u32;
    match order {
        ColumnOrder::Xz => matrix.clone(),
        ColumnOrder::Zx => swap_halves(matrix),
        ColumnOrder::Interleaved => matrix.select_columns(&Vec::from_iter(
            (0..width).step_by(2).chain((1..width).step_by(2)),
        )),
    }
}

fn first_anticommuting(rows: &SparseMatrix) -> Option<(u32, u32)> {
    first_odd_overlap(rows, &swap_halves(rows))
}

/// Pauli operators, with the X block first.
fn symplectic(content: Content, role: &str, options: &ReadOptions) -> Result<SparseMatrix, Flaw> {
    let (matrix, shape) = matrix_of(content, role)?;
    let width = matrix.column_count();
    if width % 2 == 1 {
        return Err(
            format!("a symplectic matrix has two columns a qubit, but this has {width}").into(),
        );
    }
    match (shape, options.column_order) {
        (Shape::Paulis, _) => Ok(matrix),
        (_, Some(order)) => Ok(reordered(&matrix, order)),
        (Shape::Mtxe, None) => {
            let interleaved = reordered(&matrix, ColumnOrder::Interleaved);
            match [&matrix, &interleaved].map(|rows| first_anticommuting(rows).is_none()) {
                [_, false] if role != "gauge" => Ok(matrix),
                [false, true] if role != "gauge" => Ok(interleaved),
                _ => Err(
                    "MTXE columns may be blocked or interleaved, and this file fits both; \
                          pass --column-order xz or --column-order interleaved"
                        .into(),
                ),
            }
        }
        (Shape::Plain | Shape::Halves, None) => Ok(matrix),
    }
}

fn same_width(names: [&str; 2], a: &SparseMatrix, b: &SparseMatrix) -> Result<(), String> {
    let ([first, second], widths) = (names, (a.column_count(), b.column_count()));
    if widths.0 == widths.1 {
        return Ok(());
    }
    Err(format!(
        "{first} has {} columns, but {second} has {}",
        widths.0, widths.1
    ))
}

fn validate(source: &Source) -> Result<(), String> {
    match source {
        Source::Checks {
            checks,
            logicals: Some(logicals),
        } => same_width(["H", "L"], checks, logicals),
        Source::Css { hx, hz } => {
            same_width(["Hx", "Hz"], hx, hz)?;
            first_odd_overlap(hx, hz).map_or(Ok(()), |(x, z)| {
                Err(format!(
                    "row {x} of Hx and row {z} of Hz (counting from 0) do not commute: they share \
                     an odd number of qubits; for a subsystem code use --gauge"
                ))
            })
        }
        Source::Stabilizers(rows) => first_anticommuting(rows).map_or(Ok(()), |(a, b)| {
            let interleaved = reordered(rows, ColumnOrder::Interleaved);
            let hint = match first_anticommuting(&interleaved) {
                None => {
                    ", and for a matrix whose X and Z columns alternate, --column-order interleaved"
                }
                Some(_) => "",
            };
            Err(format!(
                "rows {a} and {b} (counting from 0) do not commute; for a subsystem code use \
                 --gauge{hint}"
            ))
        }),
        _ => Ok(()),
    }
}
