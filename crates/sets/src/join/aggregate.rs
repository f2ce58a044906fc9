//! Aggregates: one sweep over the members of a group gives its [`Course`], and the demand cuts that, never the members.

use super::course::{Changes, Course, Level, Stretch, extreme_instant};
use super::keyed::{Answers, Key};
use super::plan::Node;
use super::run::Next;
use super::tally::Ordered;
use super::{Flow, Pattern, Runner, Tally};
use crate::context::Break;
use crate::data::Union;
use templog_lower::Term;
use templog_model::Value;
use templog_syntax::AggregateFunction;
use templog_time::{Interval, TimeRef, TimeSet};

/// The most combinations of repeating tuples that one aggregate may have to tell apart.
const MAX_CELLS: usize = 1 << 14;

pub(super) struct Aggregate {
    pub key: Key,
    pub function: AggregateFunction,
    pub tuple: Vec<Term>,
    pub body: Node,
    /// Whether `body` yields each tuple once.
    pub is_distinct: bool,
    /// For `{ …, T : once[a,b] (F, now(T)) }`, the operator's offsets. Then `body` is `F`, `tuple` lacks `T`, and each
    /// instant of a tuple is a member.
    pub measures: Option<Interval>,
    /// Whether that `T` came first in the tuple.
    pub is_of_instants: bool,
    pub result: Pattern,
}

