//! The order in which predicates are derived.

use crate::compile::Definition;
use crate::formula::{Predicate, Read, Source};
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

/// What the rules of `predicate` read, other than guesses.
pub(crate) fn reads(definitions: &[Definition], predicate: Predicate) -> impl Iterator<Item = Read> {
    let all = definitions[predicate].rules.iter().flat_map(|rule| rule.body.reads());
    all.filter(|read| read.source != Source::Guess)
}

/// What the rules of `members`, which are sorted, read of `members`.
pub(crate) fn recursive_reads(definitions: &[Definition], members: &[Predicate]) -> Vec<Read> {
    let all = members.iter().flat_map(|&member| reads(definitions, member));
    all.filter(|read| members.binary_search(&read.predicate).is_ok()).collect()
}

/// The sorted sets of mutually recursive predicates that `roots` need, by way of those that `is_inside` accepts. Each
/// comes after those that it reads.
pub(crate) fn components(
    definitions: &[Definition],
    roots: &[Predicate],
    is_inside: impl Fn(Predicate) -> bool,
) -> Vec<Vec<Predicate>> {
    let mut graph = DiGraph::<Predicate, ()>::new();
    let mut nodes = FxHashMap::default();
    let mut pending = Vec::from_iter(roots.iter().map(|&root| (None, root)));
    while let Some((reader, predicate)) = pending.pop() {
        let node = *nodes.entry(predicate).or_insert_with(|| {
            let node = graph.add_node(predicate);
            let inside = reads(definitions, predicate).filter(|read| is_inside(read.predicate));
            pending.extend(inside.map(|read| (Some(node), read.predicate)));
            node
        });
        graph.extend_with_edges(reader.map(|reader| (reader, node)));
    }
    let sorted = |nodes: Vec<_>| {
        let mut members = Vec::from_iter(nodes.into_iter().map(|node| graph[node]));
        members.sort_unstable();
        members
    };
    petgraph::algo::kosaraju_scc(&graph).into_iter().map(sorted).collect()
}
