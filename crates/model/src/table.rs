//! Tuples and their time sets, in flat arrays.

use crate::value::{copy_tuple, push_tuple};
use crate::{Batch, Value, sort};
use rayon::prelude::*;
use std::ops::Range;
use templog_limits::{Budget, Stop};
use templog_time::{Interval, TimeRef, TimeSet};

/// Distinct tuples of one arity, each with the non-empty set of instants at which it holds.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) arity: usize,
    pub(crate) len: usize,
    pub(crate) tuples: Vec<Value>,
    pub(crate) times: Times,
    /// Whether the tuples rise, by their ids.
    pub(crate) sorted: bool,
}

/// The time sets of a table, in the smallest form that fits them.
#[derive(Clone, Debug)]
pub(crate) enum Times {
    /// Every row has this interval.
    Uniform(Interval),
    /// Each row has one interval.
    Single(Vec<Interval>),
    /// Row `i` has the intervals `bounds[i]..bounds[i + 1]`.
    Lists { bounds: Vec<u32>, intervals: Vec<Interval> },
    /// Any sets.
    Sets(Vec<TimeSet>),
}

impl Table {
    /// A table with no tuple.
    pub fn empty(arity: usize) -> Self {
        Self { arity, len: 0, tuples: Vec::new(), times: Times::Uniform(Interval::ALL), sorted: true }
    }

    /// The table of `len` distinct `tuples`, end to end and in any order, which all hold during `interval`.
    pub fn uniform(arity: usize, len: usize, tuples: Vec<Value>, interval: Interval) -> Self {
        TableBuilder(Self { arity, len, tuples, times: Times::Uniform(interval), sorted: false }).finish()
    }

    /// The union of the batches' rows, sorted by id. It works in parallel.
    pub fn from_batches(arity: usize, batches: Vec<Batch>, budget: &Budget) -> Result<Self, Stop> {
        sort::sort(arity, batches, budget)
    }

    /// As [`Self::from_batches`], for rows that are known to be few.
    pub fn from_batch(arity: usize, batch: Batch) -> Self {
        Self::from_batches(arity, vec![batch], &Budget::default()).expect("a few rows reach no limit")
    }

    /// The length of its tuples.
    #[inline]
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The number of tuples.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has no tuple.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether the tuples rise, by their ids.
    pub fn is_sorted(&self) -> bool {
        self.sorted
    }

    /// The tuple of a row.
    #[inline]
    pub fn tuple(&self, row: usize) -> &[Value] {
        &self.tuples[row * self.arity..][..self.arity]
    }

    /// All tuples, end to end.
    #[inline]
    pub fn flat_tuples(&self) -> &[Value] {
        &self.tuples
    }

