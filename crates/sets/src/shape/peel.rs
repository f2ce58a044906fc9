//! Setting apart the latest instant that an operator reads.
//!
//! ```text
//! once[0,5] p         becomes     p ; once[1,5] p
//! g since p           becomes     p ; g, prev (g since p)
//! ```
//!
//! Each case is the operator's definition, unrolled once. A method that goes through time treats the present differently
//! from the past, which is settled, and so needs each read to lie wholly in one of them.

use super::duplicate;
use templog_lower::Formula;
use templog_syntax::Name;
use templog_time::{Instant, Interval, NEG_INFINITY};

const NOW: Interval = Interval::point(0);

/// `formula`, read `offset` instants later.
pub(crate) fn shifted(offset: Instant, formula: Formula) -> Formula {
    if offset == 0 { formula } else { Formula::Sometime(Interval::point(offset), Box::new(formula)) }
}

/// If `formula` is an operator over a range, the same with the latest instant of the range set apart.
///
/// `first` is the timeline's first instant. The copies' locals are added to the rule's `variables`.
pub(crate) fn peel(formula: &Formula, first: Instant, variables: &mut Vec<Name>) -> Option<Formula> {
    use Formula::{And, During, Or, Since, Sometime, Throughout, Until};
    let mut copy = |part: &Formula| Box::new(duplicate(part, variables));
    let shorter = |range: &Interval| Interval::new(range.lo, range.hi - 1);
    let nearer = |range: &Interval, by: Instant| range.dilate(Interval::point(-by)).intersect(Interval::starting(0));
    Some(match formula {
        Sometime(range, part) | Throughout(range, part) if range.lo < range.hi => {
            let latest = shifted(range.hi, *copy(part));
            match formula {
                Sometime(..) => Or(vec![latest, Sometime(shorter(range), part.clone())]),
                _ if range.lo == NEG_INFINITY && first > NEG_INFINITY => {
                    let nothing_earlier = During(Interval::point(first - range.hi).into());
                    And(vec![latest, Or(vec![nothing_earlier, Throughout(shorter(range), part.clone())])])
                }
                _ => And(vec![latest, Throughout(shorter(range), part.clone())]),
            }
        }
        Throughout(offset, part) => shifted(offset.hi, (**part).clone()),
        Since(_, NOW, right) | Until(_, NOW, right) => (**right).clone(),
        Since(left, range, right) if range.lo > 0 => And(vec![
            shifted(-range.lo, Since(left.clone(), nearer(range, range.lo), right.clone())),
            Throughout(Interval::new(1 - range.lo, 0), copy(left)),
        ]),
        Since(left, range, right) => {
            let carried = vec![shifted(-1, Since(left.clone(), nearer(range, 1), right.clone())), *copy(left)];
            Or(vec![*copy(right), And(carried)])
        }
        Until(left, range, right) => {
            let last =
                And(vec![shifted(range.hi, *copy(right)), Throughout(Interval::new(0, range.hi - 1), copy(left))]);
            if range.lo == range.hi { last } else { Or(vec![last, Until(left.clone(), shorter(range), right.clone())]) }
        }
        _ => return None,
    })
}
