//! Relations as the joins read them: finished ones, growing ones, and the indexes of both.

mod database;
mod filter;
mod index;
mod magnitude;
mod overlaps;
mod peaks;
mod search;
mod store;
mod tuples;
mod union;

pub(crate) use database::{Database, Frozen};
pub(crate) use filter::Filter;
pub(crate) use index::{ByKey, Index, MANY_ROWS, Rows, column_range, group_rows, is_dense};
pub(crate) use magnitude::Magnitude;
pub(crate) use overlaps::{LazyOverlaps, Overlaps};
pub(crate) use peaks::Peaks;
pub(crate) use search::{Calendar, sort_by_instant};
pub(crate) use store::Store;
pub(crate) use tuples::{Tuple, TupleSet, with_tuple};
pub(crate) use union::Union;
