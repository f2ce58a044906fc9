//! Decides goals that no finite tree settles.
//!
//! The instances of the clauses that a goal can depend on form a formula of propositional linear temporal logic.
//! Its models are the runs of a finite automaton, so the goal follows exactly if no run makes it false.

mod bdd;
mod encode;
mod machine;

use crate::meter::Work;
use crate::rules::{Kind, NodeId};
use crate::search::{Instance, Reason, Search};
use crate::time::{Interval, Time};
use indexmap::IndexSet;

/// How deep the formulas may nest, through the definitions of predicates too.
const MAX_DEPTH: usize = 300;

/// Whether `instance` holds at the instant `at` in every model, or `None` if the method does not apply.
/// `search` must have ignored time.
pub fn decide(search: &mut Search, instance: Instance, at: Time, depth: usize) -> Work<Option<bool>> {
    search.meter.steps(1)?;
    let rules = search.rules;
    let ways = ways(search, instance);
    if ways.is_empty() || !rules.timeline.includes(Interval::point(at)) {
        return Ok(Some(false));
    }
    // What is asked at a known instant is taken apart first. A conjunction then needs no product of automata, a far
    // instant no counter, and `not` is failure to prove.
    let node = &rules.nodes[instance.0];
    let (parts, at) = match node.kind {
        _ if ways.len() > 1 || depth > MAX_DEPTH || node.traits.recursive => (Vec::new(), at),
        Kind::Not(child) => (vec![child_instance(search, instance, child)], at),
        Kind::Some(offsets, _) if offsets.as_point().is_some() => (ways[0].clone(), at + offsets.lo),
        Kind::Or(_) | Kind::And(..) | Kind::Atom(..) | Kind::Predicate(_) => (ways[0].clone(), at),
        _ => (Vec::new(), at),
    };
    if parts.is_empty() {
        return encode::entails(search, instance, at, depth);
    }

    let mut all = Some(true);
    for part in parts {
        all = decide(search, part, at, depth + 1)?.and_then(|holds| if holds { all } else { Some(false) });
        if all == Some(false) {
            break;
        }
    }

    Ok(all.map(|holds| holds != matches!(node.kind, Kind::Not(_))))
}

/// The ways for an instance to hold, each with the instances of the children that it reads.
pub fn ways(search: &Search, instance: Instance) -> IndexSet<Vec<Instance>> {
    let reasons = search.instances.iter().filter_map(|instances| instances.get(&instance)).flatten();
    let own = reasons.filter(|reason| !matches!(reason, Reason::Same(_)));
    own.map(|reason| reason.premises().map(|premise| search.instance(premise)).collect()).collect()
}

/// The instance of a child whose variables all have values.
pub fn child_instance(search: &mut Search, (node, arguments): Instance, child: NodeId) -> Instance {
    let nodes = &search.rules.nodes;
    (child, nodes[node].instantiate(nodes[child].parameters, arguments, search.terms))
}
