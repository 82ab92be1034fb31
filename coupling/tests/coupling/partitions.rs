//! The same bits on any number of ranks and threads, however the meshes are cut.

use std::num::NonZero;
use std::sync::Arc;

use faying_cluster::Comm;
use faying_cluster::testing::{on_ranks, same_on_ranks};
use faying_coupling::{Attachment, Location, Method, Partition, Shape, SharedLoads, Transfer};
use glam::DVec3;

use crate::meshes::*;

pub const RANKS: [usize; 4] = [1, 2, 3, 7];

/// What each transfer gives, after asserting that no cut and no number of threads changes it.
pub fn results(
    comm: &Comm,
    source: &Whole,
    target: &Whole,
    transfers: &[Transfer],
) -> Vec<Vec<f64>> {
    let run = |nth: usize| {
        comm.threads().set_count(NonZero::new(1 + nth % 2).unwrap());
        let (source, target) = (source.cut(comm, CUTS[nth]), target.cut(comm, CUTS[(3 * nth) % 4]));
        let result = |transfer: &Transfer| {
            let handle = handle(&source, &target, transfer.clone());
            let given = field(&source, transfer.source_location(), |p| [smooth(p), p.x * p.y, 1.0]);
            let got = handle.apply(&given).unwrap();
            let back = handle.apply_transposed(&got).unwrap();
            let totals = handle.totals([&given, &got]).concat();
            [
                gathered(&target, &got),
                gathered(&source, &back),
                totals,
                vec![handle.coverage().max_distance()],
            ]
            .concat()
        };
        transfers.iter().map(result).collect::<Vec<_>>()
    };
    let first = run(0);
    (1..CUTS.len()).for_each(|nth| assert!(run(nth) == first, "{:?} differs", CUTS[nth]));
    first
}

fn pointwise() -> Vec<Transfer> {
    let mut transfers = [Method::Nearest, Method::Interpolate, Method::Motion, Method::Loads]
        .map(Transfer::new)
        .to_vec();
    transfers.push(
        Transfer::new(Method::Interpolate)
            .source_at(Location::Cells)
            .target_at(Location::DataPoints),
    );
    transfers.push(
        Transfer::new(Method::Nearest).source_at(Location::DataPoints).target_at(Location::Cells),
    );
    transfers
}

#[test]
fn on_curved_sheets() {
    same_on_ranks(&RANKS, |comm, _| {
        let (source, target) = (
            Whole::grid(Shape::Triangle, [30, 27], 0.2, wavy),
            Whole::grid(Shape::Quad, [22, 25], 0.2, wavy),
        );
        results(comm, &source, &target, &pointwise())
    });
}

#[test]
fn on_so_many_ranks_that_lists_are_relayed() {
    same_on_ranks(&[1, 28], |comm, _| {
        let source = Whole::grid(Shape::Triangle, [40, 41], 0.2, wavy).cut(comm, Cut::Scattered);
        let target = Whole::grid(Shape::Quad, [45, 38], 0.2, wavy).cut(comm, Cut::Scattered);
        let given = field(&source, Location::Nodes, |p| [smooth(p)]);
        [Method::Interpolate, Method::Conserve].map(|method| {
            gathered(&target, &handle(&source, &target, method).apply(&given).unwrap())
        })
    });
}

#[test]
fn on_meshes_large_enough_for_threads() {
    same_on_ranks(&[1, 2], |comm, _| {
        let (source, target) = (
            Whole::grid(Shape::Quad, [90, 90], 0.2, wavy),
            Whole::grid(Shape::Quad, [190, 190], 0.2, wavy),
        );
        results(comm, &source, &target, &[Method::Interpolate.into()])
    });
}

#[test]
fn on_aligned_grids_full_of_ties() {
    same_on_ranks(&RANKS, |comm, _| {
        results(
            comm,
            &Whole::grid(Shape::Quad, [8, 8], 0.0, flat),
            &Whole::grid(Shape::Triangle, [16, 16], 0.0, flat),
            &pointwise(),
        )
    });
}

