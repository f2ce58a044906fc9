//! The changes of everything outside the recursion, in time order.

use super::circuit::Signal;
use crate::recursion::Problem;
use crate::shape::Direction;
use rayon::prelude::*;
use templog_time::{Instant, Interval, NEG_INFINITY};

/// The most intervals of repeating inputs that a sweep lists, if its allowance is less.
const MAX_REPEATS: u64 = 1 << 27;

/// A tuple of an input turning on or off.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub instant: Instant,
    pub signal: u32,
    pub row: u32,
}

/// Every change up to the window's end, unless repeating inputs have too many.
pub(super) fn changes(problem: Problem<'_>, direction: Direction, signals: &[Signal]) -> Option<Vec<Change>> {
    let end = direction.orient(problem.cx.window).hi;
    let swept = direction.orient(Interval::new(NEG_INFINITY, end));
    let inputs =
        || signals.iter().enumerate().filter_map(|(signal, each)| Some((signal as u32, &each.input.as_ref()?.table)));
    let rows = inputs().filter(|(_, table)| table.has_repeating_times()).flat_map(|(_, table)| table.iter());
    let mut repeating = rows.filter(|(_, times)| times.as_list().is_none());
    let repeats =
        repeating.try_fold(0_u64, |sum, (_, times)| sum.checked_add(times.clip(swept).view().interval_count()?))?;
    if repeats > problem.allowance.min(MAX_REPEATS) {
        return None;
    }
    let mut changes = Vec::with_capacity(2 * inputs().map(|(_, table)| table.stored_intervals()).sum::<usize>());
    for (signal, table) in inputs() {
        for row in 0..table.len() as u32 {
            for interval in table.times(row as usize).intervals_in(swept).map(|interval| direction.orient(interval)) {
                changes.push(Change { instant: interval.lo, signal, row });
                changes.extend((interval.hi < end).then_some(Change { instant: interval.hi + 1, signal, row }));
            }
        }
    }
    changes.par_sort_unstable_by_key(|change| change.instant);
    Some(changes)
}
