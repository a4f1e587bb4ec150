//! [`Bytes`] in the registers of AVX2 and AVX-512. Each `with_instructions` checks the processor.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::bytes::{Bytes, Work};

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
        fn all(value: i8) -> Self {
            // SAFETY: a register is any bytes.
            unsafe { transmute::<[i8; $lanes], Self>([value; $lanes]) }
        }

        #[inline(always)]
        fn lanes(&self) -> &[i8] {
            // SAFETY: a register is any bytes.
            unsafe { transmute::<&Self, &[i8; $lanes]>(self) }
        }

        #[inline(always)]
        fn lanes_mut(&mut self) -> &mut [i8] {
            // SAFETY: a register is any bytes.
            unsafe { transmute::<&mut Self, &mut [i8; $lanes]>(self) }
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
    type Mask = __m256i;
    // SAFETY: a register is any bytes.
    const NO_LANE: __m256i = unsafe { transmute::<[i8; 32], __m256i>([0; 32]) };

    vector_of!(32, "avx2");

    instructions! {
        fn plus(self, other: Self) -> Self { Self(_mm256_add_epi8(self.0, other.0)) }
        fn minus(self, other: Self) -> Self { Self(_mm256_sub_epi8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm256_min_epi8(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_epi8(self.0, other.0)) }
        fn saturating_plus(self, other: Self) -> Self { Self(_mm256_adds_epu8(self.0, other.0)) }
        fn halved(self) -> Self {
            Self(_mm256_and_si256(_mm256_srli_epi16::<1>(self.0), _mm256_set1_epi8(127)))
        }
        fn mask(bits: u64) -> __m256i {
            const ONES: i64 = 0x0101_0101_0101_0101;
            let own_byte = _mm256_setr_epi64x(0, ONES, 2 * ONES, 3 * ONES);
            let own_bit = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            let bytes = _mm256_shuffle_epi8(_mm256_set1_epi32(bits as i32), own_byte);
            _mm256_cmpeq_epi8(_mm256_and_si256(bytes, own_bit), own_bit)
        }
        fn equals(self, other: Self) -> __m256i { _mm256_cmpeq_epi8(self.0, other.0) }
        fn exceeds(self, other: Self) -> __m256i { _mm256_cmpgt_epi8(self.0, other.0) }
        fn plus_where(self, mask: __m256i, other: Self) -> Self {
            self.plus(Self(_mm256_and_si256(mask, other.0)))
        }
        fn replaced_where(self, mask: __m256i, other: Self) -> Self {
            Self(_mm256_blendv_epi8(self.0, other.0, mask))
        }
    }
}

impl Bytes for Avx512 {
    type Mask = u64;
    const NO_LANE: u64 = 0;

    vector_of!(64, "avx512bw");

    #[inline(always)]
    fn mask(bits: u64) -> u64 {
        bits
    }

    instructions! {
        fn plus(self, other: Self) -> Self { Self(_mm512_add_epi8(self.0, other.0)) }
        fn minus(self, other: Self) -> Self { Self(_mm512_sub_epi8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm512_min_epi8(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm512_max_epi8(self.0, other.0)) }
        fn saturating_plus(self, other: Self) -> Self { Self(_mm512_adds_epu8(self.0, other.0)) }
        fn halved(self) -> Self {
            Self(_mm512_and_si512(_mm512_srli_epi16::<1>(self.0), _mm512_set1_epi8(127)))
        }
        fn equals(self, other: Self) -> u64 { _mm512_cmpeq_epi8_mask(self.0, other.0) }
        fn exceeds(self, other: Self) -> u64 { _mm512_cmpgt_epi8_mask(self.0, other.0) }
        fn plus_where(self, mask: u64, other: Self) -> Self {
            Self(_mm512_mask_add_epi8(self.0, mask, self.0, other.0))
        }
        fn replaced_where(self, mask: u64, other: Self) -> Self {
            Self(_mm512_mask_blend_epi8(mask, self.0, other.0))
        }
    }
}
