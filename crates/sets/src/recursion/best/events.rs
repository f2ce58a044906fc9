//! Best values that last, and that only events improve: one pass over the events, in time order.
//!
//! In `hops(Y, M) :- past hops(X, N), contact(X, Y), M is N + 1` a key keeps its best value until a better comes, and an
//! event takes effect only later. So when an event's turn comes, the value that it reads is final, and a key needs just
//! its present value (Wu and others, "Path Problems in Temporal Graphs", 2014). Instants here run in the recursion's
//! direction.

use crate::context::Halt;
use crate::data::{Tuple, TupleSet, sort_by_instant};
use crate::join::{self, Builtin};
use crate::recursion::ranking::Ranking;
use crate::recursion::seeds::Output;
use crate::recursion::variants::{any_tuple, bindings, fill};
use crate::recursion::{Meter, Problem, Solution};
use crate::shape::{Direction, Linear};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use templog_lower::{Formula, Term, VariableId, Variables};
use templog_model::{Batch, Value, copy_tuple};
use templog_time::{INFINITY, Instant, Interval, TimeRef};

/// Each instant of a guard is an event, so its intervals must be this short in the mean.
const EVENT_LENGTH: f64 = 4.0;

/// Events are fetched, and reported to the budget, so many at a time.
const BLOCK: usize = 1 << 12;

/// A rule, taken apart.
struct Step<'a> {
    rule: usize,
    linear: &'a Linear,
    /// The variable for the value that it reads, unless it ignores that.
    value: Option<VariableId>,
    /// The guards that do not depend on that value, and the variables that they bind.
    event: Formula,
    columns: Vec<VariableId>,
    /// The other guards.
    tests: Vec<Builtin>,
}

/// Solves `problem`, if all its tuples last and `steps` are driven by events. The other rules make tuples `persist`.
pub(in crate::recursion) fn solve(
    problem: Problem<'_>,
    steps: &[(usize, Linear)],
    persist: &[Vec<Direction>],
    way: Direction,
) -> Result<Option<Solution>, Halt> {
    let Problem { cx, seeds, rules, .. } = problem;
    let end = way.orient(cx.window).hi;
    let lasts = |times: TimeRef<'_>| matches!(times.as_list(), Some(&[only]) if way.orient(only).hi == end);
    let seeds_last = |slot: usize| persist[slot].contains(&way) || seeds[slot].iter().all(|(_, times)| lasts(times));
    let heads_last = |(rule, linear): &(usize, Linear)| {
        let (before, after) = (way.orient(linear.before), way.orient(linear.after));
        (after.hi == INFINITY || persist[problem.slot(rules[*rule].head.predicate)].contains(&way))
            && before.lo.min(after.lo) >= 0
            && before.lo.max(after.lo) > 0
    };
    if !(0..seeds.len()).all(seeds_last) || !steps.iter().all(heads_last) {
        return Ok(None);
    }
    let steps: Option<Vec<_>> = steps.iter().map(|(rule, linear)| Step::new(problem, *rule, linear)).collect();
    let Some(steps) = steps else { return Ok(None) };
    let Some(events) = Events::new(problem, &steps, way)? else { return Ok(None) };

    let rankings = Ranking::of_each(problem);
    let mut state = State::new(problem, &rankings, way);
    for (slot, seeds) in seeds.iter().enumerate() {
        for (tuple, times) in seeds.iter() {
            state.offer(slot, &mut Tuple::from_slice(tuple), way.orient(times.hull().unwrap_or_default()).lo);
        }
    }
    let mut meter = Meter::new(Problem { allowance: u64::MAX, ..problem });
    state.pass_over(&steps, &events, &mut meter)?;
    if !state.has_only_numbers {
        return Ok(None);
    }
    let output = state.finish(&mut meter)?;
    Ok(Some(Output::join(problem, vec![(output, meter.work)])))
}

