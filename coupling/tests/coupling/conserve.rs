//! `conserve` keeps the integral, cell by cell, for every pairing and every kind of cell.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use faying_cluster::testing::same_on_ranks;
use faying_cluster::{Comm, scramble};
use faying_coupling::Location::{Cells, DataPoints, Nodes};
use faying_coupling::{
    Attachment, End, Form, Handle, Keep, Location, Method, Partition, Replication, Shape, Status,
    Transfer,
};
use faying_geometry::{Transform, testing};
use glam::DVec3;

use crate::bad_input::assert_says;
use crate::elements::SURFACES;
use crate::facing::{leaks, sphere, tied};
use crate::meshes::*;
use crate::partitions::{RANKS, results};
use crate::placement::sector;

const PAIRINGS: [(Location, Location); 5] =
    [(Cells, Cells), (Nodes, Cells), (Cells, Nodes), (Nodes, Nodes), (DataPoints, DataPoints)];

fn conserve((from, to): (Location, Location)) -> Transfer {
    Transfer::new(Method::Conserve).source_at(from).target_at(to)
}

/// Asserts that a rough field, a zero one and one whose integral is zero all keep their integral.
#[track_caller]
pub fn assert_keeps_integral(handle: &Handle) {
    let (source, at) = (&handle.ends()[0].partition, handle.transfer().source_location());
    let mean = source.integral(&field(source, at, |p| [smooth(p)]))[0] / source.measure();
    let given = field(source, at, |p| [smooth(3.0 * p), 0.0, smooth(p) - mean, 1.0]);
    let [before, after] = handle.totals([&given, &handle.apply(&given).unwrap()]);
    let misses: Vec<_> =
        before.iter().zip(&after).map(|(a, b)| (a - b).abs() / source.measure()).collect();
    assert!(
        worst(&misses) < 2e-14 && after[1] == 0.0,
        "{:?}: {before:?} and {after:?}",
        handle.transfer()
    );
}

fn errors_of(handle: &Handle, f: impl Fn(DVec3) -> f64) -> Vec<f64> {
    let [source, target] = handle.ends().map(|end| &end.partition);
    let got =
        handle.apply(&field(source, handle.transfer().source_location(), |p| [f(p)])).unwrap();
    errors(target, &got, |p| [f(p)])
}

#[test]
fn the_integral_is_kept_and_the_transpose_exact() {
    let grid =
        |shape, cells, jitter, map: fn(f64, f64) -> DVec3| Whole::grid(shape, cells, jitter, map);
    let pairs = [
        (grid(Shape::Triangle, [19, 17], 0.2, wavy), grid(Shape::Quad, [13, 14], 0.2, wavy)),
        (grid(Shape::Quad, [7, 7], 0.2, wavy), grid(Shape::Polygon, [21, 22], 0.2, wavy)),
        (
            grid(Shape::Triangle, [3, 300], 0.0, |u, v| flat(u, v.powf(1.5))),
            grid(Shape::Triangle, [20, 20], 0.2, flat),
        ),
        (grid(Shape::Triangle, [9, 9], 0.2, wavy), grid(Shape::Triangle, [9, 9], 0.2, wavy)),
        (grid(Shape::Quad, [4, 4], 0.0, flat), grid(Shape::Triangle, [16, 16], 0.0, flat)),
        (grid(Shape::Quad9, [5, 5], 0.2, wavy), grid(Shape::Triangle6, [6, 4], 0.2, wavy)),
        (Whole::mixed([17, 19], wavy), Whole::mixed([23, 14], wavy)),
        (Whole::thin(12), Whole::thin(31)),
        (sphere(Shape::Triangle, 3), sphere(Shape::Quad, 7)),
        (Whole::curve(Shape::Line, 17, circle), Whole::curve(Shape::Line3, 11, circle)),
    ];
    for (source, target) in pairs.map(|(source, target)| (source.alone(), target.alone())) {
        for pairing in PAIRINGS {
            let handle = handle(&source, &target, conserve(pairing));
            assert_keeps_integral(&handle);
            assert_transposes(&handle, 1);
        }
        let second_order =
            handle(&source, &target, conserve((Cells, Cells)).form(Form::SecondOrder));
        assert_keeps_integral(&second_order);
        assert_transposes(&second_order, 3);
        let constant = handle(&source, &target, conserve((Nodes, Nodes)).keep(Keep::Constant));
        assert!(worst(&errors_of(&constant, |_| 1.0)) < 1e-12);
    }
}

fn circle(s: f64) -> DVec3 {
    flat((1.5 * PI * s).cos(), (1.5 * PI * s).sin())
}

