//! One rank's share of a boundary mesh.

use faying_cluster::roomy;
use faying_geometry::Unit;

use super::QuadMesh;
use crate::element::Cell;
use crate::vectors::foresee;
use crate::{ElementType, Shape};

/// Where a node or a cell lies in the solver's own 3D mesh. Faying only hands it back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The solver did not say.
    #[default]
    Unknown,
    /// The number of a node, or of the cell behind a face, as the solver counts.
    Number(u64),
    /// A place in a structured block.
    Block {
        /// The block's number, as the solver counts.
        block: u32,
        /// The indices i, j and k, from zero.
        index: [u32; 3],
    },
}

/// What a load at a node means when several ranks hold that node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SharedLoads {
    /// Each rank holds the node's whole load.
    #[default]
    Totals,
    /// The ranks' values add up to the node's load.
    PartialSums,
}

/// One rank's share of a boundary mesh. Any share will do, also an empty one.
///
/// Building a mesh never fails: its faults are reported when it is handed over, so that all ranks
/// learn of them together. A mesh without cells is a cloud of points.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) shapes: Vec<Shape>,
    /// That of all cells, if they are triangles or quadrilaterals, whose nodes are then quick to find.
    pub(crate) common_shape: Option<Shape>,
    /// Where each cell's nodes end in `connectivity`.
    pub(crate) ends: Vec<u32>,
    pub(crate) connectivity: Vec<u32>,
    pub(crate) element_types: Vec<ElementType>,
    pub(crate) node_ids: Vec<u64>,
    pub(crate) cell_ids: Vec<u64>,
    pub(crate) node_origins: Vec<Origin>,
    pub(crate) cell_origins: Vec<Origin>,
    pub(crate) quad_meshes: Vec<QuadMesh>,
    pub(crate) outward_normals: bool,
    pub(crate) shared_loads: SharedLoads,
    pub(crate) unit: Option<Unit>,
    pub(crate) fault: Option<String>,
}

impl Mesh {
    /// A mesh with nodes at these points, and no cells yet.
    pub fn new(points: impl Into<Vec<[f64; 3]>>) -> Self {
        Self { points: points.into(), ..Self::default() }
    }

    /// Adds cells of one shape. `nodes` lists each cell's nodes in turn, as indices from zero into
    /// this share's points. For a polygon it lists the nodes of one cell.
    #[must_use]
    pub fn with_cells(mut self, shape: Shape, nodes: &[u32]) -> Self {
        let size = match shape {
            Shape::Custom(index) => match self.element_types.get(usize::from(index)) {
                Some(element_type) => element_type.nodes().len(),
                None => return self.faulty(format!("it has no element type {index}")),
            },
            _ => shape.nodes().unwrap_or(nodes.len().max(3)),
        };
        if !nodes.len().is_multiple_of(size) {
            return self.faulty(format!("{} nodes make no whole {shape:?} cells", nodes.len()));
        }
        let start = self.connectivity.len();
        if u32::try_from(start + nodes.len()).is_err() {
            return self
                .faulty("one rank's cells list more than 2^32 nodes: use more ranks".into());
        }
        let cells = nodes.len() / size;
        if cells > 0 {
            let is_common = self.shapes.is_empty() || self.common_shape == Some(shape);
            self.common_shape = Some(shape).filter(|_| is_common && shape.has_corners_only());
        }
        self.shapes.extend(std::iter::repeat_n(shape, cells));
        self.ends.extend((1..cells + 1).map(|cell| (start + cell * size) as u32));
        self.connectivity.extend_from_slice(nodes);
        self
    }

    /// Makes room for so many cells, and the nodes that they list, in a mesh that has none yet.
    #[doc(hidden)]
    #[must_use]
    pub fn with_room(self, [cells, listed]: [usize; 2]) -> Self {
        if self.cell_count() > 0 {
            return self;
        }
        Self { shapes: roomy(cells), ends: roomy(cells), connectivity: roomy(listed), ..self }
    }

    /// Replaces the nodes' coordinates.
    #[doc(hidden)]
    #[must_use]
    pub fn with_points(self, points: Vec<[f64; 3]>) -> Self {
        Self { points, ..self }
    }

    /// Each cell's nodes in turn.
    #[doc(hidden)]
    pub fn listed_nodes(&self) -> &[u32] {
        &self.connectivity
    }

    /// The same, to be numbered anew.
    #[doc(hidden)]
    pub fn listed_nodes_mut(&mut self) -> &mut [u32] {
        &mut self.connectivity
    }

    /// Adds cells of a solver's own type. `nodes` is as for [`with_cells`](Self::with_cells).
    #[must_use]
    pub fn with_custom_cells(mut self, element_type: &ElementType, nodes: &[u32]) -> Self {
        let index = self.element_types.iter().take_while(|&known| known != element_type).count();
        if index == self.element_types.len() {
            self.element_types.push(element_type.clone());
        }
        match u8::try_from(index) {
            Ok(index) => self.with_cells(Shape::Custom(index), nodes),
            Err(_) => self.faulty("it has more than 256 element types".into()),
        }
    }

    /// Gives each node its global id. Nodes with the same id, on any ranks, are one node.
    ///
    /// Without ids, nodes with equal coordinates are one node.
    #[must_use]
    pub fn with_node_ids(mut self, ids: impl Into<Vec<u64>>) -> Self {
        self.node_ids = ids.into();
        self
    }

    /// Gives each cell its global id. Cells with the same id, such as ghosts, count once.
    ///
    /// Without ids, cells that list the same nodes in the same order are one cell.
    #[must_use]
    pub fn with_cell_ids(mut self, ids: impl Into<Vec<u64>>) -> Self {
        self.cell_ids = ids.into();
        self
    }

