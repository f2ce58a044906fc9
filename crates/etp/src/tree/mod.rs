//! The labelled computation tree of Definition 5, read off a search's tables.
//!
//! A line is a node: `G ? 1 at t` succeeds and `G ? 0 at t` finitely fails. The paper's database `P(t)` is the program
//! as seen from the instant `t`, so the label gives the instant.

mod text;

use text::formula;
pub use text::formula_excerpt;

use crate::meter::{Meter, Work};
use crate::rules::{Kind, NodeId};
use crate::search::{Instance, ProofId, Proved, Reason, Role, Search, TableId, WaiterId};
use crate::time::{Cover, Interval, Zone};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use templog_terms::Term;
use text::Names;

/// Deeper lines show their depth as a number, so that the text grows only as fast as the tree.
const MAX_INDENT: usize = 40;

/// A node that is yet to be written, with the instants that its parent needs.
enum Branch {
    Succeeds(ProofId, Zone),
    Fails(TableId, Zone),
}

pub struct Tree<'t, 'a> {
    search: &'t mut Search<'a>,
    meter: &'t Meter<'t>,
    names: Names,
    text: String,
    shown_proofs: FxHashSet<ProofId>,
    shown_failures: FxHashSet<(TableId, Zone)>,
    /// The failing atoms on the way to the current node, with their depths.
    open: Vec<(usize, TableId)>,
}

/// The text that `write` produces.
pub fn draw(search: &mut Search, meter: &Meter, write: impl FnOnce(&mut Tree) -> Work) -> String {
    let (shown_proofs, shown_failures) = Default::default();
    let mut tree = Tree {
        search,
        meter,
        names: Names::default(),
        text: String::new(),
        shown_proofs,
        shown_failures,
        open: Vec::new(),
    };
    if write(&mut tree).is_err() {
        tree.text += "the rest of the tree is too large to print\n";
    }
    tree.text
}

impl Tree<'_, '_> {
    /// The tree of one answer.
    pub fn success(&mut self, answer: Term, cases: &Proved) -> Work {
        if let [(zone, proof)] = &cases[..] {
            return self.write(Branch::Succeeds(*proof, zone.clone()), 0);
        }
        self.root(answer, 1, "by cases")?;
        cases.iter().try_for_each(|(case, proof)| self.case(1, case, Branch::Succeeds(*proof, case.clone())))
    }

    /// The tree of a goal without answers: one case in which each candidate fails.
    pub fn failure(&mut self, failed: &[(TableId, Zone)]) -> Work {
        for (table, case) in failed {
            let branch = Branch::Fails(*table, case.clone());
            if case.unknowns().next().is_none() {
                self.write(branch, 0)?;
            } else {
                self.root(self.search.call(*table).arguments, 0, "fails in one case")?;
                self.case(1, case, branch)?;
            }
        }
        Ok(())
    }

    /// An answer that the automaton found, with the instances of the clauses that it read.
    pub fn induction(&mut self, goal: Instance) -> Work {
        self.root(goal.1, 1, "by induction over time: it holds in every model of")?;
        let mut seen = FxHashSet::from_iter([goal]);
        let mut pending = vec![goal];
        while let Some(instance) = pending.pop() {
            let kind = &self.search.rules.nodes[instance.0].kind;
            let mut children = Vec::new();
            for way in crate::automaton::ways(self.search, instance) {
                if let (Kind::Predicate(_), &[body]) = (kind, &way[..]) {
                    let rule = format!("{} :- {}", self.formula(instance), self.formula(body));
                    self.line(1, &rule, "")?;
                }
                children.extend(way);
            }
            if let Kind::Until { meanwhile: child, .. } | Kind::Not(child) = *kind {
                children.push(crate::automaton::child_instance(self.search, instance, child));
            }
            pending.extend(children.into_iter().filter(|&child| seen.insert(child)));
        }
        Ok(())
    }

    /// Closes a failed tree that was cut short, once the automaton has found that the goal fails.
    pub fn countermodel(&mut self) -> Work {
        let goal = self.search.rules.nodes[self.search.rules.goal].parameters;
        self.root(goal, 0, "no longer branch succeeds either: the clauses have a model in which it is false")
    }

    fn root(&mut self, arguments: Term, label: u8, note: &str) -> Work {
        let goal = self.formula((self.search.rules.goal, arguments));
        self.line(0, &format!("{goal} ? {label} at {}", self.search.rules.at), note)
    }

