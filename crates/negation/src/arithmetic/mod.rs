//! Arithmetic: the built-in relations add/3, mul/3 and sq/2, and what is known of expressions.

mod binding;
mod built_in;
mod expand;

pub(crate) use binding::{bound_by, is_evaluable};
pub(crate) use built_in::{BuiltIn, BuiltIns};
pub use expand::{expand_arithmetic, uses_arithmetic};
pub(crate) use expand::{expand_body, expand_program};

use crate::bodies::any_within;
use crate::terms::is_ground;
use crate::types::Type;
use std::ops::Bound;
use templog_syntax::{
    AggregateFunction, ArithmeticError, Body, BodyKind, Expression, Function, Name, Number, Operation, Plain, Term,
};

pub(crate) const ZERO: Number = Number::Small(0);

pub(crate) fn non_negative() -> Type {
    Type::reals(Bound::Included(&ZERO), Bound::Unbounded)
}

/// The value of an expression; `None` while it has variables.
pub(crate) fn evaluate(expression: &Expression) -> Option<Result<Plain<'_>, ArithmeticError>> {
    match expression {
        Expression::Term(Term::Number(number)) => Some(Ok(Plain::Number(number.clone()))),
        Expression::Term(Term::Symbol(name)) => Some(Ok(Plain::Symbol((**name).into()))),
        Expression::Term(term) => is_ground(term).then_some(Ok(Plain::Compound)),
        Expression::Apply(operation, operands) => {
            let values: Vec<_> = operands.iter().map(evaluate).collect::<Option<_>>()?;
            Some(operation.apply(values.into_iter()).map(Plain::from))
        }
    }
}

/// `int` or `real`, if the types of its variables show that the expression has a value of that type.
pub(crate) fn value_type(expression: &Expression, types: &impl Fn(&Name) -> Type) -> Option<Type> {
    let (operation, operands) = match expression {
        Expression::Term(term) => return Some(Type::of_term(term, types)).filter(|it| it.is_subtype_of(&Type::real())),
        Expression::Apply(operation, operands) => (operation, operands),
    };
    let operands: Vec<_> = operands.iter().map(|operand| value_type(operand, types)).collect::<Option<_>>()?;
    let last = operands.last()?;
    let is_defined = match operation {
        Operation::Divide | Operation::FloorDivide | Operation::Modulo => !last.intersects(&Type::number(&ZERO)),
        Operation::Call(Function::SquareRoot) => last.is_subtype_of(&non_negative()),
        Operation::Add | Operation::Subtract | Operation::Multiply | Operation::Negate => true,
        Operation::Call(function) => matches!(function, Function::Abs | Function::Min | Function::Max),
    };
    let is_exact = !matches!(operation, Operation::Divide | Operation::Call(Function::SquareRoot));
    let is_integer = *operation == Operation::FloorDivide
        || (is_exact && operands.iter().all(|operand| operand.is_subtype_of(&Type::int())));
    is_defined.then(|| if is_integer { Type::int() } else { Type::real() })
}

/// Whether a body has arithmetic, which stops a run where it has no value.
pub(crate) fn can_go_wrong(body: &Body) -> bool {
    let computes = |expression: &Expression| matches!(expression, Expression::Apply(..));
    any_within(body, |inner| match &inner.kind {
        BodyKind::Is(_, expression) => computes(expression),
        BodyKind::Compare(left, _, right) => computes(left) || computes(right),
        BodyKind::Aggregate(aggregate) => aggregate.function == AggregateFunction::Sum,
        BodyKind::True
        | BodyKind::False
        | BodyKind::Atom(_)
        | BodyKind::And(_)
        | BodyKind::Or(_)
        | BodyKind::Not(_)
        | BodyKind::Exists(..)
        | BodyKind::Temporal(..)
        | BodyKind::Since(..)
        | BodyKind::Until(..)
        | BodyKind::Unify(..)
        | BodyKind::Differ(..)
        | BodyKind::Now(_)
        | BodyKind::HasType(..) => false,
    })
}
