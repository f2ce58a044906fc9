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
//! | [`stream`] | a bit for each of 64 searches | as above, with many searches over point events |
//! | [`waves`] | whether it holds now | every edge takes one instant, and is always there |
//! | [`lists`] | a time set | no step moves in time |
//!
//! A tuple holds at an instant exactly if a walk leads there from a seed, each of whose edges is taken while its guard
//! holds. So every search keeps one invariant: a label has only instants that such a walk reaches, and a node is pending
//! until its edges have carried all of its label.

mod arrival;
mod bits;
mod edges;
mod lists;
mod nodes;
mod results;
mod stream;
mod waves;

use super::seeds::{Output, SeedGroups, solve_each};
use super::{Meter, Problem, Solution};
use crate::Pass;
use crate::context::Halt;
use crate::shape::{Direction, Linear};
use arrival::Arrival;
use edges::Graph;
use results::Results;
use std::sync::atomic::AtomicBool;
use stream::{Schedule, Stream, WIDTH};
use templog_lower::Formula;
use templog_model::Table;
use templog_time::{Interval, TimeRef};

/// A way to label the nodes that one value of the pivots reaches.
trait Search {
    /// Finds the labels that follow from the `seeds`, gives each to `results`, and is left clean for the next.
    fn run<'s>(
        &mut self,
        seeds: impl Iterator<Item = (u32, TimeRef<'s>)>,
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
    if let Some(direction) = arrival::direction(problem, &graph, persistent)
        && problem.cx.passes.takes(Pass::Arrival, true)
    {
        searches.earliest_arrival(direction)
    } else if persistent.iter().all(Vec::is_empty)
        && let Some(masks) = bits::Masks::new(problem, &graph)
        && problem.cx.passes.takes(Pass::Bits, true)
    {
        searches.run(|| bits::Bits::new(&graph, &masks))
    } else if steps.iter().any(|(_, linear)| linear.shift() != Interval::point(0)) {
        // A node would gain its instants a few at a time, and go through all its edges for each.
        return Ok(None);
    } else {
        let direction = crate::shape::direction(problem.predicates, problem.rules).unwrap_or(Direction::Forward);
        searches.run(|| lists::Lists::new(&graph, problem.cx.window, direction, persistent))
    }
    .map(Some)
}

/// Solves `problem`, which creeps in `direction`, if all its `steps` take one instant on edges that never change, and
/// many of the nodes do.
pub(super) fn solve_in_waves(
    problem: Problem<'_>,
    steps: &[(usize, Linear)],
    direction: Direction,
) -> Result<Option<Solution>, Halt> {
    let Problem { cx, db, seeds, .. } = problem;
    let is_always = |table: &Table| table.uniform_interval().is_some_and(|interval| interval.covers(cx.window));
    let suits = |(_, linear): &(usize, Linear)| {
        let is_rigid = |guard: &Formula| matches!(guard, Formula::Atom(atom) if is_always(db.table(atom.predicate)));
        let stays_inside = direction.orient(linear.before).lo >= 0 && direction.orient(linear.after).lo >= 0;
        direction.orient(linear.shift()) == Interval::point(1) && stays_inside && linear.guards.iter().all(is_rigid)
    };
    let are_events = |seeds: &Table| {
        matches!(seeds.counts(), (Some(intervals), Some(instants)) if intervals == instants)
            && !seeds.has_repeating_times()
    };
    if steps.len() < problem.rules.len() || !steps.iter().all(suits) || !seeds.iter().all(are_events) {
        return Ok(None);
    }
    let Some(graph) = Graph::new(problem, steps)? else { return Ok(None) };
    let groups = SeedGroups::new(seeds, &graph.pivots);
    let has_given_up = AtomicBool::new(false);
    let solution = Searches { problem, graph: &graph, groups: &groups }
        .run(|| waves::Waves::new(&graph, cx.window, direction, &has_given_up))?;
    Ok((!has_given_up.into_inner() && cx.passes.takes(Pass::Waves, true)).then_some(solution))
}

#[derive(Clone, Copy)]
struct Searches<'a> {
    problem: Problem<'a>,
    graph: &'a Graph,
    groups: &'a SeedGroups,
}

impl<'a> Searches<'a> {
    fn seeds(self, group: usize) -> impl Iterator<Item = (u32, TimeRef<'a>)> {
        self.groups.rows(group).map(move |(slot, row)| {
            let seeds = &self.problem.seeds[slot];
            (self.graph.nodes.of_tuple(slot, seeds.tuple(row)), seeds.times(row))
        })
    }

    fn run<S: Search>(self, start: impl Fn() -> S + Sync) -> Result<Solution, Halt> {
        solve_each(self.problem, self.groups.len(), start, |search, group, meter, output| {
            self.search(search, group, meter, output)?
                .finish(self.seeds(group).map(|seed| seed.1.stored_intervals() as u64).sum())
        })
    }

    fn search<'r, 'm>(
        self,
        search: &mut impl Search,
        group: usize,
        meter: &'r mut Meter<'m>,
        output: &'r mut Output,
    ) -> Result<Results<'r, 'm>, Halt>
    where
        'a: 'r,
    {
        let mut results = Results::new(self.problem, self.graph, meter, output);
        results.key = self.groups.key(group);
        search.run(self.seeds(group), &mut results)?;
        Ok(results)
    }

    /// Streams the events if a few trial searches show that a pass over them all costs less than the searches that
    /// it replaces.
    fn earliest_arrival(self, direction: Direction) -> Result<Solution, Halt> {
        const TRIALS: usize = 4;
        const EVENTS_PER_EDGE: u128 = 4;
        let Self { problem, graph, groups } = self;
        let start = || Arrival::new(graph, problem.cx.window, direction);
        if groups.len() == 0 || !problem.cx.passes.wants(Pass::Stream, groups.len() >= 4 * TRIALS) {
            return self.run(start);
        }
        let mut trial = start();
        let mut meter = Meter::new(problem);
        let mut output = Output::new(problem.seeds);
        let mut reached = 0;
        for number in 0..TRIALS {
            reached +=
                self.search(&mut trial, groups.len() * number / TRIALS, &mut meter, &mut output)?.intervals as usize;
        }
        let edges: usize = graph.layers.iter().map(|edges| edges.targets.len()).sum();
        let replaced = (reached * edges.div_ceil(graph.nodes.len()) * groups.len().min(WIDTH) / TRIALS) as u128;
        let max_events =
            if problem.cx.passes.wants(Pass::Stream, false) { u128::MAX } else { EVENTS_PER_EDGE * replaced };
        let Some(schedule) = Schedule::new(graph, problem.cx.window, direction, max_events) else {
            return self.run(start);
        };
        problem.cx.passes.note(Pass::Stream);
        solve_each(
            problem,
            groups.len().div_ceil(WIDTH),
            || Stream::new(self, &schedule),
            |stream, block, meter, output| {
                let mut results = Results::new(problem, graph, meter, output);
                let given = stream.run(block * WIDTH..groups.len().min((block + 1) * WIDTH), &mut results)?;
                results.finish(given)
            },
        )
    }
}
