//! The plans by which a recursion follows up one new tuple.

use super::{Problem, delta};
use crate::data::Store;
use crate::join::{Plan, Planner};
use crate::shape::{self, Pivot, mentions};
use templog_lower::{Atom, Term};
use templog_model::{Table, Value};
use templog_time::Interval;

/// One rule, with one atom read from the new tuple.
pub(super) struct Variant {
    pub rule: usize,
    /// The slots of that atom's predicate, and of the head's.
    pub reads: usize,
    pub head: usize,
    /// From the head's instant to the atom's.
    pub offsets: Interval,
    pub plan: Plan,
    /// Whether it reads no other tuple of the recursion.
    pub is_linear: bool,
}

/// The variants of all rules, which read the other tuples from `stores`.
pub(super) fn variants(problem: Problem<'_>, pivots: &[Pivot], stores: &mut [Store]) -> Vec<Variant> {
    let Problem { cx, db, predicates, rules, .. } = problem;
    let deltas: Vec<_> = (0..predicates.len()).map(|slot| usize::MAX - slot).collect();
    let mut variants = Vec::new();
    for (position, rule) in rules.iter().enumerate() {
        let head = problem.slot(rule.head.predicate);
        let variable =
            |pivot: &Pivot| if let Term::Variable(each) = rule.head.arguments[pivot[head]] { Some(each) } else { None };
        let ordered: Vec<_> = pivots.iter().filter_map(variable).collect();
        for (delta, body) in delta::variants(&rule.body, predicates, &deltas) {
            let planner = Planner::with_stores(cx, db, predicates, stores, Some(delta));
            let reads = body.reads().into_iter().filter(|read| read.atom.predicate == delta);
            variants.push(Variant {
                rule: position,
                reads: shape::slot(&deltas, delta),
                head,
                offsets: reads.map(|read| read.offsets).reduce(Interval::hull).unwrap_or(Interval::ALL),
                plan: planner.plan_repeated(&body, &Default::default(), &ordered, &rule.head.variables(), cx.window),
                is_linear: !mentions(&body, predicates),
            });
        }
    }
    variants
}

/// Room for the bindings of any rule.
pub(super) fn bindings(problem: Problem<'_>) -> Vec<Value> {
    vec![Value::default(); problem.rules.iter().map(|rule| rule.variables.len()).max().unwrap_or(0)]
}

/// Room for a tuple of any predicate.
pub(super) fn any_tuple(problem: Problem<'_>) -> Vec<Value> {
    vec![Value::default(); problem.seeds.iter().map(Table::arity).max().unwrap_or(0)]
}

/// Writes the tuple of `atom` under `bindings`.
#[inline]
pub(super) fn fill(tuple: &mut [Value], atom: &Atom, bindings: &[Value], problem: &Problem<'_>) {
    std::iter::zip(tuple, &atom.arguments).for_each(|(slot, term)| *slot = term.value(bindings, problem.cx.values));
}
