//! From a time cell to an instant.

use super::Converter;
use crate::read::cells::date::Date;
use crate::read::cells::spelling::{DAY, EPOCH, SECOND, billionths, infinity, is_missing, on_the_wall};
use crate::read::cells::{Cell, Precision};
use crate::read::halt::{Halt, Question, Topic};
use crate::read::options::{DateOrder, TimeUnit};
use crate::read::report::{At, Doubt, Remark, quoted};
use templog_syntax::{Clock, MAX_INSTANT, Number};
use templog_time::Instant;

const STATE_ORDER: &str = "say `with dates = day_first` or `with dates = month_first`";

/// Turns a whole number in a time column into an instant with 64-bit arithmetic: `(number - origin) / length`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    origin: i64,
    length: i64,
}

impl Scale {
    /// The scale, if the clock's figures are whole numbers of the unit.
    pub fn new(clock: Option<Clock>, unit: Option<TimeUnit>) -> Option<Self> {
        match (clock, unit.unwrap_or(TimeUnit::Unix(SECOND))) {
            (None, _) | (_, TimeUnit::Instants) => Some(Self { origin: 0, length: 1 }),
            (Some(clock), TimeUnit::Unix(unit)) => {
                let whole =
                    |nanoseconds: i128| i64::try_from(nanoseconds / unit).ok().filter(|_| nanoseconds % unit == 0);
                Some(Self {
                    origin: whole(clock.origin).filter(|origin| origin.unsigned_abs() < 1 << 61)?,
                    length: whole(clock.length)?,
                })
            }
            _ => None,
        }
    }

    /// `number` must be below 2⁶⁰.
    #[inline]
    pub fn instant(self, number: u64) -> Instant {
        let since = number as i64 - self.origin;
        if self.length == 1 { since } else { since.div_euclid(self.length) }
    }
}

