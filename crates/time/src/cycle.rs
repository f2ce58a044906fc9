//! Patterns that repeat over the whole timeline.

use crate::{INFINITY, Instant, Interval, NEG_INFINITY, intervals};
use std::ops::Range;
use std::sync::Arc;

/// The longest period, chosen so that three periods past any finite instant cannot overflow.
pub(crate) const MAX_PERIOD: Instant = 1 << 60;

/// A periodic set that is neither empty nor full, with its shortest period, so that equal sets are equal values.
///
/// Its maximal intervals are numbered by all the integers, 0 being the first to start at or after instant 0.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Cycle {
    period: Instant,
    /// The intervals that start in `0..period`. The last may end beyond.
    turn: Vec<Interval>,
}

/// What a stretch of time holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fill {
    Empty,
    Full,
    Cycle(Arc<Cycle>),
}

impl Fill {
    /// The union of `pattern`, whose intervals must not be empty, shifted by every multiple of `period`.
    pub(crate) fn repeating(pattern: impl IntoIterator<Item = Interval>, period: Instant) -> Self {
        let mut folded = Vec::new();
        for interval in pattern {
            if interval.hi.abs_diff(interval.lo) >= period as u64 - 1 {
                return Self::Full;
            }
            let lo = interval.lo.rem_euclid(period);
            let hi = lo + (interval.hi - interval.lo);
            folded.push(Interval::new(lo, hi.min(period - 1)));
            if hi >= period {
                folded.push(Interval::new(0, hi - period));
            }
        }
        folded.sort_by_key(|interval| interval.lo);
        let mut turn = Vec::with_capacity(folded.len());
        intervals::coalesce(folded, |interval| turn.push(interval));
        match turn.as_mut_slice() {
            [] => return Self::Empty,
            [only] if only.lo == 0 && only.hi == period - 1 => return Self::Full,
            [first, .., last] if first.lo == 0 && last.hi == period - 1 => {
                last.hi = first.hi + period;
                turn.remove(0);
            }
            _ => {}
        }
        Self::Cycle(Arc::new(Cycle { period, turn }.shortened()))
    }

    /// Its shortest period.
    pub(crate) fn period(&self) -> Instant {
        if let Self::Cycle(cycle) = self { cycle.period } else { 1 }
    }

    /// The number of its intervals that meet `span`.
    pub(crate) fn count_in(&self, span: Interval) -> u64 {
        match self {
            Self::Empty => 0,
            Self::Full => 1,
            Self::Cycle(cycle) => cycle.count_in(span),
        }
    }

    /// Its maximal intervals, clipped to `span`.
    pub(crate) fn intervals_in(&self, span: Interval) -> impl Iterator<Item = Interval> + '_ {
        let cycle = if let Self::Cycle(cycle) = self { Some(cycle) } else { None };
        let whole = matches!(self, Self::Full).then_some(span);
        whole.into_iter().chain(cycle.into_iter().flat_map(move |cycle| cycle.intervals_in(span)))
    }

    /// The share of all instants that it has.
    pub(crate) fn density(&self) -> f64 {
        match self {
            Self::Empty => 0.0,
            Self::Full => 1.0,
            Self::Cycle(cycle) => instants(&cycle.turn) as f64 / cycle.period as f64,
        }
    }
}

impl Cycle {
    pub(crate) fn period(&self) -> Instant {
        self.period
    }

    /// The intervals of one period.
    pub(crate) fn turn(&self) -> &[Interval] {
        &self.turn
    }

    /// The interval with this number.
    pub(crate) fn interval(&self, number: i64) -> Interval {
        let len = self.turn.len() as i64;
        let offset = i128::from(number.div_euclid(len)) * i128::from(self.period);
        let shift = |end: Instant| (i128::from(end) + offset).clamp(NEG_INFINITY.into(), INFINITY.into()) as Instant;
        let Interval { lo, hi } = self.turn[number.rem_euclid(len) as usize];
        Interval::new(shift(lo), shift(hi))
    }

    /// The numbers of the intervals that meet `span`, which must not be empty.
    pub(crate) fn numbers(&self, span: Interval) -> Range<i64> {
        let started_by = |instant: Instant| {
            let phase = instant.rem_euclid(self.period);
            let turns = instant.div_euclid(self.period) * self.turn.len() as i64;
            turns + self.turn.partition_point(|interval| interval.lo <= phase) as i64
        };
        let next = started_by(span.lo);
        let phase = span.lo.rem_euclid(self.period);
        let latest = self.turn[(next - 1).rem_euclid(self.turn.len() as i64) as usize];
        let inside = latest.contains(phase) || latest.contains(phase + self.period);
        next - i64::from(inside)..started_by(span.hi)
    }

    pub(crate) fn count_in(&self, span: Interval) -> u64 {
        let numbers = self.numbers(span);
        numbers.end.abs_diff(numbers.start)
    }

    /// Its maximal intervals, clipped to `span`.
    pub(crate) fn intervals_in(&self, span: Interval) -> impl Iterator<Item = Interval> + '_ {
        self.numbers(span).map(move |number| self.interval(number).intersect(span))
    }

    /// The first interval that starts after `instant`.
    pub(crate) fn after(&self, instant: Instant) -> Interval {
        self.interval(self.numbers(Interval::point(instant)).end)
    }

    /// The last interval that ends before `instant`.
    pub(crate) fn before(&self, instant: Instant) -> Interval {
        self.interval(self.numbers(Interval::point(instant)).start - 1)
    }

    /// The number of instants in the intervals that meet `span`.
    pub(crate) fn instants_in(&self, span: Interval) -> u64 {
        let count = self.count_in(span);
        let len = self.turn.len() as u64;
        let rest = self.intervals_in(span).take((count % len) as usize);
        count / len * instants(&self.turn) + rest.filter_map(Interval::count).sum::<u64>()
    }

    fn shortened(mut self) -> Self {
        let len = self.turn.len();
        for part in (1..=len / 2).filter(|&part| len.is_multiple_of(part)) {
            let step = self.turn[part].lo - self.turn[0].lo;
            let follows = |(a, b): (&Interval, &Interval)| b.lo - a.lo == step && b.hi - a.hi == step;
            let fits = step.checked_mul((len / part) as Instant) == Some(self.period);
            if fits && self.turn.iter().zip(&self.turn[part..]).all(follows) {
                self.period = step;
                self.turn.truncate(part);
                break;
            }
        }
        self.turn.shrink_to_fit();
        self
    }
}

fn instants(list: &[Interval]) -> u64 {
    list.iter().filter_map(|interval| interval.count()).sum()
}
