//! What terms, arithmetic, comparisons, aggregates and types mean on interned values.

use crate::{Expression, Term};
use std::cmp::Ordering;
use std::ops::RangeBounds;
use templog_model::{Value, Values, View};
use templog_syntax::{AggregateFunction, ArithmeticError, CONS, Comparison, NIL, Number, Plain, Type};

impl Term {
    /// Its value. `bindings` has a slot for each variable of the rule, and the term must be bound.
    #[inline(always)]
    pub fn value(&self, bindings: &[Value], values: &Values) -> Value {
        if let Self::Variable(variable) = self { bindings[*variable] } else { self.any_value(bindings, values) }
    }

    fn any_value(&self, bindings: &[Value], values: &Values) -> Value {
        match self {
            Self::Variable(variable) => bindings[*variable],
            Self::Constant(value) => *value,
            Self::Compound(function, arguments) => build_compound(*function, arguments, bindings, values),
            Self::Wildcard => Value::default(),
        }
    }
}

fn build_compound(function: Value, arguments: &[Term], bindings: &[Value], values: &Values) -> Value {
    let arguments: Vec<_> = arguments.iter().map(|argument| argument.value(bindings, values)).collect();
    values.compound(function, &arguments)
}

impl Expression {
    /// Its value under `bindings`.
    #[inline(always)]
    pub fn value(&self, bindings: &[Value], values: &Values) -> Result<Value, ArithmeticError> {
        match self {
            Self::Term(term) => Ok(term.value(bindings, values)),
            Self::Apply(..) => match self.small(bindings).and_then(Value::inline) {
                Some(value) => Ok(value),
                None => self.interned(bindings, values),
            },
        }
    }

    #[inline(never)]
    fn interned(&self, bindings: &[Value], values: &Values) -> Result<Value, ArithmeticError> {
        let Self::Apply(operation, operands) = self else { return self.value(bindings, values) };
        Ok(values.of_result(operation.apply(operands.iter().map(|operand| operand.plain(bindings, values)))?))
    }

    /// Whether `self comparison other` holds under `bindings`. It interns no number.
    #[inline]
    pub fn compare(
        &self,
        comparison: Comparison,
        other: &Self,
        bindings: &[Value],
        values: &Values,
    ) -> Result<bool, ArithmeticError> {
        let order = match (self.small(bindings), other.small(bindings)) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ => self.order(other, bindings, values)?,
        };
        Ok(comparison.accepts(order))
    }

    fn order(&self, other: &Self, bindings: &[Value], values: &Values) -> Result<Ordering, ArithmeticError> {
        if let (Self::Term(a), Self::Term(b)) = (self, other) {
            return Ok(values.compare(a.value(bindings, values), b.value(bindings, values)));
        }
        // One side is computed, and so is no compound.
        Ok(self.plain(bindings, values)?.compare(&other.plain(bindings, values)?).unwrap_or(Ordering::Equal))
    }

    /// Its value, in the usual case that it has only integers that are their own ids, and stays within 64 bits.
    #[inline(always)]
    fn small(&self, bindings: &[Value]) -> Option<i64> {
        let Self::Apply(operation, operands) = self else { return self.small_operand(bindings) };
        let first = operands[0].small_operand(bindings)?;
        let second = if let Some(second) = operands.get(1) { second.small_operand(bindings)? } else { first };
        operation.apply_small(first, second)
    }

    /// The same. Only nested operations cost a call.
    #[inline(always)]
    fn small_operand(&self, bindings: &[Value]) -> Option<i64> {
        match self {
            Self::Term(Term::Variable(variable)) => bindings[*variable].as_inline(),
            Self::Term(Term::Constant(value)) => value.as_inline(),
            _ => self.small_nested(bindings),
        }
    }

    #[inline(never)]
    fn small_nested(&self, bindings: &[Value]) -> Option<i64> {
        if let Self::Term(_) = self { None } else { self.small(bindings) }
    }

    /// Its value, which must be a number. It interns none.
    pub fn number(&self, bindings: &[Value], values: &Values) -> Result<Number, ArithmeticError> {
        match self.small(bindings) {
            Some(small) => Ok(Number::Small(small)),
            None => self.plain(bindings, values)?.number().cloned(),
        }
    }

    /// Its value, which it does not intern.
    pub fn plain<'v>(&self, bindings: &[Value], values: &'v Values) -> Result<Plain<'v>, ArithmeticError> {
        match self {
            Self::Term(term) => Ok(values.plain(term.value(bindings, values))),
            Self::Apply(operation, operands) => {
                operation.apply(operands.iter().map(|operand| operand.plain(bindings, values))).map(Plain::from)
            }
        }
    }
}

/// The aggregate of distinct tuples, given by their first components. `min` and `max` of nothing are `None`.
pub fn aggregate_value(
    function: AggregateFunction,
    firsts: impl Iterator<Item = Value>,
    values: &Values,
) -> Result<Option<Value>, ArithmeticError> {
    Ok(match function {
        AggregateFunction::Count => Some(values.integer(firsts.count() as i64)),
        AggregateFunction::Sum => {
            let numbers: Option<Vec<_>> = firsts.map(|first| values.as_number(first)).collect();
            Some(values.number(Number::sum(numbers.ok_or(ArithmeticError::NotANumber)?)?))
        }
        AggregateFunction::Min => firsts.min_by(|a, b| values.compare(*a, *b)),
        AggregateFunction::Max => firsts.max_by(|a, b| values.compare(*a, *b)),
    })
}

/// Whether `value` is among the terms of `wanted`. A type variable stands for any term.
pub fn has_type(value: Value, wanted: &Type, values: &Values) -> bool {
    let within = |number: &Number, lo, hi| (std::ops::Bound::as_ref(lo), std::ops::Bound::as_ref(hi)).contains(number);
    match wanted {
        Type::Any | Type::Variable(_) => true,
        Type::None => false,
        Type::Int(lo, hi) => {
            values.as_number(value).is_some_and(|n| !matches!(n, Number::Float(_)) && within(&n, lo, hi))
        }
        Type::Real(lo, hi) => values.as_number(value).is_some_and(|number| within(&number, lo, hi)),
        Type::And(types) => types.iter().all(|each| has_type(value, each, values)),
        Type::Or(types) => types.iter().any(|each| has_type(value, each, values)),
        Type::Not(other) => !has_type(value, other, values),
        Type::List(item) => {
            let mut rest = value;
            while let View::Compound(function, &[head, tail]) = values.view(rest) {
                if values.view(function) != View::Symbol(CONS) || !has_type(head, item, values) {
                    return false;
                }
                rest = tail;
            }
            values.view(rest) == View::Symbol(NIL)
        }
    }
}
