//! Running a plan.

use super::Plan;
use super::memo::Memos;
use super::plan::{Chain, Scan, Source};
use crate::Pass;
use crate::context::{Break, Context};
use crate::data::{Rows, Store, Tuple};
use templog_lower::VariableId;
use templog_model::Value;
use templog_syntax::Number;
use templog_time::{Interval, NEG_INFINITY, TimeRef, TimeSet};

/// Whether to go on.
pub(crate) type Flow = Result<(), Break>;

/// Takes each binding that a plan yields, with its non-empty set of instants.
pub(super) type Next<'n> = &'n mut dyn FnMut(&mut [Value], TimeRef<'_>) -> Flow;

/// Fewer rows than this for each interval in demand are quicker to scan than to find by time.
const ROWS_PER_SEARCH: usize = 16;

/// What a plan runs against.
pub(crate) struct Runner<'a> {
    pub cx: Context<'a>,
    pub stores: &'a [Store],
    /// This task's number, and the number of tasks, that share out the driving scan.
    pub share: (usize, usize),
    pub memos: Memos,
}

impl<'a> Runner<'a> {
    pub fn new(cx: Context<'a>, stores: &'a [Store]) -> Self {
        Self { cx, stores, share: (0, 1), memos: Memos::default() }
    }

    /// Passes `next` each extension of `bindings` under which `plan` holds at some instants of `demand`.
    pub fn run(&self, plan: &Plan, bindings: &mut [Value], demand: TimeRef<'_>, next: Next<'_>) -> Flow {
        match plan {
            Plan::Scan(scan) => self.scan(scan, bindings, demand, next),
            Plan::During(times) if is_inside(demand, times.view()) => next(bindings, demand),
            Plan::During(times) => pass(bindings, &demand.intersect(times.view()), next),
            Plan::Builtin(builtin) if builtin.holds(bindings, self.cx.values) => next(bindings, demand),
            Plan::Builtin(_) => Ok(()),
            Plan::At(term) => match self.cx.values.as_number(term.value(bindings, self.cx.values)) {
                Some(Number::Small(instant)) if Interval::point(instant).is_bounded() => {
                    pass(bindings, &demand.clip(self.cx.window.intersect(Interval::point(instant))), next)
                }
                _ => Ok(()),
            },
            Plan::Limit { value, is_upper } => {
                match value.value(bindings, self.cx.values).map(|value| self.cx.values.as_number(value)) {
                    Ok(Some(Number::Small(limit))) => {
                        let kept =
                            if *is_upper { Interval::new(NEG_INFINITY, limit) } else { Interval::starting(limit) };
                        pass(bindings, &demand.clip(kept.intersect(Interval::ALL)), next)
                    }
                    _ => next(bindings, demand),
                }
            }
            Plan::Now(pattern) => self.each_instant(demand, &mut |instant| {
                let matches = pattern.matches(self.cx.values.integer(instant), bindings, self.cx.values);
                if matches { next(bindings, TimeRef::from_normal(&[Interval::point(instant)])) } else { Ok(()) }
            }),
            Plan::Sequence(steps) => self.sequence(steps, bindings, demand, next),
            Plan::Union(branches) => branches.iter().try_for_each(|branch| self.run(branch, bindings, demand, next)),
            Plan::Group(variables, inner) if variables.is_empty() => {
                let times = self.when(inner, bindings, demand)?;
                pass(bindings, &times, next)
            }
            Plan::Group(variables, inner) => self.group(variables, inner, bindings, demand, next),
            Plan::Memo(inputs, inner) => {
                let times = self.recall(inputs, inner, bindings, demand)?;
                pass(bindings, &times, next)
            }
            Plan::Not(inner) => {
                let times = self.when(inner, bindings, demand)?;
                pass(bindings, &demand.subtract(times.view()), next)
            }
            Plan::Sometime(offsets, inner) => self.run_at(*offsets, inner, bindings, demand, &mut |bindings, times| {
                pass(bindings, &within(times.dilate(offsets.mirror()), demand), next)
            }),
            Plan::Throughout(offsets, inner) => {
                self.run_at(*offsets, inner, bindings, demand, &mut |bindings, times| {
                    pass(bindings, &within(self.erode(times, *offsets), demand), next)
                })
            }
            Plan::Chain(chain) => self.chain(chain, bindings, demand, next),
            Plan::Aggregate(aggregate) => self.aggregate(aggregate, bindings, demand, next),
        }
    }

