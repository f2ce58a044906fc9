//! How far in time a set of premises can be moved and still hold.

use crate::premises::{Claim, Premise};
use crate::solve::Solver;
use templog_lower::Failure;
use templog_time::{Instant, Interval, NEG_INFINITY, TimeSet};

impl Solver<'_> {
    /// How many times in a row `premises` can be moved by `period` and still hold, while the instant of their
    /// conclusion stays among `allowed`. If there is no end to it, or no telling, 0.
    pub(crate) fn turns(
        &self,
        premises: &[Premise<'_>],
        period: i64,
        (instant, allowed): (Instant, &TimeSet),
    ) -> Result<i64, Failure> {
        let way = if period < 0 { Interval::new(NEG_INFINITY, 0) } else { Interval::starting(0) };
        let mut failing =
            TimeSet::from(Interval::ALL).view().subtract(allowed.view()).view().dilate(Interval::point(-instant));
        for premise in premises {
            let passed = TimeSet::from(premise.times.dilate(way));
            let asked = passed.view().clip(self.world.core.timeline);
            let holding = match &premise.claim {
                Claim::Condition(formula, bindings) => self.when(formula, bindings, asked.view())?,
                Claim::Atom(atom) => {
                    let times = self.world.model.times(atom, asked.view());
                    self.filter.map_or(times.clone(), |filter| filter(atom.clone(), times))
                }
            };
            let needed = if premise.times.lo == NEG_INFINITY { asked } else { passed };
            failing.insert(needed.view().subtract(holding.view()).view().dilate(premise.times.mirror()).view());
        }
        let failing = failing.view().intersect(TimeSet::every(Interval::point(period), period).view());
        let hull = failing.view().hull().filter(|_| !failing.view().is_too_large());
        Ok(hull.map_or(0, |hull| if period < 0 { hull.hi } else { hull.lo } / period - 1))
    }
}
