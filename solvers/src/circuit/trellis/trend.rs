//! What the passes so far say about the cost of the next.

use mindist_model::Weight;
use serde::{Deserialize, Serialize};

/// The most that a sweep is expected to cost, as a multiple of the one before.
pub(super) const MOST_GROWTH: f64 = 10.0;

/// The sweeps for all logicals at one limit.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Pass {
    pub limit: Weight,
    /// The period of the guide; 0 for none.
    pub period: usize,
    /// No logical error is lighter.
    pub bound: Weight,
    pub tries: u64,
    pub peak_bytes: u64,
}

/// How the last pass went, and by what factor the next is expected to be larger.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Trend {
    pub last: Pass,
    pub growth: f64,
}

impl Trend {
    pub fn record(&mut self, pass: Pass) {
        // A pass with a better guide says little about the growth.
        if pass.period == self.last.period || self.growth == 0.0 {
            self.growth =
                (pass.tries as f64 / self.last.tries.max(1) as f64).clamp(1.0, MOST_GROWTH);
        }
        self.last = pass;
    }

    /// The factor between the last pass and one at `limit`.
    pub fn factor(&self, limit: Weight, stride: Weight) -> f64 {
        self.growth
            .powf(limit.saturating_sub(self.last.limit) as f64 / stride as f64)
    }
}
