//! Aggregates, computed once for each change among their tuples.

use super::plan::Aggregate;
use super::run::{Next, pass};
use super::{Flow, Runner, Tally};
use crate::context::Break;
use crate::data::Store;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use templog_model::Value;
use templog_time::{INFINITY, Interval, NEG_INFINITY, TimeRef, TimeSet};

/// The most combinations of repeating tuples that one aggregate may have to tell apart.
const MAX_CELLS: usize = 1 << 14;

type Results = IndexMap<Value, TimeSet, FxBuildHasher>;

impl Runner<'_> {
    pub(super) fn aggregate(
        &self,
        plan: &Aggregate,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let key = |bindings: &[Value]| plan.tuple.iter().map(|term| term.value(bindings, self.cx.values)).collect();
        let members = self.collect(&plan.body, plan.tuple.len(), key, bindings, demand)?;
        let mut results = Results::default();
        for (cell, tally) in self.cells(plan, &members, demand)? {
            self.follow_changes(&members, cell.view(), tally, &mut results)?;
        }
        for (value, times) in results {
            if plan.result.matches(value, bindings, self.cx.values) {
                pass(bindings, &times, next)?;
            }
        }
        Ok(())
    }

    /// Splits `demand` by which of the repeating members hold, since their changes cannot be listed.
    fn cells(
        &self,
        plan: &Aggregate,
        members: &Store,
        demand: TimeRef<'_>,
    ) -> Result<Vec<(TimeSet, Tally<'_>)>, Break> {
        let mut cells = vec![(demand.to_set(), Tally::new(plan.function))];
        for row in (0..members.len()).filter(|&row| members.times(row).view().as_list().is_none()) {
            self.cx.budget.check()?;
            let times = members.times(row).view();
            for (cell, tally) in std::mem::take(&mut cells) {
                let mut with = tally.clone();
                with.change(members.tuple(row), 1, self.cx.values);
                let halves = [(cell.view().intersect(times), with), (cell.view().subtract(times), tally)];
                cells.extend(halves.into_iter().filter(|(half, _)| !half.is_empty()));
            }
            if cells.len() > MAX_CELLS || cells.iter().any(|(cell, _)| cell.view().is_too_large()) {
                return Err(Break::Endless);
            }
        }
        Ok(cells)
    }

    fn follow_changes<'v>(
        &'v self,
        members: &Store,
        cell: TimeRef<'_>,
        mut tally: Tally<'v>,
        results: &mut Results,
    ) -> Flow {
        let mut changes = Vec::new();
        for row in 0..members.len() {
            for interval in members.times(row).view().as_list().unwrap_or_default() {
                changes.extend([(interval.lo, 1, row as u32), (interval.hi + 1, -1, row as u32)]);
            }
        }
        changes.sort_unstable_by_key(|change: &(i64, i32, u32)| change.0);
        let (mut start, mut changes) = (NEG_INFINITY, changes.into_iter().peekable());
        while start <= INFINITY {
            self.cx.budget.check()?;
            while let Some((_, sign, row)) = changes.next_if(|change| change.0 == start) {
                tally.change(members.tuple(row as usize), sign.into(), self.cx.values);
            }
            let end = changes.peek().map_or(INFINITY, |change| change.0 - 1);
            let steady = cell.clip(Interval::new(start, end));
            if !steady.is_empty()
                && let Some(value) = tally.value(self.cx.values)
            {
                results.entry(value).or_default().insert(steady.view());
            }
            start = end + 1;
        }
        Ok(())
    }
}
