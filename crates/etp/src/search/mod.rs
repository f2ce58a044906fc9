//! Goal-directed search with tabling.
//!
//! A call is a formula with arguments, and its table lists proofs: an instance, and a zone in which it holds. A call
//! that is already open is never expanded again, only waited for, which is the first loop check; `loops` has the
//! others. The work sits in a queue, so deep derivations use no stack.

mod builtin;
mod expand;
mod judge;
mod loops;
mod negation;
mod promise;
mod table;
mod universal;

pub use judge::{Findings, Proved};
pub use table::*;

use crate::meter::{Halt, Meter, Work};
use crate::rules::{Kind, Node, NodeId, Rules};
use crate::time::{Interval, Point, Time, Unknowns, Zone};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::collections::{BTreeSet, VecDeque};
use templog_syntax::Diagnostic;
use templog_terms::{Term, Terms};

/// The steps charged for each thing that is stored, so that the budget bounds memory as well.
const STORAGE: usize = 4;

/// What keeps one search finite. A table that meets one of these limits is marked [`Gap::Capped`].
#[derive(Clone, Copy)]
pub struct Caps {
    /// Recursive clauses on one branch.
    pub depth: u32,
    /// Instants that are listed one by one.
    pub listed: Time,
    /// Unknown instants that one head names, each after the last.
    pub repeats: usize,
}

enum Task {
    Expand(TableId),
    /// Hands a waiter the proofs that it has not seen.
    Feed(WaiterId),
}

/// One search for the goal.
pub struct Search<'a> {
    pub rules: &'a Rules,
    pub terms: &'a mut Terms,
    pub meter: &'a Meter<'a>,
    pub tables: IndexMap<Call, Table, FxBuildHasher>,
    pub proofs: Vec<Proof>,
    pub waiters: Vec<Waiter>,
    pub unknowns: Unknowns,
    /// Present in a search that ignores time, and so finds every instance that could matter, with all its reasons.
    pub instances: Option<FxHashMap<Instance, Vec<Reason>>>,
    /// The negations that such a search has met where the instant is not a known one.
    pub sought: FxHashSet<NodeId>,
    caps: Caps,
    groups: FxHashMap<(TableId, Term), loops::Group>,
    views: IndexSet<View, FxBuildHasher>,
    promises: promise::Promises,
    faults: Vec<Diagnostic>,
    queue: VecDeque<Task>,
    /// The tables that wait until all that they read is complete, lowest stratum first.
    deferred: BTreeSet<(Option<u32>, usize, TableId)>,
}

impl<'a> Search<'a> {
    pub fn new(rules: &'a Rules, terms: &'a mut Terms, meter: &'a Meter<'a>, caps: Caps) -> Self {
        Self {
            rules,
            terms,
            meter,
            tables: IndexMap::default(),
            proofs: Vec::new(),
            waiters: Vec::new(),
            unknowns: Unknowns::default(),
            instances: None,
            sought: FxHashSet::default(),
            caps,
            groups: FxHashMap::default(),
            views: IndexSet::from_iter([View::At(Point::ZERO)]),
            promises: promise::Promises::default(),
            faults: Vec::new(),
            queue: VecDeque::new(),
            deferred: BTreeSet::new(),
        }
    }

    pub fn call(&self, table: TableId) -> Call {
        *self.tables.get_index(table).expect("tables are never removed").0
    }

