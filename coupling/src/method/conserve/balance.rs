//! Settles what the refinement leaves open, so that every value gives away exactly its integral.

use faying_cluster::Result;

use super::measures::{LEAST_MEASURE, Measures};
use super::refinement::{Refinement, is_covered};
use super::strays::{Link, Strays};
use crate::handle::Side;
use crate::method::Places;
use crate::method::facing::Facing;
use crate::operator::{Entry, Matrix};
use crate::{Coverage, Location, Status, Transfer};

/// A cell that is covered less than this touches the other mesh by rounding only.
const TOUCHES: f64 = 1e-9;
/// A cell that is covered less than this reaches beyond the other mesh's rim.
const WITHIN_RIM: f64 = 0.9;

/// The integrals that the target's places get of the source's, in the target's units.
pub(crate) struct Balance {
    pub matrix: Matrix,
    /// The target's.
    pub measures: Measures,
    /// What became of the target's cells.
    pub coverage: Coverage,
    pub facing: Facing,
    /// How often the target takes the whole source, if it takes all of it.
    pub takes: Option<f64>,
    /// The source's measure.
    pub whole: f64,
}

impl Refinement {
    /// Collective.
    fn link(self, links: Option<[Vec<Link>; 2]>, entry: impl Fn(Link) -> Entry) -> Self {
        let Some([cells, values]) = links else { return self };
        let areas = self.areas.plus(cells.into_iter().map(&entry));
        Self {
            areas,
            moments: self.moments.map(|moments| moments.plus(values.into_iter().map(&entry))),
            ..self
        }
    }
}

/// Each cell's status and distance, from the parts that are covered and what became of the strays.
fn cell_coverage(
    side: &Side,
    parts: &[f64],
    gap: impl Fn(usize) -> f64 + Sync,
    cells: &[usize],
    strays: &Strays,
) -> Coverage {
    Coverage::new(side, Location::Cells, |cell| match cells.binary_search(&cell) {
        Ok(nth) if strays.links.is_some() => (Status::Extrapolated, strays.distances[nth]),
        Ok(nth) => (Status::Invalid, strays.distances[nth]),
        Err(_) if parts[cell] < WITHIN_RIM => (Status::Extrapolated, gap(cell)),
        Err(_) => (Status::Interpolated, gap(cell)),
    })
}

fn own_cells(side: &Side, chosen: impl Fn(usize) -> bool) -> Vec<usize> {
    (0..side.partition().mesh().cell_count())
        .filter(|&cell| side.partition().cells().owns(cell) && chosen(cell))
        .collect()
}

impl Balance {
    /// Collective.
    pub fn new((source, from): Places, (target, to): Places, transfer: &Transfer) -> Result<Self> {
        let measures = Measures::new(target.partition(), to);
        let refinement =
            Refinement::new((source, from), (target, to), measures.supports(), transfer)?;
        let (facing, dimension) = (refinement.facing, source.partition().dimension() as i32);
        let units = (target.scale() / source.scale()).powi(dimension);

        let scale = source.scale();
        let bare = own_cells(target, |cell| {
            refinement.parts[cell].is_nan() || refinement.parts[cell] < TOUCHES
        });
        let strays = Strays::find((target, to), &bare, (source, from), facing, transfer)?;
        let mut coverage = cell_coverage(
            target,
            &refinement.parts,
            |cell| refinement.gaps[cell] * scale,
            &bare,
            &strays,
        );
        coverage.check((target, Location::Cells), source, transfer)?;

        let cells = Measures::new(source.partition(), Location::Cells).integrals;
        let whole = source.partition().own_total(Location::Cells, |cell| cells[cell]);
        let given = refinement.areas.column_sums(whole, |weight| weight);
        let parts = source.comm().threads().collect(cells.len(), |cell| given[cell] / cells[cell]);
        let taken = source.partition().own_total(Location::Cells, |cell| given[cell]);
        let mut takes = times_taken(source, taken / whole, &parts);
        let mut refinement = refinement.link(strays.links, |link| link.into_target(units));
        let mut relinked =
            coverage.count(Status::Extrapolated) > 0 && source.comm().any(!bare.is_empty());

        if source.end.replication.is_none() {
            let lost =
                own_cells(source, |cell| parts[cell] < TOUCHES && cells[cell] > LEAST_MEASURE);
            let strays = Strays::find((source, from), &lost, (target, to), facing, transfer)?;
            if source.comm().any(!lost.is_empty()) {
                let lost = cell_coverage(source, &parts, |_| 0.0, &lost, &strays);
                lost.check((source, Location::Cells), target, transfer)
                    .map_err(|error| error.within("load would be lost"))?;
                coverage.lost_cells = lost.count(Status::Invalid);
                relinked = true;
            }
            takes = takes.filter(|_| coverage.lost_cells == 0);
            refinement = refinement.link(strays.links, Link::out_of_source);
        }
        // The copies of a replicated target share what falls on all of them.
        let folds = match (source.end.replication, target.end.replication) {
            (None, Some(_)) => (taken / (units * target.partition().measure())).round().max(1.0),
            _ => 1.0,
        };

        let Refinement { areas, moments, parts: target_parts, .. } = refinement;
        let (mut matrix, sums, integrals) = match moments {
            None if !relinked => (areas, Some(given), cells),
            None => (areas, None, cells),
            Some(moments) => (moments, None, Measures::new(source.partition(), from).integrals),
        };
        let sums = sums.unwrap_or_else(|| matrix.column_sums(whole, |weight| weight));
        let has_signs = source.partition().is_curved() || target.partition().is_curved();
        let sizes = has_signs.then(|| matrix.column_sums(whole, f64::abs));
        let growth = |place: usize| {
            let (sum, integral) = (sums[place], integrals[place]);
            // Where the source reaches beyond the target, a value at the rim gives only its part.
            let goal = takes.map_or(
                if (sum / integral - 1.0).abs() < 1e-3 && source.end.replication.is_none() {
                    integral
                } else {
                    sum
                },
                |takes| takes * integral,
            );
            let size = sizes.as_ref().map_or(sum, |sizes| sizes[place]);
            if size > 0.0 { (goal - sum) / size } else { 0.0 }
        };
        matrix.grow_columns(
            &source.comm().threads().collect(sums.len(), growth),
            1.0 / (units * folds),
        );

        coverage.set_parts([(source, parts), (target, target_parts)]);
        Ok(Self {
            matrix,
            measures,
            coverage,
            facing,
            takes: takes.map(|takes| takes / (units * folds)),
            whole,
        })
    }

    /// Whether one of the target's cells is covered in full.
    pub fn covers(&self, cell: usize) -> bool {
        is_covered(self.coverage.target_parts()[cell])
    }
}

/// How many copies of the source the target takes in full. A sector of a wheel takes no whole
/// number, and then each cell gives just what the sector covers of it. Collective.
fn times_taken(source: &Side, ratio: f64, parts: &[f64]) -> Option<f64> {
    let Some(replication) = source.end.replication else { return Some(1.0) };
    let times = ratio.round();
    let tolerance = if replication.copies().is_some_and(|copies| f64::from(copies) == times) {
        0.02 * times
    } else {
        1e-3
    };
    let is_uneven =
        source.comm().any(!own_cells(source, |cell| (parts[cell] - times).abs() > 0.9).is_empty());
    (times >= 1.0 && (ratio - times).abs() <= tolerance && !is_uneven).then_some(times)
}
