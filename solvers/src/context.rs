//! What a back end may ask of the race.

use std::io::{self, BufRead, Write};
use std::sync::Arc;

use mindist_model::Weight;
use serde_json::Value;

/// The ground for a lower bound.
#[derive(Clone, Debug, PartialEq)]
pub enum Evidence {
    /// An exhaustive search that the checker can replay from this JSON object, whose `method`
    /// field names the replay.
    Replay(Arc<Value>),
    /// An exhaustive search in integer arithmetic that leaves nothing to replay.
    Exhaustive,
    /// A MILP solver's dual bound.
    FloatingPoint,
    /// The word of an external solver.
    Claim,
}

impl Evidence {
    /// Evidence that the checker replays from `plan`.
    pub fn replay(plan: Value) -> Self {
        Self::Replay(Arc::new(plan))
    }

    /// Whether the proved checker in `formal/` can replay it.
    pub fn is_formal(&self) -> bool {
        matches!(self, Self::Replay(plan) if is_formal(plan))
    }
}

/// The methods are those of `formal/Mindist/Hints/Plan.lean`.
fn is_formal(plan: &Value) -> bool {
    match plan["method"].as_str() {
        Some("trivial" | "cluster" | "local" | "graph" | "levels" | "packing") => true,
        Some("relax") => (plan["parts"].as_array())
            .is_some_and(|parts| parts.iter().all(|part| is_formal(&part["replay"]))),
        _ => false,
    }
}

/// One exhaustive pass of a search, cut into numbered units of work.
///
/// Units are what threads share, checkpoints record and `split` hands out. So the same key must
/// mean the same units on every run, whatever the threads, the seed, the processor or the timing:
/// put everything else that shapes them into the key. A unit should take under ten seconds.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Round {
    /// Names this pass among all passes over one model; it starts with the back end's name.
    pub key: String,
    /// The number of units.
    pub units: u64,
    /// The weight that the pass works to refute, for the progress display.
    pub weight: Weight,
}

/// How a thread comes by a core, or parts with it.
#[derive(Clone, Copy, Debug)]
pub enum CoreMove {
    /// It asks for one on behalf of a thread that it has just started.
    Book,
    /// It waits for the one that was booked.
    Take,
    /// It gives its core to whoever is next.
    Release,
    /// It leaves its core to another thread of the same back end.
    HandOn,
    /// It takes the core that was handed on.
    Receive,
}

/// Where a back end keeps the state of one long unit from run to run. It belongs to that back end
/// on that model, and hands back only what was saved whole.
pub trait Stash: Sync {
    /// What was last saved.
    fn open(&self) -> Option<Box<dyn BufRead>>;

    /// Whether it is time for a regular save.
    fn is_due(&self) -> bool;

    /// Replaces the content with what `fill` writes, unless the work is not worth keeping.
    fn save(&self, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>);
}

/// A back end's link to the race. Columns and weights are those of the job's model.
pub trait Context: Sync {
    /// The weight to beat: only lighter logical errors are of interest. It only ever falls, and is
    /// [`Weight::MAX`] until there is a witness. The witness may belong to another model.
    fn cutoff(&self) -> Weight;

    /// A proved bound: no logical error of this model is lighter.
    fn lower(&self) -> Weight;

    /// The columns of the lightest known logical error of this model.
    fn best(&self) -> Option<Vec<u32>>;

    /// Offers a logical error. The race checks it; a false one is the back end's failure.
    fn offer(&self, columns: &[u32]);

    /// Reports a proof that no logical error of this model is lighter than `bound`.
    /// [`Weight::MAX`] says that there is none at all. The evidence must cover every lighter
    /// weight, not only those from [`Self::lower`] up.
    fn prove(&self, bound: Weight, evidence: Evidence);

    /// Whether to go on. Call it about once a millisecond on every thread: it is also where a
    /// thread waits while other back ends have their turn, so hold no lock across it.
    fn proceed(&self) -> bool;

    /// Whether the next [`Self::proceed`] may wait. A back end that supervises a child process
    /// pauses the child first.
    fn turn_is_over(&self) -> bool {
        false
    }

    /// Gets the calling thread a core, or frees it of one. Only [`crate::Job::parallel`] calls this.
    fn move_core(&self, _change: CoreMove) {}

    /// Says, before a round begins, that its units differ in cost. It gives runs of neighbouring
    /// units, each with its length and its expected cost in any one measure.
    fn price_units(&self, _round: &Round, _runs: &[(u64, f64)]) {}

    /// Whether a unit still has to be searched here.
    fn is_due(&self, _round: &Round, _unit: u64) -> bool {
        true
    }

    /// Says roughly what share of its unit is searched, where one long unit is in hand at a time.
    fn advance(&self, _share: f64) {}

    /// Records that a unit was searched to its end, and that what it found was offered.
    fn finish(&self, _round: &Round, _unit: u64) {}

    /// The back end's stash, if the run has a checkpoint. A stop waits for a back end that has
    /// asked for it, so that it can save.
    fn stash(&self) -> Option<&dyn Stash> {
        None
    }

    /// Publishes a figure about the back end's work, such as its number of trials.
    fn record(&self, _name: &str, _value: Value) {}
}
