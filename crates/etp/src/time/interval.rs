//! Intervals of known instants, or of distances.

/// An instant or a distance. It is wide enough that sums of 62-bit instants are exact.
pub type Time = i128;

/// Stands for infinity.
pub const INF: Time = 1 << 120;

/// The sum of two upper bounds.
pub fn add(a: Time, b: Time) -> Time {
    if a == INF || b == INF { INF } else { a + b }
}

/// `lo … hi`, which is empty if `lo > hi`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub lo: Time,
    pub hi: Time,
}

impl Interval {
    pub const ALL: Self = Self { lo: -INF, hi: INF };
    pub const EMPTY: Self = Self { lo: INF, hi: -INF };

    pub fn point(at: Time) -> Self {
        Self { lo: at, hi: at }
    }

    pub fn at_least(lo: Time) -> Self {
        Self { lo, hi: INF }
    }

    pub fn at_most(hi: Time) -> Self {
        Self { lo: -INF, hi }
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn as_point(self) -> Option<Time> {
        (self.lo == self.hi).then_some(self.lo)
    }

    /// The number of its instants, or [`INF`].
    pub fn count(self) -> Time {
        add(add(self.hi, -self.lo), 1).max(0)
    }

    pub fn meet(self, other: Self) -> Self {
        let both = Self { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) };
        if both.is_empty() { Self::EMPTY } else { both }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.lo.max(other.lo) <= self.hi.min(other.hi)
    }

    pub fn includes(self, other: Self) -> bool {
        self.lo <= other.lo && other.hi <= self.hi
    }

    pub fn hull(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    /// Every sum of a member of each.
    pub fn plus(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self { lo: -add(-self.lo, -other.lo), hi: add(self.hi, other.hi) }
    }

    /// Its mirror image about 0.
    pub fn mirror(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}
