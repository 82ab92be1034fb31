//! Cells that may have moved to another rank, with the way back to their values.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use faying_cluster::{Comm, Mail};
use glam::{DVec3, Vec3};

use super::index::Lie;
use super::{Aabb, Boxed, Items, MeshNormals};
use crate::element::{Cell, Corners, Feet, Foot};
use crate::mesh::{Home, Homes};
use crate::operator::Term;
use crate::vectors::{Four, Lanes, Triple, foresee};
use crate::{Domain, Location, Mesh, Partition, Shape};

pub(crate) struct Cells {
    pub mesh: Arc<Mesh>,
    /// The nodes' normals are empty unless a method asked for them.
    pub normals: Arc<MeshNormals>,
    pub plane_normal: DVec3,
    node_bounds: Aabb,
    node_homes: Homes,
    cell_homes: Homes,
    /// Each cell's first data point on its home rank. Empty if that follows from `mesh`.
    data_starts: Vec<u32>,
    /// The cells that are not ghosts, if any are.
    originals: Option<Vec<u32>>,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PackedCell {
    id: u64,
    home: Home,
    data_start: u32,
    nodes: u32,
    shape: u32,
    flipped: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PackedNode {
    point: [f64; 3],
    id: u64,
    home: Home,
    normal: Vec3,
    unused: u32,
}

impl Cells {
    /// This rank's original cells.
    pub fn of(partition: &Partition, normals: Arc<MeshNormals>) -> Self {
        let (mesh, sharing) = (partition.shared_mesh(), partition.cells());
        let all = 0..mesh.cell_count();
        let irregular = if mesh.element_types.is_empty() { 0..0 } else { all.clone() };
        Self {
            normals,
            plane_normal: partition.plane_normal(),
            node_bounds: *partition.own_aabb(),
            node_homes: partition.homes(Location::Nodes),
            cell_homes: Homes::Own(partition.comm().rank() as u32),
            data_starts: irregular.map(|cell| partition.data_points(cell).start as u32).collect(),
            originals: (sharing.copies() > 0)
                .then(|| all.filter(|&cell| sharing.owns(cell)).map(|cell| cell as u32).collect()),
            mesh,
        }
    }

    /// All of this rank's cells, so that an item is a cell's index.
    pub fn with_ghosts(partition: &Partition, normals: Arc<MeshNormals>) -> Self {
        Self { originals: None, ..Self::of(partition, normals) }
    }

    /// An item's index in `mesh`.
    #[inline]
    pub fn index(&self, item: usize) -> usize {
        self.originals.as_ref().map_or(item, |originals| originals[item] as usize)
    }

    #[inline(always)]
    pub fn cell(&self, item: usize) -> Cell<'_> {
        self.mesh.view(self.index(item))
    }

    #[inline(always)]
    fn corners<V: Four>(&self, items @ [a, b, c, d]: [usize; 4]) -> Option<Corners<V>> {
        let cells = self
            .originals
            .as_ref()
            .map(|_| [self.index(a), self.index(b), self.index(c), self.index(d)]);
        self.mesh.corners(cells.unwrap_or(items))
    }

    #[inline(always)]
    pub fn foresee_id(&self, item: usize) {
        foresee(&self.mesh.cell_ids, self.index(item));
    }

    /// -1 if an item faces against the order of its nodes, else 1.
    #[inline]
    pub fn sign(&self, item: usize) -> f64 {
        self.normals.sign(self.index(item))
    }

    fn data_start(&self, cell: usize) -> u32 {
        self.data_starts.get(cell).copied().unwrap_or_else(|| self.mesh.span_of(cell).start as u32)
    }

    /// The global id and the home of an item's `nth` value.
    #[inline(always)]
    pub fn place(&self, location: Location, item: usize, nth: usize) -> (u64, Home) {
        let cell = self.index(item);
        match location {
            Location::Nodes => {
                let node = self.mesh.nodes_of(cell)[nth] as usize;
                (self.mesh.node_ids[node], self.node_homes.of(node))
            }
            Location::Cells => (self.mesh.cell_ids[cell], self.cell_homes.of(cell)),
            Location::DataPoints => {
                let home =
                    Home { index: self.data_start(cell) + nth as u32, ..self.cell_homes.of(cell) };
                (Partition::data_point_id(self.mesh.cell_ids[cell], nth), home)
            }
        }
    }

    /// The terms of an item's interpolant at a place in it.
    #[inline]
    pub fn terms(
        &self,
        location: Location,
        item: usize,
        at: [f64; 2],
    ) -> impl Iterator<Item = Term> {
        let weights = self.cell(item).weights(location, at).into_iter().enumerate();
        weights.map(move |(nth, weight)| Term::new(self.place(location, item, nth), 0, weight))
    }

    /// Whether the indices of `mesh`'s nodes are those of their values on this rank.
    #[inline(always)]
    pub fn has_own_nodes(&self) -> bool {
        matches!(self.node_homes, Homes::Own(_))
    }

    fn pack(
        &self,
        items: &[u32],
        slots: &mut [u32],
    ) -> (Vec<PackedCell>, Vec<PackedNode>, Vec<u32>) {
        let (mut cells, mut used, mut connectivity) = (Vec::new(), Vec::new(), Vec::new());
        for cell in items.iter().map(|&item| self.index(item as usize)) {
            let nodes = self.mesh.nodes_of(cell);
            cells.push(PackedCell {
                id: self.mesh.cell_ids[cell],
                home: self.cell_homes.of(cell),
                data_start: self.data_start(cell),
                nodes: nodes.len() as u32,
                shape: self.mesh.shapes[cell].code(),
                flipped: u32::from(self.normals.sign(cell) < 0.0),
            });
            for node in nodes.iter().map(|&node| node as usize) {
                if slots[node] == u32::MAX {
                    slots[node] = used.len() as u32;
                    used.push(node);
                }
                connectivity.push(slots[node]);
            }
        }
        let pack_node = |node: usize| {
            slots[node] = u32::MAX;
            let normal = self.normals.of_nodes.get(node).copied().unwrap_or_default();
            let (point, id) = (self.mesh.points[node], self.mesh.node_ids[node]);
            PackedNode { point, id, home: self.node_homes.of(node), normal, unused: 0 }
        };
        (cells, used.into_iter().map(pack_node).collect(), connectivity)
    }
}

/// How a surface lies, which has this normal at a foot, to a point at `gap` from there.
#[inline(always)]
fn on_surface<L: Lanes>(direction: Triple<L>, gap: Triple<L>, sign: L, size: L) -> Lie<L> {
    let normal = direction.unit();
    Lie { normal: normal * sign, size, sideways: (gap - normal * gap.dot(normal)).square().sqrt() }
}

impl Boxed for Cells {
    fn count(&self) -> usize {
        self.originals.as_ref().map_or(self.mesh.cell_count(), Vec::len)
    }

