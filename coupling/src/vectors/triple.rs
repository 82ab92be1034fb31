//! A point or a vector in each lane.

use std::ops::{Add, Mul, Sub};

use faying_geometry::Transform;
use glam::DVec3;

use super::{Four, Lanes};

/// Its sums and products have the bits of [`DVec3`]'s.
#[derive(Clone, Copy)]
pub(crate) struct Triple<L> {
    pub x: L,
    pub y: L,
    pub z: L,
}

impl<L: Lanes> Triple<L> {
    #[inline(always)]
    pub fn splat(DVec3 { x, y, z }: DVec3) -> Self {
        Self { x: L::splat(x), y: L::splat(y), z: L::splat(z) }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> L {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn square(self) -> L {
        self.dot(self)
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - other.y * self.z,
            y: self.z * other.x - other.z * self.x,
            z: self.x * other.y - other.x * self.y,
        }
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self { x: self.x.min(other.x), y: self.y.min(other.y), z: self.z.min(other.z) }
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self { x: self.x.max(other.x), y: self.y.max(other.y), z: self.z.max(other.z) }
    }

    /// As [`Lanes::if_above`].
    #[inline(always)]
    pub fn if_above(value: L, other: L, then: Self, otherwise: Self) -> Self {
        Self {
            x: value.if_above(other, then.x, otherwise.x),
            y: value.if_above(other, then.y, otherwise.y),
            z: value.if_above(other, then.z, otherwise.z),
        }
    }

    /// At a length of one, or zero if it has none.
    #[inline(always)]
    pub fn unit(self) -> Self {
        let (length, zero) = (self.square().sqrt(), L::splat(0.0));
        self * length.if_above(zero, L::splat(1.0) / length, zero)
    }

    /// As [`Transform::vector`].
    #[inline(always)]
    pub fn turned(self, map: &Transform) -> Self {
        let [x, y, z] = map.rows();
        Self {
            x: Self::splat(DVec3::from_slice(&x)).dot(self),
            y: Self::splat(DVec3::from_slice(&y)).dot(self),
            z: Self::splat(DVec3::from_slice(&z)).dot(self),
        }
    }

    /// As [`Transform::point`].
    #[inline(always)]
    pub fn moved(self, map: &Transform) -> Self {
        let [x, y, z] = map.rows();
        self.turned(map) + Self::splat(DVec3::new(x[3], y[3], z[3]))
    }
}

impl<V: Four> Triple<V> {
    #[inline(always)]
    pub fn of([a, b, c, d]: [DVec3; 4]) -> Self {
        Self {
            x: V::of([a.x, b.x, c.x, d.x]),
            y: V::of([a.y, b.y, c.y, d.y]),
            z: V::of([a.z, b.z, c.z, d.z]),
        }
    }

    /// Each lane's three numbers, and then one of `last`.
    #[inline(always)]
    pub fn rows(self, last: V) -> [[f64; 4]; 4] {
        let [a, b, c, d] = V::transposed([self.x, self.y, self.z, last]);
        [a.lanes(), b.lanes(), c.lanes(), d.lanes()]
    }

    #[inline(always)]
    pub fn lane(self, lane: usize) -> DVec3 {
        DVec3::new(self.x.lanes()[lane], self.y.lanes()[lane], self.z.lanes()[lane])
    }
}

impl From<Triple<f64>> for DVec3 {
    #[inline(always)]
    fn from(Triple { x, y, z }: Triple<f64>) -> Self {
        Self { x, y, z }
    }
}

impl<L: Lanes> Add for Triple<L> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl<L: Lanes> Sub for Triple<L> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

impl<L: Lanes> Mul<L> for Triple<L> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: L) -> Self {
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}
