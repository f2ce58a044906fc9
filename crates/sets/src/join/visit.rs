//! Yielding some rows of a table, each at the instants that it shares with the demand.

use super::run::{Next, is_inside, pass_interval};
use super::scan::{Lookup, Scan};
use super::{Flow, Pattern, Runner};
use crate::Pass;
use crate::context::Break;
use crate::data::{LazyOverlaps, MANY_ROWS, Overlaps, Rows, Store, Union};
use smallvec::SmallVec;
use std::cell::Cell;
use std::ops::Range;
use templog_model::{Table, Value};
use templog_time::{Interval, TimeRef, intervals};

/// Rows are visited so many at a time, between looks at the budget.
const BLOCK: usize = 64;

/// A row, one of its entries in an [`Overlaps`], and the part of that which is in demand.
type Hit = (u32, u32, Interval);
pub(super) type Hits = SmallVec<[Hit; 16]>;

/// A table or a store.
pub(super) trait HasRows {
    fn row(&self, row: usize) -> (&[Value], TimeRef<'_>);
}

impl HasRows for Table {
    #[inline(always)]
    fn row(&self, row: usize) -> (&[Value], TimeRef<'_>) {
        (self.tuple(row), self.times(row))
    }
}

impl HasRows for Store {
    #[inline(always)]
    fn row(&self, row: usize) -> (&[Value], TimeRef<'_>) {
        (self.tuple(row), self.times(row).view())
    }
}

/// Whether none of the `rows` of `overlaps` can meet `demand` twice.
#[inline]
fn meets_once(overlaps: &Overlaps, rows: usize, demand: &[Interval]) -> bool {
    let has_one_each = overlaps.len() == rows;
    overlaps.is_exact()
        && match demand {
            [only] => has_one_each || only.lo == only.hi,
            _ => has_one_each && overlaps.are_points(),
        }
}

/// In a tight loop the processor waits for all these rows at once, where visiting them would wait for each in turn.
#[inline]
fn fetch(rows: &Rows<'_>, source: &impl HasRows) {
    if let Rows::Listed(listed) = rows
        && listed.len() >= MANY_ROWS
    {
        let ends = listed
            .iter()
            .map(|&row| source.row(row as usize))
            .map(|(tuple, times)| (tuple.first().copied(), times.hull()));
        ends.for_each(|ends| _ = std::hint::black_box(ends));
    }
}

impl Runner<'_> {
    /// The order in time of `rows`, and the intervals of `demand`, if searching for those beats visiting every row.
    /// Unless the order `is_due`, it is made only for a key that keeps being asked about.
    #[inline]
    pub(super) fn by_time<'o, 'd>(
        &self,
        table: &Table,
        rows: &Rows<'_>,
        lazy: impl FnOnce() -> &'o LazyOverlaps,
        is_due: bool,
        demand: TimeRef<'d>,
    ) -> Option<(&'o Overlaps, &'d [Interval])> {
        let list = demand.as_list().filter(|_| table.uniform_interval().is_none())?;
        let pays = rows.len() >= MANY_ROWS.max(4 * list.len()) && !list[0].covers(self.cx.window);
        if !self.cx.passes.wants(Pass::TimeIndex, pays) {
            return None;
        }
        Some((
            lazy().get(table, rows, self.cx.passes.wants(Pass::TimeIndex, is_due), || {
                self.cx.passes.note(Pass::TimeIndex)
            })?,
            list,
        ))
    }

