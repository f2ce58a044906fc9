//! Diagnostics as the user sees them: the message, the place, the source line and the remedy.

use crate::lexical::visible;
use crate::{Diagnostic, Sources, Span, shortened};
use std::fmt;
use unicode_width::UnicodeWidthStr;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The command cannot go on.
    Error,
    /// The program is probably not what was meant.
    Warning,
    /// Something to know about the result.
    Note,
}

/// The start of a [`Span`], as an editor counts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'s> {
    /// The source's name.
    pub name: &'s str,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.name, self.line, self.column)
    }
}

impl Sources {
    /// Where `span` starts.
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let source = self.get(span.source)?;
        let before = source.text.get(..span.start as usize)?;
        let line = 1 + memchr::memchr_iter(b'\n', before.as_bytes()).count();
        Some(Location { name: &source.name, line, column: 1 + last_line(before).chars().count() })
    }
}

fn last_line(text: &str) -> &str {
    text.rsplit_once('\n').map_or(text, |(_, last)| last)
}

/// The most characters shown on either side of the start of a span.
const CONTEXT: usize = 80;

/// The line on which `span` starts, cut if it is long, with the width before the span and the span's own.
fn snippet(text: &str, span: Span) -> Option<(String, usize, usize)> {
    let (before, after) = text.split_at_checked(span.start as usize)?;
    let (before, after) = (last_line(before), after.lines().next().unwrap_or(""));
    let from = before.char_indices().nth_back(CONTEXT).map_or(0, |(at, _)| at);
    let to = after.char_indices().nth(CONTEXT).map_or(after.len(), |(at, _)| at);
    let shown = |part: &str| part.chars().map(visible).collect::<String>();
    let lead = format!("{}{}", if from > 0 { "…" } else { "" }, shown(&before[from..]));
    let marked = shown(after.get(..to.min(span.end.saturating_sub(span.start) as usize))?);
    Some((format!("{lead}{}", shown(&shortened(after, CONTEXT))), lead.width(), marked.width().max(1)))
}

impl Diagnostic {
    /// The lines to show on standard error, with ANSI colours if `colour`.
    pub fn render(&self, severity: Severity, sources: &Sources, colour: bool) -> String {
        let paint = |style: &str, text: &str| if colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.into() };
        let (label, style) = match severity {
            Severity::Error => ("error", "1;31"),
            Severity::Warning => ("warning", "1;33"),
            Severity::Note => ("note", "1;36"),
        };
        let frame = |text: &str| paint("1;34", text);
        let mut out = format!("{}: {}\n", paint(style, label), paint("1", &self.message));
        let mut margin = " ".to_owned();
        if let Some(span) = self.span
            && let Some(location) = sources.locate(span)
            && let Some((line, indent, width)) = sources.get(span.source).and_then(|source| snippet(&source.text, span))
        {
            let number = location.line.to_string();
            margin = " ".repeat(number.len());
            out += &format!("{margin}{} {location}\n", frame("-->"));
            out += &format!("{} {line}\n", frame(&format!("{number} |")));
            out += &format!("{margin} {} {}{}\n", frame("|"), " ".repeat(indent), paint(style, &"^".repeat(width)));
        }
        if let Some(help) = &self.help {
            out += &format!("{margin} {} help: {help}\n", frame("="));
        }
        out
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}
