//! The closest item to each point, on any rank and in any copy.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use super::query::{Query, Scratch};
use super::{Copies, Index, Items, Probe};

use crate::vectors::{larger, widely};

/// The closest item to a probe. Lengths are measured in the items' frame.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Hit {
    /// Infinite if no item was found.
    pub distance: f64,
    /// The item's global id, in a hit that has come from another rank.
    pub id: u64,
    pub at: [f64; 2],
    /// The rank that holds the item for searching, and its index there.
    pub rank: u32,
    pub item: u32,
    pub copy: u32,
    pub size: f32,
    /// How far the probe is beyond the item's rim.
    pub sideways: f32,
    /// The dot product of the two normals.
    pub facing: f32,
    /// How far the probe is ahead of the item, along its own normal.
    pub ahead: f64,
}

impl Hit {
    pub fn none() -> Self {
        Self { distance: f64::INFINITY, ..Self::zeroed() }
    }

    pub fn is_found(&self) -> bool {
        self.distance < f64::INFINITY
    }

    /// Whether the probe lies beyond the rim of the surface, rather than above it. The margin is
    /// wide enough for coordinates in single precision.
    pub fn is_beyond_rim(&self) -> bool {
        let sideways = f64::from(self.sideways);
        self.sideways > 1e-3 * self.size
            && 2.0 * sideways * sideways > self.distance * self.distance
    }
}

/// While it searches, a hit without an item has the distance that an item must come within.
pub(super) struct Closest<'a, T> {
    pub index: &'a Index<T>,
    pub copies: &'a Copies,
    pub rank: u32,
}

const NO_ITEM: u32 = u32::MAX;

impl<T: Items> Closest<'_, T> {
    /// Of equally close items, that in the first copy and with the least id wins.
    #[inline(never)]
    pub fn try_item(&self, probe: &Probe, hit: &mut Hit, copy: u32, item: usize, point: DVec3) {
        let items = &self.index.items;
        let normal = self.copies.direction(copy, probe.normal.as_dvec3());
        if probe.least_facing > 0.0 && items.faces_against(item, normal) {
            return;
        }
        let foot = items.foot(item, point);
        let distance = foot.gap.length();
        let wins_tie = || hit.item == NO_ITEM || (copy, items.id(item)) < (hit.copy, self.id(hit));
        if !(distance < hit.distance || distance == hit.distance && wins_tie()) {
            return;
        }
        let lie = items.lie(item, &foot);
        let facing = normal.dot(lie.normal.into()) as f32;
        if probe.takes(facing) {
            *hit = Hit {
                distance,
                id: 0,
                at: foot.at,
                rank: self.rank,
                item: item as u32,
                copy,
                size: lie.size as f32,
                sideways: lie.sideways as f32,
                facing,
                ahead: normal.dot(foot.gap),
            };
        }
    }

    /// Only ties need it, and it is far away in memory.
    fn id(&self, hit: &Hit) -> u64 {
        let is_own = hit.rank == self.rank && hit.is_found();
        if is_own { self.index.items.id(hit.item as usize) } else { hit.id }
    }

    /// Improves a hit through the whole tree.
    fn search(&self, probe: &Probe, hit: &mut Hit, scratch: &mut Scratch) {
        let last = scratch.last.filter(|_| hit.item == NO_ITEM);
        if let Some((copy, item)) = last {
            let point = self.copies.maps[copy as usize].point(probe.point.into());
            self.try_item(probe, hit, copy, item as usize, point.into());
        }
        self.copies.near(probe.point, hit.distance, &mut scratch.copies, |copy, point| {
            self.index.tree.near(point, hit.distance, &mut scratch.items, |item| {
                if last != Some((copy, item as u32)) {
                    self.try_item(probe, hit, copy, item, point);
                }
                hit.distance
            });
            hit.distance
        });
        if hit.item != NO_ITEM {
            scratch.last = Some((hit.copy, hit.item));
        }
    }
}

impl<T: Items> Query for Closest<'_, T> {
    type Answer = Hit;

    /// Most probes are answered from the few items within a margin, which one walk finds for all.
    fn answer(&self, probes: &[Probe], hits: &mut [Hit], scratch: &mut Scratch) {
        for (hit, probe) in hits.iter_mut().zip(probes) {
            (hit.distance, hit.item) = (probe.reach, NO_ITEM);
        }
        let widest = scratch.packet.widest.unwrap_or_else(|| {
            let mut first = hits[0];
            self.search(&probes[0], &mut first, scratch);
            if first.is_found() { 2.0 * first.distance } else { 0.0 }
        });
        let margin = 1.5 * widest + self.index.tree.least_margin();
        let Scratch { packet, copies, .. } = scratch;
        let is_whole = widely!(|V| self.try_near::<V>((probes, hits), margin, packet, copies));
        let mut widest = 0.0;
        for (probe, hit) in probes.iter().zip(hits) {
            if !is_whole || hit.distance > margin {
                self.search(probe, hit, scratch);
            }
            if hit.is_found() {
                widest = larger(hit.distance, widest);
            }
            if hit.item == NO_ITEM {
                *hit = Hit::none();
            }
        }
        scratch.packet.widest = Some(widest);
    }

    fn reach(hit: &Hit) -> f64 {
        hit.distance
    }

    fn finish_for_others(&self, hits: &mut [Hit]) {
        hits.iter_mut().for_each(|hit| hit.id = self.id(hit));
    }

    fn merge(&self, hit: &mut Hit, other: &Hit) {
        let wins_tie = || (other.copy, self.id(other)) < (hit.copy, self.id(hit));
        if other.distance < hit.distance || other.distance == hit.distance && wins_tie() {
            *hit = *other;
        }
    }
}

impl<T: Items> Index<T> {
    /// The closest item to each of `count` probes: the one that brute force finds. Collective.
    ///
    /// It is fastest when neighbouring probes follow each other.
    pub fn locate(
        &self,
        copies: &Copies,
        count: usize,
        probe: impl Fn(usize) -> Probe + Sync,
    ) -> Vec<Hit> {
        self.ask(
            copies,
            count,
            probe,
            &Closest { index: self, copies, rank: self.comm.rank() as u32 },
        )
    }
}
