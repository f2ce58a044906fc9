//! State that is carried for each key, as a fold over that key's events in time order.
//!
//! ```text
//! next balance(A, New) :- balance(A, Old), payment(_, A, X), New is Old + X.
//! next balance(A, B) :- balance(A, B), not payment(_, A, _).
//! ```
//!
//! The key is the pivots. Neither the events nor the guard of persistence depend on the rest of the state, so each is
//! evaluated once for a key, and a tuple's end is known as soon as it starts. An event takes effect only later, so when
//! its turn comes all the tuples that it reads have been derived. Nothing is looked up in what was. Instants here run in
//! the recursion's direction.

use super::ranking::Ranking;
use super::seeds::{SeedGroups, share_out};
use super::variants::bindings;
use super::{Meter, Problem, Solution};
use crate::context::{Break, Halt};
use crate::data::{Tuple, Union, sort_by_instant, with_tuple};
use crate::join::{Flow, Memory, Pattern, Plan, Planner, Runner, Sink};
use crate::shape::{self, Direction, Linear, Pivot};
use crate::stats::Work;
use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use templog_lower::{Atom, Formula, Rule, Term, VariableId, Variables};
use templog_model::{Relation, Value};
use templog_time::{Instant, Interval, TimeRef, intervals};

/// Each instant of an event has a turn, so their intervals must be this short in the mean.
const EVENT_LENGTH: f64 = 4.0;

/// A formula that is evaluated once for each key.
struct OfKey {
    rule: usize,
    /// The rule's variable for each pivot.
    key: Vec<VariableId>,
    plan: Plan,
}

/// A rule by which an event changes the state.
struct Step {
    events: OfKey,
    /// What an event binds for the rest.
    columns: Vec<VariableId>,
    state: Vec<(usize, Pattern)>,
    /// The other guards.
    rest: Plan,
    /// From the instant that it reads to that of the event, and on to that of the head.
    lags: [Instant; 2],
}

/// Solves `problem`, if it has this shape. `closed` has its rules, with closed forms for those that `persist`.
pub(super) fn solve(
    problem: Problem<'_>,
    closed: &[Rule],
    persist: &[bool],
    way: Direction,
) -> Result<Option<Solution>, Halt> {
    let Problem { cx, rules, seeds, .. } = problem;
    let (carriers, others): (Vec<_>, Vec<_>) = (0..rules.len()).partition(|&rule| persist[rule]);
    let ([seeds], &[carrier]) = (seeds, carriers.as_slice()) else { return Ok(None) };
    let pivots = problem.pivots();
    let steps: Option<Vec<_>> = others.into_iter().map(|rule| Step::new(problem, rule, &pivots, way)).collect();
    let Some((guard, steps)) = guard(problem, carrier, &closed[carrier].body, &pivots).zip(steps) else {
        return Ok(None);
    };
    let groups = SeedGroups::new(problem.seeds, &pivots);
    let rankings = Ranking::of_each(problem);
    let start = || Fold::new(problem, &rankings[0], &guard, &steps, way);
    let tasks = share_out(
        Problem { allowance: u64::MAX, ..problem },
        groups.len(),
        start,
        |fold, group, meter| {
            fold.start(groups.key(group), meter).map_err(|why| meter.blame(why))?;
            for (_, row) in groups.rows(group) {
                for &interval in seeds.times(row).as_list().unwrap_or_default() {
                    fold.state.add(seeds.tuple(row), way.orient(interval)).map_err(|why| meter.blame(why))?;
                }
            }
            fold.pass_over_events(groups.key(group), meter)
        },
        |fold| fold.state.sink.finish(),
    )?;
    let mut work = Work::new(rules.len());
    tasks.iter().for_each(|(_, own)| work.add(own));
    let stopped = |stop| Break::Stopped(stop).in_rule(rules[work.busiest()].span);
    let batches = tasks.into_iter().flat_map(|(batches, _)| batches).collect();
    let relation = Relation::from_batches(seeds.arity(), batches, cx.budget).map_err(stopped)?;
    cx.budget.add_facts(relation.parts().iter().map(|part| part.stored_intervals() as u64).sum()).map_err(stopped)?;
    Ok(Some((vec![relation], work)))
}

impl OfKey {
    /// `None` unless each atom of `formula` has the whole key of `state`, and nothing else of it. Evaluating it for all
    /// keys then reads each row once.
    fn new(
        problem: Problem<'_>,
        (rule, state): (usize, &Atom),
        formula: &Formula,
        pivots: &[Pivot],
        needed: &Variables,
    ) -> Option<Self> {
        let variable =
            |pivot: &Pivot| if let Term::Variable(each) = state.arguments[pivot[0]] { Some(each) } else { None };
        let key: Vec<_> = pivots.iter().map(variable).collect::<Option<_>>()?;
        let bound: Variables = key.iter().copied().collect();
        let suits = formula.atoms().iter().all(|atom| bound.is_subset(&atom.variables()))
            && (&formula.free_variables() & &state.variables()).is_subset(&bound)
            && bound.len() == key.len()
            && !shape::ticks(formula);
        let Problem { cx, db, .. } = problem;
        let plan = suits.then(|| Planner::new(cx, db).plan_by_key(formula, &bound, needed, cx.window))?;
        Some(Self { rule, key, plan })
    }

