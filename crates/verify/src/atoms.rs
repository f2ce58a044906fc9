//! Atoms as facts, tables and models state them.

use crate::interval::{INFINITY, Interval};
use crate::rows::{Row, Tuple};
use crate::table::Table;
use crate::work::{Result, Work};
use templog_model::{Value, Values};
use templog_syntax::{Fact, Times};

/// Some atoms of one predicate, in any order.
#[derive(Clone, Debug, Default)]
pub struct Atoms {
    pub(crate) rows: Vec<Row>,
    /// Rows that recur for ever with a period, into the past if that is negative.
    pub(crate) repeating: Vec<(Row, i64)>,
}

impl Atoms {
    /// No atoms, but room for this many intervals.
    pub fn with_capacity(intervals: usize) -> Self {
        Self { rows: Vec::with_capacity(intervals), repeating: Vec::new() }
    }

    /// Adds `tuple` at `times`.
    pub fn push(&mut self, tuple: &[Value], times: Times) {
        let during = Interval { lo: times.lo.unwrap_or(-INFINITY), hi: times.hi.unwrap_or(INFINITY) };
        let row = Row { tuple: Tuple::from_slice(tuple), during };
        match times.every {
            _ if during.lo > during.hi => {}
            None => self.rows.push(row),
            Some(period) if during.hi.abs_diff(during.lo) < period.unsigned_abs() - 1 => {
                self.repeating.push((row, period))
            }
            // The repetitions leave no gap.
            Some(1..) => self.rows.push(row.at(Interval { hi: INFINITY, ..during })),
            Some(_) => self.rows.push(row.at(Interval { lo: -INFINITY, ..during })),
        }
    }

    /// Adds the atoms that `fact` states.
    pub fn push_fact(&mut self, fact: &Fact, values: &Values) {
        let mut tuple = Vec::new();
        values.push_ground(&fact.arguments, &mut tuple);
        self.push(&tuple, fact.times);
    }

    /// Whether the atoms in `window` have a first instant, or with a `direction` of -1 a last one.
    pub(crate) fn have_start(&self, window: Interval, direction: i64) -> bool {
        let starts = |during: Interval| if direction > 0 { during.lo > -INFINITY } else { during.hi < INFINITY };
        let repeats_away = |(_, period): &(Row, i64)| period.signum() == direction;
        starts(window) || (self.rows.iter().all(|row| starts(row.during)) && self.repeating.iter().all(repeats_away))
    }

    /// The atoms in `window`, with each repetition written out.
    pub(crate) fn within(self, window: Interval, work: &Work) -> Result<Table> {
        let mut rows = self.rows;
        for (row, period) in self.repeating {
            // The window may start far from the row, so the repetitions before it are skipped.
            let oriented = |interval: Interval| if period > 0 { interval } else { interval.mirrored() };
            let [first, window] = [row.during, window].map(oriented);
            let periods = |from: i64, to: i64| (i128::from(to) - i128::from(from)).div_euclid(period.abs().into());
            let laps = periods(first.hi, window.lo).max(0)..=periods(first.lo, window.hi);
            let count = if window.hi == INFINITY { i128::MAX } else { (laps.end() - laps.start()).max(0) };
            work.admit(u64::try_from(count).unwrap_or(u64::MAX).saturating_add(rows.len() as u64))?;
            work.budget.reserve((count as u64).saturating_mul(size_of::<Row>() as u64))?;
            rows.extend(laps.map(|lap| row.at(row.during.plus(Interval::point(lap as i64 * period)))));
        }
        rows.retain_mut(|row| row.during.meet(window).map(|inside| row.during = inside).is_some());
        Ok(Table::new(rows))
    }
}
