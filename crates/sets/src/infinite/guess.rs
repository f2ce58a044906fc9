//! How a set of instants might go on. Nothing here is trusted until it is proved.

use super::tables::Tables;
use crate::shape::Direction;
use templog_time::{INFINITY, Instant, Interval, TimeRef, TimeSet};

/// For each tuple, a guess at its instants in `span`, from those that come before it in `direction`.
///
/// It looks at all that is stored, and unrolls about `depth` more intervals in all.
pub(super) fn continuation(known: &Tables, span: Interval, direction: Direction, depth: u64) -> Tables {
    let depth = (depth / known.tuples().max(1)) as usize;
    known.map(|times| match direction {
        Direction::Forward => preceding(times.mirror().view(), span.mirror(), depth).view().mirror(),
        Direction::Backward => preceding(times, span, depth),
    })
}

/// Extends into `span` the pattern that the longest stretch after it shows twice, or else the state next to it.
fn preceding(times: TimeRef<'_>, span: Interval, depth: usize) -> TimeSet {
    let from = span.hi + 1;
    let seen = times.intervals_in(Interval::starting(from)).take(depth + 3 * times.stored_intervals() + 8);
    let edges = seen.flat_map(|interval| [interval.lo, interval.hi + 1]);
    let changes: Vec<_> = edges.filter(|&edge| from < edge && edge < INFINITY).collect();
    match period(&changes, from) {
        Some(period) => {
            let pattern: Vec<_> = times.intervals_in(Interval::new(from, from + period - 1)).collect();
            TimeSet::repeating(&pattern, period, span)
        }
        None if times.contains(from) => span.into(),
        None => TimeSet::new(),
    }
}

/// The period of the longest run of `changes` that shows one twice, and would have no earlier change after `from`.
fn period(changes: &[Instant], from: Instant) -> Option<Instant> {
    // Each wait between changes, marked with its parity so that a period leaves the state as it was.
    let waits: Vec<_> = changes.windows(2).enumerate().map(|(at, pair)| (pair[1].abs_diff(pair[0]), at % 2)).collect();
    let mut borders = vec![0; waits.len() + 1];
    let mut best = None;
    for length in 2..=waits.len() {
        // The failure function of Knuth, Morris and Pratt: a prefix's shortest period is its length less its border.
        let mut border = borders[length - 1];
        while border > 0 && waits[border] != waits[length - 1] {
            border = borders[border];
        }
        borders[length] = border + usize::from(waits[border] == waits[length - 1]);
        let turn = length - borders[length];
        if length >= 2 * turn && turn.is_multiple_of(2) && changes[0].abs_diff(from) <= waits[turn - 1].0 {
            best = changes[turn].checked_sub(changes[0]);
        }
    }
    best
}
