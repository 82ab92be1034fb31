//! Lanes for any processor.

use wide::{CmpLe, f32x8};

use super::{Eight, Four, Lanes, arithmetic, larger, smaller};

impl Lanes for f64 {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        larger(self, other)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        smaller(self, other)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn above(self, other: Self) -> u32 {
        (self > other).into()
    }

    #[inline(always)]
    fn if_above(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self > other { then } else { otherwise }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Plain([f64; 4]);

#[inline(always)]
fn each<T>(of: impl Fn(usize) -> T) -> [T; 4] {
    [of(0), of(1), of(2), of(3)]
}

arithmetic! {
    Plain,
    Add add |a, b| each(|lane| a[lane] + b[lane]),
    Sub sub |a, b| each(|lane| a[lane] - b[lane]),
    Mul mul |a, b| each(|lane| a[lane] * b[lane]),
    Div div |a, b| each(|lane| a[lane] / b[lane]),
}

impl Lanes for Plain {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; 4])
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.if_above(other, self, other)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        other.if_above(self, self, other)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(each(|lane| self.0[lane].abs()))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(each(|lane| self.0[lane].sqrt()))
    }

    #[inline(always)]
    fn above(self, other: Self) -> u32 {
        (0..4).map(|lane| self.0[lane].above(other.0[lane]) << lane).sum()
    }

    #[inline(always)]
    fn if_above(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(each(|lane| self.0[lane].if_above(other.0[lane], then.0[lane], otherwise.0[lane])))
    }
}

impl Four for Plain {
    type Eight = f32x8;

    #[inline(always)]
    fn of(lanes: [f64; 4]) -> Self {
        Self(lanes)
    }

    #[inline(always)]
    fn lanes(self) -> [f64; 4] {
        self.0
    }

    #[inline(always)]
    fn narrowed(self) -> [f32; 4] {
        each(|lane| self.0[lane] as f32)
    }

    #[inline(always)]
    fn transposed(rows: [Self; 4]) -> [Self; 4] {
        each(|lane| Self(each(|row| rows[row].0[lane])))
    }
}

impl Eight for f32x8 {
    #[inline(always)]
    fn of(lanes: &[f32; 8]) -> Self {
        Self::from(*lanes)
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self::from([value; 8])
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> Self {
        self.cmp_le(other)
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        self.move_mask() as u32
    }
}
