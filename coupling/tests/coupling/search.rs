//! Search equals brute force, which is written here in another way.

use std::sync::Arc;

use faying_coupling::{Location, Method, Normals, Partition, Shape, Status, Transfer};
use glam::DVec3;
use proptest::prelude::*;

use crate::meshes::*;

fn to_segment(p: DVec3, a: DVec3, b: DVec3) -> f64 {
    let share =
        if a == b { 0.0 } else { ((p - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0) };
    p.distance(a.lerp(b, share))
}

fn to_triangle(p: DVec3, corners: [DVec3; 3]) -> f64 {
    let [a, b, c] = corners;
    let (normal, sides) = ((b - a).cross(c - a).normalize(), [(a, b), (b, c), (c, a)]);
    if sides.iter().all(|&(from, to)| (to - from).cross(p - from).dot(normal) > 0.0) {
        return (p - a).dot(normal).abs();
    }
    sides.iter().map(|&(from, to)| to_segment(p, from, to)).fold(f64::INFINITY, f64::min)
}

fn anywhere(method: Method) -> Transfer {
    Transfer::new(method).normals(Normals::Ignore).max_distance(f64::INFINITY)
}

fn assert_brute_force(source: &Whole, points: Vec<DVec3>) {
    let target = Whole { points, cells: Vec::new() };
    let (from, to) = (source.alone(), target.alone());
    let cells = handle(&from, &to, anywhere(Method::Interpolate));
    let nodes = handle(&from, &to, anywhere(Method::Nearest));
    let ids: Vec<_> = (0..source.points.len()).map(|node| node as f64).collect();
    let donors = nodes.apply(&faying_coupling::Attachment::new(Location::Nodes, 1, ids)).unwrap();
    for (nth, &p) in target.points.iter().enumerate() {
        let corners = |nodes: &[u32]| [0, 1, 2].map(|k| source.points[nodes[k] as usize]);
        let least = source
            .cells
            .iter()
            .map(|(_, nodes)| to_triangle(p, corners(nodes)))
            .fold(f64::INFINITY, f64::min);
        let got = cells.coverage().distances()[nth];
        assert!((got - least).abs() <= 1e-13 * (1.0 + p.length()), "{p}: {got}, not {least}");
        let first = (0..source.points.len())
            .min_by(|&a, &b| source.points[a].distance(p).total_cmp(&source.points[b].distance(p)));
        assert_eq!(donors.values()[nth], first.unwrap() as f64);
    }
}

fn scattered(count: u64, spread: DVec3) -> Vec<DVec3> {
    (0..count)
        .map(|nth| {
            DVec3::new(0.5, 0.5, 0.0) + spread * DVec3::from([1, 2, 3].map(|axis| noise(axis, nth)))
        })
        .collect()
}

fn stretched() -> Whole {
    Whole::grid(Shape::Triangle, [8, 600], 0.0, |u, v| flat(u, v.powf(1.5)))
}

#[test]
fn on_stretched_cells() {
    assert_brute_force(&stretched(), scattered(400, DVec3::new(0.7, 0.7, 0.02)));
}

#[test]
fn on_cells_graded_a_hundred_thousand_to_one() {
    let graded = |x: f64| 1e-5f64.powf(1.0 - x);
    let source = Whole::grid(Shape::Triangle, [60, 60], 0.2, |u, v| flat(graded(u), graded(v)));
    let points =
        scattered(400, DVec3::splat(0.5)).iter().map(|p| flat(graded(p.x), graded(p.y))).collect();
    assert_brute_force(&source, points);
}

#[test]
fn where_thousands_of_points_share_a_coordinate_and_distances_tie() {
    let source = Whole::grid(Shape::Triangle, [64, 64], 0.0, flat);
    assert_brute_force(&source, Whole::grid(Shape::Quad, [128, 2], 0.0, flat).points);
}

#[test]
fn where_a_near_edge_competes_with_a_far_triangle() {
    let above = Whole::grid(Shape::Triangle, [1, 1], 0.0, |u, v| {
        DVec3::new(20.0 * u - 10.0, 20.0 * v - 10.0, 0.3)
    });
    let beside = Whole::grid(Shape::Triangle, [9, 9], 0.2, |u, v| flat(-u, v));
    assert_brute_force(&above.and(beside), scattered(400, DVec3::new(0.5, 0.5, 0.1)));
}

/// Points within `height` of the wavy sheet, some of them beyond its rim.
fn near_wavy(count: u64, height: f64) -> Vec<DVec3> {
    let lifted = |p: DVec3| wavy(p.x, p.y) + p.z * DVec3::Z;
    scattered(count, DVec3::new(0.502, 0.502, height)).into_iter().map(lifted).collect()
}

#[test]
fn near_two_sheets_that_cross() {
    let sheet = |cells: usize| Whole::grid(Shape::Triangle, [cells; 2], 0.2, wavy);
    for height in [0.0, 1e-3, 3e-2] {
        assert_brute_force(&sheet(12).and(sheet(17)), near_wavy(1500, height));
    }
}

/// The closest point that is found for each point, by interpolating the source's coordinates.
fn feet(source: &Arc<Partition>, points: &[DVec3]) -> Vec<DVec3> {
    let target = Whole { points: points.into(), cells: Vec::new() }.alone();
    let coordinates = field(source, Location::Nodes, |p| p.to_array());
    let feet = handle(source, &target, anywhere(Method::Interpolate)).apply(&coordinates).unwrap();
    feet.values().chunks(3).map(DVec3::from_slice).collect()
}

#[test]
fn no_point_of_a_warped_quadrilateral_is_closer() {
    let (source, points) = (Whole::grid(Shape::Quad, [7, 6], 0.2, wavy), near_wavy(300, 2e-2));
    for (&p, foot) in points.iter().zip(feet(&source.alone(), &points)) {
        let to_cell = |(_, nodes): &(Shape, Vec<u32>)| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| source.points[nodes[k] as usize]);
            // The cell is made of straight lines, and the least is looked for ever more finely.
            let to_line = |t: f64| to_segment(p, a.lerp(d, t), b.lerp(c, t));
            let finer = |best: f64, level: i32| {
                let tries = (-4..=4)
                    .map(|k| (best + f64::from(k) * 0.5f64.powi(2 * level + 3)).clamp(0.0, 1.0));
                tries.min_by(|&s, &t| to_line(s).total_cmp(&to_line(t))).unwrap()
            };
            to_line((0..16).fold(0.5, finer))
        };
        let least = source.cells.iter().map(to_cell).fold(f64::INFINITY, f64::min);
        assert!((p.distance(foot) - least).abs() < 1e-12, "{p}: {foot}, and {least} away");
    }
}

