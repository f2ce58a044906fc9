//! Why a call gave no result.

use crate::{Diagnostic, Severity};
use std::{fmt, io, path::Path};
use templog_limits::Stop;
use templog_lower::Failure;
use templog_syntax::{self as syntax, Sources, Span};

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program, its data or an option is at fault. The command exits with status 2.
    Invalid,
    /// A program could not be read, or a result could not be written. The command exits with status 2.
    Io,
    /// A limit was reached, or the model is beyond the engine. The command exits with status 3.
    Limit,
    /// The check of [`Program::run_checked`](crate::Program::run_checked) or the like found the result wrong. The
    /// command exits with status 1.
    Disagreement,
    /// The hook of [`Limits::on_progress`](crate::Limits::on_progress) cancelled the call.
    Interrupted,
}

/// Why a call gave no result. After a failed read or write, its `source` is the [`io::Error`].
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostic: Diagnostic,
    cause: Option<io::Error>,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message, the place and the remedy.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::located(kind, syntax::Diagnostic::new(message), &Sources::default())
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { diagnostic: self.diagnostic.with_help(help), ..self }
    }

    pub(crate) fn invalid(diagnostic: syntax::Diagnostic, sources: &Sources) -> Self {
        Self::located(ErrorKind::Invalid, diagnostic, sources)
    }

    pub(crate) fn io(path: impl AsRef<Path>, cause: io::Error) -> Self {
        let error = Self::new(ErrorKind::Io, format!("{}: {cause}", path.as_ref().display()));
        Self { cause: Some(cause), ..error }
    }

    pub(crate) fn stopped(stop: Stop, rule: Option<Span>, sources: &Sources) -> Self {
        Self::stopped_while(stop, rule.map(|span| (span, "this rule was growing")), sources)
    }

    pub(crate) fn stopped_reading(stop: Stop, input: Span, sources: &Sources) -> Self {
        Self::stopped_while(stop, Some((input, "this table was being read")), sources)
    }

    pub(crate) fn failure(failure: Failure, sources: &Sources) -> Self {
        match failure {
            Failure::Invalid(diagnostic) => Self::invalid(diagnostic, sources),
            Failure::Stopped(stop, rule) => Self::stopped(stop, rule, sources),
            Failure::TooLarge(diagnostic) => Self::located(ErrorKind::Limit, diagnostic, sources),
        }
    }

    pub(crate) fn checking(failure: templog_check::Failure) -> Self {
        match failure {
            templog_check::Failure::Invalid(note) => Self::invalid(note.content, &note.sources),
            templog_check::Failure::Limit(note) => Self::located(ErrorKind::Limit, note.content, &note.sources),
            templog_check::Failure::Stopped(stop) => Self::stopped(stop, None, &Sources::default()),
        }
    }

    /// The inverse of [`Self::checking`], for an engine's error that passes through a check.
    pub(crate) fn into_check(self) -> templog_check::Failure {
        let note = Box::new(self.diagnostic.to_note());
        match self.kind {
            ErrorKind::Limit => templog_check::Failure::Limit(note),
            ErrorKind::Interrupted => Stop::Cancelled.into(),
            ErrorKind::Invalid | ErrorKind::Io | ErrorKind::Disagreement => templog_check::Failure::Invalid(note),
        }
    }

    fn stopped_while(stop: Stop, activity: Option<(Span, &str)>, sources: &Sources) -> Self {
        let raise = |flag| Some(format!("raise {flag}, or ask for less, as with a nearer --horizon"));
        let (kind, help) = match stop {
            Stop::Timeout(_) => (ErrorKind::Limit, raise("--timeout")),
            Stop::Memory(_) => (ErrorKind::Limit, raise("--max-memory")),
            Stop::Facts(_) => (ErrorKind::Limit, raise("--max-facts")),
            Stop::Rows(_) => (ErrorKind::Limit, Some("share it among more processes, with --engine cluster".into())),
            Stop::Cancelled => (ErrorKind::Interrupted, None),
        };
        let diagnostic = syntax::Diagnostic {
            message: activity.map_or_else(|| stop.to_string(), |(_, activity)| format!("{stop} while {activity}")),
            span: activity.map(|(span, _)| span),
            help,
        };
        Self::located(kind, diagnostic, sources)
    }

    fn located(kind: ErrorKind, diagnostic: syntax::Diagnostic, sources: &Sources) -> Self {
        Self { kind, diagnostic: Diagnostic::resolve(Severity::Error, diagnostic, sources), cause: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(out)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.as_ref().map(|cause| cause as _)
    }
}
