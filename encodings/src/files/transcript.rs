//! The `o`, `s` and `v` lines of the SAT, MaxSAT and pseudo-Boolean competitions.

use super::answer::quoted;
use super::{Answer, Verdict};

/// What a solver has printed so far.
#[derive(Default)]
pub struct Transcript {
    objective: Option<f64>,
    verdict: Verdict,
    /// The `v` lines of the latest solution, without their `v`.
    values: Vec<String>,
    /// Whether a further `v` line belongs to that solution.
    is_open: bool,
}

/// The letter of a line, and the rest of it.
fn split(line: &str) -> (&str, &str) {
    let line = line.trim();
    let (letter, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    (letter, rest.trim_start())
}

fn verdict(status: &str) -> Option<Verdict> {
    match status {
        "OPTIMUM FOUND" => Some(Verdict::Optimal),
        "UNSATISFIABLE" => Some(Verdict::Infeasible),
        "SATISFIABLE" | "UNKNOWN" | "INDETERMINATE" | "UNSUPPORTED" => Some(Verdict::Open),
        _ => None,
    }
}

impl Transcript {
    /// Whether this line shows that a text is a transcript.
    pub(super) fn is_result(line: &str) -> bool {
        match split(line) {
            ("s", status) => verdict(status).is_some(),
            ("o", cost) => cost.parse::<u64>().is_ok(),
            (letter, _) => letter == "v",
        }
    }

    /// Takes the next line, and returns whether it was a `v` line.
    pub fn hear(&mut self, line: &str) -> Result<bool, String> {
        let (letter, rest) = split(line);
        match letter {
            "v" => {
                if !self.is_open {
                    self.values.clear();
                }
                self.values.push(rest.into());
                self.is_open = !rest.ends_with(" 0");
                return Ok(true);
            }
            "o" => {
                let cost = split(rest).0.parse::<u64>();
                let cost = cost.map_err(|_| format!("{} is no cost", quoted(rest)))?;
                self.objective = Some(cost as f64);
            }
            "s" => {
                let refusal = || format!("{} is no status", quoted(rest));
                self.verdict = verdict(rest).ok_or_else(refusal)?;
            }
            _ => return Ok(false),
        }
        self.is_open = false;
        Ok(false)
    }

    /// The cost on the last `o` line.
    pub fn objective(&self) -> Option<f64> {
        self.objective
    }

    /// The answer so far, for a model with `width` columns.
    pub fn answer(&self, width: usize) -> Result<Answer, String> {
        // Literals, even one to a line, cannot all be written with 0 and 1 alone.
        let is_bits = |line: &String| line.bytes().all(|byte| matches!(byte, b'0' | b'1'));
        let columns = match self.values.iter().all(is_bits) {
            _ if self.values.is_empty() => None,
            true => Some(self.read_bits(width)?),
            false => Some(self.read_literals(width)?),
        };
        Ok(Answer {
            solver: "external solver",
            columns,
            objective: self.objective,
            bound: None,
            verdict: self.verdict,
        })
    }

    /// `v 1001`, the style since 2020.
    fn read_bits(&self, width: usize) -> Result<Vec<u32>, String> {
        let bits = self.values.concat();
        if bits.len() < width {
            let count = bits.len();
            return Err(format!(
                "the `v` line has {count} values, but the model has {width} columns"
            ));
        }
        let values = (0..width as u32).zip(bits.bytes());
        Ok(Vec::from_iter(values.filter_map(|(column, bit)| {
            (bit == b'1').then_some(column)
        })))
    }

    /// `v 1 -2 -3 4`, or `v x1 -x2 -x3 x4`. A variable that is left out is false.
    fn read_literals(&self, width: usize) -> Result<Vec<u32>, String> {
        let mut held = vec![false; width];
        for word in self.values.iter().flat_map(|line| line.split_whitespace()) {
            let bare = word.strip_prefix(['-', '~']).unwrap_or(word);
            let number = bare.strip_prefix('x').unwrap_or(bare).parse::<usize>();
            let number = number.map_err(|_| format!("{} is no literal", quoted(word)))?;
            if let Some(slot) = number.checked_sub(1).and_then(|c| held.get_mut(c)) {
                *slot = bare == word;
            }
        }
        Ok((0..width as u32).filter(|&c| held[c as usize]).collect())
    }
}