    /// Visits those of `rows` that hold during `demand`, finding them `by_time` if that is given.
    #[inline]
    #[expect(clippy::too_many_arguments, reason = "the last three are those of every node")]
    pub(super) fn visit_by_time(
        &self,
        patterns: &[(usize, Pattern)],
        (table, rows): (&Table, Rows<'_>),
        by_time: Option<(&Overlaps, &[Interval])>,
        cursor: &Cell<usize>,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        match by_time {
            Some((overlaps, list)) if meets_once(overlaps, rows.len(), list) => {
                self.check(0)?;
                self.count(list.len());
                let mut visit = |entry, interval| {
                    self.count(1);
                    if !Pattern::all_match(patterns, overlaps.tuple(entry), bindings, self.cx.values) {
                        return Ok(());
                    }
                    next(bindings, TimeRef::from_normal(&[interval]))
                };
                list.iter().try_for_each(|&query| overlaps.each(query, cursor, &mut visit))
            }
            Some((overlaps, list)) => {
                let mut hits = Hits::new();
                if self.find_hits(overlaps, list, cursor, rows.len(), &mut hits) {
                    return self.visit_hits(patterns, (table, overlaps), &mut hits, bindings, demand, next);
                }
                self.visit(patterns, rows, table, bindings, demand, next)
            }
            None => self.visit(patterns, rows, table, bindings, demand, next),
        }
    }

    /// Finds the intervals that meet `demand`, and returns whether they are fewer than `most`.
    #[inline]
    pub(super) fn find_hits(
        &self,
        overlaps: &Overlaps,
        demand: &[Interval],
        cursor: &Cell<usize>,
        most: usize,
        hits: &mut Hits,
    ) -> bool {
        hits.clear();
        let mut note = |entry, interval| {
            hits.push((overlaps.row(entry), entry as u32, interval));
            if hits.len() < most { Ok(()) } else { Err(Break::Costly) }
        };
        let are_few = demand.iter().all(|&query| overlaps.each(query, cursor, &mut note).is_ok());
        self.count(demand.len() + hits.len());
        are_few
    }

    /// Visits each row of `hits` once.
    pub(super) fn visit_hits(
        &self,
        patterns: &[(usize, Pattern)],
        (table, overlaps): (&Table, &Overlaps),
        hits: &mut [Hit],
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        self.check(hits.len() as u64)?;
        hits.sort_unstable_by_key(|&(row, _, interval)| (row, interval.lo));
        let mut list = SmallVec::<[Interval; 4]>::new();
        hits.chunk_by(|a, b| a.0 == b.0).try_for_each(|hits| {
            let (row, entry, interval) = hits[0];
            let tuple = overlaps.tuple(entry as usize);
            self.check(0)?;
            if !overlaps.is_exact() {
                return self.visit_row(patterns, (tuple, table.times(row as usize)), bindings, demand, next);
            }
            self.count(1);
            if !Pattern::all_match(patterns, tuple, bindings, self.cx.values) {
                return Ok(());
            }
            if hits.len() == 1 {
                return next(bindings, TimeRef::from_normal(&[interval]));
            }
            list.clear();
            list.extend(hits.iter().map(|hit| hit.2));
            next(bindings, TimeRef::from_normal(&list))
        })
    }

    /// Visits `rows` of a table whose rows all have the same instants, of which `times` are in demand.
    #[inline]
    pub(super) fn visit_alike(
        &self,
        patterns: &[(usize, Pattern)],
        (table, rows): (&Table, Range<usize>),
        bindings: &mut [Value],
        times: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        for row in rows.clone() {
            if (row - rows.start).is_multiple_of(BLOCK) && rows.len() > 1 {
                self.check((rows.end - row) as u64)?;
            }
            self.count(1);
            if Pattern::all_match(patterns, table.tuple(row), bindings, self.cx.values) {
                next(bindings, times)?;
            }
        }
        Ok(())
    }

    /// Visits fewer than [`MANY_ROWS`], each from where the last question about it ended.
    #[inline]
    pub(super) fn visit_few(
        &self,
        scan: &Scan,
        (table, rows): (&Table, Range<usize>),
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        const LONG: usize = 8;
        if rows.len() > 1 {
            self.check(rows.len() as u64)?;
        }
        for (row, cursor) in std::iter::zip(rows, &self.slot(scan.slot).row_cursors) {
            let mut times = table.times(row);
            if let (Some(list), Some([first, ..])) = (times.as_list(), demand.as_list())
                && list.len() >= LONG
            {
                times = TimeRef::from_normal(intervals::seek_from(list, first.lo, cursor));
            }
            self.visit_row(&scan.patterns, (table.tuple(row), times), bindings, demand, next)?;
        }
        Ok(())
    }

    pub(super) fn visit_merged(
        &self,
        scan: &Scan,
        lookup: &Lookup,
        Range { mut start, end }: Range<usize>,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let table = lookup.table();
        while start < end {
            let rows = start..lookup.index.key_end(table, lookup.together, start..end);
            self.check(0)?;
            self.count(rows.len());
            start += rows.len();
            self.last_key.set((&raw const *lookup.index, lookup.together, rows.start, rows.end));
            let tuple = table.tuple(rows.start);
            if rows.len() == 1 || table.uniform_interval().is_some() {
                self.visit_row(&scan.patterns, (tuple, table.times(rows.start)), bindings, demand, next)?;
            } else {
                let mut union = Union::default();
                rows.for_each(|row| union.add(table.times(row)));
                self.visit_row(&scan.patterns, (tuple, union.finish().view()), bindings, demand, next)?;
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn visit(
        &self,
        patterns: &[(usize, Pattern)],
        rows: Rows<'_>,
        source: &impl HasRows,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        if rows.len() == 1 {
            return self.visit_row(patterns, source.row(rows.get(0)), bindings, demand, next);
        }
        for start in (0..rows.len()).step_by(BLOCK) {
            self.check((rows.len() - start) as u64)?;
            let block = rows.slice(start..rows.len().min(start + BLOCK));
            fetch(&block, source);
            for row in block.iter() {
                self.visit_row(patterns, source.row(row), bindings, demand, next)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn visit_row(
        &self,
        patterns: &[(usize, Pattern)],
        (tuple, times): (&[Value], TimeRef<'_>),
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        self.count(1);
        if !Pattern::all_match(patterns, tuple, bindings, self.cx.values) {
            return Ok(());
        }
        if let (Some([own]), Some([wanted])) = (times.as_list(), demand.as_list()) {
            return pass_interval(bindings, own.intersect(*wanted), next);
        }
        if is_inside(times, demand) {
            self.count(times.stored_intervals());
            next(bindings, times)
        } else if is_inside(demand, times) {
            next(bindings, demand)
        } else {
            self.pass(bindings, &times.intersect(demand), next)
        }
    }
}
