//! Lines of text in memory.

use super::record::Dialect;
use std::ops::Range;

/// The line feeds after a chunk's text, which let a reader look a word ahead anywhere.
pub(crate) const PADDING: usize = 32;

/// Whole lines in memory.
pub(crate) struct Chunk<'a> {
    /// The lines, and then padding.
    pub padded: &'a [u8],
    /// Where the rows to be read start. The last of them may run on past it.
    pub rows: Range<usize>,
    /// The position of `padded` in the file.
    pub offset: u64,
    /// Whether the lines reach the end of the file.
    pub is_last: bool,
}

impl<'a> Chunk<'a> {
    /// The lines. Each ends in a line feed.
    pub fn text(&self) -> &'a [u8] {
        &self.padded[..self.padded.len() - PADDING]
    }
}

/// A chunk of delimited text, with all that it takes to cut its ordinary rows into cells.
pub(crate) struct Lines<'a> {
    pub chunk: &'a Chunk<'a>,
    pub dialect: Dialect,
    /// The most cells in a row, unless any number will do.
    pub width: Option<usize>,
    /// The name of the first column, by which a repeated header shows.
    pub first_name: Option<&'a str>,
    /// The bytes with which a comment may start.
    pub comment_starts: &'a [u8],
}

/// The start of the line after the one with the byte at `position`.
pub(crate) fn line_after(text: &[u8], position: usize) -> usize {
    memchr::memchr(b'\n', &text[position..]).map_or(text.len(), |length| position + length + 1)
}
