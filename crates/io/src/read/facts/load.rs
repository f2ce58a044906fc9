//! From rows to batches of facts.

use super::clean::Columns;
use crate::export;
use crate::read::cells::lines::Lines;
use crate::read::cells::{Cell, Piece, Row, Visitor};
use crate::read::halt::Halt;
use crate::read::plan::Only;
use crate::read::report::{At, Remark, Remarks};
use crate::read::values::{Context, Converter};
use templog_model::{Batch, Value};
use templog_syntax::{MAX_INSTANT, Number};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeSet};

/// One thread's state.
pub(crate) struct Load<'a> {
    converter: Converter<'a>,
    batch: Batch,
    columns: Columns,
    tuple: Vec<Value>,
    passed_over: bool,
}

impl<'a> Load<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Self {
            converter: Converter::new(context),
            batch: Batch::default(),
            columns: Columns::default(),
            tuple: Vec::new(),
            passed_over: false,
        }
    }

    /// The instants between a row's time cells.
    fn interval(&mut self, at: At, row: Row<'_, '_>) -> Result<Interval, Halt> {
        let plan = self.converter.context.plan;
        let Some(first) = plan.start else { return Ok(Interval::ALL) };
        let fault = |column, message: &str, help: &str| Err(Remark::new(message, help).cell(at, column).into());
        let start = self.converter.instant(row(first), at, first)?.or(plan.is_export.then_some(NEG_INFINITY));
        let interval = match (start, plan.end) {
            (None, _) => return fault(first, "the row has no time", "only the end of an interval may be left empty"),
            (Some(INFINITY), _) | (Some(NEG_INFINITY), None) => {
                return fault(first, "a row cannot hold at infinity", "");
            }
            (Some(start), None) => Interval::point(start),
            (Some(start), Some(last)) => match self.converter.instant(row(last), at, last)?.unwrap_or(INFINITY) {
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
            self.converter.doubt_timeline(at, first);
        }
        Ok(interval)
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
    fn columns(&self) -> Vec<usize> {
        self.converter.context.plan.columns().collect()
    }

    fn row(&mut self, at: At, row: Row<'_, '_>) -> Result<(), Halt> {
        let plan = self.converter.context.plan;
        if plan.only.as_ref().is_some_and(|only| !only.admits(row)) {
            self.passed_over = true;
            return Ok(());
        }
        self.tuple.clear();
        for &column in &plan.arguments {
            let value = self.converter.value(row(column), at, column)?;
            self.tuple.push(value);
        }
        let interval = self.interval(at, row)?;
        let period = plan.every.map(|column| period(row(column), at, column)).transpose()?.flatten();
        let times = || period.map_or_else(|| interval.into(), |period| TimeSet::every(interval, period));
        match (self.converter.context.sought, period) {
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
        let end = self.columns.read(lines, &mut self.converter, &mut self.batch);
        if end.is_none() {
            self.converter.remarks = Remarks::default();
        }
        end
    }

    fn remarks(&mut self) -> Option<&mut Remarks> {
        Some(&mut self.converter.remarks)
    }

    fn finish(&mut self) -> Piece {
        use std::mem::take;
        Piece {
            batch: take(&mut self.batch),
            remarks: take(&mut self.converter.remarks),
            passed_over: take(&mut self.passed_over),
        }
    }
}
