//! Finitely many instants that stand for a range of any length.
//!
//! The timeline goes on past the window, and formulas such as `not p` hold there. But each formula can change
//! its truth at only finitely many instants, so it is enough to look on both sides of those.

use crate::store::{MAX_INSTANTS, too_large};
use std::cell::OnceCell;
use templog_lower::{Core, Failure, Formula};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY};

/// A range up to this long is simply visited in full.
const SHORT: u64 = 16;

/// Chooses the instants at which to try one formula.
pub(crate) struct Sampler<'a> {
    formula: &'a Formula,
    core: &'a Core,
    edges: OnceCell<Result<Vec<Instant>, Failure>>,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(formula: &'a Formula, core: &'a Core) -> Self {
        Self { formula, core, edges: OnceCell::new() }
    }

    /// Instants of `range`, rising, among which are the finite ends of each stretch with one truth value.
    pub(crate) fn samples(&self, range: Interval) -> Result<Vec<Instant>, Failure> {
        if range.is_empty() || range.count().is_some_and(|count| count <= SHORT) {
            return Ok((range.lo..=range.hi).collect());
        }
        let edges = self.edges.get_or_init(|| shifted(&changes(self.formula, self.core)?, &[-1, 0]));
        let edges = edges.as_ref().map_err(Failure::clone)?;
        let inside = &edges[edges.partition_point(|&edge| edge <= range.lo)..];
        let inside = inside.iter().copied().take_while(|&edge| edge < range.hi);
        Ok([range.lo].into_iter().chain(inside).chain([range.hi]).filter(is_finite).collect())
    }
}

fn is_finite(instant: &Instant) -> bool {
    NEG_INFINITY < *instant && *instant < INFINITY
}

/// Every `t` such that the formula may differ between `t - 1` and `t`. The timeline may start at 0, so 0 is one.
fn changes(formula: &Formula, core: &Core) -> Result<Vec<Instant>, Failure> {
    let mut found = vec![0];
    for part in formula.parts() {
        found.extend(changes(part, core)?);
    }
    let around =
        |ends: [Instant; 3]| ends.into_iter().filter(is_finite).flat_map(|end| [end - 1, end, end + 1]).collect();
    let shifts = match formula {
        Formula::Atom(_) | Formula::Now(_) => {
            found.extend(core.window.lo..=core.window.hi + 1);
            vec![0]
        }
        Formula::During(times) => {
            // A repeating set stands only at the top of a body, where no range is sampled.
            found.extend(times.view().as_list().into_iter().flatten().flat_map(|each| [each.lo, each.hi + 1]));
            vec![0]
        }
        Formula::Sometime(offsets, _) | Formula::Throughout(offsets, _) => vec![-offsets.lo, -offsets.hi],
        Formula::Since(_, distances, _) => around([0, distances.lo, distances.hi]),
        Formula::Until(_, distances, _) => around([0, -distances.lo, -distances.hi]),
        Formula::And(_)
        | Formula::Or(_)
        | Formula::Not(_)
        | Formula::Exists(..)
        | Formula::Unify(..)
        | Formula::Differ(..)
        | Formula::Is(..)
        | Formula::Compare(..)
        | Formula::Aggregate(_)
        | Formula::HasType(..)
        | Formula::Undefined(_) => vec![0],
    };
    let mut all = shifted(&found, &shifts)?;
    all.push(0);
    Ok(all)
}

/// Each finite instant plus each finite shift, rising.
fn shifted(instants: &[Instant], shifts: &[Instant]) -> Result<Vec<Instant>, Failure> {
    let finite = |list: &[Instant]| list.iter().copied().filter(is_finite).collect::<Vec<_>>();
    let instants = finite(instants);
    let sums = finite(shifts).into_iter().flat_map(|shift| instants.iter().map(move |each| each.saturating_add(shift)));
    let mut sums: Vec<_> = sums.filter(is_finite).collect();
    sums.sort();
    sums.dedup();
    if sums.len() as u64 > 8 * MAX_INSTANTS {
        return Err(too_large("nested operators read too many instants".to_owned()));
    }
    Ok(sums)
}
