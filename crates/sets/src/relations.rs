//! The relations of a run, and the deriving of one component's.

use crate::context::{Break, Context};
use crate::data::Database;
use crate::join::Rowwise;
use crate::recursion::Needs;
use crate::{Pass, infinite, join, shape};
use rayon::prelude::*;
use templog_limits::Budget;
use templog_lower::{Component, Failure, PredicateId, Rule};
use templog_model::{Relation, Table};
use templog_syntax::{Diagnostic, MAX_INSTANT, Span};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY};

/// A relation for each predicate. Sorting is only for joins, so one stays in its parts until a join reads it.
#[derive(Default)]
pub(crate) struct Relations {
    pub db: Database,
    unsorted: Vec<Option<Relation>>,
}

impl Relations {
    pub fn add(&mut self, relation: Relation) {
        self.db.add(Table::empty(relation.arity()));
        self.unsorted.push(Some(relation));
    }

    pub fn take(&mut self, predicate: PredicateId) -> Relation {
        self.unsorted[predicate].take().unwrap_or_else(|| self.db.take(predicate).into())
    }

    pub fn sort(&mut self, predicate: PredicateId, rule: Option<Span>, budget: &Budget) -> Result<(), Failure> {
        if let Some(relation) = self.unsorted[predicate].take() {
            self.db.set(predicate, relation.into_table(budget).map_err(|stop| Failure::Stopped(stop, rule))?);
        }
        Ok(())
    }

    /// Sorts those that `rules` read.
    pub fn sort_for<'r>(&mut self, rules: impl IntoIterator<Item = &'r Rule>, budget: &Budget) -> Result<(), Failure> {
        rules.into_iter().try_for_each(|rule| {
            rule.body.atoms().iter().try_for_each(|atom| self.sort(atom.predicate, Some(rule.span), budget))
        })
    }

    /// Derives the predicates of `component`.
    pub fn solve(&mut self, cx: Context<'_>, component: &Component, needs: Needs<'_>) -> Result<(), Failure> {
        let Component { predicates, rules, .. } = component;
        predicates.iter().try_for_each(|&head| self.sort(head, None, cx.budget))?;
        let solved = if let ([rule], &[head]) = (rules.as_slice(), predicates.as_slice())
            && let Some(rowwise) = Rowwise::new(rule).filter(|_| self.db.table(head).is_empty())
            && let Some(source) = &self.unsorted[rowwise.source]
            && cx.passes.takes(Pass::Rowwise, !source.parts().iter().all(Table::is_sorted))
        {
            vec![rowwise.apply(cx, source.parts())?]
        } else if shape::is_recursive(component) {
            self.sort_for(rules, cx.budget)?;
            infinite::solve(cx, &self.db, component, needs)?
        } else {
            self.sort_for(rules, cx.budget)?;
            let extend = |&predicate: &PredicateId| {
                let own = rules.iter().filter(|rule| rule.head.predicate == predicate);
                join::extend(cx, &self.db, predicate, &own.flat_map(|rule| shape::split(rule, &[])).collect::<Vec<_>>())
            };
            predicates.iter().map(|predicate| extend(predicate).map(Relation::from)).collect::<Result<_, _>>()?
        };
        for (&predicate, relation) in std::iter::zip(predicates, solved) {
            check_size(relation.parts(), cx.window, rules.first().map(|rule| rule.span))?;
            self.db.set(predicate, Table::empty(relation.arity()));
            self.unsorted[predicate] = Some(relation);
        }
        Ok(())
    }
}

/// Refuses a relation that has left the range of instants, or in which the algebra of repeating sets gave up.
pub(crate) fn check_size(parts: &[Table], window: Interval, rule: Option<Span>) -> Result<(), Failure> {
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
    if let Some(intervals) = table.flat_intervals() {
        return intervals.iter().any(leaves);
    }
    table.iter().any(|(_, times)| match times.as_list() {
        Some(list) => list.first().into_iter().chain(list.last()).any(leaves),
        None => times.hull().iter().any(leaves),
    })
}
