//! Makes a set from stretches of time, given in order, and finds its most compact form.

use crate::cycle::{Cycle, Fill};
use crate::pieces::{Piece, Pieces};
use crate::{INFINITY, Instant, Interval, NEG_INFINITY, TimeSet};
use std::sync::Arc;

/// A bounded set of at most this many intervals is always a list.
const LONGEST_UNROLLED: u64 = 4096;

/// How many intervals one operation may make by unrolling cycles: 32 MB of them.
const ROOM: u64 = 1 << 21;

/// No run starts or stops beyond this, where the intervals next to it would overflow.
const FARTHEST: Instant = (1 << 62) + (1 << 59);

/// An operation ran out of room.
pub(crate) struct TooLarge;

/// A set under construction.
pub(crate) struct Builder {
    pieces: Vec<Piece>,
    /// The latest interval, which the next may still join.
    open: Option<Interval>,
    room: u64,
}

impl Builder {
    /// The set that `fill` builds from operands that store this many intervals, or the set that is too large.
    pub(crate) fn build(operands: usize, fill: impl FnOnce(&mut Self) -> Result<(), TooLarge>) -> TimeSet {
        let mut builder = Self { pieces: Vec::new(), open: None, room: ROOM + 8 * operands as u64 };
        match fill(&mut builder) {
            Ok(()) => builder.finish(),
            Err(TooLarge) => TimeSet::too_large(),
        }
    }

    /// Accounts for `intervals` that are about to be unrolled.
    pub(crate) fn reserve(&mut self, intervals: u64) -> Result<(), TooLarge> {
        self.room = self.room.checked_sub(intervals).ok_or(TooLarge)?;
        Ok(())
    }

    /// Whether what it has so far ends just before `instant`.
    pub(crate) fn reaches(&self, instant: Instant) -> bool {
        self.open.is_some_and(|open| open.hi + 1 == instant)
    }

    /// Adds an interval that starts no earlier than the last one.
    pub(crate) fn push_interval(&mut self, interval: Interval) {
        match &mut self.open {
            Some(open) if interval.lo <= open.hi + 1 => open.hi = open.hi.max(interval.hi),
            _ => {
                self.close();
                self.open = Some(interval);
            }
        }
    }

    /// Adds the part of `fill` inside `span`, which comes after everything so far.
    pub(crate) fn push(&mut self, span: Interval, fill: &Fill) -> Result<(), TooLarge> {
        match fill {
            Fill::Full if !span.is_empty() => self.push_interval(span),
            Fill::Cycle(cycle) if !span.is_empty() => self.push_cycle(span, cycle)?,
            _ => {}
        }
        Ok(())
    }

    fn push_cycle(&mut self, span: Interval, cycle: &Arc<Cycle>) -> Result<(), TooLarge> {
        let count = cycle.count_in(span);
        if span.is_bounded() && count <= cycle.turn().len() as u64 + 4 {
            self.reserve(count)?;
            cycle.intervals_in(span).for_each(|interval| self.push_interval(interval));
            return Ok(());
        }
        if (span.lo > NEG_INFINITY && span.lo.abs() > FARTHEST) || (span.hi < INFINITY && span.hi.abs() > FARTHEST) {
            return Err(TooLarge);
        }
        // The outermost intervals go separately, since they may be cut short or join their neighbours.
        let numbers = cycle.numbers(span);
        let mut run = span;
        if span.lo > NEG_INFINITY {
            self.push_interval(cycle.interval(numbers.start).intersect(span));
            run.lo = cycle.interval(numbers.start + 1).lo;
        }
        if span.hi < INFINITY {
            run.hi = cycle.interval(numbers.end - 2).hi;
        }
        self.close();
        self.push_run(run, cycle);
        if span.hi < INFINITY {
            self.push_interval(cycle.interval(numbers.end - 1).intersect(span));
        }
        Ok(())
    }

    fn close(&mut self) {
        if let Some(interval) = self.open.take().filter(|&interval| !self.continue_run(interval)) {
            self.pieces.push(Piece { span: interval, cycle: None });
        }
    }

    /// Adds `interval` to the last piece, if that is a run and would go on so.
    fn continue_run(&mut self, interval: Interval) -> bool {
        let Some(Piece { span, cycle: Some(cycle) }) = self.pieces.last_mut() else { return false };
        let continues = cycle.after(span.hi) == interval;
        if continues {
            span.hi = interval.hi;
        }
        continues
    }

    /// Two different cycles agree on fewer intervals than their turns have together, which bounds both loops.
    fn push_run(&mut self, mut run: Interval, cycle: &Arc<Cycle>) {
        while !run.is_empty() && self.pieces.last().is_some_and(|last| last.cycle.as_ref() != Some(cycle)) {
            let first = cycle.after(run.lo - 1);
            if !self.continue_run(first) {
                break;
            }
            run.lo = cycle.after(first.hi).lo;
        }
        if run.is_empty() {
            return;
        }
        while let Some(last) = self.pieces.last_mut() {
            let earlier = cycle.before(run.lo);
            match &last.cycle {
                None if last.span == earlier => run.lo = earlier.lo,
                Some(other) if other == cycle && last.span.hi == earlier.hi => run.lo = last.span.lo,
                Some(other) if run.hi == INFINITY && other.before(last.span.hi + 1) == earlier => run.lo = earlier.lo,
                _ => break,
            }
            match &last.cycle {
                Some(other) if last.span.lo < run.lo => last.span.hi = other.before(run.lo).hi,
                _ => drop(self.pieces.pop()),
            }
        }
        self.pieces.push(Piece { span: run, cycle: Some(cycle.clone()) });
    }

    fn finish(mut self) -> TimeSet {
        self.close();
        let count: Option<u64> = self.pieces.iter().map(Piece::interval_count).sum();
        if count.is_some_and(|count| count <= LONGEST_UNROLLED.max(2 * self.pieces.len() as u64)) {
            return TimeSet::from_normal(self.pieces.iter().flat_map(|piece| piece.intervals_in(Interval::ALL)));
        }
        let mut cycles: Vec<_> = self.pieces.iter().filter_map(|piece| piece.cycle.as_ref()).collect();
        cycles.dedup_by_key(|cycle| Arc::as_ptr(cycle));
        let stored = self.pieces.len() + cycles.iter().map(|cycle| cycle.turn().len()).sum::<usize>();
        self.pieces.shrink_to_fit();
        TimeSet::from_pieces(Pieces { all: self.pieces, stored })
    }
}
