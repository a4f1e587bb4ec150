//! A linear programming bound on the weight that completes a set of columns, for 32 sets at once.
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
//! whole matrix, but each search node lives in one 16-bit lane of every number, so there is no
//! gather and no branch. Prices carry over from node to node, and two or three sweeps settle one.

use mindist_model::{SparseMatrix, Weight};

use super::plan::Plan;

pub(super) const LANES: usize = 32;

// These keep all arithmetic within 16 bits: a free column's cost lies in -6000..=10000, and a
// blocked one's in 10384..=26384.
const MOST_CHARGE: i16 = 6000;
const HEAVIEST: i16 = 4000;
const BLOCKED: i16 = 16384;
const CEILING: i16 = 26500;
/// The most that the budget is scaled to, and the most that a usual column is.
const LARGEST_BUDGET: u64 = 16000;
const USUAL: u64 = 64;

/// One number for each lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(64))]
pub(super) struct Lanes(pub [i16; LANES]);

impl Lanes {
    #[inline(always)]
    fn each(value: impl Fn(usize) -> i16) -> Self {
        // Not `array::from_fn`, which is not always inlined, and is then compiled without vectors.
        let mut lanes = [0; LANES];
        for (lane, slot) in lanes.iter_mut().enumerate() {
            *slot = value(lane);
        }
        Self(lanes)
    }

    #[inline(always)]
    fn all(value: i16) -> Self {
        Self([value; LANES])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Relaxation<'a> {
    checks: &'a SparseMatrix,
    costs: Vec<Lanes>,
    /// What each check adds to the cost of each of its columns, row by row.
    charges: Vec<Lanes>,
    /// -1 for an odd check, 0 for an even one.
    parities: Vec<Lanes>,
    highest_price: i16,
    /// Weights are multiplied by this, divided by 2^32 and rounded down, which is on the safe side.
    scale: u64,
}

impl<'a> Relaxation<'a> {
    /// No column chosen or blocked, for budgets up to `budget`.
    pub fn new(plan: &'a Plan, budget: Weight) -> Self {
        let scale = ((USUAL << 32) / plan.usual_weight).min((LARGEST_BUDGET << 32) / budget.max(1));
        let cost = |&weight: &Weight| {
            let scaled = (u128::from(weight) * u128::from(scale)) >> 32;
            Lanes::all(scaled.min(HEAVIEST as u128) as i16)
        };
        let highest_price = (MOST_CHARGE as usize / plan.max_degree.max(1)).min(8 * USUAL as usize);
        Self {
            checks: &plan.checks,
            costs: plan.weights.iter().map(cost).collect(),
            charges: vec![Lanes::all(0); plan.checks.entry_count()],
            parities: vec![Lanes::all(0); plan.checks.row_count()],
            highest_price: highest_price as i16,
            scale,
        }
    }

    /// A weight within the budget, in the units of bounds and costs.
    #[inline]
    pub fn scaled(&self, weight: Weight) -> i32 {
        ((weight * self.scale) >> 32) as i32
    }

    /// What a column adds to the bound, at least, if it is used.
    #[inline]
    pub fn cost(&self, lane: usize, column: u32) -> i32 {
        self.costs[column as usize].0[lane].into()
    }

    #[inline]
    pub fn is_free(&self, lane: usize, column: u32) -> bool {
        self.cost(lane, column) <= (HEAVIEST + MOST_CHARGE).into()
    }

    /// Blocks a free column, by making it very heavy.
    #[inline]
    pub fn block(&mut self, lane: usize, column: u32) {
        self.costs[column as usize].0[lane] += BLOCKED;
    }

    /// Frees a blocked column.
    #[inline]
    pub fn unblock(&mut self, lane: usize, column: u32) {
        self.costs[column as usize].0[lane] -= BLOCKED;
    }

    #[inline]
    pub fn is_odd(&self, lane: usize, check: u32) -> bool {
        self.parities[check as usize].0[lane] != 0
    }

    #[inline]
    pub fn flip(&mut self, lane: usize, check: u32) {
        self.parities[check as usize].0[lane] ^= -1;
    }

    /// Reprices every check, and returns each lane's bound.
    pub fn sweep(&mut self) -> Lanes {
        #[cfg(target_arch = "x86_64")]
        if let Some(bounds) = self.sweep_with_wide_vectors() {
            return bounds;
        }
        self.portable_sweep()
    }

    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    fn sweep_with_wide_vectors(&mut self) -> Option<Lanes> {
        // SAFETY: each call follows the test for the feature that it was compiled with.
        unsafe {
            if is_x86_feature_detected!("avx512bw") {
                return Some(self.avx512_sweep());
            }
            is_x86_feature_detected!("avx2").then(|| self.avx2_sweep())
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512bw")]
    pub(super) fn avx512_sweep(&mut self) -> Lanes {
        self.portable_sweep()
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    pub(super) fn avx2_sweep(&mut self) -> Lanes {
        self.portable_sweep()
    }

    /// The one kernel, which the compiler turns into each instruction set's vector code.
    #[inline(always)]
    pub(super) fn portable_sweep(&mut self) -> Lanes {
        let (costs, highest_price) = (self.costs.as_mut_slice(), self.highest_price);
        let (mut charges, mut income) = (self.charges.as_mut_slice(), Lanes::all(0));
        for (row, odd) in self.checks.rows().zip(&self.parities) {
            let own;
            (own, charges) = charges.split_at_mut(row.len());
            // The two least costs, without this check's own charges.
            let (mut least, mut second) = (Lanes::all(CEILING), Lanes::all(CEILING));
            for (&column, &charge) in row.iter().zip(own.iter()) {
                let cost = costs[column as usize];
                let bare = Lanes::each(|l| cost.0[l] - charge.0[l]);
                second = Lanes::each(|l| second.0[l].min(least.0[l].max(bare.0[l])));
                least = Lanes::each(|l| least.0[l].min(bare.0[l]));
            }
            // An odd check takes a little more than the middle, which was measured to pay.
            let gap = Lanes::each(|l| second.0[l] - least.0[l]);
            let if_odd = Lanes::each(|l| second.0[l] - (gap.0[l] >> 2));
            let wanted = Lanes::each(|l| if_odd.0[l] & odd.0[l] | gap.0[l] >> 1 & !odd.0[l]);
            let price = Lanes::each(|l| wanted.0[l].max(0).min(highest_price));
            income = Lanes::each(|l| income.0[l].saturating_add(price.0[l] & odd.0[l]));
            // An even check pays its cheapest column. If two tie for that, the price is zero.
            let for_others = Lanes::each(|l| -price.0[l]);
            let for_cheapest = Lanes::each(|l| (price.0[l] ^ odd.0[l]) - odd.0[l]);
            for (&column, charge) in row.iter().zip(own) {
                let (cost, old) = (costs[column as usize], *charge);
                let bare = Lanes::each(|l| cost.0[l] - old.0[l]);
                let new = Lanes::each(|l| {
                    if bare.0[l] == least.0[l] {
                        for_cheapest.0[l]
                    } else {
                        for_others.0[l]
                    }
                });
                *charge = new;
                costs[column as usize] = Lanes::each(|l| bare.0[l] + new.0[l]);
            }
        }
        let mut debt = Lanes::all(0);
        for cost in costs.iter() {
            debt = Lanes::each(|l| debt.0[l].saturating_add(cost.0[l].min(0)));
        }
        // A debt that has hit the floor may really be larger.
        Lanes::each(|l| {
            if debt.0[l] == i16::MIN {
                i16::MIN
            } else {
                income.0[l] + debt.0[l]
            }
        })
    }
}
