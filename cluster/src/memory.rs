//! Long lists on huge pages. Touching small pages for the first time costs more than filling them.

use bytemuck::Zeroable;

/// An empty list with room for `count` items.
pub fn roomy<T>(count: usize) -> Vec<T> {
    let mut list = Vec::with_capacity(count);
    prefer_huge_pages(list.spare_capacity_mut());
    list
}

/// A list of `count` zeros.
pub fn zeroed<T: Zeroable>(count: usize) -> Vec<T> {
    let list = bytemuck::zeroed_vec(count);
    prefer_huge_pages(&list);
    list
}

#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(room: &[T]) {
    const HUGE: usize = 2 << 20;
    let skipped = room.as_ptr().addr().wrapping_neg() % HUGE;
    let length = size_of_val(room).saturating_sub(skipped) / HUGE * HUGE;
    if length > 0 {
        let start = room.as_ptr().wrapping_byte_add(skipped).cast_mut().cast();
        // SAFETY: the pages lie within `room`, and the advice changes no content.
        unsafe { libc::madvise(start, length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_: &[T]) {}
