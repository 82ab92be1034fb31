//! The shares of all ranks, joined into one mesh by their global ids.

use std::sync::{Arc, OnceLock};

use faying_cluster::{Comm, Error, Result, Sharing, scramble};
use faying_geometry::Unit;
use glam::DVec3;

use super::Mesh;
use crate::search::Aabb;
use crate::{ElementType, Shape};

/// Copies of one node may lie this far apart, as a part of the mesh's size.
const COPY_TOLERANCE: f64 = 1e-6;

/// A checked mesh across ranks, which knows its shared nodes and cells. It never changes.
pub struct Partition {
    comm: Comm,
    name: String,
    pub(super) mesh: Arc<Mesh>,
    nodes: Sharing,
    cells: Sharing,
    pub(super) data_sharing: OnceLock<Sharing>,
    /// Where each cell's data points end. Empty if they are as many as its nodes.
    pub(super) data_ends: Vec<u32>,
    dimension: usize,
    curved: bool,
    bounds: Aabb,
    /// Around the nodes here.
    own_bounds: Aabb,
}

/// A key that is equal for equal points, -0 and 0 alike.
pub fn coordinate_key(point: &[f64; 3]) -> [u64; 3] {
    point.map(|x| (x + 0.0).to_bits())
}

impl Partition {
    /// Joins the ranks' shares. `name` appears in messages. Collective.
    pub fn new(comm: &Comm, name: &str, mesh: Mesh) -> Result<Self> {
        Self::join(comm, name, mesh).map_err(|error| error.within(format_args!("mesh {name:?}")))
    }

    fn join(comm: &Comm, name: &str, mut mesh: Mesh) -> Result<Self> {
        comm.agree(mesh.check(comm.threads()))?;
        unite_element_types(comm, &mut mesh)?;
        let data_ends = comm.agree(super::places::data_ends(&mesh))?;
        let runs = || mesh.shapes.chunk_by(|a, b| a == b).map(|run| run[0]).collect();
        let runs = mesh.common_shape.map_or_else(runs, |shape| vec![shape]);
        let dimension = dimension(comm, &mesh, &runs)?;
        let curved = comm.any(!runs.iter().all(|shape| shape.is_linear()));
        mesh.outward_normals = comm.any(mesh.outward_normals);
        if comm.any(mesh.shared_loads == super::SharedLoads::PartialSums) {
            mesh.shared_loads = super::SharedLoads::PartialSums;
        }
        mesh.unit = common_unit(comm, &mesh)?;
        if !has_ids(comm, "node", &mesh.node_ids, mesh.points.len())? {
            let keys: Vec<_> = mesh.points.iter().map(coordinate_key).collect();
            mesh.node_ids = comm.number_distinct(&keys);
        }
        if !has_ids(comm, "cell", &mesh.cell_ids, mesh.cell_count())? {
            let keys: Vec<_> = mesh.cells().map(|(_, nodes)| cell_key(&mesh, nodes)).collect();
            mesh.cell_ids = comm.number_distinct(&keys);
        }
        let (nodes, cells) =
            (Sharing::new(comm, &mesh.node_ids), Sharing::new(comm, &mesh.cell_ids));
        let given = Aabb::of_points(comm.threads(), &mesh.points);
        let bounds = Some(given.on_all_ranks(comm)).filter(|all| !all.is_empty());
        let bounds = bounds.unwrap_or(Aabb::point(DVec3::ZERO));
        comm.agree(align_copies(&mut mesh, &nodes, COPY_TOLERANCE * bounds.extent().length()))?;
        let aligned = nodes.originals().map(|(copy, ..)| mesh.points[copy].into());
        let own_bounds = given.union(Aabb::around(aligned));
        comm.agree(check_cell_copies(&mesh, &cells))?;
        let (mesh, data_sharing) = (Arc::new(mesh), OnceLock::new());
        Ok(Self {
            comm: comm.clone(),
            name: name.into(),
            mesh,
            nodes,
            cells,
            data_sharing,
            data_ends,
            dimension,
            curved,
            bounds,
            own_bounds,
        })
    }

    /// The ranks that the mesh is spread over.
    pub fn comm(&self) -> &Comm {
        &self.comm
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// This rank's share, with global ids.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// Which nodes count here.
    pub fn nodes(&self) -> &Sharing {
        &self.nodes
    }

    /// Which cells count here.
    pub fn cells(&self) -> &Sharing {
        &self.cells
    }

    /// 2 for a surface, 1 for lines, 0 for a cloud of points.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The lowest and the highest corner of the box around all ranks' nodes.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        [self.bounds.low.into(), self.bounds.high.into()]
    }

    /// Whether any cell on any rank is of a higher order.
    pub(crate) fn is_curved(&self) -> bool {
        self.curved
    }

    pub(crate) fn aabb(&self) -> &Aabb {
        &self.bounds
    }

