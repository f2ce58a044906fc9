//! An aggregate's value through time, found in one sweep over the changes of its members.
//!
//! A count of the instants in a moving window changes at every instant, but at a steady rate. So a course is made of
//! polynomials in the instant, and a year in milliseconds is one of them.

use super::Tally;
use super::sum::Sum;
use super::tally::Outcome;
use crate::context::{Break, Context};
use crate::data::{Calendar, sort_by_instant};
use crate::shape::Direction;
use templog_model::Value;
use templog_syntax::{AggregateFunction, Number};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeSet};

/// For each cell of time, its stretches in order. There is one cell, of all time, unless some members repeat.
pub(super) struct Course(pub Vec<(Option<TimeSet>, Vec<Stretch>, Calendar)>);

impl Course {
    pub fn new(cells: Vec<(Option<TimeSet>, Vec<Stretch>)>) -> Self {
        let with_calendar = |(cell, stretches): (_, Vec<Stretch>)| {
            let calendar = Calendar::new(&stretches, |stretch| stretch.span.hi);
            (cell, stretches, calendar)
        };
        Self(cells.into_iter().map(with_calendar).collect())
    }
}

pub(super) struct Stretch {
    pub span: Interval,
    pub level: Level,
}

pub(super) enum Level {
    Steady(Outcome),
    Ramp(Box<Polynomial>),
}

/// `base + slope × t + curve × t²`.
#[derive(Clone, Default)]
pub(super) struct Polynomial {
    base: Sum,
    slope: Sum,
    curve: Sum,
}

impl Polynomial {
    pub fn at(&self, instant: Instant) -> Sum {
        let mut slope = self.slope.clone();
        let mut sum = self.base.clone();
        slope.add_sum(&self.curve, instant);
        sum.add_sum(&slope, instant);
        sum
    }

    /// Adds, `sign` times, `weight × n` for `n = t - from`. If it `rises`, the terms are `weight`, `weight + 1` and so on.
    fn add_series(&mut self, from: Instant, weight: &Number, rises: bool, sign: i64) {
        self.slope.add(weight, sign);
        self.base.add(weight, from.saturating_mul(-sign));
        if rises {
            // That adds n × (n - 1) / 2.
            let mut half = Sum::default();
            half.add(&Number::Float(0.5), sign);
            self.curve.add_sum(&half, 1);
            self.slope.add(&Number::Small(from), -sign);
            self.slope.add_sum(&half, -1);
            let mut part = Sum::default();
            part.add_sum(&half, from);
            self.base.add_sum(&part, from.saturating_add(1));
        }
    }
}

/// When the members of one group come and go, each given by its first component.
#[derive(Default)]
pub(super) struct Changes {
    arrivals: Vec<(Instant, Value)>,
    departures: Vec<(Instant, Value)>,
    /// From just after each instant, the sum gains the weight so many times at every instant.
    bends: Vec<(Instant, Value, i32)>,
    /// What counts at all times: each weight, so many times.
    constants: Vec<(Value, i64)>,
    /// Whether the instants are what is summed, so that a weight is that of the first and rises by one with each.
    pub rises: bool,
}

impl Changes {
    #[inline]
    pub fn add_member(&mut self, first: Value, lifetime: Interval) {
        self.arrivals.push((lifetime.lo, first));
        if lifetime.hi < INFINITY {
            self.departures.push((lifetime.hi + 1, first));
        }
    }

