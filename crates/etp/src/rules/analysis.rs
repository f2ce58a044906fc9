//! Recursion, strata, and the instants at which each node can matter.

use super::{Kind, Node, NodeId, Rules};
use crate::time::{INF, Interval};
use petgraph::graph::{DiGraph, NodeIndex};

/// How often recursion may widen a window before the growing end goes to infinity.
const WIDENING_DELAY: usize = 3;

/// Fills in every node's traits.
pub fn analyse(rules: &mut Rules) {
    let reads: Vec<_> = rules.nodes.iter().map(Node::reads).collect();
    let components = components(&reads);
    for (number, members) in components.iter().enumerate() {
        classify(&mut rules.nodes, &reads, members, number);
    }
    let supports = supports(rules);
    rules.nodes[rules.goal].traits.window = Interval::point(rules.at).meet(rules.timeline);
    let mut widenings = vec![0; reads.len()];
    for members in components.iter().rev() {
        let mut pending = members.clone();
        while let Some(id) = pending.pop() {
            let traits = rules.nodes[id].traits;
            // A conjunct matters only where the others can hold.
            let needed = match rules.nodes[id].kind {
                Kind::And(..) => traits.window.meet(supports[id]),
                _ => traits.window,
            };
            for &(child, offsets) in &reads[id] {
                let Node { kind, traits: below, .. } = &mut rules.nodes[child];
                let mut window = below.window.hull(needed.plus(offsets).meet(rules.timeline));
                if window != below.window && below.component == traits.component {
                    widenings[child] += usize::from(matches!(kind, Kind::Predicate(_)));
                    if widenings[child] > WIDENING_DELAY {
                        window = widen(below.window, window).meet(rules.timeline);
                    }
                    pending.push(child);
                }
                below.window = window;
            }
        }
    }
}

fn widen(old: Interval, new: Interval) -> Interval {
    Interval { lo: if new.lo < old.lo { -INF } else { old.lo }, hi: if new.hi > old.hi { INF } else { old.hi } }
}

/// The strongly connected components, each after those that it reads.
fn components(reads: &[Vec<(NodeId, Interval)>]) -> Vec<Vec<NodeId>> {
    let mut graph = DiGraph::<(), (), usize>::default();
    let indices: Vec<_> = reads.iter().map(|_| graph.add_node(())).collect();
    for (id, children) in reads.iter().enumerate() {
        graph.extend_with_edges(children.iter().map(|&(child, _)| (indices[id], indices[child])));
    }
    let components = petgraph::algo::kosaraju_scc(&graph);
    components.into_iter().map(|members| members.into_iter().map(NodeIndex::index).collect()).collect()
}

fn classify(nodes: &mut [Node], reads: &[Vec<(NodeId, Interval)>], members: &[NodeId], component: usize) {
    let recursive = members.len() > 1;
    let mut negative = false;
    let mut unstratified = false;
    for &id in members {
        negative |= matches!(nodes[id].kind, Kind::Not(_));
        unstratified |= recursive && matches!(nodes[id].kind, Kind::Not(_) | Kind::Aggregate { .. });
        for &(child, _) in &reads[id] {
            negative |= nodes[child].traits.negative;
            unstratified |= nodes[child].traits.unstratified;
        }
    }
    for &id in members {
        nodes[id].traits = super::Traits { window: Interval::EMPTY, component, recursive, negative, unstratified };
    }
}

/// For each node, an interval outside which it never holds. Only predicates come before the nodes that they read.
fn supports(rules: &Rules) -> Vec<Interval> {
    let mut supports: Vec<Interval> = Vec::new();
    for node in &rules.nodes {
        supports.push(match node.kind {
            Kind::During { first, every: None } => first,
            Kind::And(first, second) => supports[first].meet(supports[second]),
            Kind::Some(offsets, child) => supports[child].plus(offsets.mirror()),
            _ => Interval::ALL,
        });
    }
    supports
}
