//! Lanes for processors with AVX2.
//!
//! Only `widely!` names these types, after finding that the processor has their instructions.

#![expect(clippy::undocumented_unsafe_blocks, reason = "the module's doc gives the one reason")]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Eight, Four, Lanes, arithmetic};

#[derive(Clone, Copy)]
pub(crate) struct Avx(__m256d);

#[derive(Clone, Copy)]
pub(crate) struct Singles(__m256);

#[inline(always)]
pub fn is_present() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("popcnt")
}

/// Only a closure that is an argument may have an attribute.
pub fn inlined<R, F: FnOnce() -> R>(work: F) -> F {
    work
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn run<R>(work: impl FnOnce() -> R) -> R {
    work()
}

arithmetic! {
    Avx,
    Add add |a, b| unsafe { _mm256_add_pd(a, b) },
    Sub sub |a, b| unsafe { _mm256_sub_pd(a, b) },
    Mul mul |a, b| unsafe { _mm256_mul_pd(a, b) },
    Div div |a, b| unsafe { _mm256_div_pd(a, b) },
}

arithmetic! {
    Singles,
    BitAnd bitand |a, b| unsafe { _mm256_and_ps(a, b) },
}

impl Lanes for Avx {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(unsafe { _mm256_set1_pd(value) })
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(unsafe { _mm256_max_pd(self.0, other.0) })
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(unsafe { _mm256_min_pd(self.0, other.0) })
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(unsafe { _mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(unsafe { _mm256_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn above(self, other: Self) -> u32 {
        unsafe { _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_GT_OQ>(self.0, other.0)) as u32 }
    }

    #[inline(always)]
    fn if_above(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(unsafe {
            _mm256_blendv_pd(otherwise.0, then.0, _mm256_cmp_pd::<_CMP_GT_OQ>(self.0, other.0))
        })
    }
}

impl Four for Avx {
    type Eight = Singles;

    #[inline(always)]
    fn of(lanes: [f64; 4]) -> Self {
        Self(unsafe { transmute::<[f64; 4], __m256d>(lanes) })
    }

    #[inline(always)]
    fn lanes(self) -> [f64; 4] {
        unsafe { transmute(self.0) }
    }

    #[inline(always)]
    fn narrowed(self) -> [f32; 4] {
        unsafe { transmute(_mm256_cvtpd_ps(self.0)) }
    }

    #[inline(always)]
    fn transposed([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        unsafe {
            let even = [_mm256_unpacklo_pd(a.0, b.0), _mm256_unpacklo_pd(c.0, d.0)];
            let odd = [_mm256_unpackhi_pd(a.0, b.0), _mm256_unpackhi_pd(c.0, d.0)];
            [
                Self(_mm256_permute2f128_pd::<0x20>(even[0], even[1])),
                Self(_mm256_permute2f128_pd::<0x20>(odd[0], odd[1])),
                Self(_mm256_permute2f128_pd::<0x31>(even[0], even[1])),
                Self(_mm256_permute2f128_pd::<0x31>(odd[0], odd[1])),
            ]
        }
    }
}

impl Eight for Singles {
    #[inline(always)]
    fn of(lanes: &[f32; 8]) -> Self {
        Self(unsafe { transmute::<[f32; 8], __m256>(*lanes) })
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(unsafe { _mm256_set1_ps(value) })
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> Self {
        Self(unsafe { _mm256_cmp_ps::<_CMP_LE_OQ>(self.0, other.0) })
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        unsafe { _mm256_movemask_ps(self.0) as u32 }
    }
}
