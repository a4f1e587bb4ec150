//! A fixed problem for the check of [`Coarse`]'s kernels at start-up.

use mindist_model::SparseMatrix;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::bytes::{Bytes, Portable};
use super::{Coarse, Relaxation};
use crate::cluster::attempts::MOST_LANES;
use crate::cluster::scope::Scope;
use crate::cpu::Instructions;
#[cfg(target_arch = "x86_64")]
use crate::cpu::Level;

const COLUMNS: u32 = 32;
const SWEEPS: usize = 2;

/// Each lane's bound, tightest check and costs after some sweeps.
pub(super) fn sample(instructions: Instructions) -> Vec<u64> {
    match instructions.level() {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512 | Level::Avx512Bw => sample_with::<super::Avx512>(),
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => sample_with::<super::Avx2>(),
        _ => sample_with::<Portable<MOST_LANES>>(),
    }
}

fn sample_with<B: Bytes>() -> Vec<u64> {
    // Each length of check that is compiled on its own, and one on either side that is not.
    let rows =
        (1..=13).map(|length| Vec::from_iter((0..length).map(|i| (length + 5 * i) % COLUMNS)));
    let checks = SparseMatrix::from_rows(COLUMNS as usize, rows);
    let whole = Scope::whole(&checks);
    let sizes = Vec::from_iter((0..COLUMNS as u8).map(|column| 1 + column % 7));
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut numbers = Vec::new();
    for _ in 0..MOST_LANES / B::LANES {
        let mut relaxation = Coarse::<B>::of(&checks, &whole, &sizes);
        for lane in 0..B::LANES {
            let (odd, blocked): (u32, u32) = rng.random();
            for check in (0..checks.row_count() as u32).filter(|c| (odd | 1) >> c & 1 == 1) {
                relaxation.flip(lane, check);
            }
            for column in 0..COLUMNS {
                relaxation.block_if(lane, column, blocked >> column & 1 == 1);
            }
        }
        let bounds = &mut [0; MOST_LANES][..B::LANES];
        (0..SWEEPS).for_each(|_| relaxation.sweep(bounds));
        let tightest = &mut [0; MOST_LANES];
        relaxation.survey(u64::MAX >> (64 - B::LANES), &[5; MOST_LANES], tightest);
        for (lane, &bound) in bounds.iter().enumerate() {
            numbers.extend([bound as u64, tightest[lane].into()]);
            numbers.extend((0..COLUMNS).map(|column| relaxation.cost(lane, column) as u64));
        }
    }
    numbers
}
