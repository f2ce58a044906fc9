//! Names, terms and arithmetic.

use super::{Written, join, parenthesised_if, write_arguments};
use crate::lexical::{is_bare, is_invisible, is_reserved};
use crate::{Atom, Expression, NIL, Operation, Signature, Term, Type, Variable};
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
        match self {
            Self::Variable(variable) => variable.fmt(out),
            Self::Wildcard(_) => out.write_str("_"),
            Self::Number(number) => write!(out, "{number}"),
            Self::Symbol(name) => symbol(name).fmt(out),
            Self::Compound(name, arguments) => functor(name).fmt(out).and_then(|()| write_arguments(out, arguments)),
            Self::List(items, tail) => {
                out.write_str("[")?;
                join(out, items, ", ")?;
                tail.iter().try_for_each(|tail| write!(out, " | {tail}"))?;
                out.write_str("]")
            }
        }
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

impl Operation {
    /// The operation that is written as a call of `name`.
    pub(crate) fn named(name: &str, arity: usize) -> Option<Self> {
        match (name, arity) {
            ("abs", 1) => Some(Self::Abs),
            ("sqrt", 1) => Some(Self::SquareRoot),
            ("min", 2) => Some(Self::Min),
            ("max", 2) => Some(Self::Max),
            _ => None,
        }
    }
}

impl Display for Operation {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(match self {
            Self::Add => "+",
            Self::Subtract | Self::Negate => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::FloorDivide => "//",
            Self::Modulo => "mod",
            Self::Min => "min",
            Self::Max => "max",
            Self::Abs => "abs",
            Self::SquareRoot => "sqrt",
        })
    }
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
        _ => Strength::Operand,
    }
}

impl Display for Expression {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let (operation, operands) = match self {
            Self::Apply(operation, operands) => (operation, operands),
            Self::Term(term) => {
                return exposed(term, |name, arity| is_reserved(name) || Operation::named(name, arity).is_some())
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
