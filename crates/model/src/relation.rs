//! What is known of one predicate.

use crate::{Batch, Table, Value};
use rayon::prelude::*;
use templog_limits::{Budget, Stop};
use templog_time::TimeRef;

/// Distinct tuples with their time sets, in no particular order.
///
/// It stays in the parts that parallel tasks made, since most results are only counted or printed.
#[derive(Clone, Debug)]
pub struct Relation {
    arity: usize,
    parts: Vec<Table>,
}

impl Relation {
    /// A relation with no tuple.
    pub fn empty(arity: usize) -> Self {
        Self { arity, parts: Vec::new() }
    }

    /// The union of the batches' rows.
    pub fn from_batches(arity: usize, batches: Vec<Batch>, budget: &Budget) -> Result<Self, Stop> {
        Table::from_batches(arity, batches, budget).map(Self::from)
    }

    /// As [`Self::from_batches`], for rows that are known to be few.
    pub fn from_batch(arity: usize, batch: Batch) -> Self {
        Table::from_batch(arity, batch).into()
    }

    /// The relation made of `parts`, no two of which may share a tuple.
    pub fn from_parts(arity: usize, mut parts: Vec<Table>) -> Self {
        parts.retain(|part| !part.is_empty());
        Self { arity, parts }
    }

    /// The length of its tuples.
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The number of tuples.
    pub fn len(&self) -> usize {
        self.parts.iter().map(Table::len).sum()
    }

    /// Whether it has no tuple.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// Its parts, none of them empty.
    pub fn parts(&self) -> &[Table] {
        &self.parts
    }

    /// Its parts, to keep.
    pub fn into_parts(self) -> Vec<Table> {
        self.parts
    }

    /// The relation of what `narrow` leaves of each part.
    #[must_use]
    pub fn map_parts(self, narrow: impl FnMut(Table) -> Table) -> Self {
        Self::from_parts(self.arity, self.parts.into_iter().map(narrow).collect())
    }

    /// Each tuple with its times.
    pub fn iter(&self) -> impl Iterator<Item = (&[Value], TimeRef<'_>)> + Clone {
        self.parts.iter().flat_map(Table::iter)
    }

    /// The numbers of maximal intervals and of ground atoms. `None` is infinite.
    pub fn counts(&self) -> (Option<u128>, Option<u128>) {
        let add = |a: Option<u128>, b: Option<u128>| Some(a? + b?);
        self.parts.par_iter().map(Table::counts).reduce(|| (Some(0), Some(0)), |a, b| (add(a.0, b.0), add(a.1, b.1)))
    }

    /// Its rows, to be merged with others.
    pub fn to_batches(&self) -> Vec<Batch> {
        const ROWS: usize = 1 << 15;
        let pieces = self.parts.par_iter().flat_map(|part| {
            (0..part.len().div_ceil(ROWS)).into_par_iter().map(move |piece| {
                let rows = piece * ROWS..part.len().min((piece + 1) * ROWS);
                let mut batch = Batch::with_capacity(self.arity, rows.len());
                rows.for_each(|row| batch.push_set(part.tuple(row), part.times(row)));
                batch
            })
        });
        pieces.collect()
    }

    /// One sorted table of all its tuples.
    pub fn into_table(mut self, budget: &Budget) -> Result<Table, Stop> {
        if self.is_empty() {
            return Ok(Table::empty(self.arity));
        }
        if self.parts.len() == 1 && self.parts[0].is_sorted() {
            return Ok(self.parts.remove(0));
        }
        let arity = self.arity;
        let batches = self.to_batches();
        drop(self);
        Table::from_batches(arity, batches, budget)
    }
}

impl From<Table> for Relation {
    fn from(table: Table) -> Self {
        Self::from_parts(table.arity(), vec![table])
    }
}
