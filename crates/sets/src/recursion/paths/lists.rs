//! The search whose labels are time sets. The node with the earliest new instant goes first.
//!
//! Shifts and guards distribute over unions of instants, so an edge need only carry the part of a label that is new. Any
//! order is right; the earliest first seldom has to return to a node.

use super::{Graph, Results, Search};
use crate::context::Halt;
use crate::shape::Direction;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use templog_time::{Instant, Interval, TimeRef, TimeSet};

#[derive(Clone, Default)]
struct Label {
    known: TimeSet,
    /// The part of `known` that the node's edges have not carried yet.
    fresh: TimeSet,
}

pub(super) struct Lists<'a> {
    graph: &'a Graph,
    window: Interval,
    direction: Direction,
    /// For each predicate, how far its persistence rules carry an instant.
    persistence: Vec<Interval>,
    labels: Vec<Label>,
    queue: BinaryHeap<Reverse<(Instant, u32)>>,
    reached: Vec<u32>,
}

impl<'a> Lists<'a> {
    pub fn new(graph: &'a Graph, window: Interval, direction: Direction, persistent: &[Vec<Direction>]) -> Self {
        let carry = |ways: &Vec<Direction>| Direction::reach(ways.iter().copied());
        let persistence = persistent.iter().map(carry).collect();
        let labels = vec![Label::default(); graph.nodes.len()];
        Self { graph, window, direction, persistence, labels, queue: BinaryHeap::new(), reached: Vec::new() }
    }

    /// The instants that `node` gains if it holds at `times`.
    fn gain(&self, node: u32, times: TimeSet) -> TimeSet {
        let times = moved(self.clip(times), self.persistence[self.graph.nodes.slot_of(node)]);
        self.clip(times).view().subtract(self.labels[node as usize].known.view())
    }

    fn clip(&self, times: TimeSet) -> TimeSet {
        if times.view().hull().is_none_or(|hull| self.window.covers(hull)) {
            times
        } else {
            times.view().clip(self.window)
        }
    }

    fn add(&mut self, node: u32, new: TimeRef<'_>) {
        let first = |times: TimeRef<'_>| times.hull().map_or(Instant::MAX, |hull| self.direction.orient(hull).lo);
        let label = &mut self.labels[node as usize];
        if label.known.is_empty() {
            self.reached.push(node);
        }
        if first(new) < first(label.fresh.view()) {
            self.queue.push(Reverse((first(new), node)));
        }
        label.known.insert(new);
        label.fresh.insert(new);
    }
}

fn moved(times: TimeSet, by: Interval) -> TimeSet {
    if by == Interval::point(0) { times } else { times.view().dilate(by) }
}

impl Search for Lists<'_> {
    fn run<'s>(
        &mut self,
        seeds: impl Iterator<Item = (u32, TimeRef<'s>)>,
        results: &mut Results<'_, '_>,
    ) -> Result<(), Halt> {
        for (node, times) in seeds {
            self.add(node, self.gain(node, times.to_set()).view());
        }
        while let Some(Reverse((_, node))) = self.queue.pop() {
            let fresh = std::mem::take(&mut self.labels[node as usize].fresh);
            results.meter.step(fresh.view().stored_intervals() as u64)?;
            for edges in self.graph.layers.iter().filter(|edges| !fresh.is_empty() && !edges.from(node).is_empty()) {
                results.count(edges.rule, edges.from(node).len());
                let leaving = fresh.view().dilate(edges.before);
                for edge in edges.from(node) {
                    let crossing = leaving.view().intersect(TimeRef::from_normal(edges.guard(edge)));
                    if crossing.is_empty() {
                        continue;
                    }
                    let target = edges.targets[edge];
                    let new = self.gain(target, moved(crossing, edges.after));
                    if !new.is_empty() && results.admits(edges, target) {
                        if self.labels[target as usize].known.is_empty() {
                            results.meter.found_tuple();
                        }
                        self.add(target, new.view());
                    }
                }
            }
        }
        for node in self.reached.drain(..) {
            results.push(node, std::mem::take(&mut self.labels[node as usize].known).view());
        }
        Ok(())
    }
}
