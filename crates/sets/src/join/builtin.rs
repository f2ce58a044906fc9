//! The formulas that do not depend on the instant.

use super::Pattern;
use crate::context::Context;
use templog_lower::{Expression, Formula, Term, Variables, has_type};
use templog_model::Value;
use templog_syntax::{Comparison, Type};

/// A test or an assignment that does not depend on the instant.
#[derive(Clone, Debug)]
pub(crate) enum Builtin {
    Match(Pattern, Expression),
    Differ(Term, Term),
    Compare(Expression, Comparison, Expression),
    HasType(Term, Type),
    Undefined(Expression),
}

impl Builtin {
    /// The builtin that `formula` is, if any. It must be evaluable, and its variables then join `bound`.
    pub fn new(formula: &Formula, bound: &mut Variables) -> Option<Self> {
        Some(match formula {
            Formula::Unify(left, right) => {
                let (known, other) = if left.is_bound(bound) { (left, right) } else { (right, left) };
                Self::Match(Pattern::new(other, bound), Expression::Term(known.clone()))
            }
            Formula::Is(result, expression) => Self::Match(Pattern::new(result, bound), expression.clone()),
            Formula::Differ(left, right) => Self::Differ(left.clone(), right.clone()),
            Formula::Compare(left, comparison, right) => Self::Compare(left.clone(), *comparison, right.clone()),
            Formula::HasType(term, wanted) => Self::HasType(term.clone(), wanted.clone()),
            Formula::Undefined(expression) => Self::Undefined(expression.clone()),
            _ => return None,
        })
    }

    /// Whether `formula` is a builtin.
    pub fn covers(formula: &Formula) -> bool {
        use Formula::{Compare, Differ, HasType, Is, Undefined, Unify};
        matches!(formula, Unify(..) | Is(..) | Differ(..) | Compare(..) | HasType(..) | Undefined(_))
    }

    /// Whether it has arithmetic, which may have no value.
    pub fn computes(&self) -> bool {
        let computes = |expression: &Expression| matches!(expression, Expression::Apply(..));
        match self {
            Self::Match(_, expression) | Self::Undefined(expression) => computes(expression),
            Self::Compare(left, _, right) => computes(left) || computes(right),
            Self::Differ(..) | Self::HasType(..) => false,
        }
    }

    #[inline]
    pub fn holds(&self, bindings: &mut [Value], cx: &Context<'_>) -> bool {
        let values = cx.values;
        match self {
            Self::Match(pattern, expression) => cx
                .checked(expression.value(bindings, values))
                .is_some_and(|value| pattern.matches(value, bindings, values)),
            Self::Differ(left, right) => left.value(bindings, values) != right.value(bindings, values),
            Self::Compare(left, comparison, right) => {
                cx.checked(left.compare(*comparison, right, bindings, values)) == Some(true)
            }
            Self::HasType(term, wanted) => has_type(term.value(bindings, values), wanted, values),
            Self::Undefined(expression) => expression.value(bindings, values).is_err(),
        }
    }
}

/// Whether `formula` has arithmetic, which may have no value.
pub(super) fn computes(formula: &Formula) -> bool {
    match formula {
        Formula::Is(_, Expression::Apply(..))
        | Formula::Compare(Expression::Apply(..), ..)
        | Formula::Compare(.., Expression::Apply(..)) => true,
        Formula::Aggregate(aggregate) if aggregate.function == templog_syntax::AggregateFunction::Sum => true,
        _ => formula.parts().into_iter().any(computes),
    }
}
