//! The nearest few points to each point, on any rank and in any copy.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use super::query::{Query, Scratch};
use super::{Cloud, Copies, Index, Probe};
use crate::mesh::Home;

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Neighbour {
    /// In the probe's frame.
    pub point: DVec3,
    /// In the cloud's frame. Infinite where there are too few points.
    pub distance: f64,
    pub id: u64,
    pub home: Home,
    pub copy: u32,
    /// The size of the cells there.
    pub size: f32,
}

impl Neighbour {
    pub fn is_found(&self) -> bool {
        self.distance < f64::INFINITY
    }

    fn rank(&self) -> (f64, u32, u64) {
        (self.distance, self.copy, self.id)
    }

    /// Puts it in its place in a sorted list, whose last it may push out.
    fn enter(self, list: &mut [Self]) {
        let place = list.partition_point(|other| other.rank() < self.rank());
        if place < list.len() {
            list.copy_within(place..list.len() - 1, place + 1);
            list[place] = self;
        }
    }
}

struct Nearest<'a, const K: usize> {
    index: &'a Index<Cloud>,
    copies: &'a Copies,
}

impl<const K: usize> Nearest<'_, K> {
    fn of(&self, probe: &Probe, scratch: &mut Scratch) -> [Neighbour; K] {
        let mut list = [Neighbour { distance: f64::INFINITY, ..Neighbour::zeroed() }; K];
        let mut reach = probe.reach;
        self.copies.near(probe.point, reach, &mut scratch.copies, |copy, point| {
            let normal = self.copies.direction(copy, probe.normal.as_dvec3()).as_vec3();
            self.index.tree.near(point, reach, &mut scratch.items, |item| {
                let site = &self.index.items.0[item];
                let distance = site.point.distance(point);
                // A point on a crease has no normal, and belongs to both sides.
                let faces = site.normal == glam::Vec3::ZERO
                    || normal.dot(site.normal) >= probe.least_facing;
                if distance <= reach && faces {
                    let point = self.copies.inverses[copy as usize].point(site.point.into()).into();
                    Neighbour {
                        point,
                        distance,
                        id: site.id,
                        home: site.home,
                        copy,
                        size: site.size,
                    }
                    .enter(&mut list);
                    reach = reach.min(list[K - 1].distance);
                }
                reach
            });
            reach
        });
        list
    }
}

impl<const K: usize> Query for Nearest<'_, K> {
    type Answer = [Neighbour; K];

    fn answer(&self, probes: &[Probe], lists: &mut [[Neighbour; K]], scratch: &mut Scratch) {
        probes.iter().zip(lists).for_each(|(probe, list)| *list = self.of(probe, scratch));
    }

    fn reach(list: &[Neighbour; K]) -> f64 {
        list[K - 1].distance
    }

    fn merge(&self, list: &mut [Neighbour; K], other: &[Neighbour; K]) {
        other
            .iter()
            .filter(|neighbour| neighbour.is_found())
            .for_each(|neighbour| neighbour.enter(list));
    }
}

impl Index<Cloud> {
    /// The `K` nearest points to each of `count` probes, nearest first. Collective.
    pub fn neighbours<const K: usize>(
        &self,
        copies: &Copies,
        count: usize,
        probe: impl Fn(usize) -> Probe + Sync,
    ) -> Vec<[Neighbour; K]> {
        self.ask(copies, count, probe, &Nearest { index: self, copies })
    }
}
