//! `since` and `until`. An interval of the right side needs only the run of the left side that it meets.
//!
//! `A since B` holds from an instant of `B` for as long as `A` then does. So the right side is solved first, and binds
//! the variables. Where the left side proves costly, it is asked about ever longer stretches after each interval, and no
//! further once it has failed: what it does after that cannot matter.

use super::keyed::Answers;
use super::plan::{Node, Search};
use super::run::{Next, within};
use super::{Flow, Runner};
use crate::Pass;
use crate::context::Break;
use crate::shape::Direction;
use std::cell::Cell;
use templog_model::Value;
use templog_syntax::MAX_INSTANT;
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeRef, TimeSet, intervals};

/// Following the left side all the way may take this many steps for each interval of the right side.
const STEPS_PER_INTERVAL: u64 = 48;

pub(super) struct Chain {
    pub left: Search,
    pub distances: Interval,
    pub right: Node,
    /// The way from the right side to the instants at which the whole holds: forward for `since`.
    pub direction: Direction,
    /// Whether the left side has arithmetic, which is tried only where the result needs it.
    pub computes: bool,
    pub slot: usize,
}

impl Chain {
    #[inline]
    fn holds(&self, left: TimeRef<'_>, right: TimeRef<'_>) -> TimeSet {
        match self.direction {
            Direction::Forward => left.since(self.distances, right),
            Direction::Backward => left.until(self.distances, right),
        }
    }
}

impl Runner<'_> {
    pub(super) fn chain(&self, chain: &Chain, bindings: &mut [Value], demand: TimeRef<'_>, next: Next<'_>) -> Flow {
        let onwards = chain.direction.orient(Interval::new(0, chain.distances.hi));
        let needed = self.reach(demand, onwards.mirror());
        let to_right = chain.direction.orient(chain.distances).mirror();
        if chain.computes {
            self.cx.suspect_fault();
        }
        self.run_at(to_right, &chain.right, bindings, demand, &mut |bindings, right| {
            let answers = match &chain.left.node {
                Node::Keyed(keyed) => self.keyed_answers(keyed, bindings)?,
                _ => None,
            };
            let times = match answers.as_deref() {
                Some(Answers::Times(left)) => {
                    let first = right.hull().map_or(NEG_INFINITY, |hull| hull.lo - 1);
                    chain.holds(left.from(first, &self.slot(chain.slot).cursor), right)
                }
                _ => {
                    let between = within(right.dilate(onwards), needed.view());
                    chain.holds(self.left_side(chain, bindings, right, between.view())?.view(), right)
                }
            };
            self.pass(bindings, &within(times, demand), next)
        })
    }

    /// Enough of the left side, within `between`, to tell how far each interval of `right` is carried.
    fn left_side(
        &self,
        chain: &Chain,
        bindings: &mut [Value],
        right: TimeRef<'_>,
        between: TimeRef<'_>,
    ) -> Result<TimeSet, Break> {
        let stride = &self.slot(chain.slot).stride;
        let is_listed = between.as_list().is_some();
        match right.as_list() {
            _ if between.is_empty() => Ok(TimeSet::new()),
            Some(list) if is_listed && stride.get().is_some() => self.gallop(chain, stride, bindings, list, between),
            _ => {
                let before = self.steps.get();
                let left = self.when(&chain.left, bindings, between)?;
                let is_costly = self.steps.get() - before > STEPS_PER_INTERVAL * right.stored_intervals() as u64;
                if stride.get().is_none() && self.cx.passes.takes(Pass::Gallop, is_costly) {
                    stride.set(Some(1));
                }
                Ok(left)
            }
        }
    }

    /// Follows the left side from each interval of `right`, in ever longer stretches, until it first fails. Instants
    /// here run in the chain's direction.
    fn gallop(
        &self,
        chain: &Chain,
        stride: &Cell<Option<Instant>>,
        bindings: &mut [Value],
        right: &[Interval],
        between: TimeRef<'_>,
    ) -> Result<TimeSet, Break> {
        let orient = |interval: &Interval| chain.direction.orient(*interval);
        let in_order = |list: &[Interval]| -> Vec<Interval> {
            match chain.direction {
                Direction::Forward => list.to_vec(),
                Direction::Backward => list.iter().rev().map(orient).collect(),
            }
        };
        let last_needed = orient(&between.hull().unwrap_or_default()).hi;
        let mut left = Vec::<Interval>::new();
        let mut unknown_from = Instant::MIN;
        for start in in_order(right) {
            let limit = start.dilate(chain.distances).hi.min(last_needed);
            let mut length = stride.get().unwrap_or(1);
            let mut growth: Instant = 1;
            while unknown_from <= limit {
                if unknown_from > start.hi + 1 {
                    let run = intervals::overlapping(&left, Interval::point(start.hi + 1));
                    let reached = run.first().map_or(start.hi, |run| run.hi);
                    if reached + 1 < unknown_from {
                        let run = reached.saturating_sub(start.hi).saturating_mul(2);
                        stride.set(Some(run.max(stride.get().unwrap_or(1) / 4).max(1)));
                        break;
                    }
                }
                let before = self.steps.get();
                let end = start.hi.max(unknown_from).saturating_add(length);
                let end = if end > MAX_INSTANT { INFINITY } else { end }.min(limit);
                let stretch = between.clip(orient(&Interval::new(unknown_from.max(start.lo), end)));
                let found =
                    if stretch.is_empty() { stretch } else { self.when(&chain.left, bindings, stretch.view())? };
                let Some(found) = found.view().as_list() else { return self.when(&chain.left, bindings, between) };
                for interval in in_order(found) {
                    match left.last_mut() {
                        Some(last) if last.hi + 1 == interval.lo => last.hi = interval.hi,
                        _ => left.push(interval),
                    }
                }
                unknown_from = end + 1;
                // Across empty time it goes ever faster, so that the unit of time hardly matters.
                growth = if self.steps.get() - before < STEPS_PER_INTERVAL / 4 { growth.saturating_mul(4) } else { 4 };
                length = length.saturating_mul(growth);
            }
        }
        Ok(TimeRef::from_normal(&in_order(&left)).to_set())
    }
}
