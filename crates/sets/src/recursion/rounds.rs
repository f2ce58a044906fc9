//! Semi-naive iteration, in which a delta is a tuple with its new instants.
//!
//! With a pivot, each of its values is a small fixpoint of its own, and tasks share those out. Without one, they
//! share out each round's delta.

use super::meter::join_steps;
use super::seeds::{SeedGroups, solve_each};
use super::{Meter, Problem, Solution, bulk, delta};
use crate::Pass;
use crate::context::{Break, Halt};
use crate::data::{Store, Tuple};
use crate::join::{Plan, Planner, Runner};
use rayon::prelude::*;
use templog_model::Value;
use templog_time::{TimeRef, TimeSet};

/// A delta with fewer tuples than this is not worth a second task.
const TUPLES_PER_TASK: usize = 512;

/// From a delta of this many tuples on, sorting beats hashing.
const BULK_TUPLES: usize = 1 << 13;

/// One rule, with one atom read from a delta.
struct Variant {
    rule: usize,
    /// The slot of the delta.
    delta: usize,
    plan: Plan,
    is_divisible: bool,
}

pub(super) fn solve(problem: Problem<'_>) -> Result<Solution, Halt> {
    let Problem { predicates, seeds, .. } = problem;
    // The stores are each predicate's relation so far, and then each one's delta.
    let mut stores: Vec<_> = seeds.iter().chain(seeds).map(|seeds| Store::new(seeds.arity())).collect();
    let deltas: Vec<_> = (0..predicates.len()).map(|slot| usize::MAX - slot).collect();
    let growing = [predicates, &deltas].concat();
    let mut variants = Vec::new();
    for (position, rule) in problem.rules.iter().enumerate() {
        for (delta, body) in delta::variants(&rule.body, predicates, &deltas) {
            let mut planner = Planner { db: problem.db, growing: &growing, stores: &mut stores, first: Some(delta) };
            let mut plan = planner.plan(&body, &Default::default(), &rule.head.variables());
            let delta = crate::shape::slot(&growing, delta);
            let is_divisible = plan.drive_by_store(delta);
            variants.push(Variant { rule: position, delta, plan, is_divisible });
        }
    }
    let groups = SeedGroups::new(seeds, &problem.pivots());
    let start = || {
        let found = seeds.iter().map(|seeds| Store::new(seeds.arity())).collect();
        Fixpoint { problem, variants: &variants, stores: stores.clone(), found }
    };
    solve_each(problem, groups.len(), start, |fixpoint, group, meter, output| {
        for (slot, row) in groups.rows(group) {
            fixpoint.found[slot].insert(seeds[slot].tuple(row), seeds[slot].times(row));
        }
        if fixpoint.run(meter)? == Outcome::Outgrown {
            let tables = |stores: &[Store]| stores.iter().map(Store::to_table).collect();
            let (known, new) = (tables(&fixpoint.stores[..seeds.len()]), tables(&fixpoint.found));
            fixpoint.stores.iter_mut().chain(&mut fixpoint.found).for_each(Store::clear);
            output.push_tables(bulk::solve(problem, known, new, meter)?);
        }
        for (slot, store) in fixpoint.stores[..seeds.len()].iter_mut().enumerate() {
            (0..store.len()).for_each(|row| output.push(slot, store.tuple(row), store.times(row).view()));
            store.clear();
        }
        Ok(())
    })
}

#[derive(PartialEq)]
enum Outcome {
    Finished,
    /// What was last found is a job for [`bulk`].
    Outgrown,
}

struct Fixpoint<'a> {
    problem: Problem<'a>,
    variants: &'a [Variant],
    stores: Vec<Store>,
    /// What this round has derived and no earlier one.
    found: Vec<Store>,
}

