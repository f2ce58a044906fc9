//! Resolution: from calls to the instances of clauses.

use super::{Answer, AnswerId, Consumer, Frame, Mode, Read, Role, Solver, TableId};
use crate::instants::{Instants, Interval};
use crate::program::{Call, Literal, LiteralKind};
use crate::search::{Incomplete, Reading};
use smallvec::SmallVec;
use templog_terms::{Bindings, Term};

impl<'a> Solver<'a> {
    /// Resolves a new table's call against the facts and the heads of the rules.
    pub(super) fn expand(&mut self, table: TableId) -> Result<(), Incomplete> {
        let Call { predicate, arguments } = self.tables[table].call.clone();
        let mode = self.tables[table].mode;
        let definition = &self.task.program.predicates[predicate];
        let extent = self.task.extents[predicate];
        let stored = self.task.stored(predicate, mode.from_claims);
        for (tuple, instants) in stored.unwrap_or(&definition.facts).matching(&arguments, extent, self.terms) {
            if Bindings::default().unify_apart(tuple, &arguments, self.terms) {
                let head = self.answer(table, tuple.clone(), None)?;
                self.add_instance(head, None, instants.within(extent)?, SmallVec::new())?;
            }
        }
        let mut rules = if stored.is_some() { Vec::new() } else { definition.matching_rules(&arguments, self.terms) };
        if !self.task.breadth_first {
            rules.reverse();
        }
        self.task.spend(rules.len())?;
        for rule in rules {
            let mut bindings = Bindings::unbound(rule.variables);
            let during = Instants::from(rule.during.meet(extent));
            if !during.is_empty() && bindings.unify_apart(&rule.head, &arguments, self.terms) {
                let pending = rule.literals.iter().collect();
                let reads = SmallVec::new();
                let probes = Vec::new();
                self.schedule(Frame { table, rule, bindings, pending, during, reads, probes, fault: None });
            }
        }
        Ok(())
    }

    /// Takes a frame one literal further.
    pub(super) fn resolve(&mut self, mut frame: Frame<'a>) -> Result<(), Incomplete> {
        let Some(position) = self.select(&frame) else { return self.unblock(frame) };
        let literal = frame.pending.remove(position);
        match &literal.kind {
            LiteralKind::Some(call) | LiteralKind::Every(call) => self.read(frame, literal, call),
            LiteralKind::Not(call) | LiteralKind::Aggregate(call, ..) => self.negate(frame, literal, call),
            LiteralKind::Now(_)
            | LiteralKind::Unify(..)
            | LiteralKind::Differ(..)
            | LiteralKind::Is(..)
            | LiteralKind::Compare(..)
            | LiteralKind::HasType(..)
            | LiteralKind::InUniverse(_) => self.built_in(frame, literal),
        }
    }

    /// Carries on with a frame that still has instants.
    pub(super) fn proceed(&mut self, frame: Frame<'a>) -> Result<(), Incomplete> {
        self.task.spend(1 + frame.during.weight() / 8)?;
        match frame {
            _ if frame.during.is_empty() => {}
            _ if frame.pending.is_empty() => self.conclude(frame)?,
            _ => self.schedule(frame),
        }
        Ok(())
    }

    /// No literal is ready. Nested formulas may each wait for a variable that another binds, so each is asked for
    /// its candidates, and then tried as it is.
    ///
    /// After a fault some variable may never get a value. A nested formula then still rules the frame out, if it fails
    /// without the tests that need one.
    fn unblock(&mut self, mut frame: Frame<'a>) -> Result<(), Incomplete> {
        let calls = frame.pending.iter().enumerate().filter(|(_, literal)| !literal.is_negative());
        let nested: Vec<_> =
            calls.filter_map(|(position, &literal)| Some((position, literal, literal.call()?))).collect();
        for &(_, literal, call) in &nested {
            let ground = call.arguments.iter().filter(|&&term| frame.bindings.is_ground(term, self.terms)).count();
            if !frame.probes.contains(&(literal, ground)) {
                frame.probes.push((literal, ground));
                return self.subscribe(Consumer { frame, literal, role: Role::Probe }, call);
            }
        }
        let skips_tests = frame.fault.is_some() || self.tables[frame.table].mode.relaxed;
        match (nested.first(), frame.pending.first()) {
            (Some(&(position, literal, call)), _) => {
                frame.pending.remove(position);
                if skips_tests {
                    self.subscribe(Consumer { frame, literal, role: Role::RelaxedPremise }, call)
                } else {
                    self.read(frame, literal, call)
                }
            }
            (None, Some(literal)) if !skips_tests => self.flounder(frame.table, literal),
            (None, _) => self.conclude(frame),
        }
    }

    /// Under a negation a lost answer would become a wrong one, so there the whole search ends.
    pub(super) fn flounder(&mut self, table: TableId, literal: &Literal) -> Result<(), Incomplete> {
        self.floundered.get_or_insert(literal.span);
        if self.tables[table].level > 0 { Err(Incomplete::Floundered(literal.span)) } else { Ok(()) }
    }

    fn conclude(&mut self, frame: Frame<'a>) -> Result<(), Incomplete> {
        let tuple = frame.bindings.variant(&frame.rule.head, self.terms);
        let head = self.answer(frame.table, tuple, frame.fault)?;
        self.add_instance(head, Some(frame.rule), frame.during, frame.reads)
    }

