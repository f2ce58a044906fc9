//! A rule that carries an atom on to the next instant takes all its steps at once, where there is no guess to read.
//!
//! ```text
//! next p(X) :- p(X), g(X).    becomes    p(X) :- prev g(X) since[1,inf] p(X).
//! ```
//!
//! The new rule derives what any number of uses of the old one would, and one use is among those. So the least model
//! stays the same. Likewise with `prev` and `until`.

use crate::formula::{Formula, Kind, Predicate, Rule, Source, variables_of};
use crate::interval::{INFINITY, Interval};

/// Rewrites `rule`, which is for `predicate`, if it has that form.
pub(crate) fn close_persistence(predicate: Predicate, rule: &mut Rule) {
    let mut conjuncts = Vec::new();
    flatten(&rule.body, 0, &mut conjuncts);
    let is_head = |formula: &Formula| matches!(&formula.kind, Kind::Atom(own, Source::Derived, terms) if *own == predicate && *terms == rule.head);
    let Some(position) = conjuncts.iter().position(|&(offset, formula)| offset.abs() == 1 && is_head(formula)) else {
        return;
    };
    let (step, carried) = conjuncts.remove(position);
    // The guard's other variables may have new values at each step.
    let guard = conjuncts.into_iter().map(|(offset, formula)| formula.clone().at_some(Interval::point(offset)));
    let guard = Formula::new(Kind::And(guard.collect()));
    let guard = Formula { free: guard.free & variables_of(&rule.head), ..guard };
    let offsets = if step > 0 { Interval { lo: 1, hi: INFINITY } } else { Interval { lo: -INFINITY, hi: -1 } };
    rule.body = Formula::new(Kind::Until(offsets, Box::new([guard, carried.clone()])));
}

/// The conjuncts of `formula`, each with its offset. Only one shift is undone, since a second could lead back from an
/// instant that the timeline lacks.
fn flatten<'a>(formula: &'a Formula, offset: i64, conjuncts: &mut Vec<(i64, &'a Formula)>) {
    match &formula.kind {
        Kind::And(parts) if !parts.is_empty() => parts.iter().for_each(|part| flatten(part, offset, conjuncts)),
        Kind::Some(shift, inner, _) if offset == 0 && shift.lo == shift.hi => flatten(inner, shift.lo, conjuncts),
        _ => conjuncts.push((offset, formula)),
    }
}
