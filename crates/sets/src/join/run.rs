//! Running a plan.

use super::Plan;
use super::keyed::Accounts;
use super::plan::{Node, Search};
use crate::context::{Break, Context};
use crate::data::{Index, MANY_ROWS, Store, Tuple, TupleSet, Union};
use std::cell::{Cell, RefCell};
use templog_lower::VariableId;
use templog_model::{Table, TableBuilder, Value};
use templog_syntax::Number;
use templog_time::{Instant, Interval, NEG_INFINITY, TimeRef, TimeSet};

/// Whether to go on.
pub(crate) type Flow = Result<(), Break>;

/// Takes each binding that a node yields, with its non-empty set of instants.
pub(super) type Next<'n> = &'n mut dyn FnMut(&mut [Value], TimeRef<'_>) -> Flow;

/// What one thread has learnt in running one plan. It lasts from run to run.
pub(crate) struct Memory(Vec<Slot>);

/// That of one node.
#[derive(Default)]
pub(super) struct Slot {
    /// Where its last search ended.
    pub cursor: Cell<usize>,
    /// The same in each row, for a key with too few to be searched as one.
    pub row_cursors: [Cell<usize>; MANY_ROWS],
    /// Where its last key ends in the index.
    pub position: Cell<usize>,
    /// How far a `since` or `until` first follows its left side, unless it goes all the way.
    pub stride: Cell<Option<Instant>>,
    pub has_accounts: Cell<bool>,
    pub accounts: RefCell<Accounts>,
}

impl Memory {
    pub fn new(plan: &Plan) -> Self {
        Self((0..plan.slots).map(|_| Slot::default()).collect())
    }
}

/// What a plan runs against.
pub(crate) struct Runner<'a> {
    pub cx: &'a Context<'a>,
    pub(super) stores: &'a [Store],
    /// The one tuple of a delta that has no store.
    pub(super) delta: (&'a [Value], TimeRef<'a>),
    /// This task's number, and the number of tasks, that share out the driving scan.
    pub share: (usize, usize),
    plan: &'a Plan,
    memory: &'a Memory,
    /// The rows of the last key that was met: their index, the length of the key, and their positions. An aggregate
    /// often asks for just those.
    pub(super) last_key: Cell<(*const Index, usize, usize, usize)>,
    /// The rows visited and intervals made so far.
    pub(super) steps: Cell<u64>,
    /// The steps at which the attempts under way are given up.
    pub(super) limit: Cell<u64>,
}

impl<'a> Runner<'a> {
    #[inline]
    pub fn new(cx: &'a Context<'a>, plan: &'a Plan, memory: &'a Memory, stores: &'a [Store]) -> Self {
        let delta = (&[][..], TimeRef::from_normal(&[]));
        let last_key = Cell::new((std::ptr::null(), 0, 0, 0));
        Self {
            cx,
            stores,
            delta,
            share: (0, 1),
            plan,
            memory,
            last_key,
            steps: Cell::new(0),
            limit: Cell::new(u64::MAX),
        }
    }

    /// The same, with `tuple` at `times` for its delta.
    #[inline]
    pub fn given(self, tuple: &'a [Value], times: TimeRef<'a>) -> Self {
        Self { delta: (tuple, times), ..self }
    }

    /// Passes `next` each extension of `bindings` under which the plan holds at some instants of `demand`.
    #[inline]
    pub fn each(&self, bindings: &mut [Value], demand: Interval, next: Next<'_>) -> Flow {
        if demand.is_empty() {
            return Ok(());
        }
        self.run(&self.plan.root, bindings, TimeRef::from_normal(&[demand]), next)
    }

    /// The instants of `demand` at which the plan holds, for each value of `variables`.
    pub fn table(&self, variables: &[VariableId], bindings: &mut [Value], demand: Interval) -> Result<Table, Break> {
        self.collect(&self.plan.root, variables, bindings, TimeSet::from(demand).view())
    }

    /// The rows visited and intervals made so far.
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    #[inline]
    pub(super) fn slot(&self, slot: usize) -> &Slot {
        &self.memory.0[slot]
    }

    #[inline]
    pub(super) fn count(&self, steps: usize) {
        self.steps.set(self.steps.get() + steps as u64);
    }

    /// Fails if the run is to stop, or if so many `more` steps would end an attempt.
    #[inline]
    pub(super) fn check(&self, more: u64) -> Flow {
        if self.steps.get().saturating_add(more) > self.limit.get() {
            return Err(Break::Costly);
        }
        Ok(self.cx.budget.check()?)
    }

