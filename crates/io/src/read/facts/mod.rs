//! From values to batches of facts: row by row, or a clean chunk of text at once.

mod clean;
pub(crate) mod load;
mod words;
