//! Items, such as nodes, of which several ranks hold a copy.

use bytemuck::{Pod, Zeroable};

use crate::{Comm, Flight, Plan, Splitters};

/// Which copy of each item counts: the first on the lowest rank, called the original.
pub struct Sharing {
    comm: Comm,
    /// For each item here, whether it is a copy. Empty if none is.
    is_copy: Vec<bool>,
    /// The copies here and their originals, in the order in which `plan` brings values.
    copies: Vec<Twin>,
    plan: Plan,
    /// Brings the copies' values to their originals, in the order of `plan`'s departures.
    return_plan: Plan,
    distinct: u64,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, PartialEq, Eq, PartialOrd, Ord)]
struct Twin {
    original_rank: u32,
    original: u32,
    copy: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    id: u64,
    rank: u32,
    item: u32,
}

impl Sharing {
    /// Finds the items that have the same global id, on other ranks or on this one. Collective.
    pub fn new(comm: &Comm, ids: &[u64]) -> Self {
        let ascends = |range: std::ops::Range<usize>| {
            ids[range.start.saturating_sub(1)..range.end].is_sorted_by(|a, b| a < b)
        };
        let ascending = comm.threads().all(ids.len(), ascends);
        let contested = contested_ranges(comm, ids, ascending);
        let rank = comm.rank() as u32;
        // Runs of ids, not a hash: a compact share then writes to few ranks, and not to all.
        let contested: Vec<_> = contested.into_iter().flatten().map(|item| item as u32).collect();
        let judges = Splitters::new(comm, contested.len(), |nth| ids[contested[nth] as usize]);
        let claims = contested.into_iter().map(|item| {
            let claim = Claim { id: ids[item as usize], rank, item };
            (judges.rank_of(&claim.id), claim)
        });
        let mut claims = comm.deliver(claims);
        comm.threads().sort(&mut claims);

        let mut copies = comm.deliver(claims.chunk_by(|a, b| a.id == b.id).flat_map(|same| {
            let Claim { rank: original_rank, item: original, .. } = same[0];
            let twin = move |copy: &Claim| Twin { original_rank, original, copy: copy.item };
            same[1..].iter().map(move |copy| (copy.rank as usize, twin(copy)))
        }));
        copies.sort_unstable();

        let (mut wanted, mut offered) = (comm.mail(), comm.mail());
        let mut is_copy = vec![false; if copies.is_empty() { 0 } else { ids.len() }];
        for twin in &copies {
            wanted[twin.original_rank as usize].push(twin.original);
            offered[twin.original_rank as usize].push(twin.copy);
            is_copy[twin.copy as usize] = true;
        }
        let distinct = comm.sum((ids.len() - copies.len()) as u64);
        let plan = Plan::fetching(comm, wanted);
        let return_plan = Plan::fetching(comm, comm.route(offered));
        Self { comm: comm.clone(), is_copy, copies, plan, return_plan, distinct }
    }

    /// Whether the item at this index is an original.
    #[inline]
    pub fn owns(&self, item: usize) -> bool {
        self.is_copy.get(item).is_none_or(|&copy| !copy)
    }

    /// The number of copies on this rank.
    pub fn copies(&self) -> usize {
        self.copies.len()
    }

    /// The number of distinct items on all ranks.
    pub fn distinct(&self) -> u64 {
        self.distinct
    }

    /// For each copy here: its index, and its original's rank and index.
    pub fn originals(&self) -> impl Iterator<Item = (usize, usize, u32)> {
        self.copies
            .iter()
            .map(|twin| (twin.copy as usize, twin.original_rank as usize, twin.original))
    }

    /// What `value` gives for each copy's original, in the order of [`originals`](Self::originals).
    /// Collective.
    pub fn of_originals<T: Pod>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        let value = &value;
        self.comm.deliver(self.plan.departures().flat_map(|(rank, originals)| {
            originals.iter().map(move |&original| (rank, value(original as usize)))
        }))
    }

    /// Gives each copy the `width` values of its original. Collective.
    pub fn spread<T: Pod>(&self, values: &mut [T], width: usize) {
        let arrived = self.plan.fetch(values, width);
        self.set_copies(values, width, &arrived);
    }

    /// As [`spread`](Self::spread), between neighbours only, and with the caller's buffers.
    pub fn spread_using<T: Pod>(&self, values: &mut [T], width: usize, flight: &mut Flight<T>) {
        self.plan.start(values, width, flight);
        self.set_copies(values, width, self.plan.finish(flight));
    }

    fn set_copies<T: Pod>(&self, values: &mut [T], width: usize, arrived: &[T]) {
        for (twin, original) in self.copies.iter().zip(arrived.chunks_exact(width.max(1))) {
            values[twin.copy as usize * width..][..width].copy_from_slice(original);
        }
    }

    /// Folds the values of all copies into their original's with `merge`, in the order of the
    /// ranks, and gives the result to the copies. Collective.
    pub fn combine<T: Pod>(&self, values: &mut [T], width: usize, merge: impl Fn(&mut T, T)) {
        let arrived = self.return_plan.fetch(values, width);
        self.fold(values, width, merge, &arrived);
        self.spread(values, width);
    }

    /// The first half of [`combine`](Self::combine), between neighbours only, and with the
    /// caller's buffers.
    pub fn fold_using<T: Pod>(
        &self,
        values: &mut [T],
        width: usize,
        merge: impl Fn(&mut T, T),
        flight: &mut Flight<T>,
    ) {
        self.return_plan.start(values, width, flight);
        self.fold(values, width, merge, self.return_plan.finish(flight));
    }

    fn fold<T: Pod>(
        &self,
        values: &mut [T],
        width: usize,
        merge: impl Fn(&mut T, T),
        arrived: &[T],
    ) {
        let arrived = arrived.chunks_exact(width.max(1));
        let originals = self.plan.departures().flat_map(|(_, originals)| originals);
        for (&original, theirs) in originals.zip(arrived) {
            let own = &mut values[original as usize * width..][..width];
            own.iter_mut().zip(theirs).for_each(|(own, &theirs)| merge(own, theirs));
        }
    }
}

/// The ranges of local indices whose ids might occur twice. Collective.
///
/// Where ids ascend, those outside every other rank's span of ids cannot, and need no message.
fn contested_ranges(comm: &Comm, ids: &[u64], ascending: bool) -> Vec<std::ops::Range<usize>> {
    let span = if ascending {
        [ids.first().copied().unwrap_or(u64::MAX), ids.last().copied().unwrap_or(0)]
    } else {
        ids.iter().fold([u64::MAX, 0], |[low, high], &id| [low.min(id), high.max(id)])
    };
    let mut spans = comm.all_gather(span);
    if !ascending {
        return std::iter::once(0..ids.len()).collect();
    }
    spans.swap_remove(comm.rank());
    spans.sort_unstable();
    let mut covered = 0;
    let overlap = |[low, high]: [u64; 2]| {
        let start = ids.partition_point(|&id| id < low).max(covered);
        let end = ids.partition_point(|&id| id <= high);
        (start < end).then(|| {
            covered = end;
            start..end
        })
    };
    spans.into_iter().filter_map(overlap).collect()
}
