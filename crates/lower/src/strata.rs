//! The order in which predicates are computed, and the recursions through negation that have no meaning.

use crate::rules::Draft;
use crate::{Polarity, Predicate, PredicateId};
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef};
use templog_syntax::{Diagnostic, Span, excerpt};
use templog_time::Instant;

/// An edge from a rule's head to an atom of its body.
#[derive(Clone, Copy)]
struct Dependency {
    /// The latest offset at which the atom is read.
    latest: Instant,
    polarity: Polarity,
    negated: bool,
    span: Span,
}

type Graph = DiGraph<(), Dependency>;
type Edge<'a> = EdgeReference<'a, Dependency>;

/// Which predicates read which.
pub(crate) struct Strata {
    graph: Graph,
    /// The strongly connected components, each after those that it reads.
    pub(crate) components: Vec<Vec<PredicateId>>,
    /// Each predicate's position in `components`.
    pub(crate) component_of: Vec<usize>,
}

impl Strata {
    /// Fails, showing the cycle, where a recursion through `not` or an aggregate does not move forward in time.
    pub(crate) fn new(predicates: &[Predicate], drafts: &[Draft]) -> Result<Self, Diagnostic> {
        let mut graph = Graph::new();
        for _ in predicates {
            graph.add_node(());
        }
        for draft in drafts {
            for read in draft.body.reads() {
                let latest = read.offsets.hi;
                let polarity = read.polarity;
                let negated = read.negated;
                let (from, to) = (NodeIndex::new(draft.head.predicate), NodeIndex::new(read.atom.predicate));
                graph.add_edge(from, to, Dependency { latest, polarity, negated, span: draft.span });
            }
        }
        let strata = Self::of(graph);
        strata.check_no_look_ahead(predicates)?;
        let same_instant = strata.graph.filter_map(|_, ()| Some(()), |_, edge| (edge.latest >= 0).then_some(*edge));
        Self::of(same_instant).check_no_negated_cycle(predicates)?;
        Ok(strata)
    }

    fn of(graph: Graph) -> Self {
        let mut components = Vec::new();
        let mut component_of = vec![0; graph.node_count()];
        for nodes in kosaraju_scc(&graph) {
            let mut members: Vec<_> = nodes.into_iter().map(NodeIndex::index).collect();
            members.sort_unstable();
            members.iter().for_each(|&member| component_of[member] = components.len());
            components.push(members);
        }
        Self { graph, components, component_of }
    }

    /// For each predicate, whether a wanted one is it or depends on it.
    pub(crate) fn needed(&self, predicates: &[Predicate]) -> Vec<bool> {
        let mut needed = vec![false; predicates.len()];
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend((0..predicates.len()).filter(|&id| predicates[id].wanted).map(NodeIndex::new));
        while let Some(node) = search.next(&self.graph) {
            needed[node.index()] = true;
        }
        needed
    }

    /// For each component, whether one of its predicates reads one of them at an earlier instant only.
    pub(crate) fn moves_forward(&self) -> Vec<bool> {
        let mut moves = vec![false; self.components.len()];
        self.recursive_edges().for_each(|edge| moves[self.component(edge)] |= edge.weight().latest < 0);
        moves
    }

    fn component(&self, edge: Edge<'_>) -> usize {
        self.component_of[edge.source().index()]
    }

    fn recursive_edges(&self) -> impl Iterator<Item = Edge<'_>> {
        self.graph.edge_references().filter(|edge| self.component(*edge) == self.component_of[edge.target().index()])
    }

    fn check_no_look_ahead(&self, predicates: &[Predicate]) -> Result<(), Diagnostic> {
        let mut ahead = vec![None; self.components.len()];
        for edge in self.recursive_edges().filter(|edge| edge.weight().latest > 0) {
            ahead[self.component(edge)].get_or_insert(edge);
        }
        for negated in self.recursive_edges().filter(|edge| edge.weight().negated) {
            let Some(ahead) = ahead[self.component(negated)] else { continue };
            let mut cycle = self.cycle_through(negated);
            if cycle.iter().all(|edge| edge.weight().latest <= 0) {
                let out = self.path(negated.target(), ahead.source());
                let back = self.path(ahead.target(), negated.source());
                cycle = [vec![negated], out, vec![ahead], back].concat();
            }
            return Err(cycle_error(&cycle, "looks ahead in time", predicates)
                .help("such a recursion may read only the present and the past of its own predicates"));
        }
        Ok(())
    }

    fn check_no_negated_cycle(&self, predicates: &[Predicate]) -> Result<(), Diagnostic> {
        let Some(negated) = self.recursive_edges().find(|edge| edge.weight().negated) else { return Ok(()) };
        Err(cycle_error(&self.cycle_through(negated), "does not move forward in time", predicates)
            .help("break the cycle, or let one step of it read an earlier instant, as in `next p :- q, not p`"))
    }

    fn cycle_through<'a>(&'a self, edge: Edge<'a>) -> Vec<Edge<'a>> {
        [vec![edge], self.path(edge.target(), edge.source())].concat()
    }

    /// A shortest path between two predicates of one component.
    fn path(&self, from: NodeIndex, to: NodeIndex) -> Vec<Edge<'_>> {
        let (_, nodes) = astar(&self.graph, from, |node| node == to, |_| 1_usize, |_| 0).unwrap_or_default();
        let latest =
            |pair: &[NodeIndex]| self.graph.edges_connecting(pair[0], pair[1]).max_by_key(|edge| edge.weight().latest);
        nodes.windows(2).filter_map(latest).collect()
    }
}

fn cycle_error(cycle: &[Edge<'_>], fault: &str, predicates: &[Predicate]) -> Diagnostic {
    let name = |node: NodeIndex| excerpt(&predicates[node.index()].signature);
    let step = |edge: &Edge<'_>| {
        let how = match edge.weight() {
            Dependency { polarity: Polarity::Aggregated, .. } => "aggregates",
            Dependency { negated: true, .. } => "negates",
            _ => "reads",
        };
        let when = if edge.weight().latest > 0 { " at a later instant" } else { "" };
        format!("{how} `{}`{when}", name(edge.target()))
    };
    let steps: Vec<_> = cycle.iter().map(step).collect();
    let first = cycle[0];
    let through = if first.weight().polarity == Polarity::Aggregated { "an aggregate" } else { "`not`" };
    let message =
        format!("a recursion through {through} {fault}: `{}` {}", name(first.source()), steps.join(", which "));
    Diagnostic::at(first.weight().span, message)
}
