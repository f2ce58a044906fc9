//! The independent fixpoints that the values of the pivots make, shared out among tasks.

use super::{Meter, Problem, Solution};
use crate::context::Halt;
use crate::data::{Tuple, TupleSet, group_rows};
use crate::shape::Pivot;
use crate::stats::Work;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use templog_model::{Relation, Table, TableBuilder, Value};
use templog_time::TimeRef;

/// A part of a result is closed at this many intervals: enough for the allocator to waste little on each.
const PART_INTERVALS: usize = 1 << 17;

/// The seeds, in groups that agree on every pivot.
pub(super) struct SeedGroups {
    keys: TupleSet,
    bounds: Vec<u32>,
    /// The slot and row of each seed, group by group.
    rows: Vec<(u32, u32)>,
}

impl SeedGroups {
    pub fn new(seeds: &[Table], pivots: &[Pivot]) -> Self {
        let mut keys = TupleSet::new(pivots.len());
        let mut rows = Vec::new();
        let mut groups = Vec::new();
        for (slot, table) in seeds.iter().enumerate() {
            for row in 0..table.len() {
                let key: Tuple = pivots.iter().map(|pivot| table.tuple(row)[pivot[slot]]).collect();
                groups.push(keys.insert(&key).0 as u32);
                rows.push((slot as u32, row as u32));
            }
        }
        let (bounds, order) = group_rows(rows.len(), keys.len(), |seed| groups[seed] as usize);
        if let Some(order) = order {
            rows = order.into_iter().map(|seed| rows[seed as usize]).collect();
        }
        Self { keys, bounds, rows }
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// The group's value of each pivot.
    pub fn key(&self, group: usize) -> &[Value] {
        self.keys.tuple(group)
    }

    /// The slot and row of each seed of the group.
    pub fn rows(&self, group: usize) -> impl ExactSizeIterator<Item = (usize, usize)> {
        let rows = &self.rows[self.bounds[group] as usize..self.bounds[group + 1] as usize];
        rows.iter().map(|&(slot, row)| (slot as usize, row as usize))
    }
}

/// Runs `solve` on each of `count` jobs, which add their tuples to an output.
pub(super) fn solve_each<State>(
    problem: Problem<'_>,
    count: usize,
    start: impl Fn() -> State + Sync,
    solve: impl Fn(&mut State, usize, &mut Meter<'_>, &mut Output) -> Result<(), Halt> + Sync,
) -> Result<Solution, Halt> {
    let start = || (start(), Output::new(problem.seeds));
    let tasks =
        share_out(problem, count, start, |own, job, meter| solve(&mut own.0, job, meter, &mut own.1), |own| own.1)?;
    Ok(Output::join(problem, tasks))
}

/// Runs `solve` on each of `count` jobs. Each thread has one state, from `start`, takes jobs until none is left, and
/// gives what `finish` makes of its state.
pub(super) fn share_out<State, Results: Send>(
    problem: Problem<'_>,
    count: usize,
    start: impl Fn() -> State + Sync,
    solve: impl Fn(&mut State, usize, &mut Meter<'_>) -> Result<(), Halt> + Sync,
    finish: impl Fn(State) -> Results + Sync,
) -> Result<Vec<(Results, Work)>, Halt> {
    let taken = AtomicUsize::new(0);
    let threads = rayon::current_num_threads();
    let stride = (count / (256 * threads)).max(1);
    let work_through = |_| {
        let mut state = start();
        let mut meter = Meter::new(problem);
        let firsts = std::iter::repeat_with(|| taken.fetch_add(stride, Relaxed)).take_while(|&first| first < count);
        let solved = firsts.flat_map(|first| first..count.min(first + stride)).try_for_each(|job| {
            meter.restart();
            solve(&mut state, job, &mut meter)
        });
        if solved.is_err() {
            taken.store(count, Relaxed);
        }
        solved.and_then(|()| meter.report()).map(|()| (finish(state), meter.work))
    };
    (0..threads.min(count)).into_par_iter().map(work_through).collect()
}

/// The tuples that one task has finished, for each predicate.
pub(super) struct Output(Vec<(TableBuilder, Vec<Table>)>);

impl Output {
    pub fn new(seeds: &[Table]) -> Self {
        Self(seeds.iter().map(|seeds| (TableBuilder::new(seeds.arity()), Vec::new())).collect())
    }

    #[inline]
    pub fn push(&mut self, slot: usize, tuple: &[Value], times: TimeRef<'_>) {
        self.push_with(slot, |table| table.push(tuple, times));
    }

    #[inline]
    pub fn push_with(&mut self, slot: usize, push: impl FnOnce(&mut TableBuilder)) {
        let (open, parts) = &mut self.0[slot];
        push(open);
        if open.stored_intervals() >= PART_INTERVALS {
            parts.push(open.take());
        }
    }

    /// Adds a finished table for each predicate.
    pub fn push_tables(&mut self, tables: Vec<Table>) {
        std::iter::zip(&mut self.0, tables).for_each(|((_, parts), table)| parts.push(table));
    }

    /// The solution that the tasks make up together.
    pub fn join(problem: Problem<'_>, tasks: Vec<(Self, Work)>) -> Solution {
        let mut all = vec![Vec::new(); problem.seeds.len()];
        let mut total = Work::new(problem.rules.len());
        for (output, work) in tasks {
            total.add(&work);
            for (all, (open, parts)) in std::iter::zip(&mut all, output.0) {
                all.extend(parts.into_iter().chain([open.finish()]));
            }
        }
        let relations =
            std::iter::zip(problem.seeds, all).map(|(seeds, parts)| Relation::from_parts(seeds.arity(), parts));
        (relations.collect(), total)
    }
}
