//! Builds and applies Handles on the standard mesh pairs. `compare.py` writes the pairs, runs this,
//! and prints each figure beside its peer's.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use criterion::{BatchSize, Criterion, SamplingMode};
use faying::{
    Attachment, Handle, Location, Mesh, MeshSource, Method, Problem, Replication, Transfer,
    Transform,
};

const Z: [f64; 3] = [0.0, 0.0, 1.0];

/// The source and the target of a case.
fn read(case: &str) -> [Mesh; 2] {
    let cases = std::env::var_os("FAYING_BENCH_CASES").expect("`make bench` writes the cases");
    ["source.vtk", "target.vtk"].map(|name| {
        let file = MeshSource::new(PathBuf::from(&cases).join(case).join(name)).fields([""; 0]);
        let mut problem = Problem::serial();
        let volume = problem.add_volume(name);
        let boundary = problem.boundary(volume, name).unwrap();
        let mesh = problem.read_mesh(boundary, name, &file).unwrap();
        problem.mesh(mesh).unwrap().clone()
    })
}

/// All that lies between meshes in memory and a usable Handle.
fn build(case: &str, meshes: [Mesh; 2], transfer: &Transfer, threads: usize) -> (Problem, Handle) {
    let mut problem = Problem::serial();
    problem.set_threads(NonZero::new(threads).unwrap());
    let [source, target] = meshes.map(|mesh| {
        let volume = problem.add_volume("part");
        let boundary = problem.boundary(volume, "surface").unwrap();
        problem.discretize(boundary, mesh).unwrap()
    });
    if case == "passages" {
        let rotor = problem.boundary_of(source).unwrap().volume();
        problem.set_replication(rotor, Replication::wheel(Z, 36)).unwrap();
    }
    let handle = problem.handle(source, target, transfer.clone()).unwrap();
    (problem, handle)
}

fn transfer(method: Method) -> Transfer {
    let at = if method == Method::Conserve { Location::Cells } else { Location::Nodes };
    Transfer::new(method).source_at(at)
}

fn builds(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("build");
    group.sampling_mode(SamplingMode::Flat);
    for (case, method, threads) in [
        ("wavy", Method::Interpolate, 1),
        ("wavy", Method::Interpolate, 2),
        ("wavy", Method::Conserve, 1),
        ("wavy", Method::Conserve, 2),
        ("small", Method::Rbf, 1),
        ("stretched", Method::Interpolate, 1),
        ("graded", Method::Interpolate, 1),
        ("shuffled", Method::Interpolate, 1),
        ("stretched", Method::Conserve, 1),
        ("graded", Method::Conserve, 1),
        ("shuffled", Method::Conserve, 1),
        ("passages", Method::Interpolate, 1),
    ] {
        let mut meshes = None;
        group.bench_function(format!("{case}-{method}-{threads}"), |bencher| {
            let meshes = meshes.get_or_insert_with(|| read(case));
            let build = |meshes| build(case, meshes, &transfer(method), threads);
            bencher.iter_batched(|| meshes.clone(), build, BatchSize::PerIteration);
        });
    }
}

fn steps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("step");
    group.sampling_mode(SamplingMode::Flat);
    for method in [Method::Interpolate, Method::Conserve] {
        let (mut built, mut degrees) = (None, 0.0);
        group.bench_function(format!("passages-{method}"), |bencher| {
            let (problem, handle) = built
                .get_or_insert_with(|| build("passages", read("passages"), &transfer(method), 1));
            let rotor = problem.boundary_of(handle.source()).unwrap().volume();
            bencher.iter(|| {
                degrees += 0.37;
                problem.set_displacement(rotor, Transform::rotation(Z, degrees)).unwrap();
                problem.follow(handle).unwrap();
            });
        });
    }
}

fn applies(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("apply");
    for (case, method, components) in [
        ("wavy", Method::Interpolate, 1),
        ("wavy", Method::Interpolate, 3),
        ("wavy", Method::Interpolate, 5),
        ("wavy", Method::Conserve, 1),
        ("small", Method::Interpolate, 1),
        ("small", Method::Rbf, 1),
    ] {
        let mut built = None;
        group.bench_function(format!("{case}-{method}-{components}"), |bencher| {
            let (problem, handle) =
                built.get_or_insert_with(|| build(case, read(case), &transfer(method), 1));
            let at = handle.transfer().source_location();
            let places = problem.positions(handle.source(), at).unwrap().len();
            let field = Attachment::new(at, components, vec![1.0; components * places]);
            let mut result = handle.apply(&field).unwrap();
            bencher.iter(|| handle.apply_into(&field, &mut result).unwrap());
        });
    }
}

/// Reads and writes, in order, as many bytes as an `interpolate` on `wavy` must.
fn streams(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("stream");
    for components in [1, 3, 5] {
        let mut counts = None;
        group.bench_function(format!("wavy-{components}"), |bencher| {
            let [sources, targets] =
                *counts.get_or_insert_with(|| read("wavy").map(|mesh| mesh.points().len()));
            // Each row has three weights of eight bytes, and three columns of four.
            let given = vec![1u64; sources * components + targets * 36 / 8];
            let mut result = vec![0u64; targets * components];
            bencher.iter(|| {
                let sum = std::hint::black_box(&given)
                    .iter()
                    .fold(0u64, |sum, &next| sum.wrapping_add(next));
                std::hint::black_box(&mut result).fill(sum);
            });
        });
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .nresamples(2000)
        .configure_from_args();
    for benches in [builds, steps, applies, streams] {
        benches(&mut criterion);
    }
}
