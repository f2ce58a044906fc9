//! Joins on inequalities: finding the rows of one key by the comparisons that follow their atom.
//!
//! The rows are sorted by one variable, so each [`Threshold`] on it keeps a contiguous part. One more comparison, on
//! another variable, skips through that part by its [`Peaks`]. The two find the ranges that contain a value.

use super::monotone::Threshold;
use super::{Pattern, Runner};
use crate::context::Context;
use crate::data::{ByKey, Peaks, Rows, sort_by_instant};
use crate::{Pass, Passes};
use std::ops::Range;
use std::sync::OnceLock;
use templog_lower::{Expression, Formula, Term, VariableId, Variables};
use templog_model::{Table, Value};
use templog_syntax::{Comparison, Number};

pub(super) struct Ranges {
    variable: VariableId,
    column: usize,
    thresholds: Vec<Threshold>,
    second: Option<Second>,
    /// The columns of the variables that `second` reads.
    columns: Vec<(usize, VariableId)>,
    sorted: ByKey<OnceLock<Box<Sorted>>>,
}

/// A comparison of an expression of the row with one of what is bound.
struct Second {
    of_row: Expression,
    limit: Expression,
    /// Whether the row's side must be the greater.
    is_greater: bool,
    is_strict: bool,
}

/// The rows of one key.
struct Sorted {
    values: Vec<Value>,
    rows: Vec<u32>,
    are_integers: bool,
    peaks: Option<Peaks<Value>>,
}

impl Ranges {
    /// For an atom with `patterns`, given `bound` before it and the conjuncts `later` after it.
    pub fn new(patterns: &[(usize, Pattern)], bound: &Variables, later: &[Formula], passes: &Passes) -> Option<Self> {
        let plain = |(column, pattern): &(usize, Pattern)| match *pattern {
            Pattern::Bind(variable) => Some((*column, variable)),
            _ => None,
        };
        let columns: Vec<_> = patterns.iter().filter_map(plain).collect();
        let thresholds_on =
            |variable| -> Vec<_> { later.iter().flat_map(|test| Threshold::of(test, variable, bound).0).collect() };
        let choices = columns.iter().map(|&(column, variable)| (column, variable, thresholds_on(variable)));
        let (column, variable, thresholds) = choices.rev().max_by_key(|choice| choice.2.len())?;
        if thresholds.is_empty() || !passes.takes(Pass::Ranges, true) {
            return None;
        }
        let own: Variables = columns.iter().map(|(_, variable)| *variable).collect();
        let second = later.iter().find_map(|test| Second::new(test, &own, variable, bound));
        Some(Self { variable, column, thresholds, second, columns, sorted: ByKey::default() })
    }

    fn sort(&self, table: &Table, rows: &Rows<'_>, bindings: &mut [Value], cx: &Context<'_>) -> Sorted {
        let mut entries: Vec<_> = rows.iter().map(|row| (table.tuple(row)[self.column], row as u32)).collect();
        let mut are_integers = entries.iter().all(|entry| entry.0.as_inline().is_some());
        if are_integers {
            sort_by_instant(&mut entries, |entry| entry.0.as_inline().unwrap_or(0));
        } else {
            entries.sort_unstable_by(|a, b| cx.values.compare(a.0, b.0));
            are_integers = entries.iter().all(|entry| matches!(cx.values.as_number(entry.0), Some(Number::Small(_))));
        }
        let peaks = self.second.as_ref().and_then(|second| {
            let of_row = |&(_, row): &(Value, u32)| {
                self.columns
                    .iter()
                    .for_each(|&(column, variable)| bindings[variable] = table.tuple(row as usize)[column]);
                second.of_row.value(bindings, cx.values).ok()
            };
            let better = |a, b| if cx.values.compare(a, b).is_gt() == second.is_greater { a } else { b };
            Some(Peaks::new(entries.iter().map(of_row).collect::<Option<_>>()?, better))
        });
        let (values, rows) = entries.into_iter().unzip();
        Sorted { values, rows, are_integers, peaks }
    }
}

