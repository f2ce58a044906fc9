//! Semi-naive iteration, a tuple at a time: each is joined with what is known, for the instants that it has gained.
//!
//! Where the recursion moves one way in time, the tuple with the earliest news goes first, so that an
//! earliest arrival is found once, and state that is carried forward is followed in time order. Otherwise tuples take turns,
//! until so many are waiting that [`bulk`] is quicker. Each value of the pivots is a fixpoint of its own, and tasks share
//! those out.
//!
//! The invariant: whatever follows from instants that are no longer on the agenda is known. A rule instance is found
//! when the last of its premises has its turn, since the others are known by then. So an empty agenda means a fixpoint,
//! whatever the order, and it is the least because each addition was derived.

use super::agenda::{Agenda, Order};
use super::meter::join_steps;
use super::seeds::{SeedGroups, solve_each};
use super::variants::{Variant, any_tuple, bindings, fill, variants};
use super::{Meter, Problem, Solution, bulk};
use crate::Pass;
use crate::context::{Break, Halt};
use crate::data::{Store, Tuple};
use crate::join::{Memory, Runner};
use crate::shape;
use templog_model::{Table, TableBuilder, Value};
use templog_time::{TimeRef, TimeSet};

/// With this many tuples waiting, sorting beats hashing.
const BULK_TUPLES: usize = 1 << 13;

/// Solves `problem`, of whose rules those that `persist` are closed forms of persistence.
pub(super) fn solve(problem: Problem<'_>, persist: &[bool]) -> Result<Solution, Halt> {
    let Problem { cx, seeds, .. } = problem;
    let pivots = problem.pivots();
    let mut stores: Vec<_> = seeds.iter().map(|seeds| Store::new(seeds.arity())).collect();
    let carriers = |rule: usize| {
        let head = problem.rules[rule].head.predicate;
        (0..persist.len()).filter(|&other| persist[other] && problem.rules[other].head.predicate == head).count()
    };
    let closes: Vec<_> = (0..persist.len()).map(|rule| persist[rule] && carriers(rule) == 1).collect();
    let mut variants = variants(problem, &pivots, &mut stores);
    variants.sort_by_key(|variant| !closes[variant.rule]);
    let order = match shape::direction(problem.predicates, problem.rules) {
        Some(way) if shape::moves(problem.predicates, problem.rules) && variants.iter().all(|each| each.is_linear) => {
            Order::Time(way)
        }
        _ => Order::Turns,
    };
    let may_sort = problem.allowance == u64::MAX || !problem.rules.iter().any(shape::invents_values);
    let is_bulk =
        |waiting: usize| may_sort && cx.passes.takes(Pass::Bulk, order == Order::Turns && waiting >= BULK_TUPLES);
    let groups = SeedGroups::new(seeds, &pivots);
    let start = || Fixpoint {
        problem,
        variants: &variants,
        closes: &closes,
        memories: variants.iter().map(|variant| Memory::new(&variant.plan)).collect(),
        agenda: Agenda::new(stores.clone(), order),
        bindings: bindings(problem),
        heads: any_tuple(problem),
        derived: Vec::new(),
    };
    let free_turns = super::free_turns(problem);
    solve_each(problem, groups.len(), start, |fixpoint, group, meter, output| {
        if is_bulk(groups.rows(group).len()) {
            let mut new: Vec<_> = seeds.iter().map(|seeds| TableBuilder::new(seeds.arity())).collect();
            groups.rows(group).for_each(|(slot, row)| new[slot].push(seeds[slot].tuple(row), seeds[slot].times(row)));
            let known = seeds.iter().map(|seeds| Table::empty(seeds.arity())).collect();
            output.push_tables(bulk::solve(
                problem,
                known,
                new.into_iter().map(TableBuilder::finish).collect(),
                meter,
            )?);
            return Ok(());
        }
        for (slot, row) in groups.rows(group) {
            fixpoint.agenda.add(slot, seeds[slot].tuple(row), seeds[slot].times(row));
        }
        fixpoint.agenda.take_growth();
        while let Some((slot, row, new)) = fixpoint.agenda.pop() {
            if fixpoint.agenda.turn() <= free_turns {
                meter.restart();
            }
            fixpoint.follow(slot, row, new, meter)?;
            if is_bulk(fixpoint.agenda.len()) {
                meter.work.rounds += fixpoint.agenda.turn();
                let (known, new) = fixpoint.agenda.take_tables();
                output.push_tables(bulk::solve(problem, known, new, meter)?);
            }
        }
        meter.work.rounds += fixpoint.agenda.turn();
        for (slot, store) in fixpoint.agenda.stores.iter().enumerate() {
            (0..store.len()).for_each(|row| output.push(slot, store.tuple(row), store.times(row).view()));
        }
        fixpoint.agenda.clear();
        Ok(())
    })
}

