//! Applying rules once, in parallel, to finished relations.

use super::sink::{ROWS_BEFORE_MERGING, Sink, sorting_bytes};
use super::{Memory, Plan, Planner, Runner};
use crate::context::{Break, Context};
use crate::data::{Database, Tuple};
use crate::stats::Work;
use crate::{Pass, faults};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use templog_lower::{Failure, Formula, PredicateId, Rule, Term, Variables};
use templog_model::{Batch, Relation, Table, Value};
use templog_time::Interval;

/// The rows that `rules` derive from `db` inside the window.
fn derive(cx: Context<'_>, db: &Database, rules: &[Rule]) -> Result<Vec<Batch>, Failure> {
    let mut batches = Vec::new();
    for rule in rules {
        let rows = rows(cx, db, rule, &rule.head.arguments, &rule.body, cx.window)?;
        let work = Work::of_one_rule(rows.iter().map(|batch| batch.len() as u64).sum(), 0);
        cx.stats.record("join", [rule.span], &work);
        batches.extend(rows);
    }
    Ok(batches)
}

/// The table of `predicate`, inside the window, with what `rules` for it derive from `db`.
pub(crate) fn extend(cx: Context<'_>, db: &Database, predicate: PredicateId, rules: &[Rule]) -> Result<Table, Failure> {
    let facts = db.table(predicate).clone().clip(cx.window);
    let Some(rule) = rules.first() else { return Ok(facts) };
    let (arity, known) = (facts.arity(), facts.stored_intervals());
    let mut batches = derive(cx, db, rules)?;
    batches.extend(Relation::from(facts).to_batches());
    let stopped = |stop| Failure::Stopped(stop, Some(rule.span));
    let table = Table::from_batches(arity, batches, cx.budget).map_err(stopped)?;
    let derived = table.stored_intervals().saturating_sub(known);
    cx.budget.add_facts(derived as u64).map_err(stopped)?;
    Ok(table)
}

/// The values of `terms` under which `body`, a part of `rule`, holds during `demand`.
pub(crate) fn materialise(
    cx: Context<'_>,
    db: &Database,
    rule: &Rule,
    terms: &[Term],
    body: &Formula,
    demand: Interval,
) -> Result<Table, Failure> {
    Table::from_batches(terms.len(), rows(cx, db, rule, terms, body, demand)?, cx.budget)
        .map_err(|stop| Failure::Stopped(stop, Some(rule.span)))
}

/// As [`materialise`], but unsorted and with repeats.
pub(crate) fn rows(
    cx: Context<'_>,
    db: &Database,
    rule: &Rule,
    terms: &[Term],
    body: &Formula,
    demand: Interval,
) -> Result<Vec<Batch>, Failure> {
    Query { terms, body, rule }.rows(cx, db, demand).map_err(|why| why.in_rule(rule.span))
}

/// Picks the scan of `plan` that parallel tasks share out, and returns how many tasks are worth having.
fn tasks_for(plan: &mut Plan, is_large: bool) -> usize {
    const TASKS_PER_THREAD: usize = 64;
    const WIDE: usize = 32;
    let threads = rayon::current_num_threads();
    let mut scans = plan.root.divisible_scans();
    let wide = |least: usize| scans.iter().position(|scan| scan.fan_out >= least as f64);
    match wide(WIDE).or(wide(2)) {
        Some(driver) if is_large && threads > 1 => {
            scans[driver].drives = true;
            (scans[driver].fan_out as usize).min(threads * TASKS_PER_THREAD)
        }
        _ => 1,
    }
}

struct Query<'a> {
    terms: &'a [Term],
    body: &'a Formula,
    rule: &'a Rule,
}

impl Query<'_> {
    fn rows(&self, cx: Context<'_>, db: &Database, demand: Interval) -> Result<Vec<Batch>, Break> {
        const LARGE: f64 = 512.0;
        if demand.is_empty() || (cx.passes.allows(Pass::LazyFaults) && faults::is_ruled_out(self.body, db, cx.values)) {
            return Ok(Vec::new());
        }
        let mut needed = Variables::new();
        self.terms.iter().for_each(|term| term.collect_variables(&mut needed));
        let mut plan = Planner::new(cx, db).plan_once(self.body, &needed, demand);
        let sizes = self.body.atoms().into_iter().map(|atom| db.table(atom.predicate).stored_intervals() as f64 + 1.0);
        let tasks = tasks_for(&mut plan, cx.passes.takes(Pass::Tasks, sizes.product::<f64>() > LARGE));
        let taken = AtomicUsize::new(0);
        let work_through = |_| {
            let memory = Memory::new(&plan);
            let mut runner = Runner::new(&cx, &plan, &memory, &[]);
            let mut bindings = vec![Value::default(); self.rule.variables.len()];
            let mut tuple = Tuple::from_elem(Value::default(), self.terms.len());
            let mut sink = Sink::default();
            let mut own_tasks = std::iter::repeat_with(|| taken.fetch_add(1, Relaxed)).take_while(|&task| task < tasks);
            let flow = own_tasks.try_for_each(|task| {
                runner.share = (task, tasks);
                runner.each(&mut bindings, demand, &mut |bindings, times| {
                    std::iter::zip(&mut tuple, self.terms)
                        .for_each(|(slot, term)| *slot = term.value(bindings, cx.values));
                    sink.push(&cx, &tuple, times)
                })
            });
            taken.store(tasks, Relaxed);
            cx.stats.add_steps(self.rule.span, runner.steps());
            flow.map(|()| sink.finish())
        };
        let threads = (0..tasks.min(rayon::current_num_threads())).into_par_iter();
        let batches = threads.map(work_through).collect::<Result<Vec<_>, Break>>()?;
        let batches: Vec<_> = batches.into_iter().flatten().collect();
        let rows = batches.iter().map(Batch::len).sum();
        if rows >= ROWS_BEFORE_MERGING {
            cx.budget.reserve(sorting_bytes(rows, self.terms.len()))?;
        }
        Ok(batches)
    }
}
