//! The values of expressions and aggregates.

use crate::term::{Shape, Term, Terms};
use templog_syntax::{AggregateFunction, ArithmeticError, Number, Operation};

/// What `is` and the comparisons evaluate. It is no deeper than the source text.
pub enum Expression {
    Term(Term),
    Apply(Operation, Vec<Expression>),
}

impl Expression {
    /// Its value, where `ground` gives the value of each term.
    pub fn evaluate(
        &self,
        terms: &mut Terms,
        ground: &impl Fn(&mut Terms, Term) -> Term,
    ) -> Result<Term, ArithmeticError> {
        match self {
            Self::Term(term) => Ok(ground(terms, *term)),
            Self::Apply(operation, operands) => {
                let mut numbers = Vec::new();
                for operand in operands {
                    let value = operand.evaluate(terms, ground)?;
                    numbers.push(terms.number(value)?);
                }
                let (Some(first), Some(last)) = (numbers.first(), numbers.last()) else {
                    return Err(ArithmeticError::NotANumber);
                };
                Ok(terms.make(Shape::Number(first.apply(*operation, last)?)))
            }
        }
    }
}

impl Terms {
    fn number(&self, term: Term) -> Result<Number, ArithmeticError> {
        match self.shape(term) {
            Shape::Number(number) => Ok(number.clone()),
            _ => Err(ArithmeticError::NotANumber),
        }
    }

    /// The value of `function` over distinct tuples, if it has one.
    pub fn aggregate(&mut self, function: AggregateFunction, tuples: &[Term]) -> Result<Option<Term>, ArithmeticError> {
        let firsts = tuples.iter().filter_map(|&tuple| self.parts(tuple).first().copied());
        let number = match function {
            AggregateFunction::Min => return Ok(firsts.min_by(|&a, &b| self.compare(a, b))),
            AggregateFunction::Max => return Ok(firsts.max_by(|&a, &b| self.compare(a, b))),
            AggregateFunction::Count => Number::Small(tuples.len() as i64),
            AggregateFunction::Sum => {
                Number::sum(firsts.map(|term| self.number(term)).collect::<Result<Vec<_>, _>>()?)?
            }
        };
        Ok(Some(self.make(Shape::Number(number))))
    }
}
