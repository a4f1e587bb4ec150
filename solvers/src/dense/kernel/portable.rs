//! The loops in plain Rust, shaped so that the compiler turns them into the baseline vector
//! instructions of any target, such as NEON.

use super::{Entry, Hit};

const LANES: usize = 16;

pub(super) fn close_pairs(left: &[Entry], right: &[Entry], limit: u32, hit: Hit) {
    for others in right.chunks(LANES) {
        let (mut low, mut high) = ([0u32; LANES], [0u32; LANES]);
        for (lane, other) in others.iter().enumerate() {
            (low[lane], high[lane]) = (other.filter as u32, (other.filter >> 32) as u32);
        }
        for one in left {
            let (x, z) = (one.filter as u32, (one.filter >> 32) as u32);
            let weight = |lane: usize| ((low[lane] ^ x) | (high[lane] ^ z)).count_ones();
            // A weight within the limit borrows, which sets the top bit.
            let borrows =
                (0..LANES).fold(0, |all, lane| all | weight(lane).wrapping_sub(limit + 1));
            if borrows >> 31 == 1 {
                let close = others
                    .iter()
                    .enumerate()
                    .filter(|&(lane, _)| weight(lane) <= limit);
                close.for_each(|(_, other)| hit(one, other));
            }
        }
    }
}

/// The vector forms inline this under their own features.
#[inline(always)]
pub(super) fn add_weights(x: &[u64], z: &[u64], offset: [u64; 2], weights: &mut [u32]) -> u32 {
    let mut least = u32::MAX;
    for ((weight, x), z) in weights.iter_mut().zip(x).zip(z) {
        *weight += ((x ^ offset[0]) | (z ^ offset[1])).count_ones();
        least = least.min(*weight);
    }
    least
}
