//! Sets of instants and their algebra.
//!
//! Internal to templog: this API may change in any release.

mod interval;
pub mod intervals;
mod set;

pub use interval::{INFINITY, Instant, Interval, NEG_INFINITY};
pub use set::{TimeRef, TimeSet};
