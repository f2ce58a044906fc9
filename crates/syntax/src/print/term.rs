//! Names, terms and arithmetic.

use super::layers::{Layer, write_term};
use super::{Written, parenthesised_if, write_arguments};
use crate::lexical::{is_bare, is_invisible, is_reserved};
use crate::{Atom, Expression, Function, NIL, Operation, Signature, Term, Type, Variable};
use std::fmt::{Display, Formatter, Result, Write};

/// A symbol: bare where it can be, and in double quotes otherwise.
pub fn symbol(name: &str) -> impl Display {
    quoted_unless(name == NIL || is_bare(name), name)
}

/// The name of a compound.
pub fn functor(name: &str) -> impl Display {
    quoted_unless(is_bare(name), name)
}

/// The name of a predicate, which is quoted also if it is a reserved word.
pub fn predicate_name(name: &str) -> impl Display {
    quoted_unless(is_bare(name) && !is_reserved(name), name)
}

pub(super) fn quoted_unless(bare: bool, name: &str) -> impl Display {
    Written(move |out| {
        if bare {
            return out.write_str(name);
        }
        out.write_char('"')?;
        name.chars().try_for_each(|c| match c {
            '"' | '\\' | '\n' | '\r' | '\t' => c.escape_default().fmt(out),
            _ if is_invisible(c) => c.escape_unicode().fmt(out),
            _ => out.write_char(c),
        })?;
        out.write_char('"')
    })
}

impl Display for Signature {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        write!(out, "{}/{}", predicate_name(&self.name), self.arity)
    }
}

impl Display for Variable {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(&self.name)?;
        let Some(annotation) = self.annotation.as_deref() else { return Ok(()) };
        // In a list, a bare `|` would start the tail.
        write!(out, " : {}", parenthesised_if(matches!(annotation, Type::Or(_)), annotation))
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        write_term(out, (self, 0), &layer)
    }
}

/// The layer of `term`, or if that is a list, of what follows its first `skipped` items.
fn layer((term, skipped): (&Term, usize)) -> Layer<'_, (&Term, usize)> {
    match term {
        Term::Variable(variable) => Layer::Verbatim(variable.to_string().into()),
        Term::Wildcard(_) => Layer::Verbatim("_".into()),
        Term::Number(number) => Layer::Number(number.clone()),
        Term::Symbol(name) => Layer::Symbol(name),
        Term::Compound(name, arguments) => Layer::Compound(name, arguments.iter().map(|each| (each, 0)).collect()),
        Term::List(items, tail) => match (items.get(skipped), tail) {
            (Some(item), _) => Layer::Cons((item, 0), (term, skipped + 1)),
            (None, None) => Layer::Symbol(NIL),
            // A tail that is written out as a list stays so: a proof file quotes its clauses to the letter.
            (None, Some(tail)) => Layer::Verbatim(tail.to_string().into()),
        },
    }
}

impl Display for Atom {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        predicate_name(&self.name).fmt(out)?;
        write_arguments(out, &self.arguments)
    }
}

/// A term outside any brackets, where a name that `is_special` for its number of arguments needs quotes.
pub(super) fn exposed(term: &Term, is_special: fn(&str, usize) -> bool) -> impl Display {
    Written(move |out| match term {
        Term::Symbol(name) if is_special(name, 0) => quoted_unless(false, name).fmt(out),
        Term::Compound(name, arguments) if is_special(name, arguments.len()) => {
            quoted_unless(false, name).fmt(out).and_then(|()| write_arguments(out, arguments))
        }
        other => other.fmt(out),
    })
}

#[derive(PartialEq, PartialOrd)]
enum Strength {
    Sum,
    Product,
    Operand,
}

fn strength(expression: &Expression) -> Strength {
    use Operation::*;
    match expression {
        Expression::Apply(Add | Subtract, _) => Strength::Sum,
        Expression::Apply(Multiply | Divide | FloorDivide | Modulo, _) => Strength::Product,
        Expression::Apply(Negate | Call(_), _) | Expression::Term(_) => Strength::Operand,
    }
}

impl Display for Expression {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let (operation, operands) = match self {
            Self::Apply(operation, operands) => (operation, operands),
            Self::Term(term) => {
                return exposed(term, |name, arity| is_reserved(name) || Function::named(name, arity).is_some())
                    .fmt(out);
            }
        };
        match (operation, operands.as_slice(), strength(self)) {
            (Operation::Negate, [operand], _) => {
                let would_merge = matches!(operand, Self::Term(Term::Number(_)));
                write!(out, "-{}", parenthesised_if(would_merge || strength(operand) < Strength::Operand, operand))
            }
            (_, [left, right], level @ (Strength::Sum | Strength::Product)) => {
                let left = parenthesised_if(strength(left) < level, left);
                write!(out, "{left} {operation} {}", parenthesised_if(strength(right) <= level, right))
            }
            _ => operation.fmt(out).and_then(|()| write_arguments(out, operands)),
        }
    }
}
