//! The fixpoint against the top-down answers.
