//! From bytes to rows of cells. A format is a file that implements [`Format`], and a line in [`KINDS`].

mod chunks;
mod delimited;
mod json;
#[cfg(feature = "parquet")]
mod parquet;

use super::bytes::data::{Data, Store};
use super::bytes::encoding::to_utf8;
use super::cells::{NewVisitor, Piece, Share};
use super::halt::Halt;
use super::options::Options;
use super::reader::Reader;
use super::report::{At, Place, Remarks, excerpt};
use std::io;
use std::sync::Arc;
use templog_limits::Budget;
use templog_syntax::LINE_LENGTH;

/// An open table.
pub(crate) trait Format: Sync {
    /// The names of the columns, if they have any.
    fn header(&self) -> Option<&[String]>;

    /// The number of columns, if every row has that many.
    fn width(&self) -> Option<usize>;

    /// Whether decimal commas are usual in such a table.
    fn commas_may_be_decimal(&self) -> bool {
        false
    }

    /// Shows each row of `share` to one of the visitors that `new` makes. The pieces are in the order of the rows.
    fn scan(&self, store: &Store, share: Share, budget: &Budget, new: NewVisitor<'_, '_>) -> Result<Vec<Piece>, Halt>;
}

type Open = fn(&Reader<'_>, &Options, &Arc<Store>, &mut Remarks) -> Result<Box<dyn Format>, Halt>;

/// How to tell a format, and how to open a table in it.
struct Kind {
    /// The values of the option `format`.
    names: &'static [&'static str],
    /// Text is decoded first, and a row is known by its offset. In other formats it is known by its number.
    is_text: bool,
    /// Whether a file of this name, which starts with these bytes, is one.
    recognises: fn(&Data, &[u8]) -> bool,
    open: Open,
}

/// The last that recognises a file takes it, but the binary formats have their say before any text is decoded.
const KINDS: &[Kind] = &[delimited::KIND, json::KIND, PARQUET];

const PARQUET: Kind = Kind {
    names: &["parquet"],
    is_text: false,
    // A text might start with the same four letters, but not with a control character after them.
    recognises: |data, head| data.has_extension(".parquet") || matches!(head, [b'P', b'A', b'R', b'1', 0x10..0x20, ..]),
    #[cfg(feature = "parquet")]
    open: |_, _, store, _| Ok(Box::new(parquet::Parquet::open(store)?)),
    #[cfg(not(feature = "parquet"))]
    open: |_, _, _, _| Err(crate::read::report::Remark::new(crate::NO_PARQUET, "").into()),
};

/// The bytes by which a format is recognised.
const HEAD: usize = 256;

pub(crate) fn format_names() -> Vec<&'static str> {
    KINDS.iter().flat_map(|kind| kind.names).copied().collect()
}

/// A table's bytes, decompressed and decoded, and what format they are in.
pub(crate) struct Source {
    pub store: Arc<Store>,
    kind: &'static Kind,
}

impl Source {
    pub fn new(reader: &Reader<'_>, options: &Options, remarks: &mut Remarks) -> Result<Self, Halt> {
        let find = |store: &Store, is_text: bool| {
            let head = store.head(HEAD)?;
            let fits = |kind: &&Kind| match options.format {
                Some(name) => kind.names.contains(&name),
                None => (kind.recognises)(reader.data, &head),
            };
            io::Result::Ok(KINDS.iter().filter(|kind| kind.is_text == is_text).rfind(fits))
        };
        let store = reader.data.open(reader.budget)?;
        if let Some(kind) = find(&store, false)? {
            return Ok(Self { store, kind });
        }
        let store = to_utf8(store, options, reader.budget, remarks)?;
        Ok(Self { kind: find(&store, true)?.unwrap_or(&KINDS[0]), store })
    }

    pub fn open(&self, reader: &Reader<'_>, options: &Options, remarks: &mut Remarks) -> Result<Table<'_>, Halt> {
        Ok(Table { source: self, format: (self.kind.open)(reader, options, &self.store, remarks)? })
    }

    pub fn line(&self, at: At) -> io::Result<u64> {
        if self.kind.is_text { self.store.line(at) } else { Ok(at + 1) }
    }

    pub fn place(&self, file: &str, at: At) -> io::Result<Place> {
        let text = if self.kind.is_text { self.store.slice(at, 1024)? } else { Vec::new() };
        let text = excerpt(text.split(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii(), LINE_LENGTH);
        Ok(Place { file: file.into(), line: self.line(at)?, text })
    }
}

pub(crate) struct Table<'a> {
    pub source: &'a Source,
    pub format: Box<dyn Format>,
}

impl Table<'_> {
    pub fn scan(&self, share: Share, budget: &Budget, new: NewVisitor<'_, '_>) -> Result<Vec<Piece>, Halt> {
        self.format.scan(&self.source.store, share, budget, new)
    }
}
