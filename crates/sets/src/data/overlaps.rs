//! Time in the index: finding the rows of one key that hold during an interval.

use super::{Calendar, Peaks, Rows, sort_by_instant};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use templog_model::{Table, Value};
use templog_time::{Instant, Interval};

/// Sorting a key's intervals costs a few scans of them, so it waits for a key that is asked about again.
const SCANS_BEFORE_SORTING: u8 = 2;

/// The rows of one key by time, sorted once they are in demand.
#[derive(Default)]
pub(crate) struct LazyOverlaps {
    scans: AtomicU8,
    sorted: OnceLock<Box<Overlaps>>,
}

impl LazyOverlaps {
    /// The order of `rows`, which are always the same, if it `is_due` or they have been scanned often enough.
    #[inline]
    pub fn get(&self, table: &Table, rows: &Rows<'_>, is_due: bool, on_sorting: impl FnOnce()) -> Option<&Overlaps> {
        if self.sorted.get().is_none() && !is_due && self.scans.fetch_add(1, Relaxed) < SCANS_BEFORE_SORTING {
            return None;
        }
        Some(self.sorted.get_or_init(|| {
            on_sorting();
            Box::new(Overlaps::new(table, rows))
        }))
    }
}

/// Intervals by their starts, each with its row. A repeating set stands here as its hull.
pub(crate) struct Overlaps {
    starts: Vec<Instant>,
    ends: Ends,
    /// Of the ends, if they rise.
    calendar: Calendar,
    rows: Vec<u32>,
    /// A copy of each row's tuple, since the table has them far apart.
    tuples: Vec<Value>,
    arity: usize,
    is_exact: bool,
}

enum Ends {
    /// Every interval is one instant.
    Starts,
    /// No interval lies inside another, so those that meet a query stand together.
    Rising(Vec<Instant>),
    Any(Peaks<Instant>),
}

impl Overlaps {
    fn new(table: &Table, rows: &Rows<'_>) -> Self {
        let mut entries = Vec::with_capacity(rows.len());
        let mut is_exact = true;
        for row in rows.iter() {
            let times = table.times(row);
            is_exact &= times.as_list().is_some();
            match times.as_list() {
                Some(list) => entries.extend(list.iter().map(|&interval| (interval, row as u32))),
                None => entries.extend(times.hull().map(|hull| (hull, row as u32))),
            }
        }
        sort_by_instant(&mut entries, |entry| entry.0.lo);
        let ends = || entries.iter().map(|entry| entry.0.hi);
        let ends = match () {
            () if entries.iter().all(|entry| entry.0.lo == entry.0.hi) => Ends::Starts,
            () if ends().is_sorted() => Ends::Rising(ends().collect()),
            () => Ends::Any(Peaks::new(ends().collect(), Instant::max)),
        };
        let starts = entries.iter().map(|entry| entry.0.lo).collect();
        let calendar = if matches!(ends, Ends::Any(_)) {
            Calendar::default()
        } else {
            Calendar::new(&entries, |entry| entry.0.hi)
        };
        let mut tuples = Vec::with_capacity(entries.len() * table.arity());
        entries.iter().for_each(|entry| tuples.extend(table.tuple(entry.1 as usize).iter().copied()));
        Self {
            starts,
            ends,
            calendar,
            tuples,
            arity: table.arity(),
            rows: entries.iter().map(|entry| entry.1).collect(),
            is_exact,
        }
    }

    /// The number of intervals.
    pub fn len(&self) -> usize {
        self.starts.len()
    }

    /// Whether each is one instant.
    pub fn are_points(&self) -> bool {
        matches!(self.ends, Ends::Starts)
    }

    #[inline]
    pub fn row(&self, entry: usize) -> u32 {
        self.rows[entry]
    }

    #[inline]
    pub fn tuple(&self, entry: usize) -> &[Value] {
        &self.tuples[entry * self.arity..][..self.arity]
    }

    /// Whether none is a hull.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Passes `visit` each interval that meets `query`, cut down to it, with its entry. Finding each costs a logarithm
    /// at most.
    #[inline]
    pub fn each<E>(
        &self,
        query: Interval,
        cursor: &Cell<usize>,
        mut visit: impl FnMut(usize, Interval) -> Result<(), E>,
    ) -> Result<(), E> {
        let (ends, peaks) = match &self.ends {
            Ends::Starts => (self.starts.as_slice(), None),
            Ends::Rising(ends) => (ends.as_slice(), None),
            Ends::Any(peaks) => (peaks.items(), Some(peaks)),
        };
        let mut entry = if peaks.is_some() { 0 } else { self.calendar.seek(ends, |&end| end, query.lo, cursor) };
        loop {
            if let Some(peaks) = peaks {
                entry = peaks.next(entry, |end| end >= query.lo).unwrap_or(ends.len());
            }
            let Some(&start) = self.starts.get(entry).filter(|&&start| start <= query.hi) else { return Ok(()) };
            visit(entry, Interval::new(start, ends[entry]).intersect(query))?;
            entry += 1;
        }
    }
}
