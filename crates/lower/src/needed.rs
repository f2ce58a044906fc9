//! Which predicates a request can depend on, so that other tables need not be read.

use crate::Request;
use std::collections::BTreeSet;
use templog_syntax::{self as syntax, Atom, Head, HeadKind, Name, Signature, Term};

/// The predicates that the facts and the other clauses mention.
pub fn mentioned_by_clauses(program: &syntax::Program) -> BTreeSet<Signature> {
    let runs = program.facts.chunk_by(|a, b| a.predicate == b.predicate);
    let mut all: BTreeSet<_> = runs.map(|run| run[0].predicate.clone()).collect();
    let mut mention = |atom: &Atom| _ = all.insert(atom.signature());
    for clause in &program.clauses {
        clause.head.for_each_atom(&mut mention);
        clause.head.for_each_body(&mut |body| body.for_each_atom(&mut mention));
    }
    all
}

/// The predicates that anything but an `#input` mentions, or `None` if every table must be read.
pub fn used_predicates(program: &syntax::Program, request: &Request) -> Option<BTreeSet<Signature>> {
    let is_closed = |clause: &syntax::Clause| !ranges_over_universe(&clause.head, &mut Vec::new());
    if program.inputs.is_empty() || !program.properties.is_empty() || !program.clauses.iter().all(is_closed) {
        return None;
    }
    let mut used = mentioned_by_clauses(program);
    match &request.shown {
        Some(shown) => used.extend(shown.iter().cloned()),
        // A program that singles nothing out may be run just to see whether its tables load.
        None if program.shows.is_empty() => return None,
        None => used.extend(program.shows.iter().map(|(signature, _)| signature.clone())),
    }
    request.goals.iter().for_each(|goal| goal.for_each_atom(&mut |atom: &Atom| _ = used.insert(atom.signature())));
    Some(used)
}

/// Whether an asserted atom has a variable that is neither `bound` nor in a body around it.
fn ranges_over_universe(head: &Head, bound: &mut Vec<Name>) -> bool {
    fn is_open(term: &Term, bound: &[Name]) -> bool {
        match term {
            Term::Variable(variable) => !bound.contains(&variable.name),
            Term::Wildcard(_) => true,
            Term::Number(_) | Term::Symbol(_) => false,
            Term::Compound(_, arguments) => arguments.iter().any(|term| is_open(term, bound)),
            Term::List(items, tail) => items.iter().chain(tail.as_deref()).any(|term| is_open(term, bound)),
        }
    }
    match &head.kind {
        HeadKind::Atom(atom) => atom.arguments.iter().any(|term| is_open(term, bound)),
        HeadKind::And(heads) => heads.iter().any(|head| ranges_over_universe(head, bound)),
        HeadKind::Temporal(_, head) => ranges_over_universe(head, bound),
        HeadKind::If(head, body) => {
            let outer = bound.len();
            body.for_each_variable(&mut |variable| bound.push(variable.name.clone()));
            let ranges = ranges_over_universe(head, bound);
            bound.truncate(outer);
            ranges
        }
    }
}
