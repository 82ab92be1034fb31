//! Messages from one rank to another.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

use bytemuck::Pod;
use mpi::ffi;

use super::{LONGEST_MESSAGE, Requests, Wire, count, output};

type SendCall = unsafe extern "C" fn(
    *const c_void,
    c_int,
    ffi::MPI_Datatype,
    c_int,
    c_int,
    ffi::MPI_Comm,
    *mut ffi::MPI_Request,
) -> c_int;

fn items_per_message<T>() -> usize {
    LONGEST_MESSAGE / size_of::<T>()
}

impl Wire {
    /// Starts a send that completes only once `rank` has begun to receive it.
    ///
    /// # Safety
    /// `items` must stay in place, unchanged, until `requests` are done.
    pub unsafe fn start_confirmed_send<T: Pod>(
        &self,
        items: &[T],
        rank: usize,
        tag: c_int,
        requests: &mut Requests,
    ) {
        // SAFETY: the caller's promise.
        unsafe { self.start_pieces(ffi::MPI_Issend, items, rank, tag, requests) }
    }

    /// # Safety
    /// `items` must stay in place, unchanged, until `requests` are done.
    pub unsafe fn start_send<T: Pod>(
        &self,
        items: &[T],
        rank: usize,
        tag: c_int,
        requests: &mut Requests,
    ) {
        // SAFETY: the caller's promise.
        unsafe { self.start_pieces(ffi::MPI_Isend, items, rank, tag, requests) }
    }

    unsafe fn start_pieces<T: Pod>(
        &self,
        send: SendCall,
        items: &[T],
        rank: usize,
        tag: c_int,
        requests: &mut Requests,
    ) {
        for piece in items.chunks(items_per_message::<T>()) {
            self.tally.message(size_of_val(piece));
            let (buffer, length) = (piece.as_ptr().cast(), count(size_of_val(piece)));
            // SAFETY: the caller keeps the buffer, and MPI sets the request.
            requests.0.push(unsafe {
                let byte = ffi::RSMPI_UINT8_T;
                output(|request| send(buffer, length, byte, count(rank), tag, self.raw, request))
            });
        }
    }

    /// # Safety
    /// `items` must stay in place, untouched, until `requests` are done.
    pub unsafe fn start_receive<T: Pod>(
        &self,
        items: &mut [T],
        rank: usize,
        tag: c_int,
        requests: &mut Requests,
    ) {
        for piece in items.chunks_mut(items_per_message::<T>()) {
            let (buffer, length) = (piece.as_mut_ptr().cast(), count(size_of_val(piece)));
            // SAFETY: the caller keeps the buffer, and MPI sets the request.
            requests.0.push(unsafe {
                let (byte, rank) = (ffi::RSMPI_UINT8_T, count(rank));
                output(|request| ffi::MPI_Irecv(buffer, length, byte, rank, tag, self.raw, request))
            });
        }
    }

    /// Appends one waiting message with this tag, if there is one, to its sender's list.
    pub fn receive_waiting<T: Pod>(&self, tag: c_int, by_rank: &mut [Vec<T>]) -> bool {
        let mut status = MaybeUninit::uninit();
        // SAFETY: MPI sets the status when it sets the flag. The list is grown to the probed
        // length, and messages of one sender and tag arrive in order.
        unsafe {
            let (anyone, byte) = (ffi::RSMPI_ANY_SOURCE, ffi::RSMPI_UINT8_T);
            if output(|flag| ffi::MPI_Iprobe(anyone, tag, self.raw, flag, status.as_mut_ptr())) == 0
            {
                return false;
            }
            let status = status.assume_init();
            let bytes = output(|bytes| ffi::MPI_Get_count(&status, byte, bytes));
            let list = &mut by_rank[status.MPI_SOURCE as usize];
            let start = list.len();
            list.resize(start + (bytes as usize).div_ceil(size_of::<T>()), T::zeroed());
            let (buffer, ignored) = (list[start..].as_mut_ptr().cast(), ffi::RSMPI_STATUS_IGNORE);
            ffi::MPI_Recv(buffer, bytes, byte, status.MPI_SOURCE, tag, self.raw, ignored);
        }
        true
    }
}
