//! The places in a clause that an edit can change.

use templog_syntax::{Atom, Body, BodyKind, Clause, Expression, Head, HeadKind, Signature, Term};

/// Every formula in the clause's body, outermost first.
pub(super) fn formulas(clause: &Clause) -> Vec<&Body> {
    let mut all = Vec::new();
    clause.head.for_each_body(&mut |body| body.for_each(&mut |part| all.push(part)));
    all
}

/// The clause with `new` at this position of its [`formulas`].
pub(super) fn replaced(clause: &Clause, position: usize, new: Body) -> Clause {
    let mut clause = clause.clone();
    let mut rest = position;
    let mut formula = body_mut(&mut clause.head).expect("a clause that has formulas has a body");
    while rest > 0 {
        rest -= 1;
        let holds_it = |child: &&mut Body| rest.checked_sub(size(child)).map(|after| rest = after).is_none();
        formula = children_mut(formula).into_iter().find(holds_it).expect("the position is in the body");
    }
    *formula = new;
    clause
}

fn size(body: &Body) -> usize {
    1 + body.children().into_iter().map(size).sum::<usize>()
}

/// No template or edit has more than one arrow in a clause.
fn body_mut(head: &mut Head) -> Option<&mut Body> {
    match &mut head.kind {
        HeadKind::If(_, body) => Some(body),
        HeadKind::Temporal(_, inner) => body_mut(inner),
        HeadKind::Atom(_) | HeadKind::And(_) => None,
    }
}

fn children_mut(body: &mut Body) -> Vec<&mut Body> {
    match &mut body.kind {
        BodyKind::And(parts) | BodyKind::Or(parts) => parts.iter_mut().collect(),
        BodyKind::Not(inner) | BodyKind::Exists(_, inner) | BodyKind::Temporal(_, inner) => vec![inner],
        BodyKind::Since(left, _, right) | BodyKind::Until(left, _, right) => vec![left, right],
        BodyKind::Aggregate(aggregate) => vec![&mut aggregate.body],
        _ => Vec::new(),
    }
}

/// The head's first atom.
pub(super) fn head_atom_mut(head: &mut Head) -> &mut Atom {
    match &mut head.kind {
        HeadKind::Atom(atom) => atom,
        HeadKind::And(parts) => head_atom_mut(&mut parts[0]),
        HeadKind::Temporal(_, inner) | HeadKind::If(inner, _) => head_atom_mut(inner),
    }
}

/// The expression itself or a part of it, chosen by a random descent.
pub(super) fn some_part<'a>(expression: &'a mut Expression, rng: &mut fastrand::Rng) -> &'a mut Expression {
    if matches!(expression, Expression::Term(_)) || rng.u8(..3) > 0 {
        return expression;
    }
    let Expression::Apply(_, operands) = expression else { unreachable!("a term has been returned") };
    let chosen = rng.usize(..operands.len());
    some_part(&mut operands[chosen], rng)
}

pub(super) fn reads_any(formula: &Body, predicates: &[Signature]) -> bool {
    let mut reads = false;
    formula.for_each_atom(&mut |atom| reads |= predicates.contains(&atom.signature()));
    reads
}

/// The name of the variable at each of its occurrences in the clause.
pub(super) fn variables(clause: &Clause) -> Vec<String> {
    let mut names = Vec::new();
    clause.head.for_each_variable(&mut |variable| names.push(variable.name.to_string()));
    names
}

/// How many occurrences there are of variables that the body lacks.
pub(super) fn head_only_variables(clause: &Clause) -> usize {
    let mut names = variables(clause);
    clause.head.for_each_body(&mut |body| body.for_each_variable(&mut |read| names.retain(|name| *name != *read.name)));
    names.len()
}

/// The variables of `part` that the rest of its clause has too.
pub(super) fn shared_variables(part: &Body, clause: &Clause) -> Vec<String> {
    let mut inside = Vec::new();
    part.for_each_variable(&mut |variable| inside.push(variable.name.to_string()));
    let everywhere = variables(clause);
    let count = |names: &[String], name: &String| names.iter().filter(|&other| other == name).count();
    let mut shared: Vec<_> =
        inside.iter().filter(|name| count(&inside, name) < count(&everywhere, name)).cloned().collect();
    shared.sort();
    shared.dedup();
    shared
}

pub(super) fn parse_body(text: &str) -> Body {
    templog_syntax::parse_goal_text(text).unwrap_or_else(|why| panic!("an edit wrote `{text}`: {why:?}"))
}

pub(super) fn parse_term(text: &str) -> Term {
    let BodyKind::Atom(mut atom) = parse_body(&format!("p({text})")).kind else { unreachable!("it is an atom") };
    atom.arguments.remove(0)
}
