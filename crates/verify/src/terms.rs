//! Matching, building and ordering terms; arithmetic and the other tests.

use crate::formula::{Expression, Pattern, Test, Variables};
use crate::interval::INFINITY;
use crate::rows::Tuple;
use std::cmp::Ordering;
use std::ops::RangeBounds;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use templog_model::{Value, Values, View};
use templog_syntax::{ArithmeticError, CONS, Comparison, Computed, NIL, Number, Operation, Plain, Type};

pub(crate) struct Terms<'a> {
    pub values: &'a Values,
    met_fraction: AtomicBool,
    met_huge_integer: AtomicBool,
}

impl<'a> Terms<'a> {
    pub fn new(values: &'a Values) -> Self {
        Self { values, met_fraction: false.into(), met_huge_integer: false.into() }
    }

    /// Whether `pattern` fits `value`. Variables that are not yet `bound` take their values.
    #[inline]
    pub fn matches(&self, pattern: &Pattern, value: Value, bindings: &mut [Value], bound: &mut Variables) -> bool {
        match *pattern {
            Pattern::Wildcard => true,
            Pattern::Constant(constant) => constant == value,
            Pattern::Variable(variable) if *bound >> variable & 1 == 1 => bindings[variable] == value,
            Pattern::Variable(variable) => {
                bindings[variable] = value;
                *bound |= 1 << variable;
                true
            }
            Pattern::Compound(function, ref patterns) => match self.values.view(value) {
                View::Compound(found, parts) if found == function && parts.len() == patterns.len() => {
                    patterns.iter().zip(parts).all(|(pattern, &part)| self.matches(pattern, part, bindings, bound))
                }
                _ => false,
            },
        }
    }

    /// The term that a fixed pattern stands for.
    #[inline]
    pub fn build(&self, pattern: &Pattern, bindings: &[Value]) -> Value {
        match pattern {
            Pattern::Wildcard => unreachable!("a pattern with `_` is never fixed"),
            Pattern::Constant(constant) => *constant,
            Pattern::Variable(variable) => bindings[*variable],
            Pattern::Compound(function, parts) => {
                self.values.compound(*function, &Tuple::from_iter(parts.iter().map(|part| self.build(part, bindings))))
            }
        }
    }

    /// Whether `test` holds, or `None` if its arithmetic has no value.
    pub fn passes(&self, test: &Test, bindings: &mut [Value], mut bound: Variables) -> Option<bool> {
        Some(match test {
            Test::Unify(left, right) => {
                let (fixed, other) = if left.is_fixed(bound) { (left, right) } else { (right, left) };
                self.matches(other, self.build(fixed, bindings), bindings, &mut bound)
            }
            Test::Differ(left, right) => self.build(left, bindings) != self.build(right, bindings),
            Test::Is(result, value) => self.matches(result, self.evaluate(value, bindings)?, bindings, &mut bound),
            Test::Compare(left, comparison, right) => {
                let order = self.compare(self.evaluate(left, bindings)?, self.evaluate(right, bindings)?);
                match comparison {
                    Comparison::Less => order.is_lt(),
                    Comparison::LessOrEqual => order.is_le(),
                    Comparison::Greater => order.is_gt(),
                    Comparison::GreaterOrEqual => order.is_ge(),
                }
            }
            Test::HasType(term, wanted) => self.has_type(self.build(term, bindings), wanted),
        })
    }

    pub fn evaluate(&self, expression: &Expression, bindings: &[Value]) -> Option<Value> {
        match expression {
            Expression::Term(term) => Some(self.build(term, bindings)),
            Expression::Apply(operation, operands) => {
                self.apply(*operation, operands, bindings).ok().map(|result| self.values.of_result(result))
            }
        }
    }

    fn apply(
        &self,
        operation: Operation,
        operands: &[Expression],
        bindings: &[Value],
    ) -> Result<Computed, ArithmeticError> {
        let result = operation.apply(operands.iter().map(|operand| match operand {
            Expression::Apply(inner, operands) => self.apply(*inner, operands, bindings).map(Plain::from),
            Expression::Term(term) => {
                let value = self.values.plain(self.build(term, bindings));
                value.number().into_iter().for_each(|number| self.note(number));
                Ok(value)
            }
        }))?;
        if let Computed::Number(number) = &result {
            self.note(number);
        }
        Ok(result)
    }

    /// Remembers what [`Self::may_have_reversed_an_order`] needs to know.
    pub fn note(&self, number: &Number) {
        match number {
            Number::Small(small) if small.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => {}
            Number::Small(_) | Number::Big(_) => self.met_huge_integer.store(true, Relaxed),
            Number::Float(_) => self.met_fraction.store(true, Relaxed),
        }
    }

    /// A fraction rounds an integer from 2⁵³ up, and then a greater operand can give a lesser sum.
    pub fn may_have_reversed_an_order(&self) -> bool {
        self.met_fraction.load(Relaxed) && self.met_huge_integer.load(Relaxed)
    }

    /// Numbers by value, then symbols by code point, then compounds by arity, name and arguments.
    pub fn compare(&self, mut a: Value, mut b: Value) -> Ordering {
        while a != b {
            (a, b) = match (self.values.view(a), self.values.view(b)) {
                (View::Number(x), View::Number(y)) => return x.cmp(&y),
                (View::Symbol(x), View::Symbol(y)) => return x.cmp(y),
                (View::Number(_), _) | (View::Symbol(_), View::Compound(..)) => return Ordering::Less,
                (_, View::Number(_) | View::Symbol(_)) => return Ordering::Greater,
                (View::Compound(_, xs), View::Compound(_, ys)) if xs.len() != ys.len() => {
                    return xs.len().cmp(&ys.len());
                }
                (View::Compound(f, xs), View::Compound(g, ys)) => {
                    let mut pairs = std::iter::once((f, g)).chain(xs.iter().copied().zip(ys.iter().copied()));
                    pairs.find(|(x, y)| x != y).unwrap_or((f, g))
                }
            };
        }
        Ordering::Equal
    }

    /// A number rounded down, and kept within the infinities. It never falls as terms rise, so others are infinite.
    pub fn floor(&self, value: Value) -> i64 {
        match self.values.as_number(value) {
            Some(Number::Small(small)) => small.max(-INFINITY),
            Some(other) => (other.to_f64().floor() as i64).max(-INFINITY),
            None => INFINITY,
        }
    }

    fn has_type(&self, mut term: Value, wanted: &Type) -> bool {
        match (wanted, self.values.as_number(term)) {
            (Type::Any | Type::Variable(_), _) => true,
            (Type::None, _) | (Type::Int(..), Some(Number::Float(_))) | (Type::Int(..) | Type::Real(..), None) => false,
            (Type::Int(lo, hi) | Type::Real(lo, hi), Some(number)) => (lo.as_ref(), hi.as_ref()).contains(&number),
            (Type::And(parts), _) => parts.iter().all(|part| self.has_type(term, part)),
            (Type::Or(parts), _) => parts.iter().any(|part| self.has_type(term, part)),
            (Type::Not(part), _) => !self.has_type(term, part),
            (Type::List(items), _) => {
                while let View::Compound(function, &[item, rest]) = self.values.view(term)
                    && self.values.view(function) == View::Symbol(CONS)
                    && self.has_type(item, items)
                {
                    term = rest;
                }
                self.values.view(term) == View::Symbol(NIL)
            }
        }
    }
}
