//! Intervals, and sorted lists of them.

use smallvec::SmallVec;

/// A point of time. It is wide enough that no sum of a program's 62-bit distances overflows.
pub type Instant = i128;

/// The end of an interval that has none; its negation is the start of one that has none.
pub const INFINITY: Instant = 1 << 120;

/// The instants `lo..=hi`, of which there are none if `lo > hi`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    /// The first instant.
    pub lo: Instant,
    /// The last instant.
    pub hi: Instant,
}

/// Intervals in order, none empty and no two touching.
pub(super) type Runs = SmallVec<[Interval; 1]>;

impl Interval {
    /// Every instant.
    pub const ALL: Self = Self { lo: -INFINITY, hi: INFINITY };
    pub(crate) const EMPTY: Self = Self { lo: INFINITY, hi: -INFINITY };

    /// `lo..=hi`, where an end near enough to an infinity is that infinity.
    pub fn new(lo: Instant, hi: Instant) -> Self {
        let snap = |end: Instant| if end.abs() > INFINITY / 2 { end.signum() * INFINITY } else { end };
        let (lo, hi) = (snap(lo), snap(hi));
        if lo == INFINITY || hi == -INFINITY { Self::EMPTY } else { Self { lo, hi } }
    }

    /// One instant.
    pub fn point(instant: impl Into<Instant>) -> Self {
        let instant = instant.into();
        Self { lo: instant, hi: instant }
    }

    /// Whether it has this instant.
    pub fn contains(self, instant: Instant) -> bool {
        self.lo <= instant && instant <= self.hi
    }

    pub(crate) fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub(crate) fn is_point(self) -> bool {
        self.lo == self.hi
    }

    pub(crate) fn is_bounded(self) -> bool {
        -INFINITY < self.lo && self.hi < INFINITY
    }

    /// The instants of both.
    pub fn meet(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) }
    }

    pub(crate) fn join(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) },
        }
    }

    /// Every sum of an instant of each.
    pub(crate) fn plus(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            Self::EMPTY
        } else {
            Self::new(self.lo + other.lo, self.hi + other.hi)
        }
    }

    pub(crate) fn shifted(self, distance: Instant) -> Self {
        self.plus(Self::point(distance))
    }

    pub(crate) fn mirrored(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

/// Appends an interval that starts no earlier than the last one.
pub(super) fn append(runs: &mut Runs, next: Interval) {
    match runs.last_mut() {
        _ if next.is_empty() => {}
        Some(last) if next.lo <= last.hi + 1 => last.hi = last.hi.max(next.hi),
        _ => runs.push(next),
    }
}

/// The parts of `runs` inside `bounds`.
pub(super) fn inside(runs: &[Interval], bounds: Interval) -> impl Iterator<Item = Interval> + Clone {
    let first = if bounds.is_empty() { runs.len() } else { runs.partition_point(|run| run.hi < bounds.lo) };
    runs[first..].iter().take_while(move |run| run.lo <= bounds.hi).map(move |run| run.meet(bounds))
}

pub(super) fn intersection(left: &[Interval], right: &[Interval]) -> Runs {
    let (few, many) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    few.iter().flat_map(|&run| inside(many, run)).collect()
}

pub(super) fn difference(left: &[Interval], right: &[Interval]) -> Runs {
    let mut kept = Runs::new();
    for &run in left {
        let mut lo = run.lo;
        for hole in inside(right, run) {
            append(&mut kept, Interval::new(lo, hole.lo - 1));
            lo = hole.hi + 1;
        }
        append(&mut kept, Interval::new(lo, run.hi));
    }
    kept
}

/// Adds `added` to `runs`, touching only those that do not end before it starts.
pub(super) fn insert(runs: &mut Runs, added: &[Interval]) {
    let Some(first) = added.first() else { return };
    let kept = runs.partition_point(|run| run.hi < first.lo);
    let mut rest: SmallVec<[Interval; 4]> = runs.drain(kept..).chain(added.iter().copied()).collect();
    rest.sort();
    rest.into_iter().for_each(|run| append(runs, run));
}
