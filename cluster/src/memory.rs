//! Long lists whose pages come at little cost. Touching small pages for the first time, one by one,
//! costs more than filling them.

use bytemuck::Zeroable;

const SMALL: usize = 4 << 10;
const HUGE: usize = 2 << 20;

/// An empty list with room for `count` items, on huge pages.
pub fn roomy<T>(count: usize) -> Vec<T> {
    let mut list = Vec::with_capacity(count);
    advise(list.spare_capacity_mut(), Advice::Huge);
    list
}

/// A list of `count` zeros, on huge pages.
pub fn zeroed<T: Zeroable>(count: usize) -> Vec<T> {
    let list = bytemuck::zeroed_vec(count);
    advise(&list, Advice::Huge);
    list
}

/// An empty list with room for `count` items, nearly all of which are about to be written.
pub fn ready<T>(count: usize) -> Vec<T> {
    let mut list = roomy(count);
    advise(list.spare_capacity_mut(), Advice::Needed);
    list
}

pub(crate) enum Advice {
    Huge,
    /// All pages are about to be written.
    Needed,
}

/// It changes only the speed, so a system that does not know it may ignore it.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub(crate) fn advise<T>(room: &[T], advice: Advice) {
    let (page, least) = match advice {
        Advice::Huge => (HUGE, HUGE),
        Advice::Needed => (SMALL, 8 * SMALL),
    };
    let skipped = room.as_ptr().addr().wrapping_neg() % page;
    let length = size_of_val(room).saturating_sub(skipped) / page * page;
    #[cfg(target_os = "linux")]
    if length >= least {
        let advice = match advice {
            Advice::Huge => libc::MADV_HUGEPAGE,
            Advice::Needed => libc::MADV_POPULATE_WRITE,
        };
        let start = room.as_ptr().wrapping_byte_add(skipped).cast_mut().cast();
        // SAFETY: the pages lie within `room`, and neither advice changes their content.
        unsafe { libc::madvise(start, length, advice) };
    }
}
