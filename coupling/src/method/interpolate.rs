//! The source cell's own interpolant at the closest point.

use faying_cluster::Result;

use super::landing::{Gap, Giver, Landings};
use super::{Built, Places, require_cells};
use crate::element::bilinear;
use crate::operator::{Block, Term};
use crate::search::{Cells, Hit};
use crate::{Location, Shape, Transfer};

pub(super) fn build((source, from): Places, target: Places, transfer: &Transfer) -> Result<Built> {
    require_cells(source, transfer.method)?;
    let index = source.cells();
    let landings = Landings::find((source, index), target, Gap::None, transfer)?;
    let spaces = (source.space(from), target.0.space(target.1));
    let matrix = landings.matrix(spaces, &Interpolants { cells: &index.items, from });
    Ok(Built::new(matrix, landings.coverage))
}

struct Interpolants<'a> {
    cells: &'a Cells,
    from: Location,
}

impl Giver for Interpolants<'_> {
    fn usual_terms(&self) -> usize {
        let nodes = self.cells.mesh.common_shape.and_then(Shape::nodes).unwrap_or(4);
        if self.from == Location::Cells { 1 } else { nodes }
    }

    fn terms(&self, item: usize, at: [f64; 2]) -> impl Iterator<Item = Term> {
        self.cells.terms(self.from, item, at)
    }

    #[inline(always)]
    fn push(&self, &Hit { item, at, copy, .. }: &Hit, block: &mut Block) {
        let (cell, [s, t]) = (self.cells.cell(item as usize), at);
        let is_own = self.from == Location::Nodes && self.cells.has_own_nodes();
        match cell.shape {
            Shape::Triangle if is_own => {
                block.push_own::<3>(cell.nodes, &[1.0 - s - t, s, t], copy)
            }
            Shape::Quad if is_own => block.push_own::<4>(cell.nodes, &bilinear(at), copy),
            _ => self.terms(item as usize, at).for_each(|term| block.push(Term { copy, ..term })),
        }
    }

    #[inline(always)]
    fn foresee(&self, item: usize) {
        self.cells.mesh.foresee_nodes(item);
    }
}
