//! The sweep itself: from one instant with changes to the next, settling the levels at each.

use super::circuit::{Circuit, Route, SignalId, Trigger};
use super::fire::{Firing, tuple};
use super::inputs::Change;
use super::signal::{State, Support};
use super::watch::Watches;
use crate::context::Halt;
use crate::data::Store;
use crate::infinite::no_first_instant;
use crate::recursion::meter::join_steps;
use crate::recursion::seeds::Output;
use crate::recursion::{Meter, Problem};
use crate::shape::Direction;
use crate::stats::Work;
use std::collections::VecDeque;
use templog_model::Value;
use templog_time::{Instant, Interval, NEG_INFINITY, TimeRef};

/// The values of a pivot that one task follows.
#[derive(Clone, Copy)]
pub(super) struct Share<'a> {
    pub pivot: &'a [usize],
    pub task: usize,
    pub tasks: usize,
}

impl Share<'_> {
    #[inline]
    fn has(&self, signal: SignalId, tuple: &[Value]) -> bool {
        self.pivot.get(signal).is_none_or(|&column| {
            let hash = u64::from(tuple[column].id().wrapping_mul(0x9E37_79B9));
            ((hash * self.tasks as u64) >> 32) as usize == self.task
        })
    }
}

/// A change of support that is on its way.
#[derive(Clone, Copy)]
struct Delayed {
    instant: Instant,
    row: u32,
    /// Twice the signal, plus one for a gain.
    signal_and_sign: u32,
}

/// Instants here run in the sweep's direction.
pub(super) struct Sweep<'a> {
    pub problem: Problem<'a>,
    pub circuit: &'a Circuit,
    direction: Direction,
    share: Option<Share<'a>>,
    pub meter: Meter<'a>,
    /// Each signal's tuples. Those of a predicate have their history, and one that is on reaches the window's end.
    pub stores: Vec<Store>,
    pub states: Vec<State>,
    pub watches: Watches<'a>,
    /// For each level, the tuples whose support has changed.
    listed: Vec<Vec<(u32, u32)>>,
    /// No level below this has anything to do.
    pub lowest: usize,
    /// One for each delay, so each is in time order.
    queues: Vec<VecDeque<Delayed>>,
    pub now: Instant,
    pub window: Interval,
    /// Whether the window has begun, so that the predicates' tuples may be on.
    is_open: bool,
    pub bindings: Vec<Value>,
    heads: Vec<Value>,
}

impl<'a> Sweep<'a> {
    pub fn new(
        problem: Problem<'a>,
        circuit: &'a Circuit,
        direction: Direction,
        share: Option<Share<'a>>,
        meter: Meter<'a>,
    ) -> Self {
        Self {
            problem,
            circuit,
            direction,
            share,
            meter,
            stores: circuit.stores.clone(),
            states: circuit.signals.iter().map(State::new).collect(),
            watches: Watches::new(circuit),
            listed: vec![Vec::new(); circuit.levels.len()],
            lowest: circuit.levels.len(),
            queues: vec![VecDeque::new(); circuit.delays.len()],
            now: NEG_INFINITY,
            window: direction.orient(problem.cx.window),
            is_open: false,
            bindings: vec![Value::default(); circuit.variables],
            heads: Vec::new(),
        }
    }

    /// Sweeps the window. It begins at minus infinity, where all is constant and so delays take no time.
    pub fn run(&mut self, mut changes: &[Change], is_monotone: bool) -> Result<(), Halt> {
        loop {
            if changes.first().is_some_and(|change| change.instant == self.now) {
                self.meter.restart();
            }
            while let Some(change) = changes.first().filter(|change| change.instant == self.now) {
                self.flip(change.signal as usize, change.row as usize)?;
                changes = &changes[1..];
            }
            self.deliver();
            self.wake_watches();
            if self.now == self.window.lo {
                self.open(is_monotone)?;
            }
            self.settle()?;
            self.meter.work.rounds += 1;
            self.meter.step(1)?;
            let delayed = self.queues.iter().filter_map(|queue| Some(queue.front()?.instant));
            let others = [changes.first().map(|change| change.instant), self.watches.next_wake()];
            let opening = (!self.is_open).then_some(self.window.lo);
            match delayed.chain(others.into_iter().flatten()).chain(opening).min() {
                Some(next) if next <= self.window.hi => self.now = next,
                _ => return self.meter.report(),
            }
        }
    }

