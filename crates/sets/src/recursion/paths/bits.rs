//! Time as bits, for recursions that stay at one instant.
//!
//! Between two changes of the data every instant has the same answer, so a bit stands for such a *stretch*, and
//! one search serves 64 of them. Plain Datalog has a single stretch.
//!
//! No edge moves in time, so each stretch is a search of its own. An edge has a mask of the stretches in which its guard
//! holds, and carries the bits that its source has, its mask allows and its target lacks.

use super::{Graph, Results, Search};
use crate::context::Halt;
use crate::recursion::Problem;
use rustc_hash::FxHashSet;
use templog_time::{Instant, Interval, TimeRef};

/// With more stretches than this, interval lists are the shorter form.
const MAX_STRETCHES: usize = 1 << 13;

/// The most entries that the blocks may have together, unless there is only one.
const MAX_ENTRIES: usize = 1 << 23;

/// The nodes whose edges are listed together, few enough for the list to stay in cache.
const WAVE: usize = 512;

/// This many edges of every node are listed whether it has them or not, which spares most nodes a loop.
const USUAL_DEGREE: usize = 4;

/// The graph, once for each block of 64 stretches.
pub(super) struct Masks {
    /// The first instant of each stretch, and one past the last.
    starts: Vec<Instant>,
    blocks: Vec<Block>,
    /// Whether there is one rule and it has no tests, so that edges need no attention one by one.
    is_plain: bool,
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
        let is_plain = matches!(graph.layers.as_slice(), [only] if only.tests.is_empty());
        let mut masks = Self { starts, is_plain, blocks: vec![Block { bounds: vec![0], edges: Vec::new() }; blocks] };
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
            let mut first = stretch(interval.lo);
            let end = stretch(interval.hi + 1);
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
    /// The edges from one wave, with the bits that they may carry.
    steps: Vec<(u32, u64)>,
    is_reached: Vec<bool>,
    /// Room for every node and one more, of which `reached_count` are in use.
    reached: Vec<u32>,
    reached_count: usize,
    /// The label being turned back into intervals.
    intervals: Vec<Interval>,
}

impl<'a> Bits<'a> {
    pub fn new(graph: &'a Graph, masks: &'a Masks) -> Self {
        let nodes = graph.nodes.len();
        let blocks = masks.blocks.len();
        Self {
            graph,
            masks,
            labels: vec![vec![0; nodes]; blocks],
            queues: vec![Vec::new(); blocks],
            steps: Vec::new(),
            is_reached: vec![false; nodes],
            reached: vec![0; nodes + 1],
            reached_count: 0,
            intervals: Vec::new(),
        }
    }

    // Inlined into the loop over all searches, it is about 5% slower.
    #[inline(never)]
    fn spread(&mut self, block: usize, results: &mut Results<'_, '_>) -> Result<(), Halt> {
        let Block { bounds, edges } = &self.masks.blocks[block];
        let labels = self.labels[block].as_mut_slice();
        let queue = &mut self.queues[block];
        let steps = &mut self.steps;
        let mut done = 0;
        while done < queue.len() {
            let wave = &queue[done..queue.len().min(done + WAVE)];
            done += wave.len();
            results.meter.step(wave.len() as u64)?;
            // Which edges bring news is anyone's guess, so the loops count what they keep rather than branch on it.
            let mut count = 0;
            for &(node, fresh) in wave {
                let first = bounds[node as usize];
                let end = bounds[node as usize + 1];
                let degree = (end - first) as usize;
                if steps.len() < count + degree + USUAL_DEGREE {
                    steps.resize(2 * (count + degree + USUAL_DEGREE), (0, 0));
                }
                let fill = |steps: &mut [(u32, u64)], first| {
                    (first..).zip(steps).for_each(|(edge, step)| *step = (edge, fresh))
                };
                fill(&mut steps[count..count + USUAL_DEGREE], first);
                if degree > USUAL_DEGREE {
                    fill(&mut steps[count..count + degree], first);
                }
                count += degree;
                self.reached[self.reached_count] = node;
                self.reached_count += usize::from(!std::mem::replace(&mut self.is_reached[node as usize], true));
            }
            results.count_any(count);
            let mut kept = 0;
            for position in 0..count {
                let (edge, fresh) = steps[position];
                let Edge { mask, target, layer } = edges[edge as usize];
                let mut new = fresh & mask & !labels[target as usize];
                if !self.masks.is_plain && new != 0 && !results.admits(&self.graph.layers[layer as usize], target) {
                    new = 0;
                }
                labels[target as usize] |= new;
                steps[kept] = (target, new);
                kept += usize::from(new != 0);
            }
            if self.masks.is_plain {
                results.meter.work.tuples[self.graph.layers[0].rule] += kept as u64;
            }
            queue.extend_from_slice(&steps[..kept]);
        }
        queue.clear();
        Ok(())
    }

    /// Moves the label of `node` into `intervals`.
    #[inline]
    fn decode(&mut self, node: u32) {
        self.intervals.clear();
        let starts = &self.masks.starts;
        let mut open = None;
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
        let reached = 0..std::mem::take(&mut self.reached_count);
        if let [lo, end] = self.masks.starts[..] {
            for &node in &self.reached[reached.clone()] {
                (self.is_reached[node as usize], self.labels[0][node as usize]) = (false, 0);
            }
            results.push_all(&self.reached[reached], Interval::new(lo, end - 1));
            return Ok(());
        }
        for position in reached {
            let node = self.reached[position];
            self.is_reached[node as usize] = false;
            self.decode(node);
            results.push(node, TimeRef::from_normal(&self.intervals));
        }
        Ok(())
    }
}
