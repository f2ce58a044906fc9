//! The least model, computed over whole time sets.
//!
//! Each tuple has the set of instants at which it holds, so one join stands for all the strictly ground
//! instances that differ only in time, and the cost follows the number of intervals, never the horizon.
//! [`shape`] rewrites the rules, [`join`] applies one, and [`recursion`] finds a component's fixpoint.
//!
//! Internal to templog: this API may change in any release.

mod context;
mod data;
mod engine;
mod faults;
mod infinite;
mod join;
mod passes;
mod recursion;
mod relations;
mod shape;
mod stats;

pub use engine::{evaluate, evaluate_best, evaluate_with, evaluate_with_support};
pub use passes::{Pass, Passes, Setting};
pub use recursion::stepwise;
pub use shape::{AllValues, Best, Facts, Joins, Program};
pub use stats::RuleStats;