    pub fn finish(self) -> (Output, Work) {
        let mut output = Output::new(self.problem.seeds);
        for (slot, store) in self.stores[..self.problem.seeds.len()].iter().enumerate() {
            for row in 0..store.len() {
                match self.direction {
                    Direction::Forward => output.push(slot, store.tuple(row), store.times(row).view()),
                    Direction::Backward => output.push(slot, store.tuple(row), store.times(row).view().mirror().view()),
                }
            }
        }
        (output, self.meter.work)
    }

    fn open(&mut self, is_monotone: bool) -> Result<(), Halt> {
        let predicates = 0..self.problem.seeds.len();
        if self.now == NEG_INFINITY {
            self.settle()?;
            let mut supports = self.states[predicates.clone()].iter().flat_map(|state| &state.supports);
            if !is_monotone && supports.any(|support| support.firm + support.looped > 0) {
                return Err(no_first_instant(self.problem.rules[0].span).into());
            }
        }
        self.is_open = true;
        for signal in predicates {
            (0..self.stores[signal].len()).for_each(|row| self.support(signal, row, 0, false));
        }
        Ok(())
    }

    fn deliver(&mut self) {
        for queue in 0..self.queues.len() {
            while let Some(&due) = self.queues[queue].front().filter(|due| due.instant == self.now) {
                self.queues[queue].pop_front();
                let sign = if due.signal_and_sign % 2 == 1 { 1 } else { -1 };
                self.support(due.signal_and_sign as usize / 2, due.row as usize, sign, false);
            }
        }
    }

    /// The row of a derived signal's tuple.
    #[inline]
    pub fn row(&mut self, signal: SignalId, tuple: &[Value]) -> usize {
        let row = self.stores[signal].row(tuple);
        let state = &mut self.states[signal];
        if row == state.on.len() {
            state.on.push(false);
            state.supports.push(Support::default());
        }
        row
    }

    #[inline]
    pub fn support(&mut self, signal: SignalId, row: usize, change: i64, is_looped: bool) {
        let support = &mut self.states[signal].supports[row];
        *(if is_looped { &mut support.looped } else { &mut support.firm }) += change;
        support.has_lost |= change < 0;
        if !std::mem::replace(&mut support.is_listed, true) {
            let level = self.circuit.signals[signal].level;
            self.listed[level].push((signal as u32, row as u32));
            self.lowest = self.lowest.min(level);
        }
    }

    fn settle(&mut self) -> Result<(), Halt> {
        while let Some(level) = self.circuit.levels.get(self.lowest) {
            let position = self.lowest;
            if level.is_recursive {
                self.withdraw(position)?;
            }
            let mut done = 0;
            while self.refresh_watches(&level.watches)? || done < self.listed[position].len() {
                while let Some(&(signal, row)) = self.listed[position].get(done) {
                    let signal = signal as usize;
                    let row = row as usize;
                    let state = &mut self.states[signal];
                    let support = &mut state.supports[row];
                    (support.is_listed, support.has_lost) = (false, false);
                    let may_hold = self.is_open || signal >= self.problem.seeds.len();
                    if state.on[row] != (may_hold && support.firm + support.looped > 0) {
                        self.flip(signal, row)?;
                    }
                    done += 1;
                }
            }
            self.listed[position].clear();
            // Only at minus infinity, where delays take no time, can a level have given work to a lower one.
            self.lowest += usize::from(self.lowest == position);
        }
        Ok(())
    }

