//! Cells of the source, made ready to cut the target.

use std::hint::select_unpredictable;
use std::ops::Range;

use glam::DVec3;
use smallvec::smallvec;

use super::chart::{Chart, padded};
use super::facets::{Corners, Facet, direction, each_facet};
use super::fours::{AtNodes, ByShape, of_each};
use super::overlap::Cutter;
use super::prism::{Bases, Prism};
use super::rule::LINEAR_RULE;
use crate::Location;
use crate::element::{Cell, Weights};
use crate::search::{Aabb, Boxed, Cells, Index};
use crate::vectors::{Four, Plain, Triple, foresee, larger};

/// Walls may lean if they stay apart up to this many cell sizes from the cell, or the usual gap.
const LEAST_GAP: f64 = 1e-3;
/// A few rows of a large mesh, since the next row of the target needs many of them again.
const SLOTS: usize = 1 << 13;
const NO_SLOT: (u32, u32) = (u32::MAX, 0);

#[derive(Clone, Copy)]
pub(super) struct DonorFacet {
    pub prism: Prism,
    /// A triangle's unit normal, or a segment's unit tangent, the way in which the cell faces, and
    /// then a zero. All are zero if the facet has no measure.
    pub direction: [f64; 4],
    /// Its measure for each unit of each corner's share, which differ on a wheel.
    pub density: DVec3,
}

impl DonorFacet {
    const NONE: Self = Self { prism: Prism::NONE, direction: [0.0; 4], density: DVec3::ZERO };
}

#[derive(Clone, Default)]
#[repr(align(64))]
pub(super) struct Donor {
    /// A point of it in the chart's coordinates, from which all else is measured.
    pub origin: [f64; 4],
    /// The lowest and the highest offsets from that.
    pub bounds: [[f64; 4]; 2],
    pub facets: Range<u32>,
    /// Its index among the searched cells.
    pub item: usize,
    pub measure: f64,
}

/// Those that were needed lately.
pub(super) struct Donors {
    /// By the end of its index, an item and its place among `cells`.
    slots: Box<[(u32, u32); SLOTS]>,
    pub cells: Vec<Donor>,
    pub facets: Vec<DonorFacet>,
    /// Only where there are moments: each facet in space,
    pub shapes: Vec<Facet>,
    /// and for each cell what brings the facets' integral of each value's weight to its own.
    pub gauges: Vec<Weights>,
    missing: Vec<u32>,
    by_shape: ByShape,
}

/// The coordinates of each node, and the way in which walls lean there, unless the chart is space
/// itself.
pub(super) fn charted_nodes(chart: &Chart, index: &Index<Cells>) -> Vec<[DVec3; 2]> {
    let (points, normals) = (index.items.mesh.points(), &index.items.normals.of_nodes);
    let count = if let Chart::Cartesian = chart { 0 } else { points.len() };
    let fours = index.comm.threads().collect(count.div_ceil(4), |four| {
        let nodes = [0, 1, 2, 3].map(|lane| (4 * four + lane).min(count - 1));
        let points = nodes.map(|node| DVec3::from(points[node]));
        let charted = chart.four_coordinates(Triple::<Plain>::of(points));
        [0, 1, 2, 3].map(|lane| {
            [charted.lane(lane), chart.leaning(points[lane], normals[nodes[lane]].as_dvec3())]
        })
    });
    fours.into_flattened()
}

impl Default for Donors {
    fn default() -> Self {
        let (cells, facets, shapes, gauges, missing, by_shape) = Default::default();
        Self { slots: Box::new([NO_SLOT; SLOTS]), cells, facets, shapes, gauges, missing, by_shape }
    }
}

