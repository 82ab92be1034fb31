//! A mesh's cells or points, laid out for searching: in compact, even parts, one on each rank.

use faying_cluster::{Comm, Mail, Splitters, scramble};
use glam::DVec3;

use super::curve::Curve;
use super::tree::{BoxTree, Boxed};
use super::{Aabb, Copies, Site};
use crate::element::{Feet, Foot};
use crate::vectors::{Four, Triple};

/// Every rank knows about this many boxes of all others together, and from 8 to 32 of each.
const OUTLINE_BOXES: usize = 1 << 15;

/// How an item lies to a point whose foot is on it.
pub(crate) struct Lie<L = f64> {
    /// The item's unit normal there, or zero.
    pub normal: Triple<L>,
    pub size: L,
    /// How far the point is beyond the item's rim, rather than above it.
    pub sideways: L,
}

/// What can be searched for.
pub(crate) trait Items: Boxed + Sized {
    /// A point this many local sizes away still lies on the same surface.
    const REACH: f64;
    /// Whether the items join into a surface that a line can pierce.
    const IS_SURFACE: bool;

    fn all_bounds(&self) -> Aabb;
    /// A bound on the items' sizes, given one on their boxes' diagonals.
    fn largest_size(&self, diagonal: f64) -> f64 {
        diagonal
    }
    /// The global id, which breaks ties.
    fn id(&self, item: usize) -> u64;
    /// The item's closest point.
    fn foot(&self, item: usize, point: DVec3) -> Foot;
    fn lie(&self, item: usize, foot: &Foot) -> Lie;
    /// Whether it is quick to see that no normal of the item has a part along `direction`.
    fn faces_against(&self, _item: usize, _direction: DVec3) -> bool {
        false
    }
    /// Bounds from below on the squares of four such distances, which are quick to find. They are
    /// zero where the point may lie over the item.
    fn least_squares<V: Four>(&self, items: [usize; 4], points: Triple<V>) -> V;
    /// The feet of four points and how the items lie there, if they are quick to find together.
    fn feet<V: Four>(&self, items: [usize; 4], points: Triple<V>) -> Option<(Feet<V>, Lie<V>)>;
    /// Sends each rank the items in its list, and returns those that arrive. Collective.
    fn sent(&self, comm: &Comm, lists: &Mail<u32>) -> Self;
}

pub(crate) struct Index<T> {
    pub comm: Comm,
    /// This rank's part.
    pub items: T,
    pub tree: BoxTree,
    /// The box around all ranks' parts.
    pub bounds: Aabb,
    /// No item on any rank is larger.
    pub largest_size: f64,
    /// A few boxes around each rank's part.
    pub(super) outline: BoxTree,
    pub(super) outline_boxes: Vec<Aabb>,
    pub(super) outline_ranks: Vec<u32>,
}

impl<T: Items> Index<T> {
    /// Collective.
    pub fn new(comm: &Comm, mut items: T) -> Self {
        let mut own = items.all_bounds();
        let bounds = own.on_all_ranks(comm);
        if comm.size() > 1 && !is_well_placed(comm, &items, own) {
            items = items.sent(comm, &along_curve(comm, &items, &bounds));
            own = items.all_bounds();
        }
        let tree = BoxTree::new(comm.threads(), &own, &items);
        comm.note_searched(items.count());
        let boxes =
            comm.all_gather_lists(&tree.outline((OUTLINE_BOXES / comm.size()).clamp(8, 32)));
        let outline_ranks =
            (0..).zip(&boxes).flat_map(|(rank, boxes)| boxes.iter().map(move |_| rank)).collect();
        let outline_boxes = boxes.concat();
        let outline = BoxTree::of_boxes(comm.threads(), &outline_boxes);
        let largest_size = comm.max(items.largest_size(tree.largest_diagonal));
        Self {
            comm: comm.clone(),
            items,
            tree,
            bounds,
            largest_size,
            outline,
            outline_boxes,
            outline_ranks,
        }
    }

    /// No item is near enough to `site` to be on the same surface, beyond this distance.
    pub fn largest_gap(&self, site: &Site, copies: &Copies) -> f64 {
        T::REACH * self.largest_size.max(f64::from(site.size) / copies.stretch)
    }
}

/// Whether the solver's own parts are even and compact enough to be searched where they are.
/// This only affects speed: a search finds the same on any layout.
fn is_well_placed(comm: &Comm, items: &impl Items, own: Aabb) -> bool {
    const SAMPLES: u64 = 64;
    let count = items.count() as u64;
    let boxes = comm.all_gather(own);
    let boxes_around = |nth: u64| {
        let point = Aabb::point(items.anchor((scramble(nth) % count) as usize));
        boxes.iter().filter(|other| other.distance(&point) == 0.0).count() as u64
    };
    let samples = if count == 0 { 0 } else { SAMPLES };
    let mut sums = [count, samples, (0..samples).map(boxes_around).sum()].map(|sum| sum as i64);
    comm.sum_each(&mut sums);
    let [total, samples, around] = sums.map(|sum| sum as f64);
    comm.max(count as f64) <= 2.0 * total / comm.size() as f64 && around <= 1.75 * samples
}

/// Cuts the items of all ranks into even runs along a space-filling curve.
fn along_curve(comm: &Comm, items: &impl Items, bounds: &Aabb) -> Mail<u32> {
    let curve = Curve::through(bounds);
    // The id lets a run end within a crowd of items that the curve cannot tell apart.
    let key = |item: usize| [curve.code(items.anchor(item)), items.id(item)];
    let splitters = Splitters::new(comm, items.count(), key);
    let ranks = comm.threads().collect(items.count(), |item| splitters.rank_of(&key(item)) as u32);
    let mut lists = comm.mail();
    (0..).zip(ranks).for_each(|(item, rank)| lists[rank as usize].push(item));
    lists
}
