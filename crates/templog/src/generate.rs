//! Synthetic temporal graphs.