#[test]
fn with_a_donor_whose_corners_are_outside_every_target_box() {
    let got = same_on_ranks(&RANKS, |comm, _| {
        let source =
            Whole::grid(Shape::Triangle, [1, 1], 0.0, |u, v| flat(9.0 * u - 4.0, 9.0 * v - 4.0))
                .cut(comm, Cut::WithEmptyRanks);
        let target = Whole::grid(Shape::Quad, [12, 12], 0.2, flat).cut(comm, Cut::Runs);
        let got = handle(&source, &target, Method::Interpolate)
            .apply(&field(&source, Location::Nodes, |p| [linear(p)]))
            .unwrap();
        assert!(worst(&errors(&target, &got, |p| [linear(p)])) < 1e-14);
        gathered(&target, &got)
    });
    assert_eq!(got.len(), 13 * 13);
}

#[test]
fn without_ids_equal_points_are_one_node() {
    same_on_ranks(&RANKS, |comm, _| {
        let bare = |whole: Whole, cut| {
            Arc::new(Partition::new(comm, "bare", whole.share(comm, cut).0).unwrap())
        };
        let source = bare(Whole::grid(Shape::Triangle, [14, 13], 0.2, wavy), Cut::WithGhosts);
        let target = bare(Whole::grid(Shape::Quad, [9, 8], 0.2, wavy), Cut::Scattered);
        assert_eq!((source.nodes().distinct(), source.cells().distinct()), (15 * 14, 2 * 14 * 13));
        let got = handle(&source, &target, Method::Loads)
            .apply(&field(&source, Location::Nodes, |_| [1.0]))
            .unwrap();
        assert!((target.sum(&got)[0] - 210.0).abs() < 1e-12);
        gathered(&target, &got)
    });
}

#[test]
fn partial_sums_at_shared_nodes_add_up() {
    on_ranks(&[1, 3], |comm, _| {
        let partial = |whole: Whole| {
            let mesh =
                whole.share(comm, Cut::Scattered).0.with_shared_loads(SharedLoads::PartialSums);
            Arc::new(Partition::new(comm, "partial", mesh).unwrap())
        };
        let (source, target) = (
            partial(Whole::grid(Shape::Quad, [10, 10], 0.2, flat)),
            partial(Whole::grid(Shape::Quad, [7, 7], 0.2, flat)),
        );
        let mut loads = vec![0.0; source.count(Location::Nodes)];
        source
            .mesh()
            .cells()
            .flat_map(|(_, nodes)| nodes)
            .for_each(|&node| loads[node as usize] += 0.25);
        let got = handle(&source, &target, Method::Loads)
            .apply(&Attachment::new(Location::Nodes, 1, loads))
            .unwrap();
        assert!((comm.total(got.values().iter().copied()) - 100.0).abs() < 1e-12);
    });
}

#[test]
fn a_pressure_gives_its_force_and_moment() {
    same_on_ranks(&[1, 3], |comm, _| {
        let wall = Whole::grid(Shape::Quad, [9, 7], 0.3, flat).cut(comm, Cut::WithGhosts);
        let forces = wall.pressure_forces(&field(&wall, Location::Nodes, |p| [p.x])).unwrap();
        let moments: Vec<_> = positions(&wall, Location::Nodes)
            .zip(forces.values().chunks(3))
            .map(|(p, f)| p.x * f[2])
            .collect();
        assert!(DVec3::from_slice(&wall.sum(&forces)).distance(DVec3::new(0.0, 0.0, -0.5)) < 1e-15);
        assert!(
            (wall.sum(&Attachment::new(Location::Nodes, 1, moments))[0] + 1.0 / 3.0).abs() < 1e-15
        );
        gathered(&wall, &forces)
    });
}
