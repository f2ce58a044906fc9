//! Building bodies, and changing the terms in them.

use crate::terms::{Fresh, Substitution, binder, substitute_term, variable};
use crate::types::Type;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use templog_syntax::{Body, BodyKind, Expression, Name, Operator, Span, Term, Variable};

/// Variables, in the order in which they were met.
pub(crate) type Names = IndexSet<Name, FxBuildHasher>;

pub(crate) fn and(mut conjuncts: Vec<Body>, span: Span) -> Body {
    match conjuncts.len() {
        0 => Body { kind: BodyKind::True, span },
        1 => conjuncts.remove(0),
        _ => Body { kind: BodyKind::And(conjuncts), span },
    }
}

pub(crate) fn or(mut disjuncts: Vec<Body>, span: Span) -> Body {
    match disjuncts.len() {
        0 => Body { kind: BodyKind::False, span },
        1 => disjuncts.remove(0),
        _ => Body { kind: BodyKind::Or(disjuncts), span },
    }
}

pub(crate) fn not(body: Body) -> Body {
    Body { span: body.span, kind: BodyKind::Not(Box::new(body)) }
}

pub(crate) fn exists<'a>(locals: impl IntoIterator<Item = &'a Name>, body: Body) -> Body {
    let locals: Vec<_> = locals.into_iter().map(binder).collect();
    if locals.is_empty() { body } else { Body { span: body.span, kind: BodyKind::Exists(locals, Box::new(body)) } }
}

pub(crate) fn equation(left: Term, right: Term, span: Span) -> Body {
    Body { kind: BodyKind::Unify(left, right), span }
}

pub(crate) fn has_type(term: Term, wanted: &Type, span: Span) -> Body {
    Body { kind: BodyKind::HasType(term, wanted.written()), span }
}

/// The test that `term` has the type, unless every term has.
pub(crate) fn type_test(term: &Term, wanted: &Type, span: Span) -> Option<Body> {
    (*wanted != Type::Any).then(|| has_type(term.clone(), wanted, span))
}

/// `body` at `offset` instants from now.
pub(crate) fn shift(offset: i64, body: Body) -> Body {
    let operator = match offset {
        0 => return body,
        1.. => Operator::Next(offset),
        _ => Operator::Prev(-offset),
    };
    Body { span: body.span, kind: BodyKind::Temporal(operator, Box::new(body)) }
}

/// Undoes [`shift`].
pub(crate) fn unshift(body: &Body) -> (i64, &Body) {
    match &body.kind {
        BodyKind::Temporal(Operator::Next(distance), inner) => (*distance, inner),
        BodyKind::Temporal(Operator::Prev(distance), inner) => (-distance, inner),
        _ => (0, body),
    }
}

/// The conjuncts of a body, however they are bracketed.
pub(crate) fn conjuncts(body: &Body) -> Vec<&Body> {
    match &body.kind {
        BodyKind::And(all) => all.iter().flat_map(conjuncts).collect(),
        _ => vec![body],
    }
}

/// Whether `test` holds of the body or of one within it.
pub(crate) fn any_within(body: &Body, test: impl Fn(&Body) -> bool) -> bool {
    let mut found = false;
    body.for_each(&mut |inner| found = found || test(inner));
    found
}

pub(crate) fn children_mut(body: &mut Body) -> Vec<&mut Body> {
    match &mut body.kind {
        BodyKind::And(all) | BodyKind::Or(all) => all.iter_mut().collect(),
        BodyKind::Not(inner) | BodyKind::Exists(_, inner) | BodyKind::Temporal(_, inner) => vec![inner],
        BodyKind::Since(left, _, right) | BodyKind::Until(left, _, right) => vec![left, right],
        BodyKind::Aggregate(aggregate) => vec![&mut aggregate.body],
        BodyKind::True
        | BodyKind::False
        | BodyKind::Atom(_)
        | BodyKind::Unify(..)
        | BodyKind::Differ(..)
        | BodyKind::Is(..)
        | BodyKind::Compare(..)
        | BodyKind::Now(_)
        | BodyKind::HasType(..) => Vec::new(),
    }
}