impl Donors {
    /// Sets `places` to those of these searched cells among `cells`, and adds any that are missing.
    /// That may move all others.
    #[inline(always)]
    pub fn find<V: Four>(&mut self, cutter: &Cutter, items: &[u32], places: &mut [u32]) {
        if self.cells.len() + items.len() > SLOTS {
            self.clear();
        }
        let (known, mut count) = (self.cells.len(), 0);
        self.missing.resize(items.len().max(self.missing.len()), 0);
        let (slots, missing) = (&mut *self.slots, self.missing.as_mut_slice());
        for (&item, place) in items.iter().zip(places) {
            // Written whether or not it is missing, which spares a branch.
            let slot = &mut slots[item as usize % SLOTS];
            let is_missing = slot.0 != item;
            *place = select_unpredictable(is_missing, (known + count) as u32, slot.1);
            (*slot, missing[count]) = ((item, *place), item);
            count += usize::from(is_missing);
            foresee(&self.cells, *place as usize);
        }
        self.cells.extend(
            missing[..count].iter().map(|&item| Donor { item: item as usize, ..Donor::default() }),
        );

        cutter.index.items.foresee(&missing[..count]);
        missing[..count].iter().for_each(|&item| cutter.index.items.foresee_id(item as usize));
        let mut sorted = std::mem::take(&mut self.by_shape);
        let shapes =
            missing[..count].iter().map(|&item| cutter.index.items.cell(item as usize).shape);
        sorted.sort(shapes, cutter.has_moments());
        for some in sorted.triangles.chunks(4) {
            self.prepare_four::<V, 3>(cutter, known, some);
        }
        for some in sorted.quads.chunks(4) {
            self.prepare_four::<V, 4>(cutter, known, some);
        }
        sorted.others.iter().for_each(|nth| self.prepare(cutter, known + nth));
        self.by_shape = sorted;
    }

    fn clear(&mut self) {
        self.slots.fill(NO_SLOT);
        self.cells.clear();
        self.facets.clear();
        self.shapes.clear();
        self.gauges.clear();
    }

    /// As [`prepare`](Self::prepare), for up to four cells of `N` nodes, counted from `known`.
    #[inline(always)]
    fn prepare_four<V: Four, const N: usize>(
        &mut self,
        cutter: &Cutter,
        known: usize,
        places: &[usize],
    ) {
        let (searched, chart, zero) = (&cutter.index.items, &cutter.chart, V::splat(0.0));
        let donors = &mut self.cells[known..];
        let cells = of_each(
            places,
            #[inline(always)]
            |nth| searched.cell(donors[nth].item),
        );
        let signs = V::of(of_each(places, |nth| searched.sign(donors[nth].item)));
        let in_space = AtNodes::<V, N>::of(&cells, |node| searched.mesh.points[node].into());
        let (mut points, normals) = match chart {
            Chart::Cartesian => (
                in_space,
                AtNodes::<V, N>::of(&cells, |node| searched.normals.of_nodes[node].as_dvec3()),
            ),
            Chart::Cylindrical(..) => (
                AtNodes::of(&cells, |node| cutter.charted[node][0]),
                AtNodes::of(&cells, |node| cutter.charted[node][1]),
            ),
        };
        let origin = points.0[0];
        for point in &mut points.0 {
            *point = chart.four_offsets(origin, chart.four_beside(origin, *point));
        }
        let gap = in_space.corners().size() * V::splat(larger(cutter.usual_gap, LEAST_GAP));
        let (folding, measures) = (in_space.folding(), in_space.corners().measure());

        let (first, mut total) = (self.facets.len(), zero);
        let mut densities = [Triple::splat(DVec3::ONE); 2];
        self.facets.resize(first + (N - 2) * places.len(), DonorFacet::NONE);
        for (nth, density) in densities[..N - 2].iter_mut().enumerate() {
            let points @ [a, b, c] = points.facet(nth, folding);
            let normal = (b - a).cross(c - a);
            if let Chart::Cylindrical(..) = chart {
                *density = Triple { x: origin.x + a.x, y: origin.x + b.x, z: origin.x + c.x };
            }
            *density = *density * normal.square().sqrt();
            total = total + (density.x + density.y + density.z) * V::splat(1.0 / 3.0);
            let bases =
                Bases { points, normals: normals.facet(nth, folding), gap_square: gap * gap };
            let prisms = Prism::of_triangles(&bases, normal.unit());
            let directions = (normal.unit() * signs).rows(zero);
            for (lane, own) in self.facets[first..].chunks_exact_mut(N - 2).take(4).enumerate() {
                (own[nth].prism, own[nth].direction) = (prisms[lane], directions[lane]);
            }
        }
        let [low, high] = points.corners().bounds();
        let (origins, low, high) = (origin.rows(zero), low.rows(zero), high.rows(zero));
        let (scales, measures) = ((measures / total).lanes(), measures.lanes());
        for (lane, &place) in places.iter().enumerate().take(4) {
            let (donor, start) = (&mut donors[place], first + (N - 2) * lane);
            (donor.origin, donor.bounds, donor.measure) =
                (origins[lane], [low[lane], high[lane]], measures[lane]);
            donor.facets = start as u32..(start + N - 2) as u32;
            for (facet, density) in self.facets[start..][..N - 2].iter_mut().zip(&densities) {
                facet.density = scales[lane] * density.lane(lane);
            }
        }
    }

