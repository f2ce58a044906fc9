//! Keeping the watches up to date.
//!
//! A *watch* stands for a formula that gates cannot follow, such as a bounded `since` or an aggregate. For each of its keys
//! it evaluates the formula on the histories so far, as if no tuple were to flip again, and sets a timer for the first
//! change that this predicts. A flip that the formula reads makes the key stale, and it is evaluated anew.
//!
//! A history counts a tuple that is on as holding from now on. So a watch that reads the present may be upheld by its own
//! result, and a stale key's results are withdrawn before it is evaluated.

use super::circuit::{Alarm, Circuit, Method, SignalId, Target};
use super::fire::tuple;
use super::run::Sweep;
use crate::context::{Break, Halt};
use crate::data::{Tuple, TupleSet};
use crate::join::{Memory, Plan, Runner, Tally};
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY};

/// The state of all watches.
pub(super) struct Watches<'a> {
    each: Vec<WatchState<'a>>,
    /// When to look again at which watch and row of its context.
    timers: BinaryHeap<Reverse<(Instant, u32, u32)>>,
}

struct WatchState<'a> {
    /// One for each row of the context.
    keys: Vec<Key>,
    /// The keys that need a look at this instant.
    stale: Vec<u32>,
    /// How many of `stale` have had their results withdrawn.
    retracted: usize,
    groups: TupleSet,
    tallies: Vec<Tally<'a>>,
    memory: Option<Memory>,
}

#[derive(Clone, Default)]
struct Key {
    /// The rows of the watch's signal that it supports.
    results: SmallVec<[u32; 2]>,
    is_stale: bool,
    /// The timer that counts; any other is left over from an earlier look.
    wake: Option<Instant>,
    /// How far the next look goes. It grows while nothing changes, so a quiet stretch takes few looks, and
    /// follows the last gap otherwise, so a busy future is not evaluated over and over.
    foresight: Instant,
}

impl Watches<'_> {
    pub fn new(circuit: &Circuit) -> Self {
        let state = |watch: &super::circuit::Watch| {
            let groups = TupleSet::new(watch.design.members.as_ref().map_or(0, |(_, group)| group.len()));
            WatchState { keys: Vec::new(), stale: Vec::new(), retracted: 0, groups, tallies: Vec::new(), memory: None }
        };
        Self { each: circuit.watches.iter().map(state).collect(), timers: BinaryHeap::new() }
    }

    pub fn next_wake(&self) -> Option<Instant> {
        self.timers.peek().map(|timer| timer.0.0)
    }

    fn set_timer(&mut self, watch: usize, key: usize, instant: Instant) {
        let wake = &mut self.each[watch].keys[key].wake;
        if wake.is_none_or(|earlier| instant < earlier) {
            *wake = Some(instant);
            self.timers.push(Reverse((instant, watch as u32, key as u32)));
        }
    }

    fn mark_stale(&mut self, watch: usize, key: usize) {
        let state = &mut self.each[watch];
        if key >= state.keys.len() {
            state.keys.resize_with(key + 1, Key::default);
        }
        if !std::mem::replace(&mut state.keys[key].is_stale, true) {
            state.stale.push(key as u32);
        }
    }
}

