//! Finds where statements start and end, and how deep their brackets go, without recursion.

use crate::lexical::{is_word_character, quotation_length};
use crate::{Diagnostic, SourceId, Span};

/// How many brackets and operators may enclose one another. A plain fact has no such limit.
pub const MAX_NESTING: usize = 256;

pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("this is nested more than {MAX_NESTING} levels deep")).help(
        "split it into several rules, and write a run of `next`s as `next^k`; only facts without variables may go deeper",
    )
}

/// A whole source text.
#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    pub id: SourceId,
    pub text: &'t str,
}

impl Text<'_> {
    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { source: self.id, start: start as u32, end: end as u32 }
    }

    /// The first position from `at` on that is neither space nor comment. An unclosed comment is left in place.
    pub fn skip_trivia(&self, mut at: usize) -> usize {
        loop {
            match self.text.as_bytes().get(at) {
                Some(b' ' | b'\t'..=b'\r') => at += 1,
                Some(b'%' | b'/') => match comment_length(&self.text[at..]) {
                    Some(length) => at += length,
                    None => return at,
                },
                Some(0x80..) => match self.text[at..].chars().next() {
                    Some(c) if c.is_whitespace() || c == '\u{feff}' => at += c.len_utf8(),
                    _ => return at,
                },
                _ => return at,
            }
        }
    }

    /// The position after the full stop of the statement at `start`, or the end of the text. It fails where brackets
    /// nest deeper than `deepest`.
    pub fn statement_end(&self, start: usize, deepest: usize) -> Result<usize, Diagnostic> {
        let bytes = self.text.as_bytes();
        let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
        let mut at = start;
        let mut depth = 0_usize;
        while let Some(byte) = bytes.get(at) {
            let mut length = 1;
            match byte {
                b'.' if at > start && is_digit(at - 1) && is_digit(at + 1) => {}
                b'.' => return Ok(at + 1),
                b'(' | b'[' | b'{' if depth == deepest => return Err(too_deep(self.span(at, at + 1))),
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth = depth.saturating_sub(1),
                b'\'' if self.text[start..at].ends_with(is_word_character) => {}
                b'\'' | b'"' => length = quotation_length(&self.text[at..]).ok_or_else(|| self.open_quotation(at))?,
                b'/' if bytes.get(at + 1) != Some(&b'*') => {}
                b'%' | b'/' => length = comment_length(&self.text[at..]).ok_or_else(|| self.open_comment(at))?,
                _ => {}
            }
            at += length;
        }
        Ok(bytes.len())
    }

    fn open_quotation(&self, at: usize) -> Diagnostic {
        Diagnostic::at(self.span(at, at + 1), "this quotation is not closed on its line")
            .help(r"add the closing quote; inside quotes, a line break is `\n` and a backslash is `\\`")
    }

    fn open_comment(&self, at: usize) -> Diagnostic {
        Diagnostic::at(self.span(at, at + 2), "this comment is never closed").help("end it with `*/`")
    }
}

/// The length of the comment at the start of `text`, if there is a whole one. A line's end is not part of it.
pub(crate) fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with('%') {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    Some(text.strip_prefix("/*")?.find("*/")? + 4)
}
