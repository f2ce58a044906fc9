//! Errors and warnings, and the places that they name.

use std::fmt;
use templog_limits::Stop;
use templog_syntax::{Diagnostic, VALUE_LENGTH, shortened};

/// Why a table was not read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    /// The file, or the directive, is at fault.
    #[error("{}", .0.message)]
    Invalid(Diagnostic),
    /// A limit was reached.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// A row of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// Its line, or in Parquet its row, from 1.
    pub line: u64,
    /// The start of the line as written, or nothing in Parquet.
    pub text: String,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

/// Where a row is: the offset of its first byte, or in Parquet its number. Lines are counted only for a message.
pub(crate) type At = u64;

/// An error or a warning, not yet put into its final words.
#[derive(Clone, Debug)]
pub(crate) struct Remark {
    pub at: Option<At>,
    /// From 0.
    pub column: Option<usize>,
    pub message: String,
    pub help: String,
}

impl Remark {
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { at: None, column: None, message: message.into(), help: help.into() }
    }

    pub fn row(self, at: At) -> Self {
        Self { at: Some(at), ..self }
    }

    pub fn cell(self, at: At, column: usize) -> Self {
        Self { column: Some(column), ..self.row(at) }
    }
}

/// The kinds of warning. Each is given once for a column, at its first row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    File,
    Comment,
    NotComment,
    RepeatedHeader,
    EmptyCell,
    Lookalike,
    DecimalComma,
    BeforeTimeline,
    TimeUnit,
}

/// Warnings.
#[derive(Debug, Default)]
pub(crate) struct Remarks(Vec<(Doubt, Remark)>);

impl Remarks {
    /// Adds a warning, unless an earlier row gave the like.
    pub fn add(&mut self, doubt: Doubt, column: Option<usize>, remark: impl FnOnce() -> Remark) {
        if doubt == Doubt::File || !self.0.iter().any(|known| known.0 == doubt && known.1.column == column) {
            self.0.push((doubt, Remark { column, ..remark() }));
        }
    }

    pub fn add_for_file(&mut self, remark: Remark) {
        self.add(Doubt::File, remark.column, || remark);
    }

    /// Adds the warnings of later rows.
    pub fn absorb(&mut self, later: Self) {
        later.0.into_iter().for_each(|(doubt, remark)| self.add(doubt, remark.column, || remark));
    }

    pub fn into_sorted(mut self) -> impl Iterator<Item = Remark> {
        self.0.sort_by_key(|(_, remark)| (remark.at, remark.column));
        self.0.into_iter().map(|(_, remark)| remark)
    }
}

/// The start of `text`, safe to show on a terminal.
pub(crate) fn excerpt(text: &[u8], length: usize) -> String {
    let start = String::from_utf8_lossy(&text[..text.len().min(4 * length + 4)]);
    let mut shown = String::new();
    for character in shortened(start, length).chars() {
        if character.is_control() && character != '\t' {
            shown.extend(character.escape_debug())
        } else {
            shown.push(character)
        }
    }
    shown
}

/// A cell as a message shows it.
pub(crate) fn quoted(text: impl AsRef<[u8]>) -> String {
    format!("`{}`", excerpt(text.as_ref(), VALUE_LENGTH))
}
