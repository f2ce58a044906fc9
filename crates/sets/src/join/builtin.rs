//! The formulas that do not depend on the instant.

use super::Pattern;
use crate::context::Context;
use templog_lower::{Expression, Formula, Term, VariableId, Variables, has_type};
use templog_model::Value;
use templog_syntax::{Comparison, Operation, Type};

/// A test or an assignment that does not depend on the instant.
#[derive(Clone, Debug)]
pub(crate) enum Builtin {
    /// `variable is a operation b`, with the same as a [`Self::Match`] for where the integers are not small.
    Assign(VariableId, Operation, [Operand; 2], Box<Self>),
    Equal([Operand; 2]),
    Match(Pattern, Expression),
    Differ(Term, Term),
    Compare(Expression, Comparison, Expression),
    HasType(Term, Type),
    Undefined(Expression),
}

/// A variable or a constant. Most built-ins have only those, and need no walk over an expression.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Variable(VariableId),
    Constant(Value),
}

impl Operand {
    fn new(expression: &Expression) -> Option<Self> {
        match *expression {
            Expression::Term(Term::Variable(variable)) => Some(Self::Variable(variable)),
            Expression::Term(Term::Constant(value)) => Some(Self::Constant(value)),
            _ => None,
        }
    }

    #[inline(always)]
    fn value(self, bindings: &[Value]) -> Value {
        match self {
            Self::Variable(variable) => bindings[variable],
            Self::Constant(value) => value,
        }
    }
}

impl Builtin {
    /// The builtin that `formula` is, if any. It must be evaluable, and its variables then join `bound`.
    pub fn new(formula: &Formula, bound: &mut Variables) -> Option<Self> {
        Some(match formula {
            Formula::Unify(left, right) => {
                let (known, other) = if left.is_bound(bound) { (left, right) } else { (right, left) };
                Self::matching(Pattern::new(other, bound), Expression::Term(known.clone()))
            }
            Formula::Is(result, expression) => Self::matching(Pattern::new(result, bound), expression.clone()),
            Formula::Differ(left, right) => Self::Differ(left.clone(), right.clone()),
            Formula::Compare(left, comparison, right) => Self::Compare(left.clone(), *comparison, right.clone()),
            Formula::HasType(term, wanted) => Self::HasType(term.clone(), wanted.clone()),
            Formula::Undefined(expression) => Self::Undefined(expression.clone()),
            Formula::Atom(_)
            | Formula::During(_)
            | Formula::And(_)
            | Formula::Or(_)
            | Formula::Not(_)
            | Formula::Exists(..)
            | Formula::Sometime(..)
            | Formula::Throughout(..)
            | Formula::Since(..)
            | Formula::Until(..)
            | Formula::Now(_)
            | Formula::Aggregate(_) => return None,
        })
    }

    fn matching(pattern: Pattern, expression: Expression) -> Self {
        let general = Self::Match(pattern.clone(), expression.clone());
        let flat = match (pattern, &expression) {
            (Pattern::Bind(variable), Expression::Apply(operation, operands)) => {
                let both = Operand::new(&operands[0]).zip(operands.last().and_then(Operand::new));
                both.map(|both| Self::Assign(variable, *operation, both.into(), Box::new(general.clone())))
            }
            (Pattern::Equal(own), _) => {
                Operand::new(&expression).map(|other| Self::Equal([Operand::Variable(own), other]))
            }
            (Pattern::Constant(own), _) => {
                Operand::new(&expression).map(|other| Self::Equal([Operand::Constant(own), other]))
            }
            _ => None,
        };
        flat.unwrap_or(general)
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
            Self::Assign(..) => true,
            Self::Equal(_) | Self::Differ(..) | Self::HasType(..) => false,
        }
    }

    #[inline(always)]
    pub fn holds(&self, bindings: &mut [Value], cx: &Context<'_>) -> bool {
        match self {
            Self::Assign(variable, operation, [a, b], general) => {
                let both = a.value(bindings).as_inline().zip(b.value(bindings).as_inline());
                let Some((a, b)) = both else { return general.holds_in_general(bindings, cx) };
                let Some(value) = operation.apply_small(a, b).and_then(Value::inline) else {
                    return general.holds_in_general(bindings, cx);
                };
                bindings[*variable] = value;
                true
            }
            Self::Equal([a, b]) => a.value(bindings) == b.value(bindings),
            _ => self.holds_in_general(bindings, cx),
        }
    }

    fn holds_in_general(&self, bindings: &mut [Value], cx: &Context<'_>) -> bool {
        let values = cx.values;
        match self {
            Self::Assign(.., general) => general.holds_in_general(bindings, cx),
            Self::Equal([a, b]) => a.value(bindings) == b.value(bindings),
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
