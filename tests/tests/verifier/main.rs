//! The verifier by itself, with no prover to fall back on.

mod loops;
mod random;
mod size;
mod subject;
