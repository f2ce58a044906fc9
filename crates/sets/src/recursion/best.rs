//! A recursion that keeps only the best value for each key and instant, and takes values best first.
//!
//! This is Dijkstra's algorithm with a [`Front`] for a label. Where no step improves on the value that it starts from,
//! each tuple that is followed up is final. Otherwise a label is corrected, and the result has a few more true tuples.

use super::front::Front;
use super::seeds::{SeedGroups, solve_each};
use super::variants::{Variant, bindings, fill, variants};
use super::{Meter, Problem, Solution};
use crate::context::{Break, Halt};
use crate::data::{Store, Tuple, TupleSet};
use crate::join::{Memory, Runner};
use crate::shape::{self, Best, Direction};
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use templog_lower::{Expression, Failure, Formula, Rule};
use templog_model::{Batch, Table, Value, Values};
use templog_syntax::{Diagnostic, Operation};
use templog_time::{Instant, Interval, TimeRef, TimeSet};

const BATCH_ROWS: usize = 1 << 15;

pub(super) fn solve(problem: Problem<'_>) -> Result<Solution, Halt> {
    let Problem { cx, seeds, best, .. } = problem;
    let mut pivots = problem.pivots();
    pivots.retain(|pivot| Best::allows_pivot(best, pivot));
    let mut stores: Vec<_> = seeds.iter().map(|seeds| Store::new(seeds.arity())).collect();
    let variants = variants(problem, &pivots, &mut stores);
    let groups = SeedGroups::new(seeds, &pivots);
    let direction = shape::direction(problem.predicates, problem.rules);
    let start = || Search {
        problem,
        variants: &variants,
        memories: variants.iter().map(|variant| Memory::new(&variant.plan)).collect(),
        stores: stores.clone(),
        labels: Labels::new(problem, direction.unwrap_or(Direction::Forward)),
        direction,
        only_adds: problem.rules.iter().all(only_adds),
        bindings: bindings(problem),
    };
    solve_each(problem, groups.len(), start, |search, group, meter, output| {
        for (slot, row) in groups.rows(group) {
            search.labels.offer(slot, seeds[slot].tuple(row), seeds[slot].times(row), |_| 0);
        }
        let mut results = vec![vec![Batch::default()]; seeds.len()];
        while let Some(label) = search.labels.pop() {
            let batches = &mut results[label.slot];
            batches.extend(batches.last().is_some_and(|last| last.len() >= BATCH_ROWS).then(Batch::default));
            batches.last_mut().into_iter().for_each(|batch| batch.push_set(&label.tuple, label.times.view()));
            search.follow(&label, meter)?;
        }
        let tables = std::iter::zip(seeds, results)
            .map(|(seeds, batches)| Table::from_batches(seeds.arity(), batches, cx.budget));
        let tables: Vec<_> = tables.collect::<Result<_, _>>().map_err(|stop| meter.blame(stop.into()))?;
        if groups.len() == 1 {
            output.push_tables(tables);
        } else {
            tables
                .iter()
                .enumerate()
                .for_each(|(slot, table)| table.iter().for_each(|(tuple, times)| output.push(slot, tuple, times)));
        }
        search.stores.iter_mut().for_each(Store::clear);
        search.labels.clear();
        meter.work.rounds += 1;
        Ok(())
    })
}

/// Whether `rule` has no arithmetic but sums, so that a cycle which improves a value once does so for ever.
fn only_adds(rule: &Rule) -> bool {
    fn is_sum(expression: &Expression) -> bool {
        match expression {
            Expression::Term(_) => true,
            Expression::Apply(operation, operands) => {
                matches!(operation, Operation::Add | Operation::Subtract | Operation::Negate)
                    && operands.iter().all(is_sum)
            }
        }
    }
    let mut only_adds = true;
    rule.body.walk(&mut |formula| only_adds &= !matches!(formula, Formula::Is(_, value) if !is_sum(value)));
    only_adds
}

