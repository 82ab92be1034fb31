//! A Discretization in the order in which files hold it.

use std::borrow::Cow;
use std::ops::Range;

use faying_cluster::{Comm, Sharing};
use faying_coupling::{Attachment, Location, Mesh, Origin, Partition, Shape};

use super::{partial, stand_in};
use crate::assemble::{Kind, Shuffle, pack_origin, unpack_origin};

/// This rank's part of an array.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rows {
    /// The rows here.
    pub own: Range<u64>,
    /// The number of rows on all ranks.
    pub total: u64,
}

impl Rows {
    /// The ranks' `count` rows, one rank after another. Collective.
    pub fn in_turn(comm: &Comm, count: usize) -> Self {
        let (first, total) = comm.offset(count as u64);
        Self { own: first..first + count as u64, total }
    }
}

/// A mesh's nodes and cells, each once, in even consecutive shares in the order of their ids.
///
/// Each array is moved only when it is asked for, so every call that gives one is collective.
/// A solver's own cells appear as built-in ones, except in [`own_cells`](Self::own_cells).
pub struct Ordered<'a> {
    partition: &'a Partition,
    /// The cells as other programs see them.
    shown: Cow<'a, Mesh>,
    nodes: Shuffle,
    cells: Shuffle,
    /// The row of each of the partition's nodes, unless that is its index.
    node_rows: Option<Vec<u64>>,
    data_points: Rows,
    listed: Rows,
}

impl<'a> Ordered<'a> {
    /// Finds each node's and cell's row. Collective.
    pub fn new(partition: &'a Partition) -> Self {
        let (comm, mesh) = (partition.comm(), partition.mesh());
        let (nodes, node_rows) = order(comm, mesh.node_ids(), partition.nodes());
        let (cells, _) = order(comm, mesh.cell_ids(), partition.cells());
        let shown = stand_in::shown(mesh);
        let count = match cells.is_identity() {
            true => partition.count(Location::DataPoints),
            false => cells.gather(|cell| partition.data_points(cell).len()).iter().sum(),
        };
        let data_points = Rows::in_turn(comm, count);
        let listed = match mesh.element_types() {
            [] => data_points.clone(),
            _ => {
                Rows::in_turn(comm, cells.gather(|cell| nodes_of(&shown, cell).len()).iter().sum())
            }
        };
        Self { partition, shown, nodes, cells, node_rows, data_points, listed }
    }

