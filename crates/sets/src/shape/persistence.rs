//! Closed forms for rules that carry an atom from each instant to the next, and two rewritings that rest on them.
//!
//! | before | after | since |
//! | --- | --- | --- |
//! | `next p(X) :- p(X).` | `p(X) :- once p(X).` | any number of uses of the one are a single use of the other |
//! | `next p(X) :- p(X), g(X).` | `p(X) :- prev g(X) since p(X).` | likewise; the guard's other variables are local to each instant |
//! | `next p(X) :- b(X), not p(X).`, where `p` persists | `next p(X) :- b(X).` | if `p(X)` holds now, it holds next anyway |
//! | `p` is only read as `once p(X)` | the same, and `next p(X) :- p(X).` | what persistence adds lies after an instant that `once` already sees |
//!
//! Each has a mirror image for the other direction of time, except the third.

use super::{Direction, Linear, Program, copy_rule, is_monotone, is_recursive, shifted};
use templog_lower::{Component, Formula, Rule, Term, Variables};
use templog_time::{INFINITY, Interval, NEG_INFINITY};

/// What `next p(X) :- p(X), …` or its mirror image does in one step rather than one for each instant.
pub(crate) struct Persistence {
    /// A body that takes the rule's place.
    pub body: Formula,
    /// The direction, if every tuple of the predicate persists unconditionally.
    pub always: Option<Direction>,
}

impl Persistence {
    pub fn new(rule: &Rule, linear: &Linear) -> Option<Self> {
        let shift = linear.shift();
        let direction = [Direction::Forward, Direction::Backward]
            .into_iter()
            .find(|direction| direction.orient(shift).contains(1))
            .filter(|_| rule.head == linear.atom)?;
        let is_unconditional = linear.guards.is_empty();
        let is_general = rule.head.variables().len() == rule.head.arguments.len()
            && rule.head.arguments.iter().all(|argument| matches!(argument, Term::Variable(_)));
        (is_unconditional || shift.lo == shift.hi).then(|| Self {
            body: carried(linear, direction, Formula::Atom(linear.atom.clone())),
            always: (is_unconditional && is_general).then_some(direction),
        })
    }
}

/// Holds from wherever `start` does, onwards in `direction` for as long as the guards of `linear` let it.
pub(super) fn carried(linear: &Linear, direction: Direction, start: Formula) -> Formula {
    let any_distance = Interval::starting(0);
    if linear.guards.is_empty() {
        return Formula::Sometime(direction.orient(any_distance).mirror(), Box::new(start));
    }
    let guard = Formula::Sometime(linear.after.mirror(), Box::new(linear.guard()));
    let locals: Variables = &guard.free_variables() - &linear.atom.variables();
    let guard = Box::new(Formula::Exists(locals.into_iter().collect(), Box::new(guard)));
    match direction {
        Direction::Forward => Formula::Since(guard, any_distance, Box::new(start)),
        Direction::Backward => Formula::Until(guard, any_distance, Box::new(start)),
    }
}

/// Drops the `not p(X)` from `next p(X) :- …, not p(X)` where `p` persists, since the head then holds either way.
/// That guard is often all that keeps a recursion from being monotone.
pub(super) fn drop_idle_guards(program: &mut Program) -> bool {
    let mut has_dropped = false;
    for Component { predicates, rules, .. } in &mut program.components {
        let persists = |rule: &Rule| {
            let linear = Linear::new(&rule.body, predicates, program.window);
            linear.and_then(|linear| Persistence::new(rule, &linear)?.always) == Some(Direction::Forward)
        };
        let persistent: Vec<_> = rules.iter().filter(|rule| persists(rule)).map(|rule| rule.head.predicate).collect();
        for Rule { head, body, .. } in rules.iter_mut().filter(|rule| persistent.contains(&rule.head.predicate)) {
            if let Formula::Sometime(Interval { hi: ..0, .. }, earlier) = body
                && let Formula::And(conjuncts) = &mut **earlier
            {
                let guard = Formula::Not(Box::new(Formula::Atom(head.clone())));
                has_dropped |= conjuncts.extract_if(.., |conjunct| *conjunct == guard).count() > 0;
            }
        }
    }
    has_dropped
}

/// Makes a recursive predicate persist if it is only ever read through an unbounded `once`, or only through an
/// unbounded `eventually`. No reader can tell, and each tuple then has one interval rather than many.
pub(super) fn persist_latched(program: &mut Program) -> bool {
    let mut has_latched = false;
    // For each predicate, the offsets that all its readers share.
    let mut latch: Vec<_> =
        program.wanted.iter().map(|&wanted| if wanted { Interval::point(0) } else { Interval::ALL }).collect();
    for rule in program.components.iter().flat_map(|component| &component.rules) {
        narrow(&rule.body, Interval::point(0), &mut latch);
    }
    for component in &mut program.components {
        if !is_recursive(component) || !is_monotone(&component.rules, &component.predicates) {
            continue;
        }
        for &predicate in &component.predicates {
            let step = match latch[predicate] {
                Interval { lo: NEG_INFINITY, .. } => -1,
                Interval { hi: INFINITY, .. } => 1,
                _ => continue,
            };
            let copy = copy_rule(predicate, predicate, program.facts[predicate].arity(), component.rules[0].span);
            component.rules.push(Rule { body: shifted(step, copy.body), ..copy });
            has_latched = true;
        }
    }
    has_latched
}

fn narrow(formula: &Formula, directly_under: Interval, latch: &mut [Interval]) {
    match formula {
        Formula::Atom(atom) => latch[atom.predicate] = latch[atom.predicate].intersect(directly_under),
        Formula::Sometime(offsets, inner) => narrow(inner, *offsets, latch),
        _ => formula.parts().into_iter().for_each(|part| narrow(part, Interval::point(0), latch)),
    }
}