/// A tuple that was the best of its key at some instants when it was derived.
struct Label {
    slot: usize,
    key: usize,
    tuple: Tuple,
    value: Value,
    times: TimeSet,
    /// How many steps of its derivation lie at one instant, each of them an improvement.
    depth: u64,
}

struct Labels<'a> {
    values: &'a Values,
    best: &'a [Option<Best>],
    direction: Direction,
    keys: Vec<TupleSet>,
    fronts: Vec<Vec<Front>>,
    /// For each key, the instants of the labels that have been followed up, and the worst of their values. Those
    /// instants run together, and turn most offers away without a walk along the front.
    settled: Vec<Vec<(TimeSet, Value)>>,
    /// The rank of a value, the first instant, and a position in `waiting`.
    heap: BinaryHeap<Reverse<(i64, Instant, u32)>>,
    waiting: Vec<Option<Label>>,
    free: Vec<u32>,
}

impl<'a> Labels<'a> {
    fn new(problem: Problem<'a>, direction: Direction) -> Self {
        Self {
            values: problem.cx.values,
            best: problem.best,
            direction,
            keys: problem.seeds.iter().map(|seeds| TupleSet::busy(seeds.arity())).collect(),
            fronts: vec![Vec::new(); problem.seeds.len()],
            settled: vec![Vec::new(); problem.seeds.len()],
            heap: BinaryHeap::new(),
            waiting: Vec::new(),
            free: Vec::new(),
        }
    }

    fn count_keys(&self) -> u64 {
        self.fronts.iter().map(|fronts| fronts.len() as u64).sum()
    }

    /// The better of two values of a predicate is the `Less`.
    #[inline]
    fn order(&self, slot: usize) -> impl Fn(Value, Value) -> Ordering + use<'a> {
        let (values, is_least) = (self.values, self.best[slot].is_none_or(|best| best.is_least));
        move |a, b| if is_least { values.compare(a, b) } else { values.compare(b, a) }
    }

    /// Enters a tuple where it is the best so far, and returns whether it is anywhere.
    #[inline]
    fn offer(&mut self, slot: usize, tuple: &[Value], times: TimeRef<'_>, depth: impl FnOnce(&TimeSet) -> u64) -> bool {
        let mut key = Tuple::from_slice(tuple);
        // What is no number is a key of its own, since arithmetic on it is a fault that must be found.
        let ranked = self.best[slot].and_then(|best| Some((best, self.values.as_number(tuple[best.column])?)));
        let value = ranked.as_ref().map_or_else(Value::default, |(best, _)| std::mem::take(&mut key[best.column]));
        let (key, is_new) = self.keys[slot].insert(&key);
        if is_new {
            self.fronts[slot].push(Front::Empty);
            self.settled[slot].push((TimeSet::new(), value));
        }
        let order = self.order(slot);
        let (settled, worst) = &self.settled[slot][key];
        let unsettled = match (settled.view().as_list(), times.as_list()) {
            _ if order(value, *worst).is_lt() => times.to_set(),
            (Some([all]), Some([only])) if all.covers(*only) => return false,
            _ => times.subtract(settled.view()),
        };
        if unsettled.is_empty() {
            return false;
        }
        let times = self.fronts[slot][key].improve(value, unsettled.view(), &order);
        let Some(hull) = times.view().hull() else { return false };
        let rank = ranked.map_or(i64::MIN, |(best, number)| {
            let bits = if best.is_least { number.to_f64() } else { -number.to_f64() }.to_bits() as i64;
            bits ^ ((bits >> 63) & i64::MAX)
        });
        let label = Some(Label { slot, key, tuple: Tuple::from_slice(tuple), value, depth: depth(&times), times });
        let place = self.free.pop().unwrap_or_else(|| {
            self.waiting.push(None);
            self.waiting.len() as u32 - 1
        });
        self.waiting[place as usize] = label;
        self.heap.push(Reverse((rank, self.direction.orient(hull).lo, place)));
        true
    }

    /// The best label, at the instants at which nothing better has come since.
    fn pop(&mut self) -> Option<Label> {
        loop {
            let Reverse((_, _, place)) = self.heap.pop()?;
            self.free.push(place);
            let mut label = self.waiting[place as usize].take()?;
            let order = self.order(label.slot);
            label.times = self.fronts[label.slot][label.key]
                .unbeaten(label.times.view(), |other| order(other, label.value).is_lt());
            if !label.times.is_empty() {
                let (settled, worst) = &mut self.settled[label.slot][label.key];
                if settled.is_empty() || order(*worst, label.value).is_lt() {
                    *worst = label.value;
                }
                settled.insert(label.times.view());
                return Some(label);
            }
        }
    }

    fn clear(&mut self) {
        self.keys.iter_mut().for_each(TupleSet::clear);
        self.fronts.iter_mut().for_each(Vec::clear);
        self.settled.iter_mut().for_each(Vec::clear);
    }
}

