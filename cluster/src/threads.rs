//! One rank's worker threads. They compute, and never call MPI.

use std::mem::MaybeUninit;
use std::num::NonZero;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytemuck::Zeroable;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Comm, roomy};

/// A pool of threads of its own, started on first use.
pub struct Threads(Mutex<State>);

struct State {
    count: usize,
    pool: Option<Arc<ThreadPool>>,
}

/// One bit for each processor that a process may run on.
type Affinity = [u64; 16];

#[cfg(target_os = "linux")]
fn affinity() -> Affinity {
    let mut mask = [0; 16];
    // SAFETY: the kernel writes at most the stated size.
    let failed =
        unsafe { libc::sched_getaffinity(0, size_of_val(&mask), mask.as_mut_ptr().cast()) };
    if failed == 0 { mask } else { [u64::MAX; 16] }
}

#[cfg(not(target_os = "linux"))]
fn affinity() -> Affinity {
    [u64::MAX; 16]
}

impl Threads {
    /// An even part of this process's processors, which `ranks` ranks use in all.
    pub(crate) fn sharing_with(ranks: usize) -> Self {
        let processors = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self::counting((processors / ranks).max(1))
    }

    pub(crate) fn counting(count: usize) -> Self {
        Self(Mutex::new(State { count, pool: None }))
    }

    /// As many threads as leave the other ranks of `node` their processors. Collective.
    pub(crate) fn on_node(node: &Comm) -> Self {
        let own = affinity();
        let overlaps = |other: &&Affinity| own.iter().zip(*other).any(|(a, b)| a & b != 0);
        Self::sharing_with(node.all_gather(own).iter().filter(overlaps).count().max(1))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The number of threads.
    pub fn count(&self) -> usize {
        self.state().count
    }

    /// Uses this many threads from now on.
    pub fn set_count(&self, count: NonZero<usize>) {
        *self.state() = State { count: count.get(), pool: None };
    }

    /// Runs `work`, whose rayon calls then use these threads. It must not talk to other ranks.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        let pool = {
            let mut state = self.state();
            let builder = ThreadPoolBuilder::new().num_threads(state.count);
            let start = || Arc::new(builder.build().expect("the system allows new threads"));
            state.pool.get_or_insert_with(start).clone()
        };
        pool.install(work)
    }

    /// The results of `work` on consecutive ranges of `chunk` items out of `total`, in order.
    pub fn map_ranges<R: Send>(
        &self,
        total: usize,
        chunk: usize,
        work: impl Fn(Range<usize>) -> R + Sync,
    ) -> Vec<R> {
        let chunks = 0..total.div_ceil(chunk);
        let work = |index: usize| work(index * chunk..total.min((index + 1) * chunk));
        if chunks.len() <= 1 || self.count() == 1 {
            chunks.map(work).collect()
        } else {
            self.run(|| chunks.into_par_iter().with_max_len(1).map(work).collect())
        }
    }

    /// Whether a quick test holds for consecutive ranges that cover `0..total`.
    pub fn all(&self, total: usize, holds: impl Fn(Range<usize>) -> bool + Sync) -> bool {
        !self.map_ranges(total, 1 << 17, holds).contains(&false)
    }

    /// Calls `work` with each run of `chunk` items and the index at which it starts.
    pub fn for_chunks<T: Send>(
        &self,
        items: &mut [T],
        chunk: usize,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) {
        let work = |(index, items): (usize, &mut [T])| work(index * chunk, items);
        if items.len() <= chunk || self.count() == 1 {
            items.chunks_mut(chunk).enumerate().for_each(work);
        } else {
            self.run(|| items.par_chunks_mut(chunk).with_max_len(1).enumerate().for_each(work));
        }
    }

    /// The values of `item` at `0..total`.
    pub fn collect<R: Send>(&self, total: usize, item: impl Fn(usize) -> R + Sync) -> Vec<R> {
        const WORTH_A_TASK: usize = 1024;
        let most = ((1 << 20) / size_of::<R>().max(1)).max(WORTH_A_TASK);
        let chunk = total.div_ceil(16 * self.count()).clamp(WORTH_A_TASK, most);
        let write = |start: usize, room: &mut [MaybeUninit<R>]| {
            for (nth, own) in room.iter_mut().enumerate() {
                own.write(item(start + nth));
            }
        };
        // SAFETY: it writes every item.
        unsafe { self.written(total, chunk, write) }
    }

    /// As [`for_chunks`](Self::for_chunks) on a new list of zeros. Each run is cleared just before
    /// its turn, and so is still in the cache.
    pub fn fill_chunks<T: Zeroable + Send>(
        &self,
        total: usize,
        chunk: usize,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) -> Vec<T> {
        let write = |start: usize, room: &mut [MaybeUninit<T>]| {
            room.fill_with(MaybeUninit::zeroed);
            // SAFETY: zeros are a valid `T`.
            work(start, unsafe { &mut *(std::ptr::from_mut(room) as *mut [T]) });
        };
        // SAFETY: it writes every item.
        unsafe { self.written(total, chunk, write) }
    }

    /// # Safety
    ///
    /// `write` must write all of each run that it is given.
    unsafe fn written<T: Send>(
        &self,
        total: usize,
        chunk: usize,
        write: impl Fn(usize, &mut [MaybeUninit<T>]) + Sync,
    ) -> Vec<T> {
        let mut all = roomy(total);
        self.for_chunks(&mut all.spare_capacity_mut()[..total], chunk, write);
        // SAFETY: the runs cover the list.
        unsafe { all.set_len(total) };
        all
    }

    /// Sorts `items`, which must have no two that are equal and differ.
    pub fn sort<T: Ord + Send>(&self, items: &mut [T]) {
        if items.len() < 1 << 14 || self.count() == 1 {
            items.sort_unstable();
        } else {
            self.run(|| items.par_sort_unstable());
        }
    }
}
