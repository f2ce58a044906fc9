//! Bodies as conjunctions of literals.

use super::compiler::{Compiler, Conjunction};
use super::{Call, Expression, LiteralKind};
use crate::instants::{INFINITY, Instant, Interval};
use templog_syntax::{self as syntax, Aggregate, Body, BodyKind, Operator, Range, Span};
use templog_terms::{Term, Tuple};

pub(super) fn offsets(range: Range) -> Interval {
    Interval::new(range.lo.into(), range.hi.map_or(INFINITY, Into::into))
}

impl Compiler<'_> {
    pub fn body(&mut self, body: &Body) -> Conjunction {
        let span = body.span;
        match &body.kind {
            BodyKind::True => self.truth(),
            BodyKind::False => Conjunction::during(Interval::EMPTY),
            BodyKind::And(parts) => parts.iter().fold(self.truth(), |all, part| all.and(self.body(part))),
            BodyKind::Or(branches) => {
                let branches = branches.iter().map(|branch| self.body(branch)).collect();
                self.any_of(branches, span)
            }
            BodyKind::Exists(locals, inner) => {
                let mut inner = self.body(inner);
                inner.locals.extend(locals.iter().map(|local| self.variable(Some(&local.name))));
                inner
            }
            BodyKind::Not(inner) => {
                let inner = self.body(inner);
                self.calling(inner, LiteralKind::Not, Interval::point(0), span)
            }
            BodyKind::Temporal(operator, inner) => {
                let inner = self.body(inner);
                self.temporal(*operator, inner, span)
            }
            BodyKind::Since(left, range, right) | BodyKind::Until(left, range, right) => {
                let sides = [self.body(left), self.body(right)];
                self.chain(sides, *range, if matches!(body.kind, BodyKind::Since(..)) { -1 } else { 1 }, span)
            }
            BodyKind::Aggregate(aggregate) => self.aggregate(aggregate, span),
            BodyKind::Atom(_)
            | BodyKind::Unify(..)
            | BodyKind::Differ(..)
            | BodyKind::Is(..)
            | BodyKind::Compare(..)
            | BodyKind::Now(_)
            | BodyKind::HasType(..) => self.leaf(body),
        }
    }

    fn leaf(&mut self, body: &Body) -> Conjunction {
        let mut locals = Vec::new();
        let new = &mut locals;
        let kind = match &body.kind {
            BodyKind::Atom(atom) => LiteralKind::Some(self.atom(atom, new)),
            BodyKind::Now(term) => LiteralKind::Now(self.term(term, new)),
            BodyKind::Unify(left, right) => LiteralKind::Unify(self.term(left, new), self.term(right, new)),
            BodyKind::Differ(left, right) => LiteralKind::Differ(self.term(left, new), self.term(right, new)),
            BodyKind::Is(result, value) => LiteralKind::Is(self.term(result, new), self.expression(value, new)),
            BodyKind::Compare(left, comparison, right) => {
                LiteralKind::Compare(self.expression(left, new), *comparison, self.expression(right, new))
            }
            BodyKind::HasType(term, wanted) => LiteralKind::HasType(self.term(term, new), wanted.clone()),
            BodyKind::True
            | BodyKind::False
            | BodyKind::And(_)
            | BodyKind::Or(_)
            | BodyKind::Not(_)
            | BodyKind::Exists(..)
            | BodyKind::Temporal(..)
            | BodyKind::Since(..)
            | BodyKind::Until(..)
            | BodyKind::Aggregate(_) => return self.body(body),
        };
        let span = if let BodyKind::Atom(atom) = &body.kind { atom.span } else { body.span };
        let mut leaf = Conjunction { locals, ..self.only(kind, Tuple::new(), span) };
        for literal in &mut leaf.literals {
            literal.inputs = match &literal.kind {
                LiteralKind::Is(_, value) => self.variables_of(&value.operands()),
                LiteralKind::Some(_) | LiteralKind::Now(_) | LiteralKind::Unify(..) => Tuple::new(),
                _ => self.variables_of(&literal.terms()),
            };
        }
        leaf
    }

    fn expression(&mut self, expression: &syntax::Expression, locals: &mut Vec<Term>) -> Expression {
        match expression {
            syntax::Expression::Term(term) => Expression::Term(self.term(term, locals)),
            syntax::Expression::Apply(operation, operands) => {
                Expression::Apply(*operation, operands.iter().map(|operand| self.expression(operand, locals)).collect())
            }
        }
    }

    fn temporal(&mut self, operator: Operator, inner: Conjunction, span: Span) -> Conjunction {
        match operator {
            Operator::Next(distance) => self.shifted(inner, distance.into()),
            Operator::Prev(distance) => self.shifted(inner, -Instant::from(distance)),
            Operator::Eventually(range) => self.at_some(inner, offsets(range), span),
            Operator::Once(range) => self.at_some(inner, offsets(range).mirrored(), span),
            Operator::Sometime => self.at_some(inner, Interval::ALL, span),
            Operator::Always(range) => self.at_every(inner, offsets(range), span),
            Operator::Historically(Range { lo, hi: None }) if self.program.timeline.lo == 0 => {
                let inner = self.closed(inner, span);
                let at_start = Conjunction::during(Interval::point(0)).and(inner.clone());
                let so_far = self.chain([inner, at_start], Range::ALL, -1, span);
                self.shifted(so_far, -Instant::from(lo))
            }
            Operator::Historically(range) => self.at_every(inner, offsets(range).mirrored(), span),
            Operator::Forever => {
                let inner = self.closed(inner, span);
                let so_far = self.temporal(Operator::Historically(Range::ALL), inner.clone(), span);
                so_far.and(self.temporal(Operator::Always(Range::ALL), inner, span))
            }
        }
    }

    /// `left since[range] right` if `step` is -1, and `left until[range] right` if it is 1.
    ///
    /// It holds if there is a `right` in the range, and `left` lasts to the nearest `right` that is far enough.
    fn chain(&mut self, sides: [Conjunction; 2], range: Range, step: Instant, span: Span) -> Conjunction {
        let directed = |distances: Interval| if step < 0 { distances.mirrored() } else { distances };
        let [left, right] = sides.map(|side| self.closed(side, span));
        if range.hi == Some(0) {
            // The left side is never read, but its constants are in the universe.
            self.any_of(vec![left], span);
            return right;
        }
        let predicate = self.program.unnamed();
        let distances = offsets(range);
        self.program.predicates[predicate].lookahead = (step > 0).then_some(distances.hi - distances.lo);
        let (head, inputs) = self.head_for(predicate, &[right.clone(), right.clone().and(left.clone())]);
        let lasts = self.only(LiteralKind::Some(head.clone()), inputs, span);
        self.add_rule(&head, right.clone(), span);
        self.add_rule(&head, self.shifted(lasts.clone(), step).and(left.clone()), span);
        let mut all = self.shifted(lasts, step * distances.lo);
        if distances.hi < INFINITY {
            all = all.and(self.at_some(right, directed(distances), span));
        }
        if distances.lo > 0 {
            all = all.and(self.at_every(left, directed(Interval::new(0, distances.lo - 1)), span));
        }
        all
    }

    fn aggregate(&mut self, aggregate: &Aggregate, span: Span) -> Conjunction {
        let mut inner = self.body(&aggregate.body);
        inner.locals.extend(aggregate.locals.iter().map(|local| self.variable(Some(&local.name))));
        let tuple: Tuple = aggregate.tuple.iter().map(|term| self.term(term, &mut inner.locals)).collect();
        let mut inputs = self.variables_of(&[&self.globals(&inner)[..], &tuple].concat());
        inputs.retain(|variable| !inner.locals.contains(variable));
        let predicate = self.program.unnamed();
        let call = |tuple: &[Term]| Call { predicate, arguments: inputs.iter().chain(tuple).copied().collect() };
        self.add_rule(&call(&tuple), inner, span);

        let mut locals: Vec<Term> = tuple.iter().map(|_| self.variable(None)).collect();
        let kind = LiteralKind::Aggregate(call(&locals), aggregate.function, self.term(&aggregate.result, &mut locals));
        Conjunction { locals, ..self.only(kind, inputs, span) }
    }
}