    pub(super) fn run(&self, node: &Node, bindings: &mut [Value], demand: TimeRef<'_>, next: Next<'_>) -> Flow {
        match node {
            Node::Scan(scan) => self.scan(scan, bindings, demand, next),
            Node::Smallest(ways) => self.scan_smallest(ways, bindings, demand, next),
            Node::During(times) if is_inside(demand, times.view()) => next(bindings, demand),
            Node::During(times) => self.pass(bindings, &demand.intersect(times.view()), next),
            Node::Builtin(builtin) if builtin.holds(bindings, self.cx) => next(bindings, demand),
            Node::Builtin(_) => Ok(()),
            Node::At(term) => match self.cx.values.as_number(term.value(bindings, self.cx.values)) {
                Some(Number::Small(instant)) if Interval::point(instant).is_bounded() => {
                    self.pass(bindings, &demand.clip(self.cx.window.intersect(Interval::point(instant))), next)
                }
                _ => Ok(()),
            },
            Node::Now(instants) => self.instants(instants, bindings, demand, next),
            Node::Sequence(steps) => self.sequence(steps, bindings, demand, next),
            Node::Union(branches) => branches.iter().try_for_each(|branch| match branch {
                Node::Sequence(steps) => self.sequence(steps, bindings, demand, next),
                _ => self.sequence(std::slice::from_ref(branch), bindings, demand, next),
            }),
            Node::Group(variables, inner) => {
                self.collect(inner, variables, bindings, demand)?.iter().try_for_each(|(tuple, times)| {
                    assign(variables, tuple, bindings);
                    next(bindings, times)
                })
            }
            Node::When(search) | Node::Not(search) if is_one_instant(demand) => {
                let has_witness = self.until_satisfied(search, bindings, demand, &mut |_, _| Err(Break::Satisfied))?;
                if has_witness == matches!(node, Node::When(_)) { next(bindings, demand) } else { Ok(()) }
            }
            Node::When(search) => {
                let times = self.when(search, bindings, demand)?;
                self.pass(bindings, &times, next)
            }
            Node::Not(search) => {
                let times = self.when(search, bindings, demand)?;
                if times.is_empty() {
                    return next(bindings, demand);
                }
                self.pass(bindings, &demand.subtract(times.view()), next)
            }
            Node::Keyed(keyed) => self.recall(keyed, bindings, demand, next),
            // What a shift brings back is all in demand.
            Node::Sometime(offset, inner) if offset.lo == offset.hi => {
                self.run_at(*offset, inner, bindings, demand, &mut |bindings, times| {
                    next(bindings, times.dilate(offset.mirror()).view())
                })
            }
            Node::Sometime(offsets, inner) => self.run_at(*offsets, inner, bindings, demand, &mut |bindings, times| {
                if let (Some([own]), Some([wanted])) = (times.as_list(), demand.as_list()) {
                    return pass_interval(bindings, own.dilate(offsets.mirror()).intersect(*wanted), next);
                }
                self.pass(bindings, &within(times.dilate(offsets.mirror()), demand), next)
            }),
            Node::Throughout(offsets, inner) => {
                self.run_at(*offsets, inner, bindings, demand, &mut |bindings, times| {
                    self.pass(bindings, &within(self.erode(times, *offsets), demand), next)
                })
            }
            Node::Chain(chain) => self.chain(chain, bindings, demand, next),
            Node::Aggregate(aggregate) => self.aggregate(aggregate, bindings, demand, next),
        }
    }

    /// The instants of `demand` at which `search` finds a witness.
    pub(super) fn when(&self, search: &Search, bindings: &mut [Value], demand: TimeRef<'_>) -> Result<TimeSet, Break> {
        let mut union = Union::default();
        self.until_satisfied(search, bindings, demand, &mut |_, times| {
            union.add(times);
            if union.is_all_of(demand) { Err(Break::Satisfied) } else { Ok(()) }
        })?;
        Ok(union.finish())
    }

