//! A recursion that keeps only the best value for each key and instant, and takes values best first.
//!
//! This is Dijkstra's algorithm with a [`front::Front`] for a label. Where no step improves on the value that it starts
//! from, each tuple that is followed up is final. Otherwise a label is corrected, and the result has a few more true
//! tuples. Where time itself orders the work, [`events`] needs no search.
//!
//! The invariant: every tuple of the full model either follows from one that is still queued, or has a label that is as
//! good at its instants. [`crate::shape::Best`] guarantees that the better tuple's consequences are as good in turn.

mod cycles;
pub(super) mod events;
mod front;
mod labels;

use super::ranking::Ranking;
use super::seeds::{SeedGroups, solve_each};
use super::variants::{Variant, any_tuple, bindings, fill, variants};
use super::{Meter, Problem, Solution};
use crate::Pass;
use crate::context::{Break, Halt};
use crate::data::{Store, Tuple, sort_by_instant};
use crate::join::{Memory, Runner};
use crate::shape::{self, Best, Direction};
use labels::{Label, Labels};
use templog_model::{Batch, Relation, Table, Value};
use templog_time::{INFINITY, Interval, NEG_INFINITY, TimeSet};

const BATCH_ROWS: usize = 1 << 15;

pub(super) fn solve(problem: Problem<'_>) -> Result<Solution, Halt> {
    let Problem { cx, seeds, best, .. } = problem;
    let mut pivots = problem.pivots();
    pivots.retain(|pivot| Best::allows_pivot(best, pivot));
    let mut stores: Vec<_> = seeds.iter().map(|seeds| Store::new(seeds.arity())).collect();
    let variants = variants(problem, &pivots, &mut stores);
    let groups = SeedGroups::new(seeds, &pivots);
    let direction = shape::direction(problem.predicates, problem.rules);
    let rankings = Ranking::of_each(problem);
    let start = || Search {
        problem,
        variants: &variants,
        memories: variants.iter().map(|variant| Memory::new(&variant.plan)).collect(),
        stores: stores.clone(),
        labels: Labels::new(&rankings, seeds, direction.unwrap_or(Direction::Forward)),
        direction,
        only_adds: problem.rules.iter().map(|rule| cycles::only_adds(problem, rule)).collect(),
        heads: any_tuple(problem),
        bindings: bindings(problem),
    };
    let slices = if groups.len() == 1 { slices(problem) } else { vec![Interval::ALL] };
    let (relations, work) = solve_each(problem, groups.len() * slices.len(), start, |search, job, meter, output| {
        for (slot, row) in groups.rows(job / slices.len()) {
            let times = seeds[slot].times(row).clip(slices[job % slices.len()]);
            search.labels.offer(slot, &mut Tuple::from_slice(seeds[slot].tuple(row)), times.view(), |_| 0);
        }
        let mut results = vec![vec![Batch::default()]; seeds.len()];
        while let Some(label) = search.labels.pop() {
            let tuple = search.labels.tuple(&label);
            let batches = &mut results[label.slot];
            batches.extend(batches.last().is_some_and(|last| last.len() >= BATCH_ROWS).then(Batch::default));
            batches.last_mut().into_iter().for_each(|batch| batch.push_set(&tuple, label.times.view()));
            search.follow(&label, &tuple, meter)?;
        }
        let tables = std::iter::zip(seeds, results)
            .map(|(seeds, batches)| Table::from_batches(seeds.arity(), batches, cx.budget));
        let tables: Vec<_> = tables.collect::<Result<_, _>>().map_err(|stop| meter.blame(stop.into()))?;
        if groups.len() == 1 {
            output.push_tables(tables);
        } else {
            tables
                .iter()
                .enumerate()
                .for_each(|(slot, table)| table.iter().for_each(|(tuple, times)| output.push(slot, tuple, times)));
        }
        search.stores.iter_mut().for_each(Store::clear);
        search.labels.clear();
        meter.work.rounds += 1;
        Ok(())
    })?;
    if slices.len() == 1 {
        return Ok((relations, work));
    }
    // A tuple may be in the part of each slice.
    let merge = |relation: Relation| Relation::from_batches(relation.arity(), relation.to_batches(), cx.budget);
    let merged: Result<_, _> = relations.into_iter().map(merge).collect();
    Ok((merged.map_err(|stop| Break::from(stop).in_rule(problem.rules[0].span))?, work))
}

