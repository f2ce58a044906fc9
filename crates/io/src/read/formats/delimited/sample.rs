//! The first lines of a file, from which its layout is judged.

use super::{Comments, Marked};
use crate::numeral::Numeral;
use crate::read::bytes::data::Store;
use crate::read::cells::lines::line_after;
use crate::read::cells::record::{Dialect, Record, trim};
use crate::read::formats::chunks::MAX_ROW;
use crate::read::halt::{Halt, utf8};
use crate::read::report::{At, Remark};

const ROWS: usize = 100;

/// Whole lines from the start of a file.
pub(super) struct Sample {
    pub text: Vec<u8>,
    /// Where the lines that were not skipped start.
    pub start: usize,
}

/// A line that is not empty, cut by some dialect.
pub(super) struct Line {
    pub at: At,
    pub next: At,
    pub marked: Marked,
    /// Without the mark of a comment. There are none if the line is broken.
    pub cells: Vec<String>,
    pub precedes_gap: bool,
}

impl Line {
    /// The number of cells, not counting empty ones at the end.
    pub fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    Numeral::of(cell.as_bytes()) != Numeral::Text
}

impl Sample {
    /// Reads enough to have some rows after the first `skip` lines and any comments.
    pub fn read(store: &Store, skip: usize, comments: &Comments) -> Result<Self, Halt> {
        let mut length = 1 << 13;
        loop {
            let mut text = store.head(length)?;
            let is_whole = text.len() < length;
            if !is_whole {
                text.truncate(memchr::memrchr(b'\n', &text).map_or(0, |last| last + 1));
            } else if text.last() != Some(&b'\n') {
                text.push(b'\n');
            }
            let start = text.split_inclusive(|&byte| byte == b'\n').take(skip).map(<[u8]>::len).sum();
            let is_row = |line: &&[u8]| !trim(line).is_empty() && comments.mark(line) != Marked::Comment;
            let rows = text[start..].split(|&byte| byte == b'\n').filter(is_row).take(ROWS).count();
            if is_whole || rows == ROWS || (rows > 1 && length >= 1 << 19) {
                return Ok(Self { text, start });
            }
            if length >= MAX_ROW {
                return Err(Remark::new(format!("no row ends in the first {} MB", MAX_ROW >> 20), "").into());
            }
            length *= 8;
        }
    }

    /// The first rows, and the comment just before each.
    pub fn lines(&self, dialect: Dialect, comments: &Comments) -> Result<Vec<Line>, Halt> {
        let mut lines = Vec::<Line>::new();
        let mut record = Record::default();
        let mut position = self.start;
        while position < self.text.len() && lines.len() < ROWS {
            let line_end = line_after(&self.text, position);
            let marked = comments.mark(&self.text[position..line_end - 1]);
            let read = if marked == Marked::Comment {
                let mark =
                    self.text[position..line_end - 1].iter().take_while(|&&byte| b"#%/ \xEF\xBB\xBF".contains(&byte));
                record.read(dialect, &self.text[..line_end], position + mark.count())
            } else {
                record.read(dialect, &self.text, position)
            };
            let next = read.unwrap_or(line_end);
            let cells = record.cells().filter(|_| read.is_ok()).map(|cell| utf8(cell).map(String::from));
            if read.is_ok() && record.filled() == 0 {
                lines.last_mut().into_iter().for_each(|last| last.precedes_gap = true);
            } else {
                lines.pop_if(|last| last.marked == Marked::Comment && marked == Marked::Comment);
                let cells = cells.collect::<Result<_, _>>()?;
                lines.push(Line { at: position as At, next: next as At, marked, cells, precedes_gap: false });
            }
            position = next;
        }
        Ok(lines)
    }
}
