//! Boxes along the axes.

use bytemuck::{Pod, Zeroable};
use faying_cluster::{Comm, Threads};
use faying_geometry::Transform;
use glam::DVec3;

use crate::vectors::{larger, smaller};

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub(crate) struct Aabb {
    pub low: DVec3,
    pub high: DVec3,
}

impl Aabb {
    pub const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    #[inline]
    pub fn point(point: DVec3) -> Self {
        Self { low: point, high: point }
    }

    #[inline]
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().map(Self::point).fold(Self::EMPTY, Self::union)
    }

    /// As [`around`](Self::around), for many.
    pub fn of_points(threads: &Threads, points: &[[f64; 3]]) -> Self {
        let parts = threads.map_ranges(points.len(), 1 << 16, |range| {
            // Two points fill three vectors.
            let (twos, last) = points[range].as_flattened().as_chunks::<6>();
            let (mut low, mut high) = ([f64::INFINITY; 6], [f64::NEG_INFINITY; 6]);
            for two in twos {
                for nth in 0..6 {
                    (low[nth], high[nth]) =
                        (smaller(low[nth], two[nth]), larger(high[nth], two[nth]));
                }
            }
            let half = |first: usize| Self {
                low: DVec3::from_slice(&low[first..]),
                high: DVec3::from_slice(&high[first..]),
            };
            half(0).union(half(3)).union(Self::around(last.chunks(3).map(DVec3::from_slice)))
        });
        parts.into_iter().fold(Self::EMPTY, Self::union)
    }

    #[inline(always)]
    pub fn of_three([a, b, c]: [DVec3; 3]) -> Self {
        Self { low: a.min(b).min(c), high: a.max(b).max(c) }
    }

    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The box around all ranks' boxes. Collective.
    pub fn on_all_ranks(self, comm: &Comm) -> Self {
        let mut reach = [(-self.low).to_array(), self.high.to_array()];
        comm.max_each(reach.as_flattened_mut());
        // Adding zero removes the sign of -0, which depends on the order of the points.
        Self { low: -DVec3::from(reach[0]) + 0.0, high: DVec3::from(reach[1]) + 0.0 }
    }

    #[inline]
    pub fn grown(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    pub fn is_empty(&self) -> bool {
        self.low.x > self.high.x
    }

    #[inline]
    pub fn centre(&self) -> DVec3 {
        self.low.midpoint(self.high)
    }

    #[inline]
    pub fn extent(&self) -> DVec3 {
        (self.high - self.low).max(DVec3::ZERO)
    }

    /// The shortest distance between the two boxes.
    #[inline]
    pub fn distance(&self, other: &Self) -> f64 {
        (self.low - other.high).max(other.low - self.high).max(DVec3::ZERO).length()
    }

    /// A box around this one's image.
    #[inline]
    pub fn moved(&self, map: &Transform) -> Self {
        if self.is_empty() {
            return *self;
        }
        let (centre, half) = (DVec3::from(map.point(self.centre().into())), 0.5 * self.extent());
        let half = DVec3::from(map.rows().map(|row| DVec3::from_slice(&row).abs().dot(half)));
        let rounding = 8.0 * f64::EPSILON * (centre.abs() + half).max_element();
        Self { low: centre - half, high: centre + half }.grown(rounding)
    }
}
