//! Cuts this rank's cells of the target against the source on all ranks.
//!
//! A cell goes to each rank whose part of the source is near it, and its pieces come back.

use std::ops::Range;

use faying_cluster::Mail;

use super::overlap::{Cutter, Overlap, Share, Workspace};
use super::receiver::Wanted;
use crate::operator::Term;
use crate::search::{Aabb, Boxed, Cells, Items, Scratch};

/// The cells of one task, for which a thread's donors are made anew.
pub(super) const TASK: usize = 4 * crate::operator::Block::ROWS;
/// Neighbouring cells are first tried together, since most are far from every other rank's part.
const GROUP: usize = 32;

/// The cells to cut, and the pieces that other ranks found for them.
pub(super) struct Sweep<'a, F> {
    cutter: &'a Cutter<'a>,
    cells: &'a Cells,
    /// The item of `cells` and the widest gap for each entry of the sweep, unless it is skipped.
    entry: F,
    /// Each with its entry, and sorted by it.
    shares: Vec<(u32, Share)>,
    moments: Vec<(u32, Term)>,
}

impl<'a, F: Fn(usize) -> Option<(usize, f64)> + Sync> Sweep<'a, F> {
    /// Has the other ranks cut those of `count` entries that are near them. Collective.
    pub fn new(cutter: &'a Cutter<'a>, cells: &'a Cells, count: usize, entry: F) -> Self {
        let mut sweep = Self { cutter, cells, entry, shares: Vec::new(), moments: Vec::new() };
        let comm = &cutter.index.comm;
        if comm.size() == 1 {
            return sweep;
        }
        let mut sent: Mail<u32> = comm.mail();
        let pairs = comm.threads().map_ranges(count, TASK, |entries| sweep.other_ranks(entries));
        pairs.into_iter().flatten().for_each(|(rank, nth)| sent[rank as usize].push(nth));
        let entries = |list: &Vec<u32>| -> (Vec<u32>, Vec<f64>) {
            list.iter()
                .filter_map(|&nth| (sweep.entry)(nth as usize))
                .map(|(item, gap)| (item as u32, gap))
                .unzip()
        };
        let (items, gaps): (Mail<u32>, Mail<f64>) = sent.iter().map(entries).unzip();
        let (guests, gaps) = (cells.sent(comm, &items), comm.route(gaps));

        let mut first = 0;
        let answer = |gaps: &Vec<f64>| {
            first += gaps.len();
            cut_guests(cutter, &guests, first - gaps.len(), gaps)
        };
        let answers: Vec<_> = gaps.iter().map(answer).collect();
        let (counts, found): (Mail<_>, Vec<Overlap>) = answers.into_iter().unzip();
        let (shares, moments): (Mail<_>, Mail<_>) =
            found.into_iter().map(|found| (found.shares, found.moments)).unzip();
        let (counts, shares, moments) =
            (comm.route(counts), comm.route(shares), comm.route(moments));
        for (((sent, counts), shares), moments) in sent.iter().zip(counts).zip(shares).zip(moments)
        {
            let owners = |kind: usize| {
                sent.iter()
                    .zip(&counts)
                    .flat_map(move |(&nth, counts)| std::iter::repeat_n(nth, counts[kind] as usize))
            };
            sweep.shares.extend(owners(0).zip(shares));
            sweep.moments.extend(owners(1).zip(moments));
        }
        sweep.shares.sort_by_key(|&(nth, _)| nth);
        sweep.moments.sort_by_key(|&(nth, _)| nth);
        sweep
    }

    /// Each other rank that may have a piece of an entry, with that entry.
    fn other_ranks(&self, entries: Range<usize>) -> Vec<(u32, u32)> {
        let (Cutter { index, copies, .. }, mut scratch, mut pairs) =
            (self.cutter, Scratch::default(), Vec::new());
        let mut others = |(region, gap): (Aabb, f64)| {
            let mut ranks =
                index.ranks_meeting(copies, &region, self.cutter.reach(gap), &mut scratch);
            ranks.retain(|rank| *rank as usize != index.comm.rank());
            ranks
        };
        let extent =
            |nth: usize| (self.entry)(nth).map(|(item, gap)| (self.cells.bounds(item), gap));
        for start in entries.clone().step_by(GROUP) {
            let group = start..entries.end.min(start + GROUP);
            let all =
                group.clone().filter_map(extent).reduce(|a, b| (a.0.union(b.0), a.1.max(b.1)));
            if all.is_some_and(|all| !others(all).is_empty()) {
                for (nth, extent) in group.filter_map(|nth| Some((nth, extent(nth)?))) {
                    pairs.extend(others(extent).into_iter().map(|rank| (rank, nth as u32)));
                }
            }
        }
        pairs
    }

    /// Visits all that each of these entries shares. The shares are in the order of copies and ids.
    #[inline]
    pub fn each(
        &self,
        entries: Range<usize>,
        workspace: &mut Workspace,
        mut visit: impl FnMut(usize, &mut Overlap),
    ) {
        let wanted =
            |nth: usize| (self.entry)(nth).map(|(item, gap)| Wanted::of(self.cells, item, gap));
        self.cutter.cut(entries, wanted, workspace, |nth, overlap| {
            if !self.shares.is_empty() {
                overlap.shares.extend(of_entry(&self.shares, nth));
                overlap.moments.extend(of_entry(&self.moments, nth));
                overlap.sort();
            }
            visit(nth, overlap);
        });
    }
}

fn of_entry<T: Copy>(sorted: &[(u32, T)], nth: usize) -> impl Iterator<Item = T> {
    let start = sorted.partition_point(|&(other, _)| (other as usize) < nth);
    sorted[start..]
        .iter()
        .take_while(move |&&(other, _)| other as usize == nth)
        .map(|&(_, item)| item)
}

/// Cuts the cells that one rank sent, which start at `first`. Gives each one's numbers of shares
/// and of moments, and all of those in order.
fn cut_guests(
    cutter: &Cutter,
    guests: &Cells,
    first: usize,
    gaps: &[f64],
) -> (Vec<[u32; 2]>, Overlap) {
    let tasks = cutter.index.comm.threads().map_ranges(gaps.len(), TASK, |cells| {
        let (mut counts, mut found) = (Vec::new(), Overlap::default());
        let wanted = |nth: usize| Some(Wanted::of(guests, first + nth, gaps[nth]));
        cutter.cut(cells, wanted, &mut Workspace::default(), |_, overlap| {
            counts.push([overlap.shares.len(), overlap.moments.len()].map(|count| count as u32));
            found.shares.append(&mut overlap.shares);
            found.moments.append(&mut overlap.moments);
        });
        (counts, found)
    });
    let (mut counts, mut all) = (Vec::new(), Overlap::default());
    for (more, found) in tasks {
        counts.extend(more);
        all.shares.extend(found.shares);
        all.moments.extend(found.moments);
    }
    (counts, all)
}
