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

    pub fn start_barrier(&self, requests: &mut Requests) {
        self.tally.message(0);
        // SAFETY: MPI sets the request, and there is no buffer.
        requests.0.push(unsafe { output(|request| ffi::MPI_Ibarrier(self.raw, request)) });
    }

    /// Starts a sum, which no rank finishes before all have started.
    ///
    /// # Safety
    /// Both numbers must stay in place, untouched, until `requests` are done.
    pub unsafe fn start_sum(&self, own: *const i64, sum: *mut i64, requests: &mut Requests) {
        self.tally.message(size_of::<i64>());
        // SAFETY: the caller keeps the numbers, and MPI sets the request.
        requests.0.push(unsafe {
            let (kind, op) = (ffi::RSMPI_INT64_T, ffi::RSMPI_SUM);
            output(|request| {
                ffi::MPI_Iallreduce(own.cast(), sum.cast(), 1, kind, op, self.raw, request)
            })
        });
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

    pub fn all_reduce(&self, values: &mut [i64], reduction: Reduction) {
        let own = values.to_vec();
        let (from, to) = (own.as_ptr().cast(), values.as_mut_ptr().cast());
        // SAFETY: both buffers hold `own.len()` integers and outlive the wait.
        unsafe {
            let op = match reduction {
                Reduction::Sum => ffi::RSMPI_SUM,
                Reduction::Max => ffi::RSMPI_MAX,
            };
            let (length, kind) = (count(own.len()), ffi::RSMPI_INT64_T);
            self.complete(size_of_val(values), |request| {
                ffi::MPI_Iallreduce(from, to, length, kind, op, self.raw, request)
            });
        }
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
