//! The stored form of a set that repeats.

use crate::cycle::{Cycle, Fill};
use crate::{INFINITY, Instant, Interval, NEG_INFINITY};
use std::sync::Arc;

/// One maximal interval of a set, or a run of them that follows a cycle.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// From the start of the first interval to the end of the last.
    pub(crate) span: Interval,
    pub(crate) cycle: Option<Arc<Cycle>>,
}

/// Pieces in rising order, no two of which touch. A run that has no end starts as early as it can, and one that
/// has no start ends as late as that allows.
#[derive(Clone, Debug)]
pub(crate) struct Pieces {
    pub(crate) all: Vec<Piece>,
    /// The number of intervals in memory.
    pub(crate) stored: usize,
}

impl Piece {
    pub(crate) fn fill(&self) -> Fill {
        self.cycle.clone().map_or(Fill::Full, Fill::Cycle)
    }

    /// Its intervals, clipped to `window`, which must meet it.
    pub(crate) fn intervals_in(&self, window: Interval) -> impl Iterator<Item = Interval> + '_ {
        let span = self.span.intersect(window);
        let whole = self.cycle.is_none().then_some(span);
        whole.into_iter().chain(self.cycle.iter().flat_map(move |cycle| cycle.intervals_in(span)))
    }

    pub(crate) fn interval_count(&self) -> Option<u64> {
        self.cycle.as_ref().map_or(Some(1), |cycle| self.span.is_bounded().then(|| cycle.count_in(self.span)))
    }

    pub(crate) fn instant_count(&self) -> Option<u64> {
        let length = self.span.count()?;
        Some(self.cycle.as_ref().map_or(length, |cycle| cycle.instants_in(self.span)))
    }

    /// Its part of the printed form: one turn of each endless end, or else every interval.
    pub(crate) fn lines(&self) -> impl Iterator<Item = (Interval, Option<Instant>)> + '_ {
        let whole = self.cycle.is_none().then_some((self.span, None));
        whole.into_iter().chain(self.cycle.iter().flat_map(|cycle| {
            let numbers = cycle.numbers(self.span);
            let turn = cycle.turn().len() as i64;
            let (shown, future_from) = match (self.span.lo == NEG_INFINITY, self.span.hi == INFINITY) {
                (true, true) => (-turn..turn, Some(0)),
                (true, false) => (numbers.end - turn..numbers.end, Some(numbers.end)),
                (false, true) => (numbers.start..numbers.start + turn, Some(numbers.start)),
                (false, false) => (numbers, None),
            };
            shown.map(move |number| {
                let period = future_from.map(|from| if number < from { -cycle.period() } else { cycle.period() });
                (cycle.interval(number), period)
            })
        }))
    }
}

impl Pieces {
    /// The pieces that meet `window`.
    pub(crate) fn overlapping(&self, window: Interval) -> &[Piece] {
        if window.is_empty() {
            return &[];
        }
        let rest = &self.all[self.all.partition_point(|piece| piece.span.hi < window.lo)..];
        &rest[..rest.partition_point(|piece| piece.span.lo <= window.hi)]
    }

    pub(crate) fn contains(&self, instant: Instant) -> bool {
        let point = Interval::point(instant);
        self.overlapping(point).iter().any(|piece| piece.cycle.as_ref().is_none_or(|cycle| cycle.count_in(point) > 0))
    }

    pub(crate) fn hull(&self) -> Option<Interval> {
        Some(self.all.first()?.span.hull(self.all.last()?.span))
    }
}
