//! What a check has to say, beside its verdict.

use templog_limits::Stop;
use templog_syntax::{Diagnostic, Severity, Sources};
use templog_tsld::Incomplete;

/// A message, with the texts that its span refers to.
#[derive(Clone, Debug)]
pub struct Note {
    /// How much it matters.
    pub severity: Severity,
    /// What it says, and where.
    pub content: Diagnostic,
    /// The texts.
    pub sources: Sources,
}

impl Note {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { severity: Severity::Note, content: Diagnostic::new(message), sources: Sources::default() }
    }
}

/// Why a check, or a part of it, has no result.
#[derive(Debug)]
pub enum Failure {
    /// The program or a file is at fault.
    Invalid(Box<Note>),
    /// The work is beyond an engine or a prover, or an engine reached a limit.
    Limit(Box<Note>),
    /// A limit of the whole run was reached.
    Stopped(Stop),
}

impl Failure {
    pub(crate) fn invalid(content: Diagnostic, sources: &Sources) -> Self {
        Self::Invalid(Box::new(Note { severity: Severity::Error, content, sources: sources.clone() }))
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<Incomplete> for Failure {
    fn from(incomplete: Incomplete) -> Self {
        match incomplete {
            Incomplete::Stopped(stop) => stop.into(),
            other => Self::Limit(Box::new(Note::new(other.to_string()))),
        }
    }
}
