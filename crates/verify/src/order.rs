//! Which conjunct to take next. Any that is ready gives the same answers.

use crate::formula::{Formula, Kind, Source, Test, Variables, free_in, variables_of};
use templog_limits::Budget;

/// Where a formula stands in its rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    /// The variables that have their values.
    pub bound: Variables,
    /// The variables whose values are needed afterwards.
    pub keep: Variables,
}

impl Scope {
    /// The scope of a conjunct that `rest` follows.
    pub fn before(self, rest: &[&Formula]) -> Self {
        Self { keep: self.keep | free_in(rest.iter().copied()), ..self }
    }

    /// The variables that have their values, and are needed, once `formula` has been solved.
    pub fn after(self, formula: &Formula) -> Variables {
        (self.bound | formula.free) & self.keep
    }
}

/// The most promising of `parts` that is ready, and the others.
pub(crate) fn choose<'a>(
    parts: &[&'a Formula],
    scope: Scope,
    budget: &Budget,
) -> Option<(&'a Formula, Vec<&'a Formula>)> {
    // Deep nesting can make this search long.
    budget.check().ok()?;
    let mut positions = Vec::from_iter(0..parts.len());
    positions.sort_by_cached_key(|&position| rank(parts[position], scope.bound));
    positions.into_iter().find_map(|position| {
        let rest = [&parts[..position], &parts[position + 1..]].concat();
        is_ready(parts[position], scope.before(&rest), budget).then_some((parts[position], rest))
    })
}

/// Tests first, and then joins before products. The order of writing breaks ties.
fn rank(formula: &Formula, bound: Variables) -> u8 {
    let is_filter = formula.free & !bound == 0;
    match formula.kind {
        Kind::Test(_) | Kind::Now(_) if is_filter => 0,
        Kind::Test(_) => 1,
        Kind::Now(_) => 6,
        _ if formula.has(&|kind| matches!(kind, Kind::Atom(_, Source::Fresh, _))) => 2,
        _ if is_filter => 3,
        _ if formula.free & bound != 0 => 4,
        _ => 5,
    }
}

/// Whether `formula` can be solved in `scope`, so that each of its variables that is to be kept gets a value.
fn is_ready(formula: &Formula, scope: Scope, budget: &Budget) -> bool {
    let Scope { bound, keep } = scope;
    let ready = |inner, bound, keep| is_ready(inner, Scope { bound, keep }, budget);
    match &formula.kind {
        Kind::Atom(..) | Kind::Now(_) => true,
        Kind::And(parts) => {
            let mut parts = Vec::from_iter(parts);
            let mut bound = bound;
            while let Some((part, rest)) = choose(&parts, Scope { bound, keep }, budget) {
                bound = Scope { bound, keep }.before(&rest).after(part);
                parts = rest;
            }
            parts.is_empty()
        }
        Kind::Or(branches) => {
            let needed = formula.free & keep & !bound;
            branches.iter().all(|branch| needed & !branch.free == 0 && ready(branch, bound, keep))
        }
        Kind::Not(inner) => inner.free & !bound == 0 && ready(inner, bound & inner.free, bound & inner.free),
        Kind::Some(_, inner, _) => ready(inner, bound, keep),
        Kind::Every(_, inner) => ready(inner, bound, inner.free),
        Kind::Until(_, sides) => {
            let [left, right] = &**sides;
            let is_bound = left.free & !(bound | right.free) == 0;
            is_bound && ready(right, bound, keep | left.free) && ready(left, left.free, left.free)
        }
        Kind::Aggregate(aggregate) => {
            let members = aggregate.inputs | variables_of(&aggregate.tuple);
            aggregate.inputs & !bound == 0
                && aggregate.tuple.iter().all(|term| term.is_fixed(aggregate.inputs | aggregate.body.free))
                && ready(&aggregate.body, aggregate.inputs, members)
        }
        Kind::Test(Test::Unify(left, right)) => left.is_fixed(bound) || right.is_fixed(bound),
        Kind::Test(Test::Differ(left, right)) => left.is_fixed(bound) && right.is_fixed(bound),
        Kind::Test(Test::Is(_, value)) => value.is_fixed(bound),
        Kind::Test(Test::Compare(left, _, right)) => left.is_fixed(bound) && right.is_fixed(bound),
        Kind::Test(Test::HasType(term, _)) => term.is_fixed(bound),
    }
}
