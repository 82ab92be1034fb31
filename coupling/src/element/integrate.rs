//! Integrals over one cell.

use glam::DVec3;
use smallvec::smallvec;

use super::{Cell, Domain, Shape, Weights, polygon};
use crate::Location;

/// Exact to degree 2.
const TRIANGLE_RULE: [[f64; 2]; 3] = [[1. / 6., 1. / 6.], [2. / 3., 1. / 6.], [1. / 6., 2. / 3.]];
/// Gauss's two points on 0..1, exact to degree 3.
pub(super) const LINE_RULE: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];

impl Cell<'_> {
    /// Calls `visit` at each place of its integration rule, with that place's share of the vector
    /// area (for a line, of the vector length) and of the area.
    #[inline]
    pub fn integrate(&self, mut visit: impl FnMut([f64; 2], DVec3, f64)) {
        if self.shape == Shape::Quad {
            let [along_s, along_t, twist] = self.bilinear();
            let (start, by_s, by_t) =
                (along_s.cross(along_t), along_s.cross(twist), twist.cross(along_t));
            let mean = start + 0.5 * (by_s + by_t);
            for [s, t] in (0..4).map(|k| [LINE_RULE[k % 2], LINE_RULE[k / 2]]) {
                let share = 0.25 * (start + s * by_s + t * by_t);
                // A dart folds over itself, and the fold must cancel.
                visit(
                    [s, t],
                    share,
                    if share.dot(mean) < 0.0 { -share.length() } else { share.length() },
                );
            }
            return;
        }
        let mut at_place = |at: [f64; 2], weight: f64| {
            let share = weight * self.direction(at);
            visit(at, share, share.length());
        };
        match self.shape {
            Shape::Line => LINE_RULE.into_iter().for_each(|s| at_place([s, 0.0], 0.5)),
            Shape::Triangle | Shape::Polygon => {
                for triangle in 0..self.nodes.len() - 2 {
                    TRIANGLE_RULE
                        .into_iter()
                        .for_each(|at| at_place(polygon::place(triangle, at), 1.0 / 6.0));
                }
            }
            _ => {
                let rule = self.element_type().into_iter().flat_map(|kind| &kind.integration);
                rule.for_each(|&(at, weight)| at_place(at, weight));
            }
        }
    }

    /// Its area, or a line's length.
    #[inline(always)]
    pub fn measure(&self) -> f64 {
        if self.shape == Shape::Triangle {
            return 0.5 * self.mean_direction().length();
        }
        self.integrated_measure()
    }

    fn integrated_measure(&self) -> f64 {
        let mut measure = 0.0;
        self.integrate(|_, _, share| measure += share);
        measure
    }

    /// The integral of the weight of each of its values.
    #[inline(always)]
    pub fn integrals(&self, location: Location) -> Weights {
        match self.shape {
            _ if location == Location::Cells => smallvec![self.measure()],
            Shape::Triangle => Weights::from_slice(&[self.measure() / 3.0; 3]),
            _ => self.integrated_weights(location),
        }
    }

    fn integrated_weights(&self, location: Location) -> Weights {
        let mut sums: Weights = smallvec![0.0; self.count(location)];
        self.integrate(|at, _, share| {
            sums.iter_mut()
                .zip(self.weights(location, at))
                .for_each(|(sum, weight)| *sum += weight * share);
        });
        let inner = sums.iter().position(|&sum| sum < 0.0).filter(|_| self.shape == Shape::Quad);
        inner.map_or(sums, |inner| self.dart_integrals(inner))
    }

    /// The inner corner of a deep dart has a bilinear weight whose integral is negative, and no
    /// mass could go with that. So such a cell counts as the two triangles beside that corner.
    fn dart_integrals(&self, inner: usize) -> Weights {
        let spoke = |nth: usize| self.point((inner + nth) % 4) - self.point(inner);
        let [first, second] = [1, 3].map(|nth| spoke(nth).cross(spoke(2)).length());
        let mut sums = Weights::from_slice(&[first + second, first, first + second, second]);
        let scale = self.measure() / (3.0 * (first + second)).max(f64::MIN_POSITIVE);
        sums.iter_mut().for_each(|sum| *sum *= scale);
        sums.rotate_right(inner);
        sums
    }

    /// The point that its value as a cell stands for: the centroid, or a curved cell's centre.
    pub fn centre(&self) -> DVec3 {
        match self.shape {
            Shape::Triangle | Shape::Line => self.middle(),
            Shape::Quad | Shape::Polygon => self.centroid(),
            _ => self.position(
                self.element_type().map_or(Domain::Triangle, |kind| kind.domain()).centre(),
            ),
        }
    }

    /// The mean of all its points.
    pub fn centroid(&self) -> DVec3 {
        let (mut moment, mut measure) = (DVec3::ZERO, 0.0);
        self.integrate(|at, _, share| {
            moment += share * self.jet(at).offset;
            measure += share;
        });
        if measure > 0.0 { self.point(0) + moment / measure } else { self.middle() }
    }
}
