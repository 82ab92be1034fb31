//! The closest items to a few neighbouring probes, among those within a margin of them.
//!
//! Each probe first tries the item that it is likeliest to lie over, which nearly always rules out
//! the others. Both steps take four at a time.

use glam::DVec3;

use super::locate::Closest;
use super::tree::{Pairs, SWARM, Swarm};
use super::{Aabb, Hit, Items, Probe, Stack};
use crate::vectors::{Four, Triple, smaller};

const FOURS: usize = SWARM / 4;
/// With more pairs than this, it is quicker to search from each probe, nearer boxes first.
const MOST_PAIRS: usize = 32 * SWARM;
/// The low bits of a bound, which make room for its pair's index.
const INDEX: u64 = (1 << 16) - 1;

#[derive(Default)]
pub(super) struct Packet {
    /// The largest distance that the last probes found, from which the next margin is guessed.
    pub widest: Option<f64>,
    pairs: Pairs,
    /// For each pair, a bound from below on the square of its distance.
    least_squares: Vec<[f64; 4]>,
    copies: Vec<u32>,
}

/// Some value of four probes. The last probe also fills the lanes after it.
#[inline(always)]
fn four<T>(probes: &[Probe], nth: usize, value: impl Fn(&Probe) -> T) -> [T; 4] {
    let of = |lane: usize| value(&probes[(4 * nth + lane).min(probes.len() - 1)]);
    [of(0), of(1), of(2), of(3)]
}

