//! The one data structure: a list of tuples, each with an interval.
//!
//! A list is *normal* if it is sorted and its intervals are maximal. Two normal lists have the same atoms only if they
//! are equal.

use crate::interval::{Interval, add};
use crate::work::{Result, Work};
use rayon::prelude::*;
use smallvec::SmallVec;
use std::sync::{Mutex, PoisonError};
use templog_model::Value;

/// The arguments of an atom, or a value for each variable of a rule.
pub type Tuple = SmallVec<[Value; 4]>;

/// A tuple that holds at each instant of an interval.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    /// What holds.
    pub tuple: Tuple,
    /// When. It is never empty.
    pub during: Interval,
}

impl Row {
    /// The same tuple at other instants.
    pub(crate) fn at(&self, during: Interval) -> Self {
        Self { tuple: Tuple::from_slice(&self.tuple), during }
    }
}

impl Clone for Row {
    fn clone(&self) -> Self {
        self.at(self.during)
    }
}

/// The same atoms as a normal list.
pub(crate) fn normal(mut rows: Vec<Row>) -> Vec<Row> {
    const WORTH_THREADS: usize = 1 << 17;
    match rows.len() {
        _ if rows.is_sorted() => {}
        ..WORTH_THREADS => rows.sort(),
        _ => rows.par_sort(),
    }
    coalesced(rows)
}

fn coalesced(mut sorted: Vec<Row>) -> Vec<Row> {
    sorted.dedup_by(|next, kept| {
        let touches = next.during.lo <= add(kept.during.hi, 1) && next.tuple == kept.tuple;
        if touches {
            kept.during.hi = kept.during.hi.max(next.during.hi);
        }
        touches
    });
    sorted
}

/// The atoms of `rows` that `others` lacks. Both are normal, and so is the result.
pub(crate) fn subtract(rows: &[Row], mut others: &[Row]) -> Vec<Row> {
    let mut rest = Vec::new();
    for row in rows {
        let is_before = |other: &Row| (&other.tuple, other.during.hi) < (&row.tuple, row.during.lo);
        // The next row is seldom far on, so the search starts with short strides.
        let mut stride = 1;
        while others.get(stride).is_some_and(is_before) {
            others = &others[stride..];
            stride *= 2;
        }
        others = &others[others[..stride.min(others.len())].partition_point(is_before)..];
        let overlapping =
            others.iter().take_while(|other| other.tuple == row.tuple && other.during.lo <= row.during.hi);
        push_gaps(row, overlapping.map(|other| other.during), &mut rest);
    }
    rest
}

/// Pushes the parts of `row` outside `holes`, which overlap it and come in the order of their starts.
pub(crate) fn push_gaps(row: &Row, holes: impl IntoIterator<Item = Interval>, out: &mut Vec<Row>) {
    let mut lo = row.during.lo;
    for hole in holes {
        if lo < hole.lo {
            out.push(row.at(Interval { lo, hi: hole.lo - 1 }));
        }
        if hole.hi >= row.during.hi {
            return;
        }
        lo = lo.max(hole.hi + 1);
    }
    out.push(row.at(Interval { lo, hi: row.during.hi }));
}

/// Takes rows a batch at a time, perhaps from several threads.
pub(crate) type Sink<'a> = &'a (dyn Fn(&[Row]) -> Result + Sync);

/// Passes rows on in batches, so that a join's result is never held whole. This is where the threads share out work.
pub(crate) struct Output<'a> {
    rows: Vec<Row>,
    sink: Sink<'a>,
    work: &'a Work<'a>,
}

impl<'a> Output<'a> {
    const BATCH: usize = 1 << 13;

    pub fn new(sink: Sink<'a>, work: &'a Work<'a>) -> Self {
        Self { rows: Vec::new(), sink, work }
    }

    pub fn push(&mut self, row: Row) -> Result {
        self.rows.push(row);
        if self.rows.len() < 16 * Self::BATCH { Ok(()) } else { self.flush() }
    }

    pub fn flush(&mut self) -> Result {
        self.work.step(self.rows.len())?;
        let outcome = self.rows.par_chunks(Self::BATCH).try_for_each(self.sink);
        self.rows.clear();
        outcome
    }
}

/// What `keep` makes of each batch that `produce` gives, as one normal list.
pub(crate) fn collect(
    work: &Work,
    keep: impl Fn(&[Row]) -> Result<Vec<Row>> + Sync,
    produce: impl FnOnce(Sink) -> Result,
) -> Result<Vec<Row>> {
    const SLACK: usize = 1 << 22;
    let gathered = Mutex::new((Vec::new(), 0));
    produce(&|batch| {
        let kept = keep(batch)?;
        let (rows, distinct) = &mut *gathered.lock().unwrap_or_else(PoisonError::into_inner);
        rows.extend(kept);
        // Batches may repeat each other. The sort is on one thread, since the others wait for the lock.
        if rows.len() > 2 * *distinct + SLACK {
            rows.sort();
            *rows = coalesced(std::mem::take(rows));
            *distinct = rows.len();
        }
        work.admit(*distinct as u64)
    })?;
    Ok(normal(gathered.into_inner().unwrap_or_else(PoisonError::into_inner).0))
}
