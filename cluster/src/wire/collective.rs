//! MPI's operations that all ranks take part in.

use std::ffi::c_int;

use bytemuck::Pod;
use mpi::ffi;

use super::{LONGEST_MESSAGE, Requests, Wire, count, output};

/// How the values of all ranks are combined.
#[derive(Clone, Copy)]
pub(crate) enum Reduction {
    Sum,
    Max,
}

/// Who gets what is gathered.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Audience {
    All,
    Root,
}

impl Wire {
    /// Starts one operation, which leaves so many bytes here, and waits for it.
    ///
    /// # Safety
    /// `start` must initialize the request, with buffers that outlive this call.
    unsafe fn complete(&self, bytes: usize, start: impl FnOnce(*mut ffi::MPI_Request) -> c_int) {
        self.tally.message(bytes);
        // SAFETY: the caller's promise.
        self.wait(&mut Requests(vec![unsafe { output(start) }]));
    }

    pub fn barrier(&self) {
        // SAFETY: MPI sets the request, and there is no buffer.
        unsafe { self.complete(0, |request| ffi::MPI_Ibarrier(self.raw, request)) };
    }

    pub fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        for piece in bytes.chunks_mut(LONGEST_MESSAGE) {
            let (buffer, length) = (piece.as_mut_ptr().cast(), count(piece.len()));
            // SAFETY: the buffer holds `length` bytes and outlives the wait.
            unsafe {
                self.complete(piece.len(), |request| {
                    ffi::MPI_Ibcast(
                        buffer,
                        length,
                        ffi::RSMPI_UINT8_T,
                        count(root),
                        self.raw,
                        request,
                    )
                });
            }
        }
    }

    /// Starts to combine all ranks' numbers. No rank finishes before all have started.
    ///
    /// # Safety
    /// Both lists must stay in place, untouched, until `requests` are done.
    pub unsafe fn start_all_reduce(
        &self,
        own: &[i64],
        all: &mut [i64],
        reduction: Reduction,
        requests: &mut Requests,
    ) {
        assert_eq!(own.len(), all.len());
        self.tally.message(size_of_val(own));
        let (from, to) = (own.as_ptr().cast(), all.as_mut_ptr().cast());
        // SAFETY: the caller keeps the lists, which are equally long, and MPI sets the request.
        requests.0.push(unsafe {
            let op = match reduction {
                Reduction::Sum => ffi::RSMPI_SUM,
                Reduction::Max => ffi::RSMPI_MAX,
            };
            let (length, kind) = (count(own.len()), ffi::RSMPI_INT64_T);
            output(|request| ffi::MPI_Iallreduce(from, to, length, kind, op, self.raw, request))
        });
    }

    pub fn all_reduce(&self, values: &mut [i64], reduction: Reduction) {
        let (own, mut requests) = (values.to_vec(), Requests::default());
        // SAFETY: both lists outlive the wait.
        unsafe { self.start_all_reduce(&own, values, reduction, &mut requests) };
        self.wait(&mut requests);
    }

    /// The sum of the lower ranks' counts.
    pub fn sum_below(&self, own: u64) -> u64 {
        let mut sum = 0u64;
        let (from, to) = ((&raw const own).cast(), (&raw mut sum).cast());
        // SAFETY: both hold one integer and outlive the wait.
        unsafe {
            self.complete(size_of::<u64>(), |request| {
                ffi::MPI_Iexscan(
                    from,
                    to,
                    1,
                    ffi::RSMPI_UINT64_T,
                    ffi::RSMPI_SUM,
                    self.raw,
                    request,
                )
            });
        }
        if self.rank() == 0 { 0 } else { sum }
    }

    /// Joins the items of all ranks, of which rank `r` gives `lengths[r]`.
    pub fn gather<T: Pod>(&self, own: &[T], lengths: &[usize], audience: Audience) -> Vec<T> {
        assert_eq!((lengths.len(), lengths[self.rank()]), (self.size(), own.len()));
        let gets_all = audience == Audience::All || self.rank() == 0;
        let mut all = vec![T::zeroed(); if gets_all { lengths.iter().sum() } else { 0 }];
        let counts: Vec<_> = lengths.iter().map(|&length| count(length * size_of::<T>())).collect();
        let mut end = 0;
        let starts: Vec<_> = (counts.iter())
            .map(|&bytes| {
                end += bytes as usize;
                count(end) - bytes
            })
            .collect();
        let (from, to) = (own.as_ptr().cast(), all.as_mut_ptr().cast());
        // SAFETY: where `all` is written it has room for every count at its start, and all outlive the wait.
        unsafe {
            let (length, byte) = (count(size_of_val(own)), ffi::RSMPI_UINT8_T);
            let (counts, starts) = (counts.as_ptr(), starts.as_ptr());
            self.complete(size_of_val(&*all), |request| match audience {
                Audience::All => ffi::MPI_Iallgatherv(
                    from, length, byte, to, counts, starts, byte, self.raw, request,
                ),
                Audience::Root => ffi::MPI_Igatherv(
                    from, length, byte, to, counts, starts, byte, 0, self.raw, request,
                ),
            });
        }
        all
    }
}
