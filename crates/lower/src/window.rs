//! The instants that exist, and those at which atoms do.

use templog_syntax::{Diagnostic, MAX_INSTANT, Timeline};
use templog_time::{Instant, Interval};

/// The window that `--horizon` and `--from` ask for. With neither, it is the whole timeline.
pub fn window(timeline: Timeline, horizon: Option<Instant>, from: Option<Instant>) -> Result<Interval, Diagnostic> {
    let whole = instants(timeline);
    for (flag, instant) in [("--horizon", horizon), ("--from", from)] {
        let Some(instant) = instant else { continue };
        if !(-MAX_INSTANT..=MAX_INSTANT).contains(&instant) {
            return Err(Diagnostic::new(format!("{flag} {instant} is too far from 0"))
                .help(format!("instants go up to {MAX_INSTANT}")));
        }
        if !whole.contains(instant) {
            return Err(Diagnostic::new(format!("{flag} {instant} is before the timeline's start, 0"))
                .help("for negative instants, add `#timeline integers.` to the program"));
        }
    }
    let Some(horizon) = horizon else {
        return from.map_or(Ok(whole), |_| Err(Diagnostic::new("--from needs a horizon").help("add --horizon")));
    };
    let first = from.unwrap_or(whole.lo.max(-horizon));
    if first > horizon {
        return Err(Diagnostic::new(format!("the window starts at {first}, after the horizon {horizon}"))
            .help("give a --from that is at most the horizon"));
    }
    Ok(Interval::new(first, horizon))
}

pub(crate) fn instants(timeline: Timeline) -> Interval {
    match timeline {
        Timeline::Naturals => Interval::starting(0),
        Timeline::Integers => Interval::ALL,
    }
}