    fn case(&mut self, depth: usize, case: &Zone, branch: Branch) -> Work {
        let text = format!("case {}", self.names.case(case, &self.search.unknowns));
        self.line(depth, &text, "")?;
        self.write(branch, depth + 1)
    }

    fn formula(&mut self, instance: Instance) -> String {
        formula(self.search.rules, self.search.terms, instance)
    }

    fn line(&mut self, depth: usize, text: &str, note: &str) -> Work {
        self.meter.operations(4 * (depth.min(MAX_INDENT) + text.len()))?;
        self.text += &"  ".repeat(depth.min(MAX_INDENT));
        if depth > MAX_INDENT {
            self.text += &format!("({depth}) ");
        }
        self.text += &if note.is_empty() { format!("{text}\n") } else { format!("{text}  % {note}\n") };
        Ok(())
    }

    fn labelled(&mut self, depth: usize, instance: Instance, label: u8, zone: &Zone, note: &str) -> Work {
        let text = format!("{} ? {label} {}", self.formula(instance), self.names.when(zone));
        self.line(depth, &text, note)
    }

    fn write(&mut self, root: Branch, top: usize) -> Work {
        let mut stack = vec![(root, top, false)];
        while let Some((branch, depth, in_conjunction)) = stack.pop() {
            self.meter.steps(1)?;
            let table = match branch {
                Branch::Succeeds(proof, _) => self.search.proofs[proof].table,
                Branch::Fails(table, _) => table,
            };
            // Some nodes only pass a call on, and a chain of conjunctions is one node.
            let kind = &self.search.node(table).kind;
            let succeeds = matches!(branch, Branch::Succeeds(..));
            let silent = match kind {
                Kind::Atom(..) => true,
                Kind::Or(branches) => branches.len() == 1,
                // Where a clause is asserted matters only if that is why it fails.
                &Kind::And(first, _) => in_conjunction || succeeds && self.is_time(first),
                Kind::During { .. } => succeeds && depth > top,
                _ => false,
            } || matches!(branch, Branch::Succeeds(id, _) if matches!(self.search.proofs[id].reason, Reason::Same(_)));
            let line = (!silent).then_some(depth);
            let children = match branch {
                Branch::Succeeds(proof, zone) => self.succeeds(proof, &zone, line)?,
                Branch::Fails(table, zone) => self.fails(table, zone, line)?,
            };
            let conjunction = matches!(kind, Kind::And(..)) && (!silent || in_conjunction);
            stack.extend(children.into_iter().rev().map(|child| (child, depth + usize::from(!silent), conjunction)));
        }
        Ok(())
    }

    /// The instants of `zone`, moved to where `table` reads `callee`.
    fn needed(&self, table: TableId, callee: TableId, zone: &Zone) -> Work<Zone> {
        let node = self.search.node(table);
        let child = self.search.call(callee).node;
        let reads = if matches!(node.kind, Kind::Predicate(_)) { Vec::new() } else { node.reads() };
        let offsets = reads.into_iter().find(|&(id, _)| id == child).map_or(Interval::point(0), |(_, offsets)| offsets);
        let moved = zone.clone().spread(offsets, self.meter)?.into_iter().next().unwrap_or_else(Zone::all);
        Ok(moved.clone().clip(self.search.rules.timeline).unwrap_or(moved))
    }

    /// The part of a proof that lies in `zone`, if any does.
    fn within(&self, proof: ProofId, zone: &Zone) -> Work<Option<Branch>> {
        let part = zone.meet(&self.search.proofs[proof].zone, self.meter)?.into_iter().next();
        Ok(part.map(|part| Branch::Succeeds(proof, part)))
    }

