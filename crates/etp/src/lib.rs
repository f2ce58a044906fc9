//! The prover for Extended Temporal Prolog.
//!
//! Internal to templog: this API may change in any release.
