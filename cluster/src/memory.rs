//! Long lists on huge pages. Touching small pages for the first time costs more than filling them.

use bytemuck::Zeroable;

/// An empty list with room for `count` items.
pub fn roomy<T>(count: usize) -> Vec<T> {
    let list = Vec::with_capacity(count);
    prefer_huge_pages(&list);
    list
}

/// A list of `count` zeros.
pub fn zeroed<T: Zeroable>(count: usize) -> Vec<T> {
    let list = bytemuck::zeroed_vec(count);
    prefer_huge_pages(&list);
    list
}

/// An empty list with room for `count` items, nearly all of which are about to be written.
pub fn ready<T>(count: usize) -> Vec<T> {
    let list = Vec::with_capacity(count);
    #[cfg(target_os = "linux")]
    if count.saturating_mul(size_of::<T>()) >= 16 * SMALL {
        advise(pages(&list, SMALL), libc::MADV_POPULATE_WRITE);
    }
    list
}

#[cfg(target_os = "linux")]
const SMALL: usize = 4 << 10;

#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(list: &Vec<T>) {
    let (small, huge) = (pages(list, SMALL), pages(list, 2 << 20));
    if !huge.is_empty() {
        // The small pages at either end cost less together than one by one.
        advise(small.start..huge.start, libc::MADV_POPULATE_WRITE);
        advise(huge.end..small.end, libc::MADV_POPULATE_WRITE);
        advise(huge, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_: &Vec<T>) {}

/// The addresses of the whole pages of this size in a list's room.
#[cfg(target_os = "linux")]
fn pages<T>(list: &Vec<T>, size: usize) -> std::ops::Range<usize> {
    let start = list.as_ptr().addr();
    let end = start + list.capacity().saturating_mul(size_of::<T>());
    start.next_multiple_of(size)..end / size * size
}

/// A system that does not know the advice ignores it.
#[cfg(target_os = "linux")]
fn advise(pages: std::ops::Range<usize>, advice: libc::c_int) {
    // SAFETY: the pages lie within a list, and neither advice changes their content.
    unsafe { libc::madvise(std::ptr::without_provenance_mut(pages.start), pages.len(), advice) };
}
