//! Thirty-two pairs at once, one in each byte lane, with population counts looked up by nibble.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{Entry, Hit, portable, report};

const LANES: usize = 32;
/// Filling the lanes takes as long as comparing them with about so many entries.
const FILLING: usize = 3;

#[target_feature(enable = "avx2")]
pub(super) fn close_pairs(left: &[Entry], right: &[Entry], limit: u32, hit: Hit) {
    // A few entries left over would waste most of the lanes, so the lists may change places there.
    let (whole, rest) = right.split_at(right.len() / LANES * LANES);
    let swapped = (rest.len() + FILLING) * left.len().div_ceil(LANES);
    if !rest.is_empty() && swapped < left.len() + FILLING {
        compare(left, whole, limit, hit);
        compare(rest, left, limit, &mut |right, left| hit(left, right));
    } else {
        compare(left, right, limit, hit);
    }
}

/// [`close_pairs`], with all of `right` in the lanes.
#[target_feature(enable = "avx2")]
fn compare(left: &[Entry], right: &[Entry], limit: u32, hit: Hit) {
    let counts = _mm256_broadcastsi128_si256(_mm_setr_epi8(
        0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,
    ));
    let (nibble, above) = (
        _mm256_set1_epi8(15),
        _mm256_set1_epi8(limit.min(32) as i8 + 1),
    );
    for others in right.chunks(LANES) {
        let held = bytes(others);
        for one in left {
            // Read as bytes, so that each is broadcast straight from memory.
            // SAFETY: a `u64` is eight plain bytes.
            let own = unsafe { &*std::ptr::from_ref(&one.filter).cast::<[u8; 8]>() };
            let differing =
                |byte: usize| _mm256_xor_si256(held[byte], _mm256_set1_epi8(own[byte] as i8));
            let mut weights = _mm256_setzero_si256();
            for byte in 0..4 {
                let places = _mm256_or_si256(differing(byte), differing(4 + byte));
                for half in [places, _mm256_srli_epi16::<4>(places)] {
                    let count = _mm256_shuffle_epi8(counts, _mm256_and_si256(half, nibble));
                    weights = _mm256_add_epi8(weights, count);
                }
            }
            let lanes = _mm256_movemask_epi8(_mm256_cmpgt_epi8(above, weights)) as u32;
            if lanes != 0 {
                report(one, others, lanes.into(), hit);
            }
        }
    }
}

/// Vector `b` holds byte `b` of the filter of each of 1 to 32 `entries`, padded with the last.
#[inline]
#[target_feature(enable = "avx2")]
fn bytes(entries: &[Entry]) -> [__m256i; 8] {
    let last = entries.len() - 1;
    let filter = |lane: usize| entries[lane.min(last)].filter as i64;
    let halves = |lane: usize| _mm256_set_epi64x(0, filter(16 + lane), 0, filter(lane));
    let mut rows = [_mm256_setzero_si256(); 8];
    for (pair, row) in rows.iter_mut().enumerate() {
        *row = _mm256_unpacklo_epi8(halves(2 * pair), halves(2 * pair + 1));
    }
    // Each half is now a matrix of 8 by 8 pairs of bytes, and three perfect shuffles transpose it.
    for _ in 0..3 {
        let before = rows;
        for row in 0..4 {
            rows[2 * row] = _mm256_unpacklo_epi16(before[row], before[4 + row]);
            rows[2 * row + 1] = _mm256_unpackhi_epi16(before[row], before[4 + row]);
        }
    }
    rows
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn add_weights(x: &[u64], z: &[u64], offset: [u64; 2], weights: &mut [u32]) -> u32 {
    portable::add_weights(x, z, offset, weights)
}
