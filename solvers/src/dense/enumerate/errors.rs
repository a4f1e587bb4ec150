//! Tries every error of at most some weight.

use crate::dense::code::{Code, letters};
use crate::dense::search::Sink;
use crate::dense::window::Window;
use crate::{Job, Round};

/// Nanoseconds for one error, and for each error that is extended by one more letter.
const ERROR: f64 = 0.5;
const PREFIX: f64 = 12.0;
/// The prefixes between two questions whether to go on.
const POLL_PREFIXES: u32 = 1 << 14;

/// The nanoseconds that [`search`] should take.
pub(super) fn price(code: &Code, weight: usize) -> f64 {
    let (mut errors, mut total) = (1.0, 1e5);
    for len in 1..=weight.min(code.sites.len()) {
        total += PREFIX * errors;
        errors *= ((code.sites.len() + 1 - len) * letters(code.stride)) as f64 / len as f64;
        total += ERROR * errors;
    }
    total
}

/// Hands `sink` every logical error of at most `weight` letters that is of interest, and says
/// whether it got to the end. The window must hold every site.
pub(super) fn search(
    job: &Job,
    window: &Window,
    key: &str,
    weight: usize,
    sink: &dyn Sink,
) -> bool {
    let keys = Vec::from_iter(window.marks.iter().map(|mark| mark.key));
    let round = Round {
        key: format!("{key}/{weight}"),
        units: if weight == 0 { 0 } else { keys.len() as u64 },
        weight: weight as u64,
    };
    let start = || Descent {
        job,
        window,
        keys: &keys,
        weight,
        sink,
        columns: Vec::new(),
        sum: Vec::new(),
        prefixes: 0,
    };
    job.run_round(&round, start, |descent, first| {
        descent.visit(first as usize, 0)
    })
}

struct Descent<'a> {
    job: &'a Job<'a>,
    window: &'a Window,
    /// A linear hash of each column's syndrome.
    keys: &'a [u64],
    weight: usize,
    sink: &'a dyn Sink,
    columns: Vec<usize>,
    sum: Vec<u64>,
    prefixes: u32,
}

impl Descent<'_> {
    /// Tries the columns so far, whose hash is `key`, with `column` and then any later ones.
    fn visit(&mut self, column: usize, key: u64) -> bool {
        let key = key ^ self.keys[column];
        self.columns.push(column);
        if key == 0
            && let Some(word) = self
                .window
                .logical_error(&self.columns, self.weight, &mut self.sum)
        {
            self.sink.take(0, &word);
        }
        let next = (column / self.window.letters() + 1) * self.window.letters();
        let mut later = next..self.keys.len();
        self.prefixes = self.prefixes.wrapping_add(1);
        let goes_on = match self.weight - self.columns.len() {
            _ if self.prefixes.is_multiple_of(POLL_PREFIXES) && !self.job.context.proceed() => {
                false
            }
            0 => true,
            1 if !self.keys[next..].contains(&key) => true,
            1 => later.all(|last| self.keys[last] != key || self.visit(last, key)),
            _ => later.all(|column| self.visit(column, key)),
        };
        self.columns.pop();
        goes_on
    }
}
