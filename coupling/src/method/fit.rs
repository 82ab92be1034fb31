//! Least squares at the target's match points, with the integral held by a multiplier.
//!
//! What crosses over is the source's value at each match point, and its integral over each cell of
//! the target. With B the target's weights at its match points, W their shares of area, N = B'WB and
//! m the integrals of the target's weights, the result is N⁻¹(B'Wg + λm), where λ fixes the integral.

use std::sync::Arc;

use faying_cluster::{Comm, ExactSum, Result};
use smallvec::{SmallVec, smallvec};

use super::conserve::{Balance, assembled, place_coverage, require_like_cells};
use super::landing::{Spot, locate_facing};
use super::{Built, Places};
use crate::element::Cell;
use crate::handle::placement;
use crate::mesh::Home;
use crate::operator::{
    Buffers, CellMatrix, Entry, Layout, Linear, Matrix, Pipeline, Solver, Space, Stage, Term, Turn,
    Way,
};
use crate::search::Probe;
use crate::{Factor, Location, Partition, Shape, Status, Transfer, Weight};

/// The id of the multiplier's row and column in exported weights.
const MULTIPLIER: u64 = u64::MAX >> 21;

/// A solver's own type says where to match. Others match where their values lie.
fn match_points(cell: &Cell, location: Location) -> SmallVec<[[f64; 2]; 9]> {
    match (location, cell.element_type()) {
        (Location::Cells, _) => smallvec![cell.closest(cell.centre()).at],
        (_, Some(kind))
            if matches!(cell.shape, Shape::Custom(_))
                && (location == Location::DataPoints || kind.data_points() == kind.nodes()) =>
        {
            kind.match_points().into()
        }
        _ => cell.places(location),
    }
}

pub(super) fn build(
    (source, from): Places,
    (target, to): Places,
    transfer: &Transfer,
) -> Result<Built> {
    require_like_cells(source, target, transfer)?;
    let (comm, partition) = (target.comm(), target.partition());
    let mesh = partition.mesh();
    let balance = Balance::new((source, from), (target, Location::Cells), transfer)?;
    let is_valid = |cell: usize| balance.coverage.statuses()[cell] != Status::Invalid;
    let cells =
        (0..mesh.cell_count()).filter(|&cell| partition.cells().owns(cell) && is_valid(cell));
    let places = |cell: usize| {
        match_points(&mesh.view(cell), to)
            .into_iter()
            .enumerate()
            .map(move |(nth, at)| (cell, nth, at))
    };
    let matches: Vec<_> = cells.flat_map(places).collect();
    // Each cell has a row for its integral, then one for each match point.
    let rows = target.space(Location::Cells).repeated(
        2 + comm.max(matches.iter().map(|&(_, nth, _)| nth).max().unwrap_or(0) as f64) as usize,
    );
    let row = |cell: usize, nth: usize| Home {
        rank: comm.rank() as u32,
        index: (cell * rows.repeat + nth) as u32,
    };

    let (index, copies) = (source.cells(), placement::copies(source, target)?);
    let probe = |&(cell, _, at): &(usize, usize, [f64; 2])| Probe {
        point: mesh.view(cell).position(at),
        ..Probe::at(&target.site(Location::Cells, cell))
    };
    let hits =
        locate_facing(index, &copies, matches.len(), |nth| probe(&matches[nth]), balance.facing);
    let donors = comm.ask_lists(hits.iter().map(Spot::of), |spot, terms| {
        terms.extend(index.items.terms(from, spot.item, spot.at))
    });
    let values =
        matches.iter().zip(&hits).enumerate().flat_map(|(nth, (&(cell, point, _), hit))| {
            donors.get(nth).iter().map(move |&term| Entry {
                row: row(cell, 1 + point),
                term: Term { copy: hit.copy, ..term },
            })
        });
    let integrals = balance.matrix.entries().map(|(cell, term)| Entry { row: row(cell, 0), term });
    let turns = copies.inverses.iter().map(Turn::of).collect();
    let crossing =
        Matrix::from_entries((source.space(from), rows.clone()), turns, values.chain(integrals));

    let (homes, shares) = (partition.homes(to), &balance.measures.integrals);
    let share = |cell: usize| shares[cell] / match_points(&mesh.view(cell), to).len() as f64;
    let weighted = matches.iter().flat_map(|&(cell, point, at)| {
        let (from, share, homes) = (row(cell, 1 + point), share(cell), &homes);
        let id = rows.id(from.index as usize);
        let weights = mesh.view(cell).weights(to, at).into_iter().enumerate();
        weights.map(move |(nth, weight)| Entry {
            row: homes.of(partition.place_in(to, cell, nth)),
            term: Term::new((id, from), 0, share * weight),
        })
    });
    let right_side =
        Matrix::from_entries((rows.clone(), target.space(to)), vec![Turn::NONE], weighted);
    let solver = Solver::new(partition, to, |index, cell| {
        let mut matrix = CellMatrix::zero(cell.count(to));
        match_points(cell, to)
            .into_iter()
            .filter(|_| is_valid(index))
            .for_each(|at| matrix.add_square(share(index), &cell.weights(to, at)));
        matrix.with_own_diagonal()
    })?;
    let fit = Fit::new(partition, to, right_side.into(), solver);
    Ok(Built::new(Pipeline::from(crossing).then(fit), place_coverage(target, to, balance.coverage)))
}

