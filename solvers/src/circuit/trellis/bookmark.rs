//! A sweep that goes on in a later run, from the states that it had before some step.
//!
//! The stash holds a line of JSON, and then the shards. The states of a sweep include those of any
//! sweep with a lower limit, so they also serve once the cutoff has fallen.

use std::io::{self, BufRead, Write};

use mindist_model::Weight;
use serde::{Deserialize, Serialize};

use super::shards::Shard;
use super::trend::{Pass, Trend};
use crate::Stash;

/// Where a sweep stands.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Bookmark {
    /// A hash of the steps and the foldings, which give the states their meaning.
    pub plan: u64,
    pub trend: Trend,
    /// The pass, with what its earlier sweeps took.
    pub pass: Pass,
    pub logical: u64,
    /// The sweep's own limit, which is the pass's or lower.
    pub limit: Weight,
    /// The number of finished steps, and what they took.
    pub steps: usize,
    pub tries: u64,
    pub peak_bytes: u64,
}

impl Bookmark {
    pub fn save<const N: usize>(&self, shards: &[Shard<N>], stash: &dyn Stash) {
        stash.save(&|out: &mut dyn Write| -> io::Result<()> {
            serde_json::to_writer(&mut *out, self)?;
            out.write_all(b"\n")?;
            Shard::write_all(shards, out)
        });
    }
}

/// A bookmark, with its states still to be read.
pub(super) struct Saved {
    pub bookmark: Bookmark,
    states: Box<dyn BufRead>,
}

impl Saved {
    /// What the stash holds for the plan with this hash.
    pub fn open(stash: &dyn Stash, plan: u64) -> Option<Self> {
        let (mut states, mut line) = (stash.open()?, String::new());
        states.read_line(&mut line).ok()?;
        let bookmark: Bookmark = serde_json::from_str(&line).ok()?;
        (bookmark.plan == plan).then_some(Self { bookmark, states })
    }

    /// Moves a sweep that is at its start to the saved place, and returns the states there. `None`
    /// if they are not of that sweep.
    pub fn resume<const N: usize>(mut self, start: &mut Bookmark) -> Option<Vec<Shard<N>>> {
        let saved = self.bookmark;
        let sweep_of = |mark: &Bookmark| (mark.logical, mark.pass.period);
        if sweep_of(&saved) != sweep_of(start) || saved.limit < start.limit {
            return None;
        }
        let shards = Shard::read_all(&mut self.states, start.limit).ok()?;
        (start.steps, start.tries, start.peak_bytes) = (saved.steps, saved.tries, saved.peak_bytes);
        Some(shards)
    }
}