struct Fixpoint<'a> {
    problem: Problem<'a>,
    variants: &'a [Variant],
    /// By rule: whether it alone carries its predicate on in time, and so has nothing to add to its own results.
    closes: &'a [bool],
    memories: Vec<Memory>,
    agenda: Agenda,
    bindings: Vec<Value>,
    heads: Vec<Value>,
    /// The results of a join that reads the stores, which it cannot change meanwhile.
    derived: Vec<(Tuple, TimeSet)>,
}

impl Fixpoint<'_> {
    /// Derives what follows from the `new` instants of a tuple.
    fn follow(&mut self, slot: usize, row: usize, mut new: TimeSet, meter: &mut Meter<'_>) -> Result<(), Halt> {
        let Self { problem, agenda, bindings, heads, derived, .. } = self;
        let cx = &problem.cx;
        let tuple = Tuple::from_slice(agenda.stores[slot].tuple(row));
        let allowance = if meter.invents { problem.allowance } else { u64::MAX };
        let room = cx.budget.facts_left().unwrap_or(u64::MAX);
        let mut instances = 0;
        for (variant, memory) in std::iter::zip(self.variants, &self.memories).filter(|(each, _)| each.reads == slot) {
            let rule = &problem.rules[variant.rule];
            let mut gains = 0;
            let mut admit = |times: TimeRef<'_>, gains: u64| {
                instances += 1;
                match () {
                    () if times.is_too_large() => Err(Break::Endless),
                    () if join_steps(instances, gains) > allowance => Err(Break::Costly),
                    () if gains > room => Ok(cx.budget.add_facts(gains)?),
                    () => Ok(()),
                }
            };
            let (flow, steps);
            let head = &mut heads[..rule.head.arguments.len()];
            if self.closes[variant.rule] {
                let mut carried = TimeSet::new();
                let runner = Runner::new(cx, &variant.plan, memory, &[]).given(&tuple, new.view());
                flow = runner.each(bindings, cx.window, &mut |_, times| {
                    carried.insert(times);
                    admit(times, 0)
                });
                steps = runner.steps();
                let gained = agenda.extend(slot, row, carried.view());
                gains += u64::from(!gained.is_empty());
                new.insert(gained.view());
            } else if variant.is_linear {
                let runner = Runner::new(cx, &variant.plan, memory, &[]).given(&tuple, new.view());
                flow = runner.each(bindings, cx.window, &mut |bindings, times| {
                    admit(times, gains)?;
                    fill(head, &rule.head, bindings, problem);
                    gains += u64::from(agenda.add(variant.head, head, times));
                    Ok(())
                });
                steps = runner.steps();
            } else {
                let known = &agenda.stores[variant.head];
                let runner = Runner::new(cx, &variant.plan, memory, &agenda.stores).given(&tuple, new.view());
                flow = runner.each(bindings, cx.window, &mut |bindings, times| {
                    admit(times, if meter.invents { derived.len() as u64 } else { 0 })?;
                    fill(head, &rule.head, bindings, problem);
                    let news =
                        known.find(head).map_or_else(|| times.to_set(), |row| times.subtract(known.times(row).view()));
                    if !news.is_empty() {
                        derived.push((Tuple::from_slice(head), news));
                    }
                    Ok(())
                });
                steps = runner.steps();
                gains = derived
                    .drain(..)
                    .map(|(head, times)| u64::from(agenda.add(variant.head, &head, times.view())))
                    .sum();
            }
            meter.work.tuples[variant.rule] += gains;
            meter.work.steps[variant.rule] += steps;
            match flow {
                Ok(()) if new.view().is_too_large() || agenda.is_too_large() => {
                    return Err(Break::Endless.in_rule(rule.span).into());
                }
                Ok(()) => {}
                Err(Break::Costly) => return Err(Halt::Exhausted(rule.span)),
                Err(why) => return Err(why.in_rule(rule.span).into()),
            }
        }
        let growth = agenda.take_growth();
        if growth.tuples > 0 {
            meter.found_tuple();
        }
        meter.facts += growth.intervals;
        let joined = if meter.invents { join_steps(instances, growth.tuples) } else { 0 };
        meter.step(1 + new.view().stored_intervals() as u64 + joined)
    }
}
