//! The rule for each form of goal: which subgoals it opens, and what it makes of their proofs.

use super::{Call, Gap, ProofId, Reason, Role, Search, TableId, Waiter, WaiterId};
use crate::meter::Work;
use crate::rules::{Kind, NodeId, Predicate};
use crate::time::Zone;
use templog_terms::Term;

impl Search<'_> {
    /// Opens the subgoals of a new call.
    pub(super) fn expand(&mut self, table: TableId) -> Work {
        let call = self.call(table);
        let node = self.node(table);
        let arguments = call.arguments;
        if self.tables[table].depth > self.caps.depth {
            self.mark(table, Gap::Capped);
            return Ok(());
        }
        if node.traits.window.is_empty() {
            return Ok(());
        }
        match node.kind {
            Kind::Predicate(ref predicate) => self.resolve(table, predicate),
            Kind::Atom(predicate, template) => {
                let passed = node.instantiate(template, arguments, self.terms);
                self.wait(table, Call { node: predicate, arguments: passed, ..call }, arguments, Role::Child)
            }
            Kind::Or(ref branches) => {
                branches.iter().try_for_each(|&branch| self.wait_for_child(table, arguments, branch, Role::Child))
            }
            Kind::And(child, _)
            | Kind::Some(_, child)
            | Kind::Every(_, child)
            | Kind::Promise(_, child)
            | Kind::Until { end: child, .. } => self.wait_for_child(table, arguments, child, Role::Child),
            _ if call.relaxed => self.conclude(table, arguments, Zone::all(), Reason::Given),
            _ => match node.unbound(arguments, self.terms).first() {
                Some(&variable) => self.try_every_term(table, arguments, variable),
                None if matches!(node.kind, Kind::Not(_) | Kind::Aggregate { .. }) => self.open_negative(table),
                None => self.builtin(table),
            },
        }
    }

    /// Tries each clause whose head unifies with the call.
    fn resolve(&mut self, table: TableId, predicate: &Predicate) -> Work {
        let call = self.call(table);
        for rule in predicate.candidates(call.arguments, self.terms) {
            self.pay(1)?;
            let parameters = self.rules.nodes[rule.body].parameters;
            let width = self.terms.width(rule.head).max(self.terms.width(parameters));
            let goal = self.terms.rename_apart(call.arguments, width);
            if let Some(bindings) = self.terms.unify(rule.head, goal) {
                let result = bindings.apply(goal, self.terms);
                let arguments = bindings.apply(parameters, self.terms);
                self.wait(table, Call { node: rule.body, arguments, ..call }, result, Role::Child)?;
            }
        }
        Ok(())
    }

    /// Calls the formula again for each value of a variable that it needs and that nothing has bound.
    pub(super) fn try_every_term(&mut self, table: TableId, arguments: Term, variable: usize) -> Work {
        if self.rules.open_universe {
            self.mark(table, Gap::Universe);
        }
        let variable = Term::variable(variable);
        for &value in &self.rules.universe {
            if let Some(instance) = self.terms.unify_into(arguments, variable, value) {
                self.specialise(table, instance)?;
            }
        }
        Ok(())
    }

    /// What the waiter's result becomes under a proof of its callee.
    pub fn result(&mut self, waiter: WaiterId, proof: ProofId) -> Option<Term> {
        let Waiter { passed, result, .. } = self.waiters[waiter];
        if self.terms.is_ground(result) {
            return Some(result);
        }
        let width = self.terms.width(passed).max(self.terms.width(result));
        let answer = self.terms.rename_apart(self.proofs[proof].arguments, width);
        self.terms.unify_into(result, passed, answer)
    }

    /// Uses one proof of a subgoal.
    pub(super) fn receive(&mut self, waiter: WaiterId, proof: ProofId) -> Work {
        let table = self.waiters[waiter].owner;
        let role = self.waiters[waiter].role.clone();
        if let Role::Background = role {
            return self.receive_background(table, proof);
        }
        let Some(arguments) = self.result(waiter, proof) else { return Ok(()) };
        let zone = self.proofs[proof].zone.clone();
        let is_relaxed = self.call(table).relaxed;
        match (role, &self.node(table).kind) {
            (Role::Relay(None), _) => self.conclude(table, arguments, zone, Reason::Same(proof)),
            (Role::Relay(Some(part)), _) => {
                self.conclude_all(table, arguments, zone.meet(&part, self.meter)?, Reason::Same(proof))
            }
            (Role::Second(first), _) if self.binds_after_fault(waiter, first, arguments) => {
                self.specialise(table, arguments)
            }
            (Role::Second(first), _) => {
                let zones = zone.meet(&self.proofs[first].zone, self.meter)?;
                zones.into_iter().try_for_each(|zone| self.conjoin(table, arguments, zone, Reason::Both(first, proof)))
            }
            (_, &Kind::And(_, second)) => {
                let call = self.child_call(table, arguments, second);
                let node = &self.rules.nodes[second];
                let has_fault = is_relaxed || self.proofs[proof].fault.is_some();
                let lacks_value = has_fault && !node.unbound(call.arguments, self.terms).is_empty();
                if lacks_value && self.is_timeless() {
                    // The instances that such a search records must be exact.
                    self.conclude(table, arguments, zone, Reason::From(proof))
                } else if lacks_value {
                    self.wait(table, Call { relaxed: true, ..call }, arguments, Role::Second(proof))
                } else if matches!(node.kind, Kind::Now(_)) && !self.terms.is_ground(call.arguments) {
                    self.list_instants(table, arguments, second, Some(proof))
                } else {
                    self.wait(table, call, arguments, Role::Second(proof))
                }
            }
            (_, &Kind::Some(offsets, _)) => {
                self.conclude_all(table, arguments, zone.spread(offsets.mirror(), self.meter)?, Reason::From(proof))
            }
            (_, &Kind::Until { meanwhile, offsets, .. }) if is_relaxed && self.is_open(table, arguments, meanwhile) => {
                // Whatever the missing value is, the end must hold at some instant of the range.
                self.conclude_all(table, arguments, zone.spread(offsets.mirror(), self.meter)?, Reason::From(proof))
            }
            (_, Kind::Promise(..)) if is_relaxed => self.conclude(table, arguments, Zone::all(), Reason::From(proof)),
            (_, Kind::Every(..) | Kind::Until { .. } | Kind::Promise(..)) if self.proofs[proof].fault.is_some() => {
                self.conclude(table, arguments, Zone::all(), Reason::From(proof))
            }
            (_, Kind::Every(..) | Kind::Until { .. }) => self.receive_universal(table, arguments, proof),
            (_, &Kind::Promise(offsets, _)) => self.promise(table, arguments, offsets, proof),
            _ => self.conclude(table, arguments, zone, Reason::From(proof)),
        }
    }

    /// Whether a later conjunct has given a value that a fault left out. The tests that were skipped can then be made.
    fn binds_after_fault(&mut self, waiter: WaiterId, first: ProofId, arguments: Term) -> bool {
        self.proofs[first].fault.is_some()
            && !self.is_timeless()
            && self.terms.canonical(arguments) != self.terms.canonical(self.waiters[waiter].result)
    }

    /// Whether a variable of `child` has no value, when those of `table` have the values `arguments`.
    fn is_open(&mut self, table: TableId, arguments: Term, child: NodeId) -> bool {
        let passed = self.child_call(table, arguments, child).arguments;
        !self.terms.is_ground(passed)
    }

    fn receive_background(&mut self, table: TableId, proof: ProofId) -> Work {
        if self.proofs[proof].fault.is_some() {
            return self.conclude(table, self.call(table).arguments, Zone::all(), Reason::From(proof));
        }
        if !self.is_timeless() {
            self.defer(table);
        }
        Ok(())
    }

    /// Applies the rule of a formula that reads all the proofs of its subgoals at once.
    pub(super) fn settle(&mut self, table: TableId) -> Work {
        match self.node(table).kind {
            Kind::Every(offsets, _) => self.settle_every(table, offsets),
            Kind::Until { offsets, .. } => self.settle_until(table, offsets),
            Kind::Aggregate { result, function, .. } => self.settle_aggregate(table, result, function),
            _ => self.settle_not(table),
        }
    }
}
