//! Dates and times of day, as people, programs and spreadsheets write them.

use crate::numeral::split_digits;
use crate::read::options::DateOrder;
use jiff::civil;

/// A date as written, not yet checked against the calendar.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Date {
    day: Day,
    /// Nanoseconds since midnight.
    pub time: i64,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
}

#[derive(Clone, Copy, Debug)]
enum Day {
    /// Year, month and day.
    Known([u32; 3]),
    /// Three numbers whose order is open, and whether the last has four digits.
    Open([u32; 3], bool),
}

const SECOND: i64 = 1_000_000_000;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

impl Date {
    pub fn parse(text: &[u8]) -> Option<Self> {
        let mut text = Scanner(text.trim_ascii());
        let day = text.day()?;
        if text.0.is_empty() {
            return Some(Self { day, time: 0, offset: None });
        }
        // A sign straight after a date starts a zone, and anything else a time of day.
        let time = if matches!(text.0, [b'Z' | b'+' | b'-', ..]) { 0 } else { text.time()? };
        let offset = if text.0.is_empty() { None } else { Some(text.offset()?) };
        text.0.is_empty().then_some(Self { day, time, offset })
    }

    /// Whether it matters which of day and month comes first.
    pub fn needs_order(&self) -> bool {
        matches!(self.day, Day::Open([first, second, _], _) if first != second)
    }

    /// The only order in which it is a date, if just one of day-first and month-first is.
    pub fn evident_order(&self) -> Option<DateOrder> {
        match (self.day(DateOrder::Dmy), self.day(DateOrder::Mdy)) {
            (Some(_), None) => Some(DateOrder::Dmy),
            (None, Some(_)) => Some(DateOrder::Mdy),
            _ => None,
        }
    }

    /// Its day, if the calendar has it.
    pub fn day(&self, order: DateOrder) -> Option<civil::Date> {
        let [year, month, day] = match (self.day, order) {
            (Day::Known(known), _) => known,
            (Day::Open([day, month, year], full), DateOrder::Dmy)
            | (Day::Open([month, day, year], full), DateOrder::Mdy) => {
                [if full { year } else { in_century(year) }, month, day]
            }
            (Day::Open([year, month, day], _), DateOrder::Ymd) => [in_century(year), month, day],
        };
        civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
    }
}

/// Two-digit years run from 1969 to 2068, as in POSIX.
fn in_century(year: u32) -> u32 {
    year + if year < 69 { 2000 } else { 1900 }
}

#[derive(Clone, Copy)]
struct Scanner<'a>(&'a [u8]);

