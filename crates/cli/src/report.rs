//! Standard error: diagnostics and other remarks.

use crate::watch;
use clap::error::{ContextKind, ContextValue};
use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::time::{Duration, Instant};
use templog::{Diagnostic, Stats};
use templog_syntax::excerpt;

/// Whether to colour what goes to `stream`.
pub fn is_coloured(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) && !is_dumb_terminal()
}

pub fn is_dumb_terminal() -> bool {
    std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb")
}

pub fn one(diagnostic: &Diagnostic) {
    if is_coloured(&stderr()) { line(diagnostic.coloured()) } else { line(diagnostic) }
}

pub fn all<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
    diagnostics.into_iter().for_each(one);
}

pub fn stats(stats: Option<&Stats>) {
    stats.into_iter().for_each(|stats| line(stats.to_string().trim_end()));
}

pub fn error(message: impl Display) {
    let label = if is_coloured(&stderr()) { "\x1b[1;31merror\x1b[0m" } else { "error" };
    line(format_args!("{label}: {message}"));
}

/// Shortens the words of the command line that `error` quotes.
pub fn with_short_words(mut error: clap::Error) -> clap::Error {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand] {
        if let Some(ContextValue::String(word)) = error.get(kind)
            && excerpt(word) != *word
        {
            error.insert(kind, ContextValue::String(excerpt(word)));
            // The tips repeat the word.
            error.remove(ContextKind::Suggested);
        }
    }
    error
}

/// Writes a line. With standard error closed there is nobody to tell that this failed.
pub fn line(text: impl Display) {
    watch::clear_progress();
    let _ = stderr().write_all(format!("{text}\n").as_bytes());
}

/// Adds to `stats`, if those were asked for, the times of what the command does before the library's part and after it.
pub fn own_times(stats: Option<&Stats>, reading: Duration, writing: Duration) {
    if stats.is_some() {
        line(format!("\n{:>10}  command", "ms"));
        for (phase, time) in [("read the program", reading), ("write the results", writing)] {
            line(format!("{:>10.3}  {phase}", time.as_secs_f64() * 1e3));
        }
    }
}

/// The result of `work`, and the time that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let started = Instant::now();
    (work(), started.elapsed())
}
