//! What the words in ranges and after `@` mean. The errors get their place from the caller.

use crate::clock::{SECOND, civil, parse_date, parse_duration};
use crate::excerpt::excerpt;
use crate::lexical::unquote;
use crate::{Clock, Diagnostic, MAX_INSTANT, Operator, Range, Times};

type Outcome<T> = Result<T, Diagnostic>;

/// Reads an instant as a flag gives it: an integer or, under a clock, an ISO date.
pub fn parse_instant(text: &str, clock: Option<Clock>) -> Result<i64, Diagnostic> {
    instant(text.trim(), clock)
}

fn instant(text: &str, clock: Option<Clock>) -> Outcome<i64> {
    if let Some(instant) = integer(text) {
        return instant;
    }
    match (parse_date(text), clock) {
        (Some(moment), Some(clock)) => clock.instant(moment).ok_or_else(|| too_far(text)),
        (Some(_), None) => Err(needs_clock("date", text)),
        (None, Some(_)) => Err(Diagnostic::new(format!("`{}` is not an instant or a date", excerpt(text)))
            .help("write an integer, or a valid date such as 2004-04-15 or 2004-04-15T09:30:00Z")),
        (None, None) => Err(Diagnostic::new(format!("`{}` is not an instant", excerpt(text)))
            .help("instants are integers; for dates, add a `#clock` line to the program")),
    }
}

/// `None` if `text` is no integer at all.
fn integer(text: &str) -> Option<Outcome<i64>> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_integer = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_integer.then(|| text.parse().ok().and_then(within_limit).ok_or_else(|| too_far(text)))
}

fn within_limit(instant: i64) -> Option<i64> {
    (-MAX_INSTANT..=MAX_INSTANT).contains(&instant).then_some(instant)
}

fn too_far(text: &str) -> Diagnostic {
    Diagnostic::new(format!("`{}` is beyond the range of instants", excerpt(text)))
        .help(format!("instants and distances fit in 62 bits, up to {MAX_INSTANT}; an open end is written `inf`"))
}

fn needs_clock(kind: &str, text: &str) -> Diagnostic {
    Diagnostic::new(format!("the {kind} `{}` needs a clock", excerpt(text)))
        .help("say how long an instant is, as in `#clock 1min.`")
}

fn is_infinite(text: &str) -> bool {
    matches!(text, "inf" | "∞")
}

const UNITS: &str = "the units are ns, us, ms, s, min, h, d and w";

/// A number of instants, or a duration, which may be negative.
fn offset(text: &str, clock: Option<Clock>) -> Outcome<i64> {
    if let Some(instants) = integer(text) {
        return instants;
    }
    let (sign, magnitude) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let Some(length) = parse_duration(magnitude) else {
        return Err(Diagnostic::new(format!("`{}` is not a distance in time", excerpt(text)))
            .help(format!("write a whole number of instants or, under a `#clock`, a duration such as 2h; {UNITS}")));
    };
    let clock = clock.ok_or_else(|| needs_clock("duration", text))?;
    if length % clock.length != 0 {
        return Err(Diagnostic::new(format!("`{}` is not a whole number of instants", excerpt(text))).help(format!(
            "an instant lasts {}: use a multiple of that, or a finer `#clock`",
            clock.written_length()
        )));
    }
    i64::try_from(sign * (length / clock.length)).ok().and_then(within_limit).ok_or_else(|| too_far(text))
}

/// The `k` of `next^k`, or an end of a range.
pub(super) fn distance(text: &str, clock: Option<Clock>) -> Outcome<i64> {
    match offset(text, clock)? {
        ..0 => Err(Diagnostic::new(format!("the distance `{}` is negative", excerpt(text)))
            .help("distances count from 0; `prev`, `once` and `historically` look into the past")),
        distance => Ok(distance),
    }
}

/// An operator's `[lo,hi]`.
pub(super) fn range(lo: &str, hi: &str, clock: Option<Clock>) -> Outcome<Range> {
    let range = Range { lo: distance(lo, clock)?, hi: (!is_infinite(hi)).then(|| distance(hi, clock)).transpose()? };
    if range.hi.is_some_and(|last| last < range.lo) {
        return Err(empty("range", lo, hi));
    }
    Ok(range)
}

