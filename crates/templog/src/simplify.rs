//! Negative goals rewritten as positive ones.