    #[inline]
    fn anchor(&self, item: usize) -> DVec3 {
        self.cell(item).middle()
    }

    #[inline]
    fn bounds(&self, item: usize) -> Aabb {
        self.cell(item).bounds()
    }

    #[inline(always)]
    fn four_bounds<V: Four>(&self, items: [usize; 4]) -> Option<[Triple<V>; 2]> {
        Some(self.corners(items)?.bounds())
    }

    #[inline(always)]
    fn foresee(&self, items: &[u32]) {
        let (cells, mesh) = (items.iter().map(|&item| self.index(item as usize)), &*self.mesh);
        cells.clone().for_each(|cell| mesh.foresee_nodes(cell));
        let points =
            |nodes: &[u32]| nodes.iter().for_each(|&node| foresee(&mesh.points, node as usize));
        // Known lengths let the compiler unroll.
        match mesh.common_shape {
            Some(Shape::Triangle) => {
                cells.for_each(|cell| points(&mesh.connectivity.as_chunks::<3>().0[cell]))
            }
            Some(_) => cells.for_each(|cell| points(&mesh.connectivity.as_chunks::<4>().0[cell])),
            None => cells.for_each(|cell| points(mesh.nodes_of(cell))),
        }
    }
}

impl Items for Cells {
    // Two facetings of one surface are closer than this, however coarse.
    const REACH: f64 = 0.5;
    const IS_SURFACE: bool = true;

    fn all_bounds(&self) -> Aabb {
        let cells = if self.mesh.common_shape.is_some() { 0 } else { self.mesh.cell_count() };
        let curved = (0..cells).map(|cell| self.mesh.view(cell)).filter(|cell| !cell.is_linear());
        if self.count() == 0 {
            Aabb::EMPTY
        } else {
            curved.map(|cell| cell.bounds()).fold(self.node_bounds, Aabb::union)
        }
    }

