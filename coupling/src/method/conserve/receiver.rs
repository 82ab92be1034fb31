//! Cells of the target, in the frame of one copy of the source.

use std::ops::Range;

use faying_geometry::Transform;
use glam::DVec3;

use super::chart::{Chart, padded};
use super::facets::{Corners, Facet, direction, each_facet};
use super::fours::{AtNodes, ByShape, of_each};
use super::overlap::Cutter;
use crate::element::Cell;
use crate::search::{Aabb, Cells};
use crate::vectors::{Four, Triple};

/// The part of a cell's gap by which the search also widens it sideways.
pub(super) const SIDEWAYS: f64 = 0.3;

/// A cell that is to be cut with the source within `gap` of it.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub cell: Cell<'a>,
    /// -1 if it faces against the order of its nodes, else 1.
    pub sign: f64,
    pub gap: f64,
}

impl<'a> Wanted<'a> {
    #[inline]
    pub fn of(cells: &'a Cells, item: usize, gap: f64) -> Self {
        Self { cell: cells.cell(item), sign: cells.sign(item), gap }
    }
}

/// Each of its points and vectors ends in a zero.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct ReceiverFacet {
    /// In the chart's coordinates.
    pub points: [[f64; 4]; 3],
    /// A unit normal or tangent, in the chart's components, the way in which the source must face.
    pub direction: [f64; 4],
    /// How far a search reaches beyond the points, along each of the chart's axes.
    pub margin: [f64; 4],
    /// Its part of the cell.
    pub part: f64,
}

#[derive(Clone)]
pub(super) struct Receiver {
    pub facets: Range<usize>,
    /// Around all that it may be cut with, in space.
    pub region: Aabb,
    pub measure: f64,
}

#[derive(Default)]
pub(super) struct Receivers {
    pub cells: Vec<Receiver>,
    pub facets: Vec<ReceiverFacet>,
    /// Each facet in its own frame, where there are moments.
    pub shapes: Vec<Facet>,
    /// One cell's nodes, in the chart.
    nodes: Vec<DVec3>,
    by_shape: ByShape,
}

impl Receivers {
    /// Replaces them by these cells.
    #[inline(always)]
    pub fn place<V: Four>(&mut self, cutter: &Cutter, wanted: &[Wanted], copy: u32) {
        // A mirror turns the order of the nodes round, but not the side that they stand for.
        let way =
            cutter.copies.handedness[copy as usize] * 1f64.copysign(cutter.facing.sign.into());
        let placement = (&cutter.copies.maps[copy as usize], way);
        self.cells
            .resize(wanted.len(), Receiver { facets: 0..0, region: Aabb::EMPTY, measure: 0.0 });
        self.facets.clear();
        self.shapes.clear();
        let mut sorted = std::mem::take(&mut self.by_shape);
        sorted.sort(wanted.iter().map(|own| own.cell.shape), cutter.has_moments());
        for some in sorted.triangles.chunks(4) {
            self.place_four::<V, 3>(cutter, placement, wanted, some);
        }
        for some in sorted.quads.chunks(4) {
            self.place_four::<V, 4>(cutter, placement, wanted, some);
        }
        for &nth in &sorted.others {
            self.cells[nth] = self.place_one(cutter, placement, wanted[nth]);
        }
        self.by_shape = sorted;
    }