impl Fixpoint<'_> {
    fn run(&mut self, meter: &mut Meter<'_>) -> Result<Outcome, Halt> {
        let allowance = if meter.invents { self.problem.allowance } else { u64::MAX };
        let mut is_seeding = true;
        while self.found.iter().any(|found| found.len() > 0) {
            // Only the joins here can give up half-way, which rules that make up values may need.
            let found = self.found.iter().map(Store::len).sum::<usize>();
            if allowance == u64::MAX && self.problem.cx.passes.takes(Pass::Bulk, found >= BULK_TUPLES) {
                meter.facts += if is_seeding { 0 } else { found as u64 };
                return Ok(Outcome::Outgrown);
            }
            let tuples = |stores: &[Store]| stores[..stores.len() / 2].iter().map(Store::len).sum::<usize>();
            let before = tuples(&self.stores);
            let (steps, facts) = self.commit();
            if tuples(&self.stores) > before {
                meter.found_tuple();
            }
            if !std::mem::take(&mut is_seeding) {
                meter.facts += facts;
                meter.step(steps)?;
            }
            meter.work.rounds += 1;
            for variant in self.variants.iter().filter(|variant| self.stores[variant.delta].len() > 0) {
                let rule = &self.problem.rules[variant.rule];
                let slot = self.problem.slot(rule.head.predicate);
                let application = Application { problem: self.problem, variant, stores: &self.stores, slot, allowance };
                let before = self.found[slot].len();
                application.run(&mut self.found[slot]).map_err(|why| why.in_rule(rule.span))?;
                meter.work.tuples[variant.rule] += (self.found[slot].len() - before) as u64;
            }
        }
        Ok(Outcome::Finished)
    }

    /// Makes what was found the new delta. Returns its intervals, and by how many the relations grew.
    fn commit(&mut self) -> (u64, u64) {
        let (known, deltas) = self.stores.split_at_mut(self.found.len());
        let (mut steps, mut facts) = (1, 0);
        for ((known, delta), found) in known.iter_mut().zip(deltas).zip(&mut self.found) {
            delta.clear();
            for row in 0..found.len() {
                let new = std::mem::take(found.times_mut(row));
                let place = known.row(found.tuple(row));
                let before = known.times(place).view().stored_intervals();
                known.times_mut(place).insert(new.view());
                facts += known.times(place).view().stored_intervals().saturating_sub(before);
                steps += new.view().stored_intervals();
                let place = delta.row(found.tuple(row));
                *delta.times_mut(place) = new;
            }
            found.clear();
        }
        (steps as u64, facts as u64)
    }
}

/// One variant applied to one delta.
struct Application<'a> {
    problem: Problem<'a>,
    variant: &'a Variant,
    stores: &'a [Store],
    /// The slot of the head's predicate.
    slot: usize,
    /// The steps that the join may take.
    allowance: u64,
}

impl Application<'_> {
    fn run(&self, found: &mut Store) -> Result<(), Break> {
        let threads = rayon::current_num_threads();
        let tasks = (self.stores[self.variant.delta].len() / TUPLES_PER_TASK).min(4 * threads);
        if tasks < 2 || threads == 1 || !self.variant.is_divisible {
            return self.derive((0, 1), found);
        }
        let derive_share = |task| {
            let mut share = Store::new(self.problem.seeds[self.slot].arity());
            self.derive((task, tasks), &mut share).map(|()| share)
        };
        for share in (0..tasks).into_par_iter().map(derive_share).collect::<Result<Vec<_>, _>>()? {
            (0..share.len()).for_each(|row| found.insert(share.tuple(row), share.times(row).view()));
        }
        Ok(())
    }

    fn derive(&self, share: (usize, usize), found: &mut Store) -> Result<(), Break> {
        let (cx, rule) = (self.problem.cx, &self.problem.rules[self.variant.rule]);
        let (known, room) = (&self.stores[self.slot], cx.budget.facts_left().unwrap_or(u64::MAX));
        let mut bindings = Tuple::from_elem(Value::default(), rule.variables.len());
        let mut tuple = Tuple::from_elem(Value::default(), rule.head.arguments.len());
        let (mut instances, mut new_tuples, allowance) = (0, 0, self.allowance / share.1 as u64);
        let mut keep_if_new = |bindings: &mut [Value], times: TimeRef<'_>| {
            std::iter::zip(&mut tuple, &rule.head.arguments)
                .for_each(|(slot, term)| *slot = term.value(bindings, cx.values));
            instances += 1;
            if times.is_too_large() || join_steps(instances, new_tuples) > allowance {
                return Err(Break::Endless);
            }
            if let Some(row) = known.find(&tuple) {
                found.insert(&tuple, times.subtract(known.times(row).view()).view());
            } else {
                let before = found.len();
                found.insert(&tuple, times);
                new_tuples += (found.len() - before) as u64;
            }
            if new_tuples > room { Ok(cx.budget.add_facts(new_tuples)?) } else { Ok(()) }
        };
        let runner = Runner { share, ..Runner::new(cx, self.stores) };
        runner.run(&self.variant.plan, &mut bindings, TimeSet::from(cx.window).view(), &mut keep_if_new)
    }
}
