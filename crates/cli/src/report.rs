//! Standard error: diagnostics and other remarks.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use templog::Diagnostic;

/// Whether to colour what goes to `stream`.
pub fn is_coloured(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

pub fn one(diagnostic: &Diagnostic) {
    if is_coloured(&stderr()) { line(diagnostic.coloured()) } else { line(diagnostic) }
}

pub fn all<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
    diagnostics.into_iter().for_each(one);
}

pub fn error(message: impl Display) {
    let label = if is_coloured(&stderr()) { "\x1b[1;31merror\x1b[0m" } else { "error" };
    line(format_args!("{label}: {message}"));
}

/// Writes a line. With standard error closed there is nobody to tell that this failed.
pub fn line(text: impl Display) {
    let _ = stderr().write_all(format!("{text}\n").as_bytes());
}