#[test]
fn overlaps_equal_their_closed_form() {
    let (source, target) = (
        Whole::grid(Shape::Quad, [7, 5], 0.0, flat).alone(),
        Whole::grid(Shape::Quad, [3, 11], 0.0, flat).alone(),
    );
    let shared = |a: u64, of_a: f64, b: u64, of_b: f64| {
        (((a + 1) as f64 / of_a).min((b + 1) as f64 / of_b)
            - (a as f64 / of_a).max(b as f64 / of_b))
        .max(0.0)
    };
    let handle = handle(&source, &target, conserve((Cells, Cells)));
    let weights = handle.weights(1).unwrap().remove(0).weights;
    assert_eq!(weights.len(), (7 + 3 - 1) * (5 + 11 - 1));
    for weight in weights {
        let exact = 33.0
            * shared(weight.row / 11, 3.0, weight.column / 5, 7.0)
            * shared(weight.row % 11, 11.0, weight.column % 5, 5.0);
        assert!((weight.value - exact).abs() < 1e-14);
    }
    let parts = [handle.coverage().source_parts(), handle.coverage().target_parts()].concat();
    assert!(parts.len() == 35 + 33 && parts.iter().all(|part| (part - 1.0).abs() < 1e-13));
}

#[test]
fn on_a_plane_there_is_no_ripple_and_linear_fields_are_exact() {
    for (shape, other) in SURFACES.into_iter().zip([
        Shape::Quad,
        Shape::Triangle,
        Shape::Triangle6,
        Shape::Polygon,
        Shape::Triangle,
        Shape::Quad,
    ]) {
        let (coarse, fine) = (
            Whole::grid(shape, [4, 3], 0.2, flat).alone(),
            Whole::grid(other, [16, 12], 0.2, flat).alone(),
        );
        // The weights of a distorted quadratic cell are no polynomials in space.
        let tolerance = if matches!(shape, Shape::Quad8 | Shape::Quad9) { 1e-3 } else { 5e-12 };
        for (source, target) in [(&coarse, &fine), (&fine, &coarse)] {
            for pairing in PAIRINGS {
                let handle = handle(source, target, conserve(pairing));
                assert!(worst(&errors_of(&handle, |_| 1.0)) < tolerance, "{shape:?} {pairing:?}");
                let exact = pairing.0 != Cells && (pairing.1 != Cells || tolerance < 1e-6);
                assert!(
                    !exact || worst(&errors_of(&handle, linear)) < tolerance,
                    "{shape:?} {pairing:?}"
                );
            }
            let second_order =
                handle(source, target, conserve((Cells, Nodes)).form(Form::SecondOrder));
            assert!(
                tolerance > 1e-6 || worst(&errors_of(&second_order, linear)) < tolerance,
                "{shape:?}"
            );
        }
    }
}

#[test]
fn darts_among_triangles_tile_a_plane_on_any_partition() {
    let (source, target) = (Whole::mixed([13, 11], flat), Whole::mixed([9, 14], flat));
    let handle = handle(&source.alone(), &target.alone(), conserve((Cells, Cells)));
    let parts = [handle.coverage().source_parts(), handle.coverage().target_parts()].concat();
    assert!(parts.iter().all(|part| (part - 1.0).abs() < 1e-12));
    same_on_ranks(&RANKS, |comm, _| results(comm, &source, &target, &[conserve((Cells, Cells))]));
}

#[test]
fn the_order_of_the_cells_changes_no_value() {
    let source = Whole::grid(Shape::Triangle, [37, 41], 0.2, wavy).alone();
    let target = Whole::grid(Shape::Triangle, [100, 90], 0.2, wavy);
    let mut order = Vec::from_iter(0..target.cells.len());
    order.sort_by_key(|&cell| scramble(cell as u64));
    let cells = order.iter().map(|&cell| target.cells[cell].clone()).collect();
    let shuffled = Whole { cells, ..target.clone() };
    let values = |target: &Whole, at: Location| {
        let handle = handle(&source, &target.alone(), conserve((Cells, at)));
        handle.apply(&field(&source, Cells, |p| [smooth(p)])).unwrap().into_values()
    };
    let in_order = values(&target, Cells);
    assert!(values(&shuffled, Cells).into_iter().eq(order.iter().map(|&cell| in_order[cell])));
    let at_nodes = [&target, &shuffled].map(|own| values(own, Nodes).iter().sum::<f64>());
    assert!((at_nodes[0] / at_nodes[1] - 1.0).abs() < 1e-12, "{at_nodes:?}");
}

