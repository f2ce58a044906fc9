//! The components of a program, one after another.

use crate::context::{Break, Context};
use crate::data::Database;
use crate::join::{Planner, Rowwise};
use crate::shape::{self, Joins, Program};
use crate::stats::{RuleStats, Stats};
use crate::{Pass, Passes, faults, infinite, join};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use templog_limits::{Budget, Stop};
use templog_lower::{Component, Core, Failure, Predicate, PredicateId, Rule};
use templog_model::{Relation, Table, Values};
use templog_syntax::{Diagnostic, MAX_INSTANT, Span};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY};

/// The least model of `core` and `facts`: a relation for each predicate, empty unless it is wanted.
pub fn evaluate(core: &Core, facts: Vec<Relation>, values: &Values, budget: &Budget) -> Result<Vec<Relation>, Failure> {
    evaluate_with(core, facts, values, budget, &Passes::default()).map(|(model, _)| model)
}

/// As [`evaluate`], by these `passes`, and with what each clause cost.
pub fn evaluate_with(
    core: &Core,
    facts: Vec<Relation>,
    values: &Values,
    budget: &Budget,
    passes: &Passes,
) -> Result<(Vec<Relation>, Vec<RuleStats>), Failure> {
    let stats = Stats::default();
    let suspects_fault = &AtomicBool::new(false);
    let cx =
        Context { values, budget, timeline: core.timeline, window: core.window, stats: &stats, passes, suspects_fault };
    let mut given: Vec<_> = facts.into_iter().map(|facts| facts.map_parts(|part| part.clip(core.window))).collect();
    let mut program = Program::new(core, |predicate| !given[predicate].is_empty(), Joins::Merge, passes);

    let mut last_reader = last_readers(&program);
    let mut db = Database::default();
    // Sorting is only for joins, so a relation stays in its parts until one reads it.
    let mut unsorted = Vec::new();
    for facts in &program.facts {
        let relation = facts.select(&mut given);
        check_size(relation.parts(), core.window, None)?;
        db.add(Table::empty(facts.arity()));
        unsorted.push(Some(relation));
    }
    for position in 0..program.components.len() {
        let spans: Vec<_> = program.components[position].rules.iter().map(|rule| rule.span).collect();
        stats.time(spans, || {
            suspects_fault.store(false, Relaxed);
            if is_product(cx, &mut db, &mut unsorted, &program, position)? {
                program.inline_component(position);
                last_reader = last_readers(&program);
                cx.suspect_fault();
            } else {
                let component = &program.components[position];
                let is_needed = |&each: &PredicateId| program.wanted[each] || last_reader[each] > position;
                let is_needed: Vec<_> = component.predicates.iter().map(is_needed).collect();
                for (&predicate, relation) in
                    std::iter::zip(&component.predicates, solve(cx, &mut db, &mut unsorted, component, &is_needed)?)
                {
                    check_size(relation.parts(), core.window, component.rules.first().map(|rule| rule.span))?;
                    unsorted[predicate] = Some(relation);
                }
            }
            let faults = &program.components[position].faults;
            if !faults.is_empty() && faults::are_suspected(cx) {
                for fault in faults {
                    sort_for(cx, &fault.rule, &mut db, &mut unsorted)?;
                    faults::check(cx, &db, fault)?;
                }
            }
            Ok(())
        })?;
        let component = &program.components[position];
        if position + 1 < program.components.len() {
            for finished in reads(component).filter(|&read| last_reader[read] == position && !program.wanted[read]) {
                (unsorted[finished], _) = (None, db.take(finished));
            }
        }
    }
    let result = |(id, predicate): (PredicateId, &Predicate)| match predicate.wanted {
        true => unsorted[id].take().unwrap_or_else(|| db.take(id).into()),
        false => Relation::empty(predicate.signature.arity),
    };
    let model = core.predicates.iter().enumerate().map(result).collect();
    // Giving large inputs back to the system takes a while, which the caller need not wait for.
    rayon::spawn(move || drop((db, unsorted)));
    Ok((model, stats.into_rules()))
}

/// Whether the component at `position` is a helper that would be far larger than what it is made of. Its readers are
/// then better off asking its rules for just what they need.
fn is_product(
    cx: Context<'_>,
    db: &mut Database,
    unsorted: &mut [Option<Relation>],
    program: &Program,
    position: usize,
) -> Result<bool, Failure> {
    const GROWTH: f64 = 16.0;
    let rules = &program.components[position].rules;
    if !rules.iter().any(|rule| rule.body.atoms().len() > 1) || !program.can_inline_component(position) {
        return Ok(false);
    }
    rules.iter().try_for_each(|rule| sort_for(cx, rule, db, unsorted))?;
    let inputs: usize = reads(&program.components[position]).map(|read| db.table(read).stored_intervals()).sum();
    let size: f64 = rules.iter().map(|rule| Planner::new(cx, db).size(rule)).sum();
    Ok(cx.passes.takes(Pass::InlineProducts, size > GROWTH * (inputs + 1024) as f64))
}