impl Converter<'_> {
    /// The instant of a cell, which may be infinite, or `None` if the cell is empty.
    pub fn instant(&mut self, cell: Cell<'_>, at: At, column: usize) -> Result<Option<Instant>, Halt> {
        let spelled;
        let text = match cell {
            Cell::Null => return Ok(None),
            Cell::Untyped(text) | Cell::Text(text) => text.trim_ascii(),
            Cell::Term(text) => text.as_bytes(),
            Cell::Number(Number::Small(number @ 0..0x1000_0000_0000_0000)) if self.scale.is_some() => {
                self.doubt_unit(number as u64, at, column);
                return Ok(self.scale.map(|scale| scale.instant(number as u64)));
            }
            Cell::Time(moment) => {
                let unix = if moment.precision == Precision::Utc {
                    Some(moment.nanoseconds)
                } else {
                    self.in_zone(moment.nanoseconds)
                };
                if let Some(instant) = self.context.reader.clock.zip(unix).and_then(|(clock, unix)| clock.instant(unix))
                {
                    return Ok(Some(instant));
                }
                // As text, it meets the errors that explain why not.
                spelled = moment.to_string();
                spelled.as_bytes()
            }
            Cell::Number(number) => {
                spelled = number.to_string();
                spelled.as_bytes()
            }
        };
        let fault = |cause: &str, help: &str| {
            Halt::from(Remark::new(format!("{} {cause}", quoted(text)), help).cell(at, column))
        };
        let unit = self.context.options.times.unwrap_or(TimeUnit::Unix(SECOND));
        let number = billionths(text).filter(|_| unit != TimeUnit::Compact);
        let instant = match (
            number,
            self.context.reader.clock.filter(|_| number.is_none() || unit != TimeUnit::Instants),
        ) {
            (Some(number), None) if number % SECOND == 0 => i64::try_from(number / SECOND).ok(),
            (Some(_), None) => {
                return Err(fault(
                    "is not a whole instant",
                    "for fractions of a second, add a clock, as in `#clock 1ms.`",
                ));
            }
            (Some(number), Some(clock)) => {
                self.doubt_unit((number / SECOND).try_into().unwrap_or(0), at, column);
                let (length, origin) =
                    if let TimeUnit::Unix(length) = unit { (length, 0) } else { (DAY, -25_569 * DAY) };
                number.checked_mul(length).and_then(|scaled| clock.instant(scaled.div_euclid(SECOND) + origin))
            }
            (None, clock) => match (Date::parse(text), clock) {
                (Some(date), Some(clock)) => clock.instant(self.unix_time(date, text, at, column)?),
                (Some(_), None) => {
                    return Err(fault(
                        "is a date, but the program has no `#clock`",
                        "say how long an instant is, as in `#clock 1d.`",
                    ));
                }
                _ if is_missing(text) || infinity(text).is_some() => return Ok(infinity(text)),
                (None, None) => return Err(fault("is not an instant", "without `#clock`, a time is a whole number")),
                (None, Some(_)) => {
                    let help = "write Unix seconds, or a date such as 2024-03-13, 13.03.2024 10:30 or 2024-03-13T10:30:00+01:00";
                    return Err(fault("is not a date", help));
                }
            },
        };
        let instant = instant.filter(|instant| instant.unsigned_abs() <= MAX_INSTANT as u64);
        instant.map(Some).ok_or_else(|| fault("is out of range", "an instant must fit in 62 bits"))
    }

    /// Warns of a number under a clock that is more likely something else than Unix seconds.
    #[inline]
    pub fn doubt_unit(&mut self, number: u64, at: At, column: usize) {
        if self.may_doubt_unit(number) {
            self.suggest_unit(number, at, column);
        }
    }

    #[inline]
    pub fn may_doubt_unit(&self, number: u64) -> bool {
        self.assumes_seconds && !(21_000_101..300_000_000_000).contains(&number)
    }

    fn suggest_unit(&mut self, number: u64, at: At, column: usize) {
        let is_coarse = self.context.reader.clock.is_some_and(|clock| clock.length >= 3600 * SECOND);
        let is_day = (1..=12).contains(&(number / 100 % 100)) && (1..=31).contains(&(number % 100));
        let unit = match number {
            25_569..60_000 if is_coarse => "spreadsheet_days",
            19_000_101..21_000_101 if is_day => "yyyymmdd",
            0..300_000_000_000 => return,
            300_000_000_000..100_000_000_000_000 => "milliseconds",
            100_000_000_000_000..100_000_000_000_000_000 => "microseconds",
            _ => "nanoseconds",
        };
        self.remarks.add(Doubt::TimeUnit, Some(column), || {
            let help = format!("say `with times = {unit}` if it is, or `with times = seconds` if not");
            Remark::new(format!("`{number}` is read as Unix seconds, but looks like {unit}"), help).row(at)
        });
    }

    /// Nanoseconds since 1970.
    fn unix_time(&self, date: Date, text: &[u8], at: At, column: usize) -> Result<i128, Halt> {
        let fault = |cause: &str, help: &str| Remark::new(format!("{} {cause}", quoted(text)), help).cell(at, column);
        let options = self.context.options;
        let plan = self.context.plan;
        let found = self.context.conventions.dates();
        let order = options.dates.or(found.map(|found| found.0));
        if order.is_none() && date.needs_order() && date.day(DateOrder::Dmy).or(date.day(DateOrder::Mdy)).is_some() {
            let otherwise =
                Err(fault("may be day-first or month-first, and no other date in the column tells which", STATE_ORDER));
            return Err(Halt::Ask(Box::new(Question { topic: Topic::Dates([plan.start, plan.end]), otherwise })));
        }
        let day = date.day(order.unwrap_or(DateOrder::Dmy)).ok_or_else(|| match found {
            Some((_, witness)) if date.evident_order().is_some() => fault(
                &format!("has its day and month in the other order than {}", quoted(witness)),
                "write all dates one way",
            ),
            _ => fault(
                "is not a day of the calendar",
                if options.dates.is_some() { "check the option `dates`" } else { "" },
            ),
        })?;
        let local = day.duration_since(EPOCH).as_nanos() + i128::from(date.time);
        match date.offset {
            Some(offset) => Ok(local - i128::from(offset) * SECOND),
            None => self.in_zone(local).ok_or_else(|| {
                fault("is skipped or comes twice in that zone, as its clocks change", "write the offset after the time")
                    .into()
            }),
        }
    }

    /// The Unix time of a wall-clock time, if it has exactly one.
    fn in_zone(&self, local: i128) -> Option<i128> {
        let Some(zone) = &self.context.options.zone else { return Some(local) };
        let civil = on_the_wall(local)?;
        Some(zone.to_ambiguous_timestamp(civil).unambiguous().ok()?.as_nanosecond())
    }
}
