//! Which units of which rounds are finished.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use mindist_model::Bits;
use mindist_solvers::Round;

/// The finished units of each round of each view.
#[derive(Default)]
pub(crate) struct Ledger {
    rounds: Mutex<HashMap<(usize, String), Bits>>,
}

impl Ledger {
    fn with<T>(&self, view: usize, round: &Round, action: impl FnOnce(&mut Bits) -> T) -> T {
        let mut rounds = self.rounds.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = rounds.entry((view, round.key.clone()));
        action(entry.or_insert_with(|| Bits::zeros(round.units as usize)))
    }

    /// Whether a unit still has to be searched.
    pub fn is_due(&self, view: usize, round: &Round, unit: u64) -> bool {
        self.with(view, round, |finished| !finished.get(unit as usize))
    }

    /// Records that a unit was searched to its end.
    pub fn finish(&self, view: usize, round: &Round, unit: u64) {
        self.with(view, round, |finished| {
            if !finished.get(unit as usize) {
                finished.flip(unit as usize);
            }
        });
    }
}
