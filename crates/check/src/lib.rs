//! A model against the verifier and the top-down answers. This is the only crate that sees both sides.
//!
//! Internal to templog: this API may change in any release.

mod checker;
mod evidence;
mod failure;
mod findings;
mod horizon;
mod plan;
mod refutations;
mod report;
mod sample;
mod stated;
mod support;
mod theory;
mod translation;

pub use checker::Checker;
pub use failure::{Failure, Note};
pub use findings::Findings;
pub use plan::{Check, Evaluated, Settings, StoredModel, Subject, Wanted};
pub use report::{Outcome, Report};
pub use stated::verifier_interval;
pub use theory::Theory;
