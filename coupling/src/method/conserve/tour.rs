//! The order in which the target's cells are cut. It changes only the speed.

use faying_cluster::scramble;

use super::sweep::TASK;
use crate::operator::Matrix;
use crate::{Location, Partition};

const SAMPLES: u64 = 256;
/// The next cell is a leap away if it is farther than this many sizes.
const LEAP: f64 = 8.0;

/// The solver's own order, unless that leaps about: each donor would then be made ready anew for
/// every cell that it meets.
#[derive(Default)]
pub(super) struct Tour {
    /// Each turn's cell, and each cell's turn. Both are empty for the solver's order.
    cells: Vec<u32>,
    turns: Vec<u32>,
}

impl Tour {
    pub fn of(partition: &Partition) -> Self {
        let (mesh, count) = (partition.mesh(), partition.mesh().cell_count());
        let leaps = |&nth: &u64| {
            let cell = (scramble(nth) % (count as u64 - 1)) as usize;
            let [own, next] = [cell, cell + 1].map(|cell| mesh.view(cell));
            own.point(0).distance(next.point(0)) > LEAP * own.size()
        };
        if count < 2 || (0..SAMPLES).filter(leaps).count() as u64 <= SAMPLES / 8 {
            return Self::default();
        }
        let (cells, mut turns) = (partition.along_curve(Location::Cells), vec![0; count]);
        (0..).zip(&cells).for_each(|(turn, &cell)| turns[cell as usize] = turn);
        Self { cells, turns }
    }

    #[inline]
    pub fn cell(&self, turn: usize) -> usize {
        self.cells.get(turn).map_or(turn, |&cell| cell as usize)
    }

    #[inline]
    pub fn turn(&self, cell: usize) -> usize {
        self.turns.get(cell).map_or(cell, |&turn| turn as usize)
    }

    /// From a matrix with a row for each turn, and a block for each task.
    pub fn in_own_order(&self, matrix: Matrix) -> Matrix {
        if self.turns.is_empty() { matrix } else { matrix.reordered(&self.turns, TASK) }
    }
}
