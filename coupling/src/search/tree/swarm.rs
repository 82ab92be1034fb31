//! The items near each of a few points, from one walk through the tree.

use glam::DVec3;

use super::{BoxTree, Child, LANES, Node, PADDING, lanes, overlaps, splat};
use crate::search::Aabb;
use crate::vectors::{Eight, Four, Triple};

/// The points of a swarm. One word has a bit for each.
pub(crate) const SWARM: usize = 32;
/// With more pairs than this, it is quicker to search from each point, nearer boxes first.
const MOST_PAIRS: usize = 32 * SWARM;
/// What one leaf can add.
const ROOM: usize = MOST_PAIRS + (SWARM + 1) * super::LEAF_ITEMS;

/// Points, each with an item whose box is near it.
pub(crate) struct Pairs {
    count: usize,
    points: [u8; ROOM],
    items: [u32; ROOM],
    /// The nodes that are still to be opened, each with a bit for every point that meets it.
    open: Vec<(u32, u32)>,
}

impl Default for Pairs {
    fn default() -> Self {
        Self { count: 0, points: [0; ROOM], items: [0; ROOM], open: Vec::new() }
    }
}

impl Pairs {
    /// The points' indices and the items. The last pair is repeated up to a multiple of four.
    #[inline(always)]
    pub fn lists(&self) -> (&[u8], &[u32]) {
        (&self.points[..self.count], &self.items[..self.count])
    }

    /// Adds a pair for each bit, with a place in the order of the curve for an item.
    #[inline(always)]
    fn push(&mut self, point: usize, first: u32, mut bits: u32) {
        let (start, count) = (self.count, bits.count_ones() as usize);
        self.points[start..][..super::LEAF_ITEMS].fill(point as u8);
        // Four are written whatever their number, since the end of a loop could not be predicted.
        for places in self.items[start..][..super::LEAF_ITEMS].as_chunks_mut::<4>().0 {
            for place in places {
                *place = first.wrapping_add(bits.trailing_zeros());
                bits &= bits.wrapping_sub(1);
            }
            if bits == 0 {
                break;
            }
        }
        self.count += count;
    }
}

/// The low x, y and z of a box around each point, then the high.
struct Swarm([[f32; SWARM]; 6]);

impl Swarm {
    /// A bit for each point that meets a node's child.
    #[inline(always)]
    fn meeting<E: Eight>(&self, node: &Node, lane: usize) -> u32 {
        let side = |side: usize| node.boxes[side][lane];
        let corners = splat::<E>([side(0), side(1), side(2), side(3), side(4), side(5)]);
        let mut bits = 0;
        for group in 0..SWARM / LANES {
            let side = |side: usize| self.0[side].as_chunks().0[group];
            let boxes = [side(0), side(1), side(2), side(3), side(4), side(5)];
            bits |= overlaps(&boxes, &corners) << (group * LANES);
        }
        bits
    }

    #[inline(always)]
    fn corners<E: Eight>(&self, point: usize) -> [E; 6] {
        let side = |side: usize| self.0[side][point % SWARM];
        splat([side(0), side(1), side(2), side(3), side(4), side(5)])
    }
}

impl BoxTree {
    /// A margin that adds next to nothing to the boxes' padding.
    pub fn least_margin(&self) -> f64 {
        0.25 * PADDING / self.scale
    }

    /// Pairs each of the first `count` points with the items whose boxes come within its margin.
    /// `region` holds all points with their margins. Gives up, and says so, if there are too many.
    #[inline(always)]
    pub fn pair<V: Four>(
        &self,
        (points, margins, count): (&[Triple<V>; SWARM / 4], &[V; SWARM / 4], usize),
        region: &Aabb,
        pairs: &mut Pairs,
    ) -> bool {
        let mut swarm = Swarm([[0.0; SWARM]; 6]);
        let (centre, scale) = (Triple::splat(self.centre), V::splat(self.scale));
        for (four, (&point, &margin)) in points.iter().zip(margins).enumerate() {
            // A little more, for the rounding of points that are very far away.
            let margin = Triple::splat(DVec3::splat(1.0 + 1e-12)) * margin;
            let (low, high) =
                ((point - margin - centre) * scale, (point + margin - centre) * scale);
            for (lanes, side) in
                swarm.0.iter_mut().zip(&[low.x, low.y, low.z, high.x, high.y, high.z])
            {
                lanes.as_chunks_mut().0[four] = side.narrowed();
            }
        }
        let region = self.corners::<V::Eight>(region);
        pairs.count = 0;
        pairs.open.clear();
        if !self.order.is_empty() {
            pairs.open.push((0, u32::MAX >> (SWARM - count)));
        }
        while let Some((node, present)) = pairs.open.pop() {
            let node = &self.nodes[node as usize];
            for lane in lanes(overlaps(&node.boxes, &region) & node.used()) {
                let (child, present) =
                    (node.children[lane], present & swarm.meeting::<V::Eight>(node, lane));
                if child.items > 0 {
                    self.pair_in_leaf::<V::Eight>(child, &swarm, present, pairs);
                    if pairs.count > MOST_PAIRS {
                        return false;
                    }
                } else if present != 0 {
                    pairs.open.push((child.first, present));
                }
            }
        }
        pairs.items[..pairs.count].iter_mut().for_each(|item| *item = self.order[*item as usize]);
        if let Some(last) = pairs.count.checked_sub(1) {
            let (point, item) = (pairs.points[last], pairs.items[last]);
            pairs.points[last..][..4].fill(point);
            pairs.items[last..][..4].fill(item);
            pairs.count = pairs.count.next_multiple_of(4);
        }
        true
    }

    #[inline(always)]
    fn pair_in_leaf<E: Eight>(
        &self,
        leaf: Child,
        swarm: &Swarm,
        mut present: u32,
        pairs: &mut Pairs,
    ) {
        while present != 0 {
            let point = present.trailing_zeros() as usize;
            pairs.push(point, leaf.first, self.meeting_in(leaf, &swarm.corners::<E>(point)));
            present &= present - 1;
        }
    }
}
