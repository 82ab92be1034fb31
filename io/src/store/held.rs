//! The nodes of a stored mesh that a rank holds: those of its cells, and those in its even share
//! that no cell lists.

use std::ops::Range;

use faying_cluster::{Comm, Result};

use super::cell_share::CellShare;
use super::fields::Route;
use super::zone::Zone;
use crate::cgns::tree::{Kind, Number};

pub(super) enum Held {
    /// No rank's rows have a gap.
    Run(Range<u64>),
    Listed {
        rows: Vec<u64>,
        /// The first row of the even share, and the index in `rows` of each that is held.
        first: u64,
        indices: Vec<u32>,
    },
}

impl Held {
    /// Collective.
    pub fn new(zone: &Zone, cells: &CellShare) -> Result<Self> {
        let (comm, total) = (zone.comm, zone.entry.nodes.count);
        let share = comm.share(total);
        if comm.size() == 1 {
            return Ok(Self::Run(share));
        }
        let (mut is_held, mut rows) = comm.agree(match Kind::index_for(total) {
            Kind::I4 => listed::<i32>(zone, cells, &share),
            _ => listed::<i64>(zone, cells, &share),
        })?;
        // A row that no other rank lists is held here, listed or not.
        let asked = comm.deliver(rows.iter().map(|&row| (comm.holder(row, total), row)));
        let places = asked.into_iter().map(|row| (row - share.start) as usize);
        let given_up: Vec<_> = places.filter(|&nth| !is_held[nth]).collect();
        is_held.fill(true);
        given_up.into_iter().for_each(|nth| is_held[nth] = false);

        let above = rows.split_off(rows.partition_point(|&row| row < share.start));
        let own =
            || share.clone().zip(&is_held).filter(|&(_, &is_held)| is_held).map(|(row, _)| row);
        let first = rows.first().copied().or_else(|| own().next()).or(above.first().copied());
        let last_own =
            is_held.iter().rposition(|&is_held| is_held).map(|nth| share.start + nth as u64);
        let last = above.last().copied().or(last_own).or(rows.last().copied());
        let run = first.unwrap_or(0)..last.map_or(0, |last| last + 1);
        let count = rows.len() + is_held.iter().filter(|&&is_held| is_held).count() + above.len();
        if !comm.any(run.end - run.start != count as u64) {
            return Ok(Self::Run(run));
        }
        let mut indices = vec![0; is_held.len()];
        for row in own() {
            indices[(row - share.start) as usize] = rows.len() as u32;
            rows.push(row);
        }
        rows.extend(above);
        Ok(Self::Listed { rows, first: share.start, indices })
    }

    /// Collective.
    pub fn route(&self, comm: &Comm, total: u64) -> Route {
        match self {
            Self::Run(run) => Route::direct(comm, run.clone()),
            Self::Listed { rows, .. } => Route::fetching(comm, total, rows),
        }
    }

    /// Sets `found` to the indices here of nodes that are numbered as in the file.
    pub fn set_indices<T: Number + Into<i64>>(&self, nodes: &[T], found: &mut Vec<u32>) {
        let listed = nodes.iter().map(|&node| node.into() as u64 - 1);
        found.clear();
        match self {
            &Self::Run(Range { start, .. }) => {
                found.extend(listed.map(|row| row.wrapping_sub(start) as u32))
            }
            Self::Listed { rows, first, indices } => found.extend(listed.map(|row| {
                let near = indices.get(row.wrapping_sub(*first) as usize).copied();
                near.unwrap_or_else(|| rows.partition_point(|&other| other < row) as u32)
            })),
        }
    }
}

/// Whether this rank's cells list each row of `share`, and the other rows that they list, in order.
fn listed<T: Number + PartialOrd + Into<i64>>(
    zone: &Zone,
    cells: &CellShare,
    share: &Range<u64>,
) -> Result<(Vec<bool>, Vec<u64>)> {
    let (first, count) = (share.start, share.end - share.start);
    let (mut is_listed, mut others) = (vec![false; count as usize + 1], Vec::new());
    cells.visit::<T>(zone.root, zone.entry, |_, nodes| {
        let (is_listed, rows) =
            (is_listed.as_mut_slice(), nodes.iter().map(|&node| node.into() as u64 - 1));
        // One more flag stands for all other rows, which spares a branch.
        rows.clone().for_each(|row| is_listed[row.wrapping_sub(first).min(count) as usize] = true);
        if std::mem::take(&mut is_listed[count as usize]) {
            others.extend(rows.filter(|row| !share.contains(row)));
        }
    })?;
    is_listed.pop();
    others.sort_unstable();
    others.dedup();
    Ok((is_listed, others))
}
