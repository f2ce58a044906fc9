//! A forward recursion, one whole instant after another.
//!
//! Where much of the state changes at every instant, as in a cellular automaton, joining it anew is cheaper than
//! following each change. Whether that is so shows only on the way, so this gives up as soon as its steps outrun the
//! changes that it finds. The [`super::sweep`] then starts over, and would have spent as much on those changes.
//!
//! Each rule must read the recursion at fixed distances back, or at its own instant in an order without cycles. When a
//! predicate's turn comes at an instant, all that it reads is then final, so one join gives its tuples even through `not`.

use super::{Meter, Problem, Solution};
use crate::context::Halt;
use crate::data::Database;
use crate::{Pass, join, shape};
use petgraph::graph::{DiGraph, NodeIndex};
use templog_lower::{Formula, PredicateId, Rule};
use templog_model::{Batch, Relation, Table};
use templog_time::Interval;

/// The furthest back that a rule may read.
const MAX_LAG: i64 = 16;

/// The steps of a join that cost what a sweep spends on one change.
const STEPS_PER_CHANGE: u64 = 64;

/// Planning a rule costs about as much as so many steps.
const STEPS_PER_PLAN: u64 = 1024;

/// The instants that are tried whatever they cost.
const TRIAL_INSTANTS: i64 = 4;

/// Solves `problem`, unless its rules read ranges of the recursion or recur within an instant, or it does not pay.
pub(super) fn solve(problem: Problem<'_>) -> Result<Option<Solution>, Halt> {
    let Problem { cx, predicates, seeds, .. } = problem;
    let mut db = problem.db.clone();
    let Some((order, lags)) = schedule(problem).filter(|_| cx.window.is_bounded()) else { return Ok(None) };
    // For each predicate, those that stand for it at the present instant, at the one before, and so on.
    let recent: Vec<Vec<_>> =
        seeds.iter().map(|seeds| (0..=lags).map(|_| db.add(Table::empty(seeds.arity()))).collect()).collect();
    let mut rules: Vec<_> = problem.rules.to_vec();
    rules.iter_mut().for_each(|rule| read_recent(&mut rule.body, 0, problem, &recent));
    for (&predicate, seeds) in std::iter::zip(predicates, seeds).filter(|(_, seeds)| !seeds.is_empty()) {
        rules.push(shape::copy_rule(predicate, db.add(seeds.clone()), seeds.arity(), problem.rules[0].span));
    }
    let steps_so_far = || cx.stats.steps(problem.rules.iter().map(|rule| rule.span));
    let mut affordable = steps_so_far();
    let mut results = vec![Vec::<Batch>::new(); predicates.len()];
    let mut facts = 0;
    let mut meter = Meter::new(problem);
    for (count, now) in (1..).zip(cx.window.lo..=cx.window.hi) {
        recent.iter().flat_map(|recent| recent.windows(2).rev()).for_each(|pair| db.swap(pair[0], pair[1]));
        for &slot in &order {
            let slice = derive(problem, &db, &rules, slot, now, &mut meter)?;
            let previous = db.table(recent[slot][1]);
            let (arrived, left) = differences(&slice, previous);
            affordable += STEPS_PER_CHANGE * (arrived + left);
            facts += arrived;
            meter.step(1 + arrived + left)?;
            if problem.is_needed[slot] {
                results[slot].extend(Relation::from(slice.clone()).to_batches());
            }
            db.set(recent[slot][0], slice);
        }
        meter.work.rounds += 1;
        let spent = steps_so_far() + count as u64 * rules.len() as u64 * STEPS_PER_PLAN;
        let is_within_limit = cx.budget.facts_left().is_none_or(|left| facts <= left);
        if !is_within_limit || !cx.passes.wants(Pass::Lockstep, count < TRIAL_INSTANTS || spent <= affordable) {
            return Ok(None);
        }
    }
    meter.facts += facts;
    meter.report()?;
    let relation = |(seeds, batches): (&Table, Vec<_>)| Relation::from_batches(seeds.arity(), batches, cx.budget);
    let relations = std::iter::zip(seeds, results).map(relation).collect::<Result<_, _>>();
    cx.passes.note(Pass::Lockstep);
    Ok(Some((relations.map_err(|stop| meter.blame(stop.into()))?, meter.work)))
}

/// The slots, each after those that it reads at its own instant, and how many earlier instants to keep.
fn schedule(problem: Problem<'_>) -> Option<(Vec<usize>, i64)> {
    let mut graph = DiGraph::<(), ()>::new();
    problem.predicates.iter().for_each(|_| _ = graph.add_node(()));
    let mut lags = 1;
    for rule in problem.rules {
        for read in rule.body.reads().iter().filter(|read| problem.predicates.contains(&read.atom.predicate)) {
            let node = |predicate| NodeIndex::new(problem.slot(predicate));
            match read.offsets {
                Interval { lo: 0, hi: 0 } => {
                    _ = graph.add_edge(node(read.atom.predicate), node(rule.head.predicate), ())
                }
                Interval { lo, hi } if lo == hi && (-MAX_LAG..0).contains(&lo) => lags = lags.max(-lo),
                _ => return None,
            }
        }
    }
    let order = petgraph::algo::toposort(&graph, None).ok()?;
    Some((order.into_iter().map(NodeIndex::index).collect(), lags))
}

/// Makes each recursive atom of `formula`, which is read at `offset`, read the table of its instant.
fn read_recent(formula: &mut Formula, offset: i64, problem: Problem<'_>, recent: &[Vec<PredicateId>]) {
    if let Formula::Atom(atom) = formula {
        atom.predicate = recent[problem.slot(atom.predicate)][-offset as usize];
    }
    let offsets: Vec<_> = (0..formula.parts().len()).map(|part| formula.offsets_of_part(part).lo).collect();
    for (part, own) in std::iter::zip(formula.parts_mut(), offsets) {
        if shape::mentions(part, problem.predicates) {
            read_recent(part, offset + own, problem, recent);
        }
    }
}

fn derive(
    problem: Problem<'_>,
    db: &Database,
    rules: &[Rule],
    slot: usize,
    now: i64,
    meter: &mut Meter<'_>,
) -> Result<Table, Halt> {
    let mut batches = Vec::new();
    for (position, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.head.predicate == problem.predicates[slot])
    {
        let rows = join::rows(problem.cx, db, rule, &rule.head.arguments, &rule.body, Interval::point(now))?;
        if let Some(tuples) = meter.work.tuples.get_mut(position) {
            *tuples += rows.iter().map(|batch| batch.len() as u64).sum::<u64>();
        }
        batches.extend(rows);
    }
    Table::from_batches(problem.seeds[slot].arity(), batches, problem.cx.budget)
        .map_err(|stop| meter.blame(stop.into()))
}

/// About how many tuples only `new` has, and how many only `old`.
fn differences(new: &Table, old: &Table) -> (u64, u64) {
    const SAMPLES: usize = 64;
    let rows = (0..new.len()).step_by((new.len() / SAMPLES) | 1);
    let found = rows.clone().filter(|&row| old.get(new.tuple(row)).is_some()).count();
    let common = (new.len() * found / rows.len().max(1)).min(old.len());
    ((new.len() - common) as u64, (old.len() - common) as u64)
}
