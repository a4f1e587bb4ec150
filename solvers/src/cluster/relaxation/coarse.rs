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
use super::coarse_sweep::{HIGHEST_PRICE, Prices, Sweep, ZERO};
use crate::cluster::plan::Plan;
use crate::cluster::scope::Scope;

/// The weight of a column.
const UNIT: u8 = 12;
/// What a blocked column costs more.
const TOLL: u8 = 5 * UNIT;
/// A check can take its charge back from a byte that is no lower.
const LOWEST_COST: u8 = HIGHEST_PRICE;
/// A check can charge a byte that is no lower, and leave at least [`LOWEST_COST`].
const LOWEST_BARE: u8 = LOWEST_COST + HIGHEST_PRICE;

pub(in crate::cluster) struct Coarse<'a, B: Bytes> {
    prices: Prices<'a, B>,
    /// For each column, the size of its tree, which is positive; and that again in each lane where it
    /// is free, or else zero.
    tree_sizes: &'a [u8],
    sizes: Box<[B]>,
    /// A bit for each lane in which a cost may have fallen below [`LOWEST_COST`].
    alarms: u64,
}

impl<'a, B: Bytes> Coarse<'a, B> {
    pub fn of(checks: &SparseMatrix, whole: &'a Scope, tree_sizes: &'a [u8]) -> Self {
        let (height, width) = (checks.row_count(), checks.column_count());
        Self {
            prices: Prices::new(height, width, whole, ZERO + UNIT),
            tree_sizes,
            sizes: tree_sizes.iter().map(|&size| B::all(size)).collect(),
            alarms: 0,
        }
    }
}

/// The cost without prices of a column that has this size in its lane.
fn unpriced(size: u8) -> u8 {
    ZERO + UNIT + TOLL * u8::from(size == 0)
}

impl<'a, B: Bytes> Relaxation<'a> for Coarse<'a, B> {
    const LANES: usize = B::LANES;

    fn new(plan: &'a Plan, _budget: Weight) -> Self {
        assert!(plan.weights.iter().all(|&weight| weight == 1));
        Self::of(&plan.checks, &plan.whole, &plan.tree_sizes)
    }

    fn confine(&mut self, scope: &'a Scope) {
        if std::ptr::eq(scope, self.prices.scope()) {
            return;
        }
        self.prices.confine(scope);
        for &column in &scope.columns {
            let costs = self.prices.cost_mut(column).lanes_mut().iter_mut();
            for (cost, &size) in costs.zip(self.sizes[column as usize].lanes()) {
                *cost = unpriced(size);
            }
        }
    }

    #[inline]
    fn scaled(&self, weight: Weight) -> i32 {
        weight.min(1 << 20) as i32 * i32::from(UNIT)
    }

    #[inline]
    fn cost(&self, lane: usize, column: u32) -> i32 {
        i32::from(self.prices.cost(column).lanes()[lane % B::LANES]) - i32::from(ZERO)
    }

    #[inline]
    fn is_free(&self, lane: usize, column: u32) -> bool {
        self.sizes[column as usize].lanes()[lane % B::LANES] != 0
    }

    #[inline]
    fn block_if(&mut self, lane: usize, column: u32, wanted: bool) -> bool {
        let changes = wanted & self.is_free(lane, column);
        self.sizes[column as usize].lanes_mut()[lane % B::LANES] &=
            u8::from(wanted).wrapping_sub(1);
        let cost = &mut self.prices.cost_mut(column).lanes_mut()[lane % B::LANES];
        *cost = cost.wrapping_add(TOLL & u8::from(changes).wrapping_neg());
        changes
    }

    #[inline]
    fn unblock(&mut self, lane: usize, column: u32) {
        self.sizes[column as usize].lanes_mut()[lane % B::LANES] = self.tree_sizes[column as usize];
        let cost = &mut self.prices.cost_mut(column).lanes_mut()[lane % B::LANES];
        if *cost < LOWEST_COST + TOLL {
            self.alarms |= 1 << lane;
        }
        *cost = cost.wrapping_sub(TOLL);
    }

    #[inline]
    fn is_odd(&self, lane: usize, check: u32) -> bool {
        B::has(&self.prices.parities[check as usize], lane)
    }

    #[inline]
    fn flip(&mut self, lane: usize, check: u32) -> isize {
        let is_odd = !self.is_odd(lane, check);
        B::set(&mut self.prices.parities[check as usize], lane, is_odd);
        2 * isize::from(is_odd) - 1
    }

    fn survey(&self, lanes: u64, slacks: &[i32], checks: &mut [u32]) -> bool {
        let mut affordable = B::all(0);
        for (limit, &slack) in affordable.lanes_mut().iter_mut().zip(slacks) {
            *limit = ZERO + slack.clamp(0, (u8::MAX - ZERO).into()) as u8;
        }
        B::with_instructions(Survey {
            prices: &self.prices,
            sizes: &self.sizes,
            lanes,
            affordable,
            checks,
        });
        true
    }

    fn sweep(&mut self, bounds: &mut [i16]) {
        let lowest = B::with_instructions(Sweep(&mut self.prices, bounds));
        let alarms = std::mem::take(&mut self.alarms);
        let least = lowest.lanes().iter().fold(u8::MAX, |a, &b| Ord::min(a, b));
        if alarms == 0 && least >= LOWEST_BARE {
            return;
        }
        for (lane, bound) in bounds.iter_mut().enumerate() {
            if alarms >> lane & 1 == 1 || lowest.lanes()[lane] < LOWEST_BARE {
                self.prices.reset(lane);
                for &column in &self.prices.scope().columns {
                    let size = self.sizes[column as usize].lanes()[lane];
                    self.prices.cost_mut(column).lanes_mut()[lane] = unpriced(size);
                }
                *bound = 0;
            }
        }
    }
}
