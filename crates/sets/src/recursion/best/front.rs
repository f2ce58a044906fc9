//! The best value that one key has at each instant.

use smallvec::SmallVec;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use templog_model::Value;
use templog_time::{Instant, Interval, TimeRef, TimeSet};

/// Up to so many spans, moving them in an array is cheaper than a tree.
const FEW: usize = 128;

type Span = (Interval, Value);

pub(super) enum Front {
    /// Disjoint intervals, in order.
    Few(SmallVec<[Span; 1]>),
    /// The same, by their starts.
    Many(BTreeMap<Instant, Span>),
    /// For sets that repeat: each value with the instants at which it was the best when it came.
    Sets(Vec<(Value, TimeSet)>),
}

impl Default for Front {
    fn default() -> Self {
        Self::Few(SmallVec::new())
    }
}

impl Front {
    /// Enters `value` at those of `times` at which it is better than all before it, and returns them. The better of two
    /// values is the `Less`.
    #[inline]
    pub fn improve(&mut self, value: Value, times: TimeRef<'_>, order: &impl Fn(Value, Value) -> Ordering) -> TimeSet {
        let new = self.unbeaten(times, |other| order(other, value).is_le());
        match new.view().as_list() {
            Some(list) => list.iter().for_each(|&interval| self.overwrite(interval, value)),
            None => *self = Self::Sets(self.take_sets().into_iter().chain([(value, new.clone())]).collect()),
        }
        new
    }

    /// Those of `times` at which it has no value that `beats`.
    #[inline]
    pub fn unbeaten(&self, times: TimeRef<'_>, beats: impl Fn(Value) -> bool) -> TimeSet {
        let without = |spans: &mut dyn Iterator<Item = &Span>| {
            times.subtract(spans.filter(|span| beats(span.1)).map(|span| span.0).collect::<TimeSet>().view())
        };
        match (self, times.as_list()) {
            (Self::Few(spans), Some(list)) => {
                let up_to = |end| spans[..spans.partition_point(|span| span.0.lo <= end)].iter().rev();
                uncovered(list, up_to, beats)
            }
            (Self::Many(spans), Some(list)) => uncovered(list, |end| spans.range(..=end).rev().map(|at| at.1), beats),
            (Self::Few(spans), None) => without(&mut spans.iter()),
            (Self::Many(spans), None) => without(&mut spans.values()),
            (Self::Sets(sets), _) => {
                let beaten = sets.iter().filter(|(other, _)| beats(*other));
                beaten.fold(times.to_set(), |left, (_, set)| left.view().subtract(set.view()))
            }
        }
    }

    fn overwrite(&mut self, interval: Interval, value: Value) {
        let before = |&(own, old): &Span| (own.lo < interval.lo).then(|| (Interval::new(own.lo, interval.lo - 1), old));
        let after = |&(own, old): &Span| (own.hi > interval.hi).then(|| (Interval::new(interval.hi + 1, own.hi), old));
        match self {
            Self::Few(spans) => {
                let first = spans.partition_point(|span| span.0.hi < interval.lo);
                let met = spans[first..].iter().take_while(|span| span.0.lo <= interval.hi).count();
                let (before, after) = match &spans[first..first + met] {
                    [] => (None, None),
                    all => (before(&all[0]), after(&all[met - 1])),
                };
                spans.drain(first..first + met);
                [after, Some((interval, value)), before]
                    .into_iter()
                    .flatten()
                    .for_each(|span| spans.insert(first, span));
                if spans.len() > FEW {
                    *self = Self::Many(spans.iter().map(|&span| (span.0.lo, span)).collect());
                }
            }
            Self::Many(spans) => {
                while let Some((&start, &span)) =
                    spans.range(..=interval.hi).next_back().filter(|(_, span)| span.0.hi >= interval.lo)
                {
                    spans.remove(&start);
                    spans.extend([before(&span), after(&span)].into_iter().flatten().map(|rest| (rest.0.lo, rest)));
                }
                spans.insert(interval.lo, (interval, value));
            }
            Self::Sets(sets) => match sets.last_mut() {
                Some((last, times)) if *last == value => times.insert(TimeRef::from_normal(&[interval])),
                _ => sets.push((value, interval.into())),
            },
        }
    }

    fn take_sets(&mut self) -> Vec<(Value, TimeSet)> {
        let as_set = |(interval, value): Span| (value, interval.into());
        match std::mem::take(self) {
            Self::Few(spans) => spans.into_iter().map(as_set).collect(),
            Self::Many(spans) => spans.into_values().map(as_set).collect(),
            Self::Sets(sets) => sets,
        }
    }
}

/// The instants of `list` that lie in no span whose value `beats`. `up_to` gives the spans that start by an instant,
/// from the last one back.
#[inline]
fn uncovered<'s, Spans: Iterator<Item = &'s Span>>(
    list: &[Interval],
    up_to: impl Fn(Instant) -> Spans,
    beats: impl Fn(Value) -> bool,
) -> TimeSet {
    let mut left = SmallVec::<[Interval; 8]>::new();
    for interval in list.iter().rev() {
        let mut hi = interval.hi;
        for (span, _) in up_to(hi).take_while(|span| span.0.hi >= interval.lo).filter(|span| beats(span.1)) {
            if span.hi < hi {
                left.push(Interval::new(span.hi + 1, hi));
            }
            hi = span.lo - 1;
        }
        if interval.lo <= hi {
            left.push(Interval::new(interval.lo, hi));
        }
    }
    left.reverse();
    TimeRef::from_normal(&left).to_set()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Short intervals over a long stretch take it from an array to a tree, and a repeating set on to its last form.
    #[test]
    fn a_front_has_the_least_value_of_each_instant() {
        const END: usize = 2000;
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut front = Front::default();
        let mut least = [u32::MAX; END];
        let mut forms = Vec::new();
        for round in 0..1200 {
            let value = rng.u32(..50);
            let start = rng.i64(0..END as i64 - 40);
            let first = Interval::new(start, start + rng.i64(0..8));
            let times = match round {
                1000 => TimeSet::every(first, 11),
                _ => [first, Interval::point(start + rng.i64(0..40))].into_iter().collect(),
            };
            let new = front.improve(Value::from_id(value), times.view(), &|a, b| a.cmp(&b));
            for (instant, least) in (0..).zip(&mut least) {
                let improves = times.view().contains(instant) && value < *least;
                assert_eq!(new.view().contains(instant), improves, "round {round}");
                *least = if improves { value } else { *least };
            }
            forms.push(std::mem::discriminant(&front));
        }
        forms.dedup();
        assert_eq!(forms.len(), 3);
    }
}
