//! The top-down side: tabled resolution of temporally ground instances, and TSLD-refutations.
//!
//! A [`Prover`] answers a goal by tabled resolution, which is fair and knows when it has finished. For TEMPLOG it can
//! then refute the goal by the eight rules of TSLD-resolution, under any computation rule, with the tables choosing the
//! clause at each step or with no guide at all. It shares the syntax tree with the engines, and nothing else.
//!
//! Internal to templog: this API may change in any release.

mod instants;
mod program;
mod prover;
mod refutation;
mod search;
mod tabled;

pub use instants::{INFINITY, Instant, Instants, Interval, TooLarge};
pub use program::Call;
pub use prover::Prover;
pub use refutation::{Flaw, Proof, ProofError, Refutation, Refutations, Replayed, Step, Unguided};
pub use search::{Answers, Incomplete, Reading, Search, Selection, Solution};
pub use tabled::Inference;
pub use templog_terms::{Term, Terms, Tuple};
