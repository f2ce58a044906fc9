//! Time, memory and fact limits, and cancellation.
//!
//! Internal to templog: this API may change in any release.

mod budget;
mod memory;
mod watchdog;

pub use budget::{Budget, Limits, Stop};
pub use watchdog::{Progress, ProgressHook};