impl Second {
    fn new(test: &Formula, own: &Variables, first: VariableId, bound: &Variables) -> Option<Self> {
        let Formula::Compare(left, comparison, right) = test else { return None };
        let Threshold { left, comparison, right } =
            Threshold { left: left.clone(), comparison: *comparison, right: right.clone() }.rising();
        let is_of_row = |side: &Expression| side.is_bound(own) && !side.is_bound(&[first].into());
        let (of_row, limit, is_greater) = if is_of_row(&left) { (left, right, false) } else { (right, left, true) };
        (is_of_row(&of_row) && limit.is_bound(bound)).then_some(Self {
            of_row,
            limit,
            is_greater,
            is_strict: comparison == Comparison::Less,
        })
    }
}

/// The rows that may pass the comparisons.
pub(super) struct Found<'a> {
    sorted: &'a Sorted,
    left: Range<usize>,
    second: Option<(&'a Second, Value)>,
}

impl Found<'_> {
    #[inline]
    pub fn next(&mut self, cx: &Context<'_>) -> Option<usize> {
        if let (Some((second, limit)), Some(peaks)) = (self.second, &self.sorted.peaks) {
            let passes = |value| {
                let order = cx.values.compare(value, limit);
                if order.is_eq() { !second.is_strict } else { order.is_gt() == second.is_greater }
            };
            self.left.start = peaks.next(self.left.start, passes)?;
        }
        self.left.next().map(|position| self.sorted.rows[position] as usize)
    }
}

impl Runner<'_> {
    /// Those of `rows`, the key at `positions`, that may pass the comparisons.
    pub(super) fn in_ranges<'r>(
        &self,
        ranges: &'r Ranges,
        table: &Table,
        positions: &Range<usize>,
        rows: &Rows<'_>,
        bindings: &mut [Value],
    ) -> Found<'r> {
        let sorted = ranges.sorted.get(table, positions).get_or_init(|| {
            self.count(rows.len());
            Box::new(ranges.sort(table, rows, bindings, self.cx))
        });
        self.count(1);
        let mut left = 0..sorted.values.len();
        for threshold in &ranges.thresholds {
            left = self.narrow(threshold, ranges.variable, sorted, left, bindings);
        }
        let second = ranges.second.as_ref();
        let second = second.and_then(|second| Some((second, second.limit.value(bindings, self.cx.values).ok()?)));
        Found { sorted, left, second }
    }

    fn narrow(
        &self,
        threshold: &Threshold,
        variable: VariableId,
        sorted: &Sorted,
        Range { start, end }: Range<usize>,
        bindings: &mut [Value],
    ) -> Range<usize> {
        let values = self.cx.values;
        let is_variable = |side: &Expression| *side == Expression::Term(Term::Variable(variable));
        let Threshold { left, comparison, right } = threshold;
        let is_upper = is_variable(left);
        if matches!(comparison, Comparison::Less | Comparison::LessOrEqual)
            && (is_upper || is_variable(right))
            && let Ok(limit) = if is_upper { right } else { left }.value(bindings, values)
        {
            let takes_equal = (*comparison == Comparison::LessOrEqual) == is_upper;
            let is_before = |value: &Value| match values.compare(*value, limit) {
                std::cmp::Ordering::Equal => takes_equal,
                order => order.is_lt(),
            };
            let split = start + sorted.values[start..end].partition_point(is_before);
            return if is_upper { start..split } else { split..end };
        }
        if start == end {
            return start..end;
        }
        let bind = |position: i64, bindings: &mut [Value]| bindings[variable] = sorted.values[position as usize];
        let kept = threshold.narrow(start as i64..=end as i64 - 1, sorted.are_integers, bindings, self.cx, bind);
        kept.map_or(start..end, |kept| *kept.start() as usize..(kept.end() + 1) as usize)
    }
}
