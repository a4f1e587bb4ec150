//! Chooses the checks on which the lanes of a [`super::Coarse`] relaxation branch, for all at once.
//! Any odd check would do, so nothing here bears on a bound.

use mindist_model::SparseMatrix;

use super::bytes::{Bytes, Work};
use super::coarse_sweep::Prices;

/// Finds in each of some lanes the first odd check with the fewest columns that cost less than
/// `too_dear`. Returns the bytes of their numbers, the lowest first.
pub(super) struct Survey<'a, B: Bytes> {
    pub checks: &'a SparseMatrix,
    pub prices: &'a Prices<B>,
    pub blocked: &'a [u64],
    pub lanes: u64,
    pub too_dear: B,
    /// Room for a number for each check.
    pub room: &'a mut [u32],
}

impl<B: Bytes> Work for Survey<'_, B> {
    type Output = [B; 4];

    #[inline(always)]
    fn run(self) -> [B; 4] {
        let (costs, parities) = (&self.prices.costs[..], &self.prices.parities[..]);
        let mut count = 0;
        for (check, odd) in (0..).zip(parities) {
            self.room[count] = check;
            count += usize::from(odd & self.lanes != 0);
        }
        let (mut fewest, mut best) = (B::all(i8::MAX), [B::all(0); 4]);
        for &check in &self.room[..count] {
            let row = self.checks.row(check as usize);
            let mut choices = B::all(i8::MIN);
            for &column in &row[..row.len().min(254)] {
                let cost = costs[column as usize]
                    .replaced_where(B::mask(self.blocked[column as usize]), B::all(127));
                choices = choices.plus_where(self.too_dear.exceeds(cost), B::all(1));
            }
            let choices = fewest.replaced_where(B::mask(parities[check as usize]), choices);
            let is_better = fewest.exceeds(choices);
            fewest = fewest.min(choices);
            for (best, byte) in best.iter_mut().zip(check.to_le_bytes()) {
                *best = best.replaced_where(is_better, B::all(byte as i8));
            }
        }
        best
    }
}