    fn bind(&self, key: &[Value], bindings: &mut [Value]) {
        std::iter::zip(&self.key, key).for_each(|(&variable, &value)| bindings[variable] = value);
    }
}

/// What holds at the instants to which `rule`, whose closed form is `body`, carries every tuple of a key.
fn guard(problem: Problem<'_>, rule: usize, body: &Formula, pivots: &[Pivot]) -> Option<OfKey> {
    let (Formula::Since(guard, ..) | Formula::Until(guard, ..)) = body else { return None };
    let state = &problem.rules[rule].head;
    let is_general = state.arguments.iter().all(|term| matches!(term, Term::Variable(_)))
        && state.variables().len() == state.arguments.len();
    OfKey::new(problem, (rule, state), guard, pivots, &Variables::new()).filter(|_| is_general)
}

impl Step {
    fn new(problem: Problem<'_>, rule: usize, pivots: &[Pivot], way: Direction) -> Option<Self> {
        let Problem { cx, db, predicates, rules, .. } = problem;
        let Linear { atom, before, guards, after } = Linear::new(&rules[rule].body, predicates, cx.window)?;
        let lags = [before, after].map(|moves| way.orient(moves).lo);
        if before.lo != before.hi || after.lo != after.hi || lags.iter().any(|&lag| lag < 0) || lags == [0, 0] {
            return None;
        }
        let head = rules[rule].head.variables();
        (0..guards.len()).find_map(|position| {
            let mut rest = guards.clone();
            let event = rest.remove(position);
            let rest = Formula::And(rest);
            let Formula::Atom(Atom { predicate, .. }) = event else { return None };
            let needed = &(&head | &rest.free_variables()) & &event.free_variables();
            let events = (db.frozen(predicate).mean_length() <= EVENT_LENGTH)
                .then(|| OfKey::new(problem, (rule, &atom), &event, pivots, &needed))??;
            let columns = needed.iter().copied().filter(|variable| !events.key.contains(variable)).collect();
            let mut bound: Variables = needed.iter().chain(&events.key).copied().collect();
            let state = atom.arguments.iter().map(|term| Pattern::new(term, &mut bound)).enumerate();
            let state = state.filter(|(column, _)| !pivots.iter().any(|pivot| pivot[0] == *column)).collect();
            let rest = Planner::new(cx, db).plan_repeated(&rest, &bound, &events.key, &head, cx.window);
            Some(Self { events, columns, state, rest, lags })
        })
    }
}

/// The tuples of one key.
struct State<'a> {
    problem: Problem<'a>,
    ranking: &'a Ranking<'a>,
    way: Direction,
    /// The instants to which a tuple is carried from the one before.
    carried: Vec<Interval>,
    cursor: Cell<usize>,
    /// End to end.
    tuples: Vec<Value>,
    /// Those that no event has met yet: the first instant of each, its last, and its place in `tuples`.
    coming: BinaryHeap<Reverse<(Instant, Instant, usize)>>,
    sink: Sink,
}

impl State<'_> {
    /// Makes `tuple` hold during `interval`, and for as long as it is then carried.
    #[inline]
    fn add(&mut self, tuple: &[Value], Interval { lo, hi }: Interval) -> Flow {
        let run = intervals::seek_from(&self.carried, hi + 1, &self.cursor).first().filter(|run| run.lo <= hi + 1);
        let hi = run.map_or(hi, |run| run.hi);
        self.coming.push(Reverse((lo, hi, self.tuples.len())));
        tuple.iter().for_each(|&value| self.tuples.push(value));
        self.sink.push(&self.problem.cx, tuple, TimeRef::from_normal(&[self.way.orient(Interval::new(lo, hi))]))
    }

    /// Makes `present` the tuples that hold at `instant`, each with its last instant. One that an equal or better
    /// tuple outlasts is left out.
    #[inline]
    fn advance(&mut self, instant: Instant, present: &mut Vec<(usize, Instant)>) {
        present.retain(|&(_, last)| last >= instant);
        let known = present.len();
        while let Some(&Reverse((_, last, place))) = self.coming.peek().filter(|next| next.0.0 <= instant) {
            self.coming.pop();
            if last >= instant {
                present.push((place, last));
            }
        }
        if present.len() > known.max(1) {
            let split = |place: usize| {
                let mut key = Tuple::from_slice(self.tuple(place));
                let value = self.ranking.take_value(&mut key);
                (key, value)
            };
            present.sort_by(|a, b| {
                let [(a_key, a_value), (b_key, b_value)] = [a.0, b.0].map(split);
                a_key.cmp(&b_key).then_with(|| self.ranking.order(a_value, b_value)).then(b.1.cmp(&a.1))
            });
            present.dedup_by(|later, kept| later.1 <= kept.1 && split(later.0).0 == split(kept.0).0);
        }
    }

    #[inline]
    fn tuple(&self, place: usize) -> &[Value] {
        &self.tuples[place..][..self.problem.seeds[0].arity()]
    }
}

