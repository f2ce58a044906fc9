//! A closed form for rules by which a long enough stretch of an atom extends itself.
//!
//! Given `p :- g, historically[2,5] p`, five instants of `p` in a row give the next one wherever `g` holds, and that
//! ends five in a row again. So `p :- g since historically[0,4] p` follows by induction, and takes one step where the
//! rule takes one for each instant. The rule itself stays, since it also derives instants from shorter stretches.

use super::persistence::carried;
use super::{Direction, Linear, Program, is_monotone, split};
use templog_lower::{Atom, Component, Formula, PredicateId, Rule};
use templog_time::{Interval, NEG_INFINITY};

pub(super) fn extend_at_once(program: &mut Program) -> bool {
    let mut has_added = false;
    for Component { predicates, rules, .. } in &mut program.components {
        if is_monotone(rules, predicates) {
            let disjuncts = rules.iter().flat_map(|rule| split(rule, predicates));
            let closed: Vec<_> = disjuncts.filter_map(|rule| closed_form(rule, predicates, program.window)).collect();
            has_added |= !closed.is_empty();
            rules.extend(closed);
        }
    }
    has_added
}

fn closed_form(mut rule: Rule, predicates: &[PredicateId], window: Interval) -> Option<Rule> {
    let range = take_range(&mut rule.body, &rule.head)?;
    let linear = Linear::new(&rule.body, predicates, window).filter(|linear| linear.atom == rule.head)?;
    let shift = Some(linear.shift()).filter(|shift| shift.lo == shift.hi)?;
    let offsets = range.dilate(shift.mirror());
    let direction = [Direction::Forward, Direction::Backward]
        .into_iter()
        .find(|way| way.orient(shift).lo >= 0 && way.orient(range).hi <= 0 && way.orient(offsets).hi < 0)?;
    let back = direction.orient(offsets);
    let from = |first| {
        Formula::Throughout(direction.orient(Interval::new(first, 0)), Box::new(Formula::Atom(rule.head.clone())))
    };
    let stretch = match back.lo {
        // All of the past may be too short to reach the range's near end.
        NEG_INFINITY => Formula::And(vec![from(NEG_INFINITY), from(back.hi + 1)]),
        first => from(first + 1),
    };
    Some(Rule { body: carried(&linear, direction, stretch), ..rule })
}

/// Takes away a `Throughout` around `head` on which `formula` rests, and returns its offsets.
fn take_range(formula: &mut Formula, head: &Atom) -> Option<Interval> {
    match formula {
        Formula::Throughout(range, inner) if matches!(&**inner, Formula::Atom(atom) if atom == head) => {
            let range = *range;
            *formula = Formula::Atom(head.clone());
            Some(range)
        }
        Formula::And(_) | Formula::Sometime(..) => {
            formula.parts_mut().into_iter().find_map(|part| take_range(part, head))
        }
        _ => None,
    }
}
