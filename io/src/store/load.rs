//! Reads a result or a series back.

use std::path::Path;
use std::sync::Arc;

use faying_cluster::{Comm, Error, ErrorKind, Result};
use faying_coupling::{CadFile, Discretization, Location, Partition, Volume};
use faying_geometry::{Brep, Transform};

use super::archive::{Archive, json, own_node};
use super::cell_share::CellShare;
use super::fields::{Route, Routes};
use super::layout::own_path;
use super::manifest::{Items, MeshEntry};
use super::{Placed, Stored, index, mesh};
use crate::cgns::tree::Node;

/// All that a result holds, or the last step of a series.
pub fn load(comm: &Comm, path: &Path) -> Result<Stored> {
    Archive::open(comm, path, None).and_then(whole).map_err(|error| error.within(path.display()))
}

/// A series as it was at this step, counted from zero.
pub fn load_step(comm: &Comm, path: &Path, step: usize) -> Result<Stored> {
    let archive = Archive::open(comm, path, Some(step));
    archive.and_then(whole).map_err(|error| error.within(path.display()))
}

/// The time of each finished step of a series. A result has none.
pub fn times(comm: &Comm, path: &Path) -> Result<Vec<f64>> {
    let read =
        || Node::open(path).and_then(|root| own_node(&root).and_then(|_| index::times(&root)));
    comm.on_root(read).map_err(|error| error.within(path.display()))
}

/// The value that [`save_with`](super::save_with) was given, without reading any mesh.
pub fn extra(comm: &Comm, path: &Path) -> Result<Option<serde_json::Value>> {
    let read = Archive::open(comm, path, None).and_then(|archive| extra_of(&archive));
    read.map_err(|error| error.within(path.display()))
}

fn extra_of(Archive { comm, root, .. }: &Archive) -> Result<Option<serde_json::Value>> {
    let exists = comm.on_root(|| Ok(root.at(&own_path(""))?.child("Extra")?.is_some()))?;
    exists.then(|| json(comm, root, "Extra")).transpose()
}

/// Gives meshes that are already in memory, in any partition, the Attachments that are stored for
/// them, and returns the Volumes' Displacements. `meshes` pairs each with its index in the file,
/// and it must have the stored ids. A series is read at `step`, or else at its last.
pub fn restore(
    comm: &Comm,
    path: &Path,
    step: Option<usize>,
    meshes: &mut [(usize, &mut Discretization)],
) -> Result<Vec<Transform>> {
    let mut restore = || {
        let archive = Archive::open(comm, path, step)?;
        for (index, discretization) in meshes.iter_mut() {
            let (index, stored) = (*index, &archive.manifest.meshes);
            let missing = || format!("it holds {} meshes, and so no mesh {index}", stored.len());
            let entry =
                stored.get(index).ok_or_else(|| Error::new(ErrorKind::NotFound, missing()))?;
            let routes = routes(&archive.root, entry, discretization.partition())?;
            for field in archive.fields(index) {
                let mut values = routes.read(comm, archive.field_root(), entry, field)?;
                if field.load {
                    discretization.partition().share_out(field.location, values.values_mut());
                }
                discretization.attach(&field.name, values)?;
            }
        }
        Ok(displacements(&archive))
    };
    restore().map_err(|error: Error| error.within(path.display()))
}

fn displacements(archive: &Archive) -> Vec<Transform> {
    match &archive.step {
        Some((_, step)) => step.displacements.clone(),
        None => archive.manifest.volumes.iter().map(|volume| volume.displacement).collect(),
    }
}

