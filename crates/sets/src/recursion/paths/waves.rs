//! A search in which every edge takes one instant and is always there, so each instant's nodes follow from the last's.
//!
//! A pass over their edges is cheaper than counting supports while many of the nodes change. Once few do, the search
//! gives up, and the sweep takes the recursion.

use super::{Graph, Results, Search};
use crate::context::Halt;
use crate::shape::Direction;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use templog_time::{Instant, Interval, TimeRef};

/// So many visits to an edge cost what a sweep spends on one change.
const EDGES_PER_CHANGE: usize = 128;

/// Instants here run in the search's direction.
pub(super) struct Waves<'a> {
    graph: &'a Graph,
    direction: Direction,
    end: Instant,
    has_given_up: &'a AtomicBool,
    /// For each node, a bit for holding now and one for holding at the next instant.
    flags: Vec<u8>,
    /// For each node that holds, since when.
    since: Vec<Instant>,
}

const NOW: u8 = 1;
const NEXT: u8 = 2;

impl<'a> Waves<'a> {
    pub fn new(graph: &'a Graph, window: Interval, direction: Direction, has_given_up: &'a AtomicBool) -> Self {
        let flags = vec![0; graph.nodes.len()];
        let since = vec![0; graph.nodes.len()];
        Self { graph, direction, end: direction.orient(window).hi, has_given_up, flags, since }
    }

    /// Lists in `next` each of `nodes` that is not there yet. It must have room for one more than all.
    #[inline]
    fn reach(&mut self, nodes: &[u32], next: &mut [u32], count: &mut usize) {
        for &node in nodes {
            let flags = &mut self.flags[node as usize];
            next[*count] = node;
            *count += usize::from(*flags & NEXT == 0);
            *flags |= NEXT;
        }
    }
}

impl Search for Waves<'_> {
    fn run<'s>(
        &mut self,
        seeds: impl Iterator<Item = (u32, TimeRef<'s>)>,
        results: &mut Results<'_, '_>,
    ) -> Result<(), Halt> {
        let graph = self.graph;
        let direction = self.direction;
        let seeds = seeds
            .flat_map(|(node, times)| times.intervals_in(Interval::ALL).map(move |at| (direction.orient(at).lo, node)));
        let mut seeds: Vec<_> = seeds.collect();
        seeds.sort_unstable_by(|a, b| b.cmp(a));
        let mut active = Vec::<u32>::new();
        let mut next = Vec::new();
        let mut runs = Vec::new();
        let mut credit = 0;
        let mut now = seeds.last().map_or(Instant::MAX, |seed| seed.0);
        while now <= self.end && !self.has_given_up.load(Relaxed) {
            let edges: usize =
                graph.layers.iter().flat_map(|edges| active.iter().map(|&node| edges.from(node).len())).sum();
            let due = seeds.iter().rev().take_while(|seed| seed.0 == now).count();
            next.resize((edges + due).min(graph.nodes.len()) + 1, 0);
            let mut count = 0;
            for layer in &graph.layers {
                active.iter().for_each(|&node| self.reach(&layer.targets[layer.from(node)], &mut next, &mut count));
            }
            seeds.drain(seeds.len() - due..).for_each(|(_, node)| self.reach(&[node], &mut next, &mut count));
            next.truncate(count);

            let ended = runs.len();
            for &node in &active {
                if self.flags[node as usize] & NEXT == 0 {
                    self.flags[node as usize] = 0;
                    runs.push((node, Interval::new(self.since[node as usize], now - 1)));
                }
            }
            let mut changes = runs.len() - ended;
            for &node in &next {
                if std::mem::replace(&mut self.flags[node as usize], NOW) & NOW == 0 {
                    self.since[node as usize] = now;
                    changes += 1;
                }
            }
            if count > graph.nodes.len() / 8 {
                // In the order of their numbers, the nodes' edges lie one after another.
                next.clear();
                next.extend((0..).zip(&self.flags).filter(|(_, flags)| **flags == NOW).map(|(node, _)| node));
            }
            std::mem::swap(&mut active, &mut next);
            results.count_any(edges);
            results.meter.step(changes as u64)?;
            credit += EDGES_PER_CHANGE * changes;
            match credit.checked_sub(edges) {
                Some(left) => credit = left,
                None => self.has_given_up.store(true, Relaxed),
            }
            // The same nodes lead to the same again, up to the next seed.
            now = if changes + due == 0 { seeds.last().map_or(Instant::MAX, |seed| seed.0) } else { now + 1 };
        }
        for node in active {
            self.flags[node as usize] = 0;
            runs.push((node, Interval::new(self.since[node as usize], self.end)));
        }
        crate::data::sort_by_instant(&mut runs, |run| run.0.into());
        let mut label = Vec::new();
        for runs in runs.chunk_by(|a, b| a.0 == b.0).filter(|_| !self.has_given_up.load(Relaxed)) {
            label.clear();
            label.extend(runs.iter().map(|run| direction.orient(run.1)));
            label.sort_unstable();
            results.push(runs[0].0, TimeRef::from_normal(&label));
        }
        Ok(())
    }
}