    fn succeeds(&mut self, id: ProofId, zone: &Zone, line: Option<usize>) -> Work<Vec<Branch>> {
        let table = self.search.proofs[id].table;
        let reason = self.search.proofs[id].reason;
        let kind = &self.search.node(table).kind;
        let mut premises: Vec<ProofId> = reason.premises().collect();
        let note = match (reason, kind) {
            (Reason::From(body), Kind::Predicate(_)) if self.is_time(self.search.instance(body).0) => {
                premises.clear();
                "fact".into()
            }
            (_, Kind::Predicate(_)) if line.is_some() && !self.shown_proofs.insert(id) => {
                premises.clear();
                "as above".into()
            }
            (Reason::Kept(_, point), _) => self.names.promised(point, &self.search.unknowns),
            (Reason::Repeats(_, period), _) => format!("the loop below repeats every {period}"),
            _ => String::new(),
        };
        if let Some(depth) = line {
            self.labelled(depth, self.search.instance(id), 1, zone, &note)?;
        }
        match (reason, kind) {
            (Reason::Given, Kind::Not(_)) => {
                let callees =
                    self.search.tables[table].waiting.iter().map(|&waiter| self.search.waiters[waiter].callee);
                return Ok(callees.map(|callee| Branch::Fails(callee, zone.clone())).collect());
            }
            (Reason::Repeats(premise, _), _) => {
                return Ok(vec![Branch::Succeeds(premise, self.search.proofs[premise].zone.clone())]);
            }
            (Reason::Given, Kind::Aggregate { .. }) => {
                let callees =
                    self.search.tables[table].waiting.iter().map(|&waiter| self.search.waiters[waiter].callee);
                premises.extend(callees.flat_map(|callee| &self.search.tables[callee].proofs));
            }
            (Reason::From(_), Kind::Every(..)) => premises = self.search.read_by(table, false),
            (Reason::From(_), Kind::Until { .. }) => premises.extend(self.search.read_by(table, true)),
            _ => {}
        }
        let mut branches = Vec::new();
        for premise in premises.into_iter().filter(|&premise| premise < id) {
            let needed = self.needed(table, self.search.proofs[premise].table, zone)?;
            branches.extend(self.within(premise, &needed)?);
        }
        Ok(branches)
    }

    fn is_time(&self, node: NodeId) -> bool {
        matches!(self.search.rules.nodes[node].kind, Kind::During { .. })
    }

    fn fails(&mut self, table: TableId, zone: Zone, line: Option<usize>) -> Work<Vec<Branch>> {
        let mut waiting = self.search.tables[table].waiting.clone();
        if let Some(depth) = line {
            let call = self.search.call(table);
            let note = self.dead_end(table, &zone, depth)?;
            self.labelled(depth, (call.node, call.arguments), 0, &zone, &note)?;
            waiting.retain(|_| note.is_empty());
        }
        let mut branches = Vec::new();
        for waiter in waiting {
            branches.extend(self.failing_read(waiter, &zone)?);
        }
        Ok(branches)
    }

    /// Why a failing node is a leaf. It is empty if the node is not.
    fn dead_end(&mut self, id: TableId, zone: &Zone, depth: usize) -> Work<String> {
        let table = &self.search.tables[id];
        self.open.truncate(self.open.partition_point(|&(above, _)| above < depth));
        self.meter.operations(self.open.len())?;
        Ok(match self.search.node(id).kind {
            Kind::Promise(..) if !table.proofs.is_empty() => {
                let kept = table.proofs.iter().map(|&proof| self.names.when(&self.search.proofs[proof].zone));
                format!("kept only {}", Vec::from_iter(kept.collect::<IndexSet<_>>()).join(", "))
            }
            Kind::Predicate(_) if self.open.iter().any(|&(_, above)| above == id) => "loop".into(),
            Kind::Predicate(_) if table.waiting.is_empty() => "no clause".into(),
            Kind::Predicate(_) if !self.shown_failures.insert((id, zone.clone())) => "as above".into(),
            Kind::Predicate(_) => {
                self.open.push((depth, id));
                String::new()
            }
            _ => String::new(),
        })
    }

    /// Why one read of a failing table does not make it succeed in `zone`.
    fn failing_read(&mut self, waiter: WaiterId, zone: &Zone) -> Work<Vec<Branch>> {
        let table = self.search.waiters[waiter].owner;
        let callee = self.search.waiters[waiter].callee;
        let needed = self.needed(table, callee, zone)?;
        let proofs = &self.search.tables[callee].proofs;
        Ok(match (&self.search.waiters[waiter].role, &self.search.node(table).kind) {
            (&Role::Second(first), _) => match self.within(first, zone)? {
                Some(Branch::Succeeds(_, part)) => {
                    vec![Branch::Succeeds(first, part.clone()), Branch::Fails(callee, part)]
                }
                _ => Vec::new(),
            },
            (Role::Relay(_), _) => vec![Branch::Fails(callee, needed)],
            (_, Kind::Not(_) | Kind::Aggregate { .. }) => {
                proofs.iter().filter_map(|&proof| self.within(proof, zone).transpose()).collect::<Work<_>>()?
            }
            _ => {
                let zones: Vec<&Zone> = proofs.iter().map(|&proof| &self.search.proofs[proof].zone).collect();
                match self.search.unknowns.cover(needed, &zones, self.meter)? {
                    Cover::Gap(gap) => vec![Branch::Fails(callee, gap)],
                    Cover::Cases(_) => Vec::new(),
                }
            }
        })
    }
}
