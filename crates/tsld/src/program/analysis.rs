//! Which predicates call which, and at what instants.

use super::{LiteralKind, PredicateId, Program, Rule};
use crate::instants::{INFINITY, Instant, Interval};
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::{BTreeMap, BTreeSet};
use templog_syntax::{Diagnostic, Span, excerpt};

/// For each named predicate that is read, and whether under a negation: the latest offset, and where.
type Reads = BTreeMap<(PredicateId, bool), (Instant, Span)>;

/// The strongly connected components, callees first, and the position of each predicate's.
fn components(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> (Vec<Vec<PredicateId>>, Vec<usize>) {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = (0..count).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(edges.map(|(caller, callee)| (nodes[caller], nodes[callee])));
    let mut components = Vec::new();
    let mut positions = vec![0; count];
    for component in petgraph::algo::kosaraju_scc(&graph) {
        component.iter().for_each(|member| positions[member.index()] = components.len());
        components.push(component.into_iter().map(NodeIndex::index).collect());
    }
    (components, positions)
}

impl Program {
    pub fn find_components(&mut self) {
        let edges = self.predicates.iter().enumerate().flat_map(|(caller, predicate)| {
            predicate.literals().filter_map(move |literal| Some((caller, literal.call()?.predicate)))
        });
        let (components, positions) = components(self.predicates.len(), edges);
        self.components = components;
        self.predicates.iter_mut().zip(positions).for_each(|(predicate, position)| predicate.component = position);
        for component in &self.components {
            let is_infinite =
                |&id: &PredicateId| self.predicates[id].rules.iter().any(|rule| self.is_endless(id, rule));
            let may_be_infinite = component.iter().any(is_infinite);
            component.iter().for_each(|&id| self.predicates[id].may_be_infinite = may_be_infinite);
        }
    }

    /// Whether a rule for `head` may give no end of tuples. The components that it calls must have been judged.
    fn is_endless(&self, head: PredicateId, rule: &Rule) -> bool {
        let callees = || rule.literals.iter().filter_map(|literal| Some(literal.call()?.predicate));
        rule.literals.iter().any(|literal| matches!(literal.kind, LiteralKind::Now(_)))
            || callees().any(|callee| self.predicates[callee].may_be_infinite)
            || (callees().any(|callee| self.are_mutually_recursive(head, callee)) && self.invents(rule))
    }

    /// Whether `rule`, or a formula nested in it, can make terms that the program lacks.
    fn invents(&self, rule: &Rule) -> bool {
        let mut pending = vec![rule];
        let mut entered = BTreeSet::new();
        while let Some(rule) = pending.pop() {
            if rule.invents || rule.literals.iter().any(|literal| matches!(literal.kind, LiteralKind::Aggregate(..))) {
                return true;
            }
            let callees = rule.literals.iter().filter_map(|literal| Some(literal.call()?.predicate));
            let nested = callees.filter(|&callee| !self.is_named(callee) && entered.insert(callee));
            pending.extend(nested.flat_map(|callee| &self.predicates[callee].rules));
        }
        false
    }

    /// Refuses recursion through negation unless it moves forward in time, which gives it one meaning.
    pub fn check_negation(&self) -> Result<(), Diagnostic> {
        let mut edges = Vec::new();
        let mut nested = BTreeMap::new();
        for caller in (0..self.predicates.len()).filter(|&caller| self.is_named(caller)) {
            let reads = self.recursive_reads(caller, &mut nested);
            edges.extend(reads.into_iter().map(|(read, place)| (caller, read, place)));
        }
        let simultaneous = edges.iter().filter(|(_, _, (latest, _))| *latest == 0);
        let (_, group) = components(self.predicates.len(), simultaneous.map(|&(caller, read, _)| (caller, read.0)));
        let mut negates = vec![false; self.components.len()];
        edges.iter().for_each(|&(caller, (_, negative), _)| negates[self.predicates[caller].component] |= negative);
        for &(caller, (callee, negative), (latest, span)) in &edges {
            let fault = match latest {
                0 if negative && group[caller] == group[callee] => "on itself at the same instant",
                1.. if negates[self.predicates[caller].component] => "on a later instant of that cycle",
                _ => continue,
            };
            let message =
                format!("`{}` is in a cycle through negation, and depends {fault}", excerpt(self.name(caller)));
            return Err(Diagnostic::at(span, message)
                .help("recursion through `not` or an aggregate must move forward in time, as in `next p :- not p`"));
        }
        Ok(())
    }

    /// The reads of `caller` inside its own component. Nested formulas are no deeper than the syntax tree.
    fn recursive_reads(&self, caller: PredicateId, nested: &mut BTreeMap<PredicateId, Reads>) -> Reads {
        let mut reads = Reads::new();
        let definition = &self.predicates[caller];
        for (position, literal) in definition.literals().enumerate() {
            let Some(callee) = literal.call().map(|call| call.predicate) else { continue };
            let inner = match nested.get(&callee) {
                _ if !self.are_mutually_recursive(caller, callee) => continue,
                _ if self.is_named(callee) => Reads::from([((callee, false), (0, literal.span))]),
                _ if callee == caller => continue,
                Some(known) => known.clone(),
                None => self.recursive_reads(callee, nested),
            };
            // The right side of an `until` comes first. The left side stops one instant short of it.
            let ahead = definition.lookahead.map_or(literal.offsets.hi, |ahead| ahead - Instant::from(position > 0));
            for ((read, negative), (latest, span)) in inner {
                let place = ((latest + ahead).min(INFINITY), span);
                let known = reads.entry((read, negative || literal.is_negative())).or_insert(place);
                *known = place.max(*known);
            }
        }
        nested.insert(caller, reads.clone());
        reads
    }

    /// For each predicate, an interval with all the instants at which a proof of `roots` at `instants` can need it.
    pub fn demand(&self, roots: &[PredicateId], instants: Interval, window: Interval) -> Vec<Interval> {
        /// A bound that still moves after this many passes round a recursion is given up.
        const PASSES: usize = 8;
        let extent = |predicate| if self.is_named(predicate) { window } else { self.timeline };
        let mut demand = vec![Interval::EMPTY; self.predicates.len()];
        let mut growths = vec![0; self.predicates.len()];
        roots.iter().for_each(|&root| demand[root] = instants.meet(extent(root)));
        for component in self.components.iter().rev() {
            let mut pending = component.clone();
            while let Some(caller) = pending.pop() {
                let rules = self.predicates[caller].rules.iter();
                for (during, literal) in rules.flat_map(|rule| std::iter::repeat(rule.during).zip(&rule.literals)) {
                    let Some(callee) = literal.call().map(|call| call.predicate) else { continue };
                    let needed = demand[caller].meet(during).plus(literal.offsets).meet(extent(callee));
                    let known = demand[callee];
                    let mut grown = demand[callee].join(needed);
                    if !needed.is_empty() && grown != known && self.are_mutually_recursive(caller, callee) {
                        growths[callee] += 1;
                        if growths[callee] > PASSES {
                            grown = widened(known, grown).meet(extent(callee));
                        }
                        pending.push(callee);
                    }
                    demand[callee] = grown;
                }
            }
        }
        demand
    }
}

fn widened(known: Interval, grown: Interval) -> Interval {
    Interval {
        lo: if grown.lo < known.lo { -INFINITY } else { known.lo },
        hi: if grown.hi > known.hi { INFINITY } else { known.hi },
    }
}
