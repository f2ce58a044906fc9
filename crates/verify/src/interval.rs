//! Closed intervals of instants.

/// The end of an interval that has none. Its negation is the start of one that has none.
pub const INFINITY: i64 = i64::MAX;

/// The instants from `lo` to `hi`.
///
/// Sums cannot overflow: stored instants are at most [`templog_syntax::MAX_INSTANT`] either way, which is 2⁶² − 1,
/// and the distances of a rule add up to less than [`MAX_REACH`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    /// The first instant.
    pub lo: i64,
    /// The last instant.
    pub hi: i64,
}

pub(crate) const MAX_REACH: i64 = 1 << 61;

/// A sum in which an infinite term wins.
pub(crate) fn add(a: i64, b: i64) -> i64 {
    match (a.abs(), b.abs()) {
        (INFINITY, _) => a,
        (_, INFINITY) => b,
        _ => a + b,
    }
}

impl Interval {
    /// Every instant.
    pub const ALL: Self = Self { lo: -INFINITY, hi: INFINITY };

    /// One instant.
    pub fn point(instant: i64) -> Self {
        Self { lo: instant, hi: instant }
    }

    /// The instants of both, if there are any.
    pub fn meet(self, other: Self) -> Option<Self> {
        let both = Self { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) };
        (both.lo <= both.hi).then_some(both)
    }

    /// Each of these instants plus each of `offsets`.
    pub(crate) fn plus(self, offsets: Self) -> Self {
        Self { lo: add(self.lo, offsets.lo), hi: add(self.hi, offsets.hi) }
    }

    pub(crate) fn mirrored(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }

    /// The instants `t` such that `t` plus each of `offsets` is in this interval.
    ///
    /// An endless look back needs to reach only the start of the `timeline`, but must see at least that instant.
    pub(crate) fn eroded(self, offsets: Self, timeline: Self) -> Option<Self> {
        let lo = match offsets.lo {
            lo if lo > -INFINITY => add(self.lo, -lo),
            _ if self.lo == timeline.lo => add(self.lo, -offsets.hi),
            _ => return None,
        };
        let lasts = offsets.hi < INFINITY || self.hi == INFINITY;
        Self { lo, hi: add(self.hi, -offsets.hi) }.meet(timeline).filter(|_| lasts)
    }

    /// Its ends, as far as it has them.
    pub(crate) fn finite_ends(self) -> impl Iterator<Item = i64> {
        [self.lo, self.hi].into_iter().filter(|end| end.abs() < INFINITY)
    }
}