impl Scanner<'_> {
    /// A number of at most nine digits, and how many it has.
    fn number(&mut self) -> Option<(u32, usize)> {
        let (digits, rest) = split_digits(self.0);
        (1..=9).contains(&digits.len()).then(|| {
            self.0 = rest;
            (digits.iter().fold(0, |number, digit| number * 10 + u32::from(digit - b'0')), digits.len())
        })
    }

    fn small_number(&mut self) -> Option<u32> {
        self.number().filter(|number| number.1 <= 2).map(|number| number.0)
    }

    fn one_of(&mut self, bytes: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| bytes.contains(first))?;
        self.0 = rest;
        Some(first)
    }

    fn word(&mut self, word: &str) -> bool {
        let split =
            self.0.split_at_checked(word.len()).filter(|(start, _)| start.eq_ignore_ascii_case(word.as_bytes()));
        split.map(|(_, rest)| self.0 = rest).is_some()
    }

    /// Passes any of `bytes`, and spaces of any width.
    fn skip(&mut self, bytes: &[u8]) {
        while self.one_of(b" ").or_else(|| self.one_of(bytes)).is_some() || self.word("\u{202f}") || self.word("\u{a0}")
        {
        }
    }

    /// The position, from 1, of a name that is written out or cut to three letters or more.
    fn name(&mut self, names: &[&str]) -> Option<u32> {
        let length =
            Some(self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()).filter(|&length| length >= 3)?;
        Some(names.iter().position(|name| name.get(..length).is_some_and(|start| self.word(start)))? as u32 + 1)
    }

    fn year(&mut self) -> Option<u32> {
        self.skip(b",.-/");
        match self.number()? {
            (year, 2) => Some(in_century(year)),
            (year, length) => (length == 4).then_some(year),
        }
    }

    fn day(&mut self) -> Option<Day> {
        if self.name(&WEEKDAYS).is_some() {
            self.skip(b",.");
        }
        if let Some(month) = self.name(&MONTHS) {
            self.skip(b".-/");
            let day = self.small_number()?;
            self.ordinal_ending();
            return Some(Day::Known([self.year()?, month, day]));
        }
        let (first, length) = self.number()?;
        if length == 8 {
            return Some(Day::Known([first / 10_000, first / 100 % 100, first % 100]));
        }
        self.ordinal_ending();
        let mark = self.one_of(b"-/. ")?;
        self.skip(b"");
        if let Some(month) = self.name(&MONTHS) {
            return Some(Day::Known(match length {
                4 => [first, month, self.one_of(b"-/. ").and_then(|_| self.small_number())?],
                _ => [self.year()?, month, first],
            }));
        }
        let second = self.small_number()?;
        self.one_of(&[mark]).filter(|&mark| mark != b' ')?;
        self.skip(b"");
        match (length, self.number()?) {
            (4, (day, 1 | 2)) => Some(Day::Known([first, second, day])),
            (1 | 2, (last, length @ (2 | 4))) => Some(Day::Open([first, second, last], length == 4)),
            _ => None,
        }
    }

    fn ordinal_ending(&mut self) {
        if self.0.first().is_some_and(u8::is_ascii_lowercase) {
            let _ = ["st", "nd", "rd", "th"].iter().any(|ending| self.word(ending));
        }
    }

    fn time(&mut self) -> Option<i64> {
        self.skip(b"Tt,:_");
        let (hour, minute, second) = match self.number()? {
            (digits, 6) => (digits / 10_000, Some(digits / 100 % 100), Some(digits % 100)),
            (digits, 4) => (digits / 100, Some(digits % 100), None),
            (hour, 1 | 2) => (hour, self.sixtieths()?, self.sixtieths()?),
            _ => return None,
        };
        let fraction = if second.is_some() && self.one_of(b".,").is_some() { self.fraction()? } else { 0 };
        self.skip(b"");
        let hour = match self.half_day() {
            Some(noon) => (1..=12).contains(&hour).then_some(hour % 12 + noon)?,
            None => hour,
        };
        self.skip(b"");
        let minute = minute.unwrap_or(0);
        let second = second.unwrap_or(0);
        // A leap second counts as the second before it, and 24:00 ends the day.
        let time = i64::from(hour * 3600 + minute * 60 + second.min(59)) * SECOND + fraction;
        (minute < 60 && second <= 60 && time <= 86_400 * SECOND).then_some(time)
    }

    /// `:mm` or nothing, or `None` if it is malformed.
    fn sixtieths(&mut self) -> Option<Option<u32>> {
        self.one_of(b":").map_or(Some(None), |_| self.small_number().map(Some))
    }

    fn fraction(&mut self) -> Option<i64> {
        let (digits, rest) = split_digits(self.0);
        self.0 = rest;
        let digit = |place| digits.get(place).map_or(0, |digit| i64::from(digit - b'0'));
        (!digits.is_empty()).then(|| (0..9).fold(0, |nanoseconds, place| nanoseconds * 10 + digit(place)))
    }

    fn half_day(&mut self) -> Option<u32> {
        [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)].into_iter().find(|half| self.word(half.0)).map(|half| half.1)
    }

    fn offset(&mut self) -> Option<i32> {
        let named = self.word("z") || self.word("utc") || self.word("gmt");
        let Some(sign) = self.one_of(b"+-") else { return named.then_some(0) };
        let (hours, minutes) = match self.number()? {
            (digits, 4) => (digits / 100, digits % 100),
            (hours, 1 | 2) => (hours, self.sixtieths()?.unwrap_or(0)),
            _ => return None,
        };
        // The name of a zone adds nothing to its offset.
        if matches!(self.0.trim_ascii(), [b'[', .., b']'] | [b'(', .., b')'] | b"UTC") {
            self.0 = &[];
        }
        (hours < 24 && minutes < 60).then(|| (hours * 3600 + minutes * 60) as i32 * if sign == b'-' { -1 } else { 1 })
    }
}