/// Visits the body and then those within it.
pub(crate) fn for_each_mut(body: &mut Body, visit: &mut impl FnMut(&mut Body)) {
    visit(body);
    children_mut(body).into_iter().for_each(|child| for_each_mut(child, visit));
}

/// Visits each argument and operand, but not the terms within them.
pub(crate) fn for_each_term_mut(body: &mut Body, visit: &mut impl FnMut(&mut Term)) {
    fn operands(expression: &mut Expression, visit: &mut impl FnMut(&mut Term)) {
        match expression {
            Expression::Term(term) => visit(term),
            Expression::Apply(_, all) => all.iter_mut().for_each(|each| operands(each, visit)),
        }
    }
    for_each_mut(body, &mut |inner| match &mut inner.kind {
        BodyKind::Atom(atom) => atom.arguments.iter_mut().for_each(&mut *visit),
        BodyKind::Unify(left, right) | BodyKind::Differ(left, right) => [left, right].into_iter().for_each(&mut *visit),
        BodyKind::Is(result, expression) => {
            visit(result);
            operands(expression, visit);
        }
        BodyKind::Compare(left, _, right) => [left, right].into_iter().for_each(|side| operands(side, visit)),
        BodyKind::Now(term) | BodyKind::HasType(term, _) => visit(term),
        BodyKind::Aggregate(aggregate) => {
            visit(&mut aggregate.result);
            aggregate.tuple.iter_mut().for_each(&mut *visit);
        }
        BodyKind::True
        | BodyKind::False
        | BodyKind::And(_)
        | BodyKind::Or(_)
        | BodyKind::Not(_)
        | BodyKind::Exists(..)
        | BodyKind::Temporal(..)
        | BodyKind::Since(..)
        | BodyKind::Until(..) => {}
    });
}

/// The variables that this very node quantifies.
pub(crate) fn binders_mut(body: &mut Body) -> &mut [Variable] {
    match &mut body.kind {
        BodyKind::Exists(locals, _) => locals,
        BodyKind::Aggregate(aggregate) => &mut aggregate.locals,
        _ => &mut [],
    }
}

/// The variables quantified anywhere in the body.
pub(crate) fn quantified(body: &Body) -> Names {
    let mut names = Names::default();
    body.for_each(&mut |inner| names.extend(inner.binders().iter().map(|local| local.name.clone())));
    names
}

/// The variables that the body does not quantify. Its scopes are resolved, so a name means one variable.
pub(crate) fn free_variables(body: &Body) -> Names {
    let locals = quantified(body);
    let mut free = Names::default();
    body.for_each_variable(&mut |variable| {
        if !locals.contains(&variable.name) {
            free.insert(variable.name.clone());
        }
    });
    free
}

/// Substitutes for variables. A quantified variable may only be renamed.
pub(crate) fn substitute(body: &mut Body, substitution: &Substitution) {
    for_each_term_mut(body, &mut |term| substitute_term(term, substitution));
    for_each_mut(body, &mut |inner| {
        for local in binders_mut(inner) {
            if let Some(Term::Variable(renamed)) = substitution.get(&local.name) {
                local.name = renamed.name.clone();
            }
        }
    });
}

/// A fresh variable for each of these.
pub(crate) fn renaming<'a>(names: impl IntoIterator<Item = &'a Name>, fresh: &mut Fresh) -> Substitution {
    names.into_iter().map(|name| (name.clone(), variable(&fresh.name(name)))).collect()
}

/// A copy whose quantified variables are fresh, so that it can stand beside the original.
pub(crate) fn renamed_apart(body: &Body, fresh: &mut Fresh) -> Body {
    let mut copy = body.clone();
    substitute(&mut copy, &renaming(&quantified(body), fresh));
    copy
}

/// Makes each type variable stand for any term, as it does when a program runs.
pub(crate) fn erase_type_variables(body: &mut Body) {
    for_each_mut(body, &mut |inner| {
        if let BodyKind::HasType(_, written) = &mut inner.kind {
            *written = Type::instance(written, &|_| Type::Any).written();
        }
    });
}
