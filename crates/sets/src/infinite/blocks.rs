//! The proof that a guess is derivable, for a recursion that may look both ways: induction on blocks of time.
//!
//! The guessed span is cut into blocks. Each must be derivable from what is known and from the guess just before it,
//! by way of instants no more than a quarter of a block beyond it. Every other block is checked at once, as one
//! repeating set, with gaps between them that no rule can see across; so two fixpoints check them all.

use super::tables::Tables;
use super::{Attempt, Recursion, carry, formulas};
use crate::shape::{Direction, duplicate, mentions};
use num_integer::Integer;
use templog_lower::{Formula, PredicateId, Rule};
use templog_syntax::Name;
use templog_time::{INFINITY, Instant, Interval, TimeSet};

/// Longer blocks would overflow.
const LONGEST_BLOCK: Instant = 1 << 58;

/// A claim that atoms belong to the least model.
pub(super) struct Claim {
    pub guess: Tables,
    /// The instants of the guess. The induction runs through them in `direction`.
    pub span: Interval,
    pub direction: Direction,
    /// How many instants a derivation may need to look ahead.
    pub detour: Instant,
}

/// The longest first part of the claim that is proved, given that the atoms of `known` belong to the least model.
pub(super) fn prove(recursion: Recursion<'_>, known: &Tables, claim: &Claim, allowance: u64) -> Attempt<Tables> {
    let Claim { guess, span, direction, detour } = claim;
    let Recursion { rules, predicates, .. } = recursion;
    // An unbounded operator may have to wait a period for its witness.
    let mut offsets = rules.iter().filter_map(|rule| formulas::offsets(&rule.body, predicates));
    let waits = offsets.any(|offsets| direction.orient(offsets).hi == INFINITY);
    let wait = if waits { 2 * periods(guess).max().unwrap_or(0) } else { 0 };
    // A mark stands amid what is assumed before a block, and all that is read from there must fit on either side.
    let spacing = if rules.iter().any(|rule| carry::is_needed(&rule.body, predicates, *direction)) { 4 } else { 1 };
    let margin = reach(rules, predicates).saturating_add(detour + wait);
    let Some(block) = block_length(guess, margin.saturating_mul(spacing)) else {
        return Ok(None);
    };
    let mut db = recursion.db.clone();
    let settled: Vec<_> = known.clone().into_iter().map(|table| db.add(table)).collect();
    let recursion = Recursion { db: &db, ..recursion };
    let rules = short_sighted(recursion, &settled, *direction, block / 4 / spacing);
    let recursion = Recursion { rules: &rules, ..recursion };
    let guessed = recursion.with_facts(known.union(guess));

    let mut proved = direction.orient(*span);
    let quarter = block / 4;
    for first in [proved.lo, proved.lo + block] {
        let in_each_block = |from: Instant, to: Instant| {
            let pattern = direction.orient(Interval::new(first + from, first + to - 1));
            let onwards = direction.orient(Interval::new(first + from, proved.hi.saturating_add(block).min(INFINITY)));
            TimeSet::repeating(&[pattern], 2 * block, onwards)
        };
        let assumed = in_each_block(-quarter, 0);
        let checked = in_each_block(0, block);
        let mut db = recursion.with_facts(known.union(&guess.map(|times| times.intersect(assumed.view()))));
        let marks = in_each_block(-quarter / 2, 1 - quarter / 2);
        let Some(rules) = carry::from_marks(Recursion { db: &guessed, ..recursion }, *direction, &marks, &mut db)?
        else {
            return Ok(None);
        };
        let rules = formulas::confined(&rules, &in_each_block(-quarter, block + quarter));
        let Some(derived) = Recursion { db: &db, rules: &rules, ..recursion }.run(allowance)? else { return Ok(None) };
        let missing = guess.map(|times| times.intersect(checked.view())).subtract(&derived);
        let first_missing = missing.times().filter_map(|times| Some(direction.orient(times.hull()?).lo)).min();
        proved.hi = first_missing.map_or(proved.hi, |instant| proved.hi.min(instant - 1));
        if proved.is_empty() {
            break;
        }
    }
    Ok(Some(guess.clip(direction.orient(proved))))
}

/// How far `rules` read `predicates` in either direction, leaving out the endless ends of ranges.
pub(super) fn reach(rules: &[Rule], predicates: &[PredicateId]) -> Instant {
    fn of(formula: &Formula, predicates: &[PredicateId]) -> Instant {
        let parts = formula.parts().into_iter().enumerate().filter(|(_, part)| mentions(part, predicates));
        let through = |(position, part)| {
            let Interval { lo, hi } = formula.offsets_of_part(position);
            let own = [lo.abs(), hi.abs()].into_iter().filter(|&end| end < INFINITY).max().unwrap_or(0);
            own.saturating_add(of(part, predicates))
        };
        parts.map(through).max().unwrap_or(0)
    }
    rules.iter().map(|rule| of(&rule.body, predicates)).max().unwrap_or(0)
}

fn periods(guess: &Tables) -> impl Iterator<Item = Instant> {
    guess.times().flat_map(|times| times.repeats()).map(|(_, period)| period)
}

/// At least four times `margin`. A multiple of the guess's periods keeps the sets small, if there is one nearby.
fn block_length(guess: &Tables, margin: Instant) -> Option<Instant> {
    let least = margin.checked_mul(4).filter(|&least| least < LONGEST_BLOCK / 16)?;
    let joint = periods(guess).try_fold(1, |joint: Instant, period| {
        (joint / joint.gcd(&period)).checked_mul(period).filter(|&joint| joint <= 16 * least)
    });
    let joint = joint.unwrap_or(1);
    Some((least + joint - 1) / joint * joint)
}

/// The rules, weakened so that they read the recursion less than twice `margin` ahead, and `settled` beyond that.
///
/// `margin` must be more than the rules' [`reach`].
fn short_sighted(
    recursion: Recursion<'_>,
    settled: &[PredicateId],
    direction: Direction,
    margin: Instant,
) -> Vec<Rule> {
    let weakened = |mut rule: Rule| {
        let mut blinkers =
            Blinkers { predicates: recursion.predicates, settled, direction, variables: &mut rule.variables };
        blinkers.fit(&mut rule.body, margin);
        rule
    };
    recursion.rules.iter().cloned().map(weakened).collect()
}

struct Blinkers<'a> {
    predicates: &'a [PredicateId],
    settled: &'a [PredicateId],
    direction: Direction,
    variables: &'a mut Vec<Name>,
}

impl Blinkers<'_> {
    /// Shortens the endless ranges in `formula`, so that nested ones add up to at most `room`.
    fn fit(&mut self, formula: &mut Formula, room: Instant) {
        let looks_ahead = |part| self.direction.orient(formula.offsets_of_part(part)).hi == INFINITY;
        if !(0..formula.parts().len()).any(looks_ahead) || !mentions(formula, self.predicates) {
            return formula.parts_mut().into_iter().for_each(|part| self.fit(part, room));
        }
        let mut far = duplicate(formula, self.variables);
        formulas::redirect(&mut far, self.predicates, self.settled);
        let shortened = |range: Interval| Interval::new(range.lo, range.lo.max(0) + room / 2);
        match formula {
            Formula::Sometime(range, _) => *range = self.direction.orient(shortened(self.direction.orient(*range))),
            Formula::Since(_, range, _) | Formula::Until(_, range, _) => *range = shortened(*range),
            _ => return *formula = far,
        }
        formula.parts_mut().into_iter().for_each(|part| self.fit(part, room / 2));
        *formula = Formula::Or(vec![far, formula.clone()]);
    }
}
