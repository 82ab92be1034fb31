//! The value of the nearest source point.

use std::iter::once;

use faying_cluster::Result;

use super::landing::{Gap, Landings};
use super::{Built, Places};
use crate::Transfer;
use crate::operator::Term;
use crate::vectors::foresee;

pub(super) fn build((source, from): Places, target: Places, transfer: &Transfer) -> Result<Built> {
    let index = source.points(from);
    let landings = Landings::find((source, index), target, Gap::None, transfer)?;
    let spaces = (source.space(from), target.0.space(target.1));
    let sites = &index.items.0;
    let matrix = landings.matrix(
        spaces,
        |item, _| once(Term::new((sites[item].id, sites[item].home), 0, 1.0)),
        |item| foresee(sites, item),
    );
    Ok(Built::new(matrix, landings.coverage))
}