impl<T: Items> Closest<'_, T> {
    /// Improves the probes' hits by all items within `margin`, and tells whether it got to all.
    #[inline(always)]
    pub(super) fn try_near<V: Four>(
        &self,
        (probes, hits): (&[Probe], &mut [Hit]),
        margin: f64,
        packet: &mut Packet,
        stack: &mut Stack,
    ) -> bool {
        let first = Triple::<V>::splat(probes[0].point);
        let (mut own, mut margins) = ([first; FOURS], [V::splat(0.0); FOURS]);
        let (mut low, mut high) = (first, first);
        for nth in 0..FOURS {
            own[nth] = Triple::of(four(probes, nth, |probe| probe.point));
            margins[nth] = V::of(four(probes, nth, |probe| smaller(probe.reach, margin)));
            (low, high) = (low.min(own[nth]), high.max(own[nth]));
        }
        let of = |lane: usize| Aabb { low: low.lane(lane), high: high.lane(lane) };
        let region = of(0).union(of(1)).union(of(2).union(of(3)));

        let (tree, mut swarm) = (&self.index.tree, Swarm::NEW);
        packet.copies.clear();
        self.copies.meeting(&region, margin, stack, |copy| packet.copies.push(copy));
        for nth in 0..packet.copies.len() {
            let (copy, mut points) = (packet.copies[nth], own);
            let map = &self.copies.maps[copy as usize];
            for (nth, point) in points.iter_mut().enumerate() {
                // A little more, for the rounding of points that are very far away.
                let margin = Triple::splat(DVec3::splat(1.0 + 1e-12)) * margins[nth];
                *point = point.moved(map);
                swarm.set(tree, nth, [*point - margin, *point + margin]);
            }
            let region = region.moved(map).grown(margin);
            if !tree.pair::<V::Eight>(
                (&swarm, probes.len()),
                &region,
                MOST_PAIRS,
                &mut packet.pairs,
            ) {
                return false;
            }
            packet.pairs.fill_fours();
            if !packet.pairs.lists().0.is_empty() {
                self.try_pairs((probes, hits), copy, &points, packet);
            }
        }
        true
    }

    #[inline(always)]
    fn try_pairs<V: Four>(
        &self,
        (probes, hits): (&[Probe], &mut [Hit]),
        copy: u32,
        points: &[Triple<V>; FOURS],
        Packet { pairs, least_squares, .. }: &mut Packet,
    ) {
        let (items, (paired_probes, paired_items)) = (&self.index.items, pairs.lists());
        items.foresee(paired_items);
        let mut singly = [DVec3::ZERO; SWARM];
        for (nth, point) in singly.iter_mut().enumerate() {
            *point = points[nth / 4].lane(nth % 4);
        }
        let point = |probe: u8| singly[usize::from(probe) % SWARM];

        least_squares.resize(paired_items.len() / 4, [0.0; 4]);
        let fours = paired_probes.as_chunks().0.iter().zip(paired_items.as_chunks::<4>().0);
        for ((&[a, b, c, d], own), bounds) in fours.zip(&mut *least_squares) {
            let points = Triple::<V>::of([point(a), point(b), point(c), point(d)]);
            let own = [own[0] as usize, own[1] as usize, own[2] as usize, own[3] as usize];
            *bounds = items.least_squares(own, points).lanes();
        }
        let (least_squares, mut likeliest) = (least_squares.as_flattened(), [u64::MAX; SWARM]);
        for (pair, (&probe, bound)) in paired_probes.iter().zip(least_squares).enumerate() {
            let least = &mut likeliest[usize::from(probe) % SWARM];
            *least = (bound.to_bits() & !INDEX | pair as u64).min(*least);
        }

        let mut tried = [u32::MAX; SWARM];
        for (nth, hits) in hits.chunks_mut(4).enumerate() {
            // A probe without a pair fills its lane with any item.
            let pair = |lane: usize| (likeliest[4 * nth + lane] & INDEX) as usize;
            let item = |lane: usize| paired_items[pair(lane).min(paired_items.len() - 1)] as usize;
            let own = [item(0), item(1), item(2), item(3)];
            let Some((feet, lie)) = items.feet(own, points[nth]) else { continue };
            let normals = Triple::of(four(probes, nth, |probe| probe.normal.as_dvec3()));
            let normals =
                normals.turned(&self.copies.maps[copy as usize]) * V::splat(self.copies.stretch);
            let (distances, ahead) =
                (feet.gap.square().sqrt().lanes(), normals.dot(feet.gap).lanes());
            let (s, t, facing) =
                (feet.at[0].lanes(), feet.at[1].lanes(), normals.dot(lie.normal).narrowed());
            let (sizes, sideways) = (lie.size.narrowed(), lie.sideways.narrowed());
            for (lane, (hit, probe)) in hits.iter_mut().zip(&probes[4 * nth..]).enumerate() {
                let is_better = distances[lane] < hit.distance && probe.takes(facing[lane]);
                if feet.closest >> lane & 1 == 1 && is_better {
                    tried[4 * nth + lane] = own[lane] as u32;
                    *hit = Hit {
                        distance: distances[lane],
                        id: 0,
                        at: [s[lane], t[lane]],
                        rank: self.rank,
                        item: own[lane] as u32,
                        copy,
                        size: sizes[lane],
                        sideways: sideways[lane],
                        facing: facing[lane],
                        ahead: ahead[lane],
                    };
                }
            }
        }
        for (nth, hit) in hits.iter_mut().enumerate() {
            if tried[nth] == u32::MAX
                && let Some(&item) = paired_items.get((likeliest[nth] & INDEX) as usize)
            {
                tried[nth] = item;
                self.try_item(&probes[nth], hit, copy, item as usize, singly[nth]);
            }
        }
        for ((&probe, &item), &bound) in paired_probes.iter().zip(paired_items).zip(least_squares) {
            let (nth, hit) = (usize::from(probe) % SWARM, &mut hits[usize::from(probe)]);
            // One test that nearly always fails, and not two that cannot be predicted.
            let bound =
                std::hint::select_unpredictable(item == tried[nth], u64::MAX, bound.to_bits());
            if bound <= (hit.distance * hit.distance).to_bits() {
                self.try_item(&probes[nth], hit, copy, item as usize, singly[nth]);
            }
        }
    }
}
