//! CSV and JSON Lines: a row for each interval, with the same columns in both.

use super::lines::{self, LineStyle};
use super::term::{push, push_integer, write_whole};
use super::{Report, Section, WriteError};
use crate::export;
use std::io::Write;
use templog_model::{Value, Values, View};
use templog_syntax::Clock;
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY};

impl Report<'_> {
    /// The names of the columns that hold values.
    pub(super) fn value_columns(&self) -> Vec<String> {
        let widest = self.sections.iter().map(|section| section.predicate.arity).max().unwrap_or(0);
        match &self.variables {
            Some(variables) => variables.iter().map(|&variable| variable.into()).collect(),
            None => (1..=widest).map(|position| format!("arg{position}")).collect(),
        }
    }

    /// Fails unless every finite time can be written as a date, where dates are wanted. Among dates, a bare number
    /// would be read back as Unix seconds.
    pub(super) fn require_dates(&self, is_writable: impl Fn(Clock, Instant) -> bool) -> Result<(), WriteError> {
        let Some(clock) = self.dates() else { return Ok(()) };
        let mut least = INFINITY;
        let mut greatest = NEG_INFINITY;
        for (_, times) in self.sections.iter().flat_map(|section| section.relation.iter()) {
            let mut widen = |interval: Interval| {
                for end in [interval.lo, interval.hi].into_iter().filter(|end| end.abs() != INFINITY) {
                    (least, greatest) = (least.min(end), greatest.max(end));
                }
                self.budget.check()
            };
            match (times.as_list(), times.hull().filter(|hull| hull.is_bounded())) {
                (_, Some(hull)) => widen(hull)?,
                (Some(list), _) => list.iter().copied().try_for_each(widen)?,
                (None, None) => times.lines().try_for_each(|line| widen(line.0))?,
            }
        }
        match [least, greatest].into_iter().find(|&instant| least <= greatest && !is_writable(clock, instant)) {
            Some(instant) => {
                Err(WriteError::TooLarge(format!("instant {instant} has no date in this format: use `--instants`")))
            }
            None => Ok(()),
        }
    }
}

fn has_date(clock: Clock, instant: Instant) -> bool {
    clock.date(instant).to_string().parse::<Instant>().is_err()
}

pub(super) fn write_csv(report: &Report<'_>, out: &mut dyn Write) -> Result<(), WriteError> {
    report.require_dates(has_date)?;
    let columns = report.value_columns();
    let predicate = report.variables.is_none().then_some(export::PREDICATE);
    let header: Vec<_> = predicate.into_iter().chain(columns.iter().map(String::as_str)).chain(export::TIMES).collect();
    if !report.style.continues {
        out.write_all((header.join(",") + "\n").as_bytes())?;
    }
    lines::write(report, &Csv(Columns::new(report, columns)), out)
}

pub(super) fn write_jsonl(report: &Report<'_>, out: &mut dyn Write) -> Result<(), WriteError> {
    report.require_dates(has_date)?;
    lines::write(report, &Jsonl(Columns::new(report, report.value_columns())), out)
}

struct Columns<'a> {
    values: &'a Values,
    names: Vec<String>,
    has_predicate: bool,
    dates: Option<Clock>,
}

impl<'a> Columns<'a> {
    fn new(report: &'a Report<'_>, names: Vec<String>) -> Self {
        Self { values: &report.model.values, names, has_predicate: report.variables.is_none(), dates: report.dates() }
    }

    #[inline]
    fn push_instant(&self, out: &mut String, instant: Instant, null: &str, quote: &str) {
        match &self.dates {
            _ if instant.abs() == INFINITY => out.push_str(null),
            Some(clock) => push(out, format_args!("{quote}{}{quote}", clock.date(instant))),
            None => push_integer(out, instant),
        }
    }

    fn term_text(&self, value: Value) -> Result<String, WriteError> {
        let mut text = String::new();
        write_whole(&mut text, self.values, value).map(|()| text)
    }
}

struct Csv<'a>(Columns<'a>);

fn push_csv_text(out: &mut String, text: &str, is_marked: bool) {
    out.push('"');
    out.extend(is_marked.then_some(export::TEXT_MARK));
    out.push_str(&text.replace('"', "\"\""));
    out.push('"');
}

fn push_csv_symbol(out: &mut String, name: &str) {
    push_csv_text(out, name, export::could_be_formula(name) || export::could_be_misread(name));
}

impl LineStyle for Csv<'_> {
    fn frame(&self, section: &Section<'_>) -> Vec<String> {
        let mut frame = vec![String::from(","); section.predicate.arity + 1];
        frame[0].clear();
        if self.0.has_predicate {
            push_csv_symbol(&mut frame[0], &section.predicate.name);
            frame[0].push(',');
        }
        frame[section.predicate.arity].push_str(&",".repeat(self.0.names.len() - section.predicate.arity));
        frame
    }

    fn value(&self, out: &mut String, value: Value) -> Result<(), WriteError> {
        match self.0.values.view(value) {
            View::Number(number) => push(out, number),
            View::Symbol(name) => push_csv_symbol(out, name),
            View::Compound(..) => push_csv_text(out, &self.0.term_text(value)?, false),
        }
        Ok(())
    }

    #[inline]
    fn times(&self, out: &mut String, interval: Interval, every: Option<Instant>) {
        for end in [interval.lo, interval.hi] {
            self.0.push_instant(out, end, "", "");
            out.push(',');
        }
        every.into_iter().for_each(|period| push_integer(out, period));
        out.push('\n');
    }
}

struct Jsonl<'a>(Columns<'a>);

pub(super) fn json_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl LineStyle for Jsonl<'_> {
    fn frame(&self, section: &Section<'_>) -> Vec<String> {
        let mut frame = Vec::new();
        let mut text = String::from("{");
        if self.0.has_predicate {
            push(&mut text, format_args!("\"{}\":{},", export::PREDICATE, json_string(&section.predicate.name)));
        }
        for (position, name) in self.0.names.iter().enumerate() {
            push(&mut text, format_args!("{}:", json_string(name)));
            if position < section.predicate.arity {
                frame.push(std::mem::take(&mut text))
            } else {
                text.push_str("null")
            }
            text.push(',');
        }
        frame.push(text + "\"start\":");
        frame
    }

    fn value(&self, out: &mut String, value: Value) -> Result<(), WriteError> {
        match self.0.values.view(value) {
            View::Number(number) => push(out, number),
            View::Symbol(name) => out.push_str(&json_string(name)),
            View::Compound(..) => push(out, format_args!("{{\"term\":{}}}", json_string(&self.0.term_text(value)?))),
        }
        Ok(())
    }

    #[inline]
    fn times(&self, out: &mut String, interval: Interval, every: Option<Instant>) {
        self.0.push_instant(out, interval.lo, "null", "\"");
        out.push_str(",\"end\":");
        self.0.push_instant(out, interval.hi, "null", "\"");
        out.push_str(",\"repeats_every\":");
        match every {
            Some(period) => push_integer(out, period),
            None => out.push_str("null"),
        }
        out.push_str("}\n");
    }
}
