//! The algebra of *normal* interval lists: non-empty intervals in rising order, no two of which touch.
//!
//! Each operation hands its result to a sink, in order, so that callers choose where it is stored.

use crate::{INFINITY, Instant, Interval, NEG_INFINITY};
use smallvec::SmallVec;
use std::cell::Cell;

/// The part of `list` from the first interval that ends at or after `instant`. A short skip is cheap, and a
/// long one is logarithmic.
#[inline]
pub fn seek(list: &[Interval], instant: Instant) -> &[Interval] {
    if list.first().is_none_or(|first| first.hi >= instant) {
        return list;
    }
    const NEAR: usize = 4;
    const SHORT: usize = 32;
    let ends_before = |interval: &Interval| interval.hi < instant;
    let unknown = match (list.get(NEAR), list.get(SHORT)) {
        (Some(near), _) if !ends_before(near) => &list[..NEAR],
        (_, Some(short)) if !ends_before(short) => &list[..SHORT],
        _ => list,
    };
    &list[unknown.partition_point(ends_before)..]
}

/// As [`seek`], but it looks first at `cursor`, and leaves that at its result. A series of questions in time order then
/// costs what a merge does.
#[inline]
pub fn seek_from<'a>(list: &'a [Interval], instant: Instant, cursor: &Cell<usize>) -> &'a [Interval] {
    let (before, after) = list.split_at(cursor.get().min(list.len()));
    let rest = match before {
        [.., a, b] if b.hi >= instant && a.hi < instant => &list[before.len() - 1..],
        [.., last] if last.hi >= instant => seek(list, instant),
        _ => seek(after, instant),
    };
    cursor.set(list.len() - rest.len());
    rest
}

/// The intervals of `list` that meet `window`, unclipped.
#[inline]
pub fn overlapping(list: &[Interval], window: Interval) -> &[Interval] {
    let rest = &list[list.partition_point(|interval| interval.hi < window.lo)..];
    &rest[..rest.partition_point(|interval| interval.lo <= window.hi)]
}

/// Whether `list` has this instant.
#[inline]
pub fn contains(list: &[Interval], instant: Instant) -> bool {
    list.get(list.partition_point(|interval| interval.hi < instant)).is_some_and(|interval| interval.lo <= instant)
}

/// The instants of both.
#[inline]
pub fn intersect(mut a: &[Interval], mut b: &[Interval], mut sink: impl FnMut(Interval)) {
    while let (Some(&x), Some(&y)) = (a.first(), b.first()) {
        if x.hi < y.lo {
            a = seek(&a[1..], y.lo);
        } else if y.hi < x.lo {
            b = seek(&b[1..], x.lo);
        } else {
            sink(x.intersect(y));
            if x.hi < y.hi { a = &a[1..] } else { b = &b[1..] }
        }
    }
}

/// The instants of `a` that `b` lacks.
#[inline]
pub fn subtract(a: &[Interval], mut b: &[Interval], mut sink: impl FnMut(Interval)) {
    for &interval in a {
        b = seek(b, interval.lo);
        let mut lo = interval.lo;
        for hole in b.iter().take_while(|hole| hole.lo <= interval.hi) {
            if hole.lo > lo {
                sink(Interval::new(lo, hole.lo - 1));
            }
            lo = hole.hi + 1;
        }
        if lo <= interval.hi {
            sink(Interval::new(lo, interval.hi));
        }
    }
}

/// Joins those of `intervals` that touch. They must be non-empty and in order of their starts.
#[inline]
pub fn coalesce(intervals: impl IntoIterator<Item = Interval>, mut sink: impl FnMut(Interval)) {
    let mut intervals = intervals.into_iter();
    let Some(mut open) = intervals.next() else { return };
    for interval in intervals {
        if interval.lo > open.hi + 1 {
            sink(std::mem::replace(&mut open, interval));
        } else {
            open.hi = open.hi.max(interval.hi);
        }
    }
    sink(open);
}

/// The instants of either.
#[inline]
pub fn union(mut a: &[Interval], mut b: &[Interval], sink: impl FnMut(Interval)) {
    let merged = std::iter::from_fn(|| {
        let from_a = b.first().is_none_or(|y| a.first().is_some_and(|x| x.lo <= y.lo));
        if from_a { a.split_off_first() } else { b.split_off_first() }.copied()
    });
    coalesce(merged, sink);
}

/// Every `t + d` with `t` in `list` and `d` among `offsets`.
#[inline]
pub fn dilate(list: &[Interval], offsets: Interval, sink: impl FnMut(Interval)) {
    // Unbounded offsets swallow everything but one end of the list.
    let list = match list {
        [first, ..] if offsets.hi == INFINITY => std::slice::from_ref(first),
        [.., last] if offsets.lo == NEG_INFINITY => std::slice::from_ref(last),
        _ => list,
    };
    coalesce(list.iter().map(|interval| interval.dilate(offsets)), sink);
}

/// Every `t` such that `t + d` is in `list` for all `d` among `offsets`.
#[inline]
pub fn erode(list: &[Interval], offsets: Interval, sink: impl FnMut(Interval)) {
    list.iter().map(|interval| interval.erode(offsets)).filter(|interval| !interval.is_empty()).for_each(sink);
}

/// Every `t` with some `u` of `right` such that `t - u` is among `distances` and `left` has `u+1..=t`.
///
/// It gallops over the runs of `left` that no instant of `right` meets.
#[inline]
pub fn since(mut left: &[Interval], distances: Interval, mut right: &[Interval], sink: impl FnMut(Interval)) {
    let at_once = if distances.lo == 0 { right } else { &[] };
    let mut carried = SmallVec::<[Interval; 2]>::new();
    while let Some(first) = right.first() {
        // A run that ends within an interval of `right` adds nothing to what holds at once.
        left = seek(left, if distances.lo == 0 { first.hi } else { first.lo });
        let Some(&run) = left.split_off_first() else { break };
        let starts = Interval::new((run.lo - 1).max(NEG_INFINITY), run.hi);
        right = seek(right, starts.lo);
        let reached = right.iter().take_while(|start| start.lo <= starts.hi);
        let reached = reached.map(|start| start.intersect(starts).dilate(distances).intersect(run));
        coalesce(reached.filter(|interval| !interval.is_empty()), |interval| carried.push(interval));
        right = seek(right, run.hi + 1);
    }
    union(at_once, &carried, sink);
}

/// Every `t` with some `u` of `right` such that `u - t` is among `distances` and `left` has `t..u`.
///
/// It gallops as [`since`] does.
#[inline]
pub fn until(mut left: &[Interval], distances: Interval, mut right: &[Interval], sink: impl FnMut(Interval)) {
    let at_once = if distances.lo == 0 { right } else { &[] };
    let mut carried = SmallVec::<[Interval; 2]>::new();
    while let Some(first) = right.first() {
        left = seek(left, first.lo - 1);
        if distances.lo == 0 && left.first().is_some_and(|run| first.covers(*run)) {
            left = seek(left, first.hi);
        }
        let Some(&run) = left.split_off_first() else { break };
        let ends = Interval::new(run.lo, (run.hi + 1).min(INFINITY));
        right = seek(right, ends.lo);
        let reached = right.iter().take_while(|end| end.lo <= ends.hi);
        let reached = reached.map(|end| end.intersect(ends).dilate(distances.mirror()).intersect(run));
        coalesce(reached.filter(|interval| !interval.is_empty()), |interval| carried.push(interval));
        right = seek(right, run.hi + 1);
    }
    union(at_once, &carried, sink);
}
