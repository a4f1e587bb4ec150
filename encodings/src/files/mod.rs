//! Files for other solvers, and the answers that those solvers write.
//!
//! Every format numbers the variables from 1, and the model's columns come first: column `c` is
//! variable `c + 1` in DIMACS, and `x` followed by that number in LP, MPS and OPB.

mod answer;
mod dimacs;
mod linear;
mod solution;
#[cfg(test)]
mod tests;
mod transcript;

use std::io::{self, Write};

use mindist_model::Weight;

use crate::{Milp, Program};
pub use answer::{Answer, Verdict, whole_bound};
pub use transcript::Transcript;

/// Comments are wrapped at this many characters, since some readers have short line buffers.
const COMMENT_WIDTH: usize = 200;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Weighted MaxSAT in the style of the MaxSAT Evaluation since 2022.
    Wcnf,
    /// Weighted MaxSAT with a `p wcnf` header.
    WcnfOld,
    /// DIMACS clauses, with no objective.
    Cnf,
    /// DIMACS clauses with CryptoMiniSat's `x` lines for parities, and no objective.
    Xcnf,
    /// The CPLEX LP format.
    Lp,
    /// MPS, laid out to be read as either the fixed or the free form.
    Mps,
    /// The format of the pseudo-Boolean competition.
    Opb,
}

impl Format {
    /// Whether it holds linear rows, not clauses.
    pub fn is_linear(self) -> bool {
        matches!(self, Self::Lp | Self::Mps | Self::Opb)
    }

    /// Streams `program` to `out`, after `comments`. With `heaviest`, solutions that weigh more are
    /// cut off.
    pub fn write(
        self,
        program: &Program,
        heaviest: Option<Weight>,
        comments: impl IntoIterator<Item = String>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let comment = |mark, out: &mut dyn Write| {
            (comments.into_iter()).try_for_each(|text| write_comment(mark, &text, out))
        };
        match self {
            Self::Wcnf | Self::WcnfOld | Self::Cnf | Self::Xcnf => {
                comment('c', out)?;
                dimacs::write(self, program, heaviest, out)
            }
            Self::Lp => {
                comment('\\', out)?;
                linear::write_lp(&Milp::new(program, heaviest), out)
            }
            Self::Mps => {
                comment('*', out)?;
                linear::write_mps(&Milp::new(program, heaviest), out)
            }
            Self::Opb => {
                let milp = Milp::new(program, heaviest);
                let opb = linear::Opb::new(&milp);
                opb.write_header(out)?;
                comment('*', out)?;
                opb.write_body(out)
            }
        }
    }
}

/// Writes `text` as lines of printable ASCII that each start with `mark`, whatever it holds.
fn write_comment(mark: char, text: &str, out: &mut dyn Write) -> io::Result<()> {
    let printable = |c: char| if c.is_ascii_graphic() { c } else { '?' };
    let mut line = String::from(mark);
    for word in text.split(' ') {
        if line.len() > 1 && line.len() + word.len() >= COMMENT_WIDTH {
            writeln!(out, "{line}")?;
            line = format!("{mark}  ");
        }
        line.push(' ');
        line.extend(word.chars().map(printable));
    }
    writeln!(out, "{line}")
}
