//! The relations of a component, and the algebra of time sets applied tuple by tuple.

use super::LAST_INSTANT;
use std::cmp::Ordering;
use templog_model::{Relation, Table, TableBuilder, Value};
use templog_time::{INFINITY, Instant, Interval, TimeRef, TimeSet};

/// A sorted table for each predicate of a component.
#[derive(Clone)]
pub(super) struct Tables(Vec<Table>);

impl Tables {
    pub fn times(&self) -> impl Iterator<Item = TimeRef<'_>> {
        self.0.iter().flat_map(Table::iter).map(|(_, times)| times)
    }

    pub fn tuples(&self) -> u64 {
        self.0.iter().map(|table| table.len() as u64).sum()
    }

    pub fn stored_intervals(&self) -> u64 {
        self.times().map(|times| times.stored_intervals() as u64).sum()
    }

    pub fn is_too_large(&self) -> bool {
        self.times().any(|times| times.is_too_large() || overflows(times))
    }

    pub fn map(&self, image: impl Fn(TimeRef<'_>) -> TimeSet) -> Self {
        let mapped = |table: &Table| build(table.arity(), table.iter().map(|(tuple, times)| (tuple, image(times))));
        self.0.iter().map(mapped).collect()
    }

    pub fn clip(&self, window: Interval) -> Self {
        self.map(|times| times.clip(window))
    }

    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a.union(b))
    }

    pub fn subtract(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a.subtract(b))
    }

    /// The first instant at which they differ, if any.
    pub fn first_difference(&self, other: &Self) -> Option<Instant> {
        let rows = std::iter::zip(&self.0, &other.0).flat_map(|(a, b)| align(a, b));
        rows.filter_map(|(_, a, b)| a.first_difference(b)).min()
    }

    pub fn into_relations(self) -> Vec<Relation> {
        self.into_iter().map(Relation::from).collect()
    }

    fn combine(&self, other: &Self, operation: impl Fn(TimeRef<'_>, TimeRef<'_>) -> TimeSet) -> Self {
        let combined =
            |(a, b): (&Table, _)| build(a.arity(), align(a, b).map(|(tuple, a, b)| (tuple, operation(a, b))));
        std::iter::zip(&self.0, &other.0).map(combined).collect()
    }
}

impl FromIterator<Table> for Tables {
    fn from_iter<I: IntoIterator<Item = Table>>(tables: I) -> Self {
        Self(tables.into_iter().collect())
    }
}

impl IntoIterator for Tables {
    type Item = Table;
    type IntoIter = std::vec::IntoIter<Table>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

/// Whether a list has run off the instants that exist, where a recursion would only seem to settle.
pub(super) fn overflows(times: TimeRef<'_>) -> bool {
    let Some([first, .., last] | [first @ last]) = times.as_list() else { return false };
    let ends_beyond = |end: Interval| end.lo > LAST_INSTANT || (LAST_INSTANT < end.hi && end.hi < INFINITY);
    ends_beyond(*last) || ends_beyond(first.mirror())
}

fn build<'a>(arity: usize, rows: impl Iterator<Item = (&'a [Value], TimeSet)>) -> Table {
    let mut table = TableBuilder::new(arity);
    rows.for_each(|(tuple, times)| table.push(tuple, times.view()));
    table.finish()
}

/// Each tuple of either table, in order, with its times in both.
fn align<'a>(a: &'a Table, b: &'a Table) -> impl Iterator<Item = (&'a [Value], TimeRef<'a>, TimeRef<'a>)> {
    let mut a = a.iter().peekable();
    let mut b = b.iter().peekable();
    let never = TimeRef::from_normal(&[]);
    std::iter::from_fn(move || {
        let order = match (a.peek(), b.peek()) {
            (Some(x), Some(y)) => x.0.cmp(y.0),
            (Some(_), None) => Ordering::Less,
            (None, _) => Ordering::Greater,
        };
        let (x, y) = (a.next_if(|_| order.is_le()), b.next_if(|_| order.is_ge()));
        Some((x.or(y)?.0, x.map_or(never, |row| row.1), y.map_or(never, |row| row.1)))
    })
}
