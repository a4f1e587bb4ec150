//! Thirty-two pairs at once, one in each byte lane, with population counts looked up by nibble.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{Entry, Hit, portable, report};

#[target_feature(enable = "avx2")]
pub(super) fn close_pairs(left: &[Entry], right: &[Entry], limit: u32, hit: Hit) {
    let counts = _mm256_broadcastsi128_si256(_mm_setr_epi8(
        0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,
    ));
    let (nibble, above) = (
        _mm256_set1_epi8(15),
        _mm256_set1_epi8(limit.min(32) as i8 + 1),
    );
    for others in right.chunks(32) {
        let held = bytes(others);
        for one in left {
            let own = one.filter.to_le_bytes();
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

/// Vector `b` holds byte `b` of the filter of each of up to 32 `entries`, padded with zeros.
#[inline]
fn bytes(entries: &[Entry]) -> [__m256i; 8] {
    let mut bytes = [[0u8; 32]; 8];
    for (lane, entry) in entries.iter().enumerate().take(32) {
        for (row, byte) in bytes.iter_mut().zip(entry.filter.to_le_bytes()) {
            row[lane] = byte;
        }
    }
    // SAFETY: both types are 256 plain bytes, and every bit pattern is valid in either.
    unsafe { std::mem::transmute(bytes) }
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn add_weights(x: &[u64], z: &[u64], offset: [u64; 2], weights: &mut [u32]) -> u32 {
    portable::add_weights(x, z, offset, weights)
}
