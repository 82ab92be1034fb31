//! How much of a mesh belongs to each of its places.

use std::sync::Arc;

use crate::element::{Cell, Weights};
use crate::operator::{Layout, Matrix};
use crate::{Location, Partition};

/// A cell with no area counts as this, so that it still has a value.
pub(super) const LEAST_MEASURE: f64 = 1e-200;

pub(crate) struct Measures {
    /// The integral of each place's weight.
    pub integrals: Vec<f64>,
    /// Empty for cells, whose supports are their integrals.
    supports: Vec<f64>,
}

impl Measures {
    /// For each place, the measure of the cells that it belongs to.
    pub fn supports(&self) -> &[f64] {
        if self.supports.is_empty() { &self.integrals } else { &self.supports }
    }

    /// Collective.
    pub fn new(partition: &Arc<Partition>, location: Location) -> Self {
        let mesh = partition.mesh();
        if location == Location::Cells {
            let integrals = partition
                .comm()
                .threads()
                .collect(mesh.cell_count(), |cell| mesh.view(cell).measure().max(LEAST_MEASURE));
            return Self { supports: Vec::new(), integrals };
        }
        let [integrals, supports] = assembled(partition, location, |_, cell| {
            let integrals = cell
                .integrals(location)
                .into_iter()
                .map(|integral| if integral == 0.0 { LEAST_MEASURE } else { integral });
            [
                integrals.collect(),
                std::iter::repeat_n(cell.measure(), cell.count(location)).collect(),
            ]
        });
        Self { integrals, supports }
    }
}

/// For each place, the sums of what `parts` says that each of its cells gives it. Collective.
pub(crate) fn assembled<const N: usize>(
    partition: &Arc<Partition>,
    location: Location,
    parts: impl Fn(usize, &Cell) -> [Weights; N] + Sync,
) -> [Vec<f64>; N] {
    let (assembly, slots) = Matrix::assembling(partition, location);
    let mut given = vec![[0.0; N]; assembly.inputs.count()];
    partition.comm().threads().for_chunks(&mut given, 4096 * slots, |first, given| {
        for (cell, given) in (first / slots..).zip(given.chunks_exact_mut(slots)) {
            for (kind, parts) in parts(cell, &partition.mesh().view(cell)).into_iter().enumerate() {
                given.iter_mut().zip(parts).for_each(|(given, part)| given[kind] = part);
            }
        }
    });
    let sums = assembly.times(given.as_flattened(), &Layout::new(N, &[]));
    std::array::from_fn(|kind| sums.iter().skip(kind).step_by(N).copied().collect())
}
