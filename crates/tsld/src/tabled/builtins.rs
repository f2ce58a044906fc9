//! Equality, arithmetic, comparisons, types and `now`.

use super::{AnswerId, Frame, Solver, Work};
use crate::instants::{INFINITY, Instant, Instants, Interval};
use crate::program::{Expression, Literal, LiteralKind};
use crate::search::{Incomplete, Reading};
use std::cmp::Ordering;
use templog_syntax::{ArithmeticError, Number, Plain, excerpt};
use templog_terms::Term;

impl<'a> Solver<'a> {
    pub(super) fn built_in(&mut self, mut frame: Frame<'a>, literal: &'a Literal) -> Result<(), Incomplete> {
        let holds = match &literal.kind {
            LiteralKind::Now(term) => return self.now(frame, literal, *term),
            LiteralKind::InUniverse(term) => return self.in_universe(frame, *term),
            LiteralKind::Unify(left, right) => Ok(frame.bindings.unify(*left, *right, self.terms)),
            LiteralKind::Differ(left, right) => Ok(self.differ(&frame, *left, *right) == Some(true)),
            LiteralKind::Is(result, expression) => {
                self.value(&frame, expression).map(|value| frame.bindings.unify(*result, value, self.terms))
            }
            LiteralKind::Compare(left, comparison, right) => self.value(&frame, left).and_then(|left| {
                let right = self.value(&frame, right)?;
                Ok(comparison.accepts(self.terms.compare(left, right)))
            }),
            LiteralKind::HasType(term, wanted) => {
                let term = frame.bindings.apply(*term, self.terms);
                Ok(self.terms.has_type(term, wanted))
            }
            LiteralKind::Some(_) | LiteralKind::Every(_) | LiteralKind::Not(_) | LiteralKind::Aggregate(..) => {
                Ok(false)
            }
        };
        if let Err(error) = holds {
            let name = |input: &Term| frame.rule.names.iter().find(|(_, variable)| variable == input);
            let mut message = error.to_string();
            for (position, (name, variable)) in literal.inputs.iter().filter_map(name).enumerate() {
                let value = frame.bindings.apply(*variable, self.terms);
                let name = excerpt(templog_syntax::written_name(name));
                message += &format!(
                    "{} {name} = {}",
                    if position == 0 { ", with" } else { "," },
                    excerpt(self.terms.display(value))
                );
            }
            frame.fault = frame.fault.or(Some(self.task.fault(literal.span, message)));
        }
        if holds == Ok(false) { Ok(()) } else { self.proceed(frame) }
    }

    /// Whether the terms differ, unless that depends on how their variables get bound.
    pub(super) fn differ(&self, frame: &Frame<'a>, left: Term, right: Term) -> Option<bool> {
        let mut unifier = frame.bindings.clone();
        if !unifier.unify(left, right, self.terms) {
            return Some(true);
        }
        (unifier == frame.bindings).then_some(false)
    }

    fn value(&mut self, frame: &Frame<'a>, expression: &Expression) -> Result<Term, ArithmeticError> {
        match expression {
            Expression::Term(term) => Ok(frame.bindings.apply(*term, self.terms)),
            Expression::Apply(operation, operands) => {
                let observe = &|number: &Number| self.subsumption.note(number);
                self.terms.compute(*operation, operands, &|_, term| frame.bindings.walk(term), observe)
            }
        }
    }

    fn in_universe(&mut self, frame: Frame<'a>, variable: Term) -> Result<(), Incomplete> {
        if !matches!(self.task.search.reading, Reading::Herbrand(_)) {
            return self.proceed(frame);
        }
        let universe = self.task.universe.ok_or(Incomplete::TooLarge)?;
        let term = frame.bindings.apply(variable, self.terms);
        if self.terms.is_ground(term) {
            return if universe.contains(&term) { self.proceed(frame) } else { Ok(()) };
        }
        universe.iter().try_for_each(|&member| self.proceed_with(&frame, (term, member), frame.during.clone()))
    }

    /// Carries on at `during`, if the pair unifies.
    pub(super) fn proceed_with(
        &mut self,
        frame: &Frame<'a>,
        pair: (Term, Term),
        during: Instants,
    ) -> Result<(), Incomplete> {
        let mut next = Frame { during, ..frame.clone() };
        if next.bindings.unify(pair.0, pair.1, self.terms) { self.proceed(next) } else { self.task.spend(1) }
    }

    fn now(&mut self, mut frame: Frame<'a>, literal: &'a Literal, term: Term) -> Result<(), Incomplete> {
        let term = frame.bindings.walk(term);
        let offset = literal.offsets.lo;
        let mut instants = self.task.search.window;
        if term.as_variable().is_none() {
            let Some(&Number::Small(instant)) = self.terms.as_number(term) else { return Ok(()) };
            instants = instants.meet(Interval::point(instant));
        }
        let limits = frame.pending.iter().filter_map(|test| self.limit_on(term, &frame, test));
        frame.during = frame.during.within(limits.fold(instants, Interval::meet).shifted(-offset))?;
        if term.as_variable().is_none() { self.proceed(frame) } else { self.await_instants(frame, literal) }
    }

    /// An interval with every integer that passes `test` as the value of `variable`, if the test sets a bound on it.
    fn limit_on(&self, variable: Term, frame: &Frame<'a>, test: &Literal) -> Option<Interval> {
        let LiteralKind::Compare(left, comparison, right) = &test.kind else { return None };
        let is_variable =
            |side: &Expression| matches!(side, Expression::Term(term) if frame.bindings.walk(*term) == variable);
        let (bound, order) = match (is_variable(left), is_variable(right)) {
            (true, _) => (right, Ordering::Less),
            (_, true) => (left, Ordering::Greater),
            _ => return None,
        };
        let bound =
            bound.evaluate(self.terms, &|term| frame.bindings.walk(term), &|number| self.subsumption.note(number));
        let Ok(Plain::Number(Number::Small(bound))) = bound else { return None };
        let is_upper = comparison.accepts(order);
        Some(if is_upper { Interval::new(-INFINITY, bound.into()) } else { Interval::new(bound.into(), INFINITY) })
    }

    /// Resumes a frame that awaited `instants`. `now` is bound at a few, and the others, which may be endless, wait.
    pub(super) fn tick(&mut self, clock: AnswerId, instants: &Instants) -> Result<(), Incomplete> {
        let Some((frame, literal)) = self.answers[clock].clock.as_deref().cloned() else { return Ok(()) };
        if let Some(call) = literal.call() {
            return self.read_facts(&Frame { during: instants.clone(), ..frame }, literal, call);
        }
        let (LiteralKind::Now(term), Some(first)) = (&literal.kind, instants.some_instant()) else { return Ok(()) };
        if !self.task.breadth_first && !instants.hull().is_bounded() {
            return Err(Incomplete::TooLarge);
        }
        let reach = 16 + instants.weight() as Instant * 4;
        let mut done = Interval::new(first - reach, first);
        let mut next = instants.first_in(done);
        for _ in 0..2 * reach {
            let Some(instant) = next else { break };
            let value = self.terms.integer(instant + literal.offsets.lo).ok_or(Incomplete::TooLarge)?;
            self.proceed_with(&frame, (*term, value), Interval::point(instant).into())?;
            (next, done.hi) = (instants.run_from(instant + 1).map(|run| run.lo), instant);
        }
        let rest = instants.subtract(&done.into())?;
        let breadth_first = self.task.breadth_first;
        let work = &mut self.level(frame.table).work;
        work.insert(if breadth_first { work.len() } else { 0 }, Work::Tick(clock, rest));
        Ok(())
    }
}
