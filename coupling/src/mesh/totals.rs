//! Integrals and sums over a whole mesh. None depends on the partition.

use faying_cluster::{Error, ExactSum, Result};

use super::{Partition, SharedLoads};
use crate::{Attachment, Location};

const CHUNK: usize = 1 << 14;

impl Partition {
    /// The totals over all ranks of what `add` puts into `components` sums for each of `items`.
    pub(crate) fn totals(
        &self,
        components: usize,
        items: usize,
        add: impl Fn(usize, &mut [ExactSum]) + Sync,
    ) -> Vec<f64> {
        let blank = || vec![ExactSum::default(); components];
        let parts = self.comm().threads().map_ranges(items, CHUNK, |items| {
            let mut sums = blank();
            items.for_each(|item| add(item, &mut sums));
            sums
        });
        let mut sums = blank();
        for part in &parts {
            sums.iter_mut().zip(part).for_each(|(sum, part)| sum.merge(part));
        }
        self.comm().totals(sums)
    }

    /// The sum of `value` over all ranks' original places. Collective.
    pub(crate) fn own_total(&self, location: Location, value: impl Fn(usize) -> f64 + Sync) -> f64 {
        let sharing = self.sharing(location);
        self.totals(1, self.count(location), |place, sums| {
            if sharing.owns(place) {
                sums[0].add(value(place));
            }
        })[0]
    }

    /// The area, or the length of a mesh of lines. Collective.
    pub fn measure(&self) -> f64 {
        self.own_total(Location::Cells, |cell| self.mesh.view(cell).measure())
    }

    /// Refuses a field that is not of this mesh, on any rank. Collective.
    pub fn check_fits(&self, field: &Attachment) -> Result<()> {
        if !self.comm().all_same(&(field.location(), field.components(), field.turning())) {
            return Err(Error::invalid("the ranks give different locations or components"));
        }
        self.comm().agree(field.check(self.count(field.location())))
    }

    /// The integral of each component of a field of this mesh. Collective.
    pub fn integral(&self, field: &Attachment) -> Vec<f64> {
        self.integral_over(field, |_| true)
    }

    /// The same, over the cells that `counts`. Collective.
    pub(crate) fn integral_over(
        &self,
        field: &Attachment,
        counts: impl Fn(usize) -> bool + Sync,
    ) -> Vec<f64> {
        let (location, width) = (field.location(), field.components());
        self.totals(width, self.mesh.cell_count(), |cell, sums| {
            if !self.cells().owns(cell) || !counts(cell) {
                return;
            }
            let integrals = self.mesh.view(cell).integrals(location);
            for (component, sum) in sums.iter_mut().enumerate() {
                let value =
                    |nth| field.values()[self.place_in(location, cell, nth) * width + component];
                sum.add(
                    integrals.iter().enumerate().map(|(nth, weight)| weight * value(nth)).sum(),
                );
            }
        })
    }

    /// The sum of each component of a field of loads on this mesh. Collective.
    pub fn sum(&self, field: &Attachment) -> Vec<f64> {
        let (location, width) = (field.location(), field.components());
        let (sharing, partial) = (self.sharing(location), self.holds_partial_sums(location));
        self.totals(width, self.count(location), |place, sums| {
            if partial || sharing.owns(place) {
                sums.iter_mut()
                    .zip(&field.values()[place * width..])
                    .for_each(|(sum, &value)| sum.add(value));
            }
        })
    }

    /// Whether loads at these places are parts of a sum over the ranks.
    pub fn holds_partial_sums(&self, location: Location) -> bool {
        location == Location::Nodes && self.mesh.shared_loads == SharedLoads::PartialSums
    }

    /// The inverse of adding up such parts: an original keeps its whole load, and its copies get none.
    pub fn share_out(&self, location: Location, loads: &mut [f64]) {
        if self.holds_partial_sums(location) {
            let width = loads.len() / self.count(location).max(1);
            self.nodes()
                .originals()
                .for_each(|(copy, ..)| loads[copy * width..][..width].fill(0.0));
        }
    }

    /// Refuses a value here that is not a finite number, naming its place.
    pub fn check_finite(&self, location: Location, width: usize, values: &[f64]) -> Result<()> {
        // Folding without an early exit lets the compiler use vector instructions.
        if values.iter().fold(true, |finite, value| finite & value.is_finite()) {
            return Ok(());
        }
        let first = values.iter().take_while(|value| value.is_finite()).count();
        let (place, value) = (self.place_name(location, first / width), values[first]);
        let point = self.position(location, first / width);
        Err(Error::invalid(format!(
            "{place} of {:?}, at {point:?}, has the value {value}",
            self.name()
        )))
    }
}
