//! The verifier: it confirms that claimed atoms are those of a program's least model, or names one that is not.
//!
//! It derives the model again, stratum by stratum, from the syntax tree, and compares. What would make that slow or
//! hard is a recursion through time, and there it checks instead of searching: a rule reads *earlier* instants from the
//! claim, which is sound by induction on time (`induction.rs`). Whatever is left of a recursion is iterated from
//! nothing (`fixpoint.rs`), so atoms that only support each other are never derived.
//!
//! A verdict trusts all of this crate, so it stays small and has one way to do each thing. Where that way does not
//! reach, it gives up with an [`Unfinished`]. Of the engines' code it uses only the table that numbers ground terms.
//!
//! Internal to templog: this API may change in any release.

mod aggregate;
mod atoms;
mod compile;
mod fixpoint;
mod formula;
mod induction;
mod interval;
mod join;
mod order;
mod periodic;
mod persistence;
mod rows;
mod solve;
mod strata;
mod subsumption;
mod survey;
mod table;
mod terms;
mod verdict;
mod work;

pub use atoms::Atoms;
pub use interval::{INFINITY, Interval};
pub use rows::{Row, Tuple};
pub use survey::{Survey, survey};
pub use table::Table;
pub use verdict::{Claim, Difference, Task, Verdict, verify};
pub use work::{Allowance, Unfinished};
