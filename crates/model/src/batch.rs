//! Rows on their way into a table.

use crate::Value;
use crate::value::push_tuple;
use templog_time::{Instant, Interval, TimeRef, TimeSet};

/// Tuples with their times, in any order and with any repeats. [`crate::Table::from_batches`] sorts them out.
///
/// Fill one in each task, with some tens of thousands of rows, so that each stays in cache while it is sorted.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub(crate) tuples: Vec<Value>,
    pub(crate) starts: Vec<Instant>,
    /// Empty as long as every row is one instant.
    pub(crate) ends: Vec<Instant>,
    /// The rows whose sets are no lists.
    pub(crate) repeating: Vec<(Vec<Value>, TimeSet)>,
}

impl Batch {
    /// An empty batch with room for `rows` rows.
    pub fn with_capacity(arity: usize, rows: usize) -> Self {
        Self { tuples: Vec::with_capacity(arity * rows), starts: Vec::with_capacity(rows), ..Self::default() }
    }

    /// The rows with these tuples, end to end, and these non-empty intervals. With no `ends`, each is one instant.
    pub fn from_columns(tuples: Vec<Value>, starts: Vec<Instant>, ends: Vec<Instant>) -> Self {
        Self { tuples, starts, ends, repeating: Vec::new() }
    }

    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() + self.repeating.len()
    }

    /// Whether it has no row.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds a row, unless `interval` is empty.
    #[inline]
    pub fn push(&mut self, tuple: &[Value], interval: Interval) {
        if interval.is_empty() {
            return;
        }
        if !self.ends.is_empty() {
            self.ends.push(interval.hi);
        } else if interval.lo != interval.hi {
            self.ends.reserve_exact(self.starts.capacity());
            self.ends.extend_from_slice(&self.starts);
            self.ends.push(interval.hi);
        }
        self.starts.push(interval.lo);
        push_tuple(&mut self.tuples, tuple);
    }

    /// Adds a row for each interval of `times`.
    #[inline]
    pub fn push_set(&mut self, tuple: &[Value], times: TimeRef<'_>) {
        match times.as_list() {
            Some(list) => list.iter().for_each(|&interval| self.push(tuple, interval)),
            None => self.repeating.push((tuple.to_vec(), times.to_set())),
        }
    }

    #[inline]
    pub(crate) fn interval(&self, row: usize) -> Interval {
        let lo = self.starts[row];
        Interval::new(lo, self.ends.get(row).copied().unwrap_or(lo))
    }
}
