//! Relations as the joins read them: finished ones, growing ones, and the indexes of both.

mod database;
mod index;
mod overlaps;
mod store;
mod tuples;

pub(crate) use database::{Database, Frozen};
pub(crate) use index::{Index, Rows, column_range, group_rows, is_dense};
pub(crate) use store::Store;
pub(crate) use tuples::{Tuple, TupleSet, with_tuple};
