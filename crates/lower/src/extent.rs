//! Bounds on when each predicate can hold, and on when the window can have changed it.

use crate::{Component, Core, Formula, PredicateId, Rule};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use templog_model::{Relation, Table};
use templog_syntax::{Diagnostic, excerpt};
use templog_time::{INFINITY, Interval, NEG_INFINITY};

/// No instant. It is neutral for [`Interval::hull`].
const NEVER: Interval = Interval::new(INFINITY, NEG_INFINITY);

/// How often a recursive predicate's bounds may grow before the growing ends are given up.
const WIDENING_DELAY: usize = 3;

/// Intervals outside which something is known of a formula.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Extent {
    /// Elsewhere it is false, with or without the window.
    pub(crate) possible: Interval,
    /// Elsewhere it does not matter to it that atoms are dropped before the window, and after it.
    changed: [Interval; 2],
}

impl Extent {
    pub(crate) fn within(possible: Interval) -> Self {
        Self { possible, changed: [NEVER; 2] }
    }

    /// Of a formula, given that of each predicate and that of `now`.
    pub(crate) fn of(formula: &Formula, timeline: Interval, leaf: &impl Fn(Option<PredicateId>) -> Self) -> Self {
        let parts = formula.parts().into_iter().enumerate().map(|(index, part)| {
            let back = formula.offsets_of_part(index).mirror();
            Self::of(part, timeline, leaf)
                .map(|instants| if instants.is_empty() { NEVER } else { instants.dilate(back) })
        });
        let parts: Vec<_> = parts.collect();
        let joined = parts.iter().fold(Self::within(NEVER), |joined, part| joined.zip(*part, Interval::hull));
        let possible = match formula {
            Formula::Atom(atom) => return leaf(Some(atom.predicate)),
            Formula::Now(_) => return leaf(None),
            Formula::During(times) => times.view().hull().unwrap_or(NEVER),
            Formula::And(_) => parts.iter().fold(timeline, |common, part| common.intersect(part.possible)),
            Formula::Or(_) | Formula::Exists(..) | Formula::Sometime(..) | Formula::Throughout(..) => joined.possible,
            Formula::Since(..) | Formula::Until(..) => parts[1].possible,
            Formula::Not(_)
            | Formula::Unify(..)
            | Formula::Differ(..)
            | Formula::Is(..)
            | Formula::Compare(..)
            | Formula::Aggregate(_)
            | Formula::HasType(..)
            | Formula::Undefined(_) => timeline,
        };
        Self { possible, ..joined }.map(|instants| common(instants, possible.intersect(timeline)))
    }

    /// Adds that what lies outside the window is dropped.
    fn dropped_outside(self, window: Interval) -> Self {
        let outside = [Interval::new(NEG_INFINITY, window.lo - 1), Interval::starting(window.hi + 1)];
        self.zip(Self { possible: NEVER, changed: outside.map(|side| common(side, self.possible)) }, Interval::hull)
    }

    fn map(self, change: impl Fn(Interval) -> Interval) -> Self {
        Self { possible: change(self.possible), changed: self.changed.map(change) }
    }

    fn zip(self, other: Self, join: impl Fn(Interval, Interval) -> Interval) -> Self {
        let changed = [0, 1].map(|side| join(self.changed[side], other.changed[side]));
        Self { possible: join(self.possible, other.possible), changed }
    }
}

fn common(a: Interval, b: Interval) -> Interval {
    Some(a.intersect(b)).filter(|both| !both.is_empty()).unwrap_or(NEVER)
}

/// The note that names each of `named` that the window may have changed inside it.
pub(crate) fn window_note(core: &Core, facts: &[Relation], named: &[PredicateId]) -> Option<Diagnostic> {
    if core.window == core.timeline {
        return None;
    }
    // Most programs are cleared without a pass over their data.
    note_given(core, named, facts.iter().map(|facts| if facts.is_empty() { NEVER } else { core.timeline }))?;
    note_given(core, named, facts.iter().map(|facts| facts.parts().iter().map(hull).fold(NEVER, Interval::hull)))
}

fn hull(table: &Table) -> Interval {
    let scan = || table.iter().filter_map(|(_, times)| times.hull()).fold(NEVER, Interval::hull);
    table.uniform_interval().unwrap_or_else(scan)
}

fn note_given(core: &Core, named: &[PredicateId], facts: impl Iterator<Item = Interval>) -> Option<Diagnostic> {
    let of_facts = |hull| Extent::within(common(hull, core.timeline)).dropped_outside(core.window);
    let mut extents: Vec<_> = facts.map(of_facts).collect();
    core.components.iter().for_each(|component| settle(component, core, &mut extents));
    let sides = [
        (0, format!("before the window's start, {}", core.window.lo), "an earlier --from"),
        (1, format!("after the horizon, {}", core.window.hi), "a later --horizon"),
    ];
    let mut reasons = Vec::new();
    let mut remedies = Vec::new();
    for (side, place, remedy) in sides {
        let changed = named.iter().filter(|&&id| common(extents[id].changed[side], core.window) != NEVER);
        let names: BTreeSet<_> = changed
            .map(|&id| &core.predicates[id])
            .map(
                |each| {
                    if each.is_made_up() { "the goal".to_owned() } else { format!("`{}`", excerpt(&each.signature)) }
                },
            )
            .collect();
        if !names.is_empty() {
            let verb = if names.len() == 1 { "depends" } else { "depend" };
            reasons.push(format!("{} {verb} on instants {place}", Vec::from_iter(names).join(", ")));
            remedies.push(remedy);
        }
    }
    let message = format!("the window may have changed the result: {}", reasons.join("; "));
    let help = format!("atoms there count as false: try {}, or no horizon at all", remedies.join(", "));
    (!reasons.is_empty()).then(|| Diagnostic::new(message).help(help))
}

/// Grows the extents of a component's predicates until its rules add nothing.
fn settle(component: &Component, core: &Core, extents: &mut [Extent]) {
    let mut readers: FxHashMap<PredicateId, Vec<usize>> = FxHashMap::default();
    for (index, rule) in component.rules.iter().enumerate() {
        rule.body.atoms().into_iter().for_each(|atom| readers.entry(atom.predicate).or_default().push(index));
    }
    let now = Extent::within(core.timeline).dropped_outside(core.window);
    let mut growths = vec![0; component.rules.len()];
    let mut waiting: BTreeSet<_> = (0..component.rules.len()).collect();
    while let Some(index) = waiting.pop_first() {
        let Rule { head, body, .. } = &component.rules[index];
        let derived = Extent::of(body, core.timeline, &|predicate| predicate.map_or(now, |id| extents[id]));
        let old = extents[head.predicate];
        let new = old.zip(derived.dropped_outside(core.window), Interval::hull);
        if new != old {
            growths[index] += 1;
            let widened = || old.zip(new, |old, new| widen(old, new, core.timeline)).dropped_outside(core.window);
            extents[head.predicate] = if growths[index] > WIDENING_DELAY { widened() } else { new };
            waiting.extend(readers.get(&head.predicate).into_iter().flatten());
        }
    }
}

fn widen(old: Interval, new: Interval, timeline: Interval) -> Interval {
    if old == NEVER {
        return new;
    }
    Interval::new(
        if new.lo < old.lo { timeline.lo } else { new.lo },
        if new.hi > old.hi { timeline.hi } else { new.hi },
    )
}