    /// As [`place_one`](Self::place_one), for up to four of the wanted cells that have `N` nodes.
    #[inline(always)]
    fn place_four<V: Four, const N: usize>(
        &mut self,
        cutter: &Cutter,
        (map, way): (&Transform, f64),
        wanted: &[Wanted],
        places: &[usize],
    ) {
        let (chart, zero, cells) =
            (&cutter.chart, V::splat(0.0), of_each(places, |nth| wanted[nth].cell));
        let gaps = of_each(places, |nth| wanted[nth].gap);
        let ways = V::of(of_each(places, |nth| way * wanted[nth].sign));
        let mut nodes = AtNodes::<V, N>::of(&cells, |node| cells[0].mesh.points[node].into());
        let folding = nodes.folding();
        for node in &mut nodes.0 {
            *node = node.moved(map);
        }
        let [low, high] = nodes.corners().bounds();
        for nth in 0..N {
            nodes.0[nth] = chart.four_coordinates(nodes.0[nth]);
            nodes.0[nth] = chart.four_beside(nodes.0[0], nodes.0[nth]);
        }

        let (first, mut measures, mut widest) =
            (self.facets.len(), zero, Triple::splat(DVec3::ZERO));
        self.facets.resize(first + (N - 2) * places.len(), ReceiverFacet::default());
        for nth in 0..N - 2 {
            let [a, b, c] = nodes.facet(nth, folding);
            let normal = chart.four_offsets(a, b).cross(chart.four_offsets(a, c));
            let (own, parts) = (normal.unit(), V::splat(0.5) * normal.square().sqrt());
            let margin = Triple { x: own.x.abs(), y: own.y.abs(), z: own.z.abs() };
            let margin = (margin + Triple::splat(DVec3::splat(SIDEWAYS))) * V::of(gaps);
            (widest, measures) = (widest.max(margin), measures + parts);
            let (a, b, c) = (a.rows(zero), b.rows(zero), c.rows(zero));
            let (directions, margins) = ((own * ways).rows(zero), margin.rows(zero));
            for (lane, own) in self.facets[first..].chunks_exact_mut(N - 2).take(4).enumerate() {
                own[nth] = ReceiverFacet {
                    points: [a[lane], b[lane], c[lane]],
                    direction: directions[lane],
                    margin: margins[lane],
                    part: parts.lanes()[lane],
                };
            }
        }
        if let Chart::Cylindrical(..) = chart {
            widest = Triple::splat(DVec3::ONE) * V::of(gaps.map(|gap| cutter.reach(gap)));
        }
        let (low, high, measures) = (low - widest, high + widest, measures.lanes());
        for (lane, &place) in places.iter().enumerate().take(4) {
            let (start, region) =
                (first + (N - 2) * lane, Aabb { low: low.lane(lane), high: high.lane(lane) });
            self.facets[start..][..N - 2].iter_mut().for_each(|facet| facet.part /= measures[lane]);
            self.cells[place] =
                Receiver { facets: start..start + N - 2, region, measure: measures[lane] };
        }
    }

    /// Adds a cell's facets, in the place that `map` gives it. `way` turns their normals.
    fn place_one(
        &mut self,
        cutter: &Cutter,
        (map, way): (&Transform, f64),
        Wanted { cell, sign, gap }: Wanted,
    ) -> Receiver {
        let (Self { facets, shapes, nodes, .. }, chart) = (self, &cutter.chart);
        let moved = |point: DVec3| DVec3::from(map.point(point.into()));
        let (mut bounds, mut widest, mut measure, first) =
            (Aabb::EMPTY, DVec3::ZERO, 0.0, facets.len());
        nodes.clear();
        for point in cell.points().map(moved) {
            bounds = bounds.union(Aabb::point(point));
            let own = chart.coordinates(point);
            nodes.push(nodes.first().map_or(own, |&first| chart.beside(first, own)));
        }
        each_facet(
            &cell,
            cutter.to,
            #[inline(always)]
            |corners: Corners| {
                let points = corners.of(
                    |node| nodes[node],
                    |at| chart.beside(nodes[0], chart.coordinates(moved(cell.position(at)))),
                );
                if !cell.is_linear() {
                    bounds = bounds.union(Aabb::of_three(corners.facet(&cell).points.map(moved)));
                }
                let offsets = [
                    DVec3::ZERO,
                    chart.offset(points[0], points[1]),
                    chart.offset(points[0], points[2]),
                ];
                let (own, size) = direction(offsets, corners.is_segment()).normalize_and_length();
                let margin =
                    gap * if corners.is_segment() { DVec3::ONE } else { own.abs() + SIDEWAYS };
                let part = if corners.is_segment() { size } else { 0.5 * size };
                (widest, measure) = (widest.max(margin), measure + part);
                let direction = padded(if size > 0.0 { way * sign * own } else { DVec3::ZERO });
                let points = [padded(points[0]), padded(points[1]), padded(points[2])];
                facets.push(ReceiverFacet { points, direction, margin: padded(margin), part });
                if cutter.has_moments() {
                    shapes.push(corners.facet(&cell));
                }
            },
        );
        facets[first..].iter_mut().for_each(|facet| facet.part /= measure);
        let margin =
            if let Chart::Cartesian = chart { widest } else { DVec3::splat(cutter.reach(gap)) };
        let region = Aabb { low: bounds.low - margin, high: bounds.high + margin };
        Receiver { facets: first..facets.len(), region, measure }
    }
}
