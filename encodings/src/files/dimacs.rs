//! The four formats that hold clauses.

use std::io::{self, Write};

use mindist_model::Weight;

use super::Format;
use crate::{Cnf, Literal, Program, Sink};

/// Writes each clause as a line, or nowhere while they are only being counted.
struct Lines<'a> {
    out: Option<&'a mut dyn Write>,
    /// What marks a hard clause.
    prefix: &'a str,
    takes_parities: bool,
    failure: Option<io::Error>,
}

impl Lines<'_> {
    fn line(&mut self, prefix: &str, literals: &[Literal]) {
        let Some(out) = &mut self.out else { return };
        let written = (out.write_all(prefix.as_bytes()))
            .and_then(|()| literals.iter().try_for_each(|l| write!(out, "{l} ")))
            .and_then(|()| out.write_all(b"0\n"));
        if let Err(cause) = written {
            (self.out, self.failure) = (None, Some(cause));
        }
    }
}

impl Sink for Lines<'_> {
    fn clause(&mut self, literals: &[Literal]) {
        self.line(self.prefix, literals);
    }

    fn parity(&mut self, literals: &[Literal]) -> bool {
        if self.takes_parities {
            // An `x` line states an odd parity, so one literal is negated.
            self.line("x-", literals);
        }
        self.takes_parities
    }
}

pub(super) fn write(
    format: Format,
    program: &Program,
    heaviest: Option<Weight>,
    out: &mut dyn Write,
) -> io::Result<()> {
    // Returns the numbers of variables and of hard clauses.
    let pass = |out: Option<&mut dyn Write>, prefix: &str| {
        let lines = Lines {
            out: out.map(|out| out as _),
            prefix,
            takes_parities: format == Format::Xcnf,
            failure: None,
        };
        let mut cnf = Cnf::new(program, lines);
        if let Some(heaviest) = heaviest {
            cnf.limit_weight(program, heaviest);
        }
        let counts = (cnf.variable_count(), cnf.clause_count());
        cnf.sink.failure.map_or(Ok(counts), Err)
    };
    let prefix = match format {
        Format::Wcnf => "h ".into(),
        Format::WcnfOld => {
            let (variables, hard) = pass(None, "")?;
            let clauses = hard + program.costs().count();
            let top = program.weights().iter().sum::<Weight>() + 1;
            writeln!(out, "p wcnf {variables} {clauses} {top}")?;
            format!("{top} ")
        }
        _ => {
            let (variables, clauses) = pass(None, "")?;
            writeln!(out, "p cnf {variables} {clauses}")?;
            String::new()
        }
    };
    pass(Some(&mut *out), &prefix)?;
    if matches!(format, Format::Wcnf | Format::WcnfOld) {
        for (literal, weight) in program.costs() {
            writeln!(out, "{weight} {} 0", -literal)?;
        }
    }
    Ok(())
}
