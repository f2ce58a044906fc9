//! Moving comparisons to where an index or an aggregate can serve them. They do not depend on the instant, so they may
//! stand on either side of a `once`, an `eventually` or a shift.

use crate::shape::ticks;
use templog_lower::{Aggregate, Expression, Formula, Term, Variables};
use templog_syntax::{AggregateFunction, Comparison};

/// If all that matters of `generator` is whether one of its values passes one comparison among `later`: the aggregate
/// of the value that is likeliest to. So `p(K, W), W > V` is `W = max { W : p(K, W) }, W > V`, which serves every `V`.
pub(super) fn extreme(
    generator: &Formula,
    later: &[Formula],
    bound: &Variables,
    needed: &Variables,
) -> Option<Aggregate> {
    let outputs = &generator.free_variables() - bound;
    let mut users = later.iter().filter(|other| !other.free_variables().is_disjoint(&outputs));
    let (Formula::Compare(left, comparison, right), None) = (users.next()?, users.next()) else { return None };
    let is_output =
        |side: &Expression| matches!(side, Expression::Term(Term::Variable(each)) if outputs.contains(each));
    let left_is_less = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
    let (Expression::Term(value), limit, is_less) =
        (if is_output(left) { (left, right, left_is_less) } else { (right, left, !left_is_less) })
    else {
        return None;
    };
    let varies = !limit.is_bound(&Variables::new());
    let suits =
        is_output(&Expression::Term(value.clone())) && limit.is_bound(bound) && varies && outputs.is_disjoint(needed);
    (suits && !generator.atoms().is_empty() && !ticks(generator)).then(|| Aggregate {
        result: value.clone(),
        function: if is_less { AggregateFunction::Min } else { AggregateFunction::Max },
        tuple: vec![value.clone()],
        locals: outputs.into_iter().collect(),
        body: generator.clone(),
    })
}

/// Makes `once (p(K, W), W > V)` into `once p(K, W), W > V`, if an [`extreme`] then serves it.
pub(super) fn lift_comparison(formula: &Formula, bound: &Variables, needed: &Variables) -> Option<[Formula; 2]> {
    let Formula::Sometime(offsets, inner) = formula else { return None };
    let Formula::And(conjuncts) = without_exists(inner) else { return None };
    let (tests, others): (Vec<_>, Vec<_>) =
        conjuncts.iter().cloned().partition(|each| matches!(each, Formula::Compare(..)));
    let generator = Formula::Sometime(*offsets, Box::new(Formula::And(others)));
    let [test] = <[Formula; 1]>::try_from(tests).ok().filter(|_| generator.is_evaluable(bound))?;
    extreme(&generator, std::slice::from_ref(&test), bound, needed).map(|_| [generator, test])
}

fn without_exists(formula: &Formula) -> &Formula {
    if let Formula::Exists(_, inner) = formula { without_exists(inner) } else { formula }
}

/// Makes `once p(X), X < Y` into `once (p(X), X < Y)`, taking the comparison from `waiting`.
pub(super) fn draw_in_comparisons(conjunct: &mut Formula, waiting: &mut Vec<Formula>, bound: &Variables) {
    let known = bound | &conjunct.free_variables();
    let mut inner = conjunct;
    let mut offsets = None;
    while let Formula::Sometime(own, part) = inner {
        offsets = Some(own.hull(offsets.unwrap_or(*own)));
        inner = part;
    }
    let Some(offsets) = offsets.filter(|_| matches!(inner, Formula::Atom(_)) || ticks(inner)) else { return };
    let is_drawn = |later: &mut Formula| {
        let free = later.free_variables();
        // Under a range, a test against a constant would only change what is remembered for each key.
        let helps = !free.is_disjoint(bound) || offsets.lo == offsets.hi;
        matches!(later, Formula::Compare(..) | Formula::Is(..))
            && free.is_subset(&known)
            && !free.is_subset(bound)
            && helps
    };
    let tests: Vec<_> = waiting.extract_if(.., is_drawn).collect();
    if !tests.is_empty() {
        let own = if let Formula::And(conjuncts) = inner { std::mem::take(conjuncts) } else { vec![inner.clone()] };
        *inner = Formula::And([own, tests].concat());
    }
}
