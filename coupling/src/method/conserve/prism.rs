//! The region of space that belongs to one facet of the source, and cutting by it.
//!
//! Its walls stand on the facet's sides and lean along the mean normal there, so two neighbours
//! share a wall: the target is divided among the facets with no gap or overlap. The walls meet in a
//! point, and projecting from it lays the target's pieces on the facet, which they tile exactly.

use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

use crate::vectors::{Four, Lanes, Triple};

/// A corner's normal counts only if it is within about 45° of the facet's.
const SMOOTH: f64 = 0.7;
/// A triangle cut by three walls has at most six corners. Rounding may add one at each cut.
const MOST_CORNERS: usize = 10;

#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Prism {
    /// The gradients of each corner's share and of the height above the facet, as columns for x, y
    /// and z, and then their values at the origin.
    columns: [[f64; 4]; 4],
}

/// The part of a facet of the target that lies in a prism.
pub(super) struct Piece {
    corners: usize,
    /// Each corner's shares of the source facet's corners before projection, and its height.
    unprojected: [DVec4; MOST_CORNERS],
    /// The same for the whole facet of the target.
    whole: [DVec4; 3],
    is_segment: bool,
}

/// A facet in each lane, from the origin that [`Prism::shares`] will use.
#[derive(Clone, Copy)]
pub(super) struct Bases<L> {
    pub points: [Triple<L>; 3],
    /// The way in which walls would lean at each corner.
    pub normals: [Triple<L>; 3],
    /// Walls lean only if they stay apart up to the root of this from the facet.
    pub gap_square: L,
}

/// The gradient of something linear, and its value at the origin.
type Plane<L> = (Triple<L>, L);

impl<L: Lanes> Bases<L> {
    /// The planes of the corners' shares and of the height. `own` is the facet's unit direction,
    /// and `up` its normal.
    #[inline(always)]
    fn planes(&self, [own, up]: [Triple<L>; 2], is_segment: bool) -> [Plane<L>; 4] {
        let ([a, b, c], points) = (self.normals, self.points);
        let mut normals = [upright(a, up), upright(b, up), upright(c, up)];
        let mut all = walls(points, normals, own, is_segment);
        let closing = (all[0].0 + all[1].0 + all[2].0).square() * self.gap_square;
        if closing.above(L::splat(0.25)) != 0 {
            for normal in &mut normals {
                *normal = Triple::if_above(closing, L::splat(0.25), up, *normal);
            }
            all = walls(points, normals, own, is_segment);
        }
        [all[0], all[1], all[2], through(points[0], up)]
    }
}

impl Prism {
    pub const NONE: Self = Self { columns: [[0.0; 4]; 4] };

    /// `own` is the facet's unit direction, and `up` its normal.
    #[inline(always)]
    pub fn new(base: &Bases<f64>, [own, up]: [DVec3; 2], is_segment: bool) -> Self {
        let planes = base.planes([Triple::splat(own), Triple::splat(up)], is_segment);
        let rows = planes.map(|(Triple { x, y, z }, at_origin)| [x, y, z, at_origin]);
        Self { columns: [0, 1, 2, 3].map(|column| rows.map(|row| row[column])) }
    }

    /// Those of four triangles with these unit normals.
    #[inline(always)]
    pub fn of_triangles<V: Four>(bases: &Bases<V>, up: Triple<V>) -> [Self; 4] {
        let [a, b, c, height] = bases.planes([up, up], false);
        let columns = [
            V::transposed([a.0.x, b.0.x, c.0.x, height.0.x]),
            V::transposed([a.0.y, b.0.y, c.0.y, height.0.y]),
            V::transposed([a.0.z, b.0.z, c.0.z, height.0.z]),
            V::transposed([a.1, b.1, c.1, height.1]),
        ];
        let mut prisms = [Self::NONE; 4];
        for (lane, prism) in prisms.iter_mut().enumerate() {
            for (own, column) in prism.columns.iter_mut().zip(&columns) {
                *own = column[lane].lanes();
            }
        }
        prisms
    }

