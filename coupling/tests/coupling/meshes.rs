//! Whole meshes, ways to cut them, and ways to look at results.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use faying_cluster::{Comm, scramble};
use faying_coupling::{Attachment, Handle, Location, Mesh, Partition, Shape, Transfer};
use glam::DVec3;

/// A seeded number in -1..1.
pub fn noise(seed: u64, nth: u64) -> f64 {
    (scramble(scramble(seed) ^ nth) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

pub fn smooth(p: DVec3) -> f64 {
    0.78 + (10.0 * p.element_sum()).cos()
}

pub fn linear(p: DVec3) -> f64 {
    1.0 + 2.0 * p.x + 3.0 * p.y - p.z
}

pub fn flat(u: f64, v: f64) -> DVec3 {
    DVec3::new(u, v, 0.0)
}

pub fn wavy(u: f64, v: f64) -> DVec3 {
    DVec3::new(u, v, 0.1 * (TAU * u).sin() * (TAU * v).sin())
}

/// A mesh that every rank holds in full.
#[derive(Clone, Default)]
pub struct Whole {
    pub points: Vec<DVec3>,
    pub cells: Vec<(Shape, Vec<u32>)>,
}

/// How cells are dealt to ranks.
#[derive(Clone, Copy, Debug)]
pub enum Cut {
    /// Consecutive runs.
    Runs,
    /// At random.
    Scattered,
    /// Runs, with none for rank 0 and every third rank.
    WithEmptyRanks,
    /// Runs, and copies of some other ranks' cells.
    WithGhosts,
}

pub const CUTS: [Cut; 4] = [Cut::Runs, Cut::Scattered, Cut::WithEmptyRanks, Cut::WithGhosts];

impl Whole {
    /// A grid on the unit square whose inner corners are moved by up to `jitter` cells, then mapped.
    pub fn grid(
        shape: Shape,
        [nu, nv]: [usize; 2],
        jitter: f64,
        map: impl Fn(f64, f64) -> DVec3,
    ) -> Self {
        let corner = |i: usize, j: usize| {
            let inner = (1..nu).contains(&i) && (1..nv).contains(&j);
            let shift =
                |axis| if inner { jitter * noise(axis, (i * 100_003 + j) as u64) } else { 0.0 };
            [(i as f64 + shift(nu as u64)) / nu as f64, (j as f64 + shift(7)) / nv as f64]
        };
        let (mut whole, mut known) = (Self::default(), BTreeMap::new());
        let mut node = |corners: &[(usize, usize)]| {
            let mut key = corners.to_vec();
            key.sort_unstable();
            *known.entry(key).or_insert_with(|| {
                let mean = |axis: usize| {
                    corners.iter().map(|&(i, j)| corner(i, j)[axis]).sum::<f64>()
                        / corners.len() as f64
                };
                whole.points.push(map(mean(0), mean(1)));
                whole.points.len() as u32 - 1
            })
        };
        let mut cells = Vec::new();
        for (i, j) in (0..nu).flat_map(|i| (0..nv).map(move |j| (i, j))) {
            let [a, b, c, d] = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
            let outlines = match shape {
                Shape::Triangle | Shape::Triangle6 => vec![vec![a, b, c], vec![a, c, d]],
                _ => vec![vec![a, b, c, d]],
            };
            for outline in outlines {
                let corners: Vec<_> = outline.iter().map(|&corner| node(&[corner])).collect();
                let mut middles = || {
                    (0..outline.len())
                        .map(|k| node(&[outline[k], outline[(k + 1) % outline.len()]]))
                        .collect::<Vec<_>>()
                };
                let nodes = match shape {
                    Shape::Triangle | Shape::Quad => corners,
                    Shape::Polygon => {
                        corners.into_iter().zip(middles()).flat_map(|(a, b)| [a, b]).collect()
                    }
                    Shape::Quad9 => [corners, middles(), vec![node(&outline)]].concat(),
                    _ => [corners, middles()].concat(),
                };
                cells.push((shape, nodes));
            }
        }
        Self { cells, ..whole }
    }

    /// A grid of quadrilaterals, some of them darts, with triangles scattered among them.
    pub fn mixed(cells: [usize; 2], map: impl Fn(f64, f64) -> DVec3) -> Self {
        let mut whole = Self::grid(Shape::Quad, cells, 0.1, flat);
        for (nth, (shape, nodes)) in (0..).zip(std::mem::take(&mut whole.cells)) {
            let [a, b, c, d] = nodes[..] else { unreachable!() };
            let middle = whole.points.len() as u32;
            let parts = match scramble(nth) % 5 {
                0 => vec![(Shape::Triangle, vec![a, b, c]), (Shape::Triangle, vec![a, c, d])],
                1 => {
                    whole.points.push(whole.points[b as usize].lerp(whole.points[d as usize], 0.3));
                    let turned =
                        |nodes: [u32; 4]| (0..4).map(move |k| nodes[(k + nth as usize) % 4]);
                    [[a, b, c, middle], [a, middle, c, d]]
                        .map(|own| (shape, turned(own).collect()))
                        .into()
                }
                _ => vec![(shape, nodes)],
            };
            whole.cells.extend(parts);
        }
        whole.moved(|p| map(p.x, p.y))
    }

    /// A curve of `cells` lines over 0..1.
    pub fn curve(shape: Shape, cells: u32, map: impl Fn(f64) -> DVec3) -> Self {
        let step = shape.nodes().unwrap() as u32 - 1;
        let nodes = |first: u32| [first, first + step, first + 1][..=step as usize].to_vec();
        Self {
            points: (0..=step * cells)
                .map(|node| map(f64::from(node) / f64::from(step * cells)))
                .collect(),
            cells: (0..cells).map(|cell| (shape, nodes(step * cell))).collect(),
        }
    }

    /// A quarter of a tube whose wall is 0.001 thick. The outer skin's nodes and cells come first.
    pub fn thin(cells: usize) -> Self {
        let skin = |radius: f64| {
            Self::grid(Shape::Triangle, [cells; 2], 0.0, |u, v| {
                DVec3::new(radius * (u * FRAC_PI_2).cos(), radius * (u * FRAC_PI_2).sin(), v)
            })
        };
        skin(1.001).and(skin(1.0).flipped())
    }

    pub fn and(mut self, other: Self) -> Self {
        let first = self.points.len() as u32;
        self.points.extend(other.points);
        self.cells.extend(
            other
                .cells
                .into_iter()
                .map(|(shape, nodes)| (shape, nodes.iter().map(|node| first + node).collect())),
        );
        self
    }

    /// With the linear cells for which `flip` holds turned over.
    pub fn flipping(mut self, flip: impl Fn(usize) -> bool) -> Self {
        self.cells
            .iter_mut()
            .enumerate()
            .filter(|(cell, _)| flip(*cell))
            .for_each(|(_, (_, nodes))| nodes.reverse());
        self
    }

    pub fn flipped(self) -> Self {
        self.flipping(|_| true)
    }

    pub fn moved(mut self, map: impl Fn(DVec3) -> DVec3) -> Self {
        self.points.iter_mut().for_each(|point| *point = map(*point));
        self
    }

    pub fn cloud(self) -> Self {
        Self { cells: Vec::new(), ..self }
    }

    /// This rank's share, without ids, and the ids of its nodes and cells.
    pub fn share(&self, comm: &Comm, cut: Cut) -> (Mesh, Vec<u64>, Vec<u64>) {
        let holds = |item: usize, items: usize| {
            let filled: Vec<_> =
                (0..comm.size()).filter(|rank| rank % 3 != 0 || comm.size() == 1).collect();
            let (run, random) = (item * comm.size() / items, scramble(item as u64) as usize);
            match cut {
                Cut::Runs => run == comm.rank(),
                Cut::Scattered => random % comm.size() == comm.rank(),
                Cut::WithEmptyRanks => filled[item * filled.len() / items] == comm.rank(),
                Cut::WithGhosts => run == comm.rank() || random % (3 * comm.size()) == comm.rank(),
            }
        };
        let cells: Vec<_> =
            (0..self.cells.len()).filter(|&cell| holds(cell, self.cells.len())).collect();
        let mut nodes: Vec<_> = cells.iter().flat_map(|&cell| self.cells[cell].1.clone()).collect();
        if self.cells.is_empty() {
            nodes.extend(
                (0..self.points.len() as u32)
                    .filter(|&node| holds(node as usize, self.points.len())),
            );
        }
        nodes.sort_unstable();
        nodes.dedup();
        let mut mesh = Mesh::new(
            nodes.iter().map(|&node| self.points[node as usize].into()).collect::<Vec<[f64; 3]>>(),
        );
        for (shape, listed) in cells.iter().map(|&cell| &self.cells[cell]) {
            mesh = mesh.with_cells(
                *shape,
                &listed
                    .iter()
                    .map(|node| nodes.binary_search(node).unwrap() as u32)
                    .collect::<Vec<_>>(),
            );
        }
        (
            mesh,
            nodes.into_iter().map(u64::from).collect(),
            cells.into_iter().map(|cell| cell as u64).collect(),
        )
    }

    pub fn cut(&self, comm: &Comm, cut: Cut) -> Arc<Partition> {
        let (mesh, nodes, cells) = self.share(comm, cut);
        Arc::new(
            Partition::new(comm, "mesh", mesh.with_node_ids(nodes).with_cell_ids(cells)).unwrap(),
        )
    }

    pub fn alone(&self) -> Arc<Partition> {
        self.cut(&Comm::serial(), Cut::Runs)
    }
}

pub fn positions(mesh: &Partition, location: Location) -> impl Iterator<Item = DVec3> {
    (0..mesh.count(location)).map(move |place| mesh.position(location, place).into())
}

pub fn field<const N: usize>(
    mesh: &Partition,
    location: Location,
    f: impl Fn(DVec3) -> [f64; N],
) -> Attachment {
    Attachment::new(location, N, positions(mesh, location).flat_map(f).collect::<Vec<_>>())
}

pub fn handle(
    source: &Arc<Partition>,
    target: &Arc<Partition>,
    transfer: impl Into<Transfer>,
) -> Handle {
    Handle::new(source.into(), target.into(), transfer.into()).unwrap()
}

/// The differences of a field from `exact`.
pub fn errors<const N: usize>(
    mesh: &Partition,
    got: &Attachment,
    exact: impl Fn(DVec3) -> [f64; N],
) -> Vec<f64> {
    field(mesh, got.location(), exact)
        .values()
        .iter()
        .zip(got.values())
        .map(|(a, b)| (a - b).abs())
        .collect()
}

pub fn worst(errors: &[f64]) -> f64 {
    assert!(!errors.is_empty() && errors.iter().all(|error| !error.is_nan()));
    errors.iter().copied().fold(0.0, f64::max)
}

pub fn rms(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

/// All ranks' values in the order of their ids, after checking that copies agree.
pub fn gathered(mesh: &Partition, field: &Attachment) -> Vec<f64> {
    let id = |place: usize| match field.location() {
        Location::Nodes => (mesh.mesh().node_ids()[place], 0),
        Location::Cells => (mesh.mesh().cell_ids()[place], 0),
        _ => {
            let (cell, nth) = mesh.cell_of_data_point(place);
            (mesh.mesh().cell_ids()[cell], nth)
        }
    };
    let own: Vec<_> = field
        .values()
        .chunks(field.components())
        .enumerate()
        .map(|(place, values)| (id(place), values.to_vec()))
        .collect();
    let mut all = BTreeMap::new();
    for (id, values) in mesh.comm().all_gather_values(&own).concat() {
        assert_eq!(
            *all.entry(id).or_insert_with(|| values.clone()),
            values,
            "copies of {id:?} differ"
        );
    }
    all.into_values().flatten().collect()
}

/// Asserts that <Ax, y> = <x, A'y> for seeded fields, on one rank.
pub fn assert_transposes(handle: &Handle, components: usize) {
    let [source, _] = handle.ends();
    let random = |seed, like: &Attachment| {
        let values: Vec<_> = (0..like.values().len() as u64).map(|nth| noise(seed, nth)).collect();
        Attachment::new(like.location(), like.components(), values).with_turning(like.turning())
    };
    let location = handle.transfer().source_location();
    let x = random(
        1,
        &Attachment::new(
            location,
            components,
            vec![0.0; components * source.partition.count(location)],
        ),
    );
    let ax = handle.apply(&x).unwrap();
    let y = random(2, &ax);
    let dot = |a: &Attachment, b: &Attachment| {
        a.values().iter().zip(b.values()).map(|(a, b)| a * b).sum::<f64>()
    };
    let (forward, back) = (dot(&ax, &y), dot(&x, &handle.apply_transposed(&y).unwrap()));
    assert!(
        (forward - back).abs() <= 1e-13 * (dot(&ax, &ax) * dot(&y, &y)).sqrt(),
        "{forward} and {back}"
    );
}
