//! A linear programming bound on the weight that completes a set of columns, for many sets at once.
//!
//! Let x mark the columns still to be added. An odd check needs one of its columns: `sum x >= 1`.
//! In an even check no column stands alone: `sum of the others - x_c >= 0` for any one column c.
//! Take one such inequality for each check, with a price `p >= 0`, and subtract from the objective:
//!
//! ```text
//! weight(x) >= (sum of the odd checks' prices) + sum over columns of cost_c * x_c
//! ```
//!
//! where `cost_c` is the column's weight less what the checks charge it. So the odd prices plus the
//! negative costs are a lower bound, *whatever the prices are*, and a column whose own cost lifts
//! that bound over the budget cannot be used. A sweep sets each check's price in turn to the middle
//! of its best range, which is coordinate ascent on the dual of Feldman's decoding program.
//!
//! Unlike a count of odd checks, the bound sees that new columns make new odd checks. It reads the
//! whole [`Scope`], but each search node lives in one lane of every vector, so there is no
//! gather and no branch. Prices carry over from node to node, and two or three sweeps settle one.

mod bytes;
#[cfg(target_arch = "x86_64")]
mod bytes_x86;
mod coarse;
mod coarse_sample;
mod coarse_survey;
mod coarse_sweep;
mod fine;
mod fine_sweep;
#[cfg(test)]
mod tests;

use mindist_model::Weight;

use super::attempts::MOST_LANES;
use super::plan::Plan;
use super::scope::Scope;
use crate::cpu::Instructions;
#[cfg(target_arch = "x86_64")]
use crate::cpu::Level;
#[cfg(test)]
pub(super) use bytes::Portable;
#[cfg(target_arch = "x86_64")]
pub(super) use bytes_x86::{Avx2, Avx512};
pub(super) use coarse::Coarse;
pub(super) use fine::Fine;

/// Columns in more checks than this, on average, have too little of their weight for each.
const COARSE_DEGREE: usize = 8;

/// The implementations of [`Relaxation`] that searches use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Fine,
    #[cfg(target_arch = "x86_64")]
    CoarseAvx2,
    #[cfg(target_arch = "x86_64")]
    CoarseAvx512,
}

impl Form {
    pub fn fastest_for(plan: &Plan) -> Self {
        let suits_bytes = suits_bytes(plan);
        match Instructions::chosen().level() {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 | Level::Avx512Bw if suits_bytes => Self::CoarseAvx512,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 if suits_bytes => Self::CoarseAvx2,
            _ => Self::Fine,
        }
    }
}

/// Whether 8 bits are enough, on a processor that has vectors of them.
pub(super) fn suits_bytes(plan: &Plan) -> bool {
    let width = plan.checks.column_count();
    plan.weights.iter().all(|&weight| weight == 1)
        && plan.checks.entry_count() <= COARSE_DEGREE * width
        && width <= u32::MAX as usize / MOST_LANES
}

/// What both precisions make of a fixed problem, for [`crate::cpu`] to compare.
pub(crate) fn sample(instructions: Instructions) -> Vec<u64> {
    [
        fine::sample(instructions),
        coarse_sample::sample(instructions),
    ]
    .concat()
}

/// The prices of every lane, with its odd checks and its blocked columns.
pub(super) trait Relaxation<'a> {
    /// The number of lanes.
    const LANES: usize;

    /// No column chosen or blocked, for budgets up to `budget`.
    fn new(plan: &'a Plan, budget: Weight) -> Self;

    /// Sweeps only `scope` from now on. It must be that of the seed of every node that is bounded.
    fn confine(&mut self, scope: &'a Scope);

    /// A weight within the budget, in the units of bounds and costs.
    fn scaled(&self, weight: Weight) -> i32;

    /// What a free column adds to the bound of the last sweep, at least, if it is used.
    fn cost(&self, lane: usize, column: u32) -> i32;

    fn is_free(&self, lane: usize, column: u32) -> bool;

    /// Blocks a column if `wanted`. Returns whether that changed it.
    fn block_if(&mut self, lane: usize, column: u32, wanted: bool) -> bool;

    /// Frees a blocked column.
    fn unblock(&mut self, lane: usize, column: u32);

    fn is_odd(&self, lane: usize, check: u32) -> bool;

    /// Returns by how much the number of odd checks grows.
    fn flip(&mut self, lane: usize, check: u32) -> isize;

    /// Reprices every check, and writes each lane's bound.
    fn sweep(&mut self, bounds: &mut [i16]);

    /// May find, for the lanes whose bits are set, what [`super::lane::Lane::tightest`] would with
    /// each lane's slack. Returns whether it wrote those `checks`.
    fn survey(&self, _lanes: u64, _slacks: &[i32], _checks: &mut [u32]) -> bool {
        false
    }
}
