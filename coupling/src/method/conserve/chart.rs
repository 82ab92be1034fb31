//! The coordinates in which cells are cut against each other.
//!
//! On a wheel they are cylindrical. Hub and shroud are then straight lines, on which the facets of
//! any two meshes coincide, so that no sliver is left and the thinnest wall cells still meet.

use std::f64::consts::TAU;

use glam::DVec3;
use wide::f64x4;

use crate::handle::{Side, placement};
use crate::vectors::{Four, Triple, larger};
use crate::wheel::Axis;

impl Axis {
    /// How far any cell's sides stray from the arcs that they stand for. There is no answer if a
    /// cell comes too near the axis for angles to describe it. Collective.
    fn sagitta(&self, side: &Side) -> Option<f64> {
        let (mesh, axis) = (side.partition().mesh(), self.directions[2]);
        let parts = side.comm().threads().map_ranges(mesh.cell_count(), 1 << 14, |cells| {
            let sagitta = |cell: usize| {
                let radial = |point: DVec3| (point - self.centre).reject_from_normalized(axis);
                let cell = mesh.view(cell);
                let first = radial(cell.point(0));
                let stray = |point: DVec3| {
                    let other = radial(point);
                    let (along, scale) =
                        (first.dot(other), first.length_squared() * other.length_squared());
                    // Both are squares, and the angle must be under 60 degrees.
                    let angle = first.cross(other).length_squared() / scale;
                    if along > 0.0 && angle < 0.75 {
                        angle * other.distance_squared(first)
                    } else {
                        f64::INFINITY
                    }
                };
                cell.points().skip(1).map(stray).fold(0.0, larger)
            };
            // A spiral strays more than an arc does.
            1.5 * cells.map(sagitta).fold(0.0, larger).sqrt()
        });
        Some(side.comm().max(parts.into_iter().fold(0.0, f64::max)))
            .filter(|sagitta| sagitta.is_finite())
    }
}

/// A point that fills a vector.
#[inline(always)]
pub(super) fn padded(point: DVec3) -> [f64; 4] {
    point.extend(0.0).into()
}

/// In the source's frame.
#[derive(Clone, Copy)]
pub(super) enum Chart {
    Cartesian,
    /// With the most that a cell in these coordinates reaches beyond itself in space.
    Cylindrical(Axis, f64),
}

impl Chart {
    /// Collective.
    pub fn new(source: &Side, target: &Side) -> Self {
        let (there, back) =
            (placement::between(source, target), placement::between(target, source));
        let wheel = |side: &Side| Axis::of(&side.end).filter(|axis| !axis.is_straight);
        let Some(axis) = wheel(source).or_else(|| Some(wheel(target)?.moved(&back))) else {
            return Self::Cartesian;
        };
        match (axis.sagitta(source), axis.moved(&there).sagitta(target)) {
            (Some(own), Some(other)) => {
                Self::Cylindrical(axis, own + other * target.scale() / source.scale())
            }
            _ => Self::Cartesian,
        }
    }

    pub fn margin(&self) -> f64 {
        if let Self::Cylindrical(_, margin) = self { *margin } else { 0.0 }
    }

    #[inline(always)]
    pub fn coordinates(&self, point: DVec3) -> DVec3 {
        if let Self::Cylindrical(axis, _) = self { axis.coordinates(point) } else { point }
    }

    /// The same for four points, to within rounding.
    #[inline(always)]
    pub fn four_coordinates<V: Four>(&self, points: Triple<V>) -> Triple<V> {
        let Self::Cylindrical(axis, _) = self else { return points };
        let ([x, y, z], offsets) = (axis.directions, points - Triple::splat(axis.centre));
        let (x, y) = (offsets.dot(Triple::splat(x)), offsets.dot(Triple::splat(y)));
        let angles = f64x4::from(y.lanes()).atan2(x.lanes().into()).to_array();
        Triple { x: (x * x + y * y).sqrt(), y: V::of(angles), z: offsets.dot(Triple::splat(z)) }
    }

    /// As [`beside`](Self::beside).
    #[inline(always)]
    pub fn four_beside<V: Four>(&self, others: Triple<V>, points: Triple<V>) -> Triple<V> {
        let Self::Cylindrical(..) = self else { return points };
        let (turn, half, whole) = (points.y - others.y, V::splat(0.5 * TAU), V::splat(TAU));
        let y = turn.if_above(half, points.y - whole, points.y);
        Triple { y: (others.y - points.y).if_above(half, points.y + whole, y), ..points }
    }

    /// As [`offset`](Self::offset), to points that are beside the first.
    #[inline(always)]
    pub fn four_offsets<V: Four>(&self, from: Triple<V>, to: Triple<V>) -> Triple<V> {
        let offset = to - from;
        if let Self::Cylindrical(..) = self {
            Triple { y: from.x * offset.y, ..offset }
        } else {
            offset
        }
    }

    #[inline]
    pub fn components(&self, point: DVec3, vector: DVec3) -> DVec3 {
        if let Self::Cylindrical(axis, _) = self { axis.components(point, vector) } else { vector }
    }

    /// The way in which walls lean at a point with this normal. On a wheel they do not lean round
    /// it, where a node on a periodic side knows only half its neighbours.
    #[inline]
    pub fn leaning(&self, point: DVec3, normal: DVec3) -> DVec3 {
        if let Self::Cylindrical(axis, _) = self {
            axis.components(point, normal).with_y(0.0)
        } else {
            normal
        }
    }

    /// From one point to another, both in this chart's coordinates, as lengths near the first.
    #[inline(always)]
    pub fn offset(&self, from: DVec3, to: DVec3) -> DVec3 {
        let offset = self.beside(from, to) - from;
        offset.with_y(self.density(from) * offset.y)
    }

    /// The same point, with an angle that is within half a turn of `other`'s.
    #[inline(always)]
    pub fn beside(&self, other: DVec3, point: DVec3) -> DVec3 {
        match self {
            Self::Cylindrical(..) if (point.y - other.y).abs() >= 0.5 * TAU => {
                point.with_y(point.y - TAU.copysign(point.y - other.y))
            }
            _ => point,
        }
    }

    /// The [`offset`](Self::offset)s of a facet's corners, which are [`beside`](Self::beside) each other.
    #[inline(always)]
    pub fn offsets<V: Four>(&self, from: [f64; 4], [a, b, c]: &[[f64; 4]; 3]) -> [V; 3] {
        let Self::Cylindrical(..) = self else {
            return [V::of(*a) - V::of(from), V::of(*b) - V::of(from), V::of(*c) - V::of(from)];
        };
        let (scale, mut origin) = (V::of([1.0, from[0], 1.0, 0.0]), V::of(from));
        if (a[1] - from[1]).abs() >= 0.5 * TAU {
            origin = origin + V::of([0.0, TAU.copysign(a[1] - from[1]), 0.0, 0.0]);
        }
        [(V::of(*a) - origin) * scale, (V::of(*b) - origin) * scale, (V::of(*c) - origin) * scale]
    }

    /// In proportion to the area that a unit of coordinates stands for at this point.
    #[inline(always)]
    pub fn density(&self, coordinates: DVec3) -> f64 {
        if let Self::Cylindrical(..) = self { coordinates.x } else { 1.0 }
    }
}
