//! Sets that repeat for ever: each operation unrolls them over a long enough stretch, and folds the result back.

use super::interval::{Runs, append, difference, inside};
use super::{INFINITY, Instant, Instants, Interval, TooLarge};
use num_integer::Integer;

/// The most intervals to which a repeating set is unrolled.
const MAX_UNROLLED: usize = 1 << 21;
const MAX_PERIOD: Instant = 1 << 80;

/// After `bounds` its last `period` instants repeat, and before it the first do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub bounds: Interval,
    pub period: Instant,
}

impl Frame {
    /// A frame for all of `sets`, and so for whatever is computed from them instant by instant.
    pub fn common<'a>(sets: impl IntoIterator<Item = &'a Instants>) -> Result<Self, TooLarge> {
        let mut bounds = Interval::EMPTY;
        let mut period = 1;
        for set in sets {
            let frame = set.frame.as_deref().copied().unwrap_or_else(|| Self::around(&set.runs));
            bounds = bounds.join(frame.bounds);
            let multiple = (period / period.gcd(&frame.period)).checked_mul(frame.period);
            period = multiple.filter(|&multiple| multiple < MAX_PERIOD).ok_or(TooLarge)?;
        }
        let bounds = if bounds.is_empty() { Interval::point(0) } else { bounds };
        Ok(Self { bounds: bounds.plus(Interval::new(-period, period)), period })
    }

    fn around(runs: &[Interval]) -> Self {
        let ends = runs.iter().flat_map(|run| [run.lo, run.hi]).filter(|end| end.abs() < INFINITY);
        let bounds = ends.clone().next().zip(ends.clone().next_back());
        Self { bounds: bounds.map_or(Interval::EMPTY, |(lo, hi)| Interval::new(lo - 1, hi + 1)), period: 1 }
    }

    fn first_period(self) -> Interval {
        Interval::new(self.bounds.lo, self.bounds.lo + self.period - 1)
    }

    fn last_period(self) -> Interval {
        Interval::new(self.bounds.hi - self.period + 1, self.bounds.hi)
    }

    /// The set whose part inside this frame is `part`, in as small a frame as it allows.
    pub fn fold(self, part: Instants) -> Instants {
        let mut runs = part.runs;
        let uniform = |period: Interval| inside(&runs, period).next().is_none_or(|run| run == period);
        if uniform(self.first_period()) && uniform(self.last_period()) {
            if let Some(first) = runs.first_mut().filter(|first| first.lo == self.bounds.lo) {
                first.lo = -INFINITY;
            }
            if let Some(last) = runs.last_mut().filter(|last| last.hi == self.bounds.hi) {
                last.hi = INFINITY;
            }
            return Instants::plain(runs);
        }
        let period = self.least_period(&runs);
        let bounds = match breaks(&runs, self.bounds, period) {
            Some(breaks) => Interval::new(breaks.lo - period, breaks.hi),
            None => Self { period, ..self }.first_period(),
        };
        Instants { runs: inside(&runs, bounds).collect(), frame: Some(Box::new(Self { bounds, period })) }
    }

    fn least_period(self, runs: &[Interval]) -> Instant {
        let ends = [self.first_period(), self.last_period()];
        let mut period = self.period;
        // A period that holds `factor` shorter ones has at least that many intervals.
        let most = ends.iter().map(|&end| inside(runs, end).count()).max().unwrap_or(0);
        for factor in 2..=most as Instant {
            while period % factor == 0 && ends.iter().all(|&end| breaks(runs, end, period / factor).is_none()) {
                period /= factor;
            }
        }
        period
    }
}

/// From the first to the last instant of `bounds` that is unlike the one `period` earlier.
fn breaks(runs: &[Interval], bounds: Interval, period: Instant) -> Option<Interval> {
    let compared = Interval::new(bounds.lo + period, bounds.hi);
    let later: Runs = inside(runs, compared).collect();
    let earlier: Runs = inside(runs, compared.shifted(-period)).map(|run| run.shifted(period)).collect();
    difference(&later, &earlier).into_iter().chain(difference(&earlier, &later)).reduce(Interval::join)
}

impl Instants {
    /// From its first instant to its last.
    pub fn hull(&self) -> Interval {
        let (Some(first), Some(last)) = (self.runs.first(), self.runs.last()) else { return Interval::EMPTY };
        let Some(frame) = &self.frame else { return Interval { lo: first.lo, hi: last.hi } };
        Interval {
            lo: if frame.first_period().contains(first.lo) { -INFINITY } else { first.lo },
            hi: if frame.last_period().contains(last.hi) { INFINITY } else { last.hi },
        }
    }

    /// An interval of the set that starts at its first instant from `instant` on.
    pub(crate) fn run_from(&self, instant: Instant) -> Option<Interval> {
        let from = |instant| inside(&self.runs, Interval::new(instant, INFINITY)).next();
        let Some(frame) = self.frame.as_deref() else { return from(instant) };
        let pattern = match instant {
            _ if instant < frame.bounds.lo => frame.first_period(),
            _ if instant > frame.bounds.hi => frame.last_period(),
            _ => return from(instant).or_else(|| self.run_from(frame.bounds.hi + 1)),
        };
        let Some(first) = inside(&self.runs, pattern).next() else {
            return if instant < frame.bounds.lo { from(instant) } else { None };
        };
        if first == pattern {
            return Some(Interval::new(instant, if instant < frame.bounds.lo { pattern.hi } else { INFINITY }));
        }
        let folded = pattern.lo + (instant - pattern.lo).rem_euclid(frame.period);
        let run = inside(&self.runs, Interval::new(folded, pattern.hi)).next().unwrap_or(first.shifted(frame.period));
        Some(run.shifted(instant - folded))
    }

