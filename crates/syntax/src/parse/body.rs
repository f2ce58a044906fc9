//! Reads operator trees as bodies.

use super::node::{Infix, Kind, Node, Prefix};
use super::reader::{Outcome, Reader};
use crate::excerpt::excerpt;
use crate::lexical::{is_reserved, leading_word};
use crate::{Aggregate, Atom, Body, BodyKind, Diagnostic, Name, Range, Span};

type Binary = fn(Box<Body>, Range, Box<Body>) -> BodyKind;

impl Reader<'_> {
    pub(super) fn body(&self, node: Node) -> Outcome<Body> {
        let Node { kind, span, .. } = node.ungrouped();
        let is_aggregate = |side: &Node| matches!(side.kind, Kind::Aggregate(..));
        let kind = match kind {
            Kind::And(parts) => self.bodies(parts).map(BodyKind::And),
            Kind::Or(parts) => self.bodies(parts).map(BodyKind::Or),
            Kind::Prefix(prefix, operand) => self.prefixed_body(prefix, *operand, span),
            Kind::Infix(left, Infix::Since(range), _, right) => self.binary(BodyKind::Since, *left, range, *right),
            Kind::Infix(left, Infix::Until(range), _, right) => self.binary(BodyKind::Until, *left, range, *right),
            Kind::Infix(left, Infix::Unify | Infix::Is, _, right) if is_aggregate(&right) => {
                self.equation(*left, *right)
            }
            Kind::Infix(left, Infix::Unify, _, right) if is_aggregate(&left) => self.equation(*right, *left),
            other => self.literal(other, span),
        };
        kind.map(|kind| Body { kind, span })
    }

    fn boxed_body(&self, node: Node) -> Outcome<Box<Body>> {
        self.body(node).map(Box::new)
    }

    fn prefixed_body(&self, prefix: Prefix, operand: Node, span: Span) -> Outcome<BodyKind> {
        self.refuse_operator_as_name(span, &operand)?;
        self.boxed_body(operand).map(|operand| match prefix {
            Prefix::Not => BodyKind::Not(operand),
            Prefix::Exists(variables) => BodyKind::Exists(variables, operand),
            Prefix::Temporal(operator) => BodyKind::Temporal(operator, operand),
        })
    }

    fn binary(&self, join: Binary, left: Node, range: Range, right: Node) -> Outcome<BodyKind> {
        Ok(join(self.boxed_body(left)?, range, self.boxed_body(right)?))
    }

    fn bodies(&self, nodes: Vec<Node>) -> Outcome<Vec<Body>> {
        let mut bodies = Vec::with_capacity(nodes.len());
        for node in nodes {
            bodies.push(self.body(node)?);
        }
        Ok(bodies)
    }

    fn literal(&self, kind: Kind, span: Span) -> Outcome<BodyKind> {
        Ok(match kind {
            Kind::Call { name, is_quoted, mut arguments } => match (&*name, is_quoted, arguments.len()) {
                ("true", false, 0) => BodyKind::True,
                ("false", false, 0) => BodyKind::False,
                ("now", false, 1) => BodyKind::Now(self.term(arguments.remove(0))?),
                _ => BodyKind::Atom(self.atom(name, is_quoted, arguments, span)?),
            },
            Kind::Typed(term, annotation) => BodyKind::HasType(self.term(*term)?, *annotation),
            Kind::Infix(left, infix, place, right) => match infix {
                Infix::Unify => self.equation(*left, *right)?,
                Infix::Differ => BodyKind::Differ(self.term(*left)?, self.term(*right)?),
                Infix::Is => BodyKind::Is(self.term(*left)?, self.expression(*right)?),
                Infix::Compare(order) => BodyKind::Compare(self.expression(*left)?, order, self.expression(*right)?),
                Infix::Arrow(_) => return Err(self.arrow_in_body(place, place)),
                _ => return Err(self.not_a_formula(span)),
            },
            _ => return Err(self.not_a_formula(span)),
        })
    }

    fn equation(&self, left: Node, right: Node) -> Outcome<BodyKind> {
        let result = self.term(left)?;
        let Kind::Aggregate(function, tuple, body) = right.kind else {
            return Ok(BodyKind::Unify(result, self.term(right)?));
        };
        let tuple = self.terms(tuple)?;
        let body = self.body(*body)?;
        Ok(BodyKind::Aggregate(Box::new(Aggregate { result, function, tuple, body, locals: Vec::new() })))
    }

    pub(super) fn atom(&self, name: Name, is_quoted: bool, arguments: Vec<Node>, span: Span) -> Outcome<Atom> {
        if !is_quoted && is_reserved(&name) {
            return Err(reserved(&name, span));
        }
        Ok(Atom { name, arguments: self.terms(arguments)?, span })
    }

    pub(super) fn not_a_formula(&self, span: Span) -> Diagnostic {
        let text = self.text(span);
        let error = Diagnostic::at(span, format!("`{}` is a term, but a formula belongs here", excerpt(text)));
        match text.starts_with(char::is_uppercase) && leading_word(text) == text {
            true => error.help("a word with a capital is a variable; a predicate's name starts in lower case"),
            false => error.help("write an atom such as `p(X)` or, in a body, a comparison such as `X < 3`"),
        }
    }

    /// The operator word at the start of `span`, if a parenthesis touches it as it would touch a predicate's name.
    pub(super) fn word_like_a_call(&self, span: Span) -> Option<&str> {
        let word = leading_word(self.text(span));
        (is_reserved(word) && self.text(span)[word.len()..].starts_with('(')).then_some(word)
    }

    /// Refuses `next(X, Y)` and `next(a) = X`, where the word was meant as a name.
    pub(super) fn refuse_operator_as_name(&self, span: Span, operand: &Node) -> Outcome<()> {
        let is_term = |node: &Node| matches!(node.kind, Kind::Variable(_) | Kind::Number(_) | Kind::List(..));
        let meant_as_name = match &operand.kind {
            Kind::Group(inner) => {
                is_term(inner) || matches!(&inner.kind, Kind::And(parts) if parts.iter().any(is_term))
            }
            Kind::Infix(_, Infix::Unify | Infix::Differ, ..) => true,
            _ => false,
        };
        match self.word_like_a_call(span) {
            Some(word) if meant_as_name => Err(reserved(word, span)),
            _ => Ok(()),
        }
    }
}

fn reserved(word: &str, span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("`{word}` is a reserved word, and cannot be used like this"))
        .help(format!("to use it as a name, put it in quotes: `'{word}'`"))
}