    #[inline]
    fn id(&self, item: usize) -> u64 {
        self.mesh.cell_ids[self.index(item)]
    }

    #[inline]
    fn foot(&self, item: usize, point: DVec3) -> Foot {
        self.cell(item).closest(point)
    }

    #[inline]
    fn lie(&self, item: usize, foot: &Foot) -> Lie {
        let (cell, sign) = (self.cell(item), self.sign(item));
        let direction = cell.direction(foot.at);
        if cell.domain() != Domain::Line {
            return on_surface(
                Triple::splat(direction),
                Triple::splat(foot.gap),
                sign,
                cell.size(),
            );
        }
        let normal = Triple::splat(sign * cell.normal_of(direction, self.plane_normal));
        Lie {
            normal,
            size: cell.size(),
            sideways: foot.gap.dot(direction.normalize_or_zero()).abs(),
        }
    }

    #[inline]
    fn faces_against(&self, item: usize, direction: DVec3) -> bool {
        let (cell, direction) = (self.cell(item), self.sign(item) * direction);
        let is_against = |&at: &[f64; 2]| cell.direction(at).dot(direction) < 0.0;
        match cell.shape {
            Shape::Triangle => is_against(&[0.0; 2]),
            Shape::Quad => Domain::Square.corners().iter().all(is_against),
            _ => false,
        }
    }

    #[inline(always)]
    fn least_squares<V: Four>(&self, items: [usize; 4], points: Triple<V>) -> V {
        if let Some(corners) = self.corners(items) {
            return corners.least_square(points);
        }
        V::of(std::array::from_fn(|lane| {
            let corners = self.cell(items[lane]).corners();
            corners.map_or(0.0, |own| own.least_square(Triple::splat(points.lane(lane))))
        }))
    }

    #[inline(always)]
    fn feet<V: Four>(&self, items: [usize; 4], points: Triple<V>) -> Option<(Feet<V>, Lie<V>)> {
        let (corners, [a, b, c, d]) = (self.corners(items)?, items);
        let signs = V::of([self.sign(a), self.sign(b), self.sign(c), self.sign(d)]);
        let feet = corners.feet(points);
        let lie = on_surface(feet.direction, feet.gap, signs, corners.size());
        Some((feet, lie))
    }

    fn sent(&self, comm: &Comm, lists: &Mail<u32>) -> Self {
        let mut slots = vec![u32::MAX; self.mesh.points.len()];
        let (cells, nodes, connectivity): (Mail<_>, Mail<_>, Mail<_>) =
            lists.iter().map(|items| self.pack(items, &mut slots)).collect();
        let (cells, nodes) = (comm.route(cells).concat(), comm.route(nodes));
        let mut mesh = Mesh { element_types: self.mesh.element_types.clone(), ..Mesh::default() };
        for (nodes, connectivity) in nodes.iter().zip(comm.route(connectivity)) {
            let first = mesh.points.len() as u32;
            mesh.connectivity.extend(connectivity.iter().map(|node| first + node));
            mesh.points.extend(nodes.iter().map(|node| node.point));
        }
        let nodes = || nodes.iter().flatten();
        mesh.node_ids = nodes().map(|node| node.id).collect();
        mesh.cell_ids = cells.iter().map(|cell| cell.id).collect();
        mesh.shapes = cells.iter().map(|cell| Shape::from_code(cell.shape)).collect();
        let is_common = |first: &Shape| mesh.shapes.iter().all(|shape| shape == first);
        mesh.common_shape =
            mesh.shapes.first().copied().filter(|first| first.has_corners_only()).filter(is_common);
        let mut end = 0;
        mesh.ends.extend(cells.iter().map(|cell| {
            end += cell.nodes;
            end
        }));
        Self {
            node_bounds: Aabb::of_points(comm.threads(), &mesh.points),
            mesh: Arc::new(mesh),
            normals: Arc::new(MeshNormals {
                of_nodes: nodes().map(|node| node.normal).collect(),
                sizes: Vec::new(),
                flipped: cells.iter().map(|cell| cell.flipped != 0).collect(),
            }),
            plane_normal: self.plane_normal,
            node_homes: Homes::Listed(nodes().map(|node| node.home).collect()),
            cell_homes: Homes::Listed(cells.iter().map(|cell| cell.home).collect()),
            data_starts: cells.iter().map(|cell| cell.data_start).collect(),
            originals: None,
        }
    }
}
