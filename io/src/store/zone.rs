//! Reads a mesh back from its zone, on any number of ranks.

use faying_cluster::{Comm, Result};
use faying_coupling::{Mesh, Origin};
use faying_geometry::Unit;

use super::cell_share::CellShare;
use super::fields::{Route, Routes};
use super::held::Listing;
use super::manifest::{Items, MeshEntry};
use super::mesh::{ORIGIN_WIDTH, grid_paths, own_path};

use crate::Surface;
use crate::assemble::unpack_origin;
use crate::cgns::tree::{Kind, Node, Number};

/// A stored mesh that is being read. All its methods are collective.
pub(super) struct Zone<'a> {
    pub comm: &'a Comm,
    pub root: &'a Node,
    pub entry: &'a MeshEntry,
}

impl Zone<'_> {
    /// An even share of the cells with their nodes, at the coordinates that are under `grid`.
    pub fn read(&self, grid: &Node) -> Result<(Surface, Routes)> {
        let (comm, entry) = (self.comm, self.entry);
        if entry.nodes.count > 0 {
            // Before any memory is taken on the manifest's word.
            let first_axis = grid.at(&grid_paths(entry)[0]).and_then(|axis| axis.array());
            comm.agree(first_axis.and_then(|axis| axis.sized(entry.nodes.count)))?;
        }
        let share = CellShare::new(comm, self.root, entry)?;
        let mut listing = Listing::new(comm, entry.nodes.count);
        let mut mesh = comm.agree(match Kind::index_for(entry.nodes.count) {
            Kind::I4 => self.cells::<i32>(&share, &mut listing),
            _ => self.cells::<i64>(&share, &mut listing),
        })?;
        let nodes = listing.settle(comm, entry.nodes.count, mesh.listed_nodes_mut());
        let cells = Route::direct(comm, share.cells.clone());
        let points = nodes.table(comm, grid, &grid_paths(entry), entry.nodes.count)?;
        let points: Vec<[f64; 3]> = bytemuck::try_cast_vec(points)
            .unwrap_or_else(|(_, all)| bytemuck::pod_collect_to_vec(&all));
        mesh = mesh
            .with_points(points)
            .with_node_ids(self.ids("Node", entry.nodes, &nodes)?)
            .with_cell_ids(self.ids("Cell", entry.cells, &cells)?)
            .with_node_origins(self.origins("Node", entry.nodes, &nodes)?)
            .with_cell_origins(self.origins("Cell", entry.cells, &cells)?)
            .with_known_quad_meshes(entry.quad_meshes.iter().cloned());
        if entry.outward_normals {
            mesh = mesh.with_outward_normals();
        }
        if let Some(metres) = entry.metres_per_unit {
            mesh = mesh.with_unit(Unit::from_metres(metres)?);
        }
        let mut surface = Surface { mesh, ..Surface::default() };
        for (nth, name) in entry.groups.iter().enumerate() {
            let flags = self.own::<u8>(&format!("Group{nth}"), entry.nodes.count, 1, &nodes)?;
            let members = (0..).zip(flags).filter(|&(_, flag)| flag != 0).map(|(node, _)| node);
            surface.groups.insert(name.clone(), members.collect());
        }
        Ok((surface, Routes([nodes, cells, Route::direct(comm, share.data_points)])))
    }

    /// A mesh that has no points yet. This alone is not collective.
    fn cells<T: Number + PartialOrd + Into<i64>>(
        &self,
        share: &CellShare,
        listing: &mut Listing,
    ) -> Result<Mesh> {
        let types = self.entry.own_types.iter();
        let mesh = types.fold(Mesh::default(), |mesh, own| mesh.with_custom_cells(own, &[]));
        let (mut mesh, mut indices) = (Some(mesh.with_room(share.counts())), Vec::new());
        share.visit::<T>(self.root, self.entry, |shape, nodes| {
            listing.add(nodes, &mut indices);
            mesh = mesh.take().map(|mesh| mesh.with_cells(shape, &indices));
        })?;
        listing.check().map(|()| mesh.unwrap_or_default())
    }

    /// This rank's rows of an array of the zone's own node, which has `total` rows of `width`.
    fn own<T: Number>(&self, name: &str, total: u64, width: u64, route: &Route) -> Result<Vec<T>> {
        if total == 0 {
            return Ok(Vec::new());
        }
        let array = self.root.at(&own_path(self.entry, name)).and_then(|node| node.array());
        let share =
            array.and_then(|array| array.read(width * route.share.start..width * route.share.end));
        Ok(route.shuffle.apply(self.comm.agree(share)?, width as usize))
    }

    fn ids(&self, what: &str, items: Items, route: &Route) -> Result<Vec<u64>> {
        Ok(match items.first_id {
            Some(first) => {
                let (count, first) =
                    (route.share.end - route.share.start, first.wrapping_add(route.share.start));
                let ids = self
                    .comm
                    .threads()
                    .collect(count as usize, |row| first.wrapping_add(row as u64));
                route.shuffle.apply(ids, 1)
            }
            None => {
                bytemuck::cast_vec(self.own::<i64>(&format!("{what}Ids"), items.count, 1, route)?)
            }
        })
    }

    fn origins(&self, what: &str, items: Items, route: &Route) -> Result<Vec<Origin>> {
        let total = if items.origins { items.count } else { 0 };
        let packed = self.own::<i32>(&format!("{what}Origins"), total, ORIGIN_WIDTH, route)?;
        Ok(bytemuck::cast_slice(&packed).iter().copied().map(unpack_origin).collect())
    }
}
