//! Vector instructions, chosen at run time.
//!
//! The number of lanes is fixed, and multiplications and additions are never fused, so the bits are
//! the same on every processor. The libraries for this choose at compile time, or vary the lanes.

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx;
mod plain;
mod triple;

use std::ops::{Add, BitAnd, Div, Mul, Sub};

pub(crate) use self::plain::Plain;
pub(crate) use self::triple::Triple;

/// One number, or several that are worked on together. Each gets the bits that it would get alone.
pub(crate) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn splat(value: f64) -> Self;
    /// In each lane, as [`larger`] and [`smaller`].
    fn max(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// A bit for each lane that is greater than the other's.
    fn above(self, other: Self) -> u32;
    /// `then` in those lanes, and `otherwise` in the rest.
    fn if_above(self, other: Self, then: Self, otherwise: Self) -> Self;
}

/// Four numbers that are worked on together.
pub(crate) trait Four: Lanes {
    type Eight: Eight;

    fn of(lanes: [f64; 4]) -> Self;
    fn lanes(self) -> [f64; 4];
    /// In single precision.
    fn narrowed(self) -> [f32; 4];
    /// Swaps lanes for rows.
    fn transposed(rows: [Self; 4]) -> [Self; 4];
}

/// Eight numbers of single precision, or the outcomes of comparing them.
pub(crate) trait Eight: Copy + BitAnd<Output = Self> {
    fn of(lanes: &[f32; 8]) -> Self;
    fn splat(value: f32) -> Self;
    fn at_most(self, other: Self) -> Self;
    /// A bit for each comparison that held.
    fn bits(self) -> u32;
}

/// Evaluates an expression with a type that is the processor's best [`Four`]. Only what is inlined
/// into it is compiled for that, so all below it is `#[inline(always)]`.
macro_rules! widely {
    (|$four:ident| $work:expr) => {
        'done: {
            #[cfg(target_arch = "x86_64")]
            if $crate::vectors::avx::is_present() {
                type $four = $crate::vectors::avx::Avx;
                let work = $crate::vectors::avx::inlined(
                    #[inline(always)]
                    || $work,
                );
                // SAFETY: the processor has just been found to have it.
                break 'done unsafe { $crate::vectors::avx::run(work) };
            }
            type $four = $crate::vectors::Plain;
            $work
        }
    };
}

pub(crate) use widely;

macro_rules! arithmetic {
    ($type:ident, $($trait:ident $method:ident |$a:ident, $b:ident| $lanes:expr,)*) => {$(
        impl std::ops::$trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.0, other.0);
                Self($lanes)
            }
        }
    )*};
}

use arithmetic;

/// As [`f64::max`], in one instruction. A NaN in `a` gives `b`.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// As [`f64::min`], in one instruction. A NaN in `a` gives `b`.
#[inline(always)]
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The nearest whole number, wrapped round. Unlike a cast, it needs no test of the range.
#[inline(always)]
pub(crate) fn rounded(value: f64) -> i32 {
    (value + (3u64 << 51) as f64).to_bits() as i32
}

/// How many turns of a short loop pass while memory answers.
pub(crate) const FORESEEN: usize = 24;

/// Starts to bring an item of a list into the cache. Any index will do.
#[inline(always)]
pub(crate) fn foresee<T>(list: &[T], index: usize) {
    foresee_at(list.as_ptr().wrapping_add(index).cast());
}

/// The same for all of a value.
#[inline(always)]
pub(crate) fn foresee_all<T>(value: &T) {
    for offset in (0..size_of::<T>()).step_by(64) {
        foresee_at(std::ptr::from_ref(value).cast::<i8>().wrapping_add(offset));
    }
}

#[inline(always)]
fn foresee_at(_address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it is only a hint, which reads nothing and cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address);
    }
}
