//! The spellings of times, other than dates.

use super::date::Date;
use super::{Moment, Precision};
use crate::numeral::split_digits;
use jiff::{SignedDuration, civil};
use templog_time::{INFINITY, Instant, NEG_INFINITY};

pub(crate) const SECOND: i128 = 1_000_000_000;
pub(crate) const DAY: i128 = 86_400 * SECOND;
pub(crate) const EPOCH: civil::Date = civil::date(1970, 1, 1);

/// Whether `text` could be a time under some clock.
pub(crate) fn is_time(text: &str) -> bool {
    billionths(text.as_bytes()).is_some()
        || Date::parse(text.as_bytes()).is_some()
        || infinity(text.as_bytes()).is_some()
}

/// A decimal number times 10⁹, rounded down. One too large for any instant is capped.
pub(crate) fn billionths(text: &[u8]) -> Option<i128> {
    let is_negative = text.first() == Some(&b'-');
    let (whole, rest) = split_digits(text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text));
    let fraction = match rest {
        _ if whole.is_empty() => return None,
        [] => rest,
        // `1,234` may well be a thousand and more.
        [b',', _, _, _] if whole.len() <= 3 => return None,
        [b'.' | b',', fraction @ ..] if split_digits(fraction).1.is_empty() => fraction,
        _ => return None,
    };
    let digits = whole.iter().chain(fraction.iter().chain(&[b'0'; 9]).take(9));
    let magnitude = digits.fold(0_i128, |number, digit| (number * 10 + i128::from(digit - b'0')).min(1 << 120));
    let is_cut = fraction.iter().skip(9).any(|&digit| digit != b'0');
    Some(if is_negative { -magnitude - i128::from(is_cut) } else { magnitude })
}

pub(crate) fn infinity(text: &[u8]) -> Option<Instant> {
    let (instant, word) = text.strip_prefix(b"-").map_or((INFINITY, text), |word| (NEG_INFINITY, word));
    (word.eq_ignore_ascii_case(b"inf") || word.eq_ignore_ascii_case(b"infinity")).then_some(instant)
}

/// How databases and data frames write a missing value.
pub(crate) fn is_missing(text: &[u8]) -> bool {
    ["", "null", "none", "na", "n/a", "nan", "nat", "\\n"].iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
}

pub(crate) fn on_the_wall(nanoseconds: i128) -> Option<civil::DateTime> {
    EPOCH.at(0, 0, 0, 0).checked_add(SignedDuration::try_from_nanos_i128(nanoseconds)?).ok()
}

impl std::fmt::Display for Moment {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (on_the_wall(self.nanoseconds), self.precision) {
            (Some(time), Precision::Day) => time.date().fmt(out),
            (Some(time), Precision::Local) => time.fmt(out),
            (Some(time), Precision::Utc) => write!(out, "{time}Z"),
            (None, _) => write!(out, "{}ns after 1970", self.nanoseconds),
        }
    }
}
