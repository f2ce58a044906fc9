//! Turning labelled nodes back into tuples.

use super::edges::{Edges, Graph};
use crate::context::Halt;
use crate::data::Tuple;
use crate::recursion::seeds::Output;
use crate::recursion::{Meter, Problem};
use templog_lower::Term;
use templog_model::Value;
use templog_time::{Interval, TimeRef};

/// Where one search puts what it finds.
pub(super) struct Results<'a, 'm> {
    problem: Problem<'a>,
    graph: &'a Graph,
    /// The values of the pivots.
    pub key: &'a [Value],
    /// Room for a tuple of any of the predicates.
    tuple: Vec<Value>,
    pub meter: &'a mut Meter<'m>,
    output: &'a mut Output,
    pub intervals: u64,
}

impl<'a, 'm> Results<'a, 'm> {
    pub fn new(problem: Problem<'a>, graph: &'a Graph, meter: &'a mut Meter<'m>, output: &'a mut Output) -> Self {
        let tuple = vec![Value::default(); problem.seeds.iter().map(|seeds| seeds.arity()).max().unwrap_or(0)];
        Self { problem, graph, key: &[], tuple, meter, output, intervals: 0 }
    }

    #[inline]
    pub fn push(&mut self, node: u32, times: TimeRef<'_>) {
        let (slot, tuple) = self.graph.nodes.tuple(node, self.key, &mut self.tuple);
        self.intervals += times.stored_intervals() as u64;
        self.output.push(slot, tuple, times);
    }

    /// Pushes nodes that all hold during `interval`.
    pub fn push_all(&mut self, nodes: &[u32], interval: Interval) {
        let Some((column, values)) = self.graph.nodes.one_column(nodes) else {
            return nodes.iter().for_each(|&node| self.push(node, TimeRef::from_normal(&[interval])));
        };
        let (slot, like) = self.graph.nodes.tuple(0, self.key, &mut self.tuple);
        self.intervals += nodes.len() as u64;
        self.output.push_with(slot, |table| table.push_alike(like, column, values, interval));
    }

    /// Pushes `node`, during `interval`, for each of these values of the pivots.
    #[inline]
    pub fn push_for_each(&mut self, node: u32, keys: &[&'a [Value]], interval: Interval) {
        let (Some(column), [first, ..]) = (self.graph.nodes.only_pivot(node), keys) else {
            return keys.iter().for_each(|&key| {
                self.key = key;
                self.push(node, TimeRef::from_normal(&[interval]));
            });
        };
        let (slot, like) = self.graph.nodes.tuple(node, first, &mut self.tuple);
        self.intervals += keys.len() as u64;
        self.output.push_with(slot, |table| table.push_alike(like, column, keys.iter().map(|key| key[0]), interval));
    }

    /// Whether an edge may add to the label of `target`. If so, that counts as the work of its rule.
    #[inline]
    pub fn admits(&mut self, edges: &Edges, target: u32) -> bool {
        let admitted = edges.tests.is_empty() || self.passes_tests(edges, target);
        self.meter.work.tuples[edges.rule] += u64::from(admitted);
        admitted
    }

    /// Counts visits to the edges of the rule at this position.
    #[inline]
    pub fn count(&mut self, rule: usize, edges: usize) {
        self.meter.work.steps[rule] += edges as u64;
    }

    /// Counts visits to edges of any of the rules.
    #[inline]
    pub fn count_any(&mut self, edges: usize) {
        self.count(self.graph.layers.first().map_or(0, |layer| layer.rule), edges);
    }

    /// Tells the budget of the facts beyond the `given` ones.
    pub fn finish(mut self, given: u64) -> Result<(), Halt> {
        self.count_any(self.intervals as usize);
        self.meter.work.rounds += 1;
        self.meter.facts += self.intervals.saturating_sub(given);
        if self.meter.facts > 1 << 12 { self.meter.report() } else { Ok(()) }
    }

    fn passes_tests(&mut self, edges: &Edges, target: u32) -> bool {
        let rule = &self.problem.rules[edges.rule];
        let (_, tuple) = self.graph.nodes.tuple(target, self.key, &mut self.tuple);
        let mut bindings = Tuple::from_elem(Value::default(), rule.variables.len());
        for (term, &value) in std::iter::zip(&rule.head.arguments, tuple) {
            if let Term::Variable(variable) = *term {
                bindings[variable] = value;
            }
        }
        edges.tests.iter().all(|test| test.holds(&mut bindings, &self.problem.cx))
    }
}
