//! Time as bits, for recursions that stay at one instant.
//!
//! Between two changes of the data every instant has the same answer, so a bit stands for such a *stretch*, and
//! one search serves 64 of them. Plain Datalog has a single stretch.

use super::{Graph, Results, Search};
use crate::context::Halt;
use crate::recursion::Problem;
use rustc_hash::FxHashSet;
use templog_time::{Instant, Interval, TimeRef};

/// With more stretches than this, interval lists are the shorter form.
const MAX_STRETCHES: usize = 1 << 13;

/// The most entries that the blocks may have together, unless there is only one.
const MAX_ENTRIES: usize = 1 << 23;

/// The graph, once for each block of 64 stretches.
pub(super) struct Masks {
    /// The first instant of each stretch, and one past the last.
    starts: Vec<Instant>,
    blocks: Vec<Block>,
}

#[derive(Clone, Default)]
struct Block {
    /// The edges from node `n` are `bounds[n]..bounds[n + 1]`.
    bounds: Vec<u32>,
    edges: Vec<Edge>,
}

#[derive(Clone, Copy)]
struct Edge {
    mask: u64,
    target: u32,
    layer: u32,
}

impl Masks {
    pub fn new(problem: Problem<'_>, graph: &Graph) -> Option<Self> {
        if graph.layers.iter().any(|edges| (edges.before, edges.after) != (Interval::point(0), Interval::point(0))) {
            return None;
        }
        let starts = stretches(problem, graph)?;
        let blocks = (starts.len() - 1).div_ceil(64);
        let size = graph.nodes.len() + graph.layers.iter().map(|edges| edges.targets.len()).sum::<usize>();
        if blocks > 1 && blocks * size > MAX_ENTRIES {
            return None;
        }
        let mut masks = Self { starts, blocks: vec![Block { bounds: vec![0], edges: Vec::new() }; blocks] };
        let mut words = vec![0; blocks];
        for node in 0..graph.nodes.len() as u32 {
            for (layer, edges) in graph.layers.iter().enumerate() {
                for edge in edges.from(node) {
                    masks.encode(edges.guard(edge), |block, bits| words[block] |= bits);
                    for (block, word) in std::iter::zip(&mut masks.blocks, &mut words).filter(|(_, word)| **word != 0) {
                        block.edges.push(Edge {
                            mask: std::mem::take(word),
                            target: edges.targets[edge],
                            layer: layer as u32,
                        });
                    }
                }
            }
            masks.blocks.iter_mut().for_each(|block| block.bounds.push(block.edges.len() as u32));
        }
        Some(masks)
    }

    /// Passes `set` the bits of `list` in each block.
    fn encode(&self, list: &[Interval], mut set: impl FnMut(usize, u64)) {
        let stretch =
            |instant: Instant| self.starts.partition_point(|&start| start < instant).min(self.starts.len() - 1);
        for interval in list {
            let (mut first, end) = (stretch(interval.lo), stretch(interval.hi + 1));
            while first < end {
                let count = (64 - first % 64).min(end - first);
                set(first / 64, u64::MAX >> (64 - count) << (first % 64));
                first += count;
            }
        }
    }
}

/// The instants of the window at which a guard or a seed changes, with its ends, unless they are too many.
fn stretches(problem: Problem<'_>, graph: &Graph) -> Option<Vec<Instant>> {
    let window = problem.cx.window;
    let mut changes = FxHashSet::from_iter([window.lo, window.hi + 1]);
    for table in graph.layers.iter().map(|edges| &edges.guards.table).chain(problem.seeds) {
        let rows = if table.uniform_interval().is_some() { 1 } else { usize::MAX };
        for interval in table.iter().take(rows).flat_map(|(_, times)| times.intervals_in(window)) {
            changes.extend([interval.lo, interval.hi + 1]);
            if changes.len() > MAX_STRETCHES {
                return None;
            }
        }
    }
    let mut starts = Vec::from_iter(changes);
    starts.sort_unstable();
    Some(starts)
}

pub(super) struct Bits<'a> {
    graph: &'a Graph,
    masks: &'a Masks,
    /// For each block, a word for each node.
    labels: Vec<Vec<u64>>,
    /// For each block, the nodes to go on from, with their new bits.
    queues: Vec<Vec<(u32, u64)>>,
    is_reached: Vec<bool>,
    reached: Vec<u32>,
    /// The label being turned back into intervals.
    intervals: Vec<Interval>,
}

impl<'a> Bits<'a> {
    pub fn new(graph: &'a Graph, masks: &'a Masks) -> Self {
        let (nodes, blocks) = (graph.nodes.len(), masks.blocks.len());
        let (labels, queues) = (vec![vec![0; nodes]; blocks], vec![Vec::new(); blocks]);
        Self {
            graph,
            masks,
            labels,
            queues,
            is_reached: vec![false; nodes],
            reached: Vec::new(),
            intervals: Vec::new(),
        }
    }

    fn spread(&mut self, block: usize, results: &mut Results<'_, '_>) -> Result<(), Halt> {
        let (Block { bounds, edges }, labels) = (&self.masks.blocks[block], self.labels[block].as_mut_slice());
        let (queue, mut done) = (&mut self.queues[block], 0);
        while let Some(&(node, fresh)) = queue.get(done) {
            done += 1;
            for edge in &edges[bounds[node as usize] as usize..bounds[node as usize + 1] as usize] {
                let label = &mut labels[edge.target as usize];
                let new = fresh & edge.mask & !*label;
                if new != 0 && results.admits(&self.graph.layers[edge.layer as usize], edge.target) {
                    *label |= new;
                    queue.push((edge.target, new));
                }
            }
        }
        for (node, _) in queue.drain(..) {
            if !std::mem::replace(&mut self.is_reached[node as usize], true) {
                self.reached.push(node);
            }
        }
        results.meter.step(done as u64)
    }

    /// Moves the label of `node` into `intervals`.
    #[inline]
    fn decode(&mut self, node: u32) {
        self.intervals.clear();
        let (starts, mut open) = (&self.masks.starts, None);
        for (block, labels) in self.labels.iter_mut().enumerate() {
            let word = std::mem::take(&mut labels[node as usize]);
            let mut changes = word ^ (word << 1 | u64::from(open.is_some()));
            while changes != 0 {
                let instant = starts[64 * block + changes.trailing_zeros() as usize];
                changes &= changes - 1;
                match open.take() {
                    Some(lo) => self.intervals.push(Interval::new(lo, instant - 1)),
                    None => open = Some(instant),
                }
            }
        }
        self.intervals.extend(open.map(|lo| Interval::new(lo, starts[starts.len() - 1] - 1)));
    }
}

impl Search for Bits<'_> {
    fn run<'s>(
        &mut self,
        seeds: impl Iterator<Item = (u32, TimeRef<'s>)>,
        results: &mut Results<'_, '_>,
    ) -> Result<(), Halt> {
        for (node, times) in seeds {
            self.masks.encode(times.as_list().unwrap_or_default(), |block, bits| {
                self.labels[block][node as usize] |= bits;
                match self.queues[block].last_mut() {
                    Some((last, fresh)) if *last == node => *fresh |= bits,
                    _ => self.queues[block].push((node, bits)),
                }
            });
        }
        (0..self.labels.len()).try_for_each(|block| self.spread(block, results))?;
        while let Some(node) = self.reached.pop() {
            self.is_reached[node as usize] = false;
            self.decode(node);
            results.push(node, TimeRef::from_normal(&self.intervals));
        }
        Ok(())
    }
}
