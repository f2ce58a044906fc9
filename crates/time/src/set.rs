//! Sets of instants, owned and borrowed.

use crate::{Instant, Interval, intervals};
use smallvec::SmallVec;

/// A set of instants. One interval is stored inline.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TimeSet(SmallVec<[Interval; 1]>);

/// A borrowed set of instants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeRef<'a>(&'a [Interval]);

impl TimeSet {
    /// The empty set.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Borrows it. The operations are on the borrowed form.
    #[inline]
    pub fn view(&self) -> TimeRef<'_> {
        TimeRef(&self.0)
    }

    /// Whether it has no instant.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds `other`'s instants. Adding near the end costs only what lies after the first of them.
    pub fn insert(&mut self, other: TimeRef<'_>) {
        let Some(first) = other.0.first() else { return };
        let kept = self.0.partition_point(|interval| interval.hi + 1 < first.lo);
        let tail: SmallVec<[Interval; 4]> = self.0.drain(kept..).collect();
        intervals::union(&tail, other.0, |interval| self.0.push(interval));
    }

    /// Drops `instant` and everything after it.
    pub fn truncate(&mut self, instant: Instant) {
        while self.0.last().is_some_and(|last| last.lo >= instant) {
            self.0.pop();
        }
        if let Some(last) = self.0.last_mut() {
            last.hi = last.hi.min(instant - 1);
        }
    }

    #[inline]
    fn build(fill: impl FnOnce(&mut SmallVec<[Interval; 1]>)) -> Self {
        let mut set = Self::new();
        fill(&mut set.0);
        set
    }
}

impl From<Interval> for TimeSet {
    #[inline]
    fn from(interval: Interval) -> Self {
        if interval.is_empty() { Self::new() } else { Self(SmallVec::from_buf([interval])) }
    }
}

impl FromIterator<Interval> for TimeSet {
    /// The union of any intervals, in any order.
    fn from_iter<I: IntoIterator<Item = Interval>>(intervals: I) -> Self {
        let mut all: SmallVec<[Interval; 4]> = intervals.into_iter().filter(|interval| !interval.is_empty()).collect();
        all.sort_unstable_by_key(|interval| interval.lo);
        Self::build(|out| intervals::coalesce(all, |interval| out.push(interval)))
    }
}

impl<'a> TimeRef<'a> {
    /// The set of a normal list: see [`intervals`].
    #[inline]
    pub fn from_normal(list: &'a [Interval]) -> Self {
        Self(list)
    }

    /// The set as a normal list, unless it is stored as a repeating pattern.
    #[inline]
    pub fn as_list(self) -> Option<&'a [Interval]> {
        Some(self.0)
    }

    /// The maximal intervals of the part inside `window`, in order. A repeating set needs a bounded window.
    pub fn intervals_in(self, window: Interval) -> impl Iterator<Item = Interval> + 'a {
        let list = if window.is_empty() { &[] } else { intervals::overlapping(self.0, window) };
        list.iter().map(move |interval| interval.intersect(window))
    }

    /// An owned copy.
    #[inline]
    pub fn to_set(self) -> TimeSet {
        TimeSet(SmallVec::from_slice(self.0))
    }

    /// Whether it has no instant.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// Whether it has this instant.
    #[inline]
    pub fn contains(self, instant: Instant) -> bool {
        intervals::contains(self.0, instant)
    }

    /// From its first instant to its last, unless it is empty.
    #[inline]
    pub fn hull(self) -> Option<Interval> {
        Some(Interval::new(self.0.first()?.lo, self.0.last()?.hi))
    }

    /// The number of maximal intervals, or `None` if there is no end to them.
    #[inline]
    pub fn interval_count(self) -> Option<u64> {
        Some(self.0.len() as u64)
    }

    /// The number of instants, or `None` if there is no end to them.
    #[inline]
    pub fn instant_count(self) -> Option<u64> {
        self.0.iter().map(|interval| interval.count()).sum()
    }

    /// The instants of both.
    #[inline]
    pub fn intersect(self, other: TimeRef<'_>) -> TimeSet {
        TimeSet::build(|out| intervals::intersect(self.0, other.0, |interval| out.push(interval)))
    }

    /// The instants inside `window`.
    #[inline]
    pub fn clip(self, window: Interval) -> TimeSet {
        self.intersect(TimeSet::from(window).view())
    }

    /// The instants of either.
    #[inline]
    pub fn union(self, other: TimeRef<'_>) -> TimeSet {
        TimeSet::build(|out| intervals::union(self.0, other.0, |interval| out.push(interval)))
    }

    /// The instants that `other` lacks.
    #[inline]
    pub fn subtract(self, other: TimeRef<'_>) -> TimeSet {
        TimeSet::build(|out| intervals::subtract(self.0, other.0, |interval| out.push(interval)))
    }

    /// Every `t + d` with `d` among `offsets`.
    #[inline]
    pub fn dilate(self, offsets: Interval) -> TimeSet {
        TimeSet::build(|out| intervals::dilate(self.0, offsets, |interval| out.push(interval)))
    }

    /// Every `t` such that `t + d` is in the set for all `d` among `offsets`.
    #[inline]
    pub fn erode(self, offsets: Interval) -> TimeSet {
        TimeSet::build(|out| intervals::erode(self.0, offsets, |interval| out.push(interval)))
    }

    /// Every `-t`.
    pub fn mirror(self) -> TimeSet {
        TimeSet(self.0.iter().rev().map(|interval| interval.mirror()).collect())
    }

    /// When `self since[distances] right` holds.
    pub fn since(self, distances: Interval, right: TimeRef<'_>) -> TimeSet {
        TimeSet::build(|out| intervals::since(self.0, distances, right.0, |interval| out.push(interval)))
    }

    /// When `self until[distances] right` holds.
    pub fn until(self, distances: Interval, right: TimeRef<'_>) -> TimeSet {
        self.mirror().view().since(distances, right.mirror().view()).view().mirror()
    }
}
