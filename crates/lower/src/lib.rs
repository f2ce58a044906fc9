//! Safety, strata, and the core rules that the engines run.
//!
//! Internal to templog: this API may change in any release.

mod builtin;
mod compose;
mod core;
mod extent;
mod facts;
mod faults;
mod generators;
mod matching;
mod names;
mod needed;
mod pipeline;
mod print;
mod reads;
mod report;
mod rules;
mod safety;
mod strata;
mod translate;
mod traps;
mod universe;
mod walk;
mod window;

pub use builtin::{aggregate_value, has_type};
pub use core::*;
pub use facts::time_set;
pub use matching::match_terms;
pub use needed::{mentioned_by_clauses, used_predicates};
pub use pipeline::{Goal, Lowered, Request, lower};
pub use reads::{Polarity, Read};
pub use walk::Variables;
pub use window::window;
