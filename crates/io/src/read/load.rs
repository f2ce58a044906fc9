//! From rows to batches of facts.

use super::Reader;
use super::delimited::{Columns, Lines};
use super::options::Options;
use super::plan::{Only, Plan};
use super::report::{At, Doubt, Halt, Remark, Remarks};
use super::survey::Conventions;
use super::symbols::Symbols;
use super::table::{Cell, Row, Visitor};
use super::time::Scale;
use crate::export;
use templog_model::{Batch, Value};
use templog_syntax::{MAX_INSTANT, Number, Timeline};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeSet};

/// What all threads of one pass share.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub reader: &'a Reader<'a>,
    pub plan: &'a Plan,
    pub options: &'a Options,
    pub conventions: &'a Conventions,
    /// Whether the format is one in which decimal commas are usual.
    pub commas_may_be_decimal: bool,
    /// The fact whose row is wanted, in place of all the facts.
    pub sought: Option<(&'a [Value], Instant)>,
}

/// The facts of one piece of a table.
pub(super) struct Piece {
    pub batch: Batch,
    pub remarks: Remarks,
    /// Whether it had rows of other predicates.
    pub passed_over: bool,
}

/// One thread's state.
pub(super) struct Load<'a> {
    pub context: Context<'a>,
    pub symbols: Symbols,
    pub remarks: Remarks,
    pub scale: Option<Scale>,
    /// Whether numbers in time columns are Unix seconds only for want of an option.
    pub assumes_seconds: bool,
    pub batch: Batch,
    columns: Columns,
    tuple: Vec<Value>,
    passed_over: bool,
}

impl<'a> Load<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Self {
            context,
            symbols: Symbols::default(),
            remarks: Remarks::default(),
            scale: Scale::new(context.reader.clock, context.options.times),
            assumes_seconds: context.reader.clock.is_some() && context.options.times.is_none(),
            batch: Batch::default(),
            columns: Columns::default(),
            tuple: Vec::new(),
            passed_over: false,
        }
    }

    /// The instants between a row's time cells.
    fn interval(&mut self, at: At, row: Row<'_, '_>) -> Result<Interval, Halt> {
        let plan = self.context.plan;
        let Some(first) = plan.start else { return Ok(Interval::ALL) };
        let fault = |column, message: &str, help: &str| Err(Remark::new(message, help).cell(at, column).into());
        let start = self.instant(row(first), at, first)?.or(plan.is_export.then_some(NEG_INFINITY));
        let interval = match (start, plan.end) {
            (None, _) => return fault(first, "the row has no time", "only the end of an interval may be left empty"),
            (Some(INFINITY), _) | (Some(NEG_INFINITY), None) => {
                return fault(first, "a row cannot hold at infinity", "");
            }
            (Some(start), None) => Interval::point(start),
            (Some(start), Some(last)) => match self.instant(row(last), at, last)?.unwrap_or(INFINITY) {
                end if end >= start && end != NEG_INFINITY => Interval::new(start, end),
                _ => {
                    return fault(
                        last,
                        "the interval ends before it starts",
                        "check the order of the columns in `@ [start, end]`",
                    );
                }
            },
        };
        if interval.hi < 0 {
            self.doubt_timeline(at, first);
        }
        Ok(interval)
    }

    #[cold]
    pub fn doubt_timeline(&mut self, at: At, column: usize) {
        let reader = self.context.reader;
        if reader.timeline == Timeline::Naturals {
            self.remarks.add(Doubt::BeforeTimeline, Some(column), || {
                let earlier = if reader.clock.is_some() { "start the clock earlier with `from`, or " } else { "" };
                let help = format!("to keep them, {earlier}add `#timeline integers.`");
                Remark::new("this row, and any other before instant 0, is outside the timeline and has no effect", help)
                    .row(at)
            });
        }
    }
}

fn period(cell: Cell<'_>, at: At, column: usize) -> Result<Option<Instant>, Halt> {
    let period = match cell {
        Cell::Null => return Ok(None),
        Cell::Number(Number::Small(period)) => Some(period),
        Cell::Untyped(text) => str::from_utf8(text).ok().and_then(|text| text.parse().ok()),
        _ => None,
    };
    let period = period.filter(|period| (1..=MAX_INSTANT as u64).contains(&period.unsigned_abs()));
    period.map(Some).ok_or_else(|| {
        Remark::new("a period must be a whole number of instants, and not 0", "").cell(at, column).into()
    })
}

impl Only {
    fn admits(&self, row: Row<'_, '_>) -> bool {
        let name = match row(0) {
            Cell::Untyped(name) => name.strip_prefix(&[export::TEXT_MARK as u8]).unwrap_or(name),
            Cell::Text(name) => name,
            _ => return false,
        };
        let arity = || self.arguments.clone().filter(|&column| !matches!(row(column), Cell::Null)).count();
        name == self.predicate.name.as_bytes() && arity() == self.predicate.arity
    }
}

impl Visitor for Load<'_> {
    type Output = Piece;

    fn columns(&self) -> Vec<usize> {
        self.context.plan.columns().collect()
    }

    fn row(&mut self, at: At, row: Row<'_, '_>) -> Result<(), Halt> {
        let plan = self.context.plan;
        if plan.only.as_ref().is_some_and(|only| !only.admits(row)) {
            self.passed_over = true;
            return Ok(());
        }
        self.tuple.clear();
        for &column in &plan.arguments {
            let value = self.value(row(column), at, column)?;
            self.tuple.push(value);
        }
        let interval = self.interval(at, row)?;
        let period = plan.every.map(|column| period(row(column), at, column)).transpose()?.flatten();
        let times = || period.map_or_else(|| interval.into(), |period| TimeSet::every(interval, period));
        match (self.context.sought, period) {
            (Some((tuple, instant)), _) if tuple == self.tuple && times().view().contains(instant) => {
                return Err(Halt::Found(at));
            }
            (Some(_), _) => {}
            (None, None) => self.batch.push(&self.tuple, interval),
            (None, Some(_)) => self.batch.push_set(&self.tuple, times().view()),
        }
        Ok(())
    }

    fn lines(&mut self, lines: &Lines<'_>) -> Option<usize> {
        let mut columns = std::mem::take(&mut self.columns);
        let end = columns.read(lines, self);
        self.columns = columns;
        if end.is_none() {
            self.remarks = Remarks::default();
        }
        end
    }

    fn remarks(&mut self) -> Option<&mut Remarks> {
        Some(&mut self.remarks)
    }

    fn finish(&mut self) -> Piece {
        use std::mem::take;
        Piece {
            batch: take(&mut self.batch),
            remarks: take(&mut self.remarks),
            passed_over: take(&mut self.passed_over),
        }
    }
}
