//! Tables in; text, tables and pictures out.
//!
//! Internal to templog: this API may change in any release.

mod export;
mod generate;
mod numeral;
mod read;
mod write;

pub use generate::RandomGraph;
pub use read::{Data, Loaded, Place, ReadError, Reader};
pub use write::{AtomicFile, Format, Style, WriteError};
pub use write::{sorted_rows, write_answers, write_atom, write_model, write_value};

#[cfg(not(feature = "parquet"))]
const NO_PARQUET: &str = "this build of templog lacks the `parquet` feature";
