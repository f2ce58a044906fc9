//! A model against the verifier and the top-down answers. This is the only crate that sees both sides.
//!
//! Internal to templog: this API may change in any release.

mod bridge;
mod checker;
mod evidence;
mod horizon;
mod refutations;
mod report;
mod sample;
mod stated;
mod support;

pub use bridge::{add_tables, as_facts};
pub use checker::Checker;
pub use refutations::{Refuted, refute_sample};
pub use report::{Findings, Mismatch, PastHorizon};
pub use stated::{Stated, verifier_interval};
