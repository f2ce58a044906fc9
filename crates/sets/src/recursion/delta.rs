//! The semi-naive variants of a body: one for each recursive atom, with that atom read from its delta.

use crate::shape::mentions;
use templog_lower::{Atom, Formula, PredicateId, Term, Variables};

/// Formulas that together hold wherever `formula` does because of something new, each with the delta it reads.
///
/// `deltas` names the new instants of each of `predicates`, whose own relations include them.
pub(super) fn variants(
    formula: &Formula,
    predicates: &[PredicateId],
    deltas: &[PredicateId],
) -> Vec<(PredicateId, Formula)> {
    let delta_of = |atom: &Atom| deltas[crate::shape::slot(predicates, atom.predicate)];
    let through_part = |position: usize| {
        variants(formula.parts()[position], predicates, deltas).into_iter().map(move |(delta, variant)| {
            let mut whole = formula.clone();
            *whole.parts_mut()[position] = variant;
            (delta, whole)
        })
    };
    // An operator that needs several instants of its operand does not distribute over their union. There a new
    // instant only says which bindings and times to look at again.
    let by_trigger = |reads: std::ops::Range<usize>| {
        let free = formula.free_variables();
        let reads = formula.reads().into_iter().take(reads.end).skip(reads.start);
        reads.filter(|read| predicates.contains(&read.atom.predicate)).map(move |read| {
            let arguments = read.atom.arguments.iter().map(|term| without_locals(term, &free)).collect();
            let new = Formula::Atom(Atom { predicate: delta_of(read.atom), arguments });
            (delta_of(read.atom), Formula::And(vec![Formula::Sometime(read.offsets, Box::new(new)), formula.clone()]))
        })
    };
    match formula {
        _ if !mentions(formula, predicates) => Vec::new(),
        Formula::Atom(atom) => {
            vec![(delta_of(atom), Formula::Atom(Atom { predicate: delta_of(atom), ..atom.clone() }))]
        }
        Formula::Or(branches) => branches.iter().flat_map(|branch| variants(branch, predicates, deltas)).collect(),
        Formula::And(_) | Formula::Exists(..) | Formula::Sometime(..) => {
            (0..formula.parts().len()).flat_map(through_part).collect()
        }
        Formula::Since(left, ..) | Formula::Until(left, ..) => {
            by_trigger(0..left.atoms().len()).chain(through_part(1)).collect()
        }
        _ => by_trigger(0..formula.atoms().len()).collect(),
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
