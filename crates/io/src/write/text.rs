//! The text and count formats.

use super::lines::{self, LineStyle};
use super::term::{push, push_integer, write_whole};
use super::{Report, Section, WriteError};
use std::io::Write;
use templog_model::{Value, Values};
use templog_syntax::{Clock, Timeline};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY};

pub(super) fn write(report: &Report<'_>, out: &mut dyn Write) -> Result<(), WriteError> {
    if report.variables.is_none() && !report.style.continues {
        let timeline = if report.model.timeline == Timeline::Integers { "#timeline integers.\n" } else { "" };
        let clock = report.model.clock.map(|clock| format!("{clock}\n")).unwrap_or_default();
        out.write_all([timeline, &clock].concat().as_bytes())?;
    }
    lines::write(
        report,
        &Text { values: &report.model.values, variables: report.variables.as_deref(), dates: report.dates() },
        out,
    )
}

pub(super) fn write_counts(report: &Report<'_>, out: &mut dyn Write) -> Result<(), WriteError> {
    let mut text = String::new();
    for Section { predicate, relation } in &report.sections {
        let (intervals, atoms) = relation.counts();
        let [intervals, atoms] =
            [intervals, atoms].map(|count| count.map_or_else(|| "inf".into(), |count| count.to_string()));
        push(&mut text, format_args!("{predicate} tuples={} intervals={intervals} atoms={atoms}\n", relation.len()));
    }
    Ok(out.write_all(text.as_bytes())?)
}

struct Text<'a> {
    values: &'a Values,
    variables: Option<&'a [&'a str]>,
    dates: Option<Clock>,
}

/// The texts around the values of an atom, or of an answer.
pub(super) fn frame(section: &Section<'_>, variables: Option<&[&str]>) -> Vec<String> {
    let name = templog_syntax::predicate_name(&section.predicate.name);
    match (variables, section.predicate.arity) {
        (Some([]), _) => vec!["true".into()],
        (Some([first, rest @ ..]), _) => {
            let rest = rest.iter().map(|variable| format!(", {variable} = "));
            std::iter::once(format!("{first} = ")).chain(rest).chain([String::new()]).collect()
        }
        (None, 0) => vec![name.to_string()],
        (None, arity) => {
            std::iter::once(format!("{name}(")).chain((1..arity).map(|_| ", ".into())).chain([")".into()]).collect()
        }
    }
}

#[inline]
pub(super) fn push_instant(out: &mut String, instant: Instant, dates: Option<&Clock>) {
    match (instant, dates) {
        (INFINITY, _) => out.push_str("inf"),
        (NEG_INFINITY, _) => out.push_str("-inf"),
        (_, Some(clock)) => push(out, clock.date(instant)),
        (_, None) => push_integer(out, instant),
    }
}

/// Appends what follows an `@`.
#[inline]
pub(super) fn push_times(out: &mut String, interval: Interval, every: Option<Instant>, dates: Option<&Clock>) {
    if interval.lo == interval.hi {
        push_instant(out, interval.lo, dates);
    } else {
        out.push('[');
        push_instant(out, interval.lo, dates);
        out.push(',');
        push_instant(out, interval.hi, dates);
        out.push(']');
    }
    if let Some(period) = every {
        out.push_str(" every ");
        push_integer(out, period);
    }
}

impl LineStyle for Text<'_> {
    fn frame(&self, section: &Section<'_>) -> Vec<String> {
        let mut frame = frame(section, self.variables);
        frame[section.predicate.arity].push_str(" @ ");
        frame
    }

    fn value(&self, out: &mut String, value: Value) -> Result<(), WriteError> {
        write_whole(out, self.values, value)
    }

    #[inline]
    fn times(&self, out: &mut String, interval: Interval, every: Option<Instant>) {
        push_times(out, interval, every, self.dates.as_ref());
        if self.variables.is_none() { out.push_str(".\n") } else { out.push('\n') }
    }
}
