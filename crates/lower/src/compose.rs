//! Builders of formulas that leave out what says nothing.

use crate::Formula;
use templog_time::{Interval, TimeSet};

pub(crate) const TRUE: Formula = Formula::And(Vec::new());

/// The conjunction, flat.
pub(crate) fn all(conjuncts: impl IntoIterator<Item = Formula>) -> Formula {
    let mut flat = Vec::new();
    for conjunct in conjuncts {
        match conjunct {
            Formula::And(inner) => flat.extend(inner),
            other => flat.push(other),
        }
    }
    if flat.len() == 1 { flat.remove(0) } else { Formula::And(flat) }
}

/// The disjunction, flat.
pub(crate) fn any(branches: impl IntoIterator<Item = Formula>) -> Formula {
    let mut flat = Vec::new();
    for branch in branches {
        match branch {
            Formula::Or(inner) => flat.extend(inner),
            other => flat.push(other),
        }
    }
    if flat.len() == 1 { flat.remove(0) } else { Formula::Or(flat) }
}

/// Holds at `times`.
pub(crate) fn during(times: &TimeSet, timeline: Interval) -> Formula {
    let times = times.view().clip(timeline);
    if times == TimeSet::from(timeline) { TRUE } else { Formula::During(times) }
}

/// `Sometime(offsets, part)`, merged with a shift or a set of instants directly inside it.
pub(crate) fn sometime(offsets: Interval, part: Formula, timeline: Interval) -> Formula {
    // Two steps are one unless the instant between them can fall before the timeline's start.
    let merges = |inner: Interval| timeline == Interval::ALL || offsets.lo >= 0 || inner.hi <= 0;
    match part {
        _ if offsets == Interval::point(0) => part,
        _ if part == TRUE => during(&timeline.dilate(offsets.mirror()).into(), timeline),
        Formula::During(times) => during(&times.view().dilate(offsets.mirror()), timeline),
        Formula::Sometime(inner, part) if merges(inner) => sometime(offsets.dilate(inner), *part, timeline),
        _ => Formula::Sometime(offsets, Box::new(part)),
    }
}

impl Formula {
    /// Replaces it by what `change` makes of it.
    pub(crate) fn update(&mut self, change: impl FnOnce(Self) -> Self) {
        *self = change(std::mem::replace(self, TRUE));
    }
}
