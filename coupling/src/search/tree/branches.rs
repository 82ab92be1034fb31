//! The tree's branches, from cutting the items' order along the curve where that crosses a cube's
//! middle.

use faying_cluster::Threads;
use glam::DVec3;

use super::{Child, LANES, LEAF_ITEMS};
use crate::search::curve::Run;

/// The most items of a branch that one thread grows alone.
const TASK: usize = 1 << 15;

type Children = [Child; LANES];

/// The children of each node. The root comes first, and parents before their children.
pub(super) fn branches(
    threads: &Threads,
    mut items: Run,
    anchor: &(impl Fn(usize) -> DVec3 + Sync),
) -> Vec<Children> {
    let mut nodes = Vec::new();
    grow(&mut nodes, &mut items, 0, TASK, anchor);
    let lanes = (0..nodes.len()).flat_map(|node| (0..LANES).map(move |lane| (node, lane)));
    let mut buds: Vec<_> =
        lanes.filter(|&(node, lane)| nodes[node][lane].items as usize > LEAF_ITEMS).collect();
    buds.sort_unstable_by_key(|&(node, lane)| nodes[node][lane].first);

    let mut taken = 0;
    let task = |&(node, lane): &(usize, usize)| {
        let Child { first, items: count } = nodes[node][lane];
        items.split_off((first - std::mem::replace(&mut taken, first + count)) as usize);
        (first, items.split_off(count as usize), Vec::new())
    };
    let mut tasks: Vec<_> = buds.iter().map(task).collect();
    threads.for_chunks(&mut tasks, 1, |_, task| {
        let (first, items, nodes) = &mut task[0];
        nodes.reserve(items.order.len() / 32);
        grow(nodes, items, *first, LEAF_ITEMS, anchor);
    });
    nodes.reserve(tasks.iter().map(|(.., below)| below.len()).sum());
    for ((node, lane), (.., mut below)) in buds.into_iter().zip(tasks) {
        let root = nodes.len() as u32;
        nodes[node][lane] = Child { first: root, items: 0 };
        for child in below.as_flattened_mut() {
            child.first += root * u32::from(child.is_node());
        }
        nodes.append(&mut below);
    }
    nodes
}

/// Adds the node over items that start at `first`, and those below it, down to children of at most
/// `most` items. Returns its index.
fn grow(
    nodes: &mut Vec<Children>,
    items: &mut Run,
    first: u32,
    most: usize,
    anchor: &impl Fn(usize) -> DVec3,
) -> u32 {
    let (index, mut parts) = (nodes.len(), Children::default());
    nodes.push(parts);
    parts[0].items = items.order.len() as u32;
    for free in 1..LANES {
        let keys = parts.iter().zip(0..).map(|(part, lane)| u64::from(part.items) << 32 | lane);
        let longest = &mut parts[keys.fold(0, u64::max) as usize % LANES];
        if longest.items as usize <= LEAF_ITEMS {
            break;
        }
        let cut = cut(&mut longest.of(items), anchor) as u32;
        let rest = Child { first: longest.first + cut, items: longest.items - cut };
        longest.items = cut;
        parts[free] = rest;
    }
    for part in parts.iter_mut().filter(|part| part.items > 0) {
        let start = first + part.first;
        *part = match part.items as usize > most {
            true => {
                Child { first: grow(nodes, &mut part.of(items), start, most, anchor), items: 0 }
            }
            false => Child { first: start, ..*part },
        };
    }
    nodes[index] = parts;
    index as u32
}

impl Child {
    #[inline]
    fn of<'a>(self, items: &'a mut Run) -> Run<'a> {
        let range = self.first as usize..(self.first + self.items) as usize;
        Run { order: &mut items.order[range.clone()], codes: &mut items.codes[range] }
    }
}

/// Where the curve crosses the middle of the smallest cube that holds the items.
#[inline]
fn cut(items: &mut Run, anchor: &impl Fn(usize) -> DVec3) -> usize {
    let differing = |codes: &[u32]| codes[0] ^ codes[codes.len() - 1];
    if differing(items.codes) == 0 {
        items.refine(anchor);
    }
    match differing(items.codes).checked_ilog2() {
        Some(bit) => items.codes.partition_point(|code| code >> bit & 1 == 0),
        None => items.codes.len() / 2,
    }
}