/// Stretches of time with about equal shares of the seeds, one for each thread. If no rule moves in time, they are
/// fixpoints of their own.
fn slices(problem: Problem<'_>) -> Vec<Interval> {
    let Problem { cx, predicates, rules, seeds, .. } = problem;
    if shape::moves(predicates, rules) || !cx.passes.allows(Pass::Slices) {
        return vec![Interval::ALL];
    }
    let mut starts: Vec<_> = seeds.iter().filter_map(Table::flat_intervals).flatten().map(|each| each.lo).collect();
    sort_by_instant(&mut starts, |&start| start);
    let threads = rayon::current_num_threads();
    let cuts =
        (1..threads).filter_map(|slice| starts.get(slice * starts.len() / threads).filter(|&&cut| cut > starts[0]));
    let mut firsts: Vec<_> = [NEG_INFINITY].iter().chain(cuts).chain(&[INFINITY + 1]).copied().collect();
    firsts.dedup();
    if firsts.len() > 2 {
        cx.passes.note(Pass::Slices);
    }
    firsts.windows(2).map(|pair| Interval::new(pair[0], pair[1] - 1)).collect()
}

struct Search<'a> {
    problem: Problem<'a>,
    variants: &'a [Variant],
    memories: Vec<Memory>,
    /// The tuples that have been followed up, if some rule joins two.
    stores: Vec<Store>,
    labels: Labels<'a>,
    direction: Option<Direction>,
    /// By rule: see [`cycles::only_adds`].
    only_adds: Vec<bool>,
    heads: Vec<Value>,
    bindings: Vec<Value>,
}

impl Search<'_> {
    fn follow(&mut self, label: &Label, tuple: &[Value], meter: &mut Meter<'_>) -> Result<(), Halt> {
        let Self { problem, labels, bindings, heads, direction, only_adds, .. } = self;
        let cx = &problem.cx;
        if self.variants.iter().any(|variant| !variant.is_linear) {
            self.stores[label.slot].insert(tuple, label.times.view());
        }
        let first = |times: &TimeSet| {
            Some(direction.as_ref()?.orient(times.view().hull()?).lo)
                .filter(|&first| Interval::point(first).is_bounded())
        };
        for (variant, memory) in
            std::iter::zip(self.variants, &self.memories).filter(|(each, _)| each.reads == label.slot)
        {
            let rule = &problem.rules[variant.rule];
            let depth = |times: &TimeSet| {
                let stays = variant.offsets == Interval::point(0)
                    || first(times).is_some_and(|own| Some(own) == first(&label.times));
                if stays && only_adds[variant.rule] { label.depth + 1 } else { 0 }
            };
            let head = &mut heads[..rule.head.arguments.len()];
            let mut gains = 0;
            let runner = Runner::new(cx, &variant.plan, memory, &self.stores).given(tuple, label.times.view());
            let flow = runner.each(bindings, cx.window, &mut |bindings, times| {
                fill(head, &rule.head, bindings, problem);
                gains += u64::from(labels.offer(variant.head, head, times, depth));
                if times.is_too_large() { Err(Break::Endless) } else { Ok(()) }
            });
            meter.work.tuples[variant.rule] += gains;
            meter.work.steps[variant.rule] += runner.steps();
            flow.map_err(|why| why.in_rule(rule.span))?;
            // So many improvements have been round some key twice. The margin is for floats, whose sums are rounded.
            if gains > 0 && only_adds[variant.rule] && label.depth > 2 * labels.count_keys() + 64 {
                return Err(cycles::endless(rule, problem.best[variant.head]).into());
            }
        }
        if label.times.view().is_too_large() {
            return Err(meter.blame(Break::Endless));
        }
        meter.facts += label.times.view().stored_intervals() as u64;
        meter.step(label.times.view().stored_intervals() as u64)
    }
}