/// What one thread keeps from key to key.
struct Fold<'a> {
    guard: (&'a OfKey, Memory),
    /// Each with the memories of its two plans.
    steps: Vec<(&'a Step, [Memory; 2])>,
    state: State<'a>,
    /// In order: the instant that each reads, its step, and its place in `cells`.
    events: Vec<(Instant, u32, u32)>,
    cells: Vec<Value>,
    bindings: Vec<Value>,
}

impl<'a> Fold<'a> {
    fn new(
        problem: Problem<'a>,
        ranking: &'a Ranking<'a>,
        guard: &'a OfKey,
        steps: &'a [Step],
        way: Direction,
    ) -> Self {
        let (carried, cursor, tuples, coming, sink) = Default::default();
        Self {
            guard: (guard, Memory::new(&guard.plan)),
            steps: steps.iter().map(|step| (step, [&step.events.plan, &step.rest].map(Memory::new))).collect(),
            state: State { problem, ranking, way, carried, cursor, tuples, coming, sink },
            events: Vec::new(),
            cells: Vec::new(),
            bindings: bindings(problem),
        }
    }

    /// Evaluates the guard and the events of `key`.
    fn start(&mut self, key: &[Value], meter: &mut Meter<'_>) -> Flow {
        let Self { state, events, cells, bindings, .. } = self;
        let cx = state.problem.cx;
        let way = state.way;
        let mut evaluate = |formula: &OfKey, memory, next: &mut dyn FnMut(&mut [Value], TimeRef<'_>) -> Flow| {
            formula.bind(key, bindings);
            let runner = Runner::new(&cx, &formula.plan, memory, &[]);
            runner.each(bindings, cx.window, next).inspect(|()| meter.work.steps[formula.rule] += runner.steps())
        };
        let mut carried = Union::default();
        evaluate(self.guard.0, &self.guard.1, &mut |_, times| {
            carried.add(times);
            Ok(())
        })?;
        let carried = carried.finish();
        state.carried.clear();
        state.carried.extend(carried.view().as_list().ok_or(Break::Endless)?.iter().map(|&run| way.orient(run)));
        if way == Direction::Backward {
            state.carried.reverse();
        }
        state.tuples.clear();
        state.coming.clear();
        events.clear();
        cells.clear();
        for (number, (step, [memory, _])) in (0..).zip(&self.steps) {
            evaluate(&step.events, memory, &mut |bindings, times| {
                for Interval { lo, hi } in times.as_list().unwrap_or_default().iter().map(|&each| way.orient(each)) {
                    (lo..hi + 1)
                        .for_each(|at| events.push((at.saturating_sub(step.lags[0]), number, cells.len() as u32)));
                }
                step.columns.iter().for_each(|&variable| cells.push(bindings[variable]));
                if cells.len() > u32::MAX as usize { Err(Break::Endless) } else { Ok(()) }
            })?;
        }
        sort_by_instant(events, |event| event.0);
        Ok(())
    }

    fn pass_over_events(&mut self, key: &[Value], meter: &mut Meter<'_>) -> Result<(), Halt> {
        let Self { state, bindings, .. } = self;
        let Problem { cx, rules, .. } = state.problem;
        let way = state.way;
        let runners: Vec<_> =
            self.steps.iter().map(|(step, [_, rest])| Runner::new(&cx, &step.rest, rest, &[])).collect();
        let mut present = Vec::new();
        let end = way.orient(cx.window).hi;
        for &(instant, number, place) in &self.events {
            let step = self.steps[number as usize].0;
            let runner = &runners[number as usize];
            let rule = step.events.rule;
            let now = instant.saturating_add(step.lags[0]);
            let effect = Interval::point(now).dilate(Interval::point(step.lags[1]));
            state.advance(instant, &mut present);
            step.events.bind(key, bindings);
            std::iter::zip(&step.columns, &self.cells[place as usize..]).for_each(|(&at, &value)| bindings[at] = value);
            let mut derived = 0;
            for &(place, _) in present.iter().filter(|_| effect.lo <= end) {
                if Pattern::all_match(&step.state, state.tuple(place), bindings, cx.values) {
                    let flow = runner.each(bindings, way.orient(Interval::point(now)), &mut |bindings, _| {
                        derived += 1;
                        with_tuple(&rules[rule].head.arguments, bindings, cx.values, |head| state.add(head, effect))
                    });
                    flow.map_err(|why| why.in_rule(rules[rule].span))?;
                }
            }
            meter.work.tuples[rule] += derived;
            meter.work.steps[rule] += present.len() as u64;
            meter.step(1 + present.len() as u64)?;
        }
        std::iter::zip(&self.steps, runners)
            .for_each(|(step, runner)| meter.work.steps[step.0.events.rule] += runner.steps());
        meter.work.rounds += self.events.len() as u64;
        Ok(())
    }
}