    /// Makes the facets of the donor at this place.
    fn prepare(&mut self, cutter: &Cutter, place: usize) {
        let item = self.cells[place].item;
        let (cells, chart) = (&cutter.index.items, &cutter.chart);
        let (cell, first) = (cells.cell(item), self.facets.len());
        let in_space = |node: usize| cells.normals.of_nodes[cell.nodes[node] as usize].as_dvec3();
        let charted = |node: usize| cutter.charted.get(cell.nodes[node] as usize);
        let coordinates =
            |node: usize| charted(node).map_or_else(|| cell.point(node), |own| own[0]);
        let (origin, gap) = (coordinates(0), cell.size() * cutter.usual_gap.max(LEAST_GAP));
        let (mut bounds, mut total, sign) = (Aabb::EMPTY, 0.0, cells.sign(item));
        each_facet(
            &cell,
            cutter.from,
            #[inline(always)]
            |corners: Corners| {
                let points = corners.of(
                    #[inline(always)]
                    |node| chart.offset(origin, coordinates(node)),
                    |at| chart.offset(origin, chart.coordinates(cell.position(at))),
                );
                let normals = corners.of(
                    #[inline(always)]
                    |node| charted(node).map_or_else(|| in_space(node), |own| own[1]),
                    |at| {
                        let weights = cell.weights(Location::Nodes, at).into_iter().enumerate();
                        chart.leaning(
                            cell.position(at),
                            weights.map(|(node, weight)| weight * in_space(node)).sum(),
                        )
                    },
                );
                let is_segment = corners.is_segment();
                let (own, size) = direction(points, is_segment).normalize_and_length();
                if size == 0.0 {
                    return;
                }
                let up = if is_segment {
                    own.cross(chart.components(corners.facet(&cell).points[0], cells.plane_normal))
                        .normalize_or_zero()
                } else {
                    own
                };
                // Areas in the chart, so that the facets of one cell share it as its pieces will.
                let at = |corner: usize| chart.density(origin + points[corner]);
                let density = size * DVec3::new(at(0), at(1), at(2));
                total += if is_segment {
                    0.5 * (density.x + density.y)
                } else {
                    density.element_sum() * (1.0 / 3.0)
                };
                bounds = bounds.union(Aabb::of_three(points));
                let [points, normals] = [points, normals].map(|own| own.map(Triple::splat));
                let prism = Prism::new(
                    &Bases { points, normals, gap_square: gap * gap },
                    [own, up],
                    is_segment,
                );
                self.facets.push(DonorFacet { prism, direction: padded(sign * own), density });
                if cutter.has_moments() {
                    self.shapes.push(corners.facet(&cell));
                }
            },
        );
        let (measure, facets) = (cell.measure(), first as u32..self.facets.len() as u32);
        self.facets[first..].iter_mut().for_each(|facet| facet.density *= measure / total);
        let bounds = [padded(bounds.low), padded(bounds.high)];
        self.cells[place] = Donor { item, origin: padded(origin), bounds, facets, measure };
        if cutter.has_moments() {
            self.gauges.push(self.gauges_of(&cell, cutter.from, first));
        }
    }

    fn gauges_of(&self, cell: &Cell, from: Location, first: usize) -> Weights {
        if from == Location::Cells || !cell.is_linear() {
            return Weights::new();
        }
        let mut sums: Weights = smallvec![0.0; cell.nodes.len()];
        for (facet, DonorFacet { density, .. }) in
            self.shapes[first..].iter().zip(&self.facets[first..])
        {
            for &(shares, weight) in LINEAR_RULE[usize::from(facet.is_segment())] {
                let weights = facet.weights(cell, from, shares);
                sums.iter_mut()
                    .zip(weights)
                    .for_each(|(sum, own)| *sum += weight * density.dot(shares) * own);
            }
        }
        let gauge = |(exact, sum): (f64, f64)| if sum > 0.0 { exact / sum } else { 1.0 };
        cell.integrals(from).into_iter().zip(sums).map(gauge).collect()
    }
}