    /// For each point, its shares of the facet's corners before projection, and its height.
    #[inline(always)]
    pub fn shares<V: Four>(&self, [a, b, c]: [V; 3]) -> [V; 3] {
        [self.at(a), self.at(b), self.at(c)]
    }

    #[inline(always)]
    fn at<V: Four>(&self, point: V) -> V {
        let ([x, y, z, _], [by_x, by_y, by_z, at_origin]) = (point.lanes(), self.columns);
        V::of(at_origin)
            + V::of(by_x) * V::splat(x)
            + (V::of(by_y) * V::splat(y) + V::of(by_z) * V::splat(z))
    }
}

/// A corner's normal, on the side of `up`, or else `up` itself.
#[inline(always)]
fn upright<L: Lanes>(normal: Triple<L>, up: Triple<L>) -> Triple<L> {
    let along = normal.dot(up);
    let sign = along.if_above(L::splat(0.0), L::splat(1.0), L::splat(-1.0));
    Triple::if_above(along.abs(), L::splat(SMOOTH), normal * sign, up)
}

/// The plane with this gradient that is zero at `foot`.
#[inline(always)]
fn through<L: Lanes>(foot: Triple<L>, slope: Triple<L>) -> Plane<L> {
    (slope, L::splat(0.0) - slope.dot(foot))
}

/// The plane that is zero at `foot` and one at `corner`, with a gradient along `across`.
#[inline(always)]
fn wall<L: Lanes>(corner: Triple<L>, foot: Triple<L>, across: Triple<L>) -> Plane<L> {
    through(foot, across * (L::splat(1.0) / across.dot(corner - foot)))
}

/// The plane of each corner's share.
#[inline(always)]
fn walls<L: Lanes>(
    [a, b, c]: [Triple<L>; 3],
    [at_a, at_b, at_c]: [Triple<L>; 3],
    own: Triple<L>,
    is_segment: bool,
) -> [Plane<L>; 3] {
    if is_segment {
        return [
            wall(a, b, own - at_b * own.dot(at_b)),
            wall(b, a, own - at_a * own.dot(at_a)),
            (Triple::splat(DVec3::ZERO), L::splat(0.0)),
        ];
    }
    [
        wall(a, b, (c - b).cross(at_b + at_c)),
        wall(b, c, (a - c).cross(at_c + at_a)),
        wall(c, a, (b - a).cross(at_a + at_b)),
    ]
}

/// Whether no one wall has all of a facet with these [shares](Prism::shares) outside it.
#[inline(always)]
pub(super) fn may_enter<V: Four>([a, b, c]: [V; 3], is_segment: bool) -> bool {
    let walls = if is_segment { 0b011 } else { 0b111 };
    a.max(b).max(c).above(V::splat(0.0)) & walls == walls
}

#[inline]
fn crossing(from: DVec4, to: DVec4, wall: usize) -> DVec4 {
    from + (to - from) * (from[wall] / (from[wall] - to[wall]))
}

/// Coordinates on the target's facet that are affine there, and near to those of the source's.
#[inline]
fn affine(corner: DVec4) -> DVec2 {
    corner.yz() - corner.xyz().element_sum() / 3.0
}

impl Piece {
    /// The part of a facet with these [shares](Prism::shares) that lies in the prism, if any.
    #[inline]
    pub fn of(whole: [DVec4; 3], is_segment: bool) -> Option<Self> {
        let walls = if is_segment { 0b011 } else { 0b111 };
        let inside = whole.map(|corner| corner.cmpgt(DVec4::ZERO).bitmask() & walls);
        let mut piece =
            Piece { corners: 3, unprojected: [DVec4::ZERO; MOST_CORNERS], whole, is_segment };
        piece.unprojected[..3].copy_from_slice(&whole);
        for wall in
            (0..3).filter(|wall| (walls & !(inside[0] & inside[1] & inside[2])) >> wall & 1 == 1)
        {
            if is_segment {
                piece.cut_segment(wall)
            } else {
                piece.cut_polygon(wall)
            }
            if piece.corners < 3 {
                return None;
            }
        }
        // Near the point where the walls meet, the projection means nothing.
        piece.unprojected[..piece.corners]
            .iter()
            .all(|corner| corner.xyz().element_sum() > 0.05)
            .then_some(piece)
    }

