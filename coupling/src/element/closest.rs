//! The closest point of a cell.

use glam::{DVec2, DVec3};

use super::cell::Jet;
use super::corners::{LAST_STEP, has_area, shares};
use super::{Cell, Corners, Domain, Shape, polygon};
use crate::vectors::Triple;

const MOST_STEPS: usize = 40;

/// A point of a cell, seen from a point in space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    pub at: [f64; 2],
    /// From the cell's point to the point in space.
    pub gap: DVec3,
}

impl Foot {
    /// The point straight under `point`, if that is sure to be the closest.
    #[inline(always)]
    fn inside(corners: Corners<f64>, point: DVec3) -> Option<Self> {
        let feet = corners.feet(Triple::splat(point));
        (feet.closest != 0).then(|| Self { at: feet.at, gap: feet.gap.into() })
    }

    #[inline]
    fn closer(self, other: Self) -> Self {
        if other.gap.length_squared() < self.gap.length_squared() { other } else { self }
    }
}

/// On the straight line between two points, given with their reference coordinates.
#[inline]
fn on_segment(point: DVec3, (a, from): (DVec3, [f64; 2]), (b, to): (DVec3, [f64; 2])) -> Foot {
    let (side, offset) = (b - a, point - a);
    let (reach, square) = (offset.dot(side), side.length_squared());
    // The ends are exact, so that the cells around a node tie.
    if reach <= 0.0 {
        return Foot { at: from, gap: offset };
    }
    if reach >= square {
        return Foot { at: to, gap: point - b };
    }
    let share = reach / square;
    Foot { at: DVec2::from(from).lerp(to.into(), share).into(), gap: offset - share * side }
}

#[inline]
fn on_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> Foot {
    let [along_s, along_t, offset] = [b - a, c - a, point - a].map(Triple::<f64>::splat);
    if let Some(foot) = Foot::inside(Corners::Triangle([a, b, c].map(Triple::splat)), point) {
        return foot;
    }
    let ([s, t], normal) = shares(along_s, along_t, offset);
    let flat = has_area(normal.square(), along_s, along_t) == 0;
    let beyond = [t < 0.0 || flat, s + t > normal.square() || flat, s < 0.0 || flat];
    let corners = [(a, [0.0, 0.0]), (b, [1.0, 0.0]), (c, [0.0, 1.0])];
    let mut best = Foot { at: [0.0; 2], gap: DVec3::INFINITY };
    for side in (0..3).filter(|&side| beyond[side]) {
        best = best.closer(on_segment(point, corners[side], corners[(side + 1) % 3]));
    }
    best
}

/// Newton's step towards the closest point. Gauss's where the distance is not convex.
#[inline(always)]
fn newton_step(jet: &Jet, gap: DVec3) -> DVec2 {
    let [s, t] = jet.first;
    let normal = s.cross(t);
    let (square, across) = (normal.length_squared(), normal.cross(gap));
    let plain = DVec2::new(across.dot(t), -across.dot(s));
    // Only the height counts as bending. The rest of the gap would throw a sheared cell's step far.
    let (lift, bends) =
        (normal.dot(gap), jet.second[0].abs() + jet.second[1].abs() + jet.second[2].abs());
    if lift.abs() * normal.abs().dot(bends) * (s.length_squared() + t.length_squared())
        <= 1e-9 * square * square
    {
        return plain / square;
    }
    let height = normal * (lift / square);
    let [ss, st, tt] =
        [jet.second[0].dot(height), jet.second[1].dot(height), jet.second[2].dot(height)];
    let (pull_s, pull_t) = (gap.dot(s), gap.dot(t));
    let (e, f, g) = (s.length_squared(), s.dot(t), t.length_squared());
    // Written as corrections to the cross products, for the sake of thin cells.
    let determinant = square - e * tt - g * ss + 2.0 * f * st + ss * tt - st * st;
    if determinant > 0.1 * square && e > ss {
        (plain + DVec2::new(st * pull_t - tt * pull_s, st * pull_s - ss * pull_t)) / determinant
    } else {
        plain / square
    }
}

/// The minimum of the distance that Newton's method finds inside a cell, if it finds one.
/// `offset` is from the first node.
#[inline(always)]
fn descend(
    offset: DVec3,
    domain: Domain,
    start: [f64; 2],
    jet: impl Fn([f64; 2]) -> Jet,
) -> Option<Foot> {
    let mut at = DVec2::from(start);
    let mut step = DVec2::INFINITY;
    for _ in 0..MOST_STEPS {
        let jet = jet(at.into());
        let gap = offset - jet.offset;
        let length = step.abs().max_element();
        if length < LAST_STEP || !domain.contains(at.into(), 0.05 + 2.0 * length) {
            return domain.contains(at.into(), 0.0).then_some(Foot { at: at.into(), gap });
        }
        step = newton_step(&jet, gap);
        if !step.is_finite() {
            return None;
        }
        at += step;
    }
    None
}

