//! Triangles and quadrilaterals by their corners alone, so that four are worked on at once.

use glam::DVec3;

use super::integrate::LINE_RULE;
use super::{Cell, Shape};
use crate::Mesh;
use crate::vectors::{Four, Lanes, Triple};

/// Newton's method doubles its digits, so a step this small leaves only rounding.
pub(super) const LAST_STEP: f64 = 1e-9;
/// A step this small is not worth taking. On a flat cell the closed form leaves no more.
const ARRIVED: f64 = 4e-15;
/// From a closed form's start, more steps than this mean a point far from a much warped cell.
const FEW_STEPS: usize = 4;

/// A cell in each lane. What [`Cell`] also gives has the same bits, unless it says otherwise.
#[derive(Clone, Copy)]
pub(crate) enum Corners<L> {
    Triangle([Triple<L>; 3]),
    Quad([Triple<L>; 4]),
}

/// The points of cells that lie straight under points in space.
pub(crate) struct Feet<L> {
    pub at: [L; 2],
    /// From the cell's point to the point in space.
    pub gap: Triple<L>,
    /// The normal there, as long as the Jacobian.
    pub direction: Triple<L>,
    /// A bit for each lane where this is sure to be the cell's closest point.
    pub closest: u32,
}

impl Mesh {
    /// Those of four cells, if all are triangles or all quadrilaterals.
    #[inline(always)]
    pub(crate) fn corners<V: Four>(&self, [a, b, c, d]: [usize; 4]) -> Option<Corners<V>> {
        let shapes = || [a, b, c, d].map(|cell| self.shapes[cell]);
        match self.common_shape.map_or_else(shapes, |shape| [shape; 4]) {
            [Shape::Triangle, Shape::Triangle, Shape::Triangle, Shape::Triangle] => {
                let cells = self.first_nodes::<3>([a, b, c, d]);
                Some(Corners::Triangle([
                    self.corner(cells, 0),
                    self.corner(cells, 1),
                    self.corner(cells, 2),
                ]))
            }
            [Shape::Quad, Shape::Quad, Shape::Quad, Shape::Quad] => {
                let cells = self.first_nodes::<4>([a, b, c, d]);
                Some(Corners::Quad([
                    self.corner(cells, 0),
                    self.corner(cells, 1),
                    self.corner(cells, 2),
                    self.corner(cells, 3),
                ]))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn first_nodes<const N: usize>(&self, [a, b, c, d]: [usize; 4]) -> [&[u32; N]; 4] {
        if self.common_shape.is_some() {
            let cells = self.connectivity.as_chunks().0;
            return [&cells[a], &cells[b], &cells[c], &cells[d]];
        }
        let of = |cell: usize| self.nodes_of(cell).first_chunk().expect("the shape has them");
        [of(a), of(b), of(c), of(d)]
    }

    #[inline(always)]
    fn corner<V: Four, const N: usize>(
        &self,
        [a, b, c, d]: [&[u32; N]; 4],
        nth: usize,
    ) -> Triple<V> {
        let point = |nodes: &[u32; N]| DVec3::from(self.points[nodes[nth] as usize]);
        Triple::of([point(a), point(b), point(c), point(d)])
    }
}

impl Cell<'_> {
    #[inline(always)]
    pub fn corners(&self) -> Option<Corners<f64>> {
        let point = |node: usize| Triple::splat(self.point(node));
        match self.shape {
            Shape::Triangle => Some(Corners::Triangle([point(0), point(1), point(2)])),
            Shape::Quad => Some(Corners::Quad([point(0), point(1), point(2), point(3)])),
            _ => None,
        }
    }
}

impl<L: Lanes> Corners<L> {
    /// The lowest and the highest corner of a box around it.
    #[inline(always)]
    pub fn bounds(self) -> [Triple<L>; 2] {
        match self {
            Self::Triangle([a, b, c]) => [a.min(b).min(c), a.max(b).max(c)],
            Self::Quad([a, b, c, d]) => [a.min(b).min(c.min(d)), a.max(b).max(c.max(d))],
        }
    }

    #[inline(always)]
    pub fn mean_direction(self) -> Triple<L> {
        match self {
            Self::Triangle([a, b, c]) => (b - a).cross(c - a),
            Self::Quad(corners) => {
                let [s, t] = Bilinear::of(corners).tangents([L::splat(0.5); 2]);
                s.cross(t)
            }
        }
    }

    #[inline(always)]
    pub fn size(self) -> L {
        let (Self::Triangle([a, b, c]) | Self::Quad([a, b, c, _])) = self;
        let longest = (b - a).square().max((c - a).square()).max((c - b).square());
        match self {
            Self::Triangle(_) => longest,
            Self::Quad([.., d]) => longest.max((d - a).square()).max((d - c).square()),
        }
        .sqrt()
    }

    /// Its area, as [`Cell::measure`] to within rounding.
    #[inline(always)]
    pub fn measure(self) -> L {
        let mean = self.mean_direction();
        let Self::Quad(corners) = self else { return L::splat(0.5) * mean.square().sqrt() };
        let (quad, mut sum) = (Bilinear::of(corners), L::splat(0.0));
        for nth in 0..4 {
            let [s, t] =
                quad.tangents([L::splat(LINE_RULE[nth % 2]), L::splat(LINE_RULE[nth / 2])]);
            // A dart folds over itself, and the fold must cancel.
            let share =
                L::splat(0.0).if_above(s.cross(t).dot(mean), L::splat(-0.25), L::splat(0.25));
            sum = sum + share * s.cross(t).square().sqrt();
        }
        sum
    }

    /// A bound from below on the square of its distance from `point`: zero, unless that lies beyond
    /// a side. It is half the truth or less, and so safe to round.
    #[inline(always)]
    pub fn least_square(self, point: Triple<L>) -> L {
        let (zero, two) = (L::splat(0.0), L::splat(2.0));
        // No side is longer than the root of `longest`.
        let (excess, scale, longest) = match self {
            Self::Triangle([a, b, c]) => {
                let (along_s, along_t) = (b - a, c - a);
                let ([s, t], normal) = shares(along_s, along_t, point - a);
                let excess = (zero - s.min(t)).max(s + t - normal.square());
                (excess, normal.square(), two * (along_s.square() + along_t.square()))
            }
            Self::Quad([a, b, c, d]) => {
                let (first, second) = (c - a, d - b);
                let normal = first.cross(second);
                let outward = [
                    (b - a).cross(normal),
                    (c - b).cross(normal),
                    (d - c).cross(normal),
                    (a - d).cross(normal),
                ];
                let (from_a, from_c) = (point - a, point - c);
                let excess = (outward[0].dot(from_a).max(outward[1].dot(from_c)))
                    .max(outward[2].dot(from_c).max(outward[3].dot(from_a)));
                // A warped cell lies within its sides, seen along the normal, but a dart does not.
                let bulge = (outward[0].dot(first).max(outward[3].dot(first)))
                    .max(outward[0].dot(second).max(outward[1].dot(second)));
                let excess = bulge.if_above(zero, zero, excess);
                (excess, normal.square(), two * (first.square() + second.square()))
            }
        };
        let excess = excess.max(zero);
        let bound =
            L::splat(0.25) * excess * excess / (scale * longest) - L::splat(1e-22) * longest;
        scale.if_above(L::splat(1e-20) * longest * longest, bound.max(zero), zero)
    }

    #[inline(always)]
    pub fn feet(self, point: Triple<L>) -> Feet<L> {
        match self {
            Self::Triangle([a, b, c]) => on_triangle(b - a, c - a, point - a),
            Self::Quad(corners) => Bilinear::of(corners).feet(point - corners[0]),
        }
    }
}

/// An offset's shares of a triangle's two sides, times the square of its normal, and that normal.
/// Cross products keep their digits on thin triangles, where the normal equations do not.
#[inline(always)]
pub(super) fn shares<L: Lanes>(
    along_s: Triple<L>,
    along_t: Triple<L>,
    offset: Triple<L>,
) -> ([L; 2], Triple<L>) {
    let normal = along_s.cross(along_t);
    let across = normal.cross(offset);
    ([across.dot(along_t), L::splat(0.0) - across.dot(along_s)], normal)
}

/// Whether a triangle with this square of its normal has an area that is not just rounding.
#[inline(always)]
pub(super) fn has_area<L: Lanes>(square: L, along_s: Triple<L>, along_t: Triple<L>) -> u32 {
    square.above(L::splat(1e-28) * along_s.square() * along_t.square())
}

#[inline(always)]
fn on_triangle<L: Lanes>(along_s: Triple<L>, along_t: Triple<L>, offset: Triple<L>) -> Feet<L> {
    let ([s, t], direction) = shares(along_s, along_t, offset);
    let square = direction.square();
    let beyond = L::splat(0.0).above(s.min(t)) | (s + t).above(square);
    let at = [s / square, t / square];
    let gap = offset - along_s * at[0] - along_t * at[1];
    Feet { at, gap, direction, closest: has_area(square, along_s, along_t) & !beyond }
}

/// A quadrilateral, from its first node.
struct Bilinear<L> {
    along_s: Triple<L>,
    along_t: Triple<L>,
    twist: Triple<L>,
}

impl<L: Lanes> Bilinear<L> {
    #[inline(always)]
    fn of([a, b, c, d]: [Triple<L>; 4]) -> Self {
        let (along_s, along_t) = (b - a, d - a);
        Self { along_s, along_t, twist: c - a - along_s - along_t }
    }

    #[inline(always)]
    fn tangents(&self, [s, t]: [L; 2]) -> [Triple<L>; 2] {
        [self.along_s + self.twist * t, self.along_t + self.twist * s]
    }

    #[inline(always)]
    fn gap(&self, offset: Triple<L>, at @ [s, t]: [L; 2]) -> Triple<L> {
        offset - (self.tangents(at)[0] * s + self.along_t * t)
    }

    /// The place that lies under an offset along the mean normal: the root of a quadratic.
    #[inline(always)]
    fn under(&self, offset: Triple<L>) -> [L; 2] {
        let [s, t] = self.tangents([L::splat(0.5); 2]);
        let normal = s.cross(t);
        let (across, beside) = (normal.cross(offset), self.along_t.cross(normal));
        let (area, bend, twice) =
            (beside.dot(self.along_s), beside.dot(self.twist), L::splat(-2.0));
        let (slope, start) = (area + across.dot(self.twist), twice * across.dot(self.along_s));
        let t = start / (slope + (slope * slope - twice * start * bend).sqrt());
        [across.dot(self.along_t) / (area + t * bend), t]
    }

    /// Newton's step towards the closest point, or NaN where the distance is hardly convex.
    #[inline(always)]
    fn step(&self, [s, t]: [Triple<L>; 2], gap: Triple<L>) -> [L; 2] {
        let ([by_s, by_t], normal) = shares(s, t, gap);
        let square = normal.square();
        let bend = normal.dot(self.twist) * normal.dot(gap) / square;
        let determinant = square + bend * (L::splat(2.0) * s.dot(t) - bend);
        let scale = determinant.if_above(L::splat(0.1) * square, L::splat(1.0), L::splat(f64::NAN))
            / determinant;
        [(by_s + bend * gap.dot(t)) * scale, (by_t + bend * gap.dot(s)) * scale]
    }

    #[inline(always)]
    fn feet(&self, offset: Triple<L>) -> Feet<L> {
        let ([mut s, mut t], mut length) = (self.under(offset), L::splat(f64::INFINITY));
        let (last, zero, mut steps) = (L::splat(LAST_STEP), L::splat(0.0), 0);
        let (gap, direction) = loop {
            let (tangents, gap) = (self.tangents([s, t]), self.gap(offset, [s, t]));
            let ([by_s, by_t], direction) = shares(tangents[0], tangents[1], gap);
            let rounding = L::splat(ARRIVED) * direction.square();
            length = (by_s.abs() + by_t.abs()).if_above(rounding, length, zero);
            if length.above(last) == 0 || steps == FEW_STEPS {
                break (gap, direction);
            }
            // A lane that has arrived stays, whatever the others do.
            let [by_s, by_t] = self.step(tangents, gap);
            (s, t) = (length.if_above(last, s + by_s, s), length.if_above(last, t + by_t, t));
            (length, steps) = (length.if_above(last, by_s.abs() + by_t.abs(), length), steps + 1);
        };
        // A second minimum needs a gap as long as the radius of the twist.
        let alone = direction.square().above(L::splat(16.0) * gap.square() * self.twist.square());
        let beyond = zero.above(s.min(t)) | s.max(t).above(L::splat(1.0));
        Feet { at: [s, t], gap, direction, closest: last.above(length) & alone & !beyond }
    }
}
