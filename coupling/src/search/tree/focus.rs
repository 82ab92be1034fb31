//! A small part of the tree, found once for several searches that lie close together.

use super::{BoxTree, Boxes, LANES, NO_BOXES, Stack, overlaps};
use crate::search::Aabb;
use crate::vectors::Eight;

/// Boxes that are tested together, each with what it stands for.
#[derive(Default)]
pub(crate) struct Listed<T> {
    boxes: Vec<Boxes>,
    pub entries: Vec<T>,
}

#[derive(Default)]
pub(crate) struct Shortlist {
    pub items: Listed<u32>,
    /// Keys, with places in the order of the curve.
    sorted: Vec<(u64, u32)>,
}

impl<T> Listed<T> {
    fn clear(&mut self) {
        self.boxes.clear();
        self.entries.clear();
    }

    #[inline]
    fn push(&mut self, entry: T, boxes: &Boxes, lane: usize) {
        let nth = self.entries.len();
        if nth.is_multiple_of(LANES) {
            self.boxes.push(NO_BOXES);
        }
        self.boxes[nth / LANES]
            .iter_mut()
            .zip(boxes)
            .for_each(|(own, side)| own[nth % LANES] = side[lane]);
        self.entries.push(entry);
    }

    #[inline(always)]
    fn each_meeting<E: Eight>(&self, corners: &super::Corners<E>, mut visit: impl FnMut(usize)) {
        for (word, groups) in self.boxes.chunks(64 / LANES).enumerate() {
            let mut bits = 0;
            for group in groups.iter().rev() {
                bits = bits << LANES | u64::from(overlaps(group, corners));
            }
            // An unbounded region meets even the boxes that are not in use.
            bits &= u64::MAX >> (64 * (word + 1)).saturating_sub(self.entries.len());
            while bits != 0 {
                visit(64 * word + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}

impl BoxTree {
    /// Lists the items that meet `region` in the order of their keys, unless there are over `most`.
    pub fn shortlist(
        &self,
        region: &Aabb,
        most: usize,
        key: impl Fn(usize) -> u64,
        stack: &mut Stack,
        list: &mut Shortlist,
    ) -> bool {
        let (corners, Shortlist { items, sorted }) = (self.corners::<wide::f32x8>(region), list);
        sorted.clear();
        items.clear();
        let is_short = self.each_leaf(&corners, stack, |node, lane| {
            self.each_in_leaf(node.children[lane], &corners, |nth| {
                sorted.push((key(self.order[nth] as usize), nth as u32))
            });
            sorted.len() <= most
        });
        if is_short {
            sorted.sort_unstable_by_key(|&(key, _)| key);
            for nth in sorted.iter().map(|&(_, nth)| nth as usize) {
                items.push(self.order[nth], &self.item_boxes[nth / LANES], nth % LANES);
            }
        }
        is_short
    }

    /// Visits the places in a shortlist of the items that meet `region`, in order.
    #[inline(always)]
    pub fn meeting_listed<E: Eight>(
        &self,
        list: &Shortlist,
        region: &Aabb,
        visit: impl FnMut(usize),
    ) {
        list.items.each_meeting(&self.corners::<E>(region), visit);
    }
}
