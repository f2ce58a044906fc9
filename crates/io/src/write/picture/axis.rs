//! Round instants, or round dates, at which to label an axis.

use templog_syntax::Clock;
use templog_time::{Instant, Interval};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
/// In seconds.
const ROUND_DURATIONS: [i128; 19] =
    [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400, 172_800, 604_800, 1_209_600];

/// Labelled instants of `view`, so spaced that the labels have room in `columns` columns of text.
pub(super) fn ticks(view: Interval, columns: usize, dates: Option<Clock>) -> Vec<(Instant, String)> {
    let (lo, hi) = (i128::from(view.lo), i128::from(view.hi));
    let ticks_at = |(step, phase): (i128, i128)| {
        let room = (step.saturating_mul(columns as i128) / (hi - lo + 1)).min(100) as usize;
        let first = lo + (phase - lo).rem_euclid(step);
        let instants = std::iter::successors(Some(first), |instant| instant.checked_add(step))
            .take_while(|&instant| instant <= hi);
        let tick = |instant: i128| {
            Some((instant as Instant, label(instant as Instant, step, dates))).filter(|tick| tick.1.len() + 3 <= room)
        };
        instants.map(tick).collect::<Option<Vec<_>>>()
    };
    let ticks = steps(dates).find_map(ticks_at).filter(|ticks| !ticks.is_empty());
    ticks.unwrap_or_else(|| vec![(view.lo, label(view.lo, 1, dates))])
}

/// Rising distances between ticks, each with an instant at which one stands.
fn steps(dates: Option<Clock>) -> impl Iterator<Item = (i128, i128)> {
    let decimal = || (0..20).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i128.pow(power)));
    let days = [30, 60, 90, 180].into_iter().chain(decimal().take(12).map(|years| years * 365));
    let durations =
        decimal().take(27).chain(ROUND_DURATIONS.map(|seconds| seconds * SECOND)).chain(days.map(|days| days * DAY));
    let round = durations.filter_map(move |duration| {
        let clock = dates.filter(|clock| duration % clock.length == 0)?;
        Some((duration / clock.length, -clock.origin.div_euclid(clock.length)))
    });
    round.chain(decimal().map(|step| (step, 0)))
}

/// The instant, or its date without the parts that are zero at every tick.
fn label(instant: Instant, step: i128, dates: Option<Clock>) -> String {
    let Some(clock) = dates else { return instant.to_string() };
    let date = clock.date(instant).to_string();
    let distance = step.saturating_mul(clock.length);
    let needless = [(DAY, "T00:00:00Z"), (60 * SECOND, ":00Z"), (1, "Z")];
    let short =
        needless.into_iter().find_map(|(unit, ending)| date.strip_suffix(ending).filter(|_| distance % unit == 0));
    short.unwrap_or(&date).replace('T', " ")
}
