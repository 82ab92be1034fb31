//! The partition of unity: which patches a target point blends, and in what shares.
//!
//! Every source node is the centre of a patch. Its share is its own shape function on a mesh, and
//! an inverse distance on a cloud, cut off so that most points need one patch and few need three.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use smallvec::SmallVec;

use super::frame::longest;
use crate::Location;
use crate::element::Cell;
use crate::search::{Cells, Copies, Neighbour, matrix_of};

/// A node has a share where its weight is more than this part of the largest.
const CUT_OFF: f64 = 0.85;
/// A node's normal stands for a cell's if their dot product is more than this.
const ALIKE: f32 = 0.9;

/// The centre of a patch, as one target point sees it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Anchor {
    pub point: DVec3,
    pub id: u64,
    /// In any unit.
    pub share: f64,
    /// The length of the cell that the target point is on. On a cloud, about the points' spacing.
    pub size: f64,
    /// The cell's width, as a vector across it. Zero on a line or a cloud.
    pub across: DVec3,
    /// The way in which the skin faces, or zero.
    pub normal: Vec3,
    pub copy: u32,
}

pub(super) type Anchors = SmallVec<[Anchor; 4]>;

fn share(weight: f64, largest: f64) -> Option<f64> {
    let excess = weight - CUT_OFF * largest;
    (excess > 0.0).then_some(excess * excess)
}

impl Anchor {
    /// Passes on the anchors of a spot in a cell, in the cell's frame.
    pub fn in_cell(cells: &Cells, item: usize, at: [f64; 2], pass: &mut dyn FnMut(Self)) {
        let cell = cells.cell(item);
        let own_normal = cell.normal_of(cell.mean_direction(), cells.plane_normal);
        let own_normal = (cells.sign(item) * own_normal).as_vec3();
        let (weights, size, across) =
            (cell.weights(Location::Nodes, at), cell.size(), across(&cell));
        let largest = weights.iter().copied().fold(0.0, f64::max);
        for (nth, &weight) in weights.iter().enumerate() {
            let Some(share) = share(weight, largest) else { continue };
            // A node on a crease has a patch for each cell, which keeps to that cell's side.
            let normal = cells.normals.of_nodes[cell.nodes[nth] as usize];
            let normal = if normal.dot(own_normal) > ALIKE { normal } else { own_normal };
            let (id, _) = cells.place(Location::Nodes, item, nth);
            pass(Self { point: cell.point(nth), id, share, size, across, normal, copy: 0 });
        }
    }

    /// The anchor in a copy of its mesh, in the target's frame.
    pub fn placed(self, copies: &Copies, copy: u32) -> Self {
        let map = &copies.inverses[copy as usize];
        let matrix = matrix_of(map);
        Self {
            point: map.point(self.point.into()).into(),
            size: self.size * copies.stretch,
            across: matrix * self.across,
            normal: (matrix * self.normal.as_dvec3()).normalize_or_zero().as_vec3(),
            copy,
            ..self
        }
    }

    /// The anchors of a spot with these nearest points of a cloud.
    pub fn among(nearest: &[Neighbour], copies: &Copies) -> Anchors {
        let found = || nearest.iter().filter(|neighbour| neighbour.is_found());
        let size = copies.stretch * found().map(|other| other.distance).fold(0.0, f64::max);
        let anchor = |&Neighbour { point, distance, id, copy, .. }: &Neighbour| {
            let weight = if distance > 0.0 { nearest[0].distance / distance } else { 1.0 };
            Some(Self { point, id, share: share(weight, 1.0)?, size, copy, ..Self::zeroed() })
        };
        found().filter_map(anchor).collect()
    }

    /// Anchors with equal keys have the same patch.
    pub fn key(&self) -> (u64, u32, [u32; 3]) {
        (self.id, self.copy, self.normal.to_array().map(f32::to_bits))
    }
}

/// The longest offset of a cell's nodes from its longest chord through the first.
fn across(cell: &Cell) -> DVec3 {
    let offsets = || cell.points().map(|point| point - cell.point(0));
    let along = longest(offsets()).normalize_or_zero();
    longest(offsets().map(|offset| offset.reject_from_normalized(along)))
}
