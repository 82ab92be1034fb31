//! Triangles and quadrilaterals, taken four at a time.
//!
//! Where there are no moments, every such cell is made ready in this way, whatever its neighbours
//! are. So its bits do not depend on the partition.

use glam::DVec3;

use crate::Shape;
use crate::element::{Cell, Corners};
use crate::vectors::{Four, Triple};

/// Places in a list of cells.
#[derive(Default)]
pub(super) struct ByShape {
    pub triangles: Vec<usize>,
    pub quads: Vec<usize>,
    pub others: Vec<usize>,
}

impl ByShape {
    /// All are `others` if there are moments.
    #[inline(always)]
    pub fn sort(&mut self, shapes: impl Iterator<Item = Shape>, has_moments: bool) {
        let Self { triangles, quads, others } = self;
        [&mut *triangles, quads, others].into_iter().for_each(Vec::clear);
        for (nth, shape) in shapes.enumerate() {
            match shape {
                Shape::Triangle if !has_moments => triangles.push(nth),
                Shape::Quad if !has_moments => quads.push(nth),
                _ => others.push(nth),
            }
        }
    }
}

/// Something of each of one to four places. The last also fills the lanes after it.
#[inline(always)]
pub(super) fn of_each<T>(places: &[usize], value: impl Fn(usize) -> T) -> [T; 4] {
    let place = |lane: usize| places[lane.min(places.len() - 1)];
    [value(place(0)), value(place(1)), value(place(2)), value(place(3))]
}

/// A point or a vector at each node of four cells of `N` nodes.
#[derive(Clone, Copy)]
pub(super) struct AtNodes<V, const N: usize>(pub [Triple<V>; N]);

impl<V: Four, const N: usize> AtNodes<V, N> {
    #[inline(always)]
    pub fn of([a, b, c, d]: &[Cell; 4], value: impl Fn(usize) -> DVec3) -> Self {
        let mut all = [Triple::splat(DVec3::ZERO); N];
        for (nth, own) in all.iter_mut().enumerate() {
            let node = |cell: &Cell| cell.nodes[nth] as usize;
            *own = Triple::of([value(node(a)), value(node(b)), value(node(c)), value(node(d))]);
        }
        Self(all)
    }

    #[inline(always)]
    pub fn corners(&self) -> Corners<V> {
        let [a, b, c, last] = [self.0[0], self.0[1], self.0[2], self.0[N - 1]];
        if N == 3 { Corners::Triangle([a, b, c]) } else { Corners::Quad([a, b, c, last]) }
    }

    /// Negative where the diagonal from a quadrilateral's first point lies outside it.
    #[inline(always)]
    pub fn folding(&self) -> V {
        let [a, b, c, last] = [self.0[0], self.0[1], self.0[2], self.0[N - 1]];
        (b - a).cross(c - a).dot((c - a).cross(last - a))
    }

    /// Those at the corners of one of the cells' `N - 2` facets.
    #[inline(always)]
    pub fn facet(&self, nth: usize, folding: V) -> [Triple<V>; 3] {
        let ([a, b, c, last], zero) =
            ([self.0[0], self.0[1], self.0[2], self.0[N - 1]], V::splat(0.0));
        match nth {
            _ if N == 3 => [a, b, c],
            0 => [a, b, Triple::if_above(zero, folding, last, c)],
            _ => [Triple::if_above(zero, folding, b, a), c, last],
        }
    }
}
