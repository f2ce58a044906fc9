//! The union of many sets of instants.

use super::sort_by_instant;
use smallvec::SmallVec;
use templog_time::{Interval, TimeRef, TimeSet};

/// Intervals that come out of order wait until they are as many as those merged, which keeps the cost near linear.
#[derive(Default)]
pub(crate) struct Union {
    merged: SmallVec<[Interval; 1]>,
    waiting: Vec<Interval>,
    repeating: Option<TimeSet>,
}

impl Union {
    #[inline]
    pub fn add(&mut self, times: TimeRef<'_>) {
        let Some(list) = times.as_list() else { return self.repeating.get_or_insert_default().insert(times) };
        for &interval in list {
            match self.merged.last_mut() {
                Some(last) if interval.lo < last.lo => self.waiting.push(interval),
                Some(last) if interval.lo <= last.hi + 1 => last.hi = last.hi.max(interval.hi),
                _ => self.merged.push(interval),
            }
        }
    }

    /// Whether it is known by now to be `whole`, of which it is a part.
    #[inline]
    pub fn is_all_of(&mut self, whole: TimeRef<'_>) -> bool {
        // Merging has the less chance to complete it, the more gaps there are.
        if self.waiting.len() >= self.merged.len() * self.merged.len().min(8) {
            self.merge();
        }
        let merged = TimeRef::from_normal(&self.merged);
        (merged.hull() == whole.hull() && merged == whole)
            || self.repeating.as_ref().is_some_and(|set| set.view() == whole)
    }

    fn merge(&mut self) {
        if self.waiting.is_empty() {
            return;
        }
        sort_by_instant(&mut self.waiting, |interval| interval.lo);
        let mut all = SmallVec::new();
        templog_time::intervals::union(&self.merged, &self.waiting, |interval| all.push(interval));
        self.merged = all;
        self.waiting.clear();
    }

    /// Merges what is waiting if that has grown long, for a union that may be given the same intervals without end.
    #[inline]
    pub fn tidy(&mut self) {
        if self.waiting.len() > 8 * self.merged.len() + 64 {
            self.merge();
        }
    }

    pub fn finish(mut self) -> TimeSet {
        self.merge();
        let merged = TimeRef::from_normal(&self.merged);
        self.repeating.map_or_else(|| merged.to_set(), |repeating| repeating.view().union(merged))
    }
}
