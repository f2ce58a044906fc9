//! Walks over the parts of a tree, in the order in which they are written.

use crate::{Atom, Body, BodyKind, Expression, Head, HeadKind, Term, Variable};

impl Term {
    /// Visits this term and every term inside it.
    pub fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        match self {
            Self::Compound(_, arguments) => arguments.iter().for_each(|argument| argument.for_each(visit)),
            Self::List(items, tail) => items.iter().chain(tail.as_deref()).for_each(|item| item.for_each(visit)),
            _ => {}
        }
    }

    /// Visits each occurrence of a named variable.
    pub fn for_each_variable<'a>(&'a self, visit: &mut impl FnMut(&'a Variable)) {
        self.for_each(&mut |term| {
            if let Self::Variable(variable) = term {
                visit(variable);
            }
        });
    }
}

impl Expression {
    /// Visits the terms that it computes with.
    pub fn for_each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        match self {
            Self::Term(term) => visit(term),
            Self::Apply(_, operands) => operands.iter().for_each(|operand| operand.for_each_term(visit)),
        }
    }

    /// Visits each occurrence of a named variable.
    pub fn for_each_variable<'a>(&'a self, visit: &mut impl FnMut(&'a Variable)) {
        self.for_each_term(&mut |term| term.for_each_variable(visit));
    }
}

impl Atom {
    /// Visits each occurrence of a named variable.
    pub fn for_each_variable<'a>(&'a self, visit: &mut impl FnMut(&'a Variable)) {
        self.arguments.iter().for_each(|argument| argument.for_each_variable(visit));
    }
}

impl Body {
    /// The bodies directly inside this one, an aggregate's included.
    pub fn children(&self) -> Vec<&Body> {
        match &self.kind {
            BodyKind::And(parts) | BodyKind::Or(parts) => parts.iter().collect(),
            BodyKind::Not(inner) | BodyKind::Exists(_, inner) | BodyKind::Temporal(_, inner) => vec![inner],
            BodyKind::Since(left, _, right) | BodyKind::Until(left, _, right) => vec![left, right],
            BodyKind::Aggregate(aggregate) => vec![&aggregate.body],
            BodyKind::True
            | BodyKind::False
            | BodyKind::Atom(_)
            | BodyKind::Unify(..)
            | BodyKind::Differ(..)
            | BodyKind::Is(..)
            | BodyKind::Compare(..)
            | BodyKind::Now(_)
            | BodyKind::HasType(..) => Vec::new(),
        }
    }

    /// Visits this body and every body inside it.
    pub fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Body)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.for_each(visit));
    }

    /// Visits every atom, negated and aggregated ones too.
    pub fn for_each_atom<'a>(&'a self, visit: &mut impl FnMut(&'a Atom)) {
        self.for_each(&mut |body| {
            if let BodyKind::Atom(atom) = &body.kind {
                visit(atom);
            }
        });
    }

    /// Visits every term that is not inside another.
    pub fn for_each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        self.for_each(&mut |body| match &body.kind {
            BodyKind::Atom(atom) => atom.arguments.iter().for_each(&mut *visit),
            BodyKind::Unify(left, right) | BodyKind::Differ(left, right) => {
                [left, right].into_iter().for_each(&mut *visit)
            }
            BodyKind::Is(result, expression) => {
                visit(result);
                expression.for_each_term(visit);
            }
            BodyKind::Compare(left, _, right) => [left, right].into_iter().for_each(|side| side.for_each_term(visit)),
            BodyKind::Now(term) | BodyKind::HasType(term, _) => visit(term),
            BodyKind::Aggregate(aggregate) => {
                [&aggregate.result].into_iter().chain(&aggregate.tuple).for_each(&mut *visit)
            }
            BodyKind::True
            | BodyKind::False
            | BodyKind::And(_)
            | BodyKind::Or(_)
            | BodyKind::Not(_)
            | BodyKind::Exists(..)
            | BodyKind::Temporal(..)
            | BodyKind::Since(..)
            | BodyKind::Until(..) => {}
        });
    }

    /// Visits each occurrence of a named variable. The lists of `exists` and of an aggregate's locals do not count.
    pub fn for_each_variable<'a>(&'a self, visit: &mut impl FnMut(&'a Variable)) {
        self.for_each_term(&mut |term| term.for_each_variable(visit));
    }
}

impl Head {
    /// Visits this head and every head inside it, innermost first.
    pub fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Head)) {
        match &self.kind {
            HeadKind::Atom(_) => {}
            HeadKind::And(parts) => parts.iter().for_each(|part| part.for_each(visit)),
            HeadKind::Temporal(_, inner) | HeadKind::If(inner, _) => inner.for_each(visit),
        }
        visit(self);
    }

    /// Visits the atoms that it asserts.
    pub fn for_each_atom<'a>(&'a self, visit: &mut impl FnMut(&'a Atom)) {
        self.for_each(&mut |head| {
            if let HeadKind::Atom(atom) = &head.kind {
                visit(atom);
            }
        });
    }

    /// Visits the body of each of its arrows.
    pub fn for_each_body<'a>(&'a self, visit: &mut impl FnMut(&'a Body)) {
        self.for_each(&mut |head| {
            if let HeadKind::If(_, body) = &head.kind {
                visit(body);
            }
        });
    }

    /// Visits every term that is not inside another, in the bodies too.
    pub fn for_each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        self.for_each(&mut |head| match &head.kind {
            HeadKind::Atom(atom) => atom.arguments.iter().for_each(&mut *visit),
            HeadKind::If(_, body) => body.for_each_term(visit),
            HeadKind::And(_) | HeadKind::Temporal(..) => {}
        });
    }

    /// Visits each occurrence of a named variable, in the bodies too.
    pub fn for_each_variable<'a>(&'a self, visit: &mut impl FnMut(&'a Variable)) {
        self.for_each_term(&mut |term| term.for_each_variable(visit));
    }
}
