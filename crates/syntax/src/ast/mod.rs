//! The syntax tree. The parser bounds its depth, so passes may recurse on it.

mod formula;
mod program;
mod term;
mod types;

pub use formula::*;
pub use program::*;
pub use term::*;
pub use types::*;
