//! The fixpoint against the top-down answers. This is the only crate that sees both sides.
//!
//! Internal to templog: this API may change in any release.

mod bridge;
mod checker;
mod evaluations;
mod horizon;
mod report;
mod sample;

pub use bridge::{add_tables, as_facts};
pub use checker::Checker;
pub use report::{Findings, Mismatch, PastHorizon};
