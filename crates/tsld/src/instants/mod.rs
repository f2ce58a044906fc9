//! Ultimately periodic sets of instants. One set stands for the ground next-atoms that differ only in time.
//!
//! These share no code with the engines' time sets, so that a slip in either shows as a disagreement.

mod interval;
mod repeating;
#[cfg(test)]
mod tests;

pub use interval::{INFINITY, Instant, Interval};
pub(crate) use repeating::{Frame, shortest_period};

use interval::{Runs, append};
use templog_syntax::Times;

/// A set of instants has too many intervals before it repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

/// A set of instants that, far enough each way, is empty, full or periodic.
#[derive(Clone, Debug, Default)]
pub struct Instants {
    /// The whole set, or its part inside `frame`.
    runs: Runs,
    frame: Option<Box<Frame>>,
}

impl From<Interval> for Instants {
    fn from(interval: Interval) -> Self {
        Self::plain(if interval.is_empty() { Runs::new() } else { Runs::from_buf([interval]) })
    }
}

impl FromIterator<Interval> for Instants {
    fn from_iter<I: IntoIterator<Item = Interval>>(intervals: I) -> Self {
        let mut all: Runs = intervals.into_iter().collect();
        all.sort_unstable();
        let mut runs = Runs::new();
        all.into_iter().for_each(|interval| append(&mut runs, interval));
        Self::plain(runs)
    }
}

impl Instants {
    fn plain(runs: Runs) -> Self {
        Self { runs, frame: None }
    }

    /// The instants written after `@`.
    pub fn of_times(times: Times) -> Result<Self, TooLarge> {
        let first = Interval::new(times.lo.map_or(-INFINITY, Into::into), times.hi.map_or(INFINITY, Into::into));
        times.every.map_or(Ok(first.into()), |period| Self::from(first).repeated(period.into()))
    }

    /// Whether it has no instant.
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// Whether it has this instant.
    pub fn contains(&self, instant: impl Into<Instant>) -> bool {
        self.run_at(instant.into()).is_some()
    }

    /// Its first instant; or, if it has no first, one near 0.
    pub fn some_instant(&self) -> Option<Instant> {
        self.first_in(Interval::ALL)
    }

    /// Its maximal intervals, unless it repeats for ever.
    pub fn as_runs(&self) -> Option<&[Interval]> {
        self.frame.is_none().then_some(&self.runs)
    }

    /// How many intervals are in memory.
    pub(crate) fn weight(&self) -> usize {
        self.runs.len()
    }

    /// An interval of the set that starts at `instant`, and is as long as is cheaply known.
    pub(crate) fn run_at(&self, instant: Instant) -> Option<Interval> {
        self.run_from(instant).filter(|run| run.lo == instant)
    }

    /// An interval of the set with `instant` in it: the maximal one, unless the set repeats.
    pub(crate) fn run_around(&self, instant: Instant) -> Option<Interval> {
        let position = self.runs.partition_point(|run| run.hi < instant);
        match self.frame {
            None => self.runs.get(position).copied().filter(|run| run.contains(instant)),
            Some(_) => Some(self.run_at(instant)?.join(self.mirrored().run_at(-instant)?.mirrored())),
        }
    }

    /// If it has all of `interval`, an instant to which it goes on without a gap.
    pub(crate) fn covering(&self, interval: Interval) -> Option<Instant> {
        let mut end = self.run_at(interval.lo)?.hi;
        while end < interval.hi {
            end = self.run_at(end + 1)?.hi;
        }
        Some(end)
    }

    /// Whether it has an instant inside `bounds`.
    pub(crate) fn meets(&self, bounds: Interval) -> bool {
        self.first_in(bounds).is_some()
    }

    /// Its first instant inside `bounds`; or, if it has no first there, one near 0.
    pub(crate) fn first_in(&self, bounds: Interval) -> Option<Instant> {
        let bounds = bounds.meet(self.hull());
        let from = |instant| self.run_from(instant).map(|run| run.lo).filter(|&first| bounds.contains(first));
        if bounds.lo > -INFINITY || bounds.is_empty() {
            return from(bounds.lo);
        }
        let start = bounds.hi.min(0);
        from(start).or_else(|| self.mirrored().run_from(-start).map(|run| -run.lo))
    }

    /// Roughly how many steps it takes to insert `other`.
    pub(crate) fn insertion_cost(&self, other: &Self) -> usize {
        let is_plain = self.frame.is_none() && other.frame.is_none();
        let kept = if is_plain { self.runs.partition_point(|run| run.hi < other.hull().lo) } else { 0 };
        (self.runs.len() - kept) / 32
    }

