//! Which variables a body binds, by the rules of the language.

use super::built_in::{BuiltIn, BuiltIns, Direction};
use crate::bodies::{Names, free_variables};
use crate::terms::{has_wildcard, mentions};
use templog_syntax::{Body, BodyKind, Term};

pub(super) fn is_known(term: &Term, bound: &Names) -> bool {
    !has_wildcard(term) && !mentions(term, &|name| !bound.contains(name))
}

/// The parts of a body that must all hold for one binding. The left of `since` and `until` binds nothing.
fn gather<'a>(body: &'a Body, binding: &mut Vec<&'a Body>, testing: &mut Vec<&'a Body>) {
    match &body.kind {
        BodyKind::And(all) => all.iter().for_each(|each| gather(each, binding, testing)),
        BodyKind::Exists(_, inner) | BodyKind::Temporal(_, inner) => gather(inner, binding, testing),
        BodyKind::Since(left, _, right) | BodyKind::Until(left, _, right) => {
            testing.push(left);
            gather(right, binding, testing);
        }
        BodyKind::Not(inner) => testing.push(inner),
        _ => binding.push(body),
    }
}

/// The variables that have values after `body`, if `given` have before. Built-ins count only forwards.
pub(crate) fn bound_by(body: &Body, given: &Names, built_ins: &BuiltIns) -> Names {
    let mut parts = Vec::new();
    gather(body, &mut parts, &mut Vec::new());
    let (disjunctions, mut waiting): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| matches!(part.kind, BodyKind::Or(_)));
    // A disjunction is read again only if more is bound than when it was last read.
    let mut disjunctions: Vec<_> = disjunctions.into_iter().map(|part| (part, None)).collect();
    let mut bound = given.clone();
    loop {
        let before = bound.len();
        waiting.retain(|part| !bind(part, &mut bound, built_ins));
        waiting.reverse();
        if bound.len() > before {
            continue;
        }
        for (disjunction, read_with) in disjunctions.iter_mut().filter(|(_, read_with)| *read_with != Some(before)) {
            let each = disjunction.children().into_iter().map(|branch| bound_by(branch, &bound, built_ins));
            let shared = each.reduce(|mut shared, branch| {
                shared.retain(|name| branch.contains(name));
                shared
            });
            bound.extend(shared.into_iter().flatten());
            *read_with = Some(bound.len());
        }
        if bound.len() == before {
            return bound;
        }
    }
}

/// Binds the variables of a literal if its inputs are known, and tells whether they are.
fn bind(literal: &Body, bound: &mut Names, built_ins: &BuiltIns) -> bool {
    let is_ready = match &literal.kind {
        BodyKind::Atom(atom) if built_ins.of(atom).is_some() => {
            BuiltIn::direction(atom, &|term| is_known(term, bound)) == Some(Direction::Forward)
        }
        BodyKind::Atom(_) | BodyKind::Now(_) => true,
        BodyKind::Unify(left, right) => is_known(left, bound) || is_known(right, bound),
        BodyKind::Is(_, expression) => {
            let mut known = true;
            expression.for_each_variable(&mut |operand| known &= bound.contains(&operand.name));
            known
        }
        BodyKind::Aggregate(aggregate) => {
            let is_settled =
                |name: &_| bound.contains(name) || aggregate.locals.iter().any(|local| local.name == *name);
            free_variables(&aggregate.body).iter().all(is_settled)
                && !aggregate.tuple.iter().any(|term| mentions(term, &|name| !is_settled(name)))
        }
        _ => false,
    };
    if is_ready {
        bound.extend(free_variables(literal));
    }
    is_ready
}

/// Whether every variable that `body` needs gets a value, if `given` have one. It has no built-ins.
pub(crate) fn is_evaluable(body: &Body, given: &Names) -> bool {
    let bound = bound_by(body, given, &BuiltIns::default());
    let has_inputs = |part: &Body| free_variables(part).is_subset(&bound);
    let mut binding = Vec::new();
    let mut testing = Vec::new();
    gather(body, &mut binding, &mut testing);
    testing.iter().all(|part| has_inputs(part) && is_evaluable(part, &bound))
        && binding.iter().all(|part| match &part.kind {
            BodyKind::Or(all) => all.iter().all(|branch| is_evaluable(branch, &bound)),
            BodyKind::Aggregate(aggregate) => has_inputs(part) && is_evaluable(&aggregate.body, &bound),
            BodyKind::Atom(_) | BodyKind::Now(_) => true,
            BodyKind::Unify(left, right) => is_known(left, &bound) || is_known(right, &bound),
            _ => has_inputs(part),
        })
}
