//! What cells of the target share with the cells of the source that are on this rank.
//!
//! Neighbouring cells are cut together: one walk through the tree finds the donors of all, each
//! donor is made ready once, and the pairs of facets fill a [`Batch`].

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use super::batch::Batch;
use super::chart::Chart;
use super::donor::{Donor, Donors};
use super::prism::{Piece, may_enter};
use super::receiver::{ReceiverFacet, Receivers, SIDEWAYS, Wanted};
use crate::Location;
use crate::method::facing::Facing;
use crate::operator::Term;
use crate::search::{Aabb, Cells, Copies, Index, Items, Shortlist, Stack};
use crate::vectors::{Four, larger, widely};

/// Facets whose normals have a smaller dot product than this do not stand for one surface.
const LEAST_FACING: f64 = 0.2;
/// Sides that coincide leave pieces of about this size, beside the smaller cell.
const ROUNDING: f64 = 1e-14;
/// The most cells that are cut together, and the most donors that several may have.
const RUN: usize = 32;
const MOST_DONORS: usize = 2048;

/// What a cell of the target shares with one copy of one cell of the source.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Share {
    /// The source's cell, and the measure that it gives.
    pub area: Term,
    /// The part of the target's cell that this covers.
    pub part: f64,
    /// The gap between the two there.
    pub gap: f64,
}

#[derive(Default)]
pub(super) struct Overlap {
    pub shares: Vec<Share>,
    /// The integrals of products of weights, each marked with the target cell's value that it is
    /// for. There are none from cells to cells, where the shares say all.
    pub moments: Vec<Term>,
}

/// All that cutting needs to know. Lengths are in the source's frame.
pub(super) struct Cutter<'a> {
    pub index: &'a Index<Cells>,
    pub copies: &'a Copies,
    pub chart: Chart,
    /// See [`charted_nodes`](super::donor::charted_nodes).
    pub charted: Vec<[DVec3; 2]>,
    pub facing: Facing,
    /// The gap between the meshes nearly everywhere, in sizes of their cells.
    pub usual_gap: f64,
    pub from: Location,
    pub to: Location,
    pub rule: Vec<(DVec3, f64)>,
}

/// The indices of a receiver, a donor, and a facet of each.
#[derive(Clone, Copy, Default)]
pub(super) struct Pair {
    pub cells: [u32; 2],
    pub facets: [u32; 2],
}

/// What one thread keeps from one run of cells to the next.
#[derive(Default)]
pub(super) struct Workspace {
    stack: Stack,
    shortlist: Shortlist,
    donors: Donors,
    receivers: Receivers,
    batch: Batch<Pair>,
    moments: Vec<f64>,
}

