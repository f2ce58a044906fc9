//! Small tools for rewriting bodies.

use templog_lower::{Formula, PredicateId, Rule};
use templog_time::{Interval, TimeSet};

/// The offsets of a formula that reads only its own instant.
pub(super) const NOW: Interval = Interval::point(0);

/// The offsets at which `formula` reads `predicates`, if it does.
pub(super) fn offsets(formula: &Formula, predicates: &[PredicateId]) -> Option<Interval> {
    let reads = formula.reads().into_iter().filter(|read| predicates.contains(&read.atom.predicate));
    reads.map(|read| read.offsets).reduce(Interval::hull)
}

/// `rules`, with their heads kept to `times`.
pub(super) fn confined(rules: &[Rule], times: &TimeSet) -> Vec<Rule> {
    let confine = |rule: &Rule| Formula::And(vec![Formula::During(times.clone()), rule.body.clone()]);
    rules.iter().map(|rule| Rule { body: confine(rule), ..rule.clone() }).collect()
}

/// Makes `formula` read each of `from` as the predicate in the same position of `to`.
pub(super) fn redirect(formula: &mut Formula, from: &[PredicateId], to: &[PredicateId]) {
    if let Formula::Atom(atom) = formula
        && let Some(slot) = from.iter().position(|&predicate| predicate == atom.predicate)
    {
        atom.predicate = to[slot];
    }
    formula.parts_mut().into_iter().for_each(|part| redirect(part, from, to));
}