    /// Says where the nodes lie in the solver's 3D mesh, from the first node on.
    #[must_use]
    pub fn with_node_origins(mut self, origins: impl IntoIterator<Item = Origin>) -> Self {
        overwrite(&mut self.node_origins, origins);
        self
    }

    /// Says which 3D cell lies behind each cell, from the first cell on.
    #[must_use]
    pub fn with_cell_origins(mut self, origins: impl IntoIterator<Item = Origin>) -> Self {
        overwrite(&mut self.cell_origins, origins);
        self
    }

    /// Says that the cells bound the solver's volume mesh, with normals that point out of it.
    /// A pressure then pushes along the normals, not against them.
    #[must_use]
    pub fn with_outward_normals(mut self) -> Self {
        self.outward_normals = true;
        self
    }

    /// Says what the solver's loads at shared nodes mean, both those it gives and those it gets.
    #[must_use]
    pub fn with_shared_loads(mut self, meaning: SharedLoads) -> Self {
        self.shared_loads = meaning;
        self
    }

    /// States the unit of the coordinates, where it is not the geometry's.
    #[must_use]
    pub fn with_unit(mut self, unit: Unit) -> Self {
        self.unit = Some(unit);
        self
    }

    /// The unit of the coordinates, if one was stated.
    pub fn unit(&self) -> Option<&Unit> {
        self.unit.as_ref()
    }

    /// The nodes' coordinates.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The number of cells in this share.
    pub fn cell_count(&self) -> usize {
        self.shapes.len()
    }

    /// Each cell's shape.
    #[doc(hidden)]
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    /// Each cell's shape and nodes.
    #[inline]
    pub fn cells(&self) -> impl ExactSizeIterator<Item = (Shape, &[u32])> + Clone {
        (0..self.cell_count()).map(|cell| (self.shapes[cell], self.nodes_of(cell)))
    }

    /// One cell's shape and nodes.
    #[inline]
    pub fn cell(&self, cell: usize) -> Option<(Shape, &[u32])> {
        self.shapes.get(cell).map(|&shape| (shape, self.nodes_of(cell)))
    }

    /// The solver's own types, which [`Shape::Custom`] refers to.
    pub fn element_types(&self) -> &[ElementType] {
        &self.element_types
    }

    /// The nodes' global ids. A mesh that was handed over without any has been given some.
    pub fn node_ids(&self) -> &[u64] {
        &self.node_ids
    }

    /// The cells' global ids. A mesh that was handed over without any has been given some.
    pub fn cell_ids(&self) -> &[u64] {
        &self.cell_ids
    }

    /// Where a node lies in the solver's 3D mesh.
    pub fn node_origin(&self, node: usize) -> Origin {
        self.node_origins.get(node).copied().unwrap_or_default()
    }

    /// The 3D cell behind a cell.
    pub fn cell_origin(&self, cell: usize) -> Origin {
        self.cell_origins.get(cell).copied().unwrap_or_default()
    }

    /// Whether the normals are known to point out of the solver's volume mesh.
    pub fn has_outward_normals(&self) -> bool {
        self.outward_normals
    }

    /// What the solver's loads at shared nodes mean.
    pub fn shared_loads(&self) -> SharedLoads {
        self.shared_loads
    }

    /// Where a cell's nodes lie in `connectivity`.
    #[inline]
    pub(crate) fn span_of(&self, cell: usize) -> std::ops::Range<usize> {
        cell.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[cell] as usize
    }

    #[inline(always)]
    pub(crate) fn nodes_of(&self, cell: usize) -> &[u32] {
        match self.common_shape {
            Some(Shape::Triangle) => &self.connectivity.as_chunks::<3>().0[cell],
            Some(_) => &self.connectivity.as_chunks::<4>().0[cell],
            None => &self.connectivity[self.span_of(cell)],
        }
    }

    #[inline(always)]
    pub(crate) fn view(&self, cell: usize) -> Cell<'_> {
        Cell {
            shape: self.common_shape.unwrap_or_else(|| self.shapes[cell]),
            nodes: self.nodes_of(cell),
            mesh: self,
        }
    }

    /// Starts to bring a cell's list of nodes into the cache.
    #[inline(always)]
    pub(crate) fn foresee_nodes(&self, cell: usize) {
        match self.common_shape {
            Some(shape) => {
                foresee(&self.connectivity, cell * if shape == Shape::Quad { 4 } else { 3 })
            }
            None => foresee(&self.ends, cell),
        }
    }

    /// With all its nodes, but only these cells.
    pub(crate) fn only_cells(&self, cells: &[u32]) -> Self {
        let bare =
            Self { element_types: self.element_types.clone(), ..Self::new(self.points.clone()) };
        let add = |mesh: Self, &cell: &u32| {
            mesh.with_cells(self.shapes[cell as usize], self.nodes_of(cell as usize))
        };
        let ids: Vec<_> = cells.iter().map(|&cell| self.cell_ids[cell as usize]).collect();
        cells.iter().fold(bare, add).with_node_ids(self.node_ids.clone()).with_cell_ids(ids)
    }

    pub(super) fn faulty(mut self, fault: String) -> Self {
        self.fault.get_or_insert(fault);
        self
    }
}

fn overwrite(known: &mut Vec<Origin>, origins: impl IntoIterator<Item = Origin>) {
    let mut origins: Vec<_> = origins.into_iter().collect();
    origins.extend(known.iter().skip(origins.len()));
    *known = origins;
}
