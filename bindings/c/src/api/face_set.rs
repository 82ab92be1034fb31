//! Some Faces of one Volume, searched together.

use super::brep::{corners, give_face_points};
use super::prelude::*;

/// Its points that are nearest to `points`, found in parallel.
pub fn nearest_batch(
    call: &Call,
    set: &FaceSet,
    points: &[[f64; 3]],
    nearest: Fill<[f64; 3]>,
    distances: Fill<f64>,
    faces: Fill<FaceId>,
    uvs: Fill<[f64; 2]>,
) -> Result<()> {
    let found = call.in_parallel(|| set.nearest_batch(points))?;
    give_face_points(&found, nearest, distances, faces, uvs)
}

/// The Face that each point is on, within its tolerance, if any.
pub fn containing_batch(
    call: &Call,
    set: &FaceSet,
    points: &[[f64; 3]],
    faces: Fill<Option<FaceId>>,
) -> Result<()> {
    faces.set(call.in_parallel(|| set.containing_batch(points))?.into_iter())
}

/// Its area.
pub fn area(call: &Call, set: &FaceSet, area: Out<f64>) -> Result<()> {
    area.set(call.in_parallel(|| set.area()))
}

/// The least and the greatest corner of the tightest box around it.
pub fn bounds(set: &FaceSet, bounds: Out<[[f64; 3]; 2]>) -> Result<()> {
    bounds.set(corners(set.bounds()))
}
