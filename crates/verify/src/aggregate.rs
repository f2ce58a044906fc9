//! Aggregates through time: one sweep over the instants at which a group's members come and go.

use crate::formula::{Aggregate, Best, Kind, each, variables_of};
use crate::interval::{INFINITY, Interval};
use crate::order::Scope;
use crate::rows::{Row, Tuple};
use crate::solve::{NO_VALUE, Solver, project};
use crate::terms::Terms;
use crate::work::Result;
use num_rational::BigRational;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use templog_model::Value;
use templog_syntax::{AggregateFunction, Number};

/// At an instant, a member with some value comes (1) or goes (-1). With no value, the group starts or stops being asked
/// about.
type Event = (i64, Option<Value>, i64);

#[derive(Default)]
struct Groups(rustc_hash::FxHashMap<Tuple, Vec<Event>>);

impl Groups {
    fn add(&mut self, key: Tuple, value: Option<Value>, during: Interval) {
        let events = self.0.entry(key).or_default();
        events.push((during.lo, value, 1));
        events.extend((during.hi < INFINITY).then(|| (during.hi + 1, value, -1)));
    }
}

impl Solver<'_> {
    pub fn aggregate(&self, aggregate: &Aggregate, asked: &[Row], scope: Scope) -> Result<Vec<Row>> {
        // The result's variable may be bound, but is no part of a group's key unless the body reads it.
        let inputs = aggregate.inputs;
        let keys = project(asked, inputs);
        let members = Scope { bound: inputs, keep: inputs | variables_of(&aggregate.tuple) };
        let mut groups = Groups::default();
        keys.iter().for_each(|key| groups.add(key.tuple.clone(), None, key.during));
        // A member that lasts would be cut up by each interval that is asked, so a group is solved from its first to its
        // last. Not so with `now`, which has a member for each instant in between.
        let mut spans = keys.clone();
        let is_costly = aggregate.body.has(&|kind| matches!(kind, Kind::Now(_)));
        spans.dedup_by(|next, span| {
            (!is_costly && next.tuple == span.tuple).then(|| span.during.hi = next.during.hi).is_some()
        });
        for Row { mut tuple, during } in self.answers(&aggregate.body, &spans, members)? {
            let first = aggregate.tuple.first().map(|first| self.terms.build(first, &tuple));
            each(members.keep & !inputs).for_each(|local| tuple[local] = Value::default());
            groups.add(tuple, Some(first.unwrap_or_default()), during);
        }
        let mut answers = Vec::new();
        self.sweep(groups, aggregate.function, |mut row, value| {
            if self.terms.matches(&aggregate.result, value, &mut row.tuple, &mut { inputs }) {
                answers.push(row);
            }
        })?;
        Ok(project(&answers, scope.keep))
    }

    /// Of the rows that differ only in one column, the best at each instant.
    pub fn only_best(&self, rows: Vec<Row>, best: Best) -> Result<Vec<Row>> {
        let mut groups = Groups::default();
        for Row { mut tuple, during } in rows {
            let value = std::mem::take(&mut tuple[best.position]);
            self.terms.values.as_number(value).inspect(|number| self.terms.note(number));
            groups.add(tuple, Some(value), during);
        }
        groups.0.values_mut().for_each(|events| events.push((-INFINITY, None, 1)));
        let mut kept = Vec::new();
        let function = if best.is_least { AggregateFunction::Min } else { AggregateFunction::Max };
        self.sweep(groups, function, |mut row, value| {
            row.tuple[best.position] = value;
            kept.push(row);
        })?;
        Ok(kept)
    }

    /// Visits each group's key with each interval between two of its events, and its value there.
    fn sweep(&self, groups: Groups, function: AggregateFunction, mut visit: impl FnMut(Row, Value)) -> Result {
        for (key, mut events) in groups.0 {
            self.work.step(events.len())?;
            events.sort_unstable_by_key(|&(instant, ..)| instant);
            let mut members = Members::default();
            let mut asked = 0;
            for (position, &(instant, value, change)) in events.iter().enumerate() {
                match value {
                    Some(value) => members.change(function, Ranked(value, &self.terms), change),
                    None => asked += change,
                }
                let hi = match events.get(position + 1) {
                    Some(&(next, ..)) if next == instant => continue,
                    Some(&(next, ..)) => next - 1,
                    None => INFINITY,
                };
                if asked > 0
                    && let Some(value) = members.value(function, &self.terms)?
                {
                    visit(Row { tuple: key.clone(), during: Interval { lo: instant, hi } }, value);
                }
            }
        }
        Ok(())
    }
}

/// What a function needs to know of the members that a group has at present.
#[derive(Default)]
struct Members<'a> {
    /// Their number, or the sum of those that are small integers.
    total: i128,
    /// The exact sum of the other numbers.
    rest: BigRational,
    /// How often each value occurs. For a sum, only those that are no numbers.
    values: BTreeMap<Ranked<'a>, i64>,
}

impl<'a> Members<'a> {
    fn change(&mut self, function: AggregateFunction, value: Ranked<'a>, change: i64) {
        match (function, value.1.values.as_number(value.0)) {
            (AggregateFunction::Count, _) => self.total += i128::from(change),
            (AggregateFunction::Sum, Some(Number::Small(small))) => {
                self.total += i128::from(small) * i128::from(change)
            }
            (AggregateFunction::Sum, Some(other)) => {
                self.rest += other.to_rational() * Number::Small(change).to_rational()
            }
            (AggregateFunction::Sum, None) | (AggregateFunction::Min | AggregateFunction::Max, _) => {
                let count = self.values.remove(&value).unwrap_or(0) + change;
                self.values.extend((count != 0).then_some((value, count)));
            }
        }
    }

    fn value(&self, function: AggregateFunction, terms: &Terms) -> Result<Option<Value>> {
        Ok(match (function, i64::try_from(self.total)) {
            (AggregateFunction::Min, _) => self.values.keys().next().map(|least| least.0),
            (AggregateFunction::Max, _) => self.values.keys().next_back().map(|greatest| greatest.0),
            _ if !self.values.is_empty() => return Err(NO_VALUE),
            (AggregateFunction::Count | AggregateFunction::Sum, Ok(total)) if self.rest.numer().bits() == 0 => {
                Some(terms.values.integer(total))
            }
            (AggregateFunction::Count | AggregateFunction::Sum, _) => {
                let exact = &self.rest + BigRational::from_integer(self.total.into());
                Some(terms.values.number(Number::from_rational(&exact).map_err(|_| NO_VALUE)?))
            }
        })
    }
}

/// A value in the order of terms.
#[derive(Clone, Copy)]
struct Ranked<'a>(Value, &'a Terms<'a>);

impl Ord for Ranked<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.1.compare(self.0, other.0)
    }
}

impl PartialOrd for Ranked<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Ranked<'_> {}