#[test]
fn on_a_curved_surface_the_defect_is_reported() {
    let (source, target) = (sphere(Shape::Quad, 6).alone(), sphere(Shape::Triangle, 24).alone());
    let ratio = source.measure() / target.measure();
    let integral = handle(&source, &target, conserve((Cells, Cells)));
    let ripple = worst(&errors_of(&integral, |_| 1.0));
    assert!(
        (integral.coverage().constant_defect().unwrap() - ripple).abs() < 1e-12
            && ripple < 4.0 * (1.0 - ratio)
    );
    assert!(integral.coverage().source_parts().iter().all(|part| (part - 1.0).abs() < 1e-12));
    // The coarse rim cuts inside the fine one.
    let parts = integral.coverage().target_parts();
    let whole = parts.iter().filter(|part| (*part - 1.0).abs() < 1e-9).count();
    assert!(
        parts.iter().all(|part| (0.9..1.0 + 1e-5).contains(part)) && whole > parts.len() * 3 / 4
    );
    let constant = handle(&source, &target, conserve((Cells, Cells)).keep(Keep::Constant));
    assert!((constant.coverage().integral_defect().unwrap() - (1.0 / ratio - 1.0)).abs() < 1e-12);
}

#[test]
fn the_bounded_form_makes_no_new_extremes() {
    let (source, target) = (sphere(Shape::Triangle, 13).alone(), sphere(Shape::Quad, 5).alone());
    for pairing in PAIRINGS {
        let step = field(&source, pairing.0, |p| [if p.x + p.y > 0.3 { 2.0 } else { -1.0 }]);
        let is_within = |form| {
            let handle = handle(&source, &target, conserve(pairing).form(form));
            assert_keeps_integral(&handle);
            handle
                .apply(&step)
                .unwrap()
                .values()
                .iter()
                .all(|value| (-1.0 - 1e-13..=2.0 + 1e-13).contains(value))
        };
        assert!(is_within(Form::Bounded) && !is_within(Form::Standard));
    }
}

#[test]
fn no_flux_crosses_a_thin_wall() {
    for (source, target) in [
        (Whole::thin(12), Whole::thin(47)),
        (Whole::thin(12).flipped(), Whole::thin(47)),
        (Whole::thin(47), Whole::thin(12).flipped()),
    ] {
        for at in [Cells, Nodes] {
            assert_eq!(leaks(&handle(&source.alone(), &target.alone(), conserve((at, at)))), 0);
        }
    }
    let brep = Arc::new(testing::sphere(1.0));
    let (source, target) = (
        sphere(Shape::Triangle, 4).flipping(|cell| cell % 3 == 0).alone(),
        sphere(Shape::Quad, 9).alone(),
    );
    let handle =
        Handle::new(tied(&source, &brep), tied(&target, &brep), conserve((Cells, Cells))).unwrap();
    assert!(handle.coverage().source_parts().iter().all(|part| (part - 1.0).abs() < 1e-12));
}

#[test]
fn the_error_falls_with_the_order_of_the_cells() {
    let second_order = conserve((Cells, Cells)).form(Form::SecondOrder);
    for (shape, transfer, cells, order) in [
        (Shape::Triangle, conserve((Nodes, Nodes)), 24, 2.0),
        (Shape::Quad, second_order, 24, 2.0),
        (Shape::Triangle6, conserve((Nodes, Nodes)), 12, 3.0),
    ] {
        let error = |cells: usize| {
            let (source, target) = (
                Whole::grid(shape, [cells; 2], 0.2, flat).alone(),
                Whole::grid(shape, [cells * 5 / 4; 2], 0.2, flat).alone(),
            );
            rms(&errors_of(&handle(&source, &target, transfer.clone()), smooth))
        };
        let measured = (error(cells) / error(2 * cells)).log2();
        assert!(measured > order - 0.2, "{shape:?} has order {measured}");
    }
}

#[test]
fn the_same_bits_on_any_partition() {
    same_on_ranks(&RANKS, |comm, _| {
        let mut transfers = PAIRINGS.map(conserve).to_vec();
        transfers.extend([
            conserve((Cells, Cells)).form(Form::SecondOrder),
            conserve((Nodes, Nodes)).form(Form::Bounded),
        ]);
        let (source, target) = (
            Whole::grid(Shape::Triangle, [11, 12], 0.2, wavy),
            Whole::grid(Shape::Quad, [9, 8], 0.2, wavy),
        );
        let mut all = results(comm, &source, &target, &transfers);
        all.extend(results(
            comm,
            &disc_with_wall_cells(9),
            &disc_with_wall_cells(14),
            &transfers[..1],
        ));
        all
    });
}

/// A ring whose outer cells are far thinner than its facets' sagitta.
fn disc_with_wall_cells(around: usize) -> Whole {
    Whole::grid(Shape::Quad, [12, around], 0.0, |u, v| {
        (1.0 - 0.5 * (1.0 - u).powi(4)) * flat((PI * v).cos(), (PI * v).sin())
    })
}