    /// The instants of `demand` at which `plan` holds under some extension of `bindings`.
    pub fn when(&self, plan: &Plan, bindings: &mut [Value], demand: TimeRef<'_>) -> Result<TimeSet, Break> {
        let mut union = Union::default();
        let flow = self.run(plan, bindings, demand, &mut |_, times| {
            if union.add(times) && union.merged.view() == demand { Err(Break::Satisfied) } else { Ok(()) }
        });
        match flow {
            Ok(()) | Err(Break::Satisfied) => Ok(union.finish()),
            Err(other) => Err(other),
        }
    }

    fn sequence(&self, steps: &[Plan], bindings: &mut [Value], demand: TimeRef<'_>, next: Next<'_>) -> Flow {
        match steps {
            [] => next(bindings, demand),
            [only] => self.run(only, bindings, demand, next),
            [first, rest @ ..] => {
                self.run(first, bindings, demand, &mut |bindings, times| self.sequence(rest, bindings, times, next))
            }
        }
    }

    /// Runs `plan` for the instants that lie at `offsets` from `demand`.
    #[inline]
    fn run_at(
        &self,
        offsets: Interval,
        plan: &Plan,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let reached = self.reach(demand, offsets);
        if reached.is_empty() { Ok(()) } else { self.run(plan, bindings, reached.view(), next) }
    }

    #[inline]
    fn reach(&self, times: TimeRef<'_>, offsets: Interval) -> TimeSet {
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

    fn chain(&self, chain: &Chain, bindings: &mut [Value], demand: TimeRef<'_>, next: Next<'_>) -> Flow {
        let towards_right = |distances: Interval| if chain.looks_ahead { distances } else { distances.mirror() };
        let whole_way = Interval::new(0, chain.distances.hi);
        let needed = self.reach(demand, towards_right(whole_way));
        self.run_at(towards_right(chain.distances), &chain.right, bindings, demand, &mut |bindings, right| {
            let between = within(right.dilate(towards_right(whole_way).mirror()), needed.view());
            let left = if between.is_empty() { between } else { self.when(&chain.left, bindings, between.view())? };
            let (left, distances) = (left.view(), chain.distances);
            let times = if chain.looks_ahead { left.until(distances, right) } else { left.since(distances, right) };
            pass(bindings, &within(times, demand), next)
        })
    }

    fn group(
        &self,
        variables: &[VariableId],
        plan: &Plan,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let key = |bindings: &[Value]| variables.iter().map(|&variable| bindings[variable]).collect();
        let groups = self.collect(plan, variables.len(), key, bindings, demand)?;
        (0..groups.len()).try_for_each(|row| {
            std::iter::zip(variables, groups.tuple(row)).for_each(|(&variable, &value)| bindings[variable] = value);
            next(bindings, groups.times(row).view())
        })
    }

    /// The instants at which `plan` holds, for each `key` of its bindings.
    pub fn collect(
        &self,
        plan: &Plan,
        arity: usize,
        key: impl Fn(&[Value]) -> Tuple,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
    ) -> Result<Store, Break> {
        let (mut groups, mut unions) = (Store::new(arity), Vec::<Union>::new());
        self.run(plan, bindings, demand, &mut |bindings, times| {
            let row = groups.row(&key(bindings));
            unions.resize_with(groups.len(), Union::default);
            unions[row].add(times);
            Ok(())
        })?;
        unions.into_iter().enumerate().for_each(|(row, union)| *groups.times_mut(row) = union.finish());
        Ok(groups)
    }

    fn each_instant(&self, demand: TimeRef<'_>, visit: &mut dyn FnMut(i64) -> Flow) -> Flow {
        let instants = demand.clip(self.cx.window);
        instants.view().instant_count().ok_or(Break::Endless)?;
        instants.view().intervals_in(self.cx.window).flat_map(|run| run.lo..=run.hi).try_for_each(|instant| {
            self.cx.budget.check()?;
            visit(instant)
        })
    }

    fn scan(&self, scan: &Scan, bindings: &mut [Value], demand: TimeRef<'_>, next: Next<'_>) -> Flow {
        let key = |number: usize| scan.key[number].value(bindings, self.cx.values);
        let whole_key = || (0..scan.key.len()).map(key).collect::<Tuple>();
        let stored = |slot: usize| move |row| (self.stores[slot].tuple(row), self.stores[slot].times(row).view());
        match &scan.source {
            Source::Table(frozen) => {
                let table = &frozen.table;
                let read = |row| (table.tuple(row), table.times(row));
                self.visit(scan, Rows::Range(0..table.len()), read, bindings, demand, next)
            }
            Source::Index(frozen, index) => {
                let table = &frozen.table;
                let rows = index.find(table, key);
                let by_time = (demand.as_list())
                    .filter(|list| {
                        rows.len() > 0
                            && self.cx.passes.wants(
                                Pass::TimeIndex,
                                rows.len() > 2 * ROWS_PER_SEARCH.max(list.len() * ROWS_PER_SEARCH / 2),
                            )
                    })
                    .filter(|list| !scan.drives && scan.key.len() == 1 && !list[0].covers(self.cx.window))
                    .filter(|_| table.uniform_interval().is_none())
                    .and_then(|list| index.overlapping(table, key(0), &rows, list))
                    .inspect(|_| self.cx.passes.note(Pass::TimeIndex));
                let rows = by_time.as_deref().map_or(rows, Rows::Listed);
                self.visit(scan, rows, |row| (table.tuple(row), table.times(row)), bindings, demand, next)
            }
            &Source::Store(slot) => {
                self.visit(scan, Rows::Range(0..self.stores[slot].len()), stored(slot), bindings, demand, next)
            }
            &Source::StoreIndex(slot, index) => {
                let rows = Rows::Listed(self.stores[slot].rows_with(index, &whole_key()));
                self.visit(scan, rows, stored(slot), bindings, demand, next)
            }
            &Source::StoreTuple(slot) => {
                let rows = self.stores[slot].find(&whole_key()).map_or(0..0, |row| row..row + 1);
                self.visit(scan, Rows::Range(rows), stored(slot), bindings, demand, next)
            }
        }
    }

    #[inline]
    fn visit<'r>(
        &self,
        scan: &Scan,
        rows: Rows<'_>,
        read: impl Fn(usize) -> (&'r [Value], TimeRef<'r>),
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let (task, tasks) = self.share;
        let positions =
            if scan.drives { rows.len() * task / tasks..rows.len() * (task + 1) / tasks } else { 0..rows.len() };
        self.cx.budget.check()?;
        for position in positions {
            if position % 1024 == 1023 {
                self.cx.budget.check()?;
            }
            let (tuple, times) = read(rows.get(position));
            if !scan.patterns.iter().all(|(column, pattern)| pattern.matches(tuple[*column], bindings, self.cx.values))
            {
                continue;
            }
            if is_inside(times, demand) {
                next(bindings, times)?;
            } else if is_inside(demand, times) {
                next(bindings, demand)?;
            } else {
                pass(bindings, &times.intersect(demand), next)?;
            }
        }
        Ok(())
    }
}

