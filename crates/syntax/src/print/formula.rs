//! Bodies, heads and clauses.

use super::term::exposed;
use super::{join, parenthesised_if};
use crate::lexical::is_reserved;
use crate::{
    Aggregate, AggregateFunction, Asserted, Body, BodyKind, Clause, Comparison, Head, HeadKind, Operator, Range, Term,
    Variable,
};
use std::fmt::{Display, Formatter, Result};

impl Display for Range {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self.hi {
            Some(hi) => write!(out, "[{},{hi}]", self.lo),
            None => write!(out, "[{},inf]", self.lo),
        }
    }
}

fn write_ranged(out: &mut Formatter<'_>, word: &str, range: Range) -> Result {
    if range == Range::ALL { out.write_str(word) } else { write!(out, "{word}{range}") }
}

impl Display for Operator {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match *self {
            Self::Next(1) => out.write_str("next"),
            Self::Prev(1) => out.write_str("prev"),
            Self::Next(steps) => write!(out, "next^{steps}"),
            Self::Prev(steps) => write!(out, "prev^{steps}"),
            Self::Eventually(Range::STRICT) => out.write_str("future"),
            Self::Once(Range::STRICT) => out.write_str("past"),
            Self::Eventually(range) => write_ranged(out, "eventually", range),
            Self::Once(range) => write_ranged(out, "once", range),
            Self::Always(range) => write_ranged(out, "always", range),
            Self::Historically(range) => write_ranged(out, "historically", range),
            Self::Sometime => out.write_str("sometime"),
            Self::Forever => out.write_str("forever"),
        }
    }
}

impl Display for Comparison {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(match self {
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        })
    }
}

impl Display for AggregateFunction {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(match self {
            Self::Count => "count",
            Self::Sum => "sum",
            Self::Min => "min",
            Self::Max => "max",
        })
    }
}

/// A term at the start of a literal, where an operator word would be read as the operator.
fn leading(term: &Term) -> impl Display {
    exposed(term, |name, _| is_reserved(name))
}

/// A term before a `:`, which must not run on into a type of its own.
fn before_colon(term: &Term) -> impl Display {
    parenthesised_if(matches!(term, Term::Variable(Variable { annotation: Some(_), .. })), term)
}

impl Display for Aggregate {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        write!(out, "{} = {} {{ ", leading(&self.result), self.function)?;
        join(out, self.tuple.iter().map(before_colon), ", ")?;
        write!(out, " : {} }}", self.body)
    }
}

/// Loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    Or,
    And,
    Binary,
    Prefix,
    Comparison,
    Atom,
}

fn strength(body: &Body) -> Strength {
    match &body.kind {
        BodyKind::And(parts) | BodyKind::Or(parts) if parts.len() < 2 => parts.first().map_or(Strength::Atom, strength),
        BodyKind::Or(_) => Strength::Or,
        BodyKind::And(_) => Strength::And,
        BodyKind::Since(..) | BodyKind::Until(..) => Strength::Binary,
        BodyKind::Not(_) | BodyKind::Exists(..) | BodyKind::Temporal(..) => Strength::Prefix,
        BodyKind::True | BodyKind::False | BodyKind::Atom(_) | BodyKind::Now(_) => Strength::Atom,
        BodyKind::Unify(..)
        | BodyKind::Differ(..)
        | BodyKind::Is(..)
        | BodyKind::Compare(..)
        | BodyKind::Aggregate(_)
        | BodyKind::HasType(..) => Strength::Comparison,
    }
}

fn tighter_than(level: Strength, body: &Body) -> impl Display {
    parenthesised_if(strength(body) <= level, body)
}

/// A comparison gets parentheses that it does not need, since `not X = Y` is easy to misread.
fn operand(body: &Body) -> impl Display {
    parenthesised_if(!matches!(strength(body), Strength::Prefix | Strength::Atom), body)
}

fn write_binary(out: &mut Formatter<'_>, left: &Body, word: &str, range: Range, right: &Body) -> Result {
    write!(out, "{} ", operand(left))?;
    write_ranged(out, word, range)?;
    write!(out, " {}", operand(right))
}

impl Display for Body {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match &self.kind {
            BodyKind::True => out.write_str("true"),
            BodyKind::False => out.write_str("false"),
            BodyKind::Atom(atom) => atom.fmt(out),
            BodyKind::And(parts) if parts.is_empty() => out.write_str("true"),
            BodyKind::Or(parts) if parts.is_empty() => out.write_str("false"),
            BodyKind::And(parts) | BodyKind::Or(parts) if parts.len() == 1 => parts[0].fmt(out),
            BodyKind::And(parts) => join(out, parts.iter().map(|part| tighter_than(Strength::And, part)), ", "),
            BodyKind::Or(parts) => join(out, parts.iter().map(|part| tighter_than(Strength::Or, part)), " ; "),
            BodyKind::Not(inner) => write!(out, "not {}", operand(inner)),
            BodyKind::Exists(variables, inner) => {
                out.write_str("exists [")?;
                join(out, variables, ", ")?;
                write!(out, "] {}", operand(inner))
            }
            BodyKind::Temporal(operator, inner) => write!(out, "{operator} {}", operand(inner)),
            BodyKind::Since(left, range, right) => write_binary(out, left, "since", *range, right),
            BodyKind::Until(left, range, right) => write_binary(out, left, "until", *range, right),
            BodyKind::Unify(left, right) => write!(out, "{} = {right}", leading(left)),
            BodyKind::Differ(left, right) => write!(out, "{} != {right}", leading(left)),
            BodyKind::Is(result, expression) => write!(out, "{} is {expression}", leading(result)),
            BodyKind::Compare(left, comparison, right) => write!(out, "{left} {comparison} {right}"),
            BodyKind::Now(term) => write!(out, "now({term})"),
            BodyKind::Aggregate(aggregate) => aggregate.fmt(out),
            BodyKind::HasType(term @ Term::Variable(_), required) => write!(out, "{} : {required}", before_colon(term)),
            BodyKind::HasType(term, required) => write!(out, "{} : {required}", leading(term)),
        }
    }
}

fn is_rule(head: &Head) -> bool {
    matches!(head.kind, HeadKind::If(..))
}

fn inner_head(head: &Head) -> impl Display {
    parenthesised_if(is_rule(head) || matches!(head.kind, HeadKind::And(_)), head)
}

fn write_rule(out: &mut Formatter<'_>, head: &Head, arrow: &str, body: &Body) -> Result {
    write!(out, "{} {arrow} {body}", parenthesised_if(is_rule(head), head))
}

impl Display for Head {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match &self.kind {
            HeadKind::Atom(atom) => atom.fmt(out),
            HeadKind::And(parts) => join(out, parts.iter().map(inner_head), ", "),
            HeadKind::Temporal(operator, inner) => write!(out, "{operator} {}", inner_head(inner)),
            HeadKind::If(head, body) => write_rule(out, head, "<-", body),
        }
    }
}

impl Display for Clause {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match (self.asserted, &self.head.kind) {
            (Asserted::Initially, _) => self.head.fmt(out)?,
            (Asserted::Permanently, HeadKind::If(head, body)) => write_rule(out, head, ":-", body)?,
            (Asserted::Permanently, _) => write!(out, "{} :- true", self.head)?,
            (Asserted::At(times), _) => write!(out, "{} @ {times}", self.head)?,
        }
        out.write_str(".")
    }
}
