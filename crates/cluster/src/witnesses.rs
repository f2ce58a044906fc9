//! Lowering looks at a table only for how far it reaches in time and, for the Herbrand universe, for its terms.
//! A few of its rows tell that as well as all of them, and let every worker lower the program alike.

use crate::Worker;
use crate::layout::Place;
use rustc_hash::FxHashSet;
use templog_lower::Failure;
use templog_model::{Batch, Relation, Table, Value};
use templog_time::{Interval, TimeRef};

impl Worker<'_> {
    /// Facts of the workers' shares that reach as early and as late as any.
    pub fn extremes(self, share: &Relation, window: Interval) -> Result<Relation, Failure> {
        let hull = |row: &(&[Value], TimeRef<'_>)| row.1.hull().unwrap_or_default();
        let ends = [share.iter().min_by_key(|row| hull(row).lo), share.iter().max_by_key(|row| hull(row).hi)];
        self.publish(share.arity(), ends.into_iter().flatten(), window)
    }

    /// Rows of the workers' shares that between them have every term.
    pub fn vocabulary(self, share: &Relation, window: Interval) -> Result<Relation, Failure> {
        let mut seen = FxHashSet::default();
        let rows = share.iter().filter(|(tuple, _)| tuple.iter().filter(|&&value| seen.insert(value)).count() > 0);
        self.publish(share.arity(), rows, window)
    }

    /// Everyone's `rows`, each cut down to its two ends. Gaps are filled only outside `window`, where it does no harm.
    fn publish<'r>(
        self,
        arity: usize,
        rows: impl Iterator<Item = (&'r [Value], TimeRef<'r>)>,
        window: Interval,
    ) -> Result<Relation, Failure> {
        let mut batch = Batch::default();
        for (tuple, times) in rows {
            let hull = times.hull().unwrap_or_default();
            batch.push(tuple, Interval::new(hull.lo, (window.lo - 1).clamp(hull.lo, hull.hi)));
            batch.push(tuple, Interval::new((window.hi + 1).clamp(hull.lo, hull.hi), hull.hi));
        }
        Ok(self.copy(arity, &[Table::from_batch(arity, batch)], Place::Everywhere)?.into())
    }
}
