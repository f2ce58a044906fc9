//! What the formats have in common: rows of cells, shown to a visitor.

pub(crate) mod date;
pub(crate) mod lines;
pub(crate) mod record;
pub(crate) mod spelling;

use super::halt::Halt;
use super::report::{At, Remarks};
use lines::Lines;
use std::ops::Range;
use templog_model::Batch;
use templog_syntax::Number;

/// One cell, with as much of a type as its format gives it.
#[derive(Clone, Debug)]
pub(crate) enum Cell<'a> {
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
pub(crate) struct Moment {
    /// Since 1970.
    pub nanoseconds: i128,
    pub precision: Precision,
}

/// How much a [`Moment`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "parquet"), expect(dead_code))]
pub(crate) enum Precision {
    Day,
    /// A time on the wall, in no particular zone.
    Local,
    Utc,
}

/// A row: its cell in each column.
pub(crate) type Row<'r, 'a> = &'r dyn Fn(usize) -> Cell<'a>;

/// What one thread does with the rows of one piece of a table after another.
pub(crate) trait Visitor {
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
    fn finish(&mut self) -> Piece {
        Piece::default()
    }
}

/// Makes a visitor for each thread that needs one.
pub(crate) type NewVisitor<'a, 'v> = &'a (dyn Fn() -> Box<dyn Visitor + 'v> + Sync);

/// What a visitor has made of one piece of a table.
#[derive(Default)]
pub(crate) struct Piece {
    pub batch: Batch,
    pub remarks: Remarks,
    /// Whether it had rows of other predicates.
    pub passed_over: bool,
}

/// One of `count` runs of rows, of about equal size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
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
