//! The nodes of a stored mesh that a rank holds: those of its cells, and those in its even share
//! that no cell lists.

use std::ops::Range;

use faying_cluster::{Comm, Error, Result};

use super::fields::Route;
use crate::cgns::tree::Number;

/// Gives nodes indices for the time being, so that the cells are read only once: a row's place in
/// the even share, or else a new index beyond that.
pub(super) struct Listing {
    share: Range<u64>,
    /// For each row of the share, and then for all other rows. Empty on a single rank.
    is_listed: Vec<bool>,
    /// The rows outside the share, by their indices.
    others: Vec<u64>,
}

impl Listing {
    pub fn new(comm: &Comm, total: u64) -> Self {
        let share = comm.share(total);
        let flags = if comm.size() == 1 { 0 } else { (share.end - share.start) as usize + 1 };
        Self { share, is_listed: vec![false; flags], others: Vec::new() }
    }

    fn count(&self) -> u64 {
        self.share.end - self.share.start
    }

    /// Sets `indices` to those of nodes that are numbered as in the file.
    pub fn add<T: Number + Into<i64>>(&mut self, nodes: &[T], indices: &mut Vec<u32>) {
        let (first, count) = (self.share.start, self.count());
        let rows = nodes.iter().map(|&node| node.into() as u64 - 1);
        indices.clear();
        if self.is_listed.is_empty() {
            return indices.extend(rows.map(|row| row as u32));
        }
        let is_listed = self.is_listed.as_mut_slice();
        indices.extend(rows.clone().map(|row| {
            let index = row.wrapping_sub(first).min(count) as usize;
            is_listed[index] = true;
            index as u32
        }));
        if std::mem::take(&mut is_listed[count as usize]) {
            for (index, row) in indices.iter_mut().zip(rows) {
                if !self.share.contains(&row) {
                    *index = (count + self.others.len() as u64) as u32;
                    self.others.push(row);
                }
            }
        }
    }

    /// Whether every index had room.
    pub fn check(&self) -> Result<()> {
        u32::try_from(self.count() + self.others.len() as u64)
            .map(drop)
            .map_err(|_| Error::invalid("one rank's share has 2^32 nodes or more: use more ranks"))
    }

    /// Gives `indices` their lasting values, and tells how the nodes get here. Collective.
    pub fn settle(self, comm: &Comm, total: u64, indices: &mut [u32]) -> Route {
        let Self { share, is_listed: mut is_held, others } = self;
        if is_held.pop().is_none() {
            return Route::direct(comm, share);
        }
        let mut rows = others.clone();
        rows.sort_unstable();
        rows.dedup();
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
            let others: Vec<_> = others.iter().map(|row| (row - run.start) as u32).collect();
            shift(
                indices,
                is_held.len() as u32,
                share.start.wrapping_sub(run.start) as u32,
                &others,
            );
            return Route::direct(comm, run);
        }

        let mut lasting = vec![0; is_held.len()];
        for row in own() {
            lasting[(row - share.start) as usize] = rows.len() as u32;
            rows.push(row);
        }
        rows.extend(above);
        lasting.extend(others.iter().map(|row| rows.partition_point(|other| other < row) as u32));
        indices.iter_mut().for_each(|index| *index = lasting[*index as usize]);
        Route::fetching(comm, total, &rows)
    }
}

/// Moves the indices below `count` by `offset`, and looks the rest up in `others`.
fn shift(indices: &mut [u32], count: u32, offset: u32, others: &[u32]) {
    // Most blocks have no others, and go through vector instructions.
    for block in indices.chunks_mut(256) {
        if block.iter().fold(true, |all, &index| all & (index < count)) {
            block.iter_mut().for_each(|index| *index = index.wrapping_add(offset));
            continue;
        }
        for index in block {
            let other = index.checked_sub(count).map(|nth| others[nth as usize]);
            *index = other.unwrap_or(index.wrapping_add(offset));
        }
    }
}
