//! Instants, and closed intervals of them.

/// A point of time, or a distance between two. Finite ones have a magnitude below 2⁶².
pub type Instant = i64;

/// The end of an interval that has none. It is one short of the maximum so that `hi + 1` cannot overflow.
pub const INFINITY: Instant = i64::MAX - 1;

/// The start of an interval that has none.
pub const NEG_INFINITY: Instant = -INFINITY;

/// The instants `lo..=hi`. It is empty if `lo > hi`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, bytemuck::Zeroable)]
pub struct Interval {
    /// The first instant.
    pub lo: Instant,
    /// The last instant.
    pub hi: Instant,
}

impl Interval {
    /// Every instant.
    pub const ALL: Self = Self::new(NEG_INFINITY, INFINITY);

    /// `lo..=hi`.
    #[inline]
    pub const fn new(lo: Instant, hi: Instant) -> Self {
        Self { lo, hi }
    }

    /// One instant.
    #[inline]
    pub const fn point(instant: Instant) -> Self {
        Self::new(instant, instant)
    }

    /// `lo` and all later instants.
    #[inline]
    pub const fn starting(lo: Instant) -> Self {
        Self::new(lo, INFINITY)
    }

    /// Whether it has no instant.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// Whether both ends are finite.
    #[inline]
    pub fn is_bounded(self) -> bool {
        self.lo > NEG_INFINITY && self.hi < INFINITY
    }

    /// Whether it has this instant.
    #[inline]
    pub fn contains(self, instant: Instant) -> bool {
        self.lo <= instant && instant <= self.hi
    }

    /// Whether it has every instant of `other`.
    #[inline]
    pub fn covers(self, other: Self) -> bool {
        self.lo <= other.lo && other.hi <= self.hi
    }

    /// The common instants.
    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    /// The least interval that covers both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    /// Every `-t`.
    #[inline]
    pub fn mirror(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }

    /// Every `t + d` with `d` among `offsets`. Both must be non-empty.
    #[inline]
    pub fn dilate(self, offsets: Self) -> Self {
        let unbounded_below = self.lo == NEG_INFINITY || offsets.lo == NEG_INFINITY;
        let unbounded_above = self.hi == INFINITY || offsets.hi == INFINITY;
        Self::new(
            if unbounded_below { NEG_INFINITY } else { add(self.lo, offsets.lo) },
            if unbounded_above { INFINITY } else { add(self.hi, offsets.hi) },
        )
    }

    /// Every `t` such that `t + d` is inside for all `d` among `offsets`.
    #[inline]
    pub fn erode(self, offsets: Self) -> Self {
        let open_below = self.lo == NEG_INFINITY;
        let open_above = self.hi == INFINITY;
        if (offsets.lo == NEG_INFINITY && !open_below) || (offsets.hi == INFINITY && !open_above) {
            return Self::new(1, 0);
        }
        Self::new(
            if open_below { NEG_INFINITY } else { add(self.lo, -offsets.lo) },
            if open_above { INFINITY } else { add(self.hi, -offsets.hi) },
        )
    }

    /// The number of instants, or `None` if there is no end to them.
    #[inline]
    pub fn count(self) -> Option<u64> {
        self.is_bounded().then(|| if self.is_empty() { 0 } else { self.hi.abs_diff(self.lo) + 1 })
    }
}

#[inline]
fn add(instant: Instant, offset: Instant) -> Instant {
    instant.saturating_add(offset).clamp(NEG_INFINITY, INFINITY)
}
