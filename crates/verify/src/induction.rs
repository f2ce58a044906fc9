//! Induction on time, which checks a recursion through time in one pass.
//!
//! Suppose that no rule of a recursion reads a later instant of it, and that a *guess* at its atoms has a first instant.
//! Let the rules read earlier instants from the guess, and derive the present as usual:
//!
//! ```text
//! reach(X) :- prev (reach(Y), arc(Y, X)).    becomes    reach(X) :- prev (guessed_reach(Y), arc(Y, X)).
//! ```
//!
//! If the guess is right before `t`, what is derived at `t` is right. So a guess that equals what is derived is right
//! at every instant; and at the first instant where the two differ, it is the guess that is wrong. A guess is never
//! believed, then, whoever made it. The mirror image serves a recursion that reads no earlier instant.

use crate::compile::Definition;
use crate::formula::{Formula, Kind, Predicate, Source};
use crate::interval::{INFINITY, Interval};
use crate::strata::recursive_reads;

/// 1 if the recursion of `members` moves forward in time, and -1 if it moves back. `None` if it does both or neither.
pub(crate) fn direction(definitions: &[Definition], members: &[Predicate]) -> Option<i64> {
    let reads = recursive_reads(definitions, members);
    match (reads.iter().any(|read| read.offsets.lo < 0), reads.iter().any(|read| read.offsets.hi > 0)) {
        (true, false) => Some(1),
        (false, true) if !reads.iter().any(|read| read.is_negative) => Some(-1),
        _ => None,
    }
}

/// Makes `formula`, which is itself read at `offsets`, read from the guesses what lies behind in `direction`.
pub(crate) fn read_guesses(
    formula: &mut Formula,
    offsets: Interval,
    direction: i64,
    is_guessed: &impl Fn(Predicate) -> bool,
) {
    let behind = if direction > 0 { Interval { lo: -INFINITY, hi: -1 } } else { Interval { lo: 1, hi: INFINITY } };
    if let Kind::Atom(predicate, source, _) = &mut formula.kind
        && is_guessed(*predicate)
        && offsets.meet(behind) == Some(offsets)
    {
        *source = Source::Guess;
    }
    // `once[0,5] p` is `p ; once[1,5] p`, of which the second half lies behind.
    if let Kind::Some(range, inner, _) = &formula.kind
        && offsets.lo == offsets.hi
        && range.plus(offsets).meet(Interval::point(0)).is_some()
        && let Some(earlier) = range.plus(offsets).meet(behind)
        && range.plus(offsets).meet(behind.mirrored()).is_none()
        && inner.has(&|kind| matches!(kind, Kind::Atom(predicate, ..) if is_guessed(*predicate)))
    {
        let halves = [Interval::point(0), earlier].map(|half| inner.clone().at_some(half.plus(offsets.mirrored())));
        formula.kind = Kind::Or(halves.into());
    }
    for position in 0..formula.operands().len() {
        let offsets = offsets.plus(formula.offsets(position));
        read_guesses(&mut formula.operands_mut()[position], offsets, direction, is_guessed);
    }
}