    /// The instants inside `bounds`.
    pub fn within(&self, bounds: Interval) -> Result<Self, TooLarge> {
        match self.frame {
            None => Ok(Self::plain(interval::inside(&self.runs, bounds).collect())),
            Some(_) => self.intersect(&bounds.into()),
        }
    }

    pub(crate) fn intersect(&self, other: &Self) -> Result<Self, TooLarge> {
        self.combine(other, || self.hull().meet(other.hull()), interval::intersection)
    }

    /// The instants that `other` lacks.
    pub fn subtract(&self, other: &Self) -> Result<Self, TooLarge> {
        if self.frame.is_some() && other.frame.is_none() {
            return self.intersect(&other.complement());
        }
        self.combine(other, || self.hull(), interval::difference)
    }

    /// Adds `other`'s instants.
    pub fn insert(&mut self, other: &Self) -> Result<(), TooLarge> {
        if self.frame.is_none() && other.frame.is_none() {
            interval::insert(&mut self.runs, &other.runs);
            return Ok(());
        }
        *self = self.complement().intersect(&other.complement())?.complement();
        Ok(())
    }

    fn complement(&self) -> Self {
        let bounds = self.frame.as_ref().map_or(Interval::ALL, |frame| frame.bounds);
        Self { runs: interval::difference(&[bounds], &self.runs), frame: self.frame.clone() }
    }

    /// The instants of one set that the other lacks.
    pub fn mismatch(&self, other: &Self) -> Result<Self, TooLarge> {
        let mut mismatch = self.subtract(other)?;
        mismatch.insert(&other.subtract(self)?)?;
        Ok(mismatch)
    }

    pub(crate) fn shifted(&self, distance: Instant) -> Self {
        self.moved(self.runs.iter(), |interval| interval.shifted(distance))
    }

    pub(crate) fn mirrored(&self) -> Self {
        self.moved(self.runs.iter().rev(), Interval::mirrored)
    }

    fn moved<'a>(&self, runs: impl Iterator<Item = &'a Interval>, map: impl Fn(Interval) -> Interval) -> Self {
        let frame = self.frame.as_ref().map(|frame| Box::new(Frame { bounds: map(frame.bounds), ..**frame }));
        Self { runs: runs.map(|&run| map(run)).collect(), frame }
    }

    /// Every sum of one of its instants and one of `offsets`.
    pub(crate) fn plus(&self, offsets: Interval) -> Result<Self, TooLarge> {
        match &self.frame {
            _ if offsets.is_point() => Ok(self.shifted(offsets.lo)),
            None => Ok(self.runs.iter().map(|run| run.plus(offsets)).collect()),
            Some(frame) => self.widened(**frame, offsets),
        }
    }

    /// Those of `candidates` from which some of `offsets` leads into the set.
    pub(crate) fn reached_from(&self, candidates: &Self, offsets: Interval) -> Result<Self, TooLarge> {
        if offsets == Interval::point(0) {
            return self.intersect(candidates);
        }
        let near = if offsets.is_bounded() { self.near(candidates, offsets)? } else { self.hull().into() };
        near.plus(offsets.mirrored())?.intersect(candidates)
    }

    /// Those of `candidates` from which all of `offsets` lead into the set.
    pub(crate) fn covered_from(&self, candidates: &Self, offsets: Interval) -> Result<Self, TooLarge> {
        candidates.subtract(&self.near(candidates, offsets)?.complement().plus(offsets.mirrored())?)
    }

    /// A subset with all the instants to which `offsets` lead from `candidates`.
    fn near(&self, candidates: &Self, offsets: Interval) -> Result<Self, TooLarge> {
        let bounds = candidates.hull().plus(offsets);
        if self.frame.is_some() && bounds.hi - bounds.lo > self.weight() as Instant {
            return Ok(self.clone());
        }
        self.within(bounds)
    }
}

impl std::fmt::Display for Instants {
    /// The first few intervals.
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const SHOWN: usize = 4;
        let end = |end: Instant| match end {
            INFINITY => "inf".to_owned(),
            _ if end == -INFINITY => "-inf".to_owned(),
            _ => end.to_string(),
        };
        let show =
            |run: &Interval| if run.is_point() { end(run.lo) } else { format!("[{},{}]", end(run.lo), end(run.hi)) };
        let shown: Vec<String> = self.runs.iter().take(SHOWN).map(show).collect();
        let more = if self.runs.len() > SHOWN || self.frame.is_some() { ", …" } else { "" };
        write!(out, "{}{more}", shown.join(", "))
    }
}
