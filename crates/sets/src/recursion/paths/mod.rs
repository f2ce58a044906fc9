//! Linear recursion as a search of a graph.
//!
//! When each rule has one recursive atom, the rest of its body does not change while the recursion runs. It is
//! joined once, into edges between *nodes*: the recursive tuples without their pivots. Each value of the pivots
//! is then one search over dense arrays, with time in the cheapest form that is exact:
//!
//! | search | a node's label | when |
//! | --- | --- | --- |
//! | [`bits`] | a bit for each stretch between two changes of the data | no rule moves in time |
//! | [`arrival`] | the first instant | whatever holds persists |
//! | [`lists`] | a time set | otherwise |

mod arrival;
mod bits;
mod edges;
mod lists;
mod nodes;

use super::seeds::{Output, SeedGroups};
use super::{Meter, Problem, Solution};
use crate::context::Halt;
use crate::data::Tuple;
use crate::shape::{Direction, Linear};
use edges::{Edges, Graph};
use templog_model::Value;
use templog_time::TimeRef;

/// A way to label the nodes that one value of the pivots reaches.
trait Search {
    /// Finds the labels that follow from the `seeds`, gives each to `results`, and is left clean for the next.
    fn run<'s>(
        &mut self,
        seeds: impl Iterator<Item = (u32, TimeRef<'s>)> + Clone,
        results: &mut Results<'_, '_>,
    ) -> Result<(), Halt>;
}

/// Solves `problem` if its `steps`, the rules that are not plain persistence, make a graph of a sensible size.
pub(super) fn solve(
    problem: Problem<'_>,
    steps: &[(usize, Linear)],
    persistent: &[Vec<Direction>],
) -> Result<Option<Solution>, Halt> {
    let Some(graph) = Graph::new(problem, steps)? else { return Ok(None) };
    let groups = SeedGroups::new(problem.seeds, &graph.pivots);
    let searches = Searches { problem, graph: &graph, groups: &groups };
    if let Some(direction) = arrival::direction(problem, &graph, persistent) {
        searches.run(|| arrival::Arrival::new(&graph, problem.cx.window, direction))
    } else if persistent.iter().all(Vec::is_empty)
        && let Some(masks) = bits::Masks::new(problem, &graph)
    {
        searches.run(|| bits::Bits::new(&graph, &masks))
    } else {
        let direction = crate::shape::direction(problem.predicates, problem.rules).unwrap_or(Direction::Forward);
        searches.run(|| lists::Lists::new(&graph, problem.cx.window, direction, persistent))
    }
    .map(Some)
}

struct Searches<'a> {
    problem: Problem<'a>,
    graph: &'a Graph,
    groups: &'a SeedGroups,
}

impl Searches<'_> {
    fn run<S: Search>(&self, start: impl Fn() -> S + Sync) -> Result<Solution, Halt> {
        let Self { problem, graph, groups } = *self;
        groups.solve_each(problem, start, |search, group, meter, output| {
            let seeds = groups.rows(group).map(|(slot, row)| {
                let seeds = &problem.seeds[slot];
                (graph.nodes.of_tuple(slot, seeds.tuple(row)), seeds.times(row))
            });
            meter.work.rounds += 1;
            let given = seeds.clone().map(|(_, times)| times.stored_intervals() as u64).sum();
            let mut results = Results::new(problem, graph, groups.key(group), meter, output);
            search.run(seeds, &mut results)?;
            let derived = results.intervals.saturating_sub(given);
            meter.facts += derived;
            if meter.facts > 1 << 12 { meter.report() } else { Ok(()) }
        })
    }
}

/// Turns the labelled nodes of one search back into tuples.
struct Results<'a, 'm> {
    problem: Problem<'a>,
    graph: &'a Graph,
    /// For each predicate, a tuple with the pivots' values in place.
    tuples: smallvec::SmallVec<[Tuple; 2]>,
    meter: &'a mut Meter<'m>,
    output: &'a mut Output,
    intervals: u64,
}

impl<'a, 'm> Results<'a, 'm> {
    fn new(
        problem: Problem<'a>,
        graph: &'a Graph,
        key: &[Value],
        meter: &'a mut Meter<'m>,
        output: &'a mut Output,
    ) -> Self {
        let with_pivots = |slot: usize| {
            let mut tuple = Tuple::from_elem(Value::default(), problem.seeds[slot].arity());
            std::iter::zip(&graph.pivots, key).for_each(|(pivot, &value)| tuple[pivot[slot]] = value);
            tuple
        };
        Self {
            problem,
            graph,
            tuples: (0..problem.seeds.len()).map(with_pivots).collect(),
            meter,
            output,
            intervals: 0,
        }
    }

    #[inline]
    fn push(&mut self, node: u32, times: TimeRef<'_>) {
        let slot = self.graph.nodes.slot_of(node);
        let tuple = self.tuples[slot].as_mut_slice();
        self.graph.nodes.fill(slot, node, tuple);
        self.intervals += times.stored_intervals() as u64;
        self.output.push(slot, tuple, times);
    }

    /// Whether an edge may add to the label of `target`. If so, that counts as the work of its rule.
    #[inline]
    fn admits(&mut self, edges: &Edges, target: u32) -> bool {
        let admitted = edges.tests.is_empty() || self.passes_tests(edges, target);
        self.meter.work.tuples[edges.rule] += u64::from(admitted);
        admitted
    }

    fn passes_tests(&mut self, edges: &Edges, target: u32) -> bool {
        let (slot, rule) = (self.graph.nodes.slot_of(target), &self.problem.rules[edges.rule]);
        self.graph.nodes.fill(slot, target, &mut self.tuples[slot]);
        let mut bindings = Tuple::from_elem(Value::default(), rule.variables.len());
        for (term, &value) in std::iter::zip(&rule.head.arguments, &self.tuples[slot]) {
            if let templog_lower::Term::Variable(variable) = *term {
                bindings[variable] = value;
            }
        }
        edges.tests.iter().all(|test| test.holds(&mut bindings, self.problem.cx.values))
    }
}
