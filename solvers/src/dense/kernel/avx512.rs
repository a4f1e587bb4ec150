//! Sixteen pairs in four instructions: XOR, ternary logic, population count and minimum.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{Entry, Hit, portable, report};

#[target_feature(enable = "avx512f,avx512vpopcntdq")]
pub(super) fn close_pairs(left: &[Entry], right: &[Entry], limit: u32, hit: Hit) {
    for others in right.chunks(64) {
        match others.len().div_ceil(16) {
            1 => against::<1>(left, others, limit, hit),
            2 => against::<2>(left, others, limit, hit),
            3 => against::<3>(left, others, limit, hit),
            _ => against::<4>(left, others, limit, hit),
        }
    }
}

/// The low and the high halves of the filters of the first 16 `entries`, padded with zeros.
#[inline]
#[target_feature(enable = "avx512f")]
fn halves(entries: &[Entry]) -> [__m512i; 2] {
    let present = ((1u64 << (2 * entries.len().min(16))) - 1) as u32;
    let load = |quarter: usize| {
        let from = entries.as_ptr().wrapping_add(4 * quarter).cast();
        // SAFETY: an entry is two 64-bit lanes, and the mask reads only those of `entries`.
        unsafe { _mm512_maskz_loadu_epi64((present >> (8 * quarter)) as u8, from) }
    };
    let gather = _mm512_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28, 1, 5, 9, 13, 17, 21, 25, 29);
    let first = _mm512_permutex2var_epi32(load(0), gather, load(1));
    let second = _mm512_permutex2var_epi32(load(2), gather, load(3));
    [
        _mm512_shuffle_i64x2::<0b01_00_01_00>(first, second),
        _mm512_shuffle_i64x2::<0b11_10_11_10>(first, second),
    ]
}

/// Compares every left entry with `others`, which fill `VECTORS` pairs of registers.
#[inline]
#[target_feature(enable = "avx512f,avx512vpopcntdq")]
fn against<const VECTORS: usize>(left: &[Entry], others: &[Entry], limit: u32, hit: Hit) {
    /// The truth table of `a | (b ^ c)`.
    const OR_XOR: i32 = 0xf6;
    let limit = _mm512_set1_epi32(limit as i32);
    let mut held = [[_mm512_setzero_si512(); 2]; VECTORS];
    for (vector, held) in held.iter_mut().enumerate() {
        *held = halves(&others[16 * vector..]);
    }
    for one in left {
        let x = _mm512_set1_epi32(one.filter as i32);
        let z = _mm512_set1_epi32((one.filter >> 32) as i32);
        let mut weights = [limit; VECTORS];
        for (weight, &[low, high]) in weights.iter_mut().zip(&held) {
            let differing = _mm512_ternarylogic_epi32::<OR_XOR>(_mm512_xor_si512(low, x), high, z);
            *weight = _mm512_popcnt_epi32(differing);
        }
        let mut least = weights[0];
        for &weight in &weights[1..] {
            least = _mm512_min_epu32(least, weight);
        }
        if _mm512_cmple_epu32_mask(least, limit) != 0 {
            let mut lanes = 0;
            for (vector, &weight) in weights.iter().enumerate() {
                lanes |= u64::from(_mm512_cmple_epu32_mask(weight, limit)) << (16 * vector);
            }
            report(one, others, lanes, hit);
        }
    }
}

#[target_feature(enable = "avx512f,avx512vpopcntdq")]
pub(super) fn add_weights(x: &[u64], z: &[u64], offset: [u64; 2], weights: &mut [u32]) -> u32 {
    portable::add_weights(x, z, offset, weights)
}
