//! The items that meet each of a few regions, from one walk through the tree.

use super::{BoxTree, Child, LANES, LEAF_ITEMS, Node, PADDING, lanes, overlaps, splat};
use crate::search::Aabb;
use crate::vectors::{Eight, Four, Triple, foresee, foresee_all};

/// The regions of a swarm. One word has a bit for each.
pub(crate) const SWARM: usize = 32;

/// Regions, each with an item whose box it meets.
#[derive(Default)]
pub(crate) struct Pairs {
    count: usize,
    /// All lists have room to spare at their ends.
    regions: Vec<u8>,
    items: Vec<u32>,
    /// Nodes still to be opened, and leaves, each with a bit for every region that meets it.
    open: Vec<(u32, u32)>,
    leaves: Vec<(Child, u32)>,
}

impl Pairs {
    /// The regions' indices, and the items.
    #[inline(always)]
    pub fn lists(&self) -> (&[u8], &[u32]) {
        (&self.regions[..self.count], &self.items[..self.count])
    }

    /// Repeats the last pair up to a multiple of four.
    #[inline(always)]
    pub fn fill_fours(&mut self) {
        if let Some(last) = self.count.checked_sub(1) {
            let (region, item) = (self.regions[last], self.items[last]);
            self.regions[last..][..4].fill(region);
            self.items[last..][..4].fill(item);
            self.count = self.count.next_multiple_of(4);
        }
    }
}

/// The low x, y and z of each region, then the high.
pub(crate) struct Swarm([[f32; SWARM]; 6]);

impl Swarm {
    pub const NEW: Self = Self([[0.0; SWARM]; 6]);

    /// Sets the `nth` four regions, from their low and high corners.
    #[inline(always)]
    pub fn set<V: Four>(&mut self, tree: &BoxTree, nth: usize, [low, high]: [Triple<V>; 2]) {
        let (centre, scale) = (Triple::splat(tree.centre), V::splat(tree.scale));
        let (low, high) = ((low - centre) * scale, (high - centre) * scale);
        for (lanes, side) in self.0.iter_mut().zip(&[low.x, low.y, low.z, high.x, high.y, high.z]) {
            lanes.as_chunks_mut().0[nth] = side.narrowed();
        }
    }

    /// A bit for each region that meets a node's child.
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
    fn corners<E: Eight>(&self, region: usize) -> [E; 6] {
        let side = |side: usize| self.0[side][region % SWARM];
        splat([side(0), side(1), side(2), side(3), side(4), side(5)])
    }
}

impl BoxTree {
    /// A margin that adds next to nothing to the boxes' padding.
    pub fn least_margin(&self) -> f64 {
        0.25 * PADDING / self.scale
    }

    /// Pairs the first `count` regions, which lie within `all`, with the items that they meet.
    /// Gives up, and says so, if there are more than `most` pairs.
    #[inline(always)]
    pub fn pair<E: Eight>(
        &self,
        (swarm, count): (&Swarm, usize),
        all: &Aabb,
        most: usize,
        pairs: &mut Pairs,
    ) -> bool {
        let Some(found) = self.find_leaves::<E>((swarm, count), all, most, pairs) else {
            return false;
        };
        let Pairs { regions, items, leaves, .. } = pairs;
        for &(leaf, _) in &leaves[..found] {
            foresee_all(self.groups_of(leaf).0);
            foresee(&self.order, leaf.first as usize + LANES / 2);
        }
        let mut count = 0;
        for &(leaf, mut present) in &leaves[..found] {
            let length = count + (SWARM + 1) * LEAF_ITEMS;
            let (regions, items) = (room(regions, length), room(items, length));
            while present != 0 {
                let region = present.trailing_zeros() as usize;
                let bits = self.meeting_in(leaf, &swarm.corners::<E>(region));
                regions[count..][..LEAF_ITEMS].fill(region as u8);
                write_places(leaf.first, bits, &mut items[count..][..LEAF_ITEMS]);
                count += bits.count_ones() as usize;
                present &= present - 1;
            }
            if count > most {
                return false;
            }
        }
        items[..count].iter_mut().for_each(|item| *item = self.order[*item as usize]);
        pairs.count = count;
        true
    }

    /// Gives their number, unless that is over `most`.
    #[inline(always)]
    fn find_leaves<E: Eight>(
        &self,
        (swarm, count): (&Swarm, usize),
        all: &Aabb,
        most: usize,
        Pairs { open, leaves, .. }: &mut Pairs,
    ) -> Option<usize> {
        let (all, mut waiting, mut found) = (self.corners::<E>(all), 0, 0);

        if !self.order.is_empty() {
            (room(open, 1)[0], waiting) = ((0, u32::MAX >> (SWARM - count)), 1);
        }
        while waiting > 0 && found <= most {
            waiting -= 1;
            let (node, present) = open[waiting];
            let node = &self.nodes[node as usize];
            let (open, leaves) = (room(open, waiting + LANES), room(leaves, found + LANES));
            let met = overlaps(&node.boxes, &all) & node.used();
            for lane in lanes(met) {
                let child = node.children[lane];
                // On the way down to where the swarm parts, there is little to rule out.
                let is_only_way = met.is_power_of_two() & (child.items == 0);
                let present =
                    if is_only_way { present } else { present & swarm.meeting::<E>(node, lane) };
                // Written to both lists and counted in one at most, which spares two branches.
                (open[waiting], leaves[found]) = ((child.first, present), (child, present));
                waiting += usize::from((present != 0) & (child.items == 0));
                found += usize::from((present != 0) & (child.items != 0));
            }
        }
        (found <= most).then_some(found)
    }
}

/// A list with at least this length.
#[inline(always)]
fn room<T: Clone + Default>(list: &mut Vec<T>, length: usize) -> &mut [T] {
    if list.len() < length {
        list.resize(2 * length, T::default());
    }
    list
}

/// Writes `first` plus the index of each bit. Four are written whatever their number, since the
/// end of a loop could not be predicted.
#[inline(always)]
fn write_places(first: u32, mut bits: u32, places: &mut [u32]) {
    for four in places.as_chunks_mut::<4>().0 {
        for place in four {
            *place = first.wrapping_add(bits.trailing_zeros());
            bits &= bits.wrapping_sub(1);
        }
        if bits == 0 {
            break;
        }
    }
}
