//! Messages for the user.

use std::fmt;
use templog_check::Note;
use templog_syntax::{self as syntax, Sources, shortened};

/// The most characters of a message or a remedy. Each value in one is short already, but it may list any number of
/// them, or name a path.
const MESSAGE_LENGTH: usize = 4000;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// There is no result.
    Error,
    /// The program may not say what was meant.
    Warning,
    /// Something to know when reading the result.
    Note,
}

impl Severity {
    fn internal(self) -> syntax::Severity {
        match self {
            Self::Error => syntax::Severity::Error,
            Self::Warning => syntax::Severity::Warning,
            Self::Note => syntax::Severity::Note,
        }
    }
}

/// A place in a program's text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's path, or the name that the text was given.
    pub source: String,
    /// The line, from 1.
    pub line: usize,
    /// The column, in characters from 1.
    pub column: usize,
}

/// An error, a warning or a note. `Display` shows it with its source line and remedy.
#[derive(Clone)]
pub struct Diagnostic {
    severity: Severity,
    content: Box<syntax::Diagnostic>,
    sources: Sources,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self::resolve(severity, syntax::Diagnostic::new(message), &Sources::default())
    }

    pub(crate) fn resolve(severity: Severity, content: syntax::Diagnostic, sources: &Sources) -> Self {
        let message = shortened(content.message, MESSAGE_LENGTH);
        let help = content.help.map(|help| shortened(help, MESSAGE_LENGTH));
        Self {
            severity,
            content: Box::new(syntax::Diagnostic { message, help, span: content.span }),
            sources: sources.clone(),
        }
    }

    pub(crate) fn resolve_all(
        severity: Severity,
        contents: impl IntoIterator<Item = syntax::Diagnostic>,
        sources: &Sources,
    ) -> Vec<Self> {
        contents.into_iter().map(|content| Self::resolve(severity, content, sources)).collect()
    }

    pub(crate) fn from_note(Note { severity, content, sources }: Note) -> Self {
        let severity = match severity {
            syntax::Severity::Error => Severity::Error,
            syntax::Severity::Warning => Severity::Warning,
            syntax::Severity::Note => Severity::Note,
        };
        Self::resolve(severity, content, &sources)
    }

    pub(crate) fn to_note(&self) -> Note {
        Note { severity: self.severity.internal(), content: (*self.content).clone(), sources: self.sources.clone() }
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.content.help = Some(shortened(help.into(), MESSAGE_LENGTH));
        self
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What it says. The wording may improve from release to release.
    pub fn message(&self) -> &str {
        &self.content.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.content.help.as_deref()
    }

    /// The place in the program that it is about.
    pub fn location(&self) -> Option<Location> {
        let place = self.sources.locate(self.content.span?)?;
        Some(Location { source: place.name.to_string(), line: place.line, column: place.column })
    }

    /// The text of `Display`, with a terminal's colour codes.
    pub fn coloured(&self) -> String {
        self.render(true)
    }

    fn render(&self, colour: bool) -> String {
        self.content.render(self.severity.internal(), &self.sources, colour).trim_end().into()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
