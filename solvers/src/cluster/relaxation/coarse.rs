//! The relaxation in 8 bits, for models without weights. It has twice the lanes of [`super::Fine`]
//! to a vector, and needs a few more nodes.
//!
//! A cost is kept modulo 256. One that has wrapped around from above is too low, which is safe.
//! None may wrap from below, so a lane whose costs come near that loses its prices and its bound.
//! A blocked column only pays a toll, which relaxes the problem further.

use mindist_model::{SparseMatrix, Weight};

use super::Relaxation;
use super::bytes::Bytes;
use super::coarse_survey::Survey;
use super::coarse_sweep::{HIGHEST_EVEN, HIGHEST_ODD, Prices, Sweep};
use crate::cluster::plan::Plan;

/// The weight of a column.
const UNIT: i8 = 12;
/// What a blocked column costs more.
const TOLL: i8 = 5 * UNIT;
/// A check can take its charge back from a cost that is no lower.
const LOWEST_COST: i8 = i8::MIN + HIGHEST_EVEN;
/// A check can charge a cost that is no lower, and leave at least [`LOWEST_COST`].
const LOWEST_BARE: i8 = LOWEST_COST + HIGHEST_ODD;

pub(in crate::cluster) struct Coarse<'a, B: Bytes> {
    checks: &'a SparseMatrix,
    prices: Prices<B>,
    /// For each column, a bit for each lane that has blocked it.
    blocked: Vec<u64>,
    /// A bit for each lane in which a cost may have fallen below [`LOWEST_COST`].
    alarms: u64,
    /// What the last survey found, and room for the next.
    tightest: [B; 4],
    room: Box<[u32]>,
}

impl<'a, B: Bytes> Coarse<'a, B> {
    pub fn of(checks: &'a SparseMatrix) -> Self {
        Self {
            checks,
            prices: Prices::new(checks, UNIT),
            blocked: vec![0; checks.column_count()],
            alarms: 0,
            tightest: [B::all(0); 4],
            room: vec![0; checks.row_count()].into(),
        }
    }
}

impl<'a, B: Bytes> Relaxation<'a> for Coarse<'a, B> {
    const LANES: usize = B::LANES;

    fn new(plan: &'a Plan, _budget: Weight) -> Self {
        assert!(plan.weights.iter().all(|&weight| weight == 1));
        Self::of(&plan.checks)
    }

    #[inline]
    fn scaled(&self, weight: Weight) -> i32 {
        weight.min(1 << 20) as i32 * i32::from(UNIT)
    }

    #[inline]
    fn cost(&self, lane: usize, column: u32) -> i32 {
        self.prices.costs[column as usize].lanes()[lane % B::LANES].into()
    }

    #[inline]
    fn is_free(&self, lane: usize, column: u32) -> bool {
        self.blocked[column as usize] >> lane & 1 == 0
    }

    #[inline]
    fn block_if(&mut self, lane: usize, column: u32, wanted: bool) -> bool {
        let changes = wanted & self.is_free(lane, column);
        self.blocked[column as usize] |= u64::from(wanted) << lane;
        let cost = &mut self.prices.costs[column as usize].lanes_mut()[lane % B::LANES];
        *cost = cost.wrapping_add(TOLL & -i8::from(changes));
        changes
    }

    #[inline]
    fn unblock(&mut self, lane: usize, column: u32) {
        self.blocked[column as usize] ^= 1 << lane;
        let cost = &mut self.prices.costs[column as usize].lanes_mut()[lane % B::LANES];
        if *cost < LOWEST_COST + TOLL {
            self.alarms |= 1 << lane;
        }
        *cost = cost.wrapping_sub(TOLL);
    }

    #[inline]
    fn is_odd(&self, lane: usize, check: u32) -> bool {
        self.prices.parities[check as usize] >> lane & 1 == 1
    }

    #[inline]
    fn flip(&mut self, lane: usize, check: u32) -> isize {
        let parity = &mut self.prices.parities[check as usize];
        *parity ^= 1 << lane;
        2 * (*parity >> lane & 1) as isize - 1
    }

    fn survey(&mut self, lanes: u64, slacks: &[i32]) {
        let mut too_dear = B::all(0);
        for (limit, &slack) in too_dear.lanes_mut().iter_mut().zip(slacks) {
            *limit = slack.clamp(0, 126) as i8 + 1;
        }
        self.tightest = B::with_instructions(Survey {
            checks: self.checks,
            prices: &self.prices,
            blocked: &self.blocked,
            lanes,
            too_dear,
            room: &mut self.room,
        });
    }

    #[inline]
    fn tightest(&self, lane: usize) -> Option<u32> {
        let byte = |at: usize| self.tightest[at].lanes()[lane % B::LANES] as u8;
        Some(u32::from_le_bytes(std::array::from_fn(byte)))
    }

    fn sweep(&mut self, bounds: &mut [i16]) {
        let lowest = B::with_instructions(Sweep(&mut self.prices, bounds));
        let alarms = std::mem::take(&mut self.alarms);
        if alarms == 0 && lowest.lanes().iter().fold(0, |a, &b| Ord::min(a, b)) >= LOWEST_BARE {
            return;
        }
        for (lane, bound) in bounds.iter_mut().enumerate() {
            if alarms >> lane & 1 == 1 || lowest.lanes()[lane] < LOWEST_BARE {
                let cost = |blocked: &u64| UNIT + TOLL * (blocked >> lane & 1) as i8;
                self.prices.reset(lane, self.blocked.iter().map(cost));
                *bound = 0;
            }
        }
    }
}