    fn mesh(&self) -> &'a Mesh {
        self.partition.mesh()
    }

    /// This rank's rows of the nodes, the cells or the data points. Not collective.
    pub fn rows(&self, location: Location) -> Rows {
        let total = match location {
            Location::Nodes => self.partition.nodes().distinct(),
            Location::Cells => self.partition.cells().distinct(),
            _ => return self.data_points.clone(),
        };
        Rows { own: self.partition.comm().share(total), total }
    }

    /// This rank's part of the [`connectivity`](Self::connectivity). Not collective.
    pub fn listed(&self) -> Rows {
        self.listed.clone()
    }

    /// The shapes of the cells that this rank holds, in no order. Not collective.
    pub fn held_shapes(&self) -> &[Shape] {
        self.shown.shapes()
    }

    /// The nodes' coordinates.
    pub fn points(&self) -> Cow<'a, [[f64; 3]]> {
        self.nodes.view(self.mesh().points(), 1)
    }

    /// The nodes' ids.
    pub fn node_ids(&self) -> Cow<'a, [u64]> {
        self.nodes.view(self.mesh().node_ids(), 1)
    }

    /// The cells' ids.
    pub fn cell_ids(&self) -> Cow<'a, [u64]> {
        self.cells.view(self.mesh().cell_ids(), 1)
    }

    /// The cells' kinds.
    pub fn kinds(&self) -> Vec<Kind> {
        let kind = |cell| self.shown.cell(cell).and_then(|(shape, _)| Kind::of(shape));
        let packed = self.cells.gather(|cell| kind(cell).expect("a built-in shape").pack());
        packed.into_iter().map(Kind::unpack).collect()
    }

    /// Each cell's number of nodes.
    pub fn sizes(&self) -> Vec<usize> {
        self.cells.gather(|cell| nodes_of(&self.shown, cell).len())
    }

    /// The nodes of each cell in turn, as their rows.
    pub fn connectivity(&self) -> impl Iterator<Item = u64> {
        self.lists(&self.shown)
    }

    /// The cells as the solver gave them: what `code` makes of each one's shape and number of
    /// nodes, and then their connectivity.
    pub fn own_cells<T: bytemuck::Pod>(
        &self,
        code: impl Fn(Shape, usize) -> T,
    ) -> (Vec<T>, impl Iterator<Item = u64>) {
        let codes = self.cells.gather(|cell| {
            let (shape, nodes) = self.mesh().cell(cell).expect("a cell of this rank");
            code(shape, nodes.len())
        });
        (codes, self.lists(self.mesh()))
    }

    fn lists(&self, mesh: &Mesh) -> impl Iterator<Item = u64> {
        let row =
            |&node: &u32| self.node_rows.as_ref().map_or(node.into(), |rows| rows[node as usize]);
        let rows_of = move |cell: usize| nodes_of(mesh, cell).iter().map(row);
        let (in_place, moved) = if self.cells.is_identity() {
            (mesh.listed_nodes(), Vec::new())
        } else {
            let sizes = self.cells.gather(|cell| nodes_of(mesh, cell).len());
            (&[][..], self.cells.gather_lists(&sizes, rows_of))
        };
        in_place.iter().map(row).chain(moved)
    }

    /// The values of an Attachment of loads at nodes, with any partial sums added up.
    pub fn loads<'v>(&self, loads: &'v Attachment) -> Cow<'v, [f64]> {
        match partial::added_up(self.partition, loads) {
            Cow::Borrowed(values) => self.nodes.view(values, loads.components()),
            Cow::Owned(values) => self.nodes.apply(values, loads.components()).into(),
        }
    }

    /// Each cell's number of data points.
    pub fn data_sizes(&self) -> Vec<usize> {
        self.cells.gather(|cell| self.partition.data_points(cell).len())
    }

    /// An Attachment's values. A shared node has those of its original.
    pub fn values<'v>(&self, attachment: &'v Attachment) -> Cow<'v, [f64]> {
        let (values, width) = (attachment.values(), attachment.components());
        match attachment.location() {
            Location::Nodes => self.nodes.view(values, width),
            Location::Cells => self.cells.view(values, width),
            _ if self.cells.is_identity() => values.into(),
            _ => {
                let sizes =
                    self.cells.gather(|cell| self.partition.data_points(cell).len() * width);
                let of_cell = |cell: usize| {
                    let points = self.partition.data_points(cell);
                    values[points.start * width..points.end * width].iter().copied()
                };
                self.cells.gather_lists(&sizes, of_cell).into()
            }
        }
    }

    /// For each node: 1 if any rank lists it in `group`, else 0.
    pub fn membership(&self, group: &[u32]) -> Vec<u8> {
        let mut members = vec![0; self.mesh().points().len()];
        group.iter().for_each(|&node| members[node as usize] = 1);
        self.partition.nodes().combine(&mut members, 1, |member, copy| *member |= copy);
        self.nodes.apply(members, 1)
    }

    /// The Origins of the nodes, unless all are unknown on all ranks.
    pub fn node_origins(&self) -> Option<Vec<Origin>> {
        self.origins(&self.nodes, self.mesh().points().len(), Mesh::node_origin)
    }

    /// The Origins of the cells, unless all are unknown on all ranks.
    pub fn cell_origins(&self) -> Option<Vec<Origin>> {
        self.origins(&self.cells, self.mesh().cell_count(), Mesh::cell_origin)
    }

    fn origins(
        &self,
        order: &Shuffle,
        held: usize,
        origin: fn(&Mesh, usize) -> Origin,
    ) -> Option<Vec<Origin>> {
        let origin = |item: usize| origin(self.mesh(), item);
        let known =
            self.partition.comm().any((0..held).any(|item| origin(item) != Origin::Unknown));
        let packed = known.then(|| order.gather(|item| pack_origin(origin(item))))?;
        Some(packed.into_iter().map(unpack_origin).collect())
    }
}

#[inline]
fn nodes_of(mesh: &Mesh, cell: usize) -> &[u32] {
    mesh.cell(cell).map_or(&[], |(_, nodes)| nodes)
}

/// The way of the originals to their rows, and each item's row unless that is its index.
fn order(comm: &Comm, ids: &[u64], sharing: &Sharing) -> (Shuffle, Option<Vec<u64>>) {
    if comm.size() == 1 && ids.is_sorted_by(|a, b| a < b) {
        return (Shuffle::identity(comm, ids.len()), None);
    }
    // Ids that leave no gap give their rows without sorting. Those of most files are such.
    let (least, last) =
        ids.iter().fold((u64::MAX, 0), |ends, &id| (id.min(ends.0), id.max(ends.1)));
    let (least, last, total) = (comm.least(least), !comm.least(!last), sharing.distinct());
    let rows = match last.checked_sub(least) == total.checked_sub(1) {
        true => ids.iter().map(|id| id - least).collect(),
        false => comm.number_distinct(ids),
    };
    if !comm.any(!rows.iter().copied().eq(comm.share(total))) {
        return (Shuffle::identity(comm, ids.len()), Some(rows));
    }
    let originals = rows.iter().copied().enumerate().filter(|&(item, _)| sharing.owns(item));
    (Shuffle::ordering(comm, originals, total), Some(rows))
}
