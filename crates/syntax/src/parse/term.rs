//! Reads operator trees as terms and as arithmetic.

use super::node::{Infix, Kind, Node};
use super::reader::{Outcome, Reader};
use crate::excerpt::excerpt;
use crate::{CONS, Diagnostic, Expression, Function, GroundNode, NIL, Operation, Span, Term, Type, Variable};

impl Reader<'_> {
    pub(super) fn terms(&self, nodes: Vec<Node>) -> Outcome<Vec<Term>> {
        let mut terms = Vec::with_capacity(nodes.len());
        for node in nodes {
            terms.push(self.term(node)?);
        }
        Ok(terms)
    }

    pub(super) fn term(&self, node: Node) -> Outcome<Term> {
        let Node { kind, span, .. } = node.ungrouped();
        Ok(match kind {
            Kind::Variable(name) if &*name == "_" => Term::Wildcard(span),
            Kind::Variable(name) => Term::Variable(Variable { name, annotation: None, span }),
            Kind::Number(number) => Term::Number(number),
            Kind::Call { name, arguments, .. } if arguments.is_empty() => Term::Symbol(name),
            Kind::Call { name, arguments, .. } => Term::Compound(name, self.terms(arguments)?),
            Kind::List(items, _) if items.is_empty() => Term::Symbol(NIL.into()),
            Kind::List(items, None) => Term::List(self.terms(items)?, None),
            Kind::List(items, Some(tail)) => Term::List(self.terms(items)?, Some(Box::new(self.term(*tail)?))),
            Kind::Typed(inner, annotation) => annotate(self.term(*inner)?, annotation, span)?,
            other => return Err(self.not_a_term(&other, span)),
        })
    }

    fn not_a_term(&self, kind: &Kind, span: Span) -> Diagnostic {
        let text = excerpt(self.text(span));
        match kind {
            Kind::Negate(_) | Kind::Infix(_, Infix::Arithmetic(_), ..) => {
                Diagnostic::at(span, format!("`{text}` is arithmetic, which is not evaluated inside a term or by `=`"))
                    .help(format!("compute it with `is`, as in `Value is {text}`; if it is text, put it in quotes"))
            }
            Kind::Aggregate(..) => Diagnostic::at(span, "an aggregate cannot stand here")
                .help("name its value first, as in `N = count { X : p(X) }, N > 2`"),
            Kind::And(_) => Diagnostic::at(span, format!("`{text}` is not a term"))
                .help("there are no tuples: write a list `[a, b]` or a compound `pair(a, b)`"),
            _ => Diagnostic::at(span, format!("`{text}` is a formula, but a term belongs here"))
                .help("a term is a variable, a number, a symbol, a compound or a list"),
        }
    }

    pub(super) fn expression(&self, node: Node) -> Outcome<Expression> {
        let node = node.ungrouped();
        let function = match &node.kind {
            Kind::Call { name, is_quoted: false, arguments } => Function::named(name, arguments.len()),
            _ => None,
        };
        let (operation, operands) = match (node.kind, function) {
            (Kind::Call { arguments, .. }, Some(function)) => (Operation::Call(function), arguments),
            (Kind::Negate(operand), _) => (Operation::Negate, vec![*operand]),
            (Kind::Infix(left, Infix::Arithmetic(operation), _, right), _) => (operation, vec![*left, *right]),
            (kind, _) => return Ok(Expression::Term(self.term(Node::new(kind, node.span)?)?)),
        };
        let mut expressions = Vec::with_capacity(operands.len());
        for operand in operands {
            expressions.push(self.expression(operand)?);
        }
        Ok(Expression::Apply(operation, expressions))
    }
}

fn annotate(term: Term, annotation: Box<Type>, span: Span) -> Outcome<Term> {
    match term {
        Term::Variable(variable @ Variable { annotation: None, .. }) => {
            Ok(Term::Variable(Variable { annotation: Some(annotation), ..variable }))
        }
        _ => Err(Diagnostic::at(span, "inside a term, only a named variable can be given a type, and only one")
            .help("write `X : int`, or `_X : int` for a variable that occurs once; `A & B` joins two types")),
    }
}

/// Appends `term` in postfix order, unless it has a variable.
pub(super) fn flatten(term: &Term, nodes: &mut Vec<GroundNode>) -> Option<()> {
    match term {
        Term::Variable(_) | Term::Wildcard(_) => return None,
        Term::Number(number) => nodes.push(GroundNode::Number(number.clone())),
        Term::Symbol(name) => nodes.push(GroundNode::Symbol(name.clone())),
        Term::Compound(name, arguments) => {
            arguments.iter().try_for_each(|argument| flatten(argument, nodes))?;
            nodes.push(GroundNode::Apply(name.clone(), arguments.len() as u32));
        }
        Term::List(items, tail) => {
            items.iter().try_for_each(|item| flatten(item, nodes))?;
            flatten(tail.as_deref().unwrap_or(&Term::Symbol(NIL.into())), nodes)?;
            nodes.extend(std::iter::repeat_n(GroundNode::Apply(CONS.into(), 2), items.len()));
        }
    }
    Some(())
}