    pub(crate) fn own_aabb(&self) -> &Aabb {
        &self.own_bounds
    }

    pub(crate) fn shared_mesh(&self) -> Arc<Mesh> {
        self.mesh.clone()
    }
}

/// Gives all ranks the same list of types, in the order of their names.
fn unite_element_types(comm: &Comm, mesh: &mut Mesh) -> Result<()> {
    if !comm.any(!mesh.element_types.is_empty()) {
        return Ok(());
    }
    let mut all: Vec<ElementType> = comm.all_gather_values(&mesh.element_types).concat();
    all.sort_by(|a, b| a.name().cmp(b.name()));
    all.dedup();
    if let Some(pair) = all.windows(2).find(|pair| pair[0].name() == pair[1].name()) {
        return Err(Error::invalid(format!(
            "two different element types are called {:?}",
            pair[0].name()
        )));
    }
    if all.len() > 256 {
        return Err(Error::invalid("it has more than 256 element types"));
    }
    all.iter().try_for_each(ElementType::check)?;
    let place = |own: &ElementType| all.partition_point(|other| other.name() < own.name()) as u8;
    let places: Vec<_> = mesh.element_types.iter().map(place).collect();
    for shape in &mut mesh.shapes {
        if let Shape::Custom(index) = shape {
            *index = places[usize::from(*index)];
        }
    }
    mesh.element_types = all;
    Ok(())
}

fn dimension(comm: &Comm, mesh: &Mesh, shapes: &[Shape]) -> Result<usize> {
    let is_line = |shape: &Shape| match *shape {
        Shape::Custom(index) => {
            mesh.element_types[usize::from(index)].domain() == crate::Domain::Line
        }
        shape => shape.is_line(),
    };
    match (comm.any(shapes.iter().any(is_line)), comm.any(!shapes.iter().all(is_line))) {
        (true, true) => {
            Err(Error::invalid("it mixes lines with surface cells").hint("make a mesh of each"))
        }
        (lines, surfaces) => Ok(usize::from(lines) + 2 * usize::from(surfaces)),
    }
}

/// The unit that some ranks state, which must be the same.
fn common_unit(comm: &Comm, mesh: &Mesh) -> Result<Option<Unit>> {
    let metres = mesh.unit.as_ref().map(Unit::metres_per_unit);
    let largest = comm.max(metres.unwrap_or(0.0));
    if comm.any(metres.is_some_and(|metres| metres != largest)) {
        return Err(Error::invalid("the ranks state different units"));
    }
    Ok(Unit::from_metres(largest).ok())
}

fn has_ids(comm: &Comm, what: &str, ids: &[u64], items: usize) -> Result<bool> {
    match (comm.any(!ids.is_empty()), comm.any(ids.len() < items)) {
        (true, true) => {
            Err(Error::invalid(format!("some ranks give {what} ids and others do not")))
        }
        (given, _) => Ok(given),
    }
}

/// Two cells can only be mistaken for one if they start at the same node and their hashes collide.
fn cell_key(mesh: &Mesh, nodes: &[u32]) -> [u64; 2] {
    let id = |node: &u32| mesh.node_ids[*node as usize];
    [id(&nodes[0]), nodes.iter().map(id).fold(0, |hash, id| scramble(hash ^ scramble(id)))]
}

/// Moves each copy of a node onto its original, so that no rank sees other bits.
fn align_copies(mesh: &mut Mesh, nodes: &Sharing, tolerance: f64) -> Result<()> {
    let given: Vec<_> = nodes.originals().map(|(copy, ..)| mesh.points[copy]).collect();
    nodes.spread(&mut mesh.points, 1);
    for ((copy, rank, _), given) in nodes.originals().zip(given) {
        let original = mesh.points[copy];
        if DVec3::from(given).distance(original.into()) > tolerance {
            let id = mesh.node_ids[copy];
            let cause =
                format!("node id {id} is at {given:?} here, and at {original:?} on rank {rank}");
            return Err(Error::invalid(cause).hint("ids must be global: one node, one id"));
        }
    }
    Ok(())
}

/// Ids that each rank counts from zero would otherwise make most cells vanish as ghosts.
fn check_cell_copies(mesh: &Mesh, cells: &Sharing) -> Result<()> {
    let nodes_hash = |cell: usize| {
        let ids = mesh.nodes_of(cell).iter().map(|&node| scramble(mesh.node_ids[node as usize]));
        ids.fold(0, u64::wrapping_add)
    };
    let originals = cells.of_originals(nodes_hash);
    match cells.originals().zip(originals).find(|&((copy, ..), hash)| nodes_hash(copy) != hash) {
        Some(((copy, rank, _), _)) => {
            let cause = format!("cell id {} has other nodes on rank {rank}", mesh.cell_ids[copy]);
            Err(Error::invalid(cause).hint("ids must be global: one cell, one id"))
        }
        None => Ok(()),
    }
}
