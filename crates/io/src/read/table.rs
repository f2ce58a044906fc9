//! What the formats have in common: rows of cells, shown to a visitor.

use super::Reader;
use super::data::Store;
use super::delimited::{Delimited, Lines};
use super::encoding;
use super::json::JsonLines;
use super::options::{FileFormat, Options};
#[cfg(feature = "parquet")]
use super::parquet::Parquet;
use super::report::{At, Halt, Place, Remarks, excerpt};
use std::io;
use std::ops::Range;
use std::sync::Arc;
use templog_limits::Budget;
use templog_syntax::{LINE_LENGTH, Number};

/// One cell, with as much of a type as its format gives it.
#[derive(Clone, Debug)]
pub(super) enum Cell<'a> {
    /// Empty, null or absent.
    Null,
    /// A number or a symbol, by its spelling.
    Untyped(&'a [u8]),
    /// A symbol, whatever it looks like.
    Text(&'a [u8]),
    Number(Number),
    /// A compound, as a program would write it.
    Term(&'a str),
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    Time(Moment),
}

/// A date or a timestamp that was stored as such.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moment {
    /// Since 1970.
    pub nanoseconds: i128,
    pub precision: Precision,
}

/// How much a [`Moment`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "parquet"), expect(dead_code))]
pub(super) enum Precision {
    Day,
    /// A time on the wall, in no particular zone.
    Local,
    Utc,
}

/// A row: its cell in each column.
pub(super) type Row<'r, 'a> = &'r dyn Fn(usize) -> Cell<'a>;

/// What one thread does with the rows of one piece of a table after another.
pub(super) trait Visitor {
    /// What it makes of a piece.
    type Output: Send;

    /// The columns that it looks at.
    fn columns(&self) -> Vec<usize>;

    fn row(&mut self, at: At, row: Row<'_, '_>) -> Result<(), Halt>;

    /// Takes a whole piece of clean text at once, and returns where it ends. `None` asks to be shown its rows.
    fn lines(&mut self, _: &Lines<'_>) -> Option<usize> {
        None
    }

    /// Where warnings about the current piece go, if anyone wants them.
    fn remarks(&mut self) -> Option<&mut Remarks> {
        None
    }

    /// Ends a piece, whether or not all went well.
    fn finish(&mut self) -> Self::Output;
}

/// One of `count` runs of rows, of about equal size.
#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    pub index: usize,
    pub count: usize,
}

impl Share {
    pub const ALL: Self = Self { index: 0, count: 1 };

    pub fn of(self, whole: Range<u64>) -> Range<u64> {
        let length = u128::from(whole.end.saturating_sub(whole.start));
        let bound = |index: usize| whole.start + (length * index as u128 / self.count as u128) as u64;
        bound(self.index)..bound(self.index + 1)
    }
}

/// A table's bytes, decompressed and decoded.
pub(super) struct Source {
    pub store: Arc<Store>,
    format: FileFormat,
}

impl Source {
    pub fn line(&self, at: At) -> io::Result<u64> {
        if self.format == FileFormat::Parquet { Ok(at + 1) } else { self.store.line(at) }
    }
}

pub(super) struct Table<'a> {
    source: &'a Source,
    kind: Kind,
}

enum Kind {
    Delimited(Delimited),
    JsonLines(JsonLines),
    #[cfg(feature = "parquet")]
    Parquet(Parquet),
}

impl<'a> Table<'a> {
    pub fn prepare(reader: &Reader<'_>, options: &Options, remarks: &mut Remarks) -> Result<Source, Halt> {
        let store = reader.data.open(reader.budget)?;
        let head = store.head(5)?;
        // A text might start with the same four letters, but not with a control character after them.
        let is_parquet = head.starts_with(b"PAR1") && head.get(4).is_some_and(|byte| (0x10..0x20).contains(byte));
        if options
            .format
            .map_or(is_parquet || reader.data.has_extension(".parquet"), |format| format == FileFormat::Parquet)
        {
            return Ok(Source { store, format: FileFormat::Parquet });
        }
        let store = encoding::to_utf8(store, options, reader.budget, remarks)?;
        let is_json = || {
            let named = [".jsonl", ".ndjson", ".json"].iter().any(|extension| reader.data.has_extension(extension));
            io::Result::Ok(named || JsonLines::recognises(&store.head(256)?))
        };
        let format = match options.format {
            None if is_json()? => FileFormat::JsonLines,
            stated => stated.unwrap_or(FileFormat::Delimited),
        };
        Ok(Source { store, format })
    }

    pub fn open(
        reader: &Reader<'_>,
        options: &Options,
        source: &'a Source,
        remarks: &mut Remarks,
    ) -> Result<Self, Halt> {
        let kind = match source.format {
            FileFormat::Delimited => Kind::Delimited(Delimited::detect(reader, options, &source.store, remarks)?),
            FileFormat::JsonLines => Kind::JsonLines(JsonLines::open(reader.input, &source.store, reader.budget)?),
            #[cfg(not(feature = "parquet"))]
            FileFormat::Parquet => return Err(super::report::Remark::new(crate::NO_PARQUET, "").into()),
            #[cfg(feature = "parquet")]
            FileFormat::Parquet => Kind::Parquet(Parquet::open(&source.store)?),
        };
        Ok(Self { source, kind })
    }

    pub fn source(&self) -> &Source {
        self.source
    }

    pub fn header(&self) -> Option<&[String]> {
        match &self.kind {
            Kind::Delimited(table) => table.header.as_deref(),
            Kind::JsonLines(table) => Some(&table.keys),
            #[cfg(feature = "parquet")]
            Kind::Parquet(table) => Some(&table.names),
        }
    }

    /// The number of columns, if every row has that many.
    pub fn width(&self) -> Option<usize> {
        match &self.kind {
            Kind::Delimited(table) => table.width.as_ref().map(|width| *width.end()),
            Kind::JsonLines(table) => Some(table.keys.len()).filter(|_| table.has_rows),
            #[cfg(feature = "parquet")]
            Kind::Parquet(table) => Some(table.names.len()),
        }
    }

    pub fn commas_may_be_decimal(&self) -> bool {
        matches!(&self.kind, Kind::Delimited(table) if !table.commas_separate())
    }

    /// Shows each row of `share` to one of the visitors that `new` makes. The outputs are in the order of the rows.
    pub fn scan<V: Visitor>(
        &self,
        share: Share,
        budget: &Budget,
        new: &(impl Fn() -> V + Sync),
    ) -> Result<Vec<V::Output>, Halt> {
        match &self.kind {
            Kind::Delimited(table) => super::chunks::scan(table, &self.source.store, share, budget, new),
            #[cfg(feature = "parquet")]
            Kind::Parquet(table) => table.scan(share, budget, new),
            Kind::JsonLines(table) => super::chunks::scan(table, &self.source.store, share, budget, new),
        }
    }

    pub fn place(&self, file: &str, at: At) -> io::Result<Place> {
        let is_text = self.source.format != FileFormat::Parquet;
        let text = if is_text { self.source.store.slice(at, 1024)? } else { Vec::new() };
        let text = excerpt(text.split(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii(), LINE_LENGTH);
        Ok(Place { file: file.into(), line: self.source.line(at)?, text })
    }
}