impl Cell<'_> {
    /// Its closest point to `point`.
    #[inline]
    pub fn closest(&self, point: DVec3) -> Foot {
        match self.shape {
            Shape::Triangle => on_triangle(point, [self.point(0), self.point(1), self.point(2)]),
            Shape::Quad => self.closest_of_quad(point),
            Shape::Line => {
                on_segment(point, (self.point(0), [0.0; 2]), (self.point(1), [1.0, 0.0]))
            }
            Shape::Polygon => self.closest_of_polygon(point),
            _ => self.closest_of_curved(point),
        }
    }

    fn closest_of_polygon(&self, point: DVec3) -> Foot {
        let feet = self.triangles().into_iter().enumerate().map(|(triangle, corners)| {
            let foot = on_triangle(point, corners.map(|corner| self.point(corner)));
            Foot { at: polygon::place(triangle, foot.at), ..foot }
        });
        feet.reduce(Foot::closer).expect("a polygon has a triangle")
    }

    fn closest_of_quad(&self, point: DVec3) -> Foot {
        let corners = Corners::Quad([0, 1, 2, 3].map(|node| Triple::splat(self.point(node))));
        if let Some(foot) = Foot::inside(corners, point) {
            return foot;
        }
        let shape = self.bilinear();
        let inner = descend(
            point - self.point(0),
            Domain::Square,
            [0.5; 2],
            #[inline(always)]
            |at| Jet::bilinear(shape, at),
        );
        let corner = |nth: usize| (self.point(nth % 4), Domain::Square.corners()[nth % 4]);
        let sides = (0..4).map(|side| on_segment(point, corner(side), corner(side + 1)));
        sides.chain(inner).reduce(Foot::closer).expect("a quadrilateral has sides")
    }

    fn closest_of_curved(&self, point: DVec3) -> Foot {
        let domain = self.domain();
        let on_facet = |corners: [[f64; 2]; 3]| {
            let Foot { at: [s, t], gap } = on_triangle(point, corners.map(|at| self.position(at)));
            let [a, b, c] = corners.map(DVec2::from);
            Foot { at: (a + s * (b - a) + t * (c - a)).into(), gap }
        };
        let start =
            self.lattice().map(on_facet).reduce(Foot::closer).expect("a lattice has facets").at;
        let inner = (domain != Domain::Line)
            .then(|| descend(point - self.point(0), domain, start, |at| self.jet(at)))
            .flatten();
        let corners = domain.corners();
        let sides = if domain == Domain::Line { 1 } else { corners.len() };
        let on_side = |side: usize| {
            self.descend_along(
                point,
                [side, (side + 1) % corners.len()].map(|end| corners[end].into()),
                start.into(),
            )
        };
        (0..sides).map(on_side).chain(inner).reduce(Foot::closer).expect("a cell has a side")
    }

    /// The place under a point of one of its facets, from a guess that the facet's corners give.
    pub fn under(&self, point: DVec3, guess: DVec2) -> [f64; 2] {
        let (offset, mut at) = (point - self.point(0), guess);
        for _ in 0..4 {
            let jet = self.jet(at.into());
            let (gap, tangent) = (offset - jet.offset, jet.first[0]);
            let step = match self.domain() {
                Domain::Line => DVec2::X * tangent.dot(gap) / tangent.length_squared(),
                _ => newton_step(&jet, gap),
            };
            if !step.abs().cmplt(DVec2::splat(0.5)).all() {
                return guess.into();
            }
            at += step;
            if step.length_squared() < LAST_STEP * LAST_STEP.sqrt() {
                break;
            }
        }
        at.into()
    }

    /// The cell's measure [`under`](Self::under) a unit of a facet's, at a point of that facet,
    /// which has this unit normal or tangent.
    pub fn measure_under(&self, point: DVec3, at: [f64; 2], direction: DVec3) -> f64 {
        let Jet { offset, first: [s, t], second } = self.jet(at);
        let gap = point - self.point(0) - offset;
        let [ss, st, tt] = second.map(|second| second.dot(gap));
        let (own, lifted) = match self.domain() {
            Domain::Line => (s, s.length_squared() - ss),
            _ => (
                s.cross(t),
                (s.length_squared() - ss) * (t.length_squared() - tt) - (s.dot(t) - st).powi(2),
            ),
        };
        let ratio = own.dot(direction).abs() * own.length() / lifted;
        if (0.5..2.0).contains(&ratio) { ratio } else { 1.0 }
    }

    /// The minimum of the distance on the side between two corners, from a place near it.
    fn descend_along(&self, point: DVec3, [from, to]: [DVec2; 2], near: DVec2) -> Foot {
        let (offset, side) = (point - self.point(0), to - from);
        let mut share = ((near - from).dot(side) / side.length_squared()).clamp(0.0, 1.0);
        let mut best = Foot { at: from.into(), gap: DVec3::INFINITY };
        let mut last = false;
        for _ in 0..MOST_STEPS {
            let at = (from + share * side).into();
            let Jet { offset: foot, first: [s, t], second: [ss, st, tt] } = self.jet(at);
            let foot = Foot { at, gap: offset - foot };
            if last {
                return foot;
            }
            best = best.closer(foot);
            let tangent = side.x * s + side.y * t;
            let bend = side.x * side.x * ss + 2.0 * side.x * side.y * st + side.y * side.y * tt;
            let stiffness =
                (tangent.length_squared() - bend.dot(foot.gap)).max(0.1 * tangent.length_squared());
            let next = (share + tangent.dot(foot.gap) / stiffness).clamp(0.0, 1.0);
            if next.is_nan() {
                break;
            }
            (last, share) = ((next - share).abs() < LAST_STEP, next);
        }
        best
    }
}