#[inline]
pub(super) fn pass(bindings: &mut [Value], times: &TimeSet, next: Next<'_>) -> Flow {
    if times.is_empty() { Ok(()) } else { next(bindings, times.view()) }
}

/// A quick and common case of `part` being a non-empty subset of `whole`, which spares a copy.
#[inline]
fn is_inside(part: TimeRef<'_>, whole: TimeRef<'_>) -> bool {
    matches!(whole.as_list(), Some([only]) if part.hull().is_some_and(|hull| only.covers(hull)))
}

#[inline]
fn within(times: TimeSet, bounds: TimeRef<'_>) -> TimeSet {
    if is_inside(times.view(), bounds) { times } else { times.view().intersect(bounds) }
}

/// A union of many sets. Intervals wait until they are as many as those merged, which keeps the cost near linear.
#[derive(Default)]
struct Union {
    merged: TimeSet,
    waiting: Vec<Interval>,
}

impl Union {
    /// Returns whether `merged` is now the whole union.
    fn add(&mut self, times: TimeRef<'_>) -> bool {
        let size = self.merged.view().as_list().map_or(0, <[_]>::len);
        match times.as_list() {
            _ if self.merged.is_empty() => self.merged = times.to_set(),
            Some(list) if size > 8 => self.waiting.extend_from_slice(list),
            _ => self.merged.insert(times),
        }
        if self.waiting.len() >= size {
            self.merge();
        }
        self.waiting.is_empty()
    }

    fn merge(&mut self) {
        if !self.waiting.is_empty() {
            self.merged.insert(self.waiting.drain(..).collect::<TimeSet>().view());
        }
    }

    fn finish(mut self) -> TimeSet {
        self.merge();
        self.merged
    }
}
