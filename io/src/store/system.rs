//! A hint to the operating system. It changes only the speed, so its failure does not count.

use std::fs::File;

/// Lets the disk take what has been written to a large file, while the rest is being made.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub(super) fn start_flushing(file: &File) {
    #[cfg(target_os = "linux")]
    if file.metadata().is_ok_and(|found| found.len() > 8 << 20) {
        use std::os::fd::AsRawFd;
        // SAFETY: the descriptor is open.
        unsafe { libc::sync_file_range(file.as_raw_fd(), 0, 0, libc::SYNC_FILE_RANGE_WRITE) };
    }
}
