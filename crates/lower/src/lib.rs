//! Safety, strata, and the core rules that the engines run.
//!
//! Internal to templog: this API may change in any release.

mod builtin;
mod core;
mod walk;

pub use builtin::{aggregate_value, has_type};
pub use core::*;
pub use walk::Variables;