impl Sweep<'_> {
    pub fn wake_watches(&mut self) {
        while let Some(&Reverse((instant, watch, key))) =
            self.watches.timers.peek().filter(|timer| timer.0.0 == self.now)
        {
            self.watches.timers.pop();
            if self.watches.each[watch as usize].keys[key as usize].wake == Some(instant) {
                self.watches.mark_stale(watch as usize, key as usize);
                self.list_watch(watch as usize);
            }
        }
    }

    /// Tells a watch that a tuple of `signal` has flipped.
    pub fn sound(&mut self, alarm: &Alarm, signal: SignalId, row: usize, on: bool) {
        let watch = &self.circuit.watches[alarm.watch];
        let tuple = tuple(self.circuit, &self.stores, signal, row);
        if let (true, Method::Tally { function, group, .. }) = (alarm.is_member, &watch.method) {
            let state = &mut self.watches.each[alarm.watch];
            let (position, _) = state.groups.insert(&tuple[..group.len()]);
            state.tallies.resize_with(state.groups.len(), || Tally::new(*function));
            state.tallies[position].change(
                tuple.get(group.len()).copied().unwrap_or_default(),
                if on { 1 } else { -1 },
                self.problem.cx.values,
            );
        }
        let same = [row as u32];
        let keys = match &alarm.target {
            Target::Same => &same,
            Target::Matching(index, columns) => self.states[watch.design.context].indexes[*index]
                .rows(&columns.iter().map(|&column| tuple[column]).collect::<Tuple>()),
        };
        let is_immediate = alarm.is_immediate || self.now == NEG_INFINITY;
        for key in keys.iter().map(|&key| key as usize) {
            if is_immediate {
                self.watches.mark_stale(alarm.watch, key);
            } else {
                self.watches.set_timer(alarm.watch, key, self.now + 1);
            }
            if watch.ticks {
                self.watches.each[alarm.watch].keys[key].foresight = 0;
            }
        }
        if is_immediate {
            self.list_watch(alarm.watch);
        }
    }

    fn list_watch(&mut self, watch: usize) {
        self.lowest = self.lowest.min(self.circuit.signals[self.circuit.watches[watch].design.signal].level);
    }

    /// Withdraws the results of the stale keys, which may have been supporting themselves. Returns whether any were.
    pub fn retract_watches(&mut self, watches: &[usize]) -> bool {
        let mut any = false;
        for &watch in watches {
            while let state = &mut self.watches.each[watch]
                && let Some(&key) = state.stale.get(state.retracted)
            {
                state.retracted += 1;
                for row in std::mem::take(&mut state.keys[key as usize].results) {
                    self.support(self.circuit.watches[watch].design.signal, row as usize, -1, false);
                    any = true;
                }
            }
        }
        any
    }

    /// Evaluates the stale keys. Returns whether there were any.
    pub fn refresh_watches(&mut self, watches: &[usize]) -> Result<bool, Halt> {
        let mut any = false;
        for &watch in watches {
            self.watches.each[watch].retracted = 0;
            while let Some(key) = self.watches.each[watch].stale.pop() {
                let span = self.problem.rules[self.circuit.watches[watch].design.rule].span;
                self.refresh(watch, key as usize).map_err(|why| why.in_rule(span))?;
                self.meter.step(1)?;
                any = true;
            }
        }
        Ok(any)
    }

    fn refresh(&mut self, watch: usize, key: usize) -> Result<(), Break> {
        let design = &self.circuit.watches[watch].design;
        let method = &self.circuit.watches[watch].method;
        let state = &mut self.watches.each[watch].keys[key];
        (state.is_stale, state.wake) = (false, None);
        let before = std::mem::take(&mut state.results);
        if self.states[design.context].on[key] {
            let inputs = self.stores[design.context].tuple(key);
            std::iter::zip(&design.inputs, inputs).for_each(|(&variable, &value)| self.bindings[variable] = value);
            let tuples = match method {
                Method::Plan(plan) => self.look_ahead(watch, key, plan)?,
                Method::Tally { function, group, result } => {
                    let cx = &self.problem.cx;
                    let state = &self.watches.each[watch];
                    let position =
                        state.groups.find(&group.iter().map(|&variable| self.bindings[variable]).collect::<Tuple>());
                    let value = position
                        .map_or_else(|| Tally::new(*function).value(cx), |group| state.tallies[group].value(cx));
                    let holds = value.is_some_and(|value| result.matches(value, &mut self.bindings, cx.values));
                    holds.then(|| design.tuple(&self.bindings)).into_iter().collect()
                }
            };
            for tuple in tuples {
                let row = self.row(design.signal, &tuple);
                self.support(design.signal, row, 1, false);
                self.watches.each[watch].keys[key].results.push(row as u32);
            }
        }
        before.into_iter().for_each(|row| self.support(design.signal, row as usize, -1, false));
        Ok(())
    }

    /// The tuples that hold now. Sets the timer for the first change that would come if no predicate flipped.
    fn look_ahead(&mut self, watch: usize, key: usize, plan: &Plan) -> Result<SmallVec<[Tuple; 1]>, Break> {
        let design = &self.circuit.watches[watch].design;
        let now = self.now;
        let WatchState { keys, memory, .. } = &mut self.watches.each[watch];
        let foresight = &mut keys[key].foresight;
        let last = match now {
            NEG_INFINITY if self.window.lo == NEG_INFINITY => INFINITY,
            NEG_INFINITY => self.window.lo,
            _ if *foresight >= INFINITY => self.window.hi,
            _ => now.saturating_add(*foresight + 1).min(self.window.hi),
        };
        let runner = Runner::new(&self.problem.cx, plan, memory.get_or_insert_with(|| Memory::new(plan)), &self.stores);
        let variables: SmallVec<[_; 8]> = design.inputs.iter().chain(&design.outputs).copied().collect();
        let found = runner.table(&variables, &mut self.bindings, Interval::new(now, last))?;
        self.meter.work.steps[design.rule] += runner.steps();
        let mut holding = SmallVec::new();
        let mut change = last + 1;
        for row in 0..found.len() {
            let first = found.times(row).intervals_in(Interval::new(now, last)).next().ok_or(Break::Endless)?;
            holding.extend((first.lo == now).then(|| Tuple::from_slice(found.tuple(row))));
            change = change.min(if first.lo == now { first.hi + 1 } else { first.lo });
        }
        *foresight = match now {
            NEG_INFINITY => 0,
            _ if change <= last => change - now - 1,
            _ => foresight.saturating_add(1).saturating_mul(64).min(INFINITY),
        };
        if change <= self.window.hi {
            self.watches.set_timer(watch, key, change);
        }
        Ok(holding)
    }
}