    /// Turns off whatever in a recursive level may have been supporting itself. What is still supported after that
    /// comes back on, as in delete-and-rederive.
    fn withdraw(&mut self, level: usize) -> Result<(), Halt> {
        let mut done = 0;
        while self.retract_watches(&self.circuit.levels[level].watches) || done < self.listed[level].len() {
            while let Some(&(signal, row)) = self.listed[level].get(done) {
                let signal = signal as usize;
                let row = row as usize;
                let state = &mut self.states[signal];
                let support = &mut state.supports[row];
                support.is_listed = false;
                if std::mem::take(&mut support.has_lost) && support.firm == 0 && state.on[row] {
                    self.flip(signal, row)?;
                }
                done += 1;
            }
        }
        Ok(())
    }

    fn flip(&mut self, signal: SignalId, row: usize) -> Result<(), Halt> {
        let circuit = self.circuit;
        let state = &mut self.states[signal];
        let on = !state.on[row];
        state.on[row] = on;
        if on {
            state.indexes.iter_mut().for_each(|index| index.add(row, tuple(circuit, &self.stores, signal, row)));
        }
        if signal < self.problem.seeds.len() {
            self.record(signal, row, on)?;
        }
        for trigger in &circuit.signals[signal].triggers {
            self.fire(trigger, signal, row, on != trigger.is_negated)?;
        }
        circuit.signals[signal].alarms.iter().for_each(|alarm| self.sound(alarm, signal, row, on));
        if !on {
            self.states[signal].indexes.iter_mut().for_each(|index| index.remove(row));
        }
        Ok(())
    }

    fn record(&mut self, signal: SignalId, row: usize, on: bool) -> Result<(), Halt> {
        let history = self.stores[signal].times_mut(row);
        let before = history.view().stored_intervals();
        if before == 0 {
            self.meter.found_tuple();
        }
        if on {
            history.insert(TimeRef::from_normal(&[Interval::new(self.now, self.window.hi)]));
        } else {
            history.truncate(self.now);
        }
        self.meter.facts += history.view().stored_intervals().saturating_sub(before) as u64;
        self.meter.step(1)
    }

    /// Passes on the start, or else the end, of each instance in which the flipped tuple takes part.
    fn fire(&mut self, trigger: &Trigger, signal: SignalId, flipped: usize, starts: bool) -> Result<(), Halt> {
        let circuit = self.circuit;
        let cx = &self.problem.cx;
        let route = if self.now == NEG_INFINITY { Route::Now } else { trigger.routes[usize::from(!starts)] };
        let mut columns = std::iter::zip(&trigger.patterns, tuple(circuit, &self.stores, signal, flipped));
        if matches!(route, Route::Never)
            || !columns.all(|(pattern, &value)| pattern.matches(value, &mut self.bindings, cx.values))
        {
            return Ok(());
        }
        let gate = &circuit.gates[trigger.gate];
        let mut heads = std::mem::take(&mut self.heads);
        let stores = &self.stores;
        let states = &self.states;
        let head = &gate.terms;
        let mut firing = Firing { cx, circuit, stores, states, flipped, head, heads: &mut heads, count: 0, steps: 1 };
        firing.join(&trigger.steps, &mut self.bindings).map_err(|stop| self.meter.blame(stop.into()))?;
        self.meter.work.steps[gate.rule.unwrap_or(0)] += firing.steps;
        let count = firing.count;
        let rows = self.stores[gate.head].len();
        if let Some(rule) = gate.rule.filter(|_| starts) {
            self.meter.work.tuples[rule] += count as u64;
        }
        for instance in 0..count {
            let tuple = &heads[instance * head.len()..][..head.len()];
            if self.share.is_some_and(|share| !share.has(gate.head, tuple)) {
                continue;
            }
            let row = self.row(gate.head, tuple);
            if let Route::Later(queue) = route {
                let instant = self.now.saturating_add(circuit.delays[queue]);
                let signal_and_sign = 2 * gate.head as u32 + u32::from(starts);
                self.queues[queue].push_back(Delayed { instant, row: row as u32, signal_and_sign });
            } else {
                self.support(gate.head, row, if starts { 1 } else { -1 }, trigger.is_looped);
            }
        }
        heads.clear();
        self.heads = heads;
        if self.meter.invents {
            self.meter.step(join_steps(count as u64, (self.stores[gate.head].len() - rows) as u64))?;
        }
        Ok(())
    }
}
