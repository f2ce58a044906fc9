//! The order in which conjuncts are called, which never changes their meaning.

use super::{Kind, Node, NodeId, Variables};
use templog_terms::Terms;

/// How many conjuncts each choice looks at before it settles for one that is ready.
const LOOKAHEAD: usize = 64;

/// Orders conjuncts so that each finds the values that it needs, where that is possible.
/// Each comes with the variables that are bound once it has been called.
pub fn order(mut conjuncts: Vec<NodeId>, nodes: &[Node], terms: &mut Terms) -> Vec<(NodeId, Variables)> {
    let mut ordered = Vec::new();
    let mut bound = Variables::new();
    while !conjuncts.is_empty() {
        let mut best = (u8::MAX, 0);
        for (position, &conjunct) in conjuncts.iter().enumerate() {
            best = best.min((rank(&nodes[conjunct], &bound, terms), position));
            if position >= LOOKAHEAD && best.0 < UNREADY {
                break;
            }
        }
        let chosen = conjuncts.remove(best.1);
        let node = &nodes[chosen];
        match node.kind {
            Kind::Unify(..) if best.0 < UNREADY => bound.extend(&node.variables),
            _ => bound.extend(&node.binds),
        }
        ordered.push((chosen, bound.clone()));
    }
    ordered
}

const UNREADY: u8 = 5;

/// Lower ranks go first.
fn rank(node: &Node, bound: &Variables, terms: &mut Terms) -> u8 {
    let is_bound = |number: &usize| bound.contains(number);
    let joins = node.variables.is_empty() || bound.is_empty() || node.variables.iter().any(is_bound);
    match node.kind {
        Kind::Unify(a, b) if [a, b].iter().any(|&side| terms.variables(side).iter().all(is_bound)) => 0,
        Kind::Unify(..) => UNREADY,
        _ if !node.needs.is_subset(bound) => UNREADY + 1 + u8::from(node.binds.is_subset(bound)),
        Kind::During { .. } | Kind::Differ(..) | Kind::Compare(..) | Kind::Is(..) | Kind::HasType(..) => 0,
        // `now` lists instants, so the others should narrow them first.
        Kind::Now(_) => 4,
        Kind::Not(_) => 3,
        _ if joins => 1,
        _ => 2,
    }
}

/// Which of its `variables` a formula needs, and which it binds, as far as its form says.
pub fn modes(kind: &Kind, variables: &Variables, nodes: &[Node], terms: &Terms) -> (Variables, Variables) {
    let none = Variables::new;
    let (needs, binds) = match *kind {
        Kind::Not(_) | Kind::Differ(..) | Kind::HasType(..) => (variables.clone(), none()),
        Kind::Unify(a, b) if !terms.is_ground(a) && !terms.is_ground(b) => (none(), none()),
        Kind::Some(_, child) | Kind::Every(_, child) => (nodes[child].needs.clone(), nodes[child].binds.clone()),
        Kind::Promise(_, child) => (&(variables - &nodes[child].binds) | &nodes[child].needs, variables.clone()),
        Kind::Until { end, .. } => (&(variables - &nodes[end].binds) | &nodes[end].needs, nodes[end].binds.clone()),
        Kind::Or(ref branches) => branches.iter().fold((none(), variables.clone()), |(needs, binds), &branch| {
            (&needs | &nodes[branch].needs, &binds & &nodes[branch].binds)
        }),
        _ => (none(), variables.clone()),
    };
    (&needs & variables, binds)
}
