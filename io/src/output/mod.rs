//! What all writers share.

mod atomic;
mod ordered;
mod partial;
mod stand_in;

pub use atomic::write_atomically;
pub use ordered::{Ordered, Rows};
pub use partial::is_load;
pub(crate) use partial::{LOAD_WORDS, has_word};
