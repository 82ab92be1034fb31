//! The integral kept, cell by cell, by common refinement.
//!
//! [`refinement`] cuts the two meshes against each other, [`balance`] makes each value's integral
//! exact, and what is left is to turn the integrals that the target gets back into values.

mod balance;
mod batch;
mod bounded;
mod chart;
mod donor;
mod facets;
mod fours;
mod mass;
mod measures;
mod moments;
mod overlap;
mod prism;
mod receiver;
mod refinement;
mod rule;
pub(super) mod slopes;
mod strays;
mod sweep;
mod tour;

use faying_cluster::{Error, ErrorKind, Result};

pub(super) use self::balance::Balance;
use self::bounded::Bounded;
pub(super) use self::facets::facets;
pub(crate) use self::measures::Measures;
pub(super) use self::measures::assembled;
pub(super) use self::rule::LINEAR_RULE;
use super::{Built, Places, require_cells};
use crate::handle::Side;
use crate::operator::{Layout, Linear, Pipeline};
use crate::vectors::larger;
use crate::{Coverage, Form, Keep, Location, Status, Transfer};

pub(super) fn build(
    (source, from): Places,
    (target, to): Places,
    transfer: &Transfer,
) -> Result<Built> {
    require_like_cells(source, target, transfer)?;
    let is_bounded = transfer.form == Form::Bounded;
    let curved = [(source, from), (target, to)]
        .into_iter()
        .find(|(side, at)| side.partition().is_curved() && *at != Location::Cells);
    if let Some((side, _)) = curved.filter(|_| is_bounded) {
        let cause = format!(
            "the bounded form needs weights that are never negative, and those of {:?} are of a higher order",
            side.name()
        );
        return Err(Error::new(ErrorKind::Unsupported, cause));
    }
    let has_slopes = transfer.form == Form::SecondOrder && from == Location::Cells;
    let mut balance = Balance::new(
        (source, if has_slopes { Location::DataPoints } else { from }),
        (target, to),
        transfer,
    )?;
    let mass = (to != Location::Cells && !is_bounded)
        .then(|| mass::solver(target.partition(), to, |cell| balance.covers(cell)))
        .transpose()?;

    let integrals = &balance.measures.integrals;
    if transfer.keep == Keep::Constant {
        balance.matrix.fit_rows(integrals);
    }
    let ones = source.comm().threads().collect(balance.matrix.inputs.count(), |_| 1.0);
    let constant = balance.matrix.times(&ones, &Layout::usual(1));
    let Balance { mut matrix, measures, coverage, takes, whole, .. } = balance;
    let mut coverage = place_coverage(target, to, coverage);
    set_defects(
        &mut coverage,
        (target, to),
        &measures,
        &constant,
        takes.map(|takes| takes * whole),
    );

    if mass.is_none() {
        matrix.divide_rows(&measures.integrals);
    }
    let mut pipeline = Pipeline::from(matrix);
    if has_slopes {
        pipeline = pipeline.preceded(Linear::from(slopes::matrix(source)));
    }
    let pipeline = match mass {
        Some(mass) => pipeline.then(mass),
        None if is_bounded && transfer.keep == Keep::Integral => {
            pipeline.then(Bounded::new(target.space(to), measures.integrals, &constant))
        }
        None => pipeline,
    };
    Ok(Built::new(pipeline, coverage))
}

/// Refuses clouds, and lines against a surface.
pub(super) fn require_like_cells(source: &Side, target: &Side, transfer: &Transfer) -> Result<()> {
    require_cells(source, transfer.method)?;
    require_cells(target, transfer.method)?;
    if source.partition().dimension() == target.partition().dimension() {
        return Ok(());
    }
    let cause = format!(
        "one of {:?} and {:?} is a surface and the other is lines, so they share no area",
        source.name(),
        target.name()
    );
    Err(Error::invalid(cause).hint("use `loads` for a beam, or `mix` for a profile"))
}

/// A place has the best status of its cells, and their widest gap. Collective.
pub(super) fn place_coverage(target: &Side, location: Location, cells: Coverage) -> Coverage {
    let partition = target.partition();
    if location == Location::Cells {
        return cells;
    }
    // Both grow with what is wanted: the better status, the wider gap.
    let mut best = vec![[0.0f64; 2]; partition.count(location)];
    for cell in 0..partition.mesh().cell_count() {
        let own = [2.0 - f64::from(cells.statuses()[cell] as u8), cells.distances()[cell]];
        for nth in 0..partition.mesh().view(cell).count(location) {
            let best = &mut best[partition.place_in(location, cell, nth)];
            *best = [best[0].max(own[0]), best[1].max(own[1])];
        }
    }
    partition
        .sharing(location)
        .combine(best.as_flattened_mut(), 2, |own, other| *own = own.max(other));
    let status = |place: usize| {
        [Status::Invalid, Status::Extrapolated, Status::Interpolated][best[place][0] as usize]
    };
    Coverage::new(target, location, |place| (status(place), best[place][1])).with_parts_of(cells)
}

/// `constant` is what the target's places get of a field of ones, and `due` what they should get
/// together. Collective.
fn set_defects(
    coverage: &mut Coverage,
    (target, to): Places,
    measures: &Measures,
    constant: &[f64],
    due: Option<f64>,
) {
    let (partition, statuses) = (target.partition(), coverage.statuses());
    let miss = |place: usize| {
        let (integral, support) = (measures.integrals[place], measures.supports()[place]);
        (constant[place] - integral).abs() / integral.abs().max(0.1 * support)
    };
    let misses = partition.comm().threads().map_ranges(constant.len(), 1 << 14, |places| {
        places
            .filter(|&place| statuses[place] == Status::Interpolated)
            .map(miss)
            .fold(0.0, |most, own| larger(own, most))
    });
    coverage.constant_defect = Some(partition.comm().max(misses.into_iter().fold(0.0, larger)));
    let got = partition.own_total(to, |place| constant[place]);
    coverage.integral_defect = due.map(|due| (got / due - 1.0).abs());
}