    /// When a row holds.
    #[inline(always)]
    pub fn times(&self, row: usize) -> TimeRef<'_> {
        match &self.times {
            Times::Uniform(interval) => TimeRef::from_normal(std::slice::from_ref(interval)),
            Times::Single(intervals) => TimeRef::from_normal(std::slice::from_ref(&intervals[row])),
            Times::Lists { bounds, intervals } => {
                TimeRef::from_normal(&intervals[bounds[row] as usize..bounds[row + 1] as usize])
            }
            Times::Sets(sets) => sets[row].view(),
        }
    }

    /// The interval of every row, if the table knows them to share one.
    pub fn uniform_interval(&self) -> Option<Interval> {
        if let Times::Uniform(interval) = self.times { Some(interval) } else { None }
    }

    /// Whether some row's set is stored as a repeating pattern.
    pub fn has_repeating_times(&self) -> bool {
        matches!(&self.times, Times::Sets(sets) if sets.iter().any(|set| set.view().as_list().is_none()))
    }

    /// The number of intervals in memory, a repeating set counting as one.
    pub fn stored_intervals(&self) -> usize {
        match &self.times {
            Times::Uniform(_) | Times::Single(_) => self.len,
            Times::Lists { intervals, .. } => intervals.len(),
            Times::Sets(sets) => sets.iter().map(|set| set.view().as_list().map_or(1, <[_]>::len)).sum(),
        }
    }

    /// The numbers of maximal intervals and of ground atoms. `None` is infinite.
    pub fn counts(&self) -> (Option<u128>, Option<u128>) {
        let instants = |interval: &Interval| interval.count().map(u128::from);
        match &self.times {
            Times::Uniform(_) if self.len == 0 => (Some(0), Some(0)),
            Times::Uniform(interval) => (Some(self.len as u128), instants(interval).map(|n| n * self.len as u128)),
            Times::Single(intervals) | Times::Lists { intervals, .. } => {
                (Some(intervals.len() as u128), intervals.iter().map(instants).sum())
            }
            Times::Sets(sets) => (
                sets.iter().map(|set| set.view().interval_count().map(u128::from)).sum(),
                sets.iter().map(|set| set.view().instant_count().map(u128::from)).sum(),
            ),
        }
    }

    /// The intervals of all rows, end to end and with a shared one only once, unless some set repeats.
    pub fn flat_intervals(&self) -> Option<&[Interval]> {
        match &self.times {
            Times::Uniform(shared) => Some(&std::slice::from_ref(shared)[..self.len.min(1)]),
            Times::Single(intervals) | Times::Lists { intervals, .. } => Some(intervals),
            Times::Sets(_) => None,
        }
    }

    /// The part inside `window`, in the same order.
    #[must_use]
    pub fn clip(mut self, window: Interval) -> Self {
        let inside = match &mut self.times {
            Times::Uniform(shared) => {
                *shared = shared.intersect(window);
                !shared.is_empty()
            }
            Times::Single(intervals) | Times::Lists { intervals, .. } => {
                let clip_in_place = |piece: &mut [Interval]| {
                    piece.iter_mut().filter(|interval| !window.covers(**interval)).fold(true, |survive, interval| {
                        let clipped = interval.intersect(window);
                        *interval = if clipped.is_empty() { *interval } else { clipped };
                        survive && !clipped.is_empty()
                    })
                };
                intervals.par_chunks_mut(1 << 16).map(clip_in_place).reduce(|| true, |a, b| a && b)
            }
            Times::Sets(_) => false,
        };
        if inside {
            return self;
        }
        let mut clipped = TableBuilder::new(self.arity);
        if self.uniform_interval().is_none() {
            for (tuple, times) in self.iter() {
                clipped.push(tuple, times.clip(window).view());
            }
        }
        clipped.finish()
    }

    /// A copy with its rows in this `order`. It is made in tight loops, in which the waits for memory overlap.
    #[must_use]
    pub fn reordered(&self, order: &[u32]) -> Self {
        const PIECE: usize = 1 << 13;
        let arity = self.arity;
        let mut tuples: Vec<Value> = bytemuck::zeroed_vec(order.len() * arity);
        tuples.par_chunks_mut(PIECE * arity.max(1)).zip(order.par_chunks(PIECE)).for_each(|(tuples, rows)| {
            let places = std::iter::zip(tuples.chunks_exact_mut(arity), rows);
            places.for_each(|(tuple, &row)| copy_tuple(self.tuple(row as usize), tuple));
        });
        let rows = || order.par_iter().with_min_len(PIECE).map(|&row| row as usize);
        let times = match &self.times {
            Times::Uniform(interval) => Times::Uniform(*interval),
            Times::Single(intervals) => Times::Single(rows().map(|row| intervals[row]).collect()),
            Times::Lists { bounds: old_bounds, intervals: old } => {
                let sources: Vec<_> = rows().map(|row| old_bounds[row]..old_bounds[row + 1]).collect();
                let mut bounds = Vec::with_capacity(order.len() + 1);
                let mut places = Vec::with_capacity(old.len());
                for source in sources {
                    bounds.push(places.len() as u32);
                    places.extend(source);
                }
                bounds.push(places.len() as u32);
                let intervals = places.par_iter().with_min_len(PIECE).map(|&place| old[place as usize]).collect();
                Times::Lists { bounds, intervals }
            }
            Times::Sets(sets) => Times::Sets(rows().map(|row| sets[row].clone()).collect()),
        };
        Self { arity, len: order.len(), tuples, times, sorted: false }
    }

    /// Each tuple with its times.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[Value], TimeRef<'_>)> + Clone {
        (0..self.len).map(
            #[inline(always)]
            |row| (self.tuple(row), self.times(row)),
        )
    }

    /// The rows that start with `prefix`. The table must be sorted.
    pub fn rows_with(&self, prefix: &[Value]) -> Range<usize> {
        debug_assert!(self.sorted);
        let first_where = |mut range: Range<usize>, reached: &dyn Fn(&[Value]) -> bool| {
            while !range.is_empty() {
                let middle = range.start + range.len() / 2;
                if reached(&self.tuple(middle)[..prefix.len()]) { range.end = middle } else { range.start = middle + 1 }
            }
            range.start
        };
        let start = first_where(0..self.len, &|key| key >= prefix);
        start..first_where(start..self.len, &|key| key > prefix)
    }

    /// When `tuple` holds, if ever. The table must be sorted.
    pub fn get(&self, tuple: &[Value]) -> Option<TimeRef<'_>> {
        self.rows_with(tuple).next().map(|row| self.times(row))
    }
}

