//! A mesh's cells, as one section of elements.
//!
//! Cells of one shape make a plain section. Several shapes make a MIXED one or, since readers take
//! no polygons there, an NGON_n one. Both list where each cell starts.

use faying_cluster::Comm;
use faying_coupling::Location;

use super::arrays::Output;
use super::layout::{ELEMENTS, array};
use super::manifest::MeshEntry;
use super::mesh::own_path;
use crate::assemble::Kind;
use crate::cgns::element::{CONNECTIVITY, MIXED, NGON, OFFSETS, code_of};
use crate::cgns::tree::{self, Draft, Number, WINDOW};
use crate::output::Ordered;

/// The array, in the zone's own node, of the type of each cell of a varied section.
pub(super) const TYPES: &str = "CellTypes";

/// The type of the section that holds this mesh. Collective.
pub(super) fn section_type(comm: &Comm, ordered: &Ordered) -> i64 {
    let runs = ordered.held_shapes().chunk_by(|a, b| a == b);
    let codes = runs.fold(0_u64, |codes, run| codes | 1 << Kind::of(run[0]).map_or(NGON, code_of));
    match comm.all_gather(codes).into_iter().fold(0, |all, own| all | own) {
        0 => code_of(Kind::Point),
        codes if codes & 1 << NGON != 0 => NGON,
        codes if codes.is_power_of_two() => codes.trailing_zeros().into(),
        _ => MIXED,
    }
}

pub(super) fn is_varied(mesh: &MeshEntry) -> bool {
    [MIXED, NGON].contains(&mesh.element_type)
}

/// The numbers before each cell's nodes: in a MIXED section, its type.
pub(super) fn lead(mesh: &MeshEntry) -> u64 {
    u64::from(mesh.element_type == MIXED)
}

/// The number of elements, and of the numbers that list them. Each node of a cloud is an element,
/// since viewers show no other nodes.
pub(super) fn extent(mesh: &MeshEntry) -> (u64, u64) {
    match mesh.cells.count {
        0 => (mesh.nodes.count, mesh.nodes.count),
        cells => (cells, mesh.listed.saturating_add(lead(mesh) * cells)),
    }
}

pub(super) fn section_path(mesh: &MeshEntry, array: &str) -> String {
    mesh.path(&format!("{ELEMENTS}/{array}"))
}

/// The order in which a curved cell's nodes go round it, as a polygon's must.
pub(super) fn round(kind: Kind) -> Option<&'static [usize]> {
    const QUAD: [usize; 9] = [0, 4, 1, 5, 2, 6, 3, 7, 8];
    match kind {
        Kind::Triangle6 => Some(&[0, 3, 1, 4, 2, 5]),
        Kind::Quad8 => Some(&QUAD[..8]),
        Kind::Quad9 => Some(&QUAD),
        _ => None,
    }
}

/// The section, and the arrays that go with it in the zone's own node.
pub(super) fn drafts(mesh: &MeshEntry) -> (Draft, Vec<Draft>) {
    let (count, length) = extent(mesh);
    let index = tree::Kind::index_for(mesh.nodes.count);
    let section = Draft::new(ELEMENTS, "Elements_t")
        .with_indices(&[2], &[mesh.element_type as u64, 0])
        .with([
            Draft::new("ElementRange", "IndexRange_t").with_indices(&[2], &[1, count]),
            array(CONNECTIVITY).with_room(index, &[length]),
        ]);
    if !is_varied(mesh) {
        return (section, Vec::new());
    }
    let offsets = array(OFFSETS).with_room(tree::Kind::index_for(length), &[count + 1]);
    (section.with([offsets]), vec![array(TYPES).with_room(tree::Kind::I4, &[count])])
}

pub(super) fn write(output: &mut Output, mesh: &MeshEntry, ordered: &Ordered) {
    // The library converts between widths several times more slowly.
    if tree::Kind::index_for(mesh.nodes.count) == tree::Kind::I4 {
        write_as::<i32>(output, mesh, ordered);
    } else {
        write_as::<i64>(output, mesh, ordered);
    }
}

fn write_as<T: Number>(output: &mut Output, mesh: &MeshEntry, ordered: &Ordered) {
    let (path, number) =
        (section_path(mesh, CONNECTIVITY), |row: u64| T::from_integer(row as i64 + 1));
    if mesh.cells.count == 0 {
        let rows = ordered.rows(Location::Nodes).own;
        return output.stream(&path, rows.start, rows.map(number));
    }
    let (cell, point) = (ordered.rows(Location::Cells).own.start, ordered.listed().own.start);
    if !is_varied(mesh) {
        return output.stream(&path, point, ordered.connectivity().map(number));
    }
    let (kinds, sizes, mut nodes) = (ordered.kinds(), ordered.sizes(), ordered.connectivity());
    output.stream(&own_path(mesh, TYPES), cell, kinds.iter().map(|&kind| code_of(kind) as i32));
    let first = point + lead(mesh) * cell;
    let ends = sizes.iter().scan(first as i64, |end, &size| {
        *end += size as i64 + lead(mesh) as i64;
        Some(*end)
    });
    let leading_zero = (cell == 0 && !sizes.is_empty()).then_some(0);
    let before = cell + u64::from(leading_zero.is_none());
    output.stream(&section_path(mesh, OFFSETS), before, leading_zero.into_iter().chain(ends));

    let windows = kinds.chunks(WINDOW as usize).zip(sizes.chunks(WINDOW as usize));
    let listed = windows.flat_map(|(kinds, sizes)| {
        let mut listed = Vec::new();
        for (&kind, &size) in kinds.iter().zip(sizes) {
            listed.extend((lead(mesh) == 1).then(|| T::from_integer(code_of(kind))));
            let first = listed.len();
            listed.extend(nodes.by_ref().take(size).map(number));
            if let Some(order) = round(kind).filter(|_| mesh.element_type == NGON) {
                let plain = listed.split_off(first);
                listed.extend(order.iter().map(|&place| plain[place]));
            }
        }
        listed
    });
    output.stream(&path, first, listed);
}
