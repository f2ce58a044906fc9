//! Top-down answers.