impl Cutter<'_> {
    #[inline(always)]
    pub fn has_moments(&self) -> bool {
        (self.from, self.to) != (Location::Cells, Location::Cells)
    }

    /// No cell of the source that is farther than this from a cell's box is cut with it.
    #[inline]
    pub fn reach(&self, gap: f64) -> f64 {
        2.0 * (1.0 + SIDEWAYS) * gap + self.chart.margin()
    }

    /// Visits each entry in turn, with the pieces of the cell that it wants, if any. Its shares are
    /// in the order of copies and ids.
    pub fn cut<'a>(
        &self,
        mut entries: Range<usize>,
        wanted: impl Fn(usize) -> Option<Wanted<'a>>,
        workspace: &mut Workspace,
        mut visit: impl FnMut(usize, &mut Overlap),
    ) {
        let mut overlaps: [Overlap; RUN] = Default::default();
        let (mut run, mut copies) = (Vec::new(), Vec::new());
        while !entries.is_empty() {
            let (mut region, mut lengths, mut gap) = (Aabb::EMPTY, 0.0, 0.0);
            run.clear();
            for own in entries.clone().take(RUN).map_while(&wanted) {
                let bounds = own.cell.bounds();
                lengths += bounds.extent().element_sum();
                // The next cell in the solver's order may lie far away.
                if !run.is_empty() && region.union(bounds).extent().element_sum() > 1.5 * lengths {
                    break;
                }
                (region, gap) = (region.union(bounds), larger(own.gap, gap));
                run.push(own);
            }
            if !run.is_empty() {
                self.copies.meeting(&region, self.reach(gap), &mut workspace.stack, |copy| {
                    copies.push(copy)
                });
                copies.sort_unstable();
                copies
                    .drain(..)
                    .for_each(|copy| self.cut_run(&run, copy, workspace, &mut overlaps));
            }
            for (overlap, nth) in overlaps[..run.len().max(1)].iter_mut().zip(&mut entries) {
                visit(nth, overlap);
                overlap.shares.clear();
                overlap.moments.clear();
            }
        }
    }

    fn cut_run(
        &self,
        run: &[Wanted],
        copy: u32,
        workspace: &mut Workspace,
        overlaps: &mut [Overlap],
    ) {
        if !widely!(|V| self.cut_if_few::<V>(run, copy, workspace, overlaps)) {
            let half = run.len() / 2;
            self.cut_run(&run[..half], copy, workspace, overlaps);
            self.cut_run(&run[half..], copy, workspace, &mut overlaps[half..]);
        }
    }

    /// Does nothing, and says so, if several cells have too many donors.
    #[inline(always)]
    fn cut_if_few<V: Four>(
        &self,
        run: &[Wanted],
        copy: u32,
        workspace: &mut Workspace,
        overlaps: &mut [Overlap],
    ) -> bool {
        let Workspace { stack, shortlist, donors, receivers, batch, moments } = workspace;
        let (tree, is_segment) = (&self.index.tree, run[0].cell.domain() == crate::Domain::Line);
        receivers.place(self, run, copy);
        let region = receivers.cells.iter().fold(Aabb::EMPTY, |all, own| all.union(own.region));
        let most = if run.len() > 1 { MOST_DONORS } else { usize::MAX };
        if !tree.shortlist(&region, most, |item| self.index.items.id(item), stack, shortlist) {
            return false;
        }

        let mut harvest = |batch: &mut Batch<Pair>, donors: &Donors| {
            self.harvest((run, copy, is_segment), batch, (donors, receivers), moments, overlaps);
        };
        for (nth, receiver) in (0..).zip(&receivers.cells) {
            tree.meeting_listed::<V::Eight>(
                shortlist,
                &receiver.region,
                #[inline(always)]
                |listed| {
                    let item = shortlist.items.entries[listed] as usize;
                    let donor = donors.find(item).unwrap_or_else(|| {
                        if donors.is_full() {
                            harvest(batch, donors);
                            donors.clear();
                        }
                        donors.add(self, item);
                        donors.cells.len() - 1
                    });
                    for own in receiver.facets.clone() {
                        let pair = Pair { cells: [nth, donor as u32], facets: [own as u32, 0] };
                        self.offer::<V>(&receivers.facets[own], donors, (pair, is_segment), batch);
                    }
                },
            );
            if batch.notes().len() >= 128 || nth as usize + 1 == run.len() {
                harvest(batch, donors);
            }
        }
        true
    }

    /// Adds to the batch those of a donor's facets that a facet of the target may overlap.
    #[inline(always)]
    fn offer<V: Four>(
        &self,
        facet: &ReceiverFacet,
        donors: &Donors,
        (pair, is_segment): (Pair, bool),
        batch: &mut Batch<Pair>,
    ) {
        let Donor { origin, bounds, facets, .. } = &donors.cells[pair.cells[1] as usize];
        let points @ [a, b, c] = self.chart.offsets::<V>(*origin, &facet.points);
        // The tree's boxes depend on the partition, so they must not be what decides.
        let apart = (a.min(b).min(c) - V::of(bounds[1])).max(V::of(bounds[0]) - a.max(b).max(c));
        let meets = apart.above(V::of(facet.margin)) == 0;
        for nth in facets.clone() {
            let source = &donors.facets[nth];
            let (facing, shares) =
                (source.direction.dot(facet.direction), source.prism.shares(points));
            let faces = if self.facing.sign == 0.0 { facing.abs() } else { facing } >= LEAST_FACING;
            batch.push(
                shares,
                Pair { facets: [pair.facets[0], nth as u32], ..pair },
                meets & faces & may_enter(shares, is_segment),
            );
        }
    }

    /// Empties the batch into the overlaps.
    fn harvest(
        &self,
        (run, copy, is_segment): (&[Wanted], u32, bool),
        batch: &mut Batch<Pair>,
        (donors, receivers): (&Donors, &Receivers),
        moments: &mut Vec<f64>,
        overlaps: &mut [Overlap],
    ) {
        let clips = is_segment || self.has_moments();
        if !clips {
            widely!(|V| batch.measure::<V>());
        }
        let (cells, pairs, mut sums) = (&self.index.items, batch.notes(), [0.0; 3]);
        for (nth, pair) in pairs.iter().enumerate() {
            let [receiver, donor] = [pair.cells[0] as usize, pair.cells[1] as usize];
            let (facet, density) = (
                &receivers.facets[pair.facets[0] as usize],
                donors.facets[pair.facets[1] as usize].density,
            );
            let [area, part, gap] = match batch.shared(nth).filter(|_| !clips) {
                Some(own) => [own.parts[0] * density.dot(own.centre), own.parts[1], own.gap],
                None => self.clipped(
                    Piece::of(batch.shares(nth), is_segment),
                    pair,
                    (&run[receiver], copy),
                    (donors, receivers),
                    moments,
                ),
            };
            let Donor { item, measure, .. } = &donors.cells[donor];
            let least = ROUNDING * measure.min(receivers.cells[receiver].measure);
            if (gap <= run[receiver].gap) & (area > 0.0) {
                // What rounding leaves of two facets that miss each other lies nowhere.
                let gap = if area > least { gap } else { 0.0 };
                sums = [sums[0] + area, sums[1] + facet.part * part, larger(gap, sums[2])];
            }
            if pairs.get(nth + 1).is_some_and(|next| next.cells == pair.cells) {
                continue;
            }
            let [area, part, gap] = std::mem::take(&mut sums);
            if area > least {
                let overlap = &mut overlaps[receiver];
                overlap.shares.push(Share {
                    area: Term::new(cells.place(Location::Cells, *item, 0), copy, area),
                    part,
                    gap,
                });
                if !moments.is_empty() {
                    let (values, gauges) =
                        (moments.len() / run[receiver].cell.count(self.to), &donors.gauges[donor]);
                    overlap.moments.extend(moments.iter().enumerate().map(|(nth, moment)| {
                        let (mark, value) = ((nth / values) as u32, nth % values);
                        let weight = moment * gauges.get(value).unwrap_or(&1.0);
                        Term {
                            mark,
                            ..Term::new(cells.place(self.from, *item, value), copy, weight)
                        }
                    }));
                }
            }
            moments.clear();
        }
        batch.clear();
    }
}
