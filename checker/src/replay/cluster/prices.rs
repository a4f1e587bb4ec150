//! A lower bound on the weight that completes a set of columns, by linear programming duality.
//!
//! Each check has a price `p >= 0`. An odd check *charges* `p` to each of its columns. An even
//! check pays `p` to at most one of its columns, and charges `p` to the others. A completion holds
//! at least one column of an odd check, and never just one of an even check, so it is charged at
//! least `p` by an odd check, and at least 0 by an even one. With a column's *cost* being its weight
//! less its charges, the completion weighs at least the odd checks' prices plus its columns' costs.
//!
//! That holds for any prices, so how they are chosen matters only to speed. The same goes for the
//! lanes: several sets are priced side by side, so that the compiler can use vector instructions.

use crate::{Matrix, Problem, Weight};

pub(super) const LANES: usize = 16;
type Lanes = [i16; LANES];

// Scaled weights are at most HEAVIEST, a blocked column weighs BLOCKED, and a column's charges add
// up to at most MOST_CHARGE either way. So costs lie in -6000..=22000, and nothing overflows.
const HEAVIEST: u128 = 4000;
const BLOCKED: i16 = 16000;
const MOST_CHARGE: usize = 6000;
const ABOVE_ALL: i16 = 23000;

/// A value for each lane.
#[inline(always)]
fn each<T: Copy + Default>(value: impl Fn(usize) -> T) -> [T; LANES] {
    let mut lanes = [T::default(); LANES];
    for (lane, slot) in lanes.iter_mut().enumerate() {
        *slot = value(lane);
    }
    lanes
}

pub(super) struct Prices<'a> {
    checks: &'a Matrix,
    /// Weights are multiplied by the first, divided by the second and rounded down.
    scale: (u128, u128),
    scaled_weights: Vec<i16>,
    /// Each column's scaled weight, or [`BLOCKED`].
    weights: Vec<Lanes>,
    /// Each column's entry in `weights`, less its charges.
    costs: Vec<Lanes>,
    /// For each check, what it charges each of its columns.
    charges: Vec<Vec<Lanes>>,
    /// 1 for an odd check, 0 for an even one.
    parities: Vec<Lanes>,
    highest_price: i16,
}

impl<'a> Prices<'a> {
    /// All checks even and all columns free.
    pub fn new(problem: &Problem, checks: &'a Matrix, budget: Weight) -> Self {
        let mut positive = Vec::from_iter(problem.weights().iter().filter(|&&weight| weight > 0));
        positive.sort_unstable();
        let median = positive
            .get(positive.len() / 2)
            .map_or(1, |&&weight| u128::from(weight));
        // The median becomes 64, unless the budget would then pass 16000.
        let scale = (16000, (250 * median).max(budget.into()));
        let scaled = |&weight: &u32| (u128::from(weight) * scale.0 / scale.1).min(HEAVIEST) as i16;
        let scaled_weights = Vec::from_iter(problem.weights().iter().map(scaled));
        let weights = Vec::from_iter(scaled_weights.iter().map(|&weight| [weight; LANES]));
        let most_checks = checks.columns().iter().map(Vec::len).max().unwrap_or(0);
        Self {
            checks,
            scale,
            scaled_weights,
            costs: weights.clone(),
            weights,
            charges: checks
                .rows()
                .iter()
                .map(|row| vec![[0; LANES]; row.len()])
                .collect(),
            parities: vec![[0; LANES]; checks.row_count()],
            highest_price: (MOST_CHARGE / most_checks.max(1)).min(160) as i16,
        }
    }

    /// No set of columns within this weight has a scaled weight above the result.
    pub fn scaled(&self, weight: Weight) -> i32 {
        (u128::from(weight) * self.scale.0 / self.scale.1).min(i32::MAX as u128) as i32
    }

    pub fn cost(&self, lane: usize, column: u32) -> i32 {
        self.costs[column as usize][lane].into()
    }

    pub fn is_blocked(&self, lane: usize, column: u32) -> bool {
        self.weights[column as usize][lane] == BLOCKED
    }

    /// A blocked column is in no completion, so any weight is right for it.
    pub fn set_blocked(&mut self, lane: usize, column: u32, blocked: bool) {
        let column = column as usize;
        let weight = if blocked {
            BLOCKED
        } else {
            self.scaled_weights[column]
        };
        self.costs[column][lane] += weight - self.weights[column][lane];
        self.weights[column][lane] = weight;
    }

    pub fn set_odd(&mut self, lane: usize, check: u32, odd: bool) {
        self.parities[check as usize][lane] = odd.into();
    }

    /// Prices every check afresh. Returns for each lane a number that any completion's scaled
    /// weight reaches, even after the positive costs of its columns are added to the number.
    pub fn sweep(&mut self) -> [i32; LANES] {
        let mut bounds = [0; LANES];
        for ((row, charges), odd) in self
            .checks
            .rows()
            .iter()
            .zip(&mut self.charges)
            .zip(&self.parities)
        {
            // Refund the old charges, and find the two least costs.
            let (mut least, mut second) = ([ABOVE_ALL; LANES], [ABOVE_ALL; LANES]);
            for (&column, &charge) in row.iter().zip(charges.iter()) {
                let old = self.costs[column as usize];
                let cost: Lanes = each(|l| old[l] + charge[l]);
                second = each(|l| second[l].min(least[l].max(cost[l])));
                least = each(|l| least[l].min(cost[l]));
                self.costs[column as usize] = cost;
            }
            // An even check pays the cheapest column. If two are cheapest, its price is 0.
            let gap: Lanes = each(|l| second[l] - least[l]);
            let wanted: Lanes =
                each(|l| odd[l] * (second[l] - gap[l] / 4) + (1 - odd[l]) * (gap[l] / 2));
            let price: Lanes = each(|l| wanted[l].max(0).min(self.highest_price));
            let for_cheapest: Lanes = each(|l| (2 * odd[l] - 1) * price[l]);
            for (&column, charge) in row.iter().zip(charges) {
                let cost = self.costs[column as usize];
                let new: Lanes = each(|l| {
                    if cost[l] == least[l] {
                        for_cheapest[l]
                    } else {
                        price[l]
                    }
                });
                *charge = new;
                self.costs[column as usize] = each(|l| cost[l] - new[l]);
            }
            bounds = each(|l| i32::saturating_add(bounds[l], (odd[l] * price[l]).into()));
        }
        for cost in &self.costs {
            bounds = each(|l| bounds[l].saturating_add(cost[l].min(0).into()));
        }
        bounds
    }
}
