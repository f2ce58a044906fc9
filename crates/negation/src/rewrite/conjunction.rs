//! Conjunctions of literals over typed variables, and the tests that the types settle.

use crate::arithmetic::{evaluate, value_type};
use crate::bodies::{and, has_type};
use crate::terms::{decompose, has_wildcard, variable};
use crate::types::Type;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use templog_syntax::{Body, BodyKind, Comparison, Expression, Name, Span, Term};

/// The type of each variable that has one other than `any`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Types(pub IndexMap<Name, Type, FxBuildHasher>);

/// One disjunct of a rewritten goal. Its scopes are resolved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conjunction {
    pub literals: Vec<Body>,
    pub types: Types,
}

impl Types {
    pub fn of(&self, name: &Name) -> Type {
        self.0.get(name).cloned().unwrap_or_default()
    }

    /// Gives a variable a smaller type, and tells whether it still has a value.
    pub fn narrow(&mut self, name: &Name, wanted: &Type) -> bool {
        if *wanted == Type::Any {
            return true;
        }
        let within = self.0.entry(name.clone()).or_default();
        *within = within.intersection(wanted);
        !within.is_empty()
    }
}

impl Conjunction {
    /// Adds a literal, and tells whether the conjunction may still hold.
    pub fn assume(&mut self, literal: Body) -> bool {
        if let BodyKind::HasType(Term::Variable(variable), wanted) = &literal.kind {
            return self.types.narrow(&variable.name, &Type::of(wanted));
        }
        let verdict = decide(&literal, &|name| self.types.of(name));
        if verdict.is_none() {
            self.literals.push(literal);
        }
        verdict != Some(false)
    }

    /// The literals, and then the types as conjuncts of their own.
    pub fn into_body(mut self, span: Span) -> Body {
        self.literals.extend(self.types.0.iter().map(|(name, within)| has_type(variable(name), within, span)));
        and(self.literals, span)
    }
}

/// Whether a literal holds for all values of its variables or for none, if their types settle that.
pub(crate) fn decide(literal: &Body, types: &impl Fn(&Name) -> Type) -> Option<bool> {
    match &literal.kind {
        BodyKind::False => Some(false),
        BodyKind::HasType(term, wanted) => Type::of(wanted).has(term, types),
        BodyKind::Unify(left, right) => equal(left, right, types),
        BodyKind::Differ(left, right) => equal(left, right, types).map(|equal| !equal),
        BodyKind::Compare(..) => as_type_test(literal).and_then(|(term, wanted)| wanted.has(&term, types)),
        _ => None,
    }
}

fn equal(left: &Term, right: &Term, types: &impl Fn(&Name) -> Type) -> Option<bool> {
    match decompose(left, right) {
        Some(equations) if equations.iter().all(|(name, term)| types(name).has(term, types) != Some(false)) => {
            equations.is_empty().then_some(true)
        }
        _ => Some(false),
    }
}

/// A comparison of a term with a constant number, as the type that it gives the term.
pub(crate) fn as_type_test(literal: &Body) -> Option<(Term, Type)> {
    let BodyKind::Compare(left, comparison, right) = &literal.kind else { return None };
    let test = |side: &Expression, comparison, bound: &Expression| {
        let number = |side: &Expression| evaluate(side)?.ok()?.number().ok().cloned();
        let bound = number(bound)?;
        let term = match side {
            Expression::Term(term) => term.clone(),
            _ => Term::Number(number(side)?),
        };
        Some((term, Type::compared(comparison, &bound)))
    };
    test(left, *comparison, right).or_else(|| test(right, mirrored(*comparison), left))
}

fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
    }
}

/// The test that holds just where this one does not: the miscellaneous properties that are built in.
///
/// A comparison has one where both its sides have a value, since the order of terms is total.
pub(crate) fn complement(test: &Body, types: &impl Fn(&Name) -> Type) -> Option<Body> {
    let has_value = |side: &Expression| match side {
        Expression::Term(term) => !has_wildcard(term),
        _ => value_type(side, types).is_some(),
    };
    let kind = match test.kind.clone() {
        BodyKind::Unify(left, right) => BodyKind::Differ(left, right),
        BodyKind::Differ(left, right) if !has_wildcard(&left) && !has_wildcard(&right) => BodyKind::Unify(left, right),
        BodyKind::HasType(term, wanted) => BodyKind::HasType(term, Type::of(&wanted).complement().written()),
        BodyKind::Compare(left, comparison, right) if has_value(&left) && has_value(&right) => {
            let opposite = match comparison {
                Comparison::Less => Comparison::GreaterOrEqual,
                Comparison::LessOrEqual => Comparison::Greater,
                Comparison::Greater => Comparison::LessOrEqual,
                Comparison::GreaterOrEqual => Comparison::Less,
            };
            BodyKind::Compare(left, opposite, right)
        }
        _ => return None,
    };
    Some(Body { kind, span: test.span })
}