impl<'a> Step<'a> {
    /// `None` unless each event names the one key that it reads.
    fn new(problem: Problem<'_>, rule: usize, linear: &'a Linear) -> Option<Self> {
        let best = problem.best[problem.slot(linear.atom.predicate)];
        let mut key = linear.atom.arguments.clone();
        let value = match best.map(|best| key.remove(best.column)) {
            Some(Term::Variable(variable)) => Some(variable),
            Some(Term::Wildcard) | None => None,
            Some(_) => return None,
        };
        let (mut later, mut event): (Vec<_>, Vec<_>) = linear.guards.iter().cloned().partition(Builtin::covers);
        let searches: Vec<_> =
            event.iter().filter(|guard| !guard.atoms().is_empty()).map(Formula::free_variables).collect();
        let is_no_product = searches.iter().any(|widest| searches.iter().all(|other| other.is_subset(widest)));
        let mut bound: Variables = event.iter().flat_map(Formula::free_variables).collect();
        let reads_value = |variables: &Variables| value.is_some_and(|value| variables.contains(&value));
        while let Some(next) =
            later.iter().position(|test| test.is_evaluable(&bound) && !reads_value(&test.free_variables()))
        {
            bound.extend(later[next].free_variables());
            event.push(later.remove(next));
        }
        let event = Formula::And(event);
        let is_brief = join::typical_length(&event, problem.db, &|_| true) <= EVENT_LENGTH;
        let names_key = event.is_evaluable(&Variables::new()) && key.iter().all(|term| term.is_bound(&bound));
        if !is_no_product || !is_brief || !names_key || reads_value(&bound) {
            return None;
        }
        let columns = bound.iter().copied().collect();
        bound.extend(value);
        let mut tests = Vec::new();
        while !later.is_empty() {
            let next = later.iter().position(|test| test.is_evaluable(&bound))?;
            tests.push(Builtin::new(&later.remove(next), &mut bound)?);
        }
        Some(Self { rule, linear, value, event, columns, tests })
    }
}

/// The events of all steps.
struct Events {
    /// In order: the instant that each reads, its step, and its row among those of the step.
    agenda: Vec<(Instant, u32, u32)>,
    /// The rows in that order, end to end, each of this `width`.
    rows: Vec<Value>,
    width: usize,
}

impl Events {
    /// `None` if the guards hold for longer than their atoms suggest.
    fn new(problem: Problem<'_>, steps: &[Step<'_>], way: Direction) -> Result<Option<Self>, Halt> {
        let Problem { cx, db, rules, .. } = problem;
        let mut agenda = Vec::new();
        let mut rows = vec![Vec::new(); steps.len()];
        for ((number, step), rows) in (0..).zip(steps).zip(&mut rows) {
            let terms: Vec<_> = step.columns.iter().copied().map(Term::Variable).collect();
            let batches = join::rows(cx, db, &rules[step.rule], &terms, &step.event, cx.window)?;
            let count: usize = batches.iter().map(Batch::len).sum();
            let instants: Option<u64> = batches.iter().try_fold(0_u64, |sum, batch| sum.checked_add(batch.instants()?));
            let Some(instants) = instants.filter(|&all| all as f64 <= 4.0 * EVENT_LENGTH * count as f64) else {
                return Ok(None);
            };
            agenda.reserve(instants as usize);
            rows.reserve_exact(count * terms.len());
            let lag = way.orient(step.linear.before).lo;
            let mut row = 0;
            for batch in batches {
                rows.extend_from_slice(batch.flat_tuples());
                for Interval { lo, hi } in batch.intervals().map(|interval| way.orient(interval)) {
                    (lo..hi + 1).for_each(|instant| agenda.push((instant.saturating_sub(lag), number, row)));
                    row += 1;
                }
            }
        }
        sort_by_instant(&mut agenda, |event| event.0);
        let width = steps.iter().map(|step| step.columns.len()).fold(1, usize::max);
        let mut in_order = vec![Value::default(); agenda.len() * width];
        in_order.par_chunks_mut(BLOCK * width).zip(agenda.par_chunks(BLOCK)).for_each(|(in_order, events)| {
            for (place, &(_, step, row)) in std::iter::zip(in_order.chunks_exact_mut(width), events) {
                let width = steps[step as usize].columns.len();
                copy_tuple(&rows[step as usize][row as usize * width..][..width], &mut place[..width]);
            }
        });
        Ok(Some(Self { agenda, rows: in_order, width }))
    }
}

/// The best value of each key at the present instant.
struct State<'a> {
    problem: Problem<'a>,
    rankings: &'a [Ranking<'a>],
    way: Direction,
    keys: Vec<TupleSet>,
    /// By slot and key: the value, and since when.
    present: Vec<Vec<Option<(Value, Instant)>>>,
    /// What takes effect later: when, the slot, the key and the value.
    due: BinaryHeap<Reverse<(Instant, u32, u32, Value)>>,
    output: Output,
    closed: u64,
    /// Other terms have keys of their own, which no event names. So the result is void unless this holds.
    has_only_numbers: bool,
}

