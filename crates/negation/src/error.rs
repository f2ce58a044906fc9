//! Why a goal or a program could not be rewritten.

use templog_limits::Stop;
use templog_syntax::Diagnostic;

/// Why there is no result.
#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// The program or the goal is at fault.
    Invalid(Diagnostic),
    /// The result would pass a limit on its size.
    TooLarge(Diagnostic),
    /// The budget ran out.
    Stopped(Stop),
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}
