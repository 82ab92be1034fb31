//! Every call into MPI. MPI's default handler ends the job on an error, so codes are not read.

mod collective;
mod pairwise;

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use mpi::ffi;

pub(crate) use self::collective::{Audience, Reduction};
use crate::Watch;
use crate::tally::Tally;

/// MPI counts in 32 bits, so longer data travels as several messages of at most this many bytes.
const LONGEST_MESSAGE: usize = 1 << 30;

/// The standard guarantees tags up to this one.
const LAST_TAG: u32 = 32_767;

/// A communicator that Faying owns.
pub(crate) struct Wire {
    raw: ffi::MPI_Comm,
    tags_used: AtomicU32,
    /// Shared with the communicators that are split from it.
    pub watch: Arc<Watch>,
    pub tally: Tally,
}

// SAFETY: the handle is only a name for the communicator. Worker threads borrow the structures
// that hold it, but MPI is called from the thread that called Faying alone.
unsafe impl Send for Wire {}
// SAFETY: as for `Send`.
unsafe impl Sync for Wire {}

/// Operations under way.
#[derive(Default)]
pub(crate) struct Requests(Vec<ffi::MPI_Request>);

// SAFETY: as for `Wire`.
unsafe impl Send for Requests {}
// SAFETY: as for `Wire`.
unsafe impl Sync for Requests {}

/// Runs an MPI call that fills in one output.
///
/// # Safety
/// `call` must initialize the value behind its argument.
unsafe fn output<T>(call: impl FnOnce(*mut T) -> c_int) -> T {
    let mut value = MaybeUninit::uninit();
    call(value.as_mut_ptr());
    // SAFETY: the caller's promise.
    unsafe { value.assume_init() }
}

/// # Safety
/// `raw` must be a live communicator.
unsafe fn abort(raw: ffi::MPI_Comm, status: i32) -> ! {
    crate::duty::waive_all();
    // SAFETY: the caller's promise.
    unsafe { ffi::MPI_Abort(raw, status) };
    std::process::exit(status)
}

/// Has `hook` called when the process exits, and when `MPI_Finalize` begins.
pub(crate) fn before_the_end(hook: extern "C" fn()) {
    unsafe extern "C" fn deleted(
        _: ffi::MPI_Comm,
        _: c_int,
        hook: *mut c_void,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: the attribute was set to such a function below.
        unsafe { std::mem::transmute::<*mut c_void, extern "C" fn()>(hook)() };
        0
    }
    unsafe extern "C" fn copied(
        _: ffi::MPI_Comm,
        _: c_int,
        _: *mut c_void,
        _: *mut c_void,
        _: *mut c_void,
        wanted: *mut c_int,
    ) -> c_int {
        // SAFETY: MPI passes room for the flag.
        unsafe { *wanted = 0 };
        0
    }
    // SAFETY: MPI sets the key. The standard has `MPI_Finalize` delete the attributes of
    // `MPI_COMM_SELF` first, while all of MPI still works.
    unsafe {
        libc::atexit(hook);
        let key = output(|key| {
            ffi::MPI_Comm_create_keyval(Some(copied), Some(deleted), key, std::ptr::null_mut())
        });
        ffi::MPI_Comm_set_attr(ffi::RSMPI_COMM_SELF, key, hook as *mut c_void);
    }
}

fn count(length: usize) -> c_int {
    c_int::try_from(length).expect("one MPI call carries fewer than 2^31 items")
}

impl Requests {
    /// Whether all have completed. Testing is also what lets MPI make progress.
    pub fn done(&mut self) -> bool {
        // SAFETY: the requests are live, and MPI sets the flag.
        let flag = unsafe {
            let (length, requests) = (count(self.0.len()), self.0.as_mut_ptr());
            output(|flag| ffi::MPI_Testall(length, requests, flag, ffi::RSMPI_STATUSES_IGNORE))
        };
        if flag != 0 {
            self.0.clear();
        }
        flag != 0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Wire {
    /// Duplicates a host's communicator, so that no message of Faying's can meet one of the host's.
    ///
    /// # Safety
    /// `host` must be a live intra-communicator.
    pub unsafe fn duplicate(host: ffi::MPI_Comm, watch: Arc<Watch>) -> Self {
        let mut raw = MaybeUninit::uninit();
        // SAFETY: the caller's promise; MPI has set the new handle once the request is done.
        unsafe {
            let request = output(|request| ffi::MPI_Comm_idup(host, raw.as_mut_ptr(), request));
            let mut requests = Requests(vec![request]);
            if !watch.until(|| requests.done()) {
                abort(host, 1);
            }
            let raw = raw.assume_init();
            // The host may have asked for error codes, which the copy would inherit.
            ffi::MPI_Comm_set_errhandler(raw, ffi::RSMPI_ERRORS_ARE_FATAL);
            Self::own(raw, watch)
        }
    }

    fn own(raw: ffi::MPI_Comm, watch: Arc<Watch>) -> Self {
        Self { raw, tags_used: AtomicU32::new(0), watch, tally: Tally::default() }
    }

    fn part(&self, raw: ffi::MPI_Comm) -> Self {
        Self::own(raw, self.watch.clone())
    }

    pub fn split(&self, colour: usize) -> Self {
        // SAFETY: the communicator is live, and MPI sets the new handle.
        self.part(unsafe { output(|part| ffi::MPI_Comm_split(self.raw, count(colour), 0, part)) })
    }

    /// The ranks that share this rank's memory.
    pub fn split_by_node(&self) -> Self {
        // SAFETY: the communicator is live, and MPI sets the new handle.
        self.part(unsafe {
            let (shared, no_hints) = (ffi::RSMPI_COMM_TYPE_SHARED, ffi::RSMPI_INFO_NULL);
            output(|node| ffi::MPI_Comm_split_type(self.raw, shared, 0, no_hints, node))
        })
    }

    pub fn raw(&self) -> ffi::MPI_Comm {
        self.raw
    }

    pub fn rank(&self) -> usize {
        // SAFETY: the communicator is live, and MPI sets the rank.
        unsafe { output(|rank| ffi::MPI_Comm_rank(self.raw, rank)) as usize }
    }

    pub fn size(&self) -> usize {
        // SAFETY: the communicator is live, and MPI sets the size.
        unsafe { output(|size| ffi::MPI_Comm_size(self.raw, size)) as usize }
    }

    pub fn abort(&self, status: i32) -> ! {
        // SAFETY: the communicator is live.
        unsafe { abort(self.raw, status) }
    }

    /// A tag for one routing. All ranks draw the same, and neighbours in time differ.
    pub fn routing_tag(&self) -> c_int {
        (2 * (self.tags_used.fetch_add(1, Ordering::Relaxed) % (LAST_TAG / 2))) as c_int
    }

    /// A tag for one plan. It is odd, so that a routing's wildcard receive never takes it.
    pub fn plan_tag(&self) -> c_int {
        self.routing_tag() + 1
    }

    pub fn wait(&self, requests: &mut Requests) {
        self.wait_until(|| requests.done());
    }

    pub fn wait_until(&self, is_done: impl FnMut() -> bool) {
        if !self.watch.until(is_done) {
            self.abort(1);
        }
    }
}

impl Drop for Wire {
    fn drop(&mut self) {
        if mpi::environment::is_finalized() {
            return;
        }
        // The other ranks would wait for this one for ever.
        if std::thread::panicking() && self.size() > 1 {
            self.abort(101);
        }
        // SAFETY: the communicator is owned, live, and not used again.
        unsafe { ffi::MPI_Comm_free(&mut self.raw) };
    }
}