/// Moves the relations that `rule` reads into `db`.
fn sort_for(cx: Context<'_>, rule: &Rule, db: &mut Database, unsorted: &mut [Option<Relation>]) -> Result<(), Failure> {
    let sorted = rule.body.atoms().into_iter().try_for_each(|atom| sort(cx, atom.predicate, db, unsorted));
    sorted.map_err(|stop| Failure::Stopped(stop, Some(rule.span)))
}

fn sort(
    cx: Context<'_>,
    predicate: PredicateId,
    db: &mut Database,
    unsorted: &mut [Option<Relation>],
) -> Result<(), Stop> {
    if let Some(relation) = unsorted[predicate].take() {
        db.set(predicate, relation.into_table(cx.budget)?);
    }
    Ok(())
}

fn solve(
    cx: Context<'_>,
    db: &mut Database,
    unsorted: &mut [Option<Relation>],
    component: &Component,
    is_needed: &[bool],
) -> Result<Vec<Relation>, Failure> {
    for &head in &component.predicates {
        sort(cx, head, db, unsorted).map_err(|stop| Failure::Stopped(stop, None))?;
    }
    if let ([rule], &[head]) = (component.rules.as_slice(), component.predicates.as_slice())
        && let Some(rowwise) = Rowwise::new(rule).filter(|_| db.table(head).is_empty())
        && let Some(source) = &unsorted[rowwise.source]
        && cx.passes.takes(Pass::Rowwise, !source.parts().iter().all(Table::is_sorted))
    {
        return Ok(vec![rowwise.apply(cx, source.parts())?]);
    }
    component.rules.iter().try_for_each(|rule| sort_for(cx, rule, db, unsorted))?;
    if shape::is_recursive(component) {
        return infinite::solve(cx, db, component, is_needed);
    }
    let extend = |&predicate: &PredicateId| {
        let rules = component.rules.iter().filter(|rule| rule.head.predicate == predicate);
        join::extend(cx, db, predicate, &rules.flat_map(|rule| shape::split(rule, &[])).collect::<Vec<_>>())
    };
    component.predicates.iter().map(|predicate| extend(predicate).map(Relation::from)).collect()
}

fn reads(component: &Component) -> impl Iterator<Item = PredicateId> {
    let rules = component.rules.iter().chain(component.faults.iter().map(|fault| &fault.rule));
    rules.flat_map(|rule| rule.body.atoms()).map(|atom| atom.predicate)
}

/// For each predicate, the position of the last component that needs its table.
fn last_readers(program: &Program) -> Vec<usize> {
    let mut last = vec![0; program.facts.len()];
    for (position, component) in program.components.iter().enumerate() {
        reads(component).chain(component.predicates.iter().copied()).for_each(|read| last[read] = position);
    }
    last
}

/// Refuses a relation that has left the range of instants, or in which the algebra of repeating sets gave up.
fn check_size(parts: &[Table], window: Interval, rule: Option<Span>) -> Result<(), Failure> {
    let mut repeating = parts.iter().filter(|part| part.has_repeating_times()).flat_map(Table::iter);
    match (repeating.any(|(_, times)| times.is_too_large()), rule) {
        (true, Some(span)) => Err(Break::Endless.in_rule(span)),
        (true, None) => Err(Failure::TooLarge(
            Diagnostic::new("the periods of one atom's facts have no common form of a workable size")
                .help("give the facts as different atoms, or bound the instants with a short `--horizon`"),
        )),
        (false, Some(span)) if !window.is_bounded() && parts.par_iter().any(leaves_range) => Err(Failure::TooLarge(
            Diagnostic::at(span, "this rule's results lie beyond the range of instants, which ends at 2⁶²")
                .help("bound the instants with `--horizon`, or count time in larger units"),
        )),
        (false, _) => Ok(()),
    }
}

fn leaves_range(table: &Table) -> bool {
    let is_outside = |end: Instant, open: Instant| end != open && end.abs() > MAX_INSTANT;
    let leaves = |interval: &Interval| is_outside(interval.lo, NEG_INFINITY) || is_outside(interval.hi, INFINITY);
    let rows = if table.uniform_interval().is_some() { 1 } else { table.len() };
    table.iter().take(rows).any(|(_, times)| match times.as_list() {
        Some(list) => list.first().into_iter().chain(list.last()).any(leaves),
        None => times.hull().iter().any(leaves),
    })
}