#[test]
fn a_point_gets_the_same_bits_alone_as_among_others() {
    let (source, points) = (Whole::mixed([9, 8], wavy).alone(), near_wavy(400, 1e-3));
    let alone: Vec<_> = points.iter().map(|&point| feet(&source, &[point])[0]).collect();
    assert_eq!(feet(&source, &points), alone);
}

#[test]
fn a_linear_field_is_exact_on_stretched_cells() {
    let (source, target) =
        (stretched().alone(), Whole::grid(Shape::Triangle, [90, 90], 0.2, flat).alone());
    let handle = handle(&source, &target, Method::Interpolate);
    let got = handle.apply(&field(&source, Location::Nodes, |p| [linear(p)])).unwrap();
    assert!(worst(&errors(&target, &got, |p| [linear(p)])) < 1e-14);
    assert_eq!(handle.coverage().count(Status::Interpolated), 91 * 91);
}

#[test]
fn statuses_do_not_change_with_scale_or_position() {
    let source = Whole::grid(Shape::Quad, [20, 20], 0.2, wavy);
    let target = Whole::grid(Shape::Triangle, [31, 31], 0.2, |u, v| wavy(1.3 * u, v));
    let statuses = |map: fn(DVec3) -> DVec3| {
        let (source, target) =
            (source.clone().moved(map).alone(), target.clone().moved(map).alone());
        handle(&source, &target, Transfer::new(Method::Interpolate).allow_invalid())
            .coverage()
            .statuses()
            .to_vec()
    };
    let plain = statuses(|p| p);
    assert!(
        [Status::Interpolated, Status::Extrapolated, Status::Invalid]
            .iter()
            .all(|status| plain.contains(status))
    );
    assert_eq!(plain, statuses(|p| p * 1e-6));
    assert_eq!(plain, statuses(|p| p + 1e6));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Corners on a coarse lattice give ties, repeated points and triangles with no area.
    #[test]
    fn on_any_heap_of_triangles(corners in prop::collection::vec([0..5i32, 0..5i32, 0..3i32], 3..240)) {
        let points: Vec<_> = corners.iter().map(|&corner| glam::IVec3::from(corner).as_dvec3() / 4.0).collect();
        let cells = (0..points.len() as u32 / 3).map(|cell| (Shape::Triangle, vec![3 * cell, 3 * cell + 1, 3 * cell + 2]));
        let mut heap = Whole { cells: cells.collect(), points };
        heap.points.truncate(3 * heap.cells.len());
        assert_brute_force(&heap, scattered(50, DVec3::ONE));
    }
}