fn whole(archive: Archive) -> Result<Stored> {
    let Archive { comm, root, manifest, .. } = &archive;
    let brep = |nth| json::<Brep>(comm, root, &format!("Brep{nth}")).map(Arc::new);
    let breps = (0..manifest.breps).map(brep).collect::<Result<Vec<_>>>()?;
    let own = |name: &str| root.at(&own_path(""))?.child(name);
    let cad_file = |(nth, name): (usize, &String)| {
        let node = if comm.is_root() { own(&format!("Cad{nth}"))? } else { None };
        let bytes = node.map(|node| node.array()?.all()).transpose()?.unwrap_or_default();
        Ok(Arc::new(CadFile { name: name.clone(), bytes }))
    };
    let cad_files: Vec<_> =
        comm.agree(manifest.cad_files.iter().enumerate().map(cad_file).collect())?;
    let volumes =
        manifest.volumes.iter().zip(displacements(&archive)).map(|(entry, displacement)| Volume {
            name: entry.name.clone(),
            brep: entry.brep.map(|nth| breps[nth].clone()),
            cad_file: entry.cad_file.map(|nth| cad_files[nth].clone()),
            displacement,
            replication: entry.replication,
            spinning: entry.spinning,
            tags: entry.tags.clone(),
            boundaries: entry.boundaries.iter().map(Into::into).collect(),
        });
    let meshes = manifest.meshes.iter().enumerate().map(|(index, entry)| {
        let surface = archive.surface(index, archive.fields(index))?;
        let discretization = surface.into_discretization(comm, &entry.name)?;
        Ok(Placed { volume: entry.volume, boundary: entry.boundary, discretization })
    });
    Ok(Stored {
        volumes: volumes.collect(),
        meshes: meshes.collect::<Result<_>>()?,
        extra: extra_of(&archive)?,
    })
}

/// Whether `partition` has the nodes and the cells that `entry` stands for. Collective.
pub(super) fn check_same(entry: &MeshEntry, partition: &Partition) -> Result<()> {
    let (comm, given) = (partition.comm(), partition.mesh());
    let nodes = mesh::items(comm, given.node_ids(), partition.nodes());
    let cells = mesh::items(comm, given.cell_ids(), partition.cells());
    let ghosts = partition.cells().originals().map(|(copy, ..)| partition.data_points(copy).len());
    let points = comm.sum((partition.count(Location::DataPoints) - ghosts.sum::<usize>()) as u64);
    let same = |given: Items, stored: Items| {
        (given.count, given.checksum) == (stored.count, stored.checksum)
    };
    if same(nodes, entry.nodes) && same(cells, entry.cells) && points == entry.data_points {
        return Ok(());
    }
    let cause = format!("mesh {:?} is not the stored mesh {:?}", partition.name(), entry.name);
    let [given, stored] = [(nodes, cells), (entry.nodes, entry.cells)]
        .map(|(nodes, cells)| format!("{} nodes and {} cells", nodes.count, cells.count));
    let detail = if given == stored {
        "their ids or shapes differ".into()
    } else {
        format!("it has {given}, not {stored}")
    };
    Err(Error::new(ErrorKind::Mismatch, cause).hint(detail))
}

fn routes(root: &Node, entry: &MeshEntry, partition: &Partition) -> Result<Routes> {
    check_same(entry, partition)?;
    let (comm, mesh) = (partition.comm(), partition.mesh());
    let route = |items: Items, ids: &[u64]| match items.first_id {
        Some(first) => {
            Route::fetching(comm, items.count, &Vec::from_iter(ids.iter().map(|id| id - first)))
        }
        None => Route::fetching(comm, items.count, &comm.number_distinct(ids)),
    };
    let (nodes, cells) = (route(entry.nodes, mesh.node_ids()), route(entry.cells, mesh.cell_ids()));
    let share = CellShare::new(comm, root, entry)?;
    let spans = share.data_sizes().scan(share.data_points.start, |end, size| {
        *end += size;
        Some([*end - size, *end])
    });
    let spans = cells.shuffle.apply(spans.collect(), 1);
    let wanted: Vec<_> = spans.into_iter().flat_map(|[start, end]| start..end).collect();
    Ok(Routes([nodes, cells, Route::fetching(comm, entry.data_points, &wanted)]))
}
