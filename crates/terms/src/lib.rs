//! The provers' terms: one store, with unification, arithmetic, types and text. The engines have ground terms only, in
//! a store of their own, and use none of this.
//!
//! Equal terms have equal ids, and nothing here recurses on a term's depth.
//!
//! Internal to templog: this API may change in any release.

mod bindings;
mod evaluate;
mod order;
mod read;
mod rewrite;
mod store;
mod text;

pub use bindings::Bindings;
pub use evaluate::Expression;
pub use store::{Node, Term, Terms, Tuple};
