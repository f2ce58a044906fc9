//! Propagation: from the instants of an instance's premises to those of its head.

use super::task::{Fault, Purpose};
use super::{Answer, AnswerId, Delta, DeltaId, Instance, InstanceId, Read, Solver, TableId, Work};
use crate::instants::{INFINITY, Instant, Instants, Interval, TooLarge};
use crate::program::{Literal, LiteralKind, Rule};
use crate::search::Incomplete;
use smallvec::SmallVec;
use std::cmp::Reverse;
use templog_terms::Tuple;

impl Literal {
    /// Those of `candidates` at which it holds, if its atom holds at `instants`.
    pub(super) fn holds(&self, instants: &Instants, candidates: &Instants) -> Result<Instants, TooLarge> {
        match self.kind {
            LiteralKind::Every(_) => instants.covered_from(candidates, self.offsets),
            _ => instants.reached_from(candidates, self.offsets),
        }
    }
}

impl Instance<'_> {
    /// If it only carries its own head to the next or the previous instant, while some atoms hold: which read does so.
    pub(super) fn persistence(&self) -> Option<usize> {
        let carries = |read: &Read| read.answer == self.head && read.literal.offsets.lo.abs() == 1;
        self.reads.iter().position(carries).filter(|_| self.reads.iter().all(|read| read.literal.offsets.is_point()))
    }
}

impl<'a> Solver<'a> {
    pub(super) fn answer(
        &mut self,
        table: TableId,
        tuple: Tuple,
        fault: Option<Fault>,
    ) -> Result<AnswerId, Incomplete> {
        self.spend_on(&tuple)?;
        let answer = *self.answer_ids.entry((table, tuple.clone(), fault)).or_insert(self.answers.len());
        if answer == self.answers.len() {
            // The limit on steps is also what bounds the memory.
            self.task.spend(4)?;
            self.answers.push(Answer { table, tuple, fault, ..Answer::default() });
        }
        Ok(answer)
    }

