//! Time, memory and fact limits, and cancellation.
//!
//! Internal to templog: this API may change in any release.

mod budget;

pub use budget::{Budget, Stop};
