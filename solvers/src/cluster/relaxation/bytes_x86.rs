//! [`Bytes`] in the registers of AVX2 and AVX-512. Each `with_instructions` checks the processor.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::bytes::{Bytes, Tariff, Work};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::cluster) struct Avx2(__m256i);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::cluster) struct Avx512(__m512i);

/// Methods whose bodies are instructions of the set.
macro_rules! instructions {
    ($(fn $name:ident $parameters:tt -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name $parameters -> $result {
            // SAFETY: these are called only within `with_instructions`.
            unsafe { $body }
        }
    )*};
}

macro_rules! vector_of {
    ($lanes:literal, $feature:tt) => {
        const LANES: usize = $lanes;

        #[inline(always)]
        fn all(value: u8) -> Self {
            // SAFETY: a register is any bytes.
            unsafe { transmute::<[u8; $lanes], Self>([value; $lanes]) }
        }

        #[inline(always)]
        fn lanes(&self) -> &[u8] {
            // SAFETY: a register is any bytes.
            unsafe { transmute::<&Self, &[u8; $lanes]>(self) }
        }

        #[inline(always)]
        fn lanes_mut(&mut self) -> &mut [u8] {
            // SAFETY: a register is any bytes.
            unsafe { transmute::<&mut Self, &mut [u8; $lanes]>(self) }
        }

        fn with_instructions<T>(work: impl Work<Output = T>) -> T {
            #[target_feature(enable = $feature)]
            fn run<T>(work: impl Work<Output = T>) -> T {
                work.run()
            }
            assert!(is_x86_feature_detected!($feature));
            // SAFETY: the processor has the feature.
            unsafe { run(work) }
        }
    };
}

impl Bytes for Avx2 {
    type Mask = Self;
    // SAFETY: a register is any bytes.
    const NO_LANE: Self = unsafe { transmute::<[u8; 32], Self>([0; 32]) };

    vector_of!(32, "avx2");

    #[inline(always)]
    fn has(mask: &Self, lane: usize) -> bool {
        mask.lanes()[lane % Self::LANES] != 0
    }

    #[inline(always)]
    fn set(mask: &mut Self, lane: usize, value: bool) {
        mask.lanes_mut()[lane % Self::LANES] = u8::from(value).wrapping_neg();
    }

    instructions! {
        fn plus(self, other: Self) -> Self { Self(_mm256_add_epi8(self.0, other.0)) }
        fn minus(self, other: Self) -> Self { Self(_mm256_sub_epi8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm256_min_epu8(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_epu8(self.0, other.0)) }
        fn saturating_plus(self, other: Self) -> Self { Self(_mm256_adds_epu8(self.0, other.0)) }
        fn saturating_minus(self, other: Self) -> Self { Self(_mm256_subs_epu8(self.0, other.0)) }
        fn mean(self, other: Self) -> Self { Self(_mm256_avg_epu8(self.0, other.0)) }
        fn equals(self, other: Self) -> Self { Self(_mm256_cmpeq_epi8(self.0, other.0)) }
        fn meet(one: Self, other: Self) -> bool { _mm256_testz_si256(one.0, other.0) == 0 }
        fn plus_where(self, mask: Self, other: Self) -> Self {
            self.plus(Self(_mm256_and_si256(mask.0, other.0)))
        }
        fn replaced_where(self, mask: Self, other: Self) -> Self {
            Self(_mm256_blendv_epi8(self.0, other.0, mask.0))
        }
    }

    /// A mask is as large as a vector here, so the receipt is the charge itself. No column of an
    /// even check ends below the paid one, which a maximum finds without a comparison.
    #[inline(always)]
    fn charged(bare: Self, Tariff { price, least, odd }: Tariff<Self>) -> (Self, Self) {
        let floor = least.plus(price).saturating_minus(odd);
        let cost = bare.minus(price).max(floor);
        (cost, cost.minus(bare))
    }

    #[inline(always)]
    fn refunded(cost: Self, _price: Self, charge: Self) -> Self {
        cost.minus(charge)
    }
}

impl Bytes for Avx512 {
    type Mask = u64;
    const NO_LANE: u64 = 0;

    vector_of!(64, "avx512bw");

    #[inline(always)]
    fn has(mask: &u64, lane: usize) -> bool {
        mask >> lane & 1 == 1
    }

    #[inline(always)]
    fn set(mask: &mut u64, lane: usize, value: bool) {
        *mask = *mask & !(1 << lane) | u64::from(value) << lane;
    }

    #[inline(always)]
    fn meet(one: u64, other: u64) -> bool {
        one & other != 0
    }

    instructions! {
        fn plus(self, other: Self) -> Self { Self(_mm512_add_epi8(self.0, other.0)) }
        fn minus(self, other: Self) -> Self { Self(_mm512_sub_epi8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm512_min_epu8(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm512_max_epu8(self.0, other.0)) }
        fn saturating_plus(self, other: Self) -> Self { Self(_mm512_adds_epu8(self.0, other.0)) }
        fn saturating_minus(self, other: Self) -> Self { Self(_mm512_subs_epu8(self.0, other.0)) }
        fn mean(self, other: Self) -> Self { Self(_mm512_avg_epu8(self.0, other.0)) }
        fn equals(self, other: Self) -> u64 { _mm512_cmpeq_epi8_mask(self.0, other.0) }
        fn plus_where(self, mask: u64, other: Self) -> Self {
            Self(_mm512_mask_add_epi8(self.0, mask, self.0, other.0))
        }
        fn replaced_where(self, mask: u64, other: Self) -> Self {
            Self(_mm512_mask_blend_epi8(mask, self.0, other.0))
        }
    }
}