    /// The maximal intervals of its part inside `bounds`, which must be bounded if the set repeats.
    pub(crate) fn unrolled(&self, bounds: Interval) -> Result<Runs, TooLarge> {
        let Some(frame) = &self.frame else { return Ok(inside(&self.runs, bounds).collect()) };
        let outside = [Interval::new(-INFINITY, frame.bounds.lo), Interval::new(frame.bounds.hi, INFINITY)];
        for (side, pattern) in outside.into_iter().zip([frame.first_period(), frame.last_period()]) {
            let each = inside(&self.runs, pattern).filter(|&run| run != pattern).count() as Instant;
            let side = side.meet(bounds);
            if !side.is_empty() && ((side.hi - side.lo) / frame.period).saturating_mul(each) > MAX_UNROLLED as Instant {
                return Err(TooLarge);
            }
        }
        let mut runs = Runs::new();
        let mut next = bounds.lo;
        while next <= bounds.hi
            && let Some(run) = self.run_from(next)
        {
            append(&mut runs, run.meet(bounds));
            next = run.hi + 1;
        }
        Ok(runs)
    }

    /// Applies an operation that works instant by instant, and yields nothing outside `support`.
    pub(super) fn combine(
        &self,
        other: &Self,
        support: impl FnOnce() -> Interval,
        operation: impl FnOnce(&[Interval], &[Interval]) -> Runs,
    ) -> Result<Self, TooLarge> {
        if self.frame.is_none() && other.frame.is_none() {
            return Ok(Self::plain(operation(&self.runs, &other.runs)));
        }
        let support = support();
        let over = |bounds| Ok(Self::plain(operation(&self.unrolled(bounds)?, &other.unrolled(bounds)?)));
        if support.is_bounded() {
            return over(support);
        }
        let frame = Frame::common([self, other])?;
        Ok(frame.fold(over(frame.bounds.meet(support))?))
    }

    /// [`Self::plus`] on a repeating set.
    pub(super) fn widened(&self, frame: Frame, offsets: Interval) -> Result<Self, TooLarge> {
        let around = |margin: Instant| frame.bounds.plus(Interval::new(-margin, margin));
        if offsets.hi - offsets.lo >= frame.period {
            // The gaps of the repeating ends close.
            let hull = self.hull();
            let bounds = around(frame.period);
            let ends = [Interval::new(hull.lo, bounds.lo), Interval::new(bounds.hi, hull.hi)];
            return Ok(self.unrolled(bounds)?.into_iter().chain(ends).map(|run| run.plus(offsets)).collect());
        }
        let wide: Self = self.unrolled(around(3 * frame.period))?.into_iter().map(|run| run.plus(offsets)).collect();
        let bounds = around(2 * frame.period).shifted(offsets.lo);
        Ok(Frame { bounds, ..frame }.fold(wide.within(bounds)?))
    }

    /// Every `t + k * period` with `t` in the set and `k` from 0 up. The set itself must not repeat.
    pub fn repeated(&self, period: Instant) -> Result<Self, TooLarge> {
        if period < 0 {
            return Ok(self.mirrored().repeated(-period)?.mirrored());
        }
        let hull = self.hull();
        if self.is_empty() || hull.lo == -INFINITY {
            return Ok(if self.is_empty() { Self::default() } else { Interval::ALL.into() });
        }
        // An interval as long as the period fills all that follows.
        let filled = self.runs.iter().find(|run| run.hi - run.lo + 1 >= period).map(|run| run.lo);
        let end = filled.unwrap_or(hull.hi);
        let frame = Frame { bounds: Interval::new(hull.lo - period, end + period), period };
        let mut all = Vec::from_iter(filled.map(|lo| Interval::new(lo, frame.bounds.hi)));
        for run in inside(&self.runs, Interval::new(hull.lo, end)) {
            let copies = (frame.bounds.hi - run.lo) / period + 1;
            if all.len() as Instant + copies > MAX_UNROLLED as Instant {
                return Err(TooLarge);
            }
            all.extend((0..copies).map(|copy| run.shifted(copy * period).meet(frame.bounds)));
        }
        Ok(frame.fold(all.into_iter().collect()))
    }
}

/// The least `n` such that each item equals the one `n` places earlier, by the failure function of Knuth, Morris
/// and Pratt.
pub(crate) fn shortest_period<T: PartialEq>(items: &[T]) -> usize {
    let mut borders = vec![0; items.len()];
    for position in 1..items.len() {
        let mut border = borders[position - 1];
        while border > 0 && items[position] != items[border] {
            border = borders[border - 1];
        }
        borders[position] = border + usize::from(items[position] == items[border]);
    }
    items.len() - borders.last().unwrap_or(&0)
}
