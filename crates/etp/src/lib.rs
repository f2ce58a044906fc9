//! The prover for Extended Temporal Prolog (Cobo and Augusto), whose heads may say that something happens without
//! saying when.
//!
//! `search` builds the labelled computation tree, with tabling. It names each unknown instant, and attaches to each
//! answer the constraints on those instants under which it holds (`time`). A goal follows if its answers cover every
//! placement. Where that takes infinitely many unknown instants or an induction over time, `automaton` decides.
//!
//! ```
//! use templog_etp::{Options, Verdict, prove};
//! use templog_syntax::{parse_goal_text, parse_text};
//!
//! let program = parse_text("#timeline integers. future a. forever (a -> prev b).")?;
//! for (goal, verdict) in [("eventually b", Verdict::Yes), ("future b", Verdict::No)] {
//!     let outcome = prove(&program, &parse_goal_text(goal)?, &Options::default(), &Default::default())?;
//!     assert_eq!(outcome.verdict, verdict);
//! }
//! # Ok::<(), templog_syntax::Diagnostic>(())
//! ```
//!
//! Internal to templog: this API may change in any release.

mod automaton;
mod meter;
mod outcome;
mod rounds;
mod rules;
mod search;
mod time;
mod tree;

pub use outcome::{Answer, DEFAULT_STEPS, Incomplete, Options, Outcome, Verdict};
pub use rounds::prove;