impl Runner<'_> {
    pub(super) fn aggregate(
        &self,
        plan: &Aggregate,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        if let Some(count) = self.count_at_once(plan, bindings, demand) {
            let matches = plan.result.matches(self.cx.values.integer(count as i64), bindings, self.cx.values);
            return if matches { next(bindings, demand) } else { Ok(()) };
        }
        let Some(mut questions) = demand.as_list() else {
            let course = self.course(plan, bindings, demand)?;
            return self.follow(plan, &course, bindings, demand, next);
        };
        while let [question, rest @ ..] = questions {
            let find = |bindings: &mut [Value], all_time: TimeRef<'_>| {
                self.course(plan, bindings, all_time).map(Answers::Course)
            };
            if let Some(answers) = self.answers(&plan.key, bindings, rest.len() > 1, find)?
                && let Answers::Course(course) = &*answers
            {
                return self.follow(plan, course, bindings, TimeRef::from_normal(questions), next);
            }
            let before = self.steps.get();
            let demand = TimeRef::from_normal(std::slice::from_ref(question));
            if question.lo == question.hi && plan.measures.is_none() {
                let value = self.at_one_instant(plan, bindings, demand)?;
                self.charge(&plan.key, bindings, self.steps.get() - before);
                if value.is_some_and(|value| plan.result.matches(value, bindings, self.cx.values)) {
                    next(bindings, demand)?;
                }
            } else {
                let course = self.course(plan, bindings, demand)?;
                self.charge(&plan.key, bindings, self.steps.get() - before);
                self.follow(plan, &course, bindings, demand, next)?;
            }
            questions = rest;
        }
        Ok(())
    }

    /// The count during all of `demand`, if that is the number of rows that an index has for a key.
    #[inline]
    fn count_at_once(&self, plan: &Aggregate, bindings: &[Value], demand: TimeRef<'_>) -> Option<usize> {
        match (plan.function, plan.is_distinct, plan.measures, &plan.body) {
            (AggregateFunction::Count, true, None, Node::Scan(scan)) => self.count_rows(scan, bindings, demand.hull()?),
            _ => None,
        }
    }

    /// Passes `visit` the first component of each tuple, with its instants.
    #[inline]
    fn each_member(
        &self,
        plan: &Aggregate,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        mut visit: impl FnMut(Value, TimeRef<'_>) -> Flow,
    ) -> Flow {
        let values = self.cx.values;
        if demand.is_empty() {
            return Ok(());
        }
        if plan.is_distinct {
            let first = |bindings: &[Value]| {
                plan.tuple.first().map_or_else(Value::default, |term| term.value(bindings, values))
            };
            return self.run(&plan.body, bindings, demand, &mut |bindings, times| visit(first(bindings), times));
        }
        let key = |bindings: &[Value]| plan.tuple.iter().map(|term| term.value(bindings, values)).collect();
        let members = self.collect_by(&plan.body, plan.tuple.len(), key, bindings, demand)?;
        members.iter().try_for_each(|(tuple, times)| visit(tuple.first().copied().unwrap_or_default(), times))
    }

    fn at_one_instant(
        &self,
        plan: &Aggregate,
        bindings: &mut [Value],
        instant: TimeRef<'_>,
    ) -> Result<Option<Value>, Break> {
        let values = self.cx.values;
        let mut tally = Tally::new(plan.function);
        let mut best = None;
        self.each_member(plan, bindings, instant, |first, _| {
            let new = Ordered(first, values);
            match plan.function {
                AggregateFunction::Count | AggregateFunction::Sum => tally.change(first, 1, values),
                AggregateFunction::Min => best = Some(best.map_or(new, |best| new.min(best))),
                AggregateFunction::Max => best = Some(best.map_or(new, |best| new.max(best))),
            }
            Ok(())
        })?;
        Ok(best.map(|best| best.0).or_else(|| tally.value(self.cx)))
    }

    /// A course that is right during `demand`.
    fn course(&self, plan: &Aggregate, bindings: &mut [Value], demand: TimeRef<'_>) -> Result<Course, Break> {
        let span = demand.hull().unwrap_or_default();
        let mut changes = Changes::default();
        let mut cells = vec![(None, Tally::new(plan.function))];
        match (plan.measures, plan.function) {
            (None, _) => self.each_member(plan, bindings, demand, |first, times| {
                match times.as_list() {
                    Some(list) => list.iter().for_each(|&lifetime| changes.add_member(first, lifetime)),
                    None => self.split_cells(&mut cells, first, times, demand)?,
                }
                Ok(())
            })?,
            (Some(offsets), AggregateFunction::Count | AggregateFunction::Sum) => {
                let values = self.cx.values;
                let counts = plan.function == AggregateFunction::Count;
                changes.rises = plan.is_of_instants && !counts;
                self.each_member(plan, bindings, self.reach(demand, offsets).view(), |first, times| {
                    let weight = |instant| match () {
                        () if counts => values.integer(1),
                        () if plan.is_of_instants => values.integer(instant),
                        () => first,
                    };
                    self.each_interval(times, |run| {
                        if run.lo == run.hi || values.as_number(weight(run.lo)).is_none() {
                            changes.add_member(weight(run.lo), run.dilate(offsets.mirror()));
                            return Ok(());
                        }
                        changes.add_instants(weight, run, offsets)
                    })
                })?;
            }
            (Some(offsets), AggregateFunction::Min | AggregateFunction::Max) => {
                let mut union = Union::default();
                self.each_member(plan, bindings, self.reach(demand, offsets).view(), |_, times| {
                    union.add(times);
                    Ok(())
                })?;
                let mut instants = Vec::new();
                self.each_interval(union.finish().view(), |run| {
                    instants.push(run);
                    Ok(())
                })?;
                return Ok(Course::new(vec![(None, extreme_instant(plan.function, &instants, offsets)?)]));
            }
        }
        changes.sort();
        let sweep = |(cell, tally)| {
            self.count(changes.len());
            self.check(0).map(|()| (cell, changes.sweep(tally, span, self.cx)))
        };
        cells.into_iter().map(sweep).collect::<Result<_, _>>().map(Course::new)
    }

    #[inline]
    fn each_interval(&self, times: TimeRef<'_>, mut visit: impl FnMut(Interval) -> Flow) -> Flow {
        if let Some(list) = times.as_list() {
            return list.iter().try_for_each(|&interval| visit(interval));
        }
        self.check(times.interval_count().ok_or(Break::Endless)?)?;
        times.intervals_in(Interval::ALL).try_for_each(|interval| {
            self.count(1);
            self.check(0)?;
            visit(interval)
        })
    }

    /// Splits the `cells` of `demand` by whether a repeating member holds, since its changes cannot be listed.
    fn split_cells<'v>(
        &'v self,
        cells: &mut Vec<(Option<TimeSet>, Tally<'v>)>,
        first: Value,
        times: TimeRef<'_>,
        demand: TimeRef<'_>,
    ) -> Flow {
        self.count(cells.len());
        self.check(0)?;
        for (cell, tally) in std::mem::take(cells) {
            let cell = cell.as_ref().map_or(demand, TimeSet::view);
            let mut with = tally.clone();
            with.change(first, 1, self.cx.values);
            for (half, tally) in [(cell.intersect(times), with), (cell.subtract(times), tally)] {
                if half.view().is_too_large() || cells.len() == MAX_CELLS {
                    return Err(Break::Endless);
                }
                cells.extend((!half.is_empty()).then_some((Some(half), tally)));
            }
        }
        Ok(())
    }

    /// Yields the values that `course` takes during `demand`.
    fn follow(
        &self,
        plan: &Aggregate,
        course: &Course,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let cursor = &self.slot(plan.key.slot).cursor;
        for (cell, stretches, calendar) in &course.0 {
            let narrowed = cell.as_ref().map(|cell| cell.view().intersect(demand));
            let demand = narrowed.as_ref().map_or(demand, TimeSet::view);
            let Some(questions) = demand.as_list() else {
                for stretch in stretches {
                    self.yield_level(plan, &stretch.level, bindings, demand.clip(stretch.span).view(), next)?;
                }
                continue;
            };
            for question in questions {
                let first = calendar.seek(stretches, |stretch| stretch.span.hi, question.lo, cursor);
                for Stretch { span, level } in
                    stretches[first..].iter().take_while(|stretch| stretch.span.lo <= question.hi)
                {
                    self.yield_level(plan, level, bindings, TimeRef::from_normal(&[span.intersect(*question)]), next)?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn yield_level(
        &self,
        plan: &Aggregate,
        level: &Level,
        bindings: &mut [Value],
        times: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let values = self.cx.values;
        self.count(1);
        match level {
            Level::Steady(outcome)
                if !times.is_empty() && plan.result.matches(outcome.value(values), bindings, values) =>
            {
                next(bindings, times)
            }
            Level::Steady(_) => Ok(()),
            Level::Ramp(line) => {
                self.check(times.instant_count().ok_or(Break::Endless)?)?;
                for instant in times.intervals_in(Interval::ALL).flat_map(|run| run.lo..=run.hi) {
                    self.count(1);
                    self.check(0)?;
                    let sum = line.at(instant);
                    let value = self.cx.checked(sum.value()).map(|number| values.number(number));
                    if value.is_some_and(|value| plan.result.matches(value, bindings, values)) {
                        next(bindings, TimeRef::from_normal(&[Interval::point(instant)]))?;
                    }
                }
                Ok(())
            }
        }
    }
}
