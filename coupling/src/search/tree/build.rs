//! Builds the tree: sorts the items, and fits boxes around them and their branches.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use faying_cluster::Threads;
use glam::{DVec3, Vec4};
use wide::{CmpEq, f32x8, i32x8};

use super::branches::branches;
use super::{BoxTree, Boxes, LANES, NO_BOXES, Node, PADDING};
use crate::search::Aabb;
use crate::search::curve::{Curve, Sorted};
use crate::vectors::{Four, Triple, widely};

/// The groups of boxes whose items are brought into the cache together, and those of a task.
const FORESEEN: usize = 8;
const TASK: usize = 256 * FORESEEN;

/// What a tree can be built over.
pub(crate) trait Boxed: Sync {
    fn count(&self) -> usize;
    /// A point that sorts the item in space.
    fn anchor(&self, item: usize) -> DVec3;
    fn bounds(&self, item: usize) -> Aabb;
    /// The low and the high corners of four items' boxes, if they are quick to find together.
    #[inline(always)]
    fn four_bounds<V: Four>(&self, _items: [usize; 4]) -> Option<[Triple<V>; 2]> {
        None
    }
    /// Starts to bring these items into the cache.
    #[inline(always)]
    fn foresee(&self, _items: &[u32]) {}
}

/// None of them is empty.
impl Boxed for [Aabb] {
    fn count(&self) -> usize {
        self.len()
    }

    fn anchor(&self, item: usize) -> DVec3 {
        self[item].centre()
    }

    fn bounds(&self, item: usize) -> Aabb {
        self[item]
    }
}

impl BoxTree {
    /// A tree over items that are all inside `all`.
    pub fn new(threads: &Threads, all: &Aabb, items: &(impl Boxed + ?Sized)) -> Self {
        let (curve, count) = (Curve::through(all), items.count());
        let mut sorted = Sorted::new(threads, count, |first, codes| {
            widely!(|V| encode::<V>(&curve, items, first, codes))
        });
        let children = branches(threads, sorted.whole(), &|item| items.anchor(item));
        drop(sorted.codes);

        let centre = if count == 0 { DVec3::ZERO } else { all.centre() };
        // Items at a single point have no extent, and their padding must still be finite.
        let scale = 1.0 / all.extent().max_element().max(1e-12 * centre.length()).max(1e-100);
        let (nodes, item_boxes) = Default::default();
        let mut tree =
            Self { centre, scale, nodes, order: sorted.order, item_boxes, largest_diagonal: 0.0 };
        tree.box_items(threads, items);
        tree.nodes = threads.collect(children.len(), |index| {
            let mut node = Node { boxes: NO_BOXES, children: children[index] };
            for (lane, &leaf) in children[index].iter().enumerate().filter(|(_, own)| own.items > 0)
            {
                let (groups, used) = tree.groups_of(leaf);
                enclose(&mut node.boxes, lane, groups, used);
            }
            node
        });
        tree.box_nodes();
        tree
    }

    /// A tree over a few boxes, none of them empty.
    pub fn of_boxes(threads: &Threads, boxes: &[Aabb]) -> Self {
        Self::new(threads, &boxes.iter().copied().fold(Aabb::EMPTY, Aabb::union), boxes)
    }

    fn box_items(&mut self, threads: &Threads, items: &(impl Boxed + ?Sized)) {
        // Two spare groups let every leaf be read as three.
        let groups = self.order.len().div_ceil(LANES) + 2;
        let largest = AtomicU32::new(0);
        let boxes = threads.fill_chunks(groups, TASK, |first, boxes: &mut [Boxes]| {
            let orders =
                self.order.get(first * LANES..).unwrap_or_default().chunks(FORESEEN * LANES);
            let mut square = 0.0f32;
            for (boxes, order) in boxes.chunks_mut(FORESEEN).zip(orders) {
                widely!(|V| self.box_some::<V>(items, order, boxes));
                square = square.max(largest_square(boxes));
            }
            // Numbers that are not negative are in the order of their bits.
            largest.fetch_max(square.to_bits(), Relaxed);
        });
        let largest = f64::from(f32::from_bits(largest.into_inner())).sqrt();
        (self.item_boxes, self.largest_diagonal) =
            (boxes, largest * (1.0 + 4.0 * PADDING) / self.scale);
    }

