//! CSV, TSV and space-separated text.

mod detect;
mod heading;
mod sample;

use super::chunks::LineFormat;
use super::{Format, Kind};
use crate::read::bytes::data::Store;
use crate::read::cells::lines::{Chunk, Lines, line_after};
use crate::read::cells::record::{Broken, Dialect, Record, trim};
use crate::read::cells::{Cell, NewVisitor, Piece, Share, Visitor};
use crate::read::halt::Halt;
use crate::read::options::Separator;
use crate::read::report::{At, Doubt, Remark, quoted};
use std::ops::RangeInclusive;
use templog_limits::Budget;

pub(super) const KIND: Kind = Kind {
    names: &["csv", "tsv"],
    is_text: true,
    recognises: |_, _| true,
    open: |reader, options, store, remarks| Ok(Box::new(Delimited::detect(reader, options, store, remarks)?)),
};

/// The layout of a file.
pub(super) struct Delimited {
    dialect: Dialect,
    comments: Comments,
    pub header: Option<Vec<String>>,
    /// How many cells a row may have, unless any number will do. Empty cells past that are ignored.
    pub width: Option<RangeInclusive<usize>>,
    /// The position of the first line after the header.
    start: u64,
}

/// What starts a comment line: the stated text, or `#`, `%` and `//`.
#[derive(Clone, Debug)]
struct Comments(Option<String>);

/// How the start of a line looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Marked {
    No,
    /// Like `# text`.
    Comment,
    /// Like `#text`, which could also be a hashtag in the first cell.
    Perhaps,
}

impl Comments {
    fn mark(&self, line: &[u8]) -> Marked {
        match (&self.0, trim(line)) {
            (Some(stated), line) if !stated.is_empty() && line.starts_with(stated.as_bytes()) => Marked::Comment,
            (None, [b'#' | b'%', rest @ ..] | [b'/', b'/', rest @ ..]) => match rest {
                [] | [b' ' | b'#' | b'%', ..] => Marked::Comment,
                _ => Marked::Perhaps,
            },
            _ => Marked::No,
        }
    }

    /// The bytes with which a comment may start.
    fn first_bytes(&self) -> &[u8] {
        self.0.as_ref().map_or(b"#%/", |stated| stated.as_bytes().get(..1).unwrap_or_default())
    }
}

impl Format for Delimited {
    fn header(&self) -> Option<&[String]> {
        self.header.as_deref()
    }

    fn width(&self) -> Option<usize> {
        self.width.as_ref().map(|width| *width.end())
    }

    fn commas_may_be_decimal(&self) -> bool {
        self.dialect.separator != Separator::Byte(b',')
    }

    fn scan(&self, store: &Store, share: Share, budget: &Budget, new: NewVisitor<'_, '_>) -> Result<Vec<Piece>, Halt> {
        super::chunks::scan(self, store, share, budget, new)
    }
}

impl Delimited {
    fn fits(&self, record: &Record) -> bool {
        self.width.as_ref().is_none_or(|width| record.len() >= *width.start() && record.filled() <= *width.end())
    }

    fn misfit(&self, record: &Record, line: &[u8], at: At) -> Remark {
        let found = record.len();
        let expected = self.width.as_ref().map_or(0, |width| *width.end());
        let model = if self.header.is_some() { "the header has" } else { "other rows have" };
        let help = match found > expected {
            true => "quote a cell that has the separator in it; if rows may differ in length, say `with ragged = true`",
            false => {
                "if rows may leave out their last cells, say `with ragged = true`; to pass over a title, `with skip = 1`"
            }
        };
        let cells = if found == 1 { "cell" } else { "cells" };
        Remark::new(format!("the row {} has {found} {cells}, but {model} {expected}", quoted(trim(line))), help)
            .cell(at, found.min(expected))
    }

    fn repeats_header(&self, record: &Record) -> bool {
        self.header.as_ref().is_some_and(|header| header.iter().map(String::as_bytes).eq(record.cells()))
    }

    /// Whether a line that starts like a comment is one. Where it could be either, a warning says how it was taken.
    fn is_comment(&self, marked: Marked, line: &[u8], at: At, record: &mut Record, visitor: &mut dyn Visitor) -> bool {
        if self.comments.0.is_some() {
            return true;
        }
        let fits =
            record.read(self.dialect, line, 0).map_or_else(|broken| broken == Broken::Unclosed, |_| self.fits(record));
        let (doubt, taken) = match (marked, fits) {
            (Marked::Comment, false) => return true,
            (Marked::Perhaps, true) => (Doubt::NotComment, "a row, though it starts like a comment"),
            _ => (Doubt::Comment, "a comment"),
        };
        if let Some(remarks) = visitor.remarks() {
            let help = "say which it is, with `with comment = \"#\"` or `with comment = none`";
            remarks.add(doubt, None, || {
                Remark::new(format!("{} is read as {taken}", quoted(trim(&line[..line.len() - 1]))), help).row(at)
            });
        }
        doubt == Doubt::Comment
    }

    fn visit(&self, record: &Record, line: &[u8], at: At, visitor: &mut dyn Visitor) -> Result<(), Halt> {
        if record.filled() == 0 {
            return Ok(());
        }
        if !self.fits(record) {
            return Err(self.misfit(record, line, at).into());
        }
        if self.repeats_header(record) {
            let remark = || Remark::new("this row repeats the header, and is passed over", "").row(at);
            visitor.remarks().into_iter().for_each(|remarks| remarks.add(Doubt::RepeatedHeader, None, remark));
            return Ok(());
        }
        visitor.row(at, &|column| {
            Some(record.cell(column)).filter(|cell| !cell.is_empty()).map_or(Cell::Null, Cell::Untyped)
        })
    }
}

impl LineFormat for Delimited {
    fn start(&self) -> u64 {
        self.start
    }

    fn quote(&self) -> Option<u8> {
        self.dialect.quote
    }

    fn parse(&self, chunk: &Chunk<'_>, visitor: &mut dyn Visitor) -> Result<Option<usize>, Halt> {
        let lines = Lines {
            chunk,
            dialect: self.dialect,
            width: self.width(),
            first_name: self.header.as_ref().and_then(|header| header.first()).map(String::as_str),
            comment_starts: self.comments.first_bytes(),
        };
        if let Some(end) = visitor.lines(&lines) {
            return Ok(Some(end));
        }
        let text = chunk.text();
        let mut position = chunk.rows.start;
        let mut record = Record::default();
        while position < chunk.rows.end {
            let at = chunk.offset + position as u64;
            let line = &text[position..line_after(text, position)];
            let marked = self.comments.mark(&line[..line.len() - 1]);
            if marked != Marked::No && self.is_comment(marked, line, at, &mut record, visitor) {
                position += line.len();
                continue;
            }
            position = match record.read(self.dialect, text, position) {
                Ok(next) => next,
                Err(Broken::Unclosed) if !chunk.is_last => return Ok(None),
                Err(broken) => return Err(broken.remark(at, record.len()).into()),
            };
            self.visit(&record, &line[..line.len() - 1], at, visitor)?;
        }
        Ok(Some(position))
    }
}
