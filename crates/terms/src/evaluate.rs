//! The values of expressions and aggregates, and which terms have a type.

use crate::{Node, Term, Terms};
use std::ops::RangeBounds;
use templog_syntax::{AggregateFunction, ArithmeticError, Computed, NIL, Number, Operation, Plain, Type};

/// What `is` and the comparisons evaluate. It is no deeper than the source text.
#[derive(Clone, Debug)]
pub enum Expression {
    /// A term, which is its own value.
    Term(Term),
    /// An operation on as many operands as it takes.
    Apply(Operation, Vec<Expression>),
}

impl Expression {
    /// The terms in it.
    pub fn operands(&self) -> Vec<Term> {
        match self {
            Self::Term(term) => vec![*term],
            Self::Apply(_, operands) => operands.iter().flat_map(Self::operands).collect(),
        }
    }

    /// Its value. `resolve` gives the value of each term, and `observe` sees each number on the way.
    pub fn evaluate<'t>(
        &self,
        terms: &'t Terms,
        resolve: &dyn Fn(Term) -> Term,
        observe: &dyn Fn(&Number),
    ) -> Result<Plain<'t>, ArithmeticError> {
        let value = match self {
            Self::Term(term) => terms.plain(resolve(*term)),
            Self::Apply(operation, operands) => {
                operation.apply(operands.iter().map(|operand| operand.evaluate(terms, resolve, observe)))?.into()
            }
        };
        value.number().into_iter().for_each(observe);
        Ok(value)
    }
}

impl Terms {
    /// The term that `operation` gives. `resolve` and `observe` are as for [`Expression::evaluate`].
    pub fn compute(
        &mut self,
        operation: Operation,
        operands: &[Expression],
        resolve: &dyn Fn(&Self, Term) -> Term,
        observe: &dyn Fn(&Number),
    ) -> Result<Term, ArithmeticError> {
        let resolve = &|term| resolve(self, term);
        Ok(match operation.apply(operands.iter().map(|operand| operand.evaluate(self, resolve, observe)))? {
            Computed::Number(number) => {
                observe(&number);
                self.number(number)
            }
            Computed::Symbol(name) => self.symbol(&name),
        })
    }

    fn plain(&self, term: Term) -> Plain<'_> {
        match self.node(term) {
            Some(Node::Number(number)) => Plain::Number(number.clone()),
            Some(Node::Symbol(name)) => Plain::Symbol((**name).into()),
            Some(Node::Compound(..) | Node::Tuple(_) | Node::Arbitrary(_)) | None => Plain::Compound,
        }
    }

    /// The aggregate of distinct tuples, given by their first components. `min` and `max` of nothing are `None`.
    pub fn aggregate(
        &mut self,
        function: AggregateFunction,
        firsts: impl Iterator<Item = Term>,
    ) -> Result<Option<Term>, ArithmeticError> {
        let number = match function {
            AggregateFunction::Min => return Ok(firsts.min_by(|&a, &b| self.compare(a, b))),
            AggregateFunction::Max => return Ok(firsts.max_by(|&a, &b| self.compare(a, b))),
            AggregateFunction::Count => Number::Small(firsts.count() as i64),
            AggregateFunction::Sum => {
                let numbers: Option<Vec<_>> = firsts.map(|first| self.as_number(first).cloned()).collect();
                Number::sum(numbers.ok_or(ArithmeticError::NotANumber)?)?
            }
        };
        Ok(Some(self.number(number)))
    }

    /// Whether a ground term is in `wanted`. A type variable stands for `any`.
    pub fn has_type(&self, mut term: Term, wanted: &Type) -> bool {
        match (wanted, self.as_number(term)) {
            (Type::Any | Type::Variable(_), _) => true,
            (Type::None, _) | (Type::Int(..), Some(Number::Float(_))) | (Type::Int(..) | Type::Real(..), None) => false,
            (Type::Int(lo, hi) | Type::Real(lo, hi), Some(number)) => (lo.as_ref(), hi.as_ref()).contains(number),
            (Type::And(parts), _) => parts.iter().all(|part| self.has_type(term, part)),
            (Type::Or(parts), _) => parts.iter().any(|part| self.has_type(term, part)),
            (Type::Not(part), _) => !self.has_type(term, part),
            (Type::List(items), _) => {
                while let Some((_, rest)) = self.as_cons(term).filter(|&(item, _)| self.has_type(item, items)) {
                    term = rest;
                }
                self.is_symbol(term, NIL)
            }
        }
    }
}