fn empty(kind: &str, lo: &str, hi: &str) -> Diagnostic {
    let (lo, hi) = (excerpt(lo), excerpt(hi));
    Diagnostic::new(format!("the {kind} [{lo},{hi}] is empty"))
        .help(format!("the smaller end comes first: [{hi},{lo}]"))
}

/// `@ lo` or `@ [lo,hi]`, and `every period`.
pub(super) fn times(lo: &str, hi: Option<&str>, period: Option<&str>, clock: Option<Clock>) -> Outcome<Times> {
    let instant = |text| integer(text).unwrap_or_else(|| instant(&unquote(text)?, clock)).map(Some);
    let (first, last) = match hi {
        None => instant(lo).map(|only| (only, only))?,
        Some(hi) => (
            if lo.strip_prefix('-').is_some_and(is_infinite) { None } else { instant(lo)? },
            if is_infinite(hi) { None } else { instant(hi)? },
        ),
    };
    if first.zip(last).is_some_and(|(first, last)| last < first) {
        return Err(empty("interval", lo, hi.unwrap_or(lo)));
    }
    match period.map(|period| offset(period, clock)).transpose()? {
        Some(0) => Err(Diagnostic::new("`every 0` never moves on").help("give a period of at least one instant")),
        Some(_) if first.is_none() || last.is_none() => {
            Err(Diagnostic::new("an interval without an end cannot repeat").help("drop `every`, or give both ends"))
        }
        every => Ok(Times { lo: first, hi: last, every }),
    }
}

/// The times at which these operators, outermost first and asserted at 0, assert their atom. `None` where that is
/// unknown, too far, or depends on the timeline: on 0, 1, 2, … `prev next p` asserts nothing.
pub(super) fn asserted_times(operators: &[Operator]) -> Option<Times> {
    let (lo, hi) = match *operators {
        [Operator::Forever] => (None, None),
        [Operator::Prev(steps)] => (Some(-steps), Some(-steps)),
        [Operator::Historically(range)] => (range.hi.map(|far| -far), Some(-range.lo)),
        _ => {
            let mut total = Range { lo: 0, hi: Some(0) };
            for operator in operators {
                let step = match *operator {
                    Operator::Next(steps) => Range { lo: steps, hi: Some(steps) },
                    Operator::Always(range) => range,
                    Operator::Prev(_)
                    | Operator::Eventually(_)
                    | Operator::Once(_)
                    | Operator::Historically(_)
                    | Operator::Sometime
                    | Operator::Forever => return None,
                };
                total.lo = within_limit(total.lo + step.lo)?;
                total.hi = match total.hi.zip(step.hi) {
                    Some((so_far, more)) => Some(within_limit(so_far + more)?),
                    None => None,
                };
            }
            (Some(total.lo), total.hi)
        }
    };
    Some(Times { lo, hi, every: None })
}

/// `#clock length from origin`.
pub(super) fn clock(length: &str, origin: Option<&str>) -> Outcome<Clock> {
    let length = parse_duration(length).filter(|length| *length > 0).ok_or_else(|| {
        Diagnostic::new(format!("`{}` is not the length of an instant", excerpt(length)))
            .help(format!("write a duration above zero, such as 1s, 20s or 1d; {UNITS}"))
    })?;
    let Some(origin) = origin else { return Ok(Clock { length, origin: 0 }) };
    let text = unquote(origin)?;
    let moment = text.parse::<i64>().ok().map(|seconds| i128::from(seconds) * SECOND).or_else(|| parse_date(&text));
    let origin = moment.filter(|moment| civil(*moment).is_some()).ok_or_else(|| {
        Diagnostic::new(format!("`{}` is not a date", excerpt(&text)))
            .help("write a valid date such as 2004-04-15 or 2004-04-15T09:30:00Z, or Unix seconds")
    })?;
    Ok(Clock { length, origin })
}
