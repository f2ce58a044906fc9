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
    #[inline(always)]
    pub fn push(&mut self, tuple: &[Value], interval: Interval) {
        if interval.is_empty() {
            return;
        }
        if !self.ends.is_empty() {
            self.ends.push(interval.hi);
        } else if interval.lo != interval.hi {
            self.start_ends(interval.hi);
        }
        self.starts.push(interval.lo);
        push_tuple(&mut self.tuples, tuple);
    }

    #[cold]
    fn start_ends(&mut self, end: Instant) {
        self.ends.reserve_exact(self.starts.capacity());
        self.ends.extend_from_slice(&self.starts);
        self.ends.push(end);
    }

    /// Adds a row for each interval of `times`.
    #[inline]
    pub fn push_set(&mut self, tuple: &[Value], times: TimeRef<'_>) {
        match times.as_list() {
            Some(list) => list.iter().for_each(|&interval| self.push(tuple, interval)),
            None => self.repeating.push((tuple.to_vec(), times.to_set())),
        }
    }

    /// The tuples of the rows that are one interval, end to end.
    pub fn flat_tuples(&self) -> &[Value] {
        &self.tuples
    }

    /// The intervals of those rows.
    pub fn intervals(&self) -> impl Iterator<Item = Interval> {
        (0..self.starts.len()).map(|row| self.interval(row))
    }

    /// The number of instants of all rows, if each is one bounded interval and the sum fits.
    pub fn instants(&self) -> Option<u64> {
        let sum = self.intervals().try_fold(0_u64, |sum, interval| sum.checked_add(interval.count()?));
        sum.filter(|_| self.repeating.is_empty())
    }

    /// Whether each row that is one interval is this one.
    pub(crate) fn has_only(&self, interval: Interval) -> bool {
        let are_all = |instants: &[Instant], wanted| {
            instants.chunks(64).all(|block| block.iter().fold(0, |differing, each| differing | (each ^ wanted)) == 0)
        };
        are_all(&self.starts, interval.lo)
            && are_all(if self.ends.is_empty() { &self.starts } else { &self.ends }, interval.hi)
    }

    #[inline]
    pub(crate) fn interval(&self, row: usize) -> Interval {
        let lo = self.starts[row];
        Interval::new(lo, self.ends.get(row).copied().unwrap_or(lo))
    }
}
