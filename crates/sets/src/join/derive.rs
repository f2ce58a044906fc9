//! Applying rules once, in parallel, to finished relations.

use super::race::Query;
use super::sink::{ROWS_BEFORE_MERGING, sorting_bytes};
use crate::context::Context;
use crate::data::Database;
use crate::stats::Work;
use crate::{Pass, faults};
use templog_lower::{Failure, Formula, PredicateId, Rule, Term};
use templog_model::{Batch, Relation, Table};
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
    let arity = facts.arity();
    let known = facts.stored_intervals();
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
    if demand.is_empty() || (cx.passes.allows(Pass::LazyFaults) && faults::is_ruled_out(body, db, cx.values)) {
        return Ok(Vec::new());
    }
    let batches = Query { cx, db, rule, terms, body, demand }.rows().map_err(|why| why.in_rule(rule.span))?;
    let rows = batches.iter().map(Batch::len).sum();
    if rows >= ROWS_BEFORE_MERGING {
        cx.budget.reserve(sorting_bytes(rows, terms.len())).map_err(|stop| Failure::Stopped(stop, Some(rule.span)))?;
    }
    Ok(batches)
}
