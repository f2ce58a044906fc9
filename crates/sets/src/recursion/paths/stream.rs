//! Earliest arrival for 64 values of the pivots at once, in one pass over the edges in time order.
//!
//! A node has a bit for each value that has reached it, so an event costs two loads however many it carries.
//!
//! If events take effect only later, then when one has its turn its source has all the bits that it will have by then.
//! Otherwise the events of an instant are passed over until nothing changes.

use super::{Graph, Results, Searches};
use crate::context::Halt;
use crate::shape::Direction;
use rayon::prelude::*;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::ops::Range;
use templog_time::{Instant, Interval};

/// The values of the pivots that one pass serves.
pub(super) const WIDTH: usize = 64;

/// With no delay, the events of one instant are passed over until nothing changes, which only a few can afford.
const MAX_SIMULTANEOUS: usize = 1 << 10;

/// An edge at one instant. Instants here run in the search's direction.
#[derive(Clone, Copy)]
struct Event {
    /// When its source must have been reached.
    departure: Instant,
    source: u32,
    target: u32,
    layer: u32,
}

/// Every event, in time order.
pub(super) struct Schedule {
    events: Vec<Event>,
    /// From each departure to its arrival.
    delay: Instant,
    direction: Direction,
    end: Instant,
}

impl Schedule {
    /// The schedule of `graph`, if all its edges take equally long and there are at most `max_events`.
    pub fn new(graph: &Graph, window: Interval, direction: Direction, max_events: u128) -> Option<Self> {
        let mut delays = graph.layers.iter().map(|edges| direction.orient(edges.before.dilate(edges.after)).lo);
        let delay = delays.next().filter(|&first| delays.all(|delay| delay == first))?;
        let mut intervals = 0;
        let mut instants = 0;
        for counts in graph.layers.iter().map(|edges| edges.guards.table.counts()) {
            (intervals, instants) = (intervals + counts.0?, instants + counts.1?);
        }
        if instants > max_events.min(2 * intervals) {
            return None;
        }
        let mut events = Vec::with_capacity(instants as usize);
        let end = direction.orient(window).hi;
        for (layer, edges) in (0..).zip(&graph.layers) {
            let wait = direction.orient(edges.before).lo;
            for (source, edge) in
                (0..graph.nodes.len() as u32).flat_map(|node| edges.from(node).map(move |edge| (node, edge)))
            {
                let open = edges
                    .guard(edge)
                    .iter()
                    .map(|&interval| direction.orient(interval))
                    .flat_map(|run| run.lo..=run.hi);
                let departures =
                    open.map(|instant| instant.saturating_sub(wait)).filter(|at| at.saturating_add(delay) <= end);
                events.extend(departures.map(|departure| Event {
                    departure,
                    source,
                    target: edges.targets[edge],
                    layer,
                }));
            }
        }
        events.par_sort_unstable_by_key(|event| event.departure);
        let is_crowded = delay == 0 && simultaneous(&events).any(|events| events.len() > MAX_SIMULTANEOUS);
        (!is_crowded).then_some(Self { events, delay, direction, end })
    }
}

fn simultaneous(events: &[Event]) -> impl Iterator<Item = &[Event]> {
    events.chunk_by(|a, b| a.departure == b.departure)
}

/// Some values of the pivots on their way to a node.
#[derive(Clone, Copy)]
struct Due {
    instant: Instant,
    node: u32,
    /// The layer of the edge that brings them, unless they are seeds.
    layer: Option<u32>,
    bits: u64,
}

pub(super) struct Stream<'a> {
    searches: Searches<'a>,
    schedule: &'a Schedule,
    reached: Vec<u64>,
    /// Latest first.
    seeds: Vec<Due>,
    travelling: VecDeque<Due>,
}

impl<'a> Stream<'a> {
    pub fn new(searches: Searches<'a>, schedule: &'a Schedule) -> Self {
        let reached = vec![0; searches.graph.nodes.len()];
        Self { searches, schedule, reached, seeds: Vec::new(), travelling: VecDeque::new() }
    }

    /// Solves up to [`WIDTH`] groups of seeds, and returns the number of their seeds.
    pub fn run<'r>(&mut self, groups: Range<usize>, results: &mut Results<'r, '_>) -> Result<u64, Halt>
    where
        'a: 'r,
    {
        let Schedule { events, delay, direction, .. } = self.schedule;
        for group in groups.clone() {
            self.seeds.extend(self.searches.seeds(group).map(|(node, times)| {
                let instant = direction.orient(times.hull().unwrap_or_default()).lo;
                Due { instant, node, layer: None, bits: 1 << (group - groups.start) }
            }));
        }
        self.seeds.sort_unstable_by_key(|seed| std::cmp::Reverse(seed.instant));
        let given = self.seeds.len() as u64;
        let first = self.seeds.last().map_or(Instant::MAX, |seed| seed.instant);
        for events in simultaneous(&events[events.partition_point(|event| event.departure < first)..]) {
            let now = events[0].departure;
            self.arrive(now, groups.start, results)?;
            loop {
                results.count_any(events.len());
                for event in events {
                    let bits = self.reached[event.source as usize] & !self.reached[event.target as usize];
                    if bits != 0 {
                        self.travelling.push_back(Due {
                            instant: now + delay,
                            node: event.target,
                            layer: Some(event.layer),
                            bits,
                        });
                    }
                }
                if *delay > 0 || !self.arrive(now, groups.start, results)? {
                    break;
                }
            }
        }
        self.arrive(Instant::MAX, groups.start, results)?;
        self.reached.fill(0);
        Ok(given)
    }

    /// Settles all that is due by `now`, earliest first. Returns whether any of it was new.
    #[inline]
    fn arrive<'r>(&mut self, now: Instant, first_group: usize, results: &mut Results<'r, '_>) -> Result<bool, Halt>
    where
        'a: 'r,
    {
        let mut any = false;
        let mut keys = SmallVec::<[_; u64::BITS as usize]>::new();
        loop {
            let bound = self.travelling.front().map_or(now, |next| next.instant.min(now));
            let due = match self.seeds.pop_if(|seed| seed.instant <= bound) {
                None if self.travelling.front().is_some_and(|next| next.instant <= now) => self.travelling.pop_front(),
                seed => seed,
            };
            let Some(Due { instant, node, layer, bits }) = due else { return Ok(any) };
            let held = self.schedule.direction.orient(Interval::new(instant, self.schedule.end));
            let edges = layer.map(|layer| &self.searches.graph.layers[layer as usize]);
            let mut new = bits & !self.reached[node as usize];
            keys.clear();
            while new != 0 {
                let bit = new.trailing_zeros();
                new &= new - 1;
                results.key = self.searches.groups.key(first_group + bit as usize);
                if edges.is_none_or(|edges| results.admits(edges, node)) {
                    self.reached[node as usize] |= 1 << bit;
                    keys.push(results.key);
                }
            }
            any |= !keys.is_empty();
            results.push_for_each(node, &keys, held);
            results.meter.step(1)?;
        }
    }
}
