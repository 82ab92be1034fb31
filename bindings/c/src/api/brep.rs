//! The exact geometry of one Volume. Any number of threads may query it at once.

use faying::geometry::{Bounds, EdgePoint, FacePoint};
use faying_bindings::entity;

use super::prelude::*;

/// Whether it is a "solid", a "sheet" or a "wire".
pub fn kind(brep: &Brep, kind: Text) -> Result<()> {
    kind.set(brep.kind().word())
}

/// The name of the kernel that built it.
pub fn kernel(brep: &Brep, kernel: Text) -> Result<()> {
    kernel.set(brep.kernel())
}

/// The name and the length of its unit. If it has none, they are empty and zero.
pub fn unit(brep: &Brep, name: Text, metres_per_unit: Out<f64>) -> Result<()> {
    name.set(brep.unit().map_or("", Unit::name))?;
    metres_per_unit.set(brep.unit().map_or(0.0, Unit::metres_per_unit))
}

/// The widest gap that the CAD system allows anywhere.
pub fn tolerance(brep: &Brep, tolerance: Out<f64>) -> Result<()> {
    tolerance.set(brep.tolerance())
}

/// The numbers of its Nodes, Edges and Faces.
pub fn count(brep: &Brep, nodes: Out<usize>, edges: Out<usize>, faces: Out<usize>) -> Result<()> {
    nodes.set(brep.nodes().len())?;
    edges.set(brep.edges().len())?;
    faces.set(brep.faces().len())
}

/// The area of all its Faces.
pub fn area(call: &Call, brep: &Brep, area: Out<f64>) -> Result<()> {
    area.set(call.in_parallel(|| brep.area()))
}

/// The volume of a solid. That of a sheet or a wire is zero.
pub fn volume(call: &Call, brep: &Brep, volume: Out<f64>) -> Result<()> {
    volume.set(call.in_parallel(|| brep.volume()))
}

/// The least and the greatest corner of the tightest box around it.
pub fn bounds(call: &Call, brep: &Brep, bounds: Out<[[f64; 3]; 2]>) -> Result<()> {
    bounds.set(corners(call.in_parallel(|| brep.bounds())))
}

/// The point of its Faces that is nearest to `point`.
pub fn nearest(
    brep: &Brep,
    point: [f64; 3],
    nearest: Out<[f64; 3]>,
    distance: Out<f64>,
    face: Out<FaceId>,
    uv: Out<[f64; 2]>,
) -> Result<()> {
    let found = brep.nearest(point)?;
    face.set(found.face)?;
    give_face_point(found, nearest, distance, uv)
}

/// The same for many points, in parallel.
pub fn nearest_batch(
    call: &Call,
    brep: &Brep,
    points: &[[f64; 3]],
    nearest: Fill<[f64; 3]>,
    distances: Fill<f64>,
    faces: Fill<FaceId>,
    uvs: Fill<[f64; 2]>,
) -> Result<()> {
    let found = call.in_parallel(|| brep.nearest_batch(points))?;
    give_face_points(&found, nearest, distances, faces, uvs)
}

/// The point of its Edges that is nearest to `point`.
pub fn nearest_edge(
    brep: &Brep,
    point: [f64; 3],
    nearest: Out<[f64; 3]>,
    distance: Out<f64>,
    edge: Out<EdgeId>,
    t: Out<f64>,
) -> Result<()> {
    let found = brep.nearest_edge(point)?;
    edge.set(found.edge)?;
    give_edge_point(found, nearest, distance, t)
}

/// The same for many points, in parallel.
pub fn nearest_edge_batch(
    call: &Call,
    brep: &Brep,
    points: &[[f64; 3]],
    nearest: Fill<[f64; 3]>,
    distances: Fill<f64>,
    edges: Fill<EdgeId>,
    ts: Fill<f64>,
) -> Result<()> {
    let found = call.in_parallel(|| brep.nearest_edge_batch(points))?;
    nearest.set(found.iter().map(|found| found.point))?;
    distances.set(found.iter().map(|found| found.distance))?;
    edges.set(found.iter().map(|found| found.edge))?;
    ts.set(found.iter().map(|found| found.t))
}

/// Whether a point is in the solid, or on its boundary within tolerance.
pub fn contains(brep: &Brep, point: [f64; 3], is_inside: Out<bool>) -> Result<()> {
    is_inside.set(brep.contains(point)?)
}

/// The same for many points, in parallel, as 1 or 0.
pub fn contains_batch(
    call: &Call,
    brep: &Brep,
    points: &[[f64; 3]],
    are_inside: Fill<bool>,
) -> Result<()> {
    are_inside.set(call.in_parallel(|| brep.contains_batch(points))?.into_iter())
}

/// Some of its Faces, to be searched together.
pub fn face_set(call: &Call, brep: &Brep, faces: Vec<FaceId>, set: New<FaceSet>) -> Result<()> {
    set.set(call.in_parallel(|| brep.face_set(faces))?)
}

/// The names of the attributes of a "node", an "edge", a "face" or the "volume", which ignores
/// `index`.
pub fn attributes(brep: &Brep, kind: &str, index: Option<Index>, names: Texts) -> Result<()> {
    names.set(brep.attributes(entity(kind, index.map(|at| at.0))?)?.iter().map(|(name, _)| name))
}

/// One attribute. The results that are not of its type are null. A coordinate system is twelve
/// reals: the origin, then the axes.
pub fn attribute(
    brep: &Brep,
    kind: &str,
    index: Option<Index>,
    name: &str,
    text: Text,
    integers: List<i64>,
    reals: List<f64>,
) -> Result<()> {
    let all = brep.attributes(entity(kind, index.map(|at| at.0))?)?;
    match all.get(name) {
        Some(Attribute::Text(value)) => text.set(value),
        Some(Attribute::Integers(values)) => integers.set(values.iter().copied()),
        Some(Attribute::Reals(values)) => reals.set(values.iter().copied()),
        Some(Attribute::CoordinateSystem { origin, axes }) => {
            reals.set(origin.iter().chain(axes.as_flattened()).copied())
        }
        _ => Err(Error::unknown("attribute", name, all.iter().map(|(name, _)| name))),
    }
}

pub(super) fn corners(bounds: Bounds) -> [[f64; 3]; 2] {
    [bounds.min, bounds.max]
}

pub(super) fn give_face_point(
    found: FacePoint,
    nearest: Out<[f64; 3]>,
    distance: Out<f64>,
    uv: Out<[f64; 2]>,
) -> Result<()> {
    nearest.set(found.point)?;
    distance.set(found.distance)?;
    uv.set(found.uv)
}

pub(super) fn give_face_points(
    found: &[FacePoint],
    nearest: Fill<[f64; 3]>,
    distances: Fill<f64>,
    faces: Fill<FaceId>,
    uvs: Fill<[f64; 2]>,
) -> Result<()> {
    nearest.set(found.iter().map(|found| found.point))?;
    distances.set(found.iter().map(|found| found.distance))?;
    faces.set(found.iter().map(|found| found.face))?;
    uvs.set(found.iter().map(|found| found.uv))
}

pub(super) fn give_edge_point(
    found: EdgePoint,
    nearest: Out<[f64; 3]>,
    distance: Out<f64>,
    t: Out<f64>,
) -> Result<()> {
    nearest.set(found.point)?;
    distance.set(found.distance)?;
    t.set(found.t)
}
