//! Owned sets of instants.

use crate::pieces::Pieces;
use crate::view::Form;
use crate::{Instant, Interval, NEG_INFINITY, TimeRef, intervals, piecewise};
use smallvec::SmallVec;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A set of instants. One interval is stored inline. Equality is that of sets, however they are stored.
#[derive(Clone)]
pub struct TimeSet(Store);

#[derive(Clone)]
enum Store {
    One(Interval),
    List(Vec<Interval>),
    /// With no piece, the set that is too large.
    Pieces(Arc<Pieces>),
}

impl TimeSet {
    /// The empty set.
    #[inline]
    pub const fn new() -> Self {
        Self(Store::List(Vec::new()))
    }

    /// `first`, and its shifts by `period`, by twice `period`, and so on. A negative period repeats into the past.
    pub fn every(first: Interval, period: Instant) -> Self {
        if first.is_empty() || period == 0 {
            return first.into();
        }
        let onwards = if period > 0 { Interval::starting(0) } else { Interval::new(NEG_INFINITY, 0) };
        Self::repeating(&[first], period.saturating_abs(), first.dilate(onwards))
    }

    /// The part inside `span` of `pattern` shifted by every multiple of `period`, negative ones too.
    ///
    /// The period must be positive, and no interval of the pattern empty.
    pub fn repeating(pattern: &[Interval], period: Instant, span: Interval) -> Self {
        piecewise::repeat(pattern, period, span)
    }

    /// The stand-in for a set that cannot be stored: see [`TimeRef::is_too_large`].
    pub fn too_large() -> Self {
        Self::from_pieces(Pieces { all: Vec::new(), stored: 0 })
    }

    /// Borrows it. The operations are on the borrowed form.
    #[inline]
    pub fn view(&self) -> TimeRef<'_> {
        TimeRef(match &self.0 {
            Store::One(interval) => Form::List(std::slice::from_ref(interval)),
            Store::List(list) => Form::List(list),
            Store::Pieces(pieces) => Form::Pieces(pieces),
        })
    }

    /// Whether it has no instant.
    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(&self.0, Store::List(list) if list.is_empty())
    }

    /// Adds `other`'s instants. Adding near the end of a list costs only what lies after the first of them.
    #[inline]
    pub fn insert(&mut self, other: TimeRef<'_>) {
        match (&mut self.0, other.as_list()) {
            (_, Some([])) => {}
            (Store::One(own), Some([only])) if only.lo <= own.hi + 1 && own.lo <= only.hi + 1 => *own = own.hull(*only),
            (Store::List(list), Some([only])) if list.last().is_none_or(|last| last.lo <= only.lo) => {
                match list.last_mut() {
                    Some(last) if only.lo <= last.hi + 1 => last.hi = last.hi.max(only.hi),
                    Some(_) => list.push(*only),
                    None => self.0 = Store::One(*only),
                }
            }
            _ => self.insert_any(other),
        }
    }

    fn insert_any(&mut self, other: TimeRef<'_>) {
        match (&mut self.0, other.as_list()) {
            (Store::List(list), Some(&[only])) => {
                let first = list.partition_point(|interval| interval.hi + 1 < only.lo);
                let end = first + list[first..].partition_point(|interval| interval.lo <= only.hi + 1);
                list.splice(first..end, [list[first..end].iter().fold(only, |all, each| all.hull(*each))]);
            }
            (Store::List(list), Some(added @ [first, ..])) if list.capacity() > 0 => {
                let kept = list.partition_point(|interval| interval.hi + 1 < first.lo);
                let tail: SmallVec<[Interval; 4]> = list.drain(kept..).collect();
                intervals::union(&tail, added, |interval| list.push(interval));
            }
            _ => *self = self.view().union(other),
        }
    }

    /// Drops `instant` and everything after it.
    pub fn truncate(&mut self, instant: Instant) {
        match &mut self.0 {
            Store::One(only) if only.lo >= instant => *self = Self::new(),
            Store::One(only) => only.hi = only.hi.min(instant - 1),
            Store::List(list) => {
                while list.last().is_some_and(|last| last.lo >= instant) {
                    list.pop();
                }
                if let Some(last) = list.last_mut() {
                    last.hi = last.hi.min(instant - 1);
                }
            }
            Store::Pieces(_) => *self = self.view().clip(Interval::new(NEG_INFINITY, instant - 1)),
        }
    }

    pub(crate) fn from_pieces(pieces: Pieces) -> Self {
        Self(Store::Pieces(Arc::new(pieces)))
    }

    pub(crate) fn from_normal(list: impl Iterator<Item = Interval>) -> Self {
        Self::build(|out| list.for_each(|interval| out.push(interval)))
    }

    #[inline]
    pub(crate) fn from_slice(list: &[Interval]) -> Self {
        Self(if let [only] = list { Store::One(*only) } else { Store::List(list.to_vec()) })
    }

    /// The set of the normal list that `fill` pushes.
    #[inline]
    pub(crate) fn build(fill: impl FnOnce(&mut Collector)) -> Self {
        let mut out = Collector { first: None, list: Vec::new() };
        fill(&mut out);
        Self(match out.first {
            Some(only) if out.list.is_empty() => Store::One(only),
            _ => Store::List(out.list),
        })
    }
}

/// Gathers a list, and allocates only once there is a second interval.
pub(crate) struct Collector {
    first: Option<Interval>,
    list: Vec<Interval>,
}

impl Collector {
    #[inline]
    pub(crate) fn push(&mut self, interval: Interval) {
        match self.first {
            None => self.first = Some(interval),
            Some(first) if self.list.is_empty() => self.list.extend([first, interval]),
            Some(_) => self.list.push(interval),
        }
    }
}

impl Default for TimeSet {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl PartialEq for TimeSet {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.view() == other.view()
    }
}

impl Eq for TimeSet {}

impl Hash for TimeSet {
    /// Hashes only what does not depend on the stored form.
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.view().hull(), self.view().interval_count(), self.view().instant_count()).hash(state);
    }
}

impl fmt::Debug for TimeSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(formatter)
    }
}

impl From<Interval> for TimeSet {
    #[inline]
    fn from(interval: Interval) -> Self {
        if interval.is_empty() { Self::new() } else { Self(Store::One(interval)) }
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
