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
use super::receiver::{Receivers, SIDEWAYS, Wanted};
use crate::Location;
use crate::method::facing::Facing;
use crate::operator::Term;
use crate::search::{Aabb, Cells, Copies, Index, Pairs, SWARM, Stack, Swarm};
use crate::vectors::{Four, Triple, foresee_all, larger, smaller, widely};

/// Facets whose normals have a smaller dot product than this do not stand for one surface.
const LEAST_FACING: f64 = 0.2;
/// Sides that coincide leave pieces of about this size, beside the smaller cell.
const ROUNDING: f64 = 1e-14;
/// The most pairs of cells that several receivers may have, and those that are cut at a time.
const MOST_PAIRS: usize = 1 << 14;
const SLICE: usize = 128;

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

impl Overlap {
    /// Puts the shares in the order of copies and ids.
    #[inline]
    pub fn sort(&mut self) {
        self.shares.sort_unstable_by_key(|share| {
            u128::from(share.area.copy) << 64 | u128::from(share.area.id)
        });
    }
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
    pairs: Pairs,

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
        let mut overlaps: [Overlap; SWARM] = Default::default();
        let (mut run, mut copies) = (Vec::new(), Vec::new());
        while !entries.is_empty() {
            run.clear();
            run.extend(entries.clone().take(SWARM).map_while(&wanted));
            if !run.is_empty() {
                self.find_copies(&mut run, &mut workspace.stack, &mut copies);
                copies
                    .drain(..)
                    .for_each(|copy| self.cut_run(&run, copy, workspace, &mut overlaps));
            }
            for (overlap, nth) in overlaps[..run.len().max(1)].iter_mut().zip(&mut entries) {
                overlap.sort();
                visit(nth, overlap);
                overlap.shares.clear();
                overlap.moments.clear();
            }
        }
    }

    /// Finds the copies that a run of cells may meet, and ends the run where it leaps to others.
    fn find_copies(&self, run: &mut Vec<Wanted>, stack: &mut Stack, copies: &mut Vec<u32>) {
        if self.copies.maps.len() == 1 {
            return copies.push(0);
        }
        let (mut region, mut lengths, mut gap, mut count) = (Aabb::EMPTY, 0.0, 0.0, 0);
        for own in &*run {
            let bounds = own.cell.bounds();
            lengths += bounds.extent().element_sum();
            if count > 0 && region.union(bounds).extent().element_sum() > 1.5 * lengths {
                break;
            }
            (region, gap, count) = (region.union(bounds), larger(own.gap, gap), count + 1);
        }
        run.truncate(count);
        self.copies.meeting(&region, self.reach(gap), stack, |copy| copies.push(copy));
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

    /// Does nothing, and says so, if several cells have too many pairs.
    #[inline(always)]
    fn cut_if_few<V: Four>(
        &self,
        run: &[Wanted],
        copy: u32,
        workspace: &mut Workspace,
        overlaps: &mut [Overlap],
    ) -> bool {
        let Workspace { pairs, donors, receivers, batch, moments, .. } = workspace;
        let (tree, is_segment) = (&self.index.tree, run[0].cell.domain() == crate::Domain::Line);
        receivers.place::<V>(self, run, copy);
        let (mut swarm, mut all) = (Swarm::NEW, Aabb::EMPTY);
        for (nth, some) in receivers.cells.chunks(4).enumerate() {
            let region = |lane: usize| some[lane.min(some.len() - 1)].region;
            let [a, b, c, d] = [region(0), region(1), region(2), region(3)];
            let low = Triple::<V>::of([a.low, b.low, c.low, d.low]);
            swarm.set(tree, nth, [low, Triple::of([a.high, b.high, c.high, d.high])]);
            all = all.union(a.union(b).union(c.union(d)));
        }
        let most = if run.len() > 1 { MOST_PAIRS } else { usize::MAX };
        if !tree.pair::<V::Eight>((&swarm, run.len()), &all, most, pairs) {
            return false;
        }

        let ((paired_receivers, items), mut places) = (pairs.lists(), [0; SLICE]);
        for (own, items) in paired_receivers.chunks(SLICE).zip(items.chunks(SLICE)) {
            donors.find::<V>(self, items, &mut places);
            self.offer::<V>((own, &places), (donors, receivers), is_segment, batch);
            if is_segment || self.has_moments() {
                self.harvest::<true>(
                    (run, copy, is_segment),
                    batch,
                    (donors, receivers),
                    moments,
                    overlaps,
                );
            } else {
                batch.measure::<V>();
                self.harvest::<false>(
                    (run, copy, is_segment),
                    batch,
                    (donors, receivers),
                    moments,
                    overlaps,
                );
            }
        }
        true
    }

    /// Fills the batch with those facets of these receivers and donors that may overlap.
    #[inline(always)]
    fn offer<V: Four>(
        &self,
        (own, places): (&[u8], &[u32]),
        (donors, receivers): (&Donors, &Receivers),
        is_segment: bool,
        batch: &mut Batch<Pair>,
    ) {
        let (cells, sources) = (donors.cells.as_slice(), donors.facets.as_slice());
        let (receivers, targets) = (receivers.cells.as_slice(), receivers.facets.as_slice());
        let pairs = own.iter().zip(places).map(|(&own, &donor)| {
            (
                [own.into(), donor],
                receivers[usize::from(own)].facets.clone(),
                &cells[donor as usize],
            )
        });
        let most = pairs.clone().map(|(_, own, donor)| {
            sources.get(donor.facets.start as usize).inspect(|facet| foresee_all(*facet));
            own.len() * donor.facets.len()
        });
        let (mut filling, chart) = (batch.refill(most.sum()), self.chart);
        let least_against = if self.facing.sign == 0.0 { -LEAST_FACING } else { f64::NEG_INFINITY };
        for (cells, own, Donor { origin, bounds, facets, .. }) in pairs {
            for own in own {
                let facet = &targets[own];
                let points @ [a, b, c] = chart.offsets::<V>(*origin, &facet.points);
                // The tree's boxes depend on the partition, so they must not be what decides.
                let apart =
                    (a.min(b).min(c) - V::of(bounds[1])).max(V::of(bounds[0]) - a.max(b).max(c));
                let meets = apart.above(V::of(facet.margin)) == 0;
                for nth in facets.clone() {
                    let source = &sources[nth as usize];
                    let facing = DVec3::from_slice(&source.direction)
                        .dot(DVec3::from_slice(&facet.direction));
                    let faces = (facing >= LEAST_FACING) | (facing <= least_against);
                    let (shares, pair) =
                        (source.prism.shares(points), Pair { cells, facets: [own as u32, nth] });
                    filling.push(shares, pair, meets & faces & may_enter(shares, is_segment));
                }
            }
        }
        let count = filling.count;
        batch.keep(count);
    }

    /// Adds the batch to the overlaps. Unless it `CLIPS` all, the batch has been measured.
    #[inline(never)]
    fn harvest<const CLIPS: bool>(
        &self,
        (run, copy, is_segment): (&[Wanted], u32, bool),
        batch: &Batch<Pair>,
        (donors, receivers): (&Donors, &Receivers),
        moments: &mut Vec<f64>,
        overlaps: &mut [Overlap],
    ) {
        let (cells, pairs, mut sums) = (&self.index.items, batch.notes(), [0.0; 3]);
        for (nth, pair) in pairs.iter().enumerate() {
            let [receiver, donor] = [pair.cells[0] as usize, pair.cells[1] as usize];
            let (facet, density) = (
                &receivers.facets[pair.facets[0] as usize],
                donors.facets[pair.facets[1] as usize].density,
            );
            let [area, part, gap] = match if CLIPS { None } else { batch.shared(nth) } {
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
            let least = ROUNDING * smaller(*measure, receivers.cells[receiver].measure);
            let counts = (gap <= run[receiver].gap) & (area > 0.0);
            // What rounding leaves of two facets that miss each other lies nowhere.
            let gap = or_zero(counts & (area > least), gap);
            sums = [
                sums[0] + or_zero(counts, area),
                sums[1] + or_zero(counts, facet.part * part),
                larger(gap, sums[2]),
            ];
            if pairs.get(nth + 1).is_some_and(|next| next.cells == pair.cells) {
                continue;
            }
            let ([area, part, gap], overlap) = (std::mem::take(&mut sums), &mut overlaps[receiver]);
            // Added and then taken back, which spares a branch.
            let kept = overlap.shares.len() + usize::from(area > least);
            let term = Term::new(cells.place(Location::Cells, *item, 0), copy, area);
            overlap.shares.push(Share { area: term, part, gap });
            overlap.shares.truncate(kept);
            if CLIPS && area > least && !moments.is_empty() {
                let (values, gauges) =
                    (moments.len() / run[receiver].cell.count(self.to), &donors.gauges[donor]);
                overlap.moments.extend(moments.iter().enumerate().map(|(nth, moment)| {
                    let (mark, value) = ((nth / values) as u32, nth % values);
                    let weight = moment * gauges.get(value).unwrap_or(&1.0);
                    Term { mark, ..Term::new(cells.place(self.from, *item, value), copy, weight) }
                }));
            }
            moments.clear();
        }
    }
}

/// Without a branch.
#[inline(always)]
fn or_zero(is_kept: bool, value: f64) -> f64 {
    f64::from_bits(value.to_bits() & u64::from(is_kept).wrapping_neg())
}
