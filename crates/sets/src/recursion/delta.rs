//! The semi-naive variants of a body: one for each recursive atom, with that atom read from its delta.
//!
//! What a body gains in a round uses at least one new atom, so the variants between them miss nothing. Each implies the
//! body, so they derive nothing false.

use crate::shape::mentions;
use templog_lower::{Atom, Formula, PredicateId, Read, Term, Variables};

/// Formulas that together hold wherever `formula` does because of something new, each with the delta it reads.
///
/// `deltas` names the new instants of each of `predicates`, whose own relations include them.
pub(super) fn variants(
    formula: &Formula,
    predicates: &[PredicateId],
    deltas: &[PredicateId],
) -> Vec<(PredicateId, Formula)> {
    let with_trigger = |(delta, variant): (PredicateId, Formula)| {
        let trigger =
            variant.reads().iter().find(|read| read.atom.predicate == delta).map(|read| trigger(read, delta, &variant));
        match trigger.filter(|_| !can_start_from(&variant, delta)) {
            Some(trigger) => (delta, Formula::And(vec![trigger, variant])),
            None => (delta, variant),
        }
    };
    with_deltas(formula, predicates, deltas).into_iter().map(with_trigger).collect()
}

/// Whether a join can reach the atom of `delta` before it needs the value of any variable.
fn can_start_from(formula: &Formula, delta: PredicateId) -> bool {
    match formula {
        Formula::Atom(atom) => atom.predicate == delta,
        _ => {
            formula.is_evaluable(&Variables::new())
                && formula.parts().into_iter().any(|part| can_start_from(part, delta))
        }
    }
}

/// Holds at the instants at which `formula` would `read` something of `delta`.
fn trigger(read: &Read<'_>, delta: PredicateId, formula: &Formula) -> Formula {
    let free = formula.free_variables();
    let arguments = read.atom.arguments.iter().map(|term| without_locals(term, &free)).collect();
    Formula::Sometime(read.offsets, Box::new(Formula::Atom(Atom { predicate: delta, arguments })))
}

fn with_deltas(formula: &Formula, predicates: &[PredicateId], deltas: &[PredicateId]) -> Vec<(PredicateId, Formula)> {
    let delta_of = |atom: &Atom| deltas[crate::shape::slot(predicates, atom.predicate)];
    let through_part = |position: usize| {
        with_deltas(formula.parts()[position], predicates, deltas).into_iter().map(move |(delta, variant)| {
            let mut whole = formula.clone();
            *whole.parts_mut()[position] = variant;
            (delta, whole)
        })
    };
    // An operator that needs several instants of its operand does not distribute over their union. There a new
    // instant only says which bindings and times to look at again.
    let by_trigger = |reads: std::ops::Range<usize>| {
        let reads = formula.reads().into_iter().take(reads.end).skip(reads.start);
        reads.filter(|read| predicates.contains(&read.atom.predicate)).map(move |read| {
            (delta_of(read.atom), Formula::And(vec![trigger(&read, delta_of(read.atom), formula), formula.clone()]))
        })
    };
    match formula {
        _ if !mentions(formula, predicates) => Vec::new(),
        Formula::Atom(atom) => {
            vec![(delta_of(atom), Formula::Atom(Atom { predicate: delta_of(atom), ..atom.clone() }))]
        }
        Formula::Or(branches) => branches.iter().flat_map(|branch| with_deltas(branch, predicates, deltas)).collect(),
        Formula::And(_) | Formula::Exists(..) | Formula::Sometime(..) => {
            (0..formula.parts().len()).flat_map(through_part).collect()
        }
        Formula::Since(left, ..) | Formula::Until(left, ..) => {
            by_trigger(0..left.atoms().len()).chain(through_part(1)).collect()
        }
        Formula::During(_)
        | Formula::Not(_)
        | Formula::Throughout(..)
        | Formula::Unify(..)
        | Formula::Differ(..)
        | Formula::Is(..)
        | Formula::Compare(..)
        | Formula::Now(_)
        | Formula::Aggregate(_)
        | Formula::HasType(..)
        | Formula::Undefined(_) => by_trigger(0..formula.atoms().len()).collect(),
    }
}

fn without_locals(term: &Term, free: &Variables) -> Term {
    match term {
        Term::Variable(variable) if !free.contains(variable) => Term::Wildcard,
        Term::Compound(function, arguments) => {
            Term::Compound(*function, arguments.iter().map(|argument| without_locals(argument, free)).collect())
        }
        _ => term.clone(),
    }
}
