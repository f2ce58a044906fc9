//! Tables in; text, tables and pictures out.
//!
//! Internal to templog: this API may change in any release.

mod export;
mod numeral;
mod read;
mod write;

pub use read::{Data, Loaded, Place, ReadError, Reader};
pub use write::{AtomicFile, Format, Style, WriteError};
pub use write::{sorted_rows, write_answers, write_atom, write_model, write_value};

/// Until time sets can repeat, every set is a list.
pub(crate) trait Lists<'a>: Into<templog_time::TimeRef<'a>> {
    fn lines(self) -> impl Iterator<Item = (templog_time::Interval, Option<i64>)> {
        self.into().intervals_in(templog_time::Interval::ALL).map(|interval| (interval, None))
    }
}
impl<'a> Lists<'a> for templog_time::TimeRef<'a> {}
