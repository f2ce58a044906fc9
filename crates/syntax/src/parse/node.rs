//! The operator tree, in which heads, bodies and terms are not yet told apart.

use super::reader::Outcome;
use super::scan::{MAX_NESTING, too_deep};
use crate::{AggregateFunction, Comparison, Name, Number, Operation, Operator, Range, Span, Type, Variable};

pub(super) struct Node {
    pub kind: Kind,
    pub span: Span,
    height: usize,
}

pub(super) enum Kind {
    Variable(Name),
    Number(Number),
    /// A symbol, a compound or an atom. Quotes take away any special meaning of the name.
    Call {
        name: Name,
        is_quoted: bool,
        arguments: Vec<Node>,
    },
    List(Vec<Node>, Option<Box<Node>>),
    Group(Box<Node>),
    Typed(Box<Node>, Box<Type>),
    Aggregate(AggregateFunction, Vec<Node>, Box<Node>),
    Negate(Box<Node>),
    Prefix(Prefix, Box<Node>),
    And(Vec<Node>),
    Or(Vec<Node>),
    /// The span is that of the operator.
    Infix(Box<Node>, Infix, Span, Box<Node>),
}

pub(super) enum Prefix {
    Not,
    Exists(Vec<Variable>),
    Temporal(Operator),
}

#[derive(Clone, Copy)]
pub(super) enum Infix {
    Arrow(Arrow),
    Since(Range),
    Until(Range),
    Unify,
    Differ,
    Is,
    Compare(Comparison),
    Arithmetic(Operation),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arrow {
    /// `:-`.
    Permanent,
    /// `<-`.
    Left,
    /// `->`.
    Right,
}

impl Node {
    /// Refuses to grow past the limit, which a long chain such as `1 + 1 + …` reaches without any brackets.
    pub fn new(kind: Kind, span: Span) -> Outcome<Self> {
        let tallest = |nodes: &[Self]| nodes.iter().map(|node| node.height).max().unwrap_or(0);
        let height = 1 + match &kind {
            Kind::Variable(_) | Kind::Number(_) => 0,
            Kind::Call { arguments: nodes, .. } | Kind::And(nodes) | Kind::Or(nodes) => tallest(nodes),
            Kind::List(items, tail) => tallest(items).max(tail.as_ref().map_or(0, |tail| tail.height)),
            Kind::Group(inner) | Kind::Negate(inner) | Kind::Prefix(_, inner) => inner.height,
            Kind::Typed(inner, annotation) => inner.height.max(type_height(annotation)),
            Kind::Aggregate(_, tuple, body) => tallest(tuple).max(body.height),
            Kind::Infix(left, _, _, right) => left.height.max(right.height),
        };
        if height > MAX_NESTING { Err(too_deep(span)) } else { Ok(Self { kind, span, height }) }
    }

    /// What is inside any parentheses.
    pub fn ungrouped(mut self) -> Self {
        while let Kind::Group(inner) = self.kind {
            self = *inner;
        }
        self
    }
}

fn type_height(annotation: &Type) -> usize {
    1 + match annotation {
        Type::List(inner) | Type::Not(inner) => type_height(inner),
        Type::And(parts) | Type::Or(parts) => parts.iter().map(type_height).max().unwrap_or(0),
        _ => 0,
    }
}
