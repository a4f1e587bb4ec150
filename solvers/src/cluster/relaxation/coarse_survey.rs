//! Chooses the checks on which the lanes of a [`super::Coarse`] relaxation branch, for all at once.
//! Any odd check would do, so nothing here bears on a bound.

use super::bytes::{Bytes, Work};
use super::coarse_sweep::Prices;
use crate::cluster::attempts::ones;

/// The rows that a byte can number.
const BATCH: usize = 256;

/// Finds in each of some lanes an odd check with the least sum of `sizes` over the columns that cost
/// at most `affordable`.
pub(super) struct Survey<'a, 's, B: Bytes> {
    pub prices: &'a Prices<'s, B>,
    pub sizes: &'a [B],
    pub lanes: u64,
    pub affordable: B,
    /// Where the check of each lane goes.
    pub checks: &'a mut [u32],
}

impl<B: Bytes> Work for Survey<'_, '_, B> {
    type Output = ();

    #[inline(always)]
    fn run(self) {
        let (scope, parities) = (self.prices.scope(), &self.prices.parities[..]);
        let mut wanted = B::NO_LANE;
        ones(self.lanes).for_each(|lane| B::set(&mut wanted, lane, true));
        // No sum is counted as high as this.
        let mut smallest = B::all(u8::MAX);
        for (first, checks) in (0..).step_by(BATCH).zip(scope.checks.chunks(BATCH)) {
            let mut odd = [0u64; BATCH / 64];
            for (word, checks) in odd.iter_mut().zip(checks.chunks(64)) {
                for &check in checks.iter().rev() {
                    *word = *word << 1 | u64::from(B::meet(parities[check as usize], wanted));
                }
            }
            let (before, mut best) = (smallest, B::all(0));
            for at in
                (0..BATCH / 64).flat_map(|word| ones(odd[word]).map(move |bit| 64 * word + bit))
            {
                let mut sum = B::all(0);
                for &column in scope.row(first + at) {
                    let cost = *self.prices.cost(column);
                    let is_open = cost.min(self.affordable).equals(cost);
                    let size = B::all(0).plus_where(is_open, self.sizes[column as usize]);
                    sum = sum.saturating_plus(size);
                }
                let is_odd = parities[checks[at] as usize];
                let sum = smallest.replaced_where(is_odd, sum.min(B::all(u8::MAX - 1)));
                let least = smallest.min(sum);
                best = B::all(at as u8).replaced_where(least.equals(smallest), best);
                smallest = least;
            }
            for lane in ones(self.lanes) {
                if smallest.lanes()[lane] < before.lanes()[lane] {
                    self.checks[lane] = checks[usize::from(best.lanes()[lane])];
                }
            }
        }
    }
}
