//! A model that repeats for ever is compared up to an instant after which nothing new can happen.
//!
//! Let the facts and claims all repeat with period `P` from some instant on, and let no recursion move in time once
//! the guesses are in place. Without `now`, every formula then repeats with period `P` too. An operator delays the start
//! of that by at most its distances, and by one period if it looks back without end. So from an instant `S` everything
//! repeats, and two sides that agree up to `S + P` agree for ever. A look ahead without end sees nothing after `S + P`
//! more instants that it has not seen already, so it is bounded, and the window is made long enough for all such looks.

use crate::atoms::Atoms;
use crate::compile::Definition;
use crate::formula::{Formula, Kind, Predicate};
use crate::interval::{INFINITY, Interval, MAX_REACH};
use crate::strata::recursive_reads;
use crate::work::{Result, Unfinished};

/// How much of an infinite model to list.
pub(crate) struct Unrolling {
    /// The last instant that is compared.
    pub compared: i64,
    /// The last instant that is derived.
    pub horizon: i64,
}

/// `None` if nothing repeats without end. Otherwise it also bounds each look ahead in the rules of `strata`.
pub(crate) fn unroll(
    definitions: &mut [Definition],
    strata: &[Vec<Predicate>],
    claims: &[&Atoms],
    [window, timeline]: [Interval; 2],
) -> Result<Option<Unrolling>> {
    let needed = || strata.iter().flatten().map(|&predicate| &definitions[predicate]);
    let stated = || needed().map(|definition| &definition.facts).chain(claims.iter().copied());
    let repeating = || stated().flat_map(|atoms| &atoms.repeating);
    if window.hi < INFINITY || repeating().all(|(_, period)| *period < 0) {
        return Ok(None);
    }
    let bodies = || needed().flat_map(|definition| &definition.rules).map(|rule| &rule.body);
    let moves =
        |members: &Vec<_>| recursive_reads(definitions, members).iter().any(|read| read.offsets != Interval::point(0));
    if timeline.lo < 0
        || strata.iter().any(moves)
        || bodies().any(|body| body.has(&|kind| matches!(kind, Kind::Now(_))))
    {
        return Err(Unfinished::Beyond("times that repeat for ever in such a program"));
    }
    let small = |number: i128| i64::try_from(number).ok().filter(|&small| small < MAX_REACH).ok_or(Unfinished::Rows);
    let period = repeating().try_fold(1, |common, (_, period)| small(least_common_multiple(common, period.abs())))?;
    let rows = stated().flat_map(|atoms| &atoms.rows).chain(repeating().map(|(row, _)| row));
    let last_change = rows.flat_map(|row| row.during.finite_ends()).fold(window.lo, i64::max);
    let reach = |endless: i64| bodies().map(|body| body.reach(endless.into())).fold(0, i128::saturating_add);
    let compared = small(i128::from(last_change) + 1 + reach(period) + i128::from(period))?;
    let horizon = small(i128::from(compared) + reach(compared) + reach(0))?;
    for &predicate in strata.iter().flatten() {
        definitions[predicate].rules.iter_mut().for_each(|rule| bound_looks_ahead(&mut rule.body, compared));
    }
    Ok(Some(Unrolling { compared, horizon }))
}

fn bound_looks_ahead(formula: &mut Formula, enough: i64) {
    if let Kind::Some(offsets, ..) | Kind::Every(offsets, _) | Kind::Until(offsets, _) = &mut formula.kind
        && offsets.hi == INFINITY
    {
        offsets.hi = offsets.lo.max(0) + enough;
    }
    formula.operands_mut().iter_mut().for_each(|operand| bound_looks_ahead(operand, enough));
}

fn least_common_multiple(a: i64, b: i64) -> i128 {
    i128::from(a / num_integer::gcd(a, b)) * i128::from(b)
}