#[test]
fn slivers_at_a_rim_lose_nothing() {
    let (source, target) = (disc_with_wall_cells(9).alone(), disc_with_wall_cells(14).alone());
    for (source, target) in [(&source, &target), (&target, &source)] {
        for pairing in PAIRINGS {
            assert_keeps_integral(&handle(source, target, conserve(pairing)));
        }
    }
    let coarse = handle(
        &disc_with_wall_cells(3).alone(),
        &target,
        conserve((Cells, Cells)).keep(Keep::Constant),
    );
    assert!(
        coarse.coverage().count(Status::Extrapolated) > 0
            && worst(&errors_of(&coarse, |_| 1.0)) < 1e-13
    );
}

#[test]
fn meshes_of_different_extent_are_an_error_unless_allowed() {
    let patch =
        Whole::grid(Shape::Triangle, [8, 8], 0.2, |u, v| 0.23 * flat(u, v) + flat(0.41, 0.39))
            .alone();
    let (plate, comm) = (Whole::grid(Shape::Quad, [30, 30], 0.0, flat).alone(), Comm::serial());
    let build = |source: &Arc<Partition>, target: &Arc<Partition>| {
        Handle::new(source.into(), target.into(), conserve((Cells, Cells)))
    };
    assert_says(&comm, build(&patch, &plate), &["of 900 cells", "--allow-invalid"]);
    assert_says(&comm, build(&plate, &patch), &["load would be lost", "of 900 cells"]);

    for pairing in PAIRINGS {
        let onto_plate = handle(&patch, &plate, conserve(pairing).allow_invalid());
        assert_keeps_integral(&onto_plate);
        assert!(onto_plate.coverage().count(Status::Invalid) > 800);
        let onto_patch = handle(&plate, &patch, conserve(pairing).allow_invalid());
        assert!(
            worst(&errors_of(&onto_patch, |_| 1.0)) < 1e-12
                && onto_patch.coverage().lost_cells() > 800
        );
    }
}

#[test]
fn all_stator_passages_together_take_the_whole_rotor() {
    let (rotor, stator) =
        (sector([9, 8], 36.0, [0.7, 1.0]).alone(), sector([7, 11], 23.0, [0.7, 1.0]).alone());
    let source =
        End { replication: Some(Replication::wheel([0.0, 0.0, 1.0], 36)), ..(&rotor).into() };
    for pairing in PAIRINGS {
        let given =
            field(&rotor, pairing.0, |p| [p.length() * (2.0 + (36.0 * p.y.atan2(p.x)).cos())]);
        for start in [0.0, 1.25] {
            let flux = |passage: u32| {
                let target = End {
                    displacement: Transform::rotation(
                        [0.0, 0.0, 1.0],
                        start + 360.0 * f64::from(passage) / 23.0,
                    ),
                    ..(&stator).into()
                };
                stator.integral(
                    &Handle::new(source.clone(), target, conserve(pairing))
                        .unwrap()
                        .apply(&given)
                        .unwrap(),
                )[0]
            };
            let ratio = (0..23).map(flux).sum::<f64>() / (36.0 * rotor.integral(&given)[0]);
            assert!((ratio - 1.0).abs() < 1e-13, "{pairing:?}: {ratio}");
        }
    }
}

#[test]
fn a_passage_and_a_full_ring_exchange_both_ways() {
    let (passage, ring) =
        (sector([5, 6], 8.0, [0.7, 1.0]).alone(), sector([6, 53], 1.0, [0.7, 1.0]).alone());
    let wheel =
        End { replication: Some(Replication::wheel([0.0, 0.0, 1.0], 8)), ..(&passage).into() };
    let swirl = |mesh: &Partition| field(mesh, Cells, |p| [-p.y, p.x, 1.0]);
    let flux = |mesh: &Partition, field: &Attachment| mesh.integral(field)[2];
    let out = Handle::new(wheel.clone(), (&ring).into(), conserve((Cells, Cells)))
        .unwrap()
        .apply(&swirl(&passage))
        .unwrap();
    assert!((flux(&ring, &out) / flux(&passage, &swirl(&passage)) - 8.0).abs() < 1e-13);
    assert!(worst(&errors(&ring, &out, |p| [-p.y, p.x, 1.0])) < TAU / 48.0);
    let back = Handle::new((&ring).into(), wheel, conserve((Cells, Cells)))
        .unwrap()
        .apply(&swirl(&ring))
        .unwrap();
    assert!((flux(&ring, &swirl(&ring)) / flux(&passage, &back) - 8.0).abs() < 1e-13);
    assert!(worst(&errors(&passage, &back, |p| [-p.y, p.x, 1.0])) < TAU / 48.0);
}