    pub fn node(&self, table: TableId) -> &'a Node {
        &self.rules.nodes[self.call(table).node]
    }

    /// The formula and the arguments that a proof is for.
    pub fn instance(&self, proof: ProofId) -> Instance {
        (self.call(self.proofs[proof].table).node, self.proofs[proof].arguments)
    }

    fn is_timeless(&self) -> bool {
        self.instances.is_some()
    }

    /// Does one task, if there is one left.
    fn advance(&mut self) -> Work<bool> {
        match self.queue.pop_front() {
            Some(Task::Expand(table)) => self.expand(table)?,
            Some(Task::Feed(waiter)) => self.feed(waiter)?,
            None => match self.deferred.pop_first() {
                Some((_, _, table)) => self.settle(table)?,
                None => return Ok(false),
            },
        }
        self.pay(1).map(|()| true)
    }

    /// Pays for `steps`, and for the work on terms since the last payment.
    fn pay(&mut self, steps: usize) -> Work {
        self.meter.operations(4 * self.terms.take_effort())?;
        self.meter.steps(steps)
    }

    fn feed(&mut self, id: WaiterId) -> Work {
        let Waiter { callee, ref role, .. } = self.waiters[id];
        let window = match *role {
            Role::Second(first) => self.proofs[first].hull,
            _ => Interval::ALL,
        };
        let end = self.tables[callee].proofs.len();
        let start = std::mem::replace(&mut self.waiters[id].seen, end);
        self.meter.operations(end - start)?;
        for position in start..end {
            let proof = self.tables[callee].proofs[position];
            if self.proofs[proof].hull.overlaps(window) {
                self.pay(1)?;
                self.receive(id, proof)?;
            }
        }
        Ok(())
    }

    /// The table of `call`, which is queued if it is new.
    fn open(&mut self, mut call: Call, depth: u32) -> TableId {
        let traits = self.rules.nodes[call.node].traits;
        call.arguments = self.terms.canonical(call.arguments);
        call.view = if traits.negative { call.view } else { 0 };
        call.negations = if traits.unstratified { call.negations } else { 0 };
        call.relaxed = call.relaxed && !self.rules.nodes[call.node].unbound(call.arguments, self.terms).is_empty();
        let entry = self.tables.entry(call);
        let id = entry.index();
        entry.or_insert_with(|| {
            self.queue.push_back(Task::Expand(id));
            Table { depth, ..Table::default() }
        });
        id
    }

    /// Makes `owner` wait for the proofs of `call`. Each is unified with the call's arguments, and yields `result`.
    fn wait(&mut self, owner: TableId, call: Call, result: Term, role: Role) -> Work {
        let depth = self.tables[owner].depth + u32::from(self.is_recursive_predicate(call.node));
        let callee = self.open(call, depth);
        let id = self.waiters.len();
        self.waiters.push(Waiter { owner, callee, passed: call.arguments, result, role, seen: 0 });
        self.tables[owner].waiting.push(id);
        self.tables[callee].waiters.push(id);
        if !self.tables[callee].proofs.is_empty() {
            self.queue.push_back(Task::Feed(id));
        }
        if let Some(gap) = self.tables[callee].gap.filter(|_| self.inherits_gaps(owner)) {
            self.mark(owner, gap);
        }
        self.pay(STORAGE)
    }

    /// The call of `child` by `owner`, whose variables have the values `arguments`.
    fn child_call(&mut self, owner: TableId, arguments: Term, child: NodeId) -> Call {
        let arguments = self.node(owner).instantiate(self.rules.nodes[child].parameters, arguments, self.terms);
        Call { node: child, arguments, view: self.view_below(owner), ..self.call(owner) }
    }

    fn wait_for_child(&mut self, owner: TableId, arguments: Term, child: NodeId, role: Role) -> Work {
        let call = self.child_call(owner, arguments, child);
        self.wait(owner, call, arguments, role)
    }

    /// Lets `owner` pass on the proofs of its own formula with more specific arguments.
    fn specialise(&mut self, owner: TableId, arguments: Term) -> Work {
        self.wait(owner, Call { arguments, ..self.call(owner) }, arguments, Role::Relay(None))
    }

    fn is_recursive_predicate(&self, node: NodeId) -> bool {
        let node = &self.rules.nodes[node];
        node.traits.recursive && matches!(node.kind, Kind::Predicate(_))
    }

    fn defer(&mut self, table: TableId) {
        let traits = self.node(table).traits;
        self.deferred.insert((traits.unstratified.then_some(self.call(table).negations), traits.component, table));
    }

    /// A `not` decides for itself whether a gap in what it reads matters.
    fn inherits_gaps(&self, table: TableId) -> bool {
        self.is_timeless() || !matches!(self.node(table).kind, Kind::Not(_))
    }

    /// Notes that `table` may lack proofs, and so may all that read it.
    fn mark(&mut self, table: TableId, gap: Gap) {
        let mut pending = vec![table];
        while let Some(table) = pending.pop() {
            if self.tables[table].gap < Some(gap) {
                self.tables[table].gap = Some(gap);
                let owners = self.tables[table].waiters.iter().map(|&waiter| &self.waiters[waiter]);
                let heirs =
                    owners.filter(|waiter| matches!(waiter.role, Role::Relay(_)) || self.inherits_gaps(waiter.owner));
                pending.extend(heirs.map(|waiter| waiter.owner));
            }
        }
    }

    fn conclude_all(&mut self, table: TableId, arguments: Term, zones: Vec<Zone>, reason: Reason) -> Work {
        zones.into_iter().try_for_each(|zone| self.conclude(table, arguments, zone, reason))
    }

    /// Adds a proof, unless it says nothing new about the instants that matter.
    fn conclude(&mut self, table: TableId, arguments: Term, zone: Zone, reason: Reason) -> Work {
        let id = self.call(table).node;
        let node = self.node(table);
        let zone = match &mut self.instances {
            Some(instances) => {
                instances.entry((id, arguments)).or_default().push(reason);
                Zone::all()
            }
            None => match zone.clip(node.traits.window) {
                Some(zone) => self.unknowns.release(zone),
                None => return Ok(()),
            },
        };
        let premises = reason.premises().map(|premise| &self.proofs[premise]);
        let (depth, fault) = premises.fold((0, None), |(depth, fault), p| (p.depth.max(depth), fault.or(p.fault)));
        let fault = if let Reason::Fault(fault) = reason { Some(fault) } else { fault };
        if let Some(fault) = fault.filter(|_| id == self.rules.goal || matches!(node.kind, Kind::Predicate(_))) {
            return Err(Halt::Invalid(Box::new(self.faults[fault].clone())));
        }
        if fault.is_none() && self.is_known(table, arguments, &zone)? {
            return Ok(());
        }
        let depth = depth + u32::from(self.is_recursive_predicate(id));
        if depth > self.caps.depth {
            self.mark(table, Gap::Capped);
            return Ok(());
        }
        zone.charge(self.meter)?;
        self.store(Proof { table, arguments, hull: zone.hull(), zone, reason, depth, fault })
    }

    fn store(&mut self, proof: Proof) -> Work {
        let id = self.proofs.len();
        let table = &mut self.tables[proof.table];
        // A waiter that has not seen them all is in the queue already.
        let idle = table.waiters.iter().filter(|&&waiter| self.waiters[waiter].seen == table.proofs.len());
        self.queue.extend(idle.map(|&waiter| Task::Feed(waiter)));
        self.meter.operations(table.waiters.len())?;
        table.proofs.push(id);
        self.proofs.push(proof);
        self.pay(STORAGE)?;
        self.remember(id)
    }
}