impl<'a> State<'a> {
    fn new(problem: Problem<'a>, rankings: &'a [Ranking<'a>], way: Direction) -> Self {
        let keys = problem.seeds.iter().map(|seeds| TupleSet::busy(seeds.arity())).collect();
        let present = vec![Vec::new(); rankings.len()];
        let output = Output::new(problem.seeds);
        Self {
            problem,
            rankings,
            way,
            keys,
            present,
            due: BinaryHeap::new(),
            output,
            closed: 0,
            has_only_numbers: true,
        }
    }

    fn pass_over(&mut self, steps: &[Step<'_>], events: &Events, meter: &mut Meter<'_>) -> Result<(), Halt> {
        let problem = self.problem;
        let mut bindings = bindings(problem);
        let mut tuple = any_tuple(problem);
        let mut rows = events.rows.chunks_exact(events.width);
        let slots = |step: &Step<'_>| {
            [step.linear.atom.predicate, problem.rules[step.rule].head.predicate].map(|each| problem.slot(each))
        };
        let slots: Vec<_> = steps.iter().map(slots).collect();
        for block in events.agenda.chunks(BLOCK) {
            for (&(instant, number, _), row) in std::iter::zip(block, &mut rows) {
                let step = &steps[number as usize];
                let [reads, writes] = slots[number as usize];
                let rule = &problem.rules[step.rule];
                let atom = &step.linear.atom;
                std::iter::zip(&step.columns, row).for_each(|(&variable, &value)| bindings[variable] = value);
                self.advance(instant);
                meter.work.steps[step.rule] += 1;
                let key = &mut tuple[..atom.arguments.len()];
                fill(key, atom, &bindings, &problem);
                self.rankings[reads].put_value(key, Value::default());
                let Some((value, _)) = self.keys[reads].find(key).and_then(|key| self.present[reads][key]) else {
                    continue;
                };
                step.value.inspect(|&variable| bindings[variable] = value);
                if step.tests.iter().all(|test| test.holds(&mut bindings, &problem.cx)) {
                    let head = &mut tuple[..rule.head.arguments.len()];
                    fill(head, &rule.head, &bindings, &problem);
                    let gains =
                        self.offer(writes, head, instant.saturating_add(self.way.orient(step.linear.shift()).lo));
                    meter.work.tuples[step.rule] += u64::from(gains);
                }
            }
            meter.step(block.len() as u64)?;
        }
        meter.work.rounds = 1;
        Ok(())
    }

    /// Has `tuple` take effect at `instant`, unless it is beaten already. Returns whether it may.
    #[inline]
    fn offer(&mut self, slot: usize, tuple: &mut [Value], instant: Instant) -> bool {
        let value = self.rankings[slot].take_value(tuple);
        self.has_only_numbers &= self.rankings[slot].is_number(value);
        let (key, is_new) = self.keys[slot].insert(tuple);
        if is_new {
            self.present[slot].push(None);
        }
        let may_gain = self.improves(slot, key, value) && instant <= self.way.orient(self.problem.cx.window).hi;
        if may_gain {
            self.due.push(Reverse((instant, slot as u32, key as u32, value)));
        }
        may_gain
    }

    #[inline]
    fn improves(&self, slot: usize, key: usize, value: Value) -> bool {
        self.present[slot][key].is_none_or(|(best, _)| self.rankings[slot].order(value, best).is_lt())
    }

    /// Lets all take effect that is due by `instant`.
    #[inline]
    fn advance(&mut self, instant: Instant) {
        while let Some(&Reverse((due, slot, key, value))) = self.due.peek().filter(|first| first.0.0 <= instant) {
            self.due.pop();
            let slot = slot as usize;
            let key = key as usize;
            if self.improves(slot, key, value) {
                self.close(slot, key, due - 1);
                self.present[slot][key] = Some((value, due));
            }
        }
    }

    /// Makes the present value of a key a tuple of the result, up to the instant `last`.
    fn close(&mut self, slot: usize, key: usize, last: Instant) {
        if let Some((value, first)) = self.present[slot][key].filter(|&(_, first)| first <= last) {
            let mut tuple = Tuple::from_slice(self.keys[slot].tuple(key));
            self.rankings[slot].put_value(&mut tuple, value);
            self.closed += 1;
            self.output.push(slot, &tuple, TimeRef::from_normal(&[self.way.orient(Interval::new(first, last))]));
        }
    }

    fn finish(mut self, meter: &mut Meter<'_>) -> Result<Output, Halt> {
        let end = self.way.orient(self.problem.cx.window).hi;
        self.advance(end);
        for slot in 0..self.keys.len() {
            (0..self.keys[slot].len()).for_each(|key| self.close(slot, key, end));
        }
        meter.facts += self.closed;
        meter.report().map(|()| self.output)
    }
}