    /// The last item also fills the lanes after it.
    #[inline(always)]
    fn box_some<V: Four>(&self, items: &(impl Boxed + ?Sized), order: &[u32], boxes: &mut [Boxes]) {
        let padding = PADDING + 8.0 * f64::EPSILON * self.centre.abs().max_element() * self.scale;
        let (centre, scale) = (Triple::<V>::splat(self.centre), V::splat(self.scale));
        let padding = Triple::splat(DVec3::splat(padding));
        items.foresee(order);
        for four in 0..2 * boxes.len() {
            let item = |lane: usize| order[(4 * four + lane).min(order.len() - 1)] as usize;
            let own = [item(0), item(1), item(2), item(3)];
            let [low, high] = match items.four_bounds(own) {
                Some(corners) => corners,
                None => {
                    let [a, b, c, d] = own.map(|item| items.bounds(item));
                    [
                        Triple::of([a.low, b.low, c.low, d.low]),
                        Triple::of([a.high, b.high, c.high, d.high]),
                    ]
                }
            };
            let (low, high) = ((low - centre) * scale - padding, (high - centre) * scale + padding);
            let sides = [low.x, low.y, low.z, high.x, high.y, high.z];
            for (lanes, side) in boxes[four / 2].iter_mut().zip(&sides) {
                lanes.as_chunks_mut().0[four % 2] = side.narrowed();
            }
        }
    }

    /// Gives every child that is a node the box around its own children.
    fn box_nodes(&mut self) {
        for index in (0..self.nodes.len()).rev() {
            for lane in 0..LANES {
                let child = self.nodes[index].children[lane];
                if child.is_node() {
                    let inner = self.nodes[child.first as usize].boxes;
                    enclose(&mut self.nodes[index].boxes, lane, &[inner], u32::MAX);
                }
            }
        }
    }
}

/// Sets the short codes of items, from a first one on.
#[inline(always)]
fn encode<V: Four>(curve: &Curve, items: &(impl Boxed + ?Sized), first: usize, codes: &mut [u32]) {
    for (first, codes) in (first..).step_by(4).zip(codes.chunks_mut(4)) {
        let whole = <&mut [u32; 4]>::try_from(&mut *codes).ok();
        if let Some(codes) = whole
            && let Some([low, high]) = items.four_bounds([first, first + 1, first + 2, first + 3])
        {
            let centres = (low + high) * V::splat(0.5);
            for (lane, code) in codes.iter_mut().enumerate() {
                *code = curve.short_code(centres.lane(lane));
            }
        } else {
            for (item, code) in (first..).zip(codes) {
                *code = curve.short_code(items.anchor(item));
            }
        }
    }
}

/// The square of the longest diagonal.
fn largest_square(groups: &[Boxes]) -> f32 {
    let squares = groups.iter().map(|boxes| {
        let side = |axis: usize| f32x8::from(boxes[3 + axis]) - f32x8::from(boxes[axis]);
        side(0) * side(0) + side(1) * side(1) + side(2) * side(2)
    });
    let [low, high]: [Vec4; 2] = bytemuck::cast(squares.fold(f32x8::ZERO, f32x8::fast_max));
    low.max(high).max_element()
}

/// Sets one box to that around some lanes of several groups, for each of which `used` has a bit.
#[inline(always)]
fn enclose<const N: usize>(boxes: &mut Boxes, lane: usize, groups: &[Boxes; N], used: u32) {
    let far = f32x8::splat(f32::INFINITY);
    let (mut low, mut high) = ([far; 3], [-far; 3]);
    for (nth, group) in groups.iter().enumerate() {
        let bits = i32x8::splat((used >> (nth * LANES)) as i32);
        let is_unused = (bits & i32x8::from([1, 2, 4, 8, 16, 32, 64, 128])).cmp_eq(i32x8::ZERO);
        let away = bytemuck::cast::<_, f32x8>(is_unused) & far;
        for axis in 0..3 {
            low[axis] = low[axis].fast_min(f32x8::from(group[axis]) + away);
            high[axis] = high[axis].fast_max(f32x8::from(group[3 + axis]) - away);
        }
    }
    for axis in 0..3 {
        let [[a, b], [c, d]]: [[Vec4; 2]; 2] = bytemuck::cast([low[axis], high[axis]]);
        (boxes[axis][lane], boxes[3 + axis][lane]) =
            (a.min(b).min_element(), c.max(d).max_element());
    }
}
