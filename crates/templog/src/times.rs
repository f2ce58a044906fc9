//! The instants at which something holds.

use std::fmt;
use std::ops::{Bound, RangeBounds, RangeInclusive};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeRef};

/// A set of instants, which may be infinite. It displays as `3, [5,7], [10,11] every 7`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Times<'a>(pub(crate) TimeRef<'a>);

impl<'a> Times<'a> {
    /// Whether it has this instant.
    pub fn contains(self, instant: i64) -> bool {
        self.0.contains(instant.clamp(NEG_INFINITY + 1, INFINITY - 1))
    }

    /// The earliest instant, unless it reaches back for ever.
    pub fn first(self) -> Option<i64> {
        finite(self.0.hull()?.lo)
    }

    /// The latest instant, unless it goes on for ever.
    pub fn last(self) -> Option<i64> {
        finite(self.0.hull()?.hi)
    }

    /// The number of instants, unless it is infinite.
    pub fn count(self) -> Option<u64> {
        self.0.instant_count()
    }

    /// The maximal intervals of its part inside `window`, in order. They are found one at a time.
    pub fn intervals(self, window: RangeInclusive<i64>) -> impl Iterator<Item = RangeInclusive<i64>> + use<'a> {
        let limit = templog_syntax::MAX_INSTANT;
        let window = Interval::new((*window.start()).max(-limit), (*window.end()).min(limit));
        self.0.intervals_in(window).map(|interval| interval.lo..=interval.hi)
    }
}

fn finite(instant: Instant) -> Option<i64> {
    (instant != INFINITY && instant != NEG_INFINITY).then_some(instant)
}

/// The first and the last instant of a range, where it has them.
pub(crate) fn ends(range: impl RangeBounds<i64>) -> (Option<i64>, Option<i64>) {
    let end = |bound: Bound<&i64>, inwards| match bound {
        Bound::Included(&instant) => Some(instant),
        Bound::Excluded(&instant) => Some(instant.saturating_add(inwards)),
        Bound::Unbounded => None,
    };
    (end(range.start_bound(), 1), end(range.end_bound(), -1))
}

impl fmt::Display for Times<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.lines().enumerate().try_for_each(|(index, (interval, every))| {
            let times = templog_syntax::Times { lo: finite(interval.lo), hi: finite(interval.hi), every };
            write!(out, "{}{times}", if index == 0 { "" } else { ", " })
        })
    }
}

impl fmt::Debug for Times<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
