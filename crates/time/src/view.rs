//! Borrowed sets of instants, and the operations on them.

use crate::pieces::{Piece, Pieces};
use crate::{Instant, Interval, NEG_INFINITY, TimeSet, intervals, piecewise};
use std::fmt;

/// A borrowed set of instants.
#[derive(Clone, Copy)]
pub struct TimeRef<'a>(pub(crate) Form<'a>);

#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    List(&'a [Interval]),
    Pieces(&'a Pieces),
}

impl<'a> TimeRef<'a> {
    /// The set of a normal list: see [`intervals`].
    #[inline]
    pub fn from_normal(list: &'a [Interval]) -> Self {
        Self(Form::List(list))
    }

    /// The set as a normal list, unless it is stored as a repeating pattern.
    #[inline]
    pub fn as_list(self) -> Option<&'a [Interval]> {
        if let Form::List(list) = self.0 { Some(list) } else { None }
    }

    /// Whether it stands in for a result that was too large to store, such as one with a period of 10¹⁷.
    ///
    /// That set is not empty, spans all time, lists no interval, and is the result of every operation on it.
    #[inline]
    pub fn is_too_large(self) -> bool {
        matches!(self.0, Form::Pieces(pieces) if pieces.all.is_empty())
    }

    /// The number of intervals in memory.
    #[inline]
    pub fn stored_intervals(self) -> usize {
        match self.0 {
            Form::List(list) => list.len(),
            Form::Pieces(pieces) => pieces.stored,
        }
    }

    /// The maximal intervals of the part inside `window`, in order. A repeating set needs a bounded window.
    pub fn intervals_in(self, window: Interval) -> impl Iterator<Item = Interval> + 'a {
        let (list, pieces): (&[Interval], &[Piece]) = match self.0 {
            _ if window.is_empty() => (&[], &[]),
            Form::List(list) => (intervals::overlapping(list, window), &[]),
            Form::Pieces(pieces) => (&[], pieces.overlapping(window)),
        };
        let listed = list.iter().map(move |interval| interval.intersect(window));
        listed.chain(pieces.iter().flat_map(move |piece| piece.intervals_in(window)))
    }

    /// The canonical finite form: maximal intervals in order, each with its period if it belongs to a tail.
    ///
    /// A tail has its shortest period, which is negative into the past. The tail into the future starts as early as
    /// it can, or at instant 0 if the set is periodic throughout; the other ends as late as it then can.
    pub fn lines(self) -> impl Iterator<Item = (Interval, Option<Instant>)> + 'a {
        let listed = self.as_list().unwrap_or_default().iter().map(|&interval| (interval, None));
        listed.chain(self.pieces().iter().flat_map(Piece::lines))
    }

    /// The stretches that are stored as repeating, in order, each with its period.
    pub fn repeats(self) -> impl DoubleEndedIterator<Item = (Interval, Instant)> + 'a {
        self.pieces().iter().filter_map(|piece| Some((piece.span, piece.cycle.as_ref()?.period())))
    }

    /// An owned copy.
    #[inline]
    pub fn to_set(self) -> TimeSet {
        match self.0 {
            Form::List(list) => TimeSet::from_slice(list),
            Form::Pieces(pieces) => TimeSet::from_pieces(pieces.clone()),
        }
    }

    /// Whether it has no instant.
    #[inline]
    pub fn is_empty(self) -> bool {
        matches!(self.0, Form::List([]))
    }

    /// Whether it has this instant.
    #[inline]
    pub fn contains(self, instant: Instant) -> bool {
        match self.0 {
            Form::List(list) => intervals::contains(list, instant),
            Form::Pieces(pieces) => pieces.contains(instant),
        }
    }

    /// From its first instant to its last, unless it is empty.
    #[inline]
    pub fn hull(self) -> Option<Interval> {
        match self.0 {
            Form::List(list) => Some(Interval::new(list.first()?.lo, list.last()?.hi)),
            Form::Pieces(pieces) => pieces.hull().or(Some(Interval::ALL)),
        }
    }

    /// The number of maximal intervals, or `None` if there is no end to them.
    #[inline]
    pub fn interval_count(self) -> Option<u64> {
        self.as_list().map(|list| list.len() as u64).or_else(|| self.total(Piece::interval_count))
    }

    /// The number of instants, or `None` if there is no end to them.
    #[inline]
    pub fn instant_count(self) -> Option<u64> {
        match self.0 {
            Form::List(list) => list.iter().map(|interval| interval.count()).sum(),
            Form::Pieces(_) => self.total(Piece::instant_count),
        }
    }

    /// The first instant that only one of the two has, unless they are equal.
    pub fn first_difference(self, other: TimeRef<'_>) -> Option<Instant> {
        if self.is_too_large() || other.is_too_large() {
            return Some(NEG_INFINITY);
        }
        piecewise::first_difference(self, other)
    }

    /// The instants of both.
    #[inline(always)]
    pub fn intersect(self, other: TimeRef<'_>) -> TimeSet {
        match (self.0, other.0) {
            (Form::List([a]), Form::List([b])) => a.intersect(*b).into(),
            (Form::List([only]), Form::List([first, rest @ ..]))
            | (Form::List([first, rest @ ..]), Form::List([only]))
                if rest.first().is_none_or(|second| second.lo > only.hi) =>
            {
                first.intersect(*only).into()
            }
            _ => self.intersect_any(other),
        }
    }

    fn intersect_any(self, other: TimeRef<'_>) -> TimeSet {
        match (self.0, other.0) {
            (Form::List([point]), Form::List(list)) | (Form::List(list), Form::List([point]))
                if point.lo == point.hi =>
            {
                if intervals::contains(list, point.lo) {
                    (*point).into()
                } else {
                    TimeSet::new()
                }
            }
            (Form::List(a), Form::List(b)) => TimeSet::build(|out| intervals::intersect(a, b, |part| out.push(part))),
            _ => piecewise::combine(self, other, |a, b| a && b),
        }
    }

    /// The instants inside `window`.
    #[inline]
    pub fn clip(self, window: Interval) -> TimeSet {
        self.intersect(TimeSet::from(window).view())
    }

    /// The instants of either.
    #[inline]
    pub fn union(self, other: TimeRef<'_>) -> TimeSet {
        match (self.0, other.0) {
            (Form::List(a), Form::List(b)) => TimeSet::build(|out| intervals::union(a, b, |part| out.push(part))),
            _ => piecewise::combine(self, other, |a, b| a || b),
        }
    }

    /// The instants that `other` lacks.
    #[inline]
    pub fn subtract(self, other: TimeRef<'_>) -> TimeSet {
        match (self.0, other.0) {
            (Form::List(a), Form::List(b)) => TimeSet::build(|out| intervals::subtract(a, b, |part| out.push(part))),
            _ => piecewise::combine(self, other, |a, b| a && !b),
        }
    }

    /// Every `t + d` with `d` among `offsets`.
    #[inline(always)]
    pub fn dilate(self, offsets: Interval) -> TimeSet {
        if let Form::List([only]) = self.0 { only.dilate(offsets).into() } else { self.dilate_any(offsets) }
    }

    fn dilate_any(self, offsets: Interval) -> TimeSet {
        match self.0 {
            Form::List(list) => TimeSet::build(|out| intervals::dilate(list, offsets, |part| out.push(part))),
            Form::Pieces(pieces) => piecewise::dilate(pieces, offsets),
        }
    }

    /// Every `t` such that `t + d` is in the set for all `d` among `offsets`.
    #[inline]
    pub fn erode(self, offsets: Interval) -> TimeSet {
        match self.0 {
            Form::List(list) => TimeSet::build(|out| intervals::erode(list, offsets, |part| out.push(part))),
            Form::Pieces(_) => piecewise::erode(self, offsets),
        }
    }

    /// Every `-t`.
    pub fn mirror(self) -> TimeSet {
        piecewise::mirror(self)
    }

    /// When `self since[distances] right` holds.
    #[inline]
    pub fn since(self, distances: Interval, right: TimeRef<'_>) -> TimeSet {
        if let (Form::List(left), Form::List([start]), 0) = (self.0, right.0, distances.lo) {
            let run = intervals::seek(left, start.hi + 1).first().filter(|run| run.lo <= start.hi + 1);
            return Interval::new(start.lo, run.map_or(start.hi, |run| run.hi.min(start.dilate(distances).hi))).into();
        }
        match (self.0, right.0) {
            (Form::List(left), Form::List(right)) => {
                TimeSet::build(|out| intervals::since(left, distances, right, |part| out.push(part)))
            }
            _ => piecewise::since(self, distances, right),
        }
    }

    /// When `self until[distances] right` holds.
    pub fn until(self, distances: Interval, right: TimeRef<'_>) -> TimeSet {
        match (self.0, right.0) {
            (Form::List(left), Form::List(right)) => {
                TimeSet::build(|out| intervals::until(left, distances, right, |part| out.push(part)))
            }
            _ => self.mirror().view().since(distances, right.mirror().view()).view().mirror(),
        }
    }

    fn pieces(self) -> &'a [Piece] {
        if let Form::Pieces(pieces) = self.0 { &pieces.all } else { &[] }
    }

    fn total(self, count: fn(&Piece) -> Option<u64>) -> Option<u64> {
        if self.is_too_large() { None } else { self.pieces().iter().map(count).sum() }
    }
}

impl PartialEq for TimeRef<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self.0, other.0) {
            (Form::List(a), Form::List(b)) => a == b,
            _ => (self.is_too_large() && other.is_too_large()) || self.first_difference(*other).is_none(),
        }
    }
}

impl Eq for TimeRef<'_> {}

impl fmt::Debug for TimeRef<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Form::List(list) => formatter.debug_list().entries(list.iter().map(|part| part.lo..=part.hi)).finish(),
            Form::Pieces(_) if self.is_too_large() => formatter.write_str("TooLarge"),
            Form::Pieces(pieces) => pieces.all.fmt(formatter),
        }
    }
}
