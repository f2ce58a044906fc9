//! Turning negative goals into positive ones with typed existence properties, after Lu and Cleary.
//!
//! One rewriting serves three callers: [`simplify`] prints its result, [`prepare`] uses it on the rules of a
//! program that is about to run, and [`constructive_answers`] uses it to answer negations with unbound variables.
//!
//! Internal to templog: this API may change in any release.

mod arithmetic;
mod bodies;
mod constructive;
mod error;
mod prepare;
mod present;
mod property;
mod rewrite;
mod rigid;
mod simplify;
mod terms;
mod theory;
mod types;

pub use arithmetic::{expand_arithmetic, uses_arithmetic};
pub use constructive::{Answers, Oracle, constructive_answers};
pub use error::Error;
pub use prepare::{Check, prepare};
pub use rewrite::{Rule, Step};
pub use simplify::{Options, Simplified, simplify};
pub use types::Type;
