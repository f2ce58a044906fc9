//! TSLD-refutations (section 3.2): how they are found, written down and verified.

mod derivation;
mod goal;
mod proof;
mod refute;
mod unguided;
mod verify;

pub use proof::{Proof, ProofError, Refutation, Step};
pub use refute::Refutations;
pub use unguided::Unguided;
pub use verify::{Flaw, Replayed};

/// Writing down this many bytes of a refutation counts as one step of the search.
const BYTES_PER_STEP: usize = 16;