    /// Adds a member for each of `instants`, which counts while it lies at `offsets`. `weight` gives that of an instant.
    pub fn add_instants(
        &mut self,
        weight: impl Fn(Instant) -> Value,
        instants: Interval,
        offsets: Interval,
    ) -> Result<(), Break> {
        if instants.lo == NEG_INFINITY || (instants.hi == INFINITY && offsets.hi == INFINITY) {
            return Err(Break::Endless);
        }
        // The window's far end takes the instants in, one at a time, and its near end lets them go.
        for (offset, sign) in [(offsets.hi + 1, 1), (offsets.lo, -1)] {
            if offset > INFINITY {
                self.constants.push((weight(instants.lo), instants.hi - instants.lo + 1));
            } else if offset > NEG_INFINITY {
                self.bends.push((instants.lo.saturating_sub(offset), weight(instants.lo), sign));
                if instants.hi < INFINITY {
                    self.bends.push(((instants.hi + 1).saturating_sub(offset), weight(instants.hi + 1), -sign));
                }
            }
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.arrivals.len() + self.departures.len() + self.bends.len()
    }

    pub fn sort(&mut self) {
        sort_by_instant(&mut self.arrivals, |change| change.0);
        sort_by_instant(&mut self.departures, |change| change.0);
        sort_by_instant(&mut self.bends, |change| change.0);
    }

    /// The stretches of `span`, where `tally` has the members that hold throughout. The changes must be sorted.
    pub fn sweep<'v>(&self, mut tally: Tally<'v>, span: Interval, cx: &Context<'v>) -> Vec<Stretch> {
        let mut arrivals = &*self.arrivals;
        let mut departures = &*self.departures;
        let mut bends = &*self.bends;
        let weight = |value| cx.values.as_number(value).unwrap_or(Number::Small(0));
        let mut measure = Polynomial::default();
        for &(value, count) in &self.constants {
            let mut series = Polynomial::default();
            series.add_series(0, &weight(value), self.rises, 1);
            measure.base.add_sum(&series.at(count), 1);
        }
        let is_measured = !self.bends.is_empty() || !self.constants.is_empty();
        let mut stretches = Vec::<Stretch>::with_capacity(self.len() + 1);
        let mut start = span.lo;
        while start <= span.hi {
            while let [(at, first), rest @ ..] = arrivals
                && *at <= start
            {
                tally.change(*first, 1, cx.values);
                arrivals = rest;
            }
            while let [(at, first), rest @ ..] = departures
                && *at <= start
            {
                tally.change(*first, -1, cx.values);
                departures = rest;
            }
            while let [(at, value, sign), rest @ ..] = bends
                && *at <= start
            {
                measure.add_series(*at, &weight(*value), self.rises, (*sign).into());
                bends = rest;
            }
            let upcoming = [
                arrivals.first().map(|next| next.0),
                departures.first().map(|next| next.0),
                bends.first().map(|next| next.0),
            ];
            let end = upcoming.into_iter().flatten().fold(span.hi, |end, next| end.min(next - 1));
            let level =
                if is_measured { with_tally(measure.clone(), &tally, cx) } else { tally.result(cx).map(Level::Steady) };
            match (stretches.last_mut(), level) {
                (Some(Stretch { span, level: Level::Steady(last) }), Some(Level::Steady(this)))
                    if span.hi + 1 == start && *last == this =>
                {
                    span.hi = end
                }
                (_, Some(level)) => stretches.push(Stretch { span: Interval::new(start, end), level }),
                (_, None) => {}
            }
            start = end + 1;
        }
        stretches
    }
}

/// `measure` plus a count or a sum.
fn with_tally(mut measure: Polynomial, tally: &Tally<'_>, cx: &Context<'_>) -> Option<Level> {
    match tally {
        Tally::Count(count) => measure.base.add(&Number::Small(*count), 1),
        Tally::Sum { sum, non_numbers: 0 } => measure.base.add_sum(sum, 1),
        Tally::Sum { .. } | Tally::Min(_) | Tally::Max(_) => return tally.result(cx).map(Level::Steady),
    }
    if measure.slope.is_zero() && measure.curve.is_zero() {
        return cx.checked(measure.base.value()).map(|number| Level::Steady(Outcome::Number(number)));
    }
    Some(Level::Ramp(Box::new(measure)))
}

/// The course of the first of `instants` that lies at `offsets`, or else of the last.
pub(super) fn extreme_instant(
    function: AggregateFunction,
    instants: &[Interval],
    offsets: Interval,
) -> Result<Vec<Stretch>, Break> {
    let way = if function == AggregateFunction::Min { Direction::Forward } else { Direction::Backward };
    let sign = if way == Direction::Forward { 1 } else { -1 };
    let offsets = way.orient(offsets);
    let mut runs: Vec<_> = instants.iter().map(|&run| way.orient(run)).collect();
    runs.sort_unstable();
    let mut stretches = Vec::new();
    let mut free_from = NEG_INFINITY;
    for run in runs {
        // The window first waits for the run, and then its near end passes through it.
        let seen = run.dilate(offsets.mirror());
        let passing = match offsets.lo {
            NEG_INFINITY if run.lo == NEG_INFINITY => return Err(Break::Endless),
            NEG_INFINITY => Interval::starting(INFINITY + 1),
            near => run.dilate(Interval::point(-near)),
        };
        let waiting = Interval::new(seen.lo.max(free_from), passing.lo - 1);
        if !waiting.is_empty() {
            let level = Level::Steady(Outcome::Number(Number::Small(sign * run.lo)));
            stretches.push(Stretch { span: way.orient(waiting), level });
        }
        if passing.is_empty() {
            break;
        }
        let mut base = Sum::default();
        let mut slope = Sum::default();
        base.add(&Number::Small(offsets.lo), sign);
        slope.add(&Number::Small(1), 1);
        stretches.push(Stretch {
            span: way.orient(passing),
            level: Level::Ramp(Box::new(Polynomial { base, slope, curve: Sum::default() })),
        });
        free_from = passing.hi + 1;
    }
    stretches.sort_unstable_by_key(|stretch| stretch.span.lo);
    Ok(stretches)
}
