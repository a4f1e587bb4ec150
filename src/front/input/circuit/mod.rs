//! Stim circuits. Stim checks the text, and the faults are traced here.
//!
//! Stim's own error model will not do: it turns a channel into independent flips, which can lose a
//! case, it does not say which cases exclude one another, and it depends on where the loops are.

mod channel;
mod compile;
mod frame;
mod ledger;
mod period;
mod place;
mod program;
mod release1;
#[cfg(test)]
mod tests;
mod trace;

use std::sync::Arc;

pub(crate) use place::{Located, Place};
pub(crate) use program::Program;
use stim::{Circuit, StimError};

use super::entry::whole;
use super::limits::{NESTING, OBSERVABLES, QUBITS, ROLLED_DETECTORS, UNROLLED};
use super::syntax::{Parts, for_each_instruction};
use super::{Faults, Flaw, ReadOptions};

fn check_qubits(parts: &Parts) -> Result<(), String> {
    for target in parts
        .targets
        .split_ascii_whitespace()
        .flat_map(|word| word.split('*'))
    {
        let digits = target.trim_start_matches(['!', 'X', 'Y', 'Z', 'x', 'y', 'z']);
        if digits.starts_with(|c: char| c.is_ascii_digit()) {
            QUBITS.check(whole(digits)?.saturating_add(1))?;
        }
    }
    Ok(())
}

/// Refuses what would take too much memory or too deep a stack, or could not be numbered.
fn screen(text: &str) -> Result<(), Flaw> {
    // For each open block, its line and how often its body runs in all.
    let mut blocks: Vec<(usize, u64)> = Vec::new();
    let mut detectors = 0;
    for_each_instruction(text, |parts, line| {
        let runs = blocks.last().map_or(1, |block| block.1);
        if parts.is("REPEAT") {
            let runs = runs.saturating_mul(whole(parts.targets.trim_ascii())?);
            if runs == 0 {
                return Err("Stim does not allow REPEAT 0".into());
            }
            blocks.push((line, UNROLLED.check(runs)? as u64));
            NESTING.check(blocks.len() as u64)?;
            return Ok(());
        }
        check_qubits(parts)?;
        if parts.is("}") {
            blocks.pop().ok_or("`}` closes no REPEAT block")?;
        } else if parts.is("DETECTOR") {
            detectors += runs;
            ROLLED_DETECTORS.check(detectors)?;
            parts.coordinates()?;
        } else if parts.is("SHIFT_COORDS") {
            parts.coordinates()?;
        } else if parts.is("OBSERVABLE_INCLUDE") {
            OBSERVABLES.check((parts.numbers().next().unwrap_or(Ok(0.0))? + 1.0) as u64)?;
        }
        Ok(())
    })?;
    blocks.last().map_or(Ok(()), |block| {
        Err(Flaw::from("this REPEAT block is never closed").on_line(block.0))
    })
}

/// Stim's message, short and free of control characters.
fn stim_flaw(message: &str) -> Flaw {
    let lines = message
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(8);
    let printable = |line: &str| {
        line.chars()
            .filter(|c| !c.is_control())
            .take(200)
            .collect::<String>()
    };
    Vec::from_iter(lines.map(printable)).join("\n").into()
}

/// Stim names no line, so the first instruction that it refuses alone is looked for.
fn parse(text: &str) -> Result<Circuit, Flaw> {
    let flaw = |error: StimError| stim_flaw(error.message());
    text.parse().map_err(|error| {
        let alone = for_each_instruction(text, |parts, _| {
            if parts.is("REPEAT") || parts.is("}") {
                return Ok(());
            }
            parts.to_string().parse::<Circuit>().map(drop).map_err(flaw)
        });
        alone.err().unwrap_or_else(|| flaw(error))
    })
}

pub(super) fn faults(text: String, options: &ReadOptions) -> Result<Faults, Flaw> {
    screen(&text)?;
    parse(&text)?;
    let program = Program::compile(text, options)?;
    let rolled = trace::trace(&program)?;
    Ok(Faults::of(rolled, Some(Arc::new(program)))?)
}
