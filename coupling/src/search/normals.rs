//! Which way a mesh faces at its nodes, and how large its cells are there.

use std::ops::Range;

use glam::{DVec3, IVec4, Vec3};

use crate::element::Cell;
use crate::vectors::{Four, rounded, widely};
use crate::{Domain, Mesh, Partition};

/// Unit normals are summed as integers of this scale, so that their order does not matter.
const UNIT: f64 = 65_536.0;
/// Where the normals around a node average to less than this, it is on a crease and has none.
const SMOOTH: f32 = 0.7;
/// The cells that a thread takes or skips together.
const SCANNED: usize = 256;

#[derive(Default)]
pub(crate) struct MeshNormals {
    /// For each node, a unit normal or zero.
    pub of_nodes: Vec<Vec3>,
    /// For each node, the size of the largest cell there.
    pub sizes: Vec<f32>,
    /// For each cell, whether it faces against the order of its nodes. Empty if none does.
    pub flipped: Vec<bool>,
}

#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
struct Around {
    /// That of the normals, and then their number.
    sum: IVec4,
    size: f32,
}

impl Around {
    #[inline]
    fn add(&mut self, other: Self) {
        self.sum = self.sum.wrapping_add(other.sum);

        self.size = if other.size > self.size { other.size } else { self.size };
    }
}

/// Some nodes' sums, and the first of these nodes.
type Sums<'a> = (u32, &'a mut [Around]);

/// Adds a cell's normal, at a length of `UNIT`, and its size to those of its nodes that have sums.
#[inline(always)]
fn add_at(nodes: &[u32], DVec3 { x, y, z }: DVec3, size: f32, (first, sums): Sums) {
    let part = Around { sum: IVec4::new(rounded(x), rounded(y), rounded(z), 1), size };
    for node in nodes {
        if let Some(sum) = sums.get_mut(node.wrapping_sub(first) as usize) {
            sum.add(part);
        }
    }
}

fn add_one(cell: Cell, plane_normal: DVec3, sums: Sums) {
    let normal = cell.normal_of(cell.mean_direction(), plane_normal);
    add_at(cell.nodes, normal * UNIT, cell.size() as f32, sums);
}

#[inline(always)]
fn add_four<V: Four>(mesh: &Mesh, cells: [usize; 4], plane_normal: DVec3, (first, sums): Sums) {
    let Some(corners) = mesh.corners::<V>(cells) else {
        return cells
            .into_iter()
            .for_each(|cell| add_one(mesh.view(cell), plane_normal, (first, sums)));
    };
    let (normals, sizes) =
        (corners.mean_direction().unit() * V::splat(UNIT), corners.size().narrowed());
    for (lane, cell) in cells.into_iter().enumerate() {
        add_at(mesh.nodes_of(cell), normals.lane(lane), sizes[lane], (first, sums));
    }
}

/// Adds those of these cells that are originals.
#[inline(always)]
fn add_own<V: Four>(
    partition: &Partition,
    cells: Range<usize>,
    plane_normal: DVec3,
    (first, sums): Sums,
) {
    let (mesh, mut four, mut count) = (partition.mesh(), [0; 4], 0);
    for cell in cells {
        four[count % 4] = cell;
        count += usize::from(partition.cells().owns(cell));
        if count == 4 {
            add_four::<V>(mesh, four, plane_normal, (first, sums));
            count = 0;
        }
    }
    four[..count].iter().for_each(|&cell| add_one(mesh.view(cell), plane_normal, (first, sums)));
}

impl Partition {
    /// The normal of the plane that a 2D solver's lines lie in, or zero.
    pub(crate) fn plane_normal(&self) -> DVec3 {
        let extent = self.aabb().extent();
        let flat = |&axis: &usize| extent[axis] <= 1e-9 * extent.max_element();
        [2, 1, 0].into_iter().find(flat).map_or(DVec3::ZERO, |axis| DVec3::AXES[axis])
    }

    /// A cloud has no cells to measure, so its size is a generous guess at its spacing.
    fn cloud_size(&self) -> f32 {
        let points = self.nodes().distinct().max(1) as f64;
        (self.aabb().extent().length() * (4.0 / points.sqrt()).clamp(0.1, 1.0)) as f32
    }
}

impl Cell<'_> {
    /// The unit normal that belongs to one of its [`direction`](Self::direction)s, or zero.
    #[inline(always)]
    pub fn normal_of(&self, direction: DVec3, plane_normal: DVec3) -> DVec3 {
        let is_line = self.domain() == Domain::Line;
        if is_line { direction.cross(plane_normal) } else { direction }.normalize_or_zero()
    }
}

impl MeshNormals {
    pub const NONE: Self = Self { of_nodes: Vec::new(), sizes: Vec::new(), flipped: Vec::new() };

    /// The normals that the order of the cells' nodes gives. Collective.
    pub fn of_cells(partition: &Partition) -> Self {
        let (mesh, threads) = (partition.mesh(), partition.comm().threads());
        let plane_normal = partition.plane_normal();

        // Each thread scans all cells for those at its own nodes, so that none writes another's.
        let share = mesh.points.len().div_ceil(threads.count()).max(1 << 14);
        let mut around = threads.fill_chunks(mesh.points.len(), share, |first, around| {
            let (first, nodes) = (first as u32, around.len() as u32);
            for start in (0..mesh.cell_count()).step_by(SCANNED) {
                let cells = start..mesh.cell_count().min(start + SCANNED);
                let listed =
                    &mesh.connectivity[mesh.span_of(start).start..mesh.span_of(cells.end - 1).end];
                if listed.iter().fold(false, |any, node| any | (node.wrapping_sub(first) < nodes)) {
                    widely!(|V| add_own::<V>(partition, cells, plane_normal, (first, around)));
                }
            }
        });
        partition.nodes().combine(&mut around, 1, Around::add);

        let of_nodes = threads.collect(around.len(), |node| {
            let (sum, cells) = (around[node].sum.truncate().as_vec3(), around[node].sum.w as f32);
            let length = sum.length();
            if length > SMOOTH * UNIT as f32 * cells { sum / length } else { Vec3::ZERO }
        });
        let least = if partition.dimension() == 0 { partition.cloud_size() } else { 0.0 };
        let sizes = threads.collect(around.len(), |node| around[node].size.max(least));
        Self { of_nodes, sizes, flipped: Vec::new() }
    }

    #[inline]
    pub fn sign(&self, cell: usize) -> f64 {
        if self.flipped.get(cell) == Some(&true) { -1.0 } else { 1.0 }
    }
}
