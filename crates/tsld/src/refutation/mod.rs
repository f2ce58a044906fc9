//! TSLD-refutations (section 3.2): how they are found, written down and verified.

mod derivation;
mod goal;
mod proof;
mod refute;
mod verify;

pub use proof::{Proof, ProofError, Refutation, Step};
pub use refute::Refutations;
pub use verify::{Flaw, Replayed};
