//! A tree of boxes, eight to a node, so that one vector instruction tests all of a node's children.
//!
//! Boxes are single precision, in coordinates scaled to the tree's own size, and padded by more
//! than their rounding. They only rule items out, so a search is as exact as its test of an item.

mod branches;
mod build;

mod swarm;

use glam::{DVec3, Vec3};
use wide::{CmpLe, f32x8};

pub(crate) use self::build::Boxed;

pub(crate) use self::swarm::{Pairs, SWARM, Swarm};
use super::Aabb;
use crate::vectors::Eight;

const LANES: usize = 8;
const LEAF_ITEMS: usize = 2 * LANES;
/// Several times the rounding of a single-precision number near one.
const PADDING: f64 = 4e-7;

/// Eight boxes: the low x, y and z of each, then the high.
type Boxes = [[f32; LANES]; 6];

/// The six sides of one region, in every lane.
type Corners<E> = [E; 6];

const NO_BOXES: Boxes = {
    let (low, high) = ([f32::INFINITY; LANES], [f32::NEG_INFINITY; LANES]);
    [low, low, low, high, high, high]
};

/// A node's child: a run of `items` sorted items from `first`, or else the node `first`.
#[derive(Clone, Copy, Default)]
struct Child {
    first: u32,
    items: u32,
}

#[derive(Clone)]
#[repr(align(64))]
struct Node {
    boxes: Boxes,
    children: [Child; LANES],
}

pub(crate) struct BoxTree {
    centre: DVec3,
    scale: f64,
    /// The root comes first, and parents before their children.
    nodes: Vec<Node>,
    /// The items in the order of the curve.
    order: Vec<u32>,
    /// Their boxes in that order, eight at a time.
    item_boxes: Vec<Boxes>,
    /// A bound on the diagonals of the items' boxes.
    pub largest_diagonal: f64,
}

/// Room for a search's open branches, which a caller keeps from one search to the next.
#[derive(Default)]
pub(crate) struct Stack(Vec<(f32, Child)>);

impl BoxTree {
    #[inline]
    fn scaled(&self, point: DVec3) -> Vec3 {
        ((point - self.centre) * self.scale).as_vec3()
    }

    /// Visits every item whose box is within `reach` of `point`, nearer boxes mostly first.
    /// `visit` returns the reach from then on.
    #[inline]
    pub fn near(
        &self,
        point: DVec3,
        reach: f64,
        stack: &mut Stack,
        mut visit: impl FnMut(usize) -> f64,
    ) {
        let point = self.scaled(point);
        let rounding = PADDING as f32 * point.abs().max_element();
        let limit_of =
            |reach: f64| ((reach * self.scale * (1.0 + 4.0 * PADDING)) as f32 + rounding).powi(2);
        let point = point.to_array().map(f32x8::splat);
        let mut limit = limit_of(reach);
        let stack = &mut stack.0;
        stack.clear();
        if !self.order.is_empty() {
            stack.push((0.0, Child::default()));
        }
        while let Some((square, child)) = stack.pop() {
            if square > limit {
                continue;
            }
            if child.items == 0 {
                let node = &self.nodes[child.first as usize];
                let (squares, within) = squared_distances(&node.boxes, &point, limit);
                let bottom = stack.len();
                for lane in lanes(within & node.used()) {
                    stack.push((squares[lane], node.children[lane]));
                    let top = stack.len() - 1;
                    if top > bottom && stack[top - 1].0 < squares[lane] {
                        stack.swap(top - 1, top);
                    }
                }
                continue;
            }
            // Boxes that hold the point go first: they most often bring the reach down.
            let mut later = [(0.0, 0); LEAF_ITEMS];
            let mut waiting = 0;
            for (group, used) in child.groups() {
                let (squares, within) = squared_distances(&self.item_boxes[group], &point, limit);
                for lane in lanes(within & used) {
                    let item = self.order[group * LANES + lane];
                    if squares[lane] == 0.0 {
                        limit = limit_of(visit(item as usize));
                    } else {
                        later[waiting] = (squares[lane], item);
                        waiting += 1;
                    }
                }
            }
            for &(square, item) in &later[..waiting] {
                if square <= limit {
                    limit = limit_of(visit(item as usize));
                }
            }
        }
    }

    /// Visits every item whose box meets `region`.
    #[inline]
    pub fn meeting(&self, region: &Aabb, stack: &mut Stack, mut visit: impl FnMut(usize)) {
        let (corners, stack) = (self.corners::<f32x8>(region), &mut stack.0);
        stack.clear();
        if !self.order.is_empty() {
            stack.push((0.0, Child::default()));
        }
        while let Some((_, child)) = stack.pop() {
            let node = &self.nodes[child.first as usize];
            for child in
                lanes(overlaps(&node.boxes, &corners) & node.used()).map(|lane| node.children[lane])
            {
                if child.items == 0 {
                    stack.push((0.0, child));
                    continue;
                }
                let mut bits = self.meeting_in(child, &corners);
                while bits != 0 {
                    visit(self.order[(child.first + bits.trailing_zeros()) as usize] as usize);
                    bits &= bits - 1;
                }
            }
        }
    }

