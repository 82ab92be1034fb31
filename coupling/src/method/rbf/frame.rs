//! The shape of a patch's points, and the directions in which they can tell a field's slope.

use std::array::from_fn;

use glam::{DMat3, DVec3};

use super::column::{Basis, Column, POINTS, dot, product};
use crate::vectors::Four;

/// A patch is thin in a direction in which its spread is under this share of its radius.
const THIN: f64 = 0.1;
/// A slope is trusted this many spreads from a patch's middle.
const SPREADS: f64 = 6.0;
/// Across a thin patch, a slope comes from curvature, and so takes the field's own curvature for a
/// slope too. This many spreads off the surface, that error is about a linear interpolant's.
const SPREADS_OFF_SURFACE: f64 = 0.6;

/// Coordinates from a patch's first point, in units of its radius, with its longest direction first
/// and its thinnest last.
pub(super) struct Frame {
    origin: DVec3,
    /// Rows of axes, each divided by the radius.
    axes: DMat3,
    pub radius: f64,
    pub count: usize,
    pub coordinates: [Column; 3],
    /// The constant, and the three coordinates.
    pub linear: Basis<4>,
    /// For the second and third axis, if the patch is thin there: that coordinate as a parabola.
    curve: Option<Basis<4>>,
    surface: Option<Basis<7>>,
    /// Spreads below this are the coordinates' rounding.
    pub rounding: f64,
}

impl Frame {
    /// There are two or more distinct `points`, each known to within `rounding`.
    #[inline(always)]
    pub fn new<V: Four>(points: &[DVec3], rounding: f64) -> Self {
        let (origin, count) = (points[0], points.len());
        let offsets = || points.iter().map(|point| *point - origin);
        let (first, radius) = longest(offsets()).normalize_and_length();
        let third = longest(offsets().map(|offset| first.cross(offset)));
        let third = third.reject_from_normalized(first);
        let third = third.try_normalize().unwrap_or_else(|| first.any_orthonormal_vector());
        let axes = DMat3::from_cols(first, third.cross(first), third).transpose() / radius;

        let (mut ones, mut coordinates) = ([0.0; POINTS], [[0.0; POINTS]; 3]);
        for (nth, point) in points.iter().enumerate() {
            let [u, v, w] = &mut coordinates;
            (ones[nth], [u[nth], v[nth], w[nth]]) = (1.0, (axes * (*point - origin)).to_array());
        }
        let (root, rounding) = ((count as f64).sqrt(), rounding / radius + 1e-14);
        let ([u, v, w], least) = (coordinates, rounding * root);
        let linear = Basis::of::<V>([ones, u, v, w], 4, [0.0, least, least, least]);

        let is_thin =
            |axis: usize| (f64::MIN_POSITIVE..THIN * root).contains(&linear.lengths[axis + 1]);
        let (mut curve, mut surface) = (None, None);
        if is_thin(1) && count >= 6 {
            curve = Some(parabola::<V, 4>([ones, u, product(&u, &u), v]));
        }
        if is_thin(2) && count >= 12 {
            surface = Some(parabola::<V, 7>([
                ones,
                u,
                v,
                product(&u, &u),
                product(&u, &v),
                product(&v, &v),
                w,
            ]));
        }
        Self { origin, axes, radius, count, coordinates, linear, curve, surface, rounding }
    }

    pub fn longest_direction(&self) -> DVec3 {
        self.axes.row(0) * self.radius
    }

    pub fn coordinates_of(&self, point: DVec3) -> [f64; 3] {
        (self.axes * (point - self.origin)).to_array()
    }

    /// The number of leading axes along which the points surround a spot well enough to follow a
    /// field's slope to it.
    #[inline(always)]
    pub fn axes_reaching(&self, [u, v, w]: [f64; 3]) -> usize {
        let root = (self.count as f64).sqrt();
        let spreads: [f64; 3] = from_fn(|axis| self.linear.lengths[axis + 1] / root);
        let (beyond, _) = self.linear.at([1.0, u, v, w]);
        let parabolas = [
            None,
            self.curve.as_ref().map(|curve| misfits(curve, [1.0, u, u * u, v])),
            self.surface.as_ref().map(|fit| misfits(fit, [1.0, u, v, u * u, u * v, v * v, w])),
        ];
        let reaches = |&axis: &usize| {
            let is_on_it = |[spot, points]: [f64; 2]| {
                spot <= SPREADS_OFF_SURFACE * spreads[axis] + SPREADS * points / root
            };
            beyond[axis + 1].abs() < SPREADS * spreads[axis] && parabolas[axis].is_none_or(is_on_it)
        };
        (0..3).take_while(reaches).count()
    }
}

/// The first of the longest vectors.
pub(super) fn longest(vectors: impl Iterator<Item = DVec3>) -> DVec3 {
    let longer = |(best, most): (DVec3, f64), next: DVec3| match next.length_squared() {
        square if square > most => (next, square),
        _ => (best, most),
    };
    vectors.fold((DVec3::ZERO, 0.0), longer).0
}

/// Fits the last function by those before it, leaving out any that the points barely tell apart.
#[inline(always)]
fn parabola<V: Four, const N: usize>(functions: [Column; N]) -> Basis<N> {
    let mut least = [0.0; N];
    for (least, function) in least[..N - 1].iter_mut().zip(&functions) {
        *least = 0.02 * dot::<V>(function, function).sqrt();
    }
    Basis::of::<V>(functions, N, least)
}

/// How far a spot is from a parabola, and the root of the points' summed squared distances.
#[inline(always)]
fn misfits<const N: usize>(parabola: &Basis<N>, values: [f64; N]) -> [f64; 2] {
    [parabola.at(values).0[N - 1].abs(), parabola.lengths[N - 1]]
}
