//! Joins with a table, and with the instants of `now`.

use crate::formula::{Expression, Formula, Kind, Pattern, Test, Variables};
use crate::interval::{INFINITY, Interval};
use crate::rows::{Output, Row, Sink, Tuple};
use crate::solve::Solver;
use crate::table::{Layout, Table};
use crate::work::{Result, Unfinished::Beyond};
use templog_syntax::{Comparison, MAX_INSTANT, Number};

/// A later conjunct that compares a variable, which is about to be bound, with a value that is known.
pub(crate) struct Limit<'a> {
    conjunct: &'a Formula,
    variable: usize,
    is_upper: bool,
    is_strict: bool,
    value: &'a Expression,
}

impl Limit<'_> {
    pub fn is_from(&self, conjunct: &Formula) -> bool {
        std::ptr::eq(self.conjunct, conjunct)
    }
}

/// The limits that `conjuncts` set on the variables that are `new`.
pub(crate) fn limits<'a>(conjuncts: &[&'a Formula], new: Variables, bound: Variables) -> Vec<Limit<'a>> {
    let mut limits = Vec::new();
    for &conjunct in conjuncts {
        let Kind::Test(Test::Compare(left, comparison, right)) = &conjunct.kind else { continue };
        let is_less = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
        let is_strict = matches!(comparison, Comparison::Less | Comparison::Greater);
        for (side, value, is_upper) in [(left, right, is_less), (right, left, !is_less)] {
            if let &Expression::Term(Pattern::Variable(variable)) = side
                && new >> variable & 1 == 1
                && value.is_fixed(bound)
            {
                limits.push(Limit { conjunct, variable, is_upper, is_strict, value });
            }
        }
    }
    limits
}

impl Solver<'_> {
    /// Extends each given row by each row of `table` that fits `arguments`. It may skip those beyond `limits`.
    pub fn join(
        &self,
        given: &[Row],
        table: &Table,
        arguments: &[Pattern],
        bound: Variables,
        limits: &[Limit],
        sink: Sink,
    ) -> Result {
        let mut output = Output::new(sink, self.work);
        let mut extend = |row: &Row, stored: &Row| {
            let Some(during) = row.during.meet(stored.during) else { return Ok(()) };
            let mut row = row.at(during);
            let mut bound = bound;
            let mut columns = arguments.iter().zip(&stored.tuple);
            let fits = columns.all(|(pattern, &value)| self.terms.matches(pattern, value, &mut row.tuple, &mut bound));
            if fits { output.push(row) } else { Ok(()) }
        };
        if let [only] = given
            && table.prefers_scan()
        {
            table.rows().iter().try_for_each(|stored| extend(only, stored))?;
            return output.flush();
        }
        let limited = |is_upper: bool| {
            let column = |limit: &Limit| arguments.iter().position(|each| *each == Pattern::Variable(limit.variable));
            limits
                .iter()
                .filter(|limit| limit.is_upper == is_upper)
                .find_map(|limit| Some((column(limit)?, limit.value)))
        };
        let range = limited(true).zip(limited(false));
        let key = (0..arguments.len()).filter(|&column| arguments[column].is_fixed(bound)).collect();
        let layout = Layout { key, extent: range.map(|(upper, lower)| (upper.0, lower.0)) };
        let index = table.index(&layout, &self.terms, self.work)?;
        for row in given {
            self.work.budget.check()?;
            let key =
                Tuple::from_iter(layout.key.iter().map(|&column| self.terms.build(&arguments[column], &row.tuple)));
            let floor = |value| self.terms.evaluate(value, &row.tuple).map(|value| self.terms.floor(value));
            let wanted = range.map_or(row.during, |((_, upper), (_, lower))| Interval {
                lo: floor(lower).unwrap_or(-INFINITY),
                hi: floor(upper).unwrap_or(INFINITY),
            });
            index.search(&key, wanted, &mut |position| extend(row, &table.rows()[position]))?;
        }
        output.flush()
    }

    /// Visits each row of `table` that has the values of `row` in the columns of `key`, with the instants of both.
    pub fn overlapping(
        &self,
        table: &Table,
        key: &[usize],
        row: &Row,
        mut visit: impl FnMut(&Row, Interval) -> Result,
    ) -> Result {
        let index = table.index(&Layout { key: key.to_vec(), extent: None }, &self.terms, self.work)?;
        index.search(&Tuple::from_iter(key.iter().map(|&column| row.tuple[column])), row.during, &mut |position| {
            let stored = &table.rows()[position];
            stored.during.meet(row.during).map_or(Ok(()), |both| visit(stored, both))
        })
    }

    /// Solves `now(term)` within `limits`. If `is_cut`, the instants stay an interval and the variable gets no value.
    pub fn now(
        &self,
        given: &[Row],
        term: &Pattern,
        bound: Variables,
        limits: &[Limit],
        is_cut: bool,
        sink: Sink,
    ) -> Result {
        let mut output = Output::new(sink, self.work);
        for row in given {
            let mut during = row.during.meet(self.window);
            for limit in limits {
                let allowed = self.allowed(limit, row)?;
                during = during.and_then(|during| during.meet(allowed));
            }
            if term.is_fixed(bound) {
                let instant = self.terms.values.as_number(self.terms.build(term, &row.tuple));
                let Some(Number::Small(instant)) = instant else { continue };
                during = during.and_then(|during| during.meet(Interval::point(in_range(instant).ok()?)));
            }
            let Some(during) = during else { continue };
            if is_cut || *term == Pattern::Wildcard {
                output.push(row.at(during))?;
                continue;
            }
            self.work.admit(in_range(during.hi)?.abs_diff(in_range(during.lo)?))?;
            for instant in during.lo..=during.hi {
                let mut row = row.at(Interval::point(instant));
                if self.terms.matches(term, self.terms.values.integer(instant), &mut row.tuple, &mut { bound }) {
                    output.push(row)?;
                }
            }
        }
        output.flush()
    }

    /// Exactly the instants that pass the comparison of `limit`.
    fn allowed(&self, limit: &Limit, row: &Row) -> Result<Interval> {
        let value = self.terms.evaluate(limit.value, &row.tuple).ok_or(crate::solve::NO_VALUE)?;
        let floor = in_range(self.terms.floor(value))?;
        let is_whole = value == self.terms.values.integer(floor);
        Ok(match limit.is_upper {
            true => Interval { lo: -INFINITY, hi: floor - i64::from(is_whole && limit.is_strict) },
            false => Interval { lo: floor + i64::from(!is_whole || limit.is_strict), hi: INFINITY },
        })
    }
}

pub(crate) fn in_range(instant: i64) -> Result<i64> {
    if instant.unsigned_abs() <= MAX_INSTANT as u64 {
        Ok(instant)
    } else {
        Err(Beyond("instants without end, or past 2⁶²"))
    }
}