    #[inline(always)]
    fn corners<E: Eight>(&self, region: &Aabb) -> Corners<E> {
        let (low, high) = (self.scaled(region.low), self.scaled(region.high));
        splat([low.x, low.y, low.z, high.x, high.y, high.z])
    }

    /// A bit for each of a leaf's items that meets a region.
    #[inline(always)]
    fn meeting_in<E: Eight>(&self, leaf: Child, corners: &Corners<E>) -> u32 {
        let ([a, b, c], used) = self.groups_of(leaf);
        let bits = overlaps(a, corners)
            | overlaps(b, corners) << LANES
            | overlaps(c, corners) << (2 * LANES);
        (bits & used) >> (leaf.first as usize % LANES)
    }

    /// The groups that hold a leaf's items, with a bit for every such lane. They are always three,
    /// since the end of a loop over them could not be predicted.
    #[inline(always)]
    fn groups_of(&self, leaf: Child) -> (&[Boxes; 3], u32) {
        let groups = self.item_boxes[leaf.first as usize / LANES..].first_chunk();
        (
            groups.expect("two groups are spare"),
            ((1 << leaf.items) - 1) << (leaf.first as usize % LANES),
        )
    }

    /// At most `most` boxes that together hold all items, as tight as the tree allows.
    pub fn outline(&self, most: usize) -> Vec<Aabb> {
        let children = |node: u32| {
            let node = &self.nodes[node as usize];
            lanes(node.used()).map(move |lane| {
                let corner = |first: usize| {
                    Vec3::from_array([0, 1, 2].map(|axis| node.boxes[first + axis][lane]))
                };
                let [low, high] =
                    [0, 3].map(|first| self.centre + corner(first).as_dvec3() / self.scale);
                (Aabb { low, high }, node.children[lane])
            })
        };
        let mut boxes: Vec<_> = children(0).collect();
        while boxes.len() + LANES <= most {
            let size = |&nth: &usize| boxes[nth].0.extent().length_squared().to_bits();
            let inner = (0..boxes.len()).filter(|&nth| boxes[nth].1.items == 0);
            let Some(largest) = inner.max_by_key(size) else { break };
            let (_, opened) = boxes.swap_remove(largest);
            boxes.extend(children(opened.first));
        }
        boxes.into_iter().map(|(bounds, _)| bounds).collect()
    }
}

impl Node {
    /// A bit for each lane that holds a child.
    #[inline]
    fn used(&self) -> u32 {
        f32x8::from(self.boxes[0]).cmp_le(f32x8::from(self.boxes[3])).move_mask() as u32
    }
}

impl Child {
    /// The root is no node's child, so zero marks an empty lane.
    #[inline]
    fn is_node(self) -> bool {
        (self.items == 0) & (self.first != 0)
    }

    /// The groups of eight that hold a leaf's items, each with a bit for every such lane.
    #[inline]
    fn groups(self) -> impl Iterator<Item = (usize, u32)> {
        let (first, end) = (self.first as usize, (self.first + self.items) as usize);
        let bits = ((1 << self.items) - 1) << (first % LANES);
        (first / LANES..end.div_ceil(LANES))
            .enumerate()
            .map(move |(nth, group)| (group, bits >> (nth * LANES) & 0xff))
    }
}

#[inline]
fn lanes(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// The squared distance to each box, and a bit for each that is within `limit`.
#[inline]
fn squared_distances(boxes: &Boxes, point: &[f32x8; 3], limit: f32) -> ([f32; LANES], u32) {
    let outside = |axis: usize| {
        let (below, above) =
            (f32x8::from(boxes[axis]) - point[axis], point[axis] - f32x8::from(boxes[3 + axis]));
        below.fast_max(above).fast_max(f32x8::ZERO)
    };
    let (x, y, z) = (outside(0), outside(1), outside(2));
    let squares = x * x + y * y + z * z;
    (squares.to_array(), squares.cmp_le(f32x8::splat(limit)).move_mask() as u32)
}

#[inline(always)]
fn splat<E: Eight>([a, b, c, d, e, f]: [f32; 6]) -> Corners<E> {
    [E::splat(a), E::splat(b), E::splat(c), E::splat(d), E::splat(e), E::splat(f)]
}

/// A bit for each box that meets a region.
#[inline(always)]
fn overlaps<E: Eight>(boxes: &Boxes, corners: &Corners<E>) -> u32 {
    (overlaps_along(boxes, corners, 0)
        & overlaps_along(boxes, corners, 1)
        & overlaps_along(boxes, corners, 2))
    .bits()
}

#[inline(always)]
fn overlaps_along<E: Eight>(boxes: &Boxes, corners: &Corners<E>, axis: usize) -> E {
    E::of(&boxes[axis]).at_most(corners[3 + axis]) & corners[axis].at_most(E::of(&boxes[3 + axis]))
}