/// Makes a [`Table`] from tuples that are known to be distinct, in the order given.
#[derive(Clone, Debug)]
pub struct TableBuilder(Table);

impl TableBuilder {
    /// A builder with no tuple yet.
    pub fn new(arity: usize) -> Self {
        Self(Table::empty(arity))
    }

    /// The number of tuples so far.
    pub fn len(&self) -> usize {
        self.0.len
    }

    /// Whether it has no tuple yet.
    pub fn is_empty(&self) -> bool {
        self.0.len == 0
    }

    /// Adds a new tuple, unless `times` is empty.
    #[inline]
    pub fn push(&mut self, tuple: &[Value], times: TimeRef<'_>) {
        if times.is_empty() {
            return;
        }
        self.push_times(times);
        push_tuple(&mut self.0.tuples, tuple);
        self.0.len += 1;
    }

    /// Adds new tuples that are `like` but for their `values` in one column, all during a non-empty `interval`.
    #[inline]
    pub fn push_alike(
        &mut self,
        like: &[Value],
        column: usize,
        values: impl ExactSizeIterator<Item = Value>,
        interval: Interval,
    ) {
        let first = self.0.tuples.len();
        let count = values.len();
        if self.0.uniform_interval() == Some(interval) {
            self.0.len += count;
        } else if let Times::Single(intervals) = &mut self.0.times {
            intervals.resize(intervals.len() + count, interval);
            self.0.len += count;
        } else {
            for _ in 0..count {
                self.push_times(TimeRef::from_normal(&[interval]));
                self.0.len += 1;
            }
        }
        self.0.tuples.resize(first + count * like.len(), Value::default());
        for (tuple, value) in self.0.tuples[first..].chunks_exact_mut(like.len()).zip(values) {
            copy_tuple(like, tuple);
            tuple[column] = value;
        }
    }

    /// The number of intervals so far, a repeating set counting as one.
    #[inline]
    pub fn stored_intervals(&self) -> usize {
        if let Times::Lists { intervals, .. } = &self.0.times { intervals.len() } else { self.0.len }
    }

    /// The table so far, with no spare capacity. The builder starts again, with room for a little more than as much.
    pub fn take(&mut self) -> Table {
        // Parts are closed at a number of intervals, so their rows vary more.
        const ROWS: usize = 16;
        const INTERVALS: usize = 64;
        let mut next = Table { tuples: make_way(&mut self.0.tuples, ROWS), ..Table::empty(self.0.arity) };
        match &mut self.0.times {
            Times::Single(intervals) => next.times = Times::Single(make_way(intervals, INTERVALS)),
            Times::Lists { bounds, intervals } => {
                let mut bounds = make_way(bounds, ROWS);
                bounds.push(0);
                next.times = Times::Lists { bounds, intervals: make_way(intervals, INTERVALS) };
            }
            Times::Uniform(_) | Times::Sets(_) => {}
        }
        std::mem::replace(self, Self(next)).finish()
    }

    /// The table.
    pub fn finish(self) -> Table {
        let mut table = self.0;
        table.sorted = (1..table.len).all(|row| table.tuple(row - 1) < table.tuple(row));
        table
    }

    #[inline]
    fn push_times(&mut self, times: TimeRef<'_>) {
        loop {
            match (&mut self.0.times, times.as_list()) {
                (Times::Uniform(shared), Some(&[only])) if *shared == only || self.0.len == 0 => *shared = only,
                (Times::Single(intervals), Some(&[only])) => intervals.push(only),
                (Times::Lists { bounds, intervals }, Some(list)) if intervals.len() + list.len() < 1 << 32 => {
                    intervals.extend_from_slice(list);
                    bounds.push(intervals.len() as u32);
                }
                (Times::Sets(sets), _) => sets.push(times.to_set()),
                _ => {
                    self.widen();
                    continue;
                }
            }
            return;
        }
    }

    /// Moves the times to the next more general form.
    #[cold]
    fn widen(&mut self) {
        let table = &mut self.0;
        table.times = match &mut table.times {
            Times::Uniform(shared) => Times::Single(vec![*shared; table.len]),
            Times::Single(intervals) => {
                Times::Lists { bounds: (0..=table.len as u32).collect(), intervals: std::mem::take(intervals) }
            }
            _ => Times::Sets(table.iter().map(|(_, times)| times.to_set()).collect()),
        };
    }
}

/// Trims a finished array, and returns one for its successor, with room for one more item in every `spare`.
fn make_way<T>(items: &mut Vec<T>, spare: usize) -> Vec<T> {
    items.shrink_to_fit();
    Vec::with_capacity(items.len() + items.len() / spare)
}
