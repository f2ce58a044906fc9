//! What is to be read.

use super::bytes::data::Data;
use templog_limits::Budget;
use templog_model::Values;
use templog_syntax::{Clock, Input, Timeline};

/// Reads one `#input`, in the current thread pool.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    /// The directive. Its path is ignored.
    pub input: &'a Input,
    /// What to read.
    pub data: &'a Data,
    /// The program's clock.
    pub clock: Option<Clock>,
    /// The program's timeline.
    pub timeline: Timeline,
    /// Where the cells' values go.
    pub values: &'a Values,
    /// The limits.
    pub budget: &'a Budget,
}