struct Fit {
    /// B'W.
    right_side: Linear,
    solver: Solver,
    /// m.
    integrals: Vec<f64>,
    /// N⁻¹m, scaled to an integral of one.
    correction: Vec<f64>,
    holders: Comm,
}

impl Fit {
    /// Collective.
    fn new(
        partition: &Arc<Partition>,
        location: Location,
        right_side: Linear,
        solver: Solver,
    ) -> Self {
        let [integrals] = assembled(partition, location, |_, cell| [cell.integrals(location)]);
        let mut correction = vec![0.0; integrals.len()];
        solver.solve(1, &integrals, &mut correction, &mut Buffers::default());
        let total = partition.own_total(location, |place| integrals[place] * correction[place]);
        correction
            .iter_mut()
            .for_each(|value| *value = if total > 0.0 { *value / total } else { 0.0 });
        Self {
            holders: right_side.spaces()[1].holders(),
            right_side,
            solver,
            integrals,
            correction,
        }
    }

    /// For each component: the sum of the integral rows of `rows`, less the product of `weights`
    /// and `values`.
    fn balances(&self, width: usize, rows: &[f64], weights: &[f64], values: &[f64]) -> Vec<f64> {
        let [row_space, places] = self.spaces();
        let mut sums = vec![ExactSum::default(); width];
        for (_, rows) in rows
            .chunks_exact(row_space.repeat * width)
            .enumerate()
            .filter(|&(cell, _)| row_space.sharing().owns(cell))
        {
            sums.iter_mut().zip(rows).for_each(|(sum, &integral)| sum.add(integral));
        }
        for (place, values) in
            values.chunks_exact(width).enumerate().filter(|&(place, _)| places.owns(place))
        {
            sums.iter_mut().zip(values).for_each(|(sum, value)| sum.add(-weights[place] * value));
        }
        self.holders.totals(sums)
    }
}

/// Adds each component's multiple of `weights`.
fn add_multiples(values: &mut [f64], weights: &[f64], multiples: &[f64]) {
    for (values, weight) in values.chunks_exact_mut(multiples.len()).zip(weights) {
        values.iter_mut().zip(multiples).for_each(|(value, multiple)| *value += weight * multiple);
    }
}

impl Stage for Fit {
    fn spaces(&self) -> [&Space; 2] {
        self.right_side.spaces()
    }

    fn prepare(&self, way: Way) {
        self.right_side.prepare(way);
    }

    fn apply(
        &self,
        way: Way,
        layout: &Layout,
        input: &[f64],
        output: &mut [f64],
        buffers: &mut Buffers,
    ) {
        let width = layout.components;
        if self.integrals.is_empty() {
            return;
        }
        if way == Way::Forward {
            let mut given = vec![0.0; output.len()];
            self.right_side.apply(way, layout, input, &mut given, buffers);
            self.solver.solve(width, &given, output, buffers);
            add_multiples(
                output,
                &self.correction,
                &self.balances(width, input, &self.integrals, output),
            );
        } else {
            let (mut given, mut solution) = (input.to_vec(), vec![0.0; input.len()]);
            let multiples = self.balances(width, &[], &self.correction, input);
            add_multiples(&mut given, &self.integrals, &multiples);
            self.solver.solve(width, &given, &mut solution, buffers);
            self.right_side.apply(way, layout, &solution, output, buffers);
            for rows in output.chunks_exact_mut(self.spaces()[0].repeat * width) {
                rows.iter_mut()
                    .zip(&multiples)
                    .for_each(|(integral, multiple)| *integral = -multiple);
            }
        }
    }

    /// The right side, and the system with the multiplier as one more row and column.
    fn factors(&self, layout: &Layout) -> Vec<Factor> {
        let ([rows, places], width) = (self.spaces(), layout.components);
        let mut factors = [self.right_side.factors(layout), self.solver.factors(layout)].concat();
        for component in 0..width {
            let (multiplier, at) =
                ((MULTIPLIER, component, width), |id: u64| (id, component, width));
            let integrals = (0..rows.count()).step_by(rows.repeat).filter(|&row| rows.owns(row));
            factors[0]
                .weights
                .extend(integrals.map(|row| Weight::between(multiplier, at(rows.id(row)), 1.0)));
            for place in (0..places.count()).filter(|&place| places.owns(place)) {
                let (own, integral) = (at(places.id(place)), self.integrals[place]);
                factors[1].weights.extend([
                    Weight::between(own, multiplier, integral),
                    Weight::between(multiplier, own, integral),
                ]);
            }
        }
        factors
    }
}