    /// Runs `search`, and returns whether `next` was satisfied.
    #[inline]
    fn until_satisfied(
        &self,
        search: &Search,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Result<bool, Break> {
        match self.run(&search.node, bindings, demand, next) {
            Err(Break::Satisfied) if search.skips_arithmetic => self.cx.suspect_fault(),
            Err(Break::Satisfied) => {}
            flow => return flow.map(|()| false),
        }
        Ok(true)
    }

    /// The built-ins between two searches are taken on the spot, with no call.
    #[inline(always)]
    fn sequence(&self, mut steps: &[Node], bindings: &mut [Value], demand: TimeRef<'_>, next: Next<'_>) -> Flow {
        while let [Node::Builtin(builtin), rest @ ..] = steps {
            if !builtin.holds(bindings, self.cx) {
                return Ok(());
            }
            steps = rest;
        }
        match steps {
            [] => next(bindings, demand),
            [Node::Scan(scan)] => self.scan(scan, bindings, demand, next),
            [only] => self.run(only, bindings, demand, next),
            [first, rest @ ..] => self.run_then(first, rest, bindings, demand, next),
        }
    }

    #[inline(never)]
    fn run_then(
        &self,
        first: &Node,
        rest: &[Node],
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let then: Next<'_> = &mut |bindings, times| self.sequence(rest, bindings, times, next);
        match first {
            Node::Scan(scan) => self.scan(scan, bindings, demand, then),
            _ => self.run(first, bindings, demand, then),
        }
    }

    /// Runs `node` for the instants that lie at `offsets` from `demand`.
    #[inline]
    pub(super) fn run_at(
        &self,
        offsets: Interval,
        node: &Node,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let reached = self.reach(demand, offsets);
        if reached.is_empty() { Ok(()) } else { self.run(node, bindings, reached.view(), next) }
    }

    #[inline]
    pub(super) fn reach(&self, times: TimeRef<'_>, offsets: Interval) -> TimeSet {
        if let Some([only]) = times.as_list() {
            return only.dilate(offsets).intersect(self.cx.timeline).into();
        }
        self.count(if offsets.is_bounded() { times.stored_intervals() } else { 1 });
        within(times.dilate(offsets), TimeRef::from_normal(&[self.cx.timeline]))
    }

    fn erode(&self, times: TimeRef<'_>, offsets: Interval) -> TimeSet {
        let start = self.cx.timeline.lo;
        if offsets.lo > NEG_INFINITY || start == NEG_INFINITY {
            return times.erode(offsets);
        }
        // The past before the timeline's start asks for nothing.
        let padded = times.union(TimeRef::from_normal(&[Interval::new(NEG_INFINITY, start - 1)]));
        padded.view().erode(offsets).view().clip(Interval::starting(start).dilate(offsets.mirror()))
    }

    /// The instants at which `node` holds, for each value of `variables`.
    pub(super) fn collect(
        &self,
        node: &Node,
        variables: &[VariableId],
        bindings: &mut [Value],
        demand: TimeRef<'_>,
    ) -> Result<Table, Break> {
        let key = |bindings: &[Value]| project(variables, bindings);
        self.collect_by(node, variables.len(), key, bindings, demand)
    }

    /// The instants at which `node` holds, for each `key` of its bindings.
    pub(super) fn collect_by(
        &self,
        node: &Node,
        arity: usize,
        key: impl Fn(&[Value]) -> Tuple,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
    ) -> Result<Table, Break> {
        let mut keys = TupleSet::new(arity);
        let mut unions = Vec::<Union>::new();
        self.run(node, bindings, demand, &mut |bindings, times| {
            let (row, is_new) = keys.insert(&key(bindings));
            if is_new {
                unions.push(Union::default());
            }
            unions[row].add(times);
            unions[row].tidy();
            Ok(())
        })?;
        let mut table = TableBuilder::new(arity);
        unions.into_iter().enumerate().for_each(|(row, union)| table.push(keys.tuple(row), union.finish().view()));
        Ok(table.finish())
    }

    /// Yields `times`, which it took a step for each interval to make, unless there are none.
    #[inline]
    pub(super) fn pass(&self, bindings: &mut [Value], times: &TimeSet, next: Next<'_>) -> Flow {
        if times.is_empty() {
            return Ok(());
        }
        self.count(times.view().stored_intervals());
        next(bindings, times.view())
    }
}

#[inline]
pub(super) fn pass_interval(bindings: &mut [Value], interval: Interval, next: Next<'_>) -> Flow {
    if interval.is_empty() { Ok(()) } else { next(bindings, TimeRef::from_normal(&[interval])) }
}

/// The values of `variables`.
#[inline]
pub(super) fn project(variables: &[VariableId], bindings: &[Value]) -> Tuple {
    let mut values = [Value::default(); _];
    if variables.len() > values.len() {
        return variables.iter().map(|&variable| bindings[variable]).collect();
    }
    std::iter::zip(&mut values, variables).for_each(|(value, &variable)| *value = bindings[variable]);
    Tuple::from_buf_and_len(values, variables.len())
}

#[inline]
pub(super) fn assign(variables: &[VariableId], tuple: &[Value], bindings: &mut [Value]) {
    std::iter::zip(variables, tuple).for_each(|(&variable, &value)| bindings[variable] = value);
}

#[inline]
fn is_one_instant(times: TimeRef<'_>) -> bool {
    matches!(times.as_list(), Some([only]) if only.lo == only.hi)
}

/// A quick and common case of `part` being a non-empty subset of `whole`, which spares a copy.
#[inline]
pub(super) fn is_inside(part: TimeRef<'_>, whole: TimeRef<'_>) -> bool {
    matches!(whole.as_list(), Some([only]) if part.hull().is_some_and(|hull| only.covers(hull)))
}

#[inline]
pub(super) fn within(times: TimeSet, bounds: TimeRef<'_>) -> TimeSet {
    if is_inside(times.view(), bounds) { times } else { times.view().intersect(bounds) }
}
