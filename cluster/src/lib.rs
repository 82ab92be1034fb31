//! Ranks, routing, exchange plans and agreed failure. No geometry.
//!
//! Every method of [`Comm`] that talks to other ranks is collective: all ranks call it, in the
//! same order.

mod agree;
mod collective;
mod comm;
mod duty;
mod exact_sum;
mod launch;
mod memory;
mod numbering;
mod plan;
mod relay;
mod route;
mod sharing;
mod tally;
#[cfg(feature = "testing")]
pub mod testing;
mod threads;
mod watch;
mod wire;

pub use comm::Comm;
pub use duty::Duty;
pub use exact_sum::ExactSum;
pub use faying_error::{Error, ErrorKind, Result, spelled};
pub use launch::Launch;
pub use memory::{roomy, zeroed};
pub use numbering::{Splitters, scramble};
pub use plan::{Flight, Plan};
pub use route::{Lists, Mail};
pub use sharing::Sharing;
pub use threads::Threads;
pub use watch::Watch;
