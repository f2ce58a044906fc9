//! The best value that one key has at each instant.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use templog_model::Value;
use templog_time::{Instant, Interval, TimeRef, TimeSet};

#[derive(Clone, Default)]
pub(super) enum Front {
    #[default]
    Empty,
    One(Interval, Value),
    /// Disjoint intervals: from each start to its end and its value.
    Many(BTreeMap<Instant, (Instant, Value)>),
    /// For sets that repeat: each value with the instants at which it was the best when it came.
    Sets(Vec<(Value, TimeSet)>),
}

impl Front {
    /// Enters `value` at those of `times` at which it is better than all before it, and returns them. The better of two
    /// values is the `Less`.
    #[inline]
    pub fn improve(&mut self, value: Value, times: TimeRef<'_>, order: &impl Fn(Value, Value) -> Ordering) -> TimeSet {
        match (&mut *self, times.as_list()) {
            (Self::Empty, Some(&[only])) => {
                *self = Self::One(only, value);
                only.into()
            }
            (Self::One(span, best), Some(&[only])) if span.covers(only) && order(*best, value).is_le() => {
                TimeSet::new()
            }
            (Self::One(span, best), Some(&[only])) if only.covers(*span) && order(value, *best).is_lt() => {
                *self = Self::One(only, value);
                only.into()
            }
            (Self::Sets(_), _) | (_, None) => {
                let new = self.unbeaten(times, |other| order(other, value).is_le());
                if !new.is_empty() {
                    self.sets().push((value, new.clone()));
                }
                new
            }
            (_, Some(_)) => {
                let new = self.unbeaten(times, |other| order(other, value).is_le());
                new.view().as_list().unwrap_or_default().iter().for_each(|&interval| self.overwrite(interval, value));
                new
            }
        }
    }

    /// Those of `times` at which it has no value that `beats`.
    #[inline]
    pub fn unbeaten(&self, times: TimeRef<'_>, beats: impl Fn(Value) -> bool) -> TimeSet {
        match self {
            Self::One(span, best) if beats(*best) => times.subtract(TimeRef::from_normal(&[*span])),
            Self::Empty | Self::One(..) => times.to_set(),
            Self::Many(spans) => {
                let Some(list) = times.as_list() else {
                    let beaten =
                        spans.iter().filter(|(_, span)| beats(span.1)).map(|(&lo, span)| Interval::new(lo, span.0));
                    return times.subtract(beaten.collect::<TimeSet>().view());
                };
                let mut left = smallvec::SmallVec::<[Interval; 4]>::new();
                for interval in list.iter().rev() {
                    let mut hi = interval.hi;
                    let meeting = spans.range(..=interval.hi).rev().take_while(|(_, span)| span.0 >= interval.lo);
                    for (&lo, &(end, _)) in meeting.filter(|(_, span)| beats(span.1)) {
                        left.extend((end < hi).then(|| Interval::new(end + 1, hi)));
                        hi = lo - 1;
                    }
                    left.extend((interval.lo <= hi).then(|| Interval::new(interval.lo, hi)));
                }
                left.reverse();
                TimeRef::from_normal(&left).to_set()
            }
            Self::Sets(sets) => {
                let beaten = sets.iter().filter(|(other, _)| beats(*other));
                beaten.fold(times.to_set(), |left, (_, set)| left.view().subtract(set.view()))
            }
        }
    }

    fn overwrite(&mut self, interval: Interval, value: Value) {
        match *self {
            Self::Empty => *self = Self::Many(BTreeMap::new()),
            Self::One(span, best) => *self = Self::Many([(span.lo, (span.hi, best))].into()),
            Self::Many(_) | Self::Sets(_) => {}
        }
        let Self::Many(spans) = self else { return };
        while let Some((&lo, &(hi, old))) =
            spans.range(..=interval.hi).next_back().filter(|(_, span)| span.0 >= interval.lo)
        {
            if hi > interval.hi {
                spans.insert(interval.hi + 1, (hi, old));
            }
            if lo < interval.lo {
                spans.insert(lo, (interval.lo - 1, old))
            } else {
                spans.remove(&lo)
            };
        }
        spans.insert(interval.lo, (interval.hi, value));
    }

    fn sets(&mut self) -> &mut Vec<(Value, TimeSet)> {
        let sets = match std::mem::take(self) {
            Self::Empty => Vec::new(),
            Self::One(span, best) => vec![(best, span.into())],
            Self::Many(spans) => {
                spans.into_iter().map(|(lo, (hi, value))| (value, Interval::new(lo, hi).into())).collect()
            }
            Self::Sets(sets) => sets,
        };
        *self = Self::Sets(sets);
        let Self::Sets(sets) = self else { unreachable!("it has just been set") };
        sets
    }
}
