//! Dijkstra's algorithm, for recursions in which whatever holds persists: each node is settled once.

use super::{Graph, Results, Search};
use crate::context::Halt;
use crate::recursion::Problem;
use crate::shape::Direction;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use templog_time::{INFINITY, Instant, Interval, TimeRef};

const NEVER: Instant = Instant::MAX;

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

/// Instants here run in the search's direction.
pub(super) struct Arrival<'a> {
    graph: &'a Graph,
    direction: Direction,
    end: Instant,
    arrival: Vec<Instant>,
    queue: BinaryHeap<Reverse<(Instant, u32)>>,
    settled: Vec<u32>,
}

impl<'a> Arrival<'a> {
    pub fn new(graph: &'a Graph, window: Interval, direction: Direction) -> Self {
        let (end, arrival) = (direction.orient(window).hi, vec![NEVER; graph.nodes.len()]);
        Self { graph, direction, end, arrival, queue: BinaryHeap::new(), settled: Vec::new() }
    }

    #[inline]
    fn reach(&mut self, node: u32, instant: Instant) {
        self.arrival[node as usize] = instant;
        self.queue.push(Reverse((instant, node)));
    }

    /// The first instant of `guard` from `earliest` on.
    #[inline]
    fn first_from(&self, guard: &[Interval], earliest: Instant) -> Option<Instant> {
        let open = match self.direction {
            Direction::Forward => *guard.get(guard.partition_point(|interval| interval.hi < earliest))?,
            Direction::Backward => guard[..guard.partition_point(|interval| interval.lo <= -earliest)].last()?.mirror(),
        };
        Some(open.lo.max(earliest))
    }

    fn relax(&mut self, node: u32, instant: Instant, results: &mut Results<'_, '_>) {
        for edges in &self.graph.layers {
            let (before, after) = (self.direction.orient(edges.before), self.direction.orient(edges.after));
            let leaving = Interval::new(instant, self.end).dilate(before);
            for edge in edges.from(node) {
                let target = edges.targets[edge];
                let known = self.arrival[target as usize];
                if known <= instant {
                    continue;
                }
                let Some(departure) = self.first_from(edges.guard(edge), leaving.lo) else { continue };
                let arrival = Interval::starting(departure).dilate(after).lo;
                if arrival < known && arrival <= self.end && results.admits(edges, target) {
                    self.reach(target, arrival);
                }
            }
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
        while let Some(Reverse((instant, node))) = self.queue.pop() {
            if self.arrival[node as usize] == instant {
                self.settled.push(node);
                self.relax(node, instant, results);
                results.meter.step(1)?;
            }
        }
        for node in self.settled.drain(..) {
            let held = Interval::new(std::mem::replace(&mut self.arrival[node as usize], NEVER), self.end);
            results.push(node, TimeRef::from_normal(&[self.direction.orient(held)]));
        }
        Ok(())
    }
}