    #[inline]
    fn cut_polygon(&mut self, wall: usize) {
        let (old, count) = (self.unprojected, self.corners);
        let mut last = old[count - 1];
        self.corners = 0;
        for &corner in &old[..count] {
            // Both candidates are written and only counted if they are real, which spares branches
            // that cannot be predicted.
            self.unprojected[self.corners.min(MOST_CORNERS - 1)] = crossing(last, corner, wall);
            self.corners += usize::from((last[wall] > 0.0) != (corner[wall] > 0.0));
            self.unprojected[self.corners.min(MOST_CORNERS - 1)] = corner;
            self.corners += usize::from(corner[wall] > 0.0);
            last = corner;
        }
        self.corners = self.corners.min(MOST_CORNERS - 1);
    }

    fn cut_segment(&mut self, wall: usize) {
        let [a, b, ..] = self.unprojected;
        let inside = |end: DVec4| if end[wall] > 0.0 { end } else { crossing(a, b, wall) };
        self.unprojected[..3].copy_from_slice(&[inside(a), inside(b), inside(b)]);
        self.corners = if a[wall] > 0.0 || b[wall] > 0.0 { 3 } else { 0 };
    }

    /// How far it is from the source's facet at its farthest.
    #[inline]
    pub fn gap(&self) -> f64 {
        self.unprojected[..self.corners]
            .iter()
            .fold(0.0, |gap, corner| if corner.w.abs() > gap { corner.w.abs() } else { gap })
    }

    /// Its triangles, or its one segment, by the indices of their corners.
    #[inline]
    pub fn simplices(&self) -> impl Iterator<Item = [usize; 3]> {
        (2..self.corners).map(|last| [0, last - 1, last])
    }

    /// A corner's shares of the source facet's corners.
    #[inline]
    pub fn on_source(&self, corner: usize) -> DVec3 {
        let shares = self.unprojected[corner].xyz();
        shares * shares.element_sum().recip()
    }

    /// A corner's shares of the target facet's corners.
    #[inline]
    pub fn on_target(&self, corner: usize) -> DVec3 {
        let [origin, s, t] = self.whole.map(affine);
        let (offset, s, t) = (affine(self.unprojected[corner]) - origin, s - origin, t - origin);
        if self.is_segment {
            let share = offset.x / s.x;
            return DVec3::new(1.0 - share, share, 0.0);
        }
        let shares = DVec2::new(offset.perp_dot(t), s.perp_dot(offset)) / s.perp_dot(t);
        DVec3::new(1.0 - shares.x - shares.y, shares.x, shares.y)
    }

    /// The part of a facet that a simplex with these shares of its corners covers.
    #[inline]
    pub fn part(&self, [a, b, c]: [DVec3; 3]) -> f64 {
        if self.is_segment {
            b.y - a.y
        } else {
            (b.y - a.y) * (c.z - a.z) - (b.z - a.z) * (c.y - a.y)
        }
        .abs()
    }

    /// The measure of the source that it takes, where the source's facet has this density.
    #[inline]
    pub fn measure(&self, density: DVec3) -> f64 {
        let (first, mut last) = (self.on_source(0), self.on_source(1));
        let simplex = |[_, _, corner]: [usize; 3]| {
            let corners = [first, last, self.on_source(corner)];
            let middle = if self.is_segment {
                first.midpoint(last)
            } else {
                (corners[0] + corners[1] + corners[2]) * (1.0 / 3.0)
            };
            last = corners[2];
            self.part(corners) * density.dot(middle)
        };
        self.simplices().map(simplex).sum()
    }

    /// The part of the target's facet that it covers.
    #[inline]
    pub fn part_of_target(&self) -> f64 {
        let size = |corners: [DVec4; 3]| {
            let [a, b, c] = corners.map(affine);
            if self.is_segment { b.x - a.x } else { (b - a).perp_dot(c - a) }
        };
        self.simplices()
            .map(|corners| size(corners.map(|corner| self.unprojected[corner])))
            .sum::<f64>()
            / size(self.whole)
    }
}
