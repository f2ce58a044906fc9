//! Small tools for rewriting bodies.

use crate::shape;
use templog_lower::{Formula, PredicateId, Rule, Term};
use templog_syntax::Name;
use templog_time::{Instant, Interval, TimeSet};

/// The offsets of a formula that reads only its own instant.
pub(super) const NOW: Interval = Interval::point(0);

/// The offsets at which `formula` reads `predicates`, if it does.
pub(super) fn offsets(formula: &Formula, predicates: &[PredicateId]) -> Option<Interval> {
    let reads = formula.reads().into_iter().filter(|read| predicates.contains(&read.atom.predicate));
    reads.map(|read| read.offsets).reduce(Interval::hull)
}

/// `formula`, read `offset` instants later.
pub(super) fn shifted(offset: Instant, formula: Formula) -> Formula {
    if offset == 0 { formula } else { Formula::Sometime(Interval::point(offset), Box::new(formula)) }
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

/// A copy of `formula` that can stand in the same rule, its local variables being added to the rule's `variables`.
pub(super) fn duplicate(formula: &Formula, variables: &mut Vec<Name>) -> Formula {
    let mut images: Vec<_> = (0..variables.len()).map(Term::Variable).collect();
    formula.walk(&mut |part| {
        for &local in part.own_locals() {
            images[local] = Term::Variable(variables.len());
            variables.push(variables[local].clone());
        }
    });
    let mut copy = formula.clone();
    shape::substitute(&mut copy, &images);
    copy
}
