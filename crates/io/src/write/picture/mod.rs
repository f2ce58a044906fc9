//! Timelines: a row for each atom, with time running to the right.

mod axis;
mod html;
mod svg;
mod terminal;

pub(super) use html::write as write_html;
pub(super) use svg::write as write_svg;
pub(super) use terminal::write as write_terminal;

use super::order::Order;
use super::{Report, WriteError, text};
use std::borrow::Cow;
use templog_limits::{Budget, Stop};
use templog_model::Table;
use templog_syntax::MAX_INSTANT;
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeRef};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The most bytes of one value that a label shows.
const MAX_VALUE: usize = 500;
/// A colour for each predicate, in turn. They stand out on white and on black.
const COLOURS: [&str; 8] = ["#3b82f6", "#f59e0b", "#10b981", "#ec4899", "#8b5cf6", "#06b6d4", "#ef4444", "#84cc16"];

/// What is drawn, in order.
struct Picture<'a> {
    report: &'a Report<'a>,
    order: Order,
    /// The rows of each section.
    tables: Vec<Vec<Cow<'a, Table>>>,
    /// The instants in view: all at which anything changes, and enough more to show how things go on.
    view: Interval,
}

struct Row<'a> {
    section: usize,
    label: String,
    times: TimeRef<'a>,
    outline: Outline,
}

/// How a set of instants begins and ends.
#[derive(Clone, Copy, Debug)]
struct Outline {
    /// From its first finite end to its last, a repeating tail counting once. Empty if it has none.
    written: Interval,
    past: End,
    future: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum End {
    Stops,
    Lasts,
    /// With this period, which is positive.
    Repeats(Instant),
}

const NOTHING: Interval = Interval::new(INFINITY, NEG_INFINITY);

impl Outline {
    fn of(times: TimeRef<'_>, budget: &Budget) -> Result<Self, Stop> {
        budget.check()?;
        let mut outline = Self { written: NOTHING, past: End::Stops, future: End::Stops };
        if let Some(written) = times.hull().filter(|hull| hull.is_bounded()) {
            return Ok(Self { written, ..outline });
        }
        for (interval, every) in times.lines() {
            budget.check()?;
            for (end, side) in [(interval.lo, &mut outline.past), (interval.hi, &mut outline.future)] {
                if end.abs() == INFINITY {
                    *side = End::Lasts
                } else {
                    outline.written = outline.written.hull(Interval::point(end))
                }
            }
            match every {
                Some(period @ ..0) => outline.past = End::Repeats(-period),
                Some(period) => outline.future = End::Repeats(period),
                None => {}
            }
        }
        Ok(outline)
    }

    /// Whether the set has `instant` only as a repetition.
    fn is_echo(&self, instant: Instant) -> bool {
        (instant < self.written.lo && self.past != End::Lasts)
            || (instant > self.written.hi && self.future != End::Lasts)
    }

    /// Words for what lies beyond the view, if there is any need of them.
    fn legend(&self) -> String {
        match (self.past, self.future) {
            (End::Repeats(past), End::Repeats(future)) => format!("every -{past}, every {future}"),
            (End::Repeats(past), _) => format!("every -{past}"),
            (_, End::Repeats(future)) => format!("every {future}"),
            _ => String::new(),
        }
    }
}

impl<'a> Picture<'a> {
    fn new(report: &'a Report<'a>) -> Result<Self, WriteError> {
        let order = report.order()?;
        let tables = report
            .sections
            .iter()
            .map(|section| order.sort(section.relation, report.budget))
            .collect::<Result<_, _>>()?;
        Ok(Self { report, order, tables, view: view(report)? })
    }

    fn len(&self) -> usize {
        self.report.sections.iter().map(|section| section.relation.len()).sum()
    }

    fn for_each_row(&self, mut visit: impl FnMut(Row<'_>) -> Result<(), WriteError>) -> Result<(), WriteError> {
        for (section, tables) in self.tables.iter().enumerate() {
            let frame = text::frame(&self.report.sections[section], self.report.variables.as_deref());
            for (keys, times) in tables.iter().flat_map(|table| table.iter()) {
                let mut label = frame[0].clone();
                for (&key, after) in std::iter::zip(keys, &frame[1..]) {
                    let value = self.report.model.values.display(self.order.value(key));
                    templog_syntax::append_shortened(&mut label, value, MAX_VALUE);
                    label.push_str(after);
                }
                visit(Row {
                    section,
                    label: printable(label),
                    times,
                    outline: Outline::of(times, self.report.budget)?,
                })?;
            }
        }
        Ok(())
    }

    /// The columns that the widest label and the widest legend take.
    fn margins(&self) -> Result<(usize, usize), WriteError> {
        let mut widest = (0, 0);
        self.for_each_row(|row| {
            widest = (widest.0.max(row.label.width()), widest.1.max(row.outline.legend().len()));
            Ok(())
        })?;
        Ok(widest)
    }
}

fn view(report: &Report<'_>) -> Result<Interval, Stop> {
    let mut written = NOTHING;
    let mut echoed = NOTHING;
    let mut goes_on = [false; 2];
    let reach = |end| if let End::Repeats(period) = end { period.saturating_mul(2) } else { 0 };
    for (_, times) in report.sections.iter().flat_map(|section| section.relation.iter()) {
        let Outline { written: own, past, future } = Outline::of(times, report.budget)?;
        written = written.hull(own);
        echoed = echoed.hull(Interval::new(own.lo.saturating_sub(reach(past)), own.hi.saturating_add(reach(future))));
        goes_on = [goes_on[0] || past != End::Stops, goes_on[1] || future != End::Stops];
    }
    let written = if written.is_empty() { Interval::point(0) } else { written };
    let [before, after] = goes_on.map(|goes_on| if goes_on { (written.hi / 8 - written.lo / 8).max(3) } else { 0 });
    let view = Interval::new(written.lo.saturating_sub(before), written.hi.saturating_add(after)).hull(echoed);
    Ok(view.intersect(Interval::new(-MAX_INSTANT, MAX_INSTANT)).hull(written))
}

/// `label` with escapes for what a terminal would obey, XML forbids, or would turn the rest of the line around.
fn printable(label: String) -> String {
    let is_unsafe = |c: char| {
        c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
    };
    if !label.contains(is_unsafe) {
        return label;
    }
    label.chars().map(|c| if is_unsafe(c) { c.escape_unicode().to_string() } else { c.into() }).collect()
}

/// `label`, cut to at most `width` columns.
fn fitted(label: &str, width: usize) -> Cow<'_, str> {
    if label.width() <= width {
        return label.into();
    }
    let mut used = 1;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used <= width
    };
    label.chars().take_while(fits).chain(['…']).collect::<String>().into()
}