struct Search<'a> {
    problem: Problem<'a>,
    variants: &'a [Variant],
    memories: Vec<Memory>,
    /// The tuples that have been followed up, if some rule joins two.
    stores: Vec<Store>,
    labels: Labels<'a>,
    direction: Option<Direction>,
    only_adds: bool,
    bindings: Vec<Value>,
}

impl Search<'_> {
    fn follow(&mut self, label: &Label, meter: &mut Meter<'_>) -> Result<(), Halt> {
        let Self { problem, labels, bindings, direction, .. } = self;
        let cx = &problem.cx;
        if self.variants.iter().any(|variant| !variant.is_linear) {
            self.stores[label.slot].insert(&label.tuple, label.times.view());
        }
        let first = |times: &TimeSet| {
            Some(direction.as_ref()?.orient(times.view().hull()?).lo)
                .filter(|&first| Interval::point(first).is_bounded())
        };
        for (variant, memory) in
            std::iter::zip(self.variants, &self.memories).filter(|(each, _)| each.reads == label.slot)
        {
            let rule = &problem.rules[variant.rule];
            let depth = |times: &TimeSet| {
                let stays = variant.offsets == Interval::point(0)
                    || first(times).is_some_and(|own| Some(own) == first(&label.times));
                if stays { label.depth + 1 } else { 0 }
            };
            let mut head = Tuple::from_elem(Value::default(), rule.head.arguments.len());
            let mut gains = 0;
            let runner = Runner::new(cx, &variant.plan, memory, &self.stores).given(&label.tuple, label.times.view());
            let flow = runner.each(bindings, cx.window, &mut |bindings, times| {
                fill(&mut head, rule, bindings, problem);
                gains += u64::from(labels.offer(variant.head, &head, times, depth));
                if times.is_too_large() { Err(Break::Endless) } else { Ok(()) }
            });
            meter.work.tuples[variant.rule] += gains;
            meter.work.steps[variant.rule] += runner.steps();
            flow.map_err(|why| why.in_rule(rule.span))?;
            // So many improvements have been round some key twice. The margin is for floats, whose sums are rounded.
            if gains > 0 && self.only_adds && label.depth > 2 * labels.count_keys() + 64 {
                return Err(negative_cycle(rule, problem.best[variant.head]).into());
            }
        }
        if label.times.view().is_too_large() {
            return Err(meter.blame(Break::Endless));
        }
        meter.facts += label.times.view().stored_intervals() as u64;
        meter.step(label.times.view().stored_intervals() as u64)
    }
}

fn negative_cycle(rule: &Rule, best: Option<Best>) -> Failure {
    let message = match best {
        Some(Best { is_least: false, .. }) => {
            "there is no greatest value: this rule goes round a positive cycle, which raises it each time"
        }
        _ => "there is no least value: this rule goes round a negative cycle, which lowers it each time",
    };
    Failure::TooLarge(
        Diagnostic::at(rule.span, message).help("correct the weights, or bound the value with a comparison"),
    )
}
