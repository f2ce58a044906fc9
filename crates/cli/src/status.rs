//! How a command ends.

use crate::{report, termination, watch};
use std::error::Error as _;
use std::io;
use templog::ErrorKind;

/// The exit status. Of two, the greater is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Done; yes; agree.
    Done = 0,
    /// No answer; no; disagree.
    No = 1,
    /// Bad program, data or flags.
    Invalid = 2,
    /// A limit was reached; unknown.
    Unknown = 3,
    /// Ctrl-C, as shells number it.
    Interrupted = 130,
}

impl Status {
    pub fn exit(self) -> ! {
        watch::end_progress();
        termination::obey();
        std::process::exit(self as i32)
    }
}

/// Why a command gave no result.
#[derive(Debug)]
pub enum Failure {
    Library(templog::Error),
    Io(io::Error),
    Usage(String),
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    /// Tells the user, unless the reader of the output has merely left.
    pub fn report(self) -> Status {
        if self.is_closed_pipe() {
            return Status::Done;
        }
        match &self {
            _ if watch::is_interrupted() && self.cause().is_some() => report::error("the run was interrupted"),
            Self::Library(error) => report::one(error.diagnostic()),
            Self::Io(error) => report::error(error),
            Self::Usage(message) => report::error(message),
        }
        match self {
            _ if watch::is_interrupted() => Status::Interrupted,
            Self::Library(error) if error.kind() == ErrorKind::Limit => Status::Unknown,
            Self::Library(error) if error.kind() == ErrorKind::Disagreement => Status::No,
            _ => Status::Invalid,
        }
    }

    pub fn is_closed_pipe(&self) -> bool {
        self.cause().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
    }

    fn cause(&self) -> Option<&io::Error> {
        match self {
            Self::Library(error) => error.source().and_then(|cause| cause.downcast_ref::<io::Error>()),
            Self::Io(error) => Some(error),
            Self::Usage(_) => None,
        }
    }
}

impl From<templog::Error> for Failure {
    fn from(error: templog::Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
