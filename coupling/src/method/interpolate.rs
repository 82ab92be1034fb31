//! The source cell's own interpolant at the closest point.

use faying_cluster::Result;

use super::landing::{Gap, Landings};
use super::{Built, Places, require_cells};
use crate::Transfer;

pub(super) fn build((source, from): Places, target: Places, transfer: &Transfer) -> Result<Built> {
    require_cells(source, transfer.method)?;
    let index = source.cells();
    let landings = Landings::find((source, index), target, Gap::None, transfer)?;
    let spaces = (source.space(from), target.0.space(target.1));
    let matrix = landings.matrix(
        spaces,
        |item, at| index.items.terms(from, item, at),
        |item| index.items.mesh.foresee_nodes(item),
    );
    Ok(Built::new(matrix, landings.coverage))
}
