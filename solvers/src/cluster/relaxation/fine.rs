//! The relaxation in 16 bits, for any model.

use mindist_model::{SparseMatrix, Weight};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Relaxation;
use super::fine_sweep::{Check, LANES, Lanes};
use crate::cluster::plan::Plan;
use crate::cluster::scope::Scope;
use crate::cpu::Instructions;
#[cfg(target_arch = "x86_64")]
use crate::cpu::Level;

// These keep all arithmetic within 16 bits: a free column's cost lies in -6000..=10000, and a
// blocked one's in 10384..=26384.
const MOST_CHARGE: i16 = 6000;
const HEAVIEST: i16 = 4000;
const BLOCKED: i16 = 16384;
/// The most that the budget is scaled to, and the most that a usual column is.
const LARGEST_BUDGET: u64 = 16000;
const USUAL: u64 = 64;
/// Higher prices gain little, and take long to come down at the next node.
const HIGHEST_PRICE: usize = 160;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::cluster) struct Fine<'a> {
    scope: &'a Scope,
    costs: Vec<Lanes>,
    /// What each check adds to the cost of each of its columns, for each entry of the scope.
    charges: Vec<Lanes>,
    /// -1 for an odd check, 0 for an even one.
    parities: Vec<Lanes>,
    highest_price: i16,
    /// Weights are multiplied by this, divided by 2^32 and rounded down, which is on the safe side.
    scale: u64,
}

/// A column is blocked if and only if it costs more.
const DEAREST_FREE: i32 = (HEAVIEST + MOST_CHARGE) as i32;

impl<'a> Relaxation<'a> for Fine<'a> {
    const LANES: usize = LANES;

    fn new(plan: &'a Plan, budget: Weight) -> Self {
        let scale = ((USUAL << 32) / plan.usual_weight).min((LARGEST_BUDGET << 32) / budget.max(1));
        let cost = |&weight: &Weight| {
            let scaled = (u128::from(weight) * u128::from(scale)) >> 32;
            Lanes::all(scaled.min(HEAVIEST as u128) as i16)
        };
        let highest_price = (MOST_CHARGE as usize / plan.max_degree.max(1)).min(HIGHEST_PRICE);
        Self {
            scope: &plan.whole,
            costs: plan.weights.iter().map(cost).collect(),
            charges: vec![Lanes::all(0); plan.checks.entry_count()],
            parities: vec![Lanes::all(0); plan.checks.row_count()],
            highest_price: highest_price as i16,
            scale,
        }
    }

    fn confine(&mut self, scope: &'a Scope) {
        if std::ptr::eq(scope, self.scope) {
            return;
        }
        for (&column, charge) in self.scope.entries.iter().zip(self.charges.drain(..)) {
            let cost = &mut self.costs[column as usize];
            *cost = Lanes::each(|l| cost.0[l] - charge.0[l]);
        }
        self.charges.resize(scope.entries.len(), Lanes::all(0));
        self.scope = scope;
    }

    #[inline]
    fn scaled(&self, weight: Weight) -> i32 {
        ((weight * self.scale) >> 32) as i32
    }

    #[inline]
    fn cost(&self, lane: usize, column: u32) -> i32 {
        self.costs[column as usize].0[lane].into()
    }

    #[inline]
    fn is_free(&self, lane: usize, column: u32) -> bool {
        self.cost(lane, column) <= DEAREST_FREE
    }

    #[inline]
    fn block_if(&mut self, lane: usize, column: u32, wanted: bool) -> bool {
        let changes = wanted & self.is_free(lane, column);
        self.costs[column as usize].0[lane] += BLOCKED * i16::from(changes);
        changes
    }

    #[inline]
    fn unblock(&mut self, lane: usize, column: u32) {
        self.costs[column as usize].0[lane] -= BLOCKED;
    }

    #[inline]
    fn is_odd(&self, lane: usize, check: u32) -> bool {
        self.parities[check as usize].0[lane] != 0
    }

    #[inline]
    fn flip(&mut self, lane: usize, check: u32) -> isize {
        let parity = &mut self.parities[check as usize].0[lane];
        *parity ^= -1;
        -2 * isize::from(*parity) - 1
    }

    fn sweep(&mut self, bounds: &mut [i16]) {
        bounds.copy_from_slice(&self.sweep_with(Instructions::chosen()).0);
    }
}

impl Fine<'_> {
    #[allow(unsafe_code)]
    pub(super) fn sweep_with(&mut self, instructions: Instructions) -> Lanes {
        match instructions.level() {
            // SAFETY: the processor has every level up to that of an `Instructions`.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 | Level::Avx512Bw => unsafe { self.avx512_sweep() },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { self.avx2_sweep() },
            _ => self.portable_sweep(),
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512bw")]
    fn avx512_sweep(&mut self) -> Lanes {
        self.portable_sweep()
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn avx2_sweep(&mut self) -> Lanes {
        self.portable_sweep()
    }

    /// The one kernel, which the compiler turns into each instruction set's vector code.
    #[inline(always)]
    fn portable_sweep(&mut self) -> Lanes {
        let (costs, highest_price) = (self.costs.as_mut_slice(), self.highest_price);
        let (mut charges, mut income) = (self.charges.as_mut_slice(), Lanes::all(0));
        for (place, &check) in self.scope.checks.iter().enumerate() {
            let (row, odd) = (self.scope.row(place), &self.parities[check as usize]);
            let own;
            (own, charges) = charges.split_at_mut(row.len());
            let check = Check {
                odd: *odd,
                highest_price,
            };
            let price = match row.len() {
                4 => check.reprice_short::<4>(row, own, costs),
                5 => check.reprice_short::<5>(row, own, costs),
                6 => check.reprice_short::<6>(row, own, costs),
                7 => check.reprice_short::<7>(row, own, costs),
                8 => check.reprice_short::<8>(row, own, costs),
                9 => check.reprice_short::<9>(row, own, costs),
                _ => check.reprice(row, own, costs),
            };
            income = Lanes::each(|l| income.0[l].saturating_add(price.0[l] & odd.0[l]));
        }
        let mut debt = Lanes::all(0);
        for &column in &self.scope.columns {
            let cost = &costs[column as usize];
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

/// The bounds and costs after some sweeps of a fixed problem, for [`crate::cpu`] to compare.
pub(super) fn sample(instructions: Instructions) -> Vec<u64> {
    const COLUMNS: u32 = 16;
    const SWEEPS: usize = 2;
    // Each length of check that is compiled on its own, and one on either side that is not.
    let rows =
        (3..=10).map(|length| Vec::from_iter((0..length).map(|i| (length + 3 * i) % COLUMNS)));
    let checks = SparseMatrix::from_rows(COLUMNS as usize, rows);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut lanes = |values: [i16; 2]| {
        let bits: u64 = rng.random();
        Lanes::each(|lane| values[(bits >> lane & 1) as usize])
    };
    let usual = USUAL as i16;
    let mut relaxation = Fine {
        costs: (0..COLUMNS)
            .map(|c| lanes([usual, [2 * usual, usual + BLOCKED][c as usize % 2]]))
            .collect(),
        charges: vec![Lanes::all(0); checks.entry_count()],
        parities: checks.rows().map(|_| lanes([0, -1])).collect(),
        highest_price: HIGHEST_PRICE as i16,
        scale: 1,
        scope: &Scope::whole(&checks),
    };
    let bounds = [(); SWEEPS].map(|()| relaxation.sweep_with(instructions));
    let numbers = bounds.iter().chain(&relaxation.costs).flat_map(|l| l.0);
    numbers.map(|number| number as u64).collect()
}
