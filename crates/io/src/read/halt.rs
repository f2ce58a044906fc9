//! Why a pass over a table ends early.

use super::options::{DateOrder, Decimal};
use super::report::{At, Remark};
use templog_limits::Stop;

/// Where rows give several reasons, the first row's counts.
#[derive(Debug)]
pub(crate) enum Halt {
    Fault(Box<Remark>),
    Stopped(Stop),
    /// The text must be decoded first.
    NotUtf8,
    /// A cell cannot be read without a look at its whole column.
    Ask(Box<Question>),
    /// A survey has seen enough.
    Answer(Answer),
    /// This is the row that was sought.
    Found(At),
}

impl From<Remark> for Halt {
    fn from(remark: Remark) -> Self {
        Self::Fault(Box::new(remark))
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<std::io::Error> for Halt {
    fn from(error: std::io::Error) -> Self {
        let help = match error.kind() {
            std::io::ErrorKind::NotFound => "a relative path is looked up beside the program, or in `--data-dir`",
            _ => "",
        };
        Remark::new(format!("cannot read the file: {error}"), help).into()
    }
}

/// What a whole column can tell.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Topic {
    /// The order in the time columns, which share one.
    Dates([Option<usize>; 2]),
    /// The decimal mark in this column.
    Decimal(usize),
}

#[derive(Debug)]
pub(crate) struct Question {
    pub topic: Topic,
    /// What follows if no cell decides.
    pub otherwise: Result<Answer, Remark>,
}

/// A convention, and the cell that showed it.
#[derive(Clone, Debug)]
pub(crate) enum Answer {
    Dates(DateOrder, String),
    Decimal(usize, Decimal, String),
}

pub(crate) fn utf8(text: &[u8]) -> Result<&str, Halt> {
    str::from_utf8(text).map_err(|_| Halt::NotUtf8)
}