    pub(super) fn add_instance(
        &mut self,
        head: AnswerId,
        rule: Option<&'a Rule>,
        during: Instants,
        reads: SmallVec<[Read<'a>; 2]>,
    ) -> Result<(), Incomplete> {
        let instance = self.instances.len();
        let candidates = during.subtract(&self.answers[head].instants)?;
        if candidates.is_empty() {
            return Ok(());
        }
        for (position, read) in reads.iter().enumerate() {
            self.answers[read.answer].watchers.push((instance, position));
        }
        self.instances.push(Instance { head, rule, during, reads, born: self.deltas.len() });
        self.fire(instance, candidates, None)
    }

    /// Passes a delta to whatever reads its answer.
    pub(super) fn spread(&mut self, delta: DeltaId) -> Result<(), Incomplete> {
        let answer = self.instances[self.deltas[delta].instance].head;
        if self.answers[answer].clock.is_some() {
            return self.tick(answer, &self.deltas[delta].instants.clone());
        }
        for watcher in 0..self.answers[answer].watchers.len() {
            let (id, position) = self.answers[answer].watchers[watcher];
            let instance = &self.instances[id];
            if instance.born <= delta {
                let literal = instance.reads[position].literal;
                let candidates = self.deltas[delta].instants.reached_from(&instance.during, literal.offsets)?;
                self.fire(id, candidates, matches!(literal.kind, LiteralKind::Some(_)).then_some(position))?;
            }
        }
        if self.answers[answer].history[0] == delta && !self.is_error(answer) {
            self.announce(answer)?;
        }
        Ok(())
    }

    /// Derives the head at those of `instants` at which every read holds; the one at `settled` is known to.
    fn fire(&mut self, id: InstanceId, mut instants: Instants, settled: Option<usize>) -> Result<(), Incomplete> {
        let instance = &self.instances[id];
        self.task.spend(1 + instants.weight() / 8)?;
        for (position, read) in instance.reads.iter().enumerate() {
            if Some(position) != settled && !instants.is_empty() {
                instants = read.literal.holds(&self.answers[read.answer].instants, &instants)?;
            }
        }
        let head = instance.head;
        let mut gained = instants.subtract(&self.answers[head].instants)?;
        if !gained.is_empty() {
            gained = self.unsubsumed(head, gained)?;
        }
        if gained.is_empty() {
            return Ok(());
        }
        let instance = &self.instances[id];
        if self.task.purpose == Purpose::Refutation {
            return self.gain(id, gained);
        }
        if let (Some(carrier), Some(runs)) = (instance.persistence(), gained.as_runs()) {
            let carried: Instants = runs.iter().map(|&run| self.carried(instance, carrier, run)).collect();
            gained = carried.subtract(&self.answers[head].instants)?;
        }
        self.gain(id, gained)?;
        self.try_leap(head)
    }

    /// `run`, which a persistence has just derived, prolonged while its other conditions go on holding.
    fn carried(&self, instance: &Instance, carrier: usize, run: Interval) -> Interval {
        let forward = instance.reads[carrier].literal.offsets.lo < 0;
        let others = instance.reads.iter().enumerate().filter(|&(position, _)| position != carrier);
        let conditions = others.map(|(_, read)| (&self.answers[read.answer].instants, read.literal.offsets.lo));
        let edge: Instant = if forward { run.hi } else { run.lo };
        if edge.abs() == INFINITY {
            return run;
        }
        let lasting = conditions.chain([(&instance.during, 0)]).map(|(instants, offset)| {
            instants.run_around(edge + offset).map_or(Interval::point(edge), |around| around.shifted(-offset))
        });
        let ahead = if forward { Interval::new(edge, INFINITY) } else { Interval::new(-INFINITY, edge) };
        run.join(lasting.fold(ahead, Interval::meet))
    }

    /// Records that an instance has derived its head at `instants`, none of which the head had.
    pub(super) fn gain(&mut self, instance: InstanceId, instants: Instants) -> Result<(), Incomplete> {
        let delta = self.deltas.len();
        let head = self.instances[instance].head;
        let table = self.answers[head].table;
        let asked = self.task.search.instants;
        if self.is_error(head) {
            self.fault = self.fault.or(self.answers[head].fault);
        }
        if self.answers[head].history.is_empty() {
            self.enter_rival(head);
        }
        let is_root = self.is_root(table);
        let answer = &mut self.answers[head];
        if is_root && answer.clock.is_none() && instants.meets(asked) && !answer.instants.meets(asked) {
            self.wanted = self.wanted.saturating_sub(1);
            if self.task.breadth_first {
                // Endless answers tend to grow, and the caller will print each of them.
                self.task.spend(self.terms.size(&answer.tuple) as usize / 2)?;
            }
        }
        if answer.history.is_empty() && self.task.program.is_named(self.tables[table].call.predicate) {
            self.has_open_answers |= !answer.tuple.iter().all(|&term| self.terms.is_ground(term));
        }
        self.task.spend(instants.weight() + answer.instants.insertion_cost(&instants))?;
        self.task.budget.add_facts(instants.weight() as u64)?;
        answer.instants.insert(&instants)?;
        answer.history.push(delta);
        match (self.task.breadth_first, self.level(table)) {
            (true, level) => level.work.push_back(Work::Spread(delta)),
            (false, level) => level.deltas.push(Reverse((instants.hull().lo, delta))),
        }
        self.deltas.push(Delta { instance, instants });
        Ok(())
    }

    /// Whether it is a fault that has reached the head of a clause or goal, where nothing can rule it out.
    fn is_error(&self, answer: AnswerId) -> bool {
        let Answer { table, fault, .. } = self.answers[answer];
        fault.is_some() && (self.is_root(table) || self.task.program.is_named(self.tables[table].call.predicate))
    }
}
