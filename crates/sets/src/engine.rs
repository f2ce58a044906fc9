//! The components of a program, one after another.

use crate::context::{Break, Context};
use crate::data::Database;
use crate::shape::{self, Program};
use crate::stats::{RuleStats, Stats};
use crate::{infinite, join};
use templog_limits::Budget;
use templog_lower::{Component, Core, Failure, PredicateId};
use templog_model::{Relation, Table, Values};
use templog_syntax::Span;

/// The least model of `core` and `facts`: a relation for each predicate, empty unless it is wanted.
pub fn evaluate(core: &Core, facts: Vec<Relation>, values: &Values, budget: &Budget) -> Result<Vec<Relation>, Failure> {
    evaluate_with_stats(core, facts, values, budget).map(|(model, _)| model)
}

/// As [`evaluate`], with what each clause cost.
pub fn evaluate_with_stats(
    core: &Core,
    facts: Vec<Relation>,
    values: &Values,
    budget: &Budget,
) -> Result<(Vec<Relation>, Vec<RuleStats>), Failure> {
    let stats = Stats::default();
    let cx = Context { values, budget, timeline: core.timeline, window: core.window, stats: &stats };
    let mut program = Program::new(core, facts.into_iter().map(|facts| facts.into_table().clip(core.window)).collect());
    shape::optimise(&mut program);

    let last_reader = last_readers(&program);
    let mut db = Database::default();
    for facts in program.facts {
        check_size(std::slice::from_ref(&facts), None)?;
        db.add(facts);
    }
    let mut model: Vec<_> =
        core.predicates.iter().map(|predicate| Relation::empty(predicate.signature.arity)).collect();
    for (position, component) in program.components.iter().enumerate() {
        for (&predicate, relation) in std::iter::zip(&component.predicates, solve(cx, &db, component)?) {
            check_size(relation.parts(), component.rules.first().map(|rule| rule.span))?;
            // Sorting is only for joins, so a result that no rule reads stays in its parts.
            if last_reader[predicate].is_some_and(|reader| reader > position) || !component.faults.is_empty() {
                db.set(predicate, relation.into_table());
            } else if program.wanted[predicate] {
                db.take(predicate);
                model[predicate] = relation;
            }
        }
        check_faults(cx, &db, component)?;
        if position + 1 < program.components.len() {
            let finished =
                |&predicate: &PredicateId| last_reader[predicate] == Some(position) && !program.wanted[predicate];
            reads(component).filter(finished).for_each(|predicate| drop(db.take(predicate)));
        }
    }
    for (predicate, relation) in model.iter_mut().enumerate() {
        if program.wanted[predicate] && relation.is_empty() {
            *relation = db.take(predicate).into();
        }
    }
    // Giving large inputs back to the system takes a while, which the caller need not wait for.
    rayon::spawn(move || drop(db));
    Ok((model, stats.into_rules()))
}

fn solve(cx: Context<'_>, db: &Database, component: &Component) -> Result<Vec<Relation>, Failure> {
    if shape::is_recursive(component) {
        return infinite::solve(cx, db, component);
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
fn last_readers(program: &Program) -> Vec<Option<usize>> {
    let mut last = vec![None; program.facts.len()];
    for (position, component) in program.components.iter().enumerate() {
        reads(component).chain(component.predicates.iter().copied()).for_each(|read| last[read] = Some(position));
    }
    last
}

/// Refuses a relation in which the algebra of repeating sets gave up.
fn check_size(parts: &[Table], rule: Option<Span>) -> Result<(), Failure> {
    let mut repeating = parts.iter().filter(|part| part.has_repeating_times()).flat_map(Table::iter);
    match (repeating.any(|(_, times)| times.is_too_large()), rule) {
        (false, _) => Ok(()),
        (true, Some(span)) => Err(Break::Endless.in_rule(span)),
        (true, None) => Err(Failure::TooLarge(
            templog_syntax::Diagnostic::new("the periods of one atom's facts have no common form of a workable size")
                .help("give the facts as different atoms, or bound the instants with a short `--horizon`"),
        )),
    }
}

fn check_faults(cx: Context<'_>, db: &Database, component: &Component) -> Result<(), Failure> {
    for fault in &component.faults {
        let rule = &fault.rule;
        let offenders = join::materialise(cx, db, rule, &rule.head.arguments, &rule.body, cx.window)?;
        if let Some((tuple, times)) = offenders.iter().min_by(|a, b| cx.values.compare_tuples(a.0, b.0)) {
            return Err(Failure::Invalid(fault.report(tuple, times.hull().unwrap_or_default().lo, cx.values)));
        }
    }
    Ok(())
}
