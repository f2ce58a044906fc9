//! The fixpoint checked against top-down proofs.
//!
//! Internal to templog: this API may change in any release.
