//! The value of the nearest source point.

use std::iter::once;

use faying_cluster::Result;

use super::landing::{Gap, Giver, Landings};
use super::{Built, Places};
use crate::Transfer;
use crate::operator::Term;
use crate::search::Cloud;
use crate::vectors::foresee;

pub(super) fn build((source, from): Places, target: Places, transfer: &Transfer) -> Result<Built> {
    let index = source.points(from);
    let landings = Landings::find((source, index), target, Gap::None, transfer)?;
    let spaces = (source.space(from), target.0.space(target.1));
    let matrix = landings.matrix(spaces, &index.items);
    Ok(Built::new(matrix, landings.coverage))
}

impl Giver for Cloud {
    fn usual_terms(&self) -> usize {
        1
    }

    fn terms(&self, item: usize, _: [f64; 2]) -> impl Iterator<Item = Term> {
        once(Term::new((self.0[item].id, self.0[item].home), 0, 1.0))
    }

    fn foresee(&self, item: usize) {
        foresee(&self.0, item);
    }
}
