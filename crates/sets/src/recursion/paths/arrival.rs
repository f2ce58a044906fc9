//! Earliest arrival, for recursions in which whatever holds persists.
//!
//! This is Dijkstra's algorithm, except that a large frontier gives up its earliest nodes many at a time. A few of
//! them are then reached again sooner, which costs less than a heap, and threads can share each batch.
//!
//! A tuple that persists is told by its first instant. Whatever edge can be taken after a later arrival can be taken after
//! an earlier one, so only the earliest need be followed. A node that is reached sooner goes back on the frontier, which is
//! why the order affects only the cost.

use super::{Graph, Results, Search};
use crate::context::Halt;
use crate::recursion::Problem;
use crate::shape::Direction;
use rayon::prelude::*;
use templog_time::{INFINITY, Instant, Interval, TimeRef};

const NEVER: Instant = Instant::MAX;

/// About one in this many nodes of the frontier make a batch.
const FRONTIER_PER_BATCH: usize = 12;

/// A batch with fewer nodes than this is not worth a second task.
const NODES_PER_TASK: usize = 256;

/// The direction in which every label reaches to the window's end and no edge goes back, if there is one.
pub(super) fn direction(problem: Problem<'_>, graph: &Graph, persistent: &[Vec<Direction>]) -> Option<Direction> {
    [Direction::Forward, Direction::Backward].into_iter().find(|&way| {
        let end = way.orient(problem.cx.window).hi;
        let lasts = |times: TimeRef<'_>| matches!(times.as_list(), Some(&[only]) if way.orient(only).hi == end);
        let persists = |slot: usize| match persistent[slot].as_slice() {
            [] => {
                graph.layers.iter().all(|edges| edges.head != slot || way.orient(edges.after).hi == INFINITY)
                    && problem.seeds[slot].iter().all(|(_, times)| lasts(times))
            }
            ways => ways.iter().all(|&each| each == way),
        };
        graph.layers.iter().all(|edges| way.orient(edges.before.dilate(edges.after)).lo >= 0)
            && (0..persistent.len()).all(persists)
    })
}

/// An instant at which an edge of some layer reaches a node.
type Offer = (Instant, u32, u32);

/// Instants here run in the search's direction.
pub(super) struct Arrival<'a> {
    graph: &'a Graph,
    direction: Direction,
    end: Instant,
    arrival: Vec<Instant>,
    /// The nodes to go on from. An entry is out of date if its node has been reached sooner since.
    frontier: Vec<(Instant, u32)>,
    reached: Vec<u32>,
}

impl<'a> Arrival<'a> {
    pub fn new(graph: &'a Graph, window: Interval, direction: Direction) -> Self {
        let end = direction.orient(window).hi;
        let arrival = vec![NEVER; graph.nodes.len()];
        Self { graph, direction, end, arrival, frontier: Vec::new(), reached: Vec::new() }
    }

    #[inline]
    fn reach(&mut self, node: u32, instant: Instant) {
        if std::mem::replace(&mut self.arrival[node as usize], instant) == NEVER {
            self.reached.push(node);
        }
        self.frontier.push((instant, node));
    }

    /// Moves the earliest part of the frontier into `batch`.
    fn take_batch(&mut self, batch: &mut Vec<(Instant, u32)>) {
        let stride = (self.frontier.len() / FRONTIER_PER_BATCH) | 1;
        let bound = self.frontier.iter().step_by(stride).map(|entry| entry.0).min().unwrap_or(NEVER);
        // Each entry is written to both sides and kept on one, since a branch would be a guess.
        batch.resize(self.frontier.len(), (0, 0));
        let mut taken = 0;
        let mut left = 0;
        for position in 0..self.frontier.len() {
            let entry = self.frontier[position];
            (batch[taken], self.frontier[left]) = (entry, entry);
            taken += usize::from(entry.0 <= bound);
            left += usize::from(entry.0 > bound);
        }
        self.frontier.truncate(left);
        batch.truncate(taken);
        batch.retain(|&(instant, node)| self.arrival[node as usize] == instant);
    }

    /// The first interval of `guard` that lasts until `earliest`, or else any that does not.
    #[inline]
    fn first_open(&self, guard: &[Interval], earliest: Instant) -> Interval {
        let position = match self.direction {
            _ if guard.len() == 1 => 0,
            Direction::Forward => guard.partition_point(|interval| interval.hi < earliest).min(guard.len() - 1),
            Direction::Backward => guard.partition_point(|interval| interval.lo <= -earliest).saturating_sub(1),
        };
        self.direction.orient(guard[position])
    }

    /// Adds to `offers` each edge from `batch` that would reach its target sooner.
    fn relax(&self, batch: &[(Instant, u32)], offers: &mut Vec<Offer>) {
        let mut tries = Vec::new();
        for (layer, edges) in (0..).zip(&self.graph.layers) {
            let (before, after) = (self.direction.orient(edges.before), self.direction.orient(edges.after));
            // One flat loop with no hard branch lets the processor wait for many edges' memory at once.
            let ranges: Vec<_> = batch.iter().map(|&(_, node)| edges.from(node)).collect();
            for (range, &(instant, _)) in std::iter::zip(ranges, batch) {
                let leaving = Interval::starting(instant).dilate(before).lo;
                tries.extend(range.map(|edge| (leaving, edge)));
            }
            let mut kept = offers.len();
            offers.resize(kept + tries.len(), (0, 0, layer));
            for (leaving, edge) in tries.drain(..) {
                let open = self.first_open(edges.guard(edge), leaving);
                let target = edges.targets[edge];
                let arrival = Interval::starting(open.lo.max(leaving)).dilate(after).lo;
                offers[kept] = (arrival, target, layer);
                kept += usize::from(
                    (open.hi >= leaving) & (arrival < self.arrival[target as usize]) & (arrival <= self.end),
                );
            }
            offers.truncate(kept);
        }
    }
}

impl Search for Arrival<'_> {
    fn run<'s>(
        &mut self,
        seeds: impl Iterator<Item = (u32, TimeRef<'s>)>,
        results: &mut Results<'_, '_>,
    ) -> Result<(), Halt> {
        for (node, times) in seeds {
            self.reach(node, self.direction.orient(times.hull().unwrap_or_default()).lo);
        }
        let mut batch = Vec::new();
        let mut offers = Vec::new();
        while !self.frontier.is_empty() {
            self.take_batch(&mut batch);
            for edges in &self.graph.layers {
                results.count(edges.rule, batch.iter().map(|&(_, node)| edges.from(node).len()).sum());
            }
            if batch.len() < 2 * NODES_PER_TASK {
                self.relax(&batch, &mut offers);
            } else {
                let relax_share = |share| {
                    let mut offers = Vec::new();
                    self.relax(share, &mut offers);
                    offers.to_vec()
                };
                offers.extend(
                    batch.par_chunks(NODES_PER_TASK).map(relax_share).collect::<Vec<_>>().into_iter().flatten(),
                );
            }
            for (instant, node, layer) in offers.drain(..) {
                if instant < self.arrival[node as usize] && results.admits(&self.graph.layers[layer as usize], node) {
                    self.reach(node, instant);
                }
            }
            results.meter.step(batch.len() as u64)?;
        }
        for node in self.reached.drain(..) {
            let held = Interval::new(std::mem::replace(&mut self.arrival[node as usize], NEVER), self.end);
            results.push(node, TimeRef::from_normal(&[self.direction.orient(held)]));
        }
        Ok(())
    }
}