    fn read(&mut self, frame: Frame<'a>, literal: &'a Literal, call: &Call) -> Result<(), Incomplete> {
        let Some(facts) = self.task.stored(call.predicate, self.tables[frame.table].mode.from_claims) else {
            return self.subscribe(Consumer { frame, literal, role: Role::Premise }, call);
        };
        // A rule that makes new terms has few instants for each binding, and no use for a leap.
        let is_brief = frame.rule.invents && !frame.reads.is_empty() && literal.offsets.is_bounded();
        if is_brief && facts.are_spread_out(&frame.bindings.variant(&call.arguments, self.terms), self.terms) {
            return self.await_instants(frame, literal);
        }
        self.read_facts(&frame, literal, call)
    }

    /// Sets a frame aside. It goes on to `literal` at the instants at which the atoms read so far turn out to hold.
    pub(super) fn await_instants(&mut self, frame: Frame<'a>, literal: &'a Literal) -> Result<(), Incomplete> {
        let table = frame.table;
        let rule = frame.rule;
        let during = frame.during.clone();
        let reads = frame.reads.clone();
        self.answers.push(Answer { table, clock: Some(Box::new((frame, literal))), ..Answer::default() });
        self.add_instance(self.answers.len() - 1, Some(rule), during, reads)
    }

    pub(super) fn read_facts(&mut self, frame: &Frame<'a>, literal: &Literal, call: &Call) -> Result<(), Incomplete> {
        let Some(facts) = self.task.stored(call.predicate, self.tables[frame.table].mode.from_claims) else {
            return Ok(());
        };
        let arguments = frame.bindings.variant(&call.arguments, self.terms);
        let bounds = frame.during.hull().plus(literal.offsets);
        for (tuple, instants) in facts.matching(&arguments, bounds, self.terms) {
            self.task.spend(1)?;
            let near = self.in_window(call, instants, bounds)?;
            let during = literal.holds(&near, &frame.during)?;
            if during.is_empty() {
                continue;
            }
            let mut next = Frame { during, ..frame.clone() };
            if next.bindings.unify_all(&call.arguments, tuple, self.terms) {
                self.proceed(next)?;
            }
        }
        Ok(())
    }

    /// The part inside `bounds` of a stored fact's instants, less those that the window drops.
    pub(super) fn in_window(&self, call: &Call, instants: &Instants, bounds: Interval) -> Result<Instants, Incomplete> {
        let window = if self.task.program.is_named(call.predicate) { self.task.search.window } else { Interval::ALL };
        Ok(instants.within(bounds.meet(window))?)
    }

    /// The variant that `call` is under the frame's bindings.
    pub(super) fn subgoal(&mut self, frame: &Frame<'a>, call: &Call) -> Result<Call, Incomplete> {
        let arguments = frame.bindings.variant(&call.arguments, self.terms);
        self.spend_on(&arguments)?;
        Ok(Call { predicate: call.predicate, arguments })
    }

    /// A term with variables is copied whole at each step, and a big number is computed digit by digit.
    pub(super) fn spend_on(&self, tuple: &[Term]) -> Result<(), Incomplete> {
        let is_copied = |term: Term| !self.terms.is_ground(term) || self.terms.as_number(term).is_some();
        let sizes = tuple.iter().filter(|&&term| is_copied(term)).map(|&term| self.terms.size(&[term]) as usize / 4);
        self.task.spend(sizes.sum())
    }

    fn subscribe(&mut self, consumer: Consumer<'a>, call: &Call) -> Result<(), Incomplete> {
        let mut subgoal = self.subgoal(&consumer.frame, call)?;
        if matches!(self.task.search.reading, Reading::Herbrand(_)) && self.task.program.is_named(call.predicate) {
            // Calls that hold only known terms are finitely many, so the search ends wherever the model is finite.
            let known = |(column, &term): (usize, &Term)| {
                if term < self.task.watermark && self.terms.is_ground(term) { term } else { Term::variable(column) }
            };
            let general: Vec<Term> = subgoal.arguments.iter().enumerate().map(known).collect();
            subgoal.arguments = Bindings::default().variant(&general, self.terms);
        }
        let caller = &self.tables[consumer.frame.table];
        let table = self.table(subgoal, Mode { relaxed: consumer.role != Role::Premise, ..caller.mode }, caller.level);
        for position in 0..self.tables[table].answers.len() {
            self.consume(&consumer, self.tables[table].answers[position])?;
        }
        self.tables[table].consumers.push(consumer);
        Ok(())
    }

    /// Gives a new answer to the consumers of its table.
    pub(super) fn announce(&mut self, answer: AnswerId) -> Result<(), Incomplete> {
        let table = self.answers[answer].table;
        let consumers = std::mem::take(&mut self.tables[table].consumers);
        self.tables[table].answers.push(answer);
        consumers.iter().try_for_each(|consumer| self.consume(consumer, answer))?;
        self.tables[table].consumers = consumers;
        Ok(())
    }

    fn consume(&mut self, consumer: &Consumer<'a>, answer: AnswerId) -> Result<(), Incomplete> {
        let literal = consumer.literal;
        let mut frame = consumer.frame.clone();
        let tuple = &self.answers[answer].tuple;
        let arguments = literal.call().map_or(&[][..], |call| &call.arguments);
        self.spend_on(tuple)?;
        if !frame.bindings.unify_apart(arguments, tuple, self.terms) {
            return self.task.spend(1);
        }
        if consumer.role != Role::Probe {
            // Two answers that overlap could together cover instants that neither covers alone.
            let is_open = self.has_open_answers && !tuple.iter().all(|&term| self.terms.is_ground(term));
            if is_open && consumer.role == Role::Premise && matches!(literal.kind, LiteralKind::Every(_)) {
                self.flounder(frame.table, literal)?;
            }
            frame.reads.push(Read { answer, literal });
            frame.fault = frame.fault.or(self.answers[answer].fault);
        }
        self.proceed(frame)
    }
}
