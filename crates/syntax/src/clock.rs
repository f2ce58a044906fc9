//! Dates and durations, and the instants that they are under a `#clock`.

use crate::{Clock, MAX_INSTANT};
use jiff::SignedDuration;
use jiff::civil::{DateTime, date};
use jiff::fmt::temporal::Pieces;
use std::fmt::{self, Display};

pub(crate) const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
const EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);

/// Each unit of a duration, longest first, in nanoseconds.
const UNITS: [(&str, i128); 8] = [
    ("w", 7 * DAY),
    ("d", DAY),
    ("h", 3600 * SECOND),
    ("min", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

impl Clock {
    /// The instant in which a moment falls, if instants reach that far.
    pub fn instant(&self, unix_nanoseconds: i128) -> Option<i64> {
        let instant = unix_nanoseconds.checked_sub(self.origin)?.checked_div_euclid(self.length)?;
        i64::try_from(instant).ok().filter(|instant| (-MAX_INSTANT..=MAX_INSTANT).contains(instant))
    }

    /// The start of `instant` in ISO 8601: a day if every instant starts at midnight, and otherwise a time in UTC.
    /// Outside the years 0 to 9999 it is the plain instant. Either way it reads back as `instant`.
    pub fn date(&self, instant: i64) -> impl Display + use<> {
        let start = self.length.checked_mul(instant.into()).and_then(|offset| offset.checked_add(self.origin));
        match start.and_then(civil) {
            Some(start) if self.length % DAY == 0 && self.origin % DAY == 0 => Moment::Day(start),
            Some(start) => Moment::Time(start),
            None => Moment::Instant(instant),
        }
    }

    /// The length of an instant, as a duration is written.
    pub(crate) fn written_length(&self) -> String {
        let (unit, size) = UNITS.into_iter().find(|(_, size)| self.length % size == 0).unwrap_or(("ns", 1));
        format!("{}{unit}", self.length / size)
    }
}

enum Moment {
    Day(DateTime),
    Time(DateTime),
    Instant(i64),
}

impl Display for Moment {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Day(start) => write!(out, "{}", start.date()),
            Self::Time(start) => write!(out, "{start}Z"),
            Self::Instant(instant) => write!(out, "{instant}"),
        }
    }
}

impl Display for Clock {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "#clock {}", self.written_length())?;
        if self.origin != 0 {
            write!(out, " from {}", Self { length: DAY, origin: self.origin }.date(0))?;
        }
        out.write_str(".")
    }
}

/// The date and time in UTC, within the years that have four digits.
pub(crate) fn civil(unix_nanoseconds: i128) -> Option<DateTime> {
    let seconds = i64::try_from(unix_nanoseconds / SECOND).ok()?;
    let since_epoch = SignedDuration::new(seconds, (unix_nanoseconds % SECOND) as i32);
    EPOCH.checked_add(since_epoch).ok().filter(|moment| moment.year() >= 0)
}

/// The Unix time, in nanoseconds, of an ISO date with an optional time and offset.
pub(crate) fn parse_date(text: &str) -> Option<i128> {
    let pieces = Pieces::parse(text).ok().filter(|pieces| pieces.time_zone_annotation().is_none())?;
    let local = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    let offset = pieces.to_numeric_offset().map_or(0, |offset| offset.seconds());
    Some(local.duration_since(EPOCH).as_nanos() - i128::from(offset) * SECOND)
}

/// The nanoseconds in `90s`, `1.5h` or `1h30min`.
pub(crate) fn parse_duration(text: &str) -> Option<i128> {
    let mut rest = text;
    let mut total = 0_i128;
    loop {
        let (amount, tail) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
        let (unit, tail) = tail.split_at(tail.find(|c: char| c.is_ascii_digit()).unwrap_or(tail.len()));
        let (_, size) = UNITS.into_iter().find(|(name, _)| *name == unit)?;
        let (whole, fraction) = amount.split_once('.').unwrap_or((amount, ""));
        let scaled = format!("{whole}{fraction}").parse::<i128>().ok()?.checked_mul(size)?;
        let scale = 10_i128.checked_pow(fraction.len().try_into().ok()?)?;
        total = total.checked_add((scaled % scale == 0).then_some(scaled / scale)?)?;
        if tail.is_empty() {
            return Some(total);
        }
        rest = tail;
    }
}
