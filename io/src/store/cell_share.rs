//! Reads stored cells back.

use std::ops::Range;

use faying_cluster::{Comm, Result};
use faying_coupling::Shape;

use super::elements::{TYPES, extent, is_varied, lead, round, section_path};
use super::layout::ELEMENTS;
use super::manifest::MeshEntry;
use super::mesh::own_path;
use super::own_cells;
use crate::assemble::Kind;
use crate::cgns::element::{CONNECTIVITY, NGON, OFFSETS, code_of, element_of};
use crate::cgns::tree::{Node, Number, WINDOW};

/// Cells alike that follow one another.
struct Run {
    shape: Shape,
    /// The nodes and the data points of each.
    nodes: usize,
    data_points: usize,
    count: u64,
}

/// A rank's even share of the stored cells.
pub(super) struct CellShare {
    pub cells: Range<u64>,
    pub data_points: Range<u64>,
    /// Its part of the nodes that all cells list.
    listed: Range<u64>,
    runs: Vec<Run>,
}

impl CellShare {
    /// Collective.
    pub fn new(comm: &Comm, root: &Node, mesh: &MeshEntry) -> Result<Self> {
        let cells = comm.share(mesh.cells.count);
        let runs = comm.agree(runs(root, mesh, cells.clone()))?;
        let part = |what: &str, stated: u64, size: fn(&Run) -> usize| {
            let own = runs.iter().map(|run| size(run) as u64 * run.count).sum();
            let (first, total) = comm.offset(own);
            if total != stated {
                let cause = format!("its cells have {total} {what}, not {stated}");
                return Err(root.at(&mesh.path(ELEMENTS))?.fault(cause));
            }
            Ok(first..first + own)
        };
        let listed = part("nodes", mesh.own_listed, |run| run.nodes)?;
        if mesh.own_listed > 0 {
            // Before any memory is taken on the manifest's word.
            let (path, lead) = connectivity(mesh);
            let array = root.at(&path).and_then(|node| node.array());
            comm.agree(
                array.and_then(|array| array.sized(mesh.own_listed + lead * mesh.cells.count)),
            )?;
        }
        let data_points = part("data points", mesh.data_points, |run| run.data_points)?;
        Ok(Self { cells, data_points, listed, runs })
    }

    /// The numbers of its cells, and of the nodes that they list.
    pub fn counts(&self) -> [usize; 2] {
        [&self.cells, &self.listed].map(|range| (range.end - range.start) as usize)
    }

    /// Each cell's number of data points.
    pub fn data_sizes(&self) -> impl Iterator<Item = u64> {
        let sizes = |run: &Run| std::iter::repeat_n(run.data_points as u64, run.count as usize);
        self.runs.iter().flat_map(sizes)
    }

    /// Gives `take` the cells in runs of one shape, each polygon by itself. Nodes are numbered as
    /// in the file, from one.
    pub fn visit<T: Number + PartialOrd>(
        &self,
        root: &Node,
        mesh: &MeshEntry,
        mut take: impl FnMut(Shape, &mut [T]),
    ) -> Result<()> {
        if self.cells.is_empty() {
            return Ok(());
        }
        let in_section = mesh.own_types.is_empty();
        let (path, lead) = connectivity(mesh);
        let array = root.at(&path)?.array()?;
        let mut stream = array.stream::<T>(
            self.listed.start + lead * self.cells.start..self.listed.end + lead * self.cells.end,
        );
        let (lead, as_polygons) = (lead as usize, in_section && mesh.element_type == NGON);
        for &Run { shape, nodes: size, count: mut left, .. } in &self.runs {
            let order = Kind::of(shape).and_then(round).filter(|_| as_polygons);
            while left > 0 {
                let count = if is_varied(mesh) || !in_section { 1 } else { left.min(WINDOW / 2) };
                let nodes = &mut stream.take(count as usize * (lead + size))?[lead..];
                if let Some(order) = order {
                    let listed = nodes.to_vec();
                    order.iter().zip(listed).for_each(|(&place, node)| nodes[place] = node);
                }
                // In the numbers' own width, which lets the compiler use vector instructions.
                let [first, last] = [1, mesh.nodes.count as i64].map(T::from_integer);
                let stray = |&node: &T| (node < first) | (node > last);
                if nodes.iter().fold(false, |any, node| any | stray(node)) {
                    let cause = format!("it lists a node outside 1 to {}", mesh.nodes.count);
                    return Err(array.node().fault(cause));
                }
                take(shape, nodes);
                left -= count;
            }
        }
        Ok(())
    }
}

/// The array that lists the cells' nodes, and the numbers in it before each cell's.
fn connectivity(mesh: &MeshEntry) -> (String, u64) {
    match mesh.own_types.is_empty() {
        true => (section_path(mesh, CONNECTIVITY), lead(mesh)),
        false => (own_path(mesh, own_cells::CONNECTIVITY), 0),
    }
}

fn runs(root: &Node, mesh: &MeshEntry, cells: Range<u64>) -> Result<Vec<Run>> {
    if cells.is_empty() {
        return Ok(Vec::new());
    }
    let connectivity =
        root.at(&section_path(mesh, CONNECTIVITY))?.array()?.sized(extent(mesh).1)?;
    if connectivity.len() < mesh.cells.count {
        return Err(connectivity.node().fault("it has fewer numbers than there are cells"));
    }
    let fault = |code| connectivity.node().fault(format_args!("it has no cell of type {code}"));
    let run = |code: i64, listed: Option<i64>, count: u64| {
        if let Some((index, own)) = own_cells::type_of(mesh, code) {
            let (nodes, data_points) = (own.nodes().len(), own.data_points().len());
            return Ok(Run { shape: Shape::Custom(index), nodes, data_points, count });
        }
        let (kind, nodes) = match (element_of(code), listed) {
            (Some((kind, size)), _) if code_of(kind) == code => (kind, size),
            (_, Some(size @ 3..=0x7fff_ffff)) if code == NGON => (Kind::Polygon, size as usize),
            _ => return Err(fault(code)),
        };
        Ok(Run {
            shape: kind.shape().ok_or_else(|| fault(code))?,
            nodes,
            data_points: nodes,
            count,
        })
    };
    let listed: Vec<(i32, i64)> = if !mesh.own_types.is_empty() {
        own_cells::read(root, mesh, cells)?
    } else if is_varied(mesh) {
        let types: Vec<i32> = root.at(&own_path(mesh, TYPES))?.array()?.read(cells.clone())?;
        let offsets = root.at(&section_path(mesh, OFFSETS))?.array()?;
        let offsets: Vec<i64> = offsets.read(cells.start..cells.end + 1)?;
        let lengths = offsets.windows(2).map(|pair| pair[1].wrapping_sub(pair[0]));
        types.into_iter().zip(lengths).collect()
    } else {
        return Ok(vec![run(mesh.element_type, None, cells.end - cells.start)?]);
    };
    let runs = listed.chunk_by(|a, b| a == b);
    runs.map(|alike| run(alike[0].0.into(), Some(alike[0].1), alike.len() as u64)).collect()
}
