//! A recursion in which all that holds does so at the same instants. It runs as plain Datalog, with no time sets.
//!
//! Each relation is a list that only grows, and its rows are followed up in order, a block at a time. A block is joined
//! with the rows that have been followed up so far, so two rows meet when the later one has its turn. Threads share out
//! the block and drop what is known, and the rest is then appended. Plans are made anew whenever the sizes have doubled.
//!
//! That is the whole model because no rule moves in time, all seeds have one interval, and what the rules read does not
//! change within it. Each of its instants then has the same Datalog program, and no other has a seed.

mod index;
mod join;
mod plan;
mod set;

use super::meter::join_steps;
use super::seeds::Output;
use super::{Meter, Problem, Solution};
use crate::Pass;
use crate::context::{Break, Halt};
use crate::shape;
use index::Indexes;
use join::Join;
use plan::{Literal, Step};
use rayon::prelude::*;
use set::Set;
use std::ops::Range;
use templog_model::{Table, Value};
use templog_time::Interval;

/// A block has at most so many rows, which bounds the repeats among its results.
const BLOCK: usize = 1 << 14;

/// A task should take about so many steps.
const STEPS_PER_TASK: u64 = 1 << 12;

/// One rule, with one atom read from the block.
struct Variant {
    rule: usize,
    /// The position of that atom among the rule's literals, and the slot of its predicate.
    literal: usize,
    reads: usize,
    steps: Vec<Step>,
    /// The size of all relations when those were planned.
    planned_for: usize,
    /// The steps that a row took last time.
    pace: u64,
}

/// Solves `problem` if it is without time.
pub(super) fn solve(problem: Problem<'_>) -> Result<Option<Solution>, Halt> {
    let mut intervals = problem.seeds.iter().filter(|seeds| !seeds.is_empty()).map(Table::uniform_interval);
    let Some(interval) = intervals.next().flatten().filter(|&first| intervals.all(|other| other == Some(first))) else {
        return Ok(None);
    };
    let bodies = problem.rules.iter().map(|rule| plan::literals(problem, &rule.body, interval));
    let Some(bodies) = bodies.collect::<Option<Vec<_>>>() else { return Ok(None) };
    problem.cx.passes.note(Pass::Plain);
    let mut fixpoint = Fixpoint::new(problem, &bodies);
    let mut meter = Meter::new(problem);
    fixpoint.run(&mut meter)?;
    Ok(Some(fixpoint.finish(interval, meter)))
}

struct Fixpoint<'a> {
    problem: Problem<'a>,
    bodies: &'a [Vec<Literal>],
    variants: Vec<Variant>,
    sets: Vec<Set>,
    /// By slot, how many rows have had their turn.
    followed: Vec<usize>,
    indexes: Indexes,
}

impl<'a> Fixpoint<'a> {
    fn new(problem: Problem<'a>, bodies: &'a [Vec<Literal>]) -> Self {
        let mut variants = Vec::new();
        for (rule, literals) in bodies.iter().enumerate() {
            for (literal, each) in literals.iter().enumerate() {
                if let Literal::Atom(atom) = each
                    && problem.predicates.contains(&atom.predicate)
                {
                    let reads = shape::slot(problem.predicates, atom.predicate);
                    variants.push(Variant { rule, literal, reads, steps: Vec::new(), planned_for: 0, pace: 16 });
                }
            }
        }
        let seeded = |seeds: &Table| {
            let mut set = Set::new(seeds.arity());
            (0..seeds.len()).for_each(|row| _ = set.insert(seeds.tuple(row)));
            set
        };
        let sets: Vec<_> = problem.seeds.iter().map(seeded).collect();
        Self { problem, bodies, variants, followed: vec![0; sets.len()], sets, indexes: Indexes::default() }
    }

    fn run(&mut self, meter: &mut Meter<'_>) -> Result<(), Halt> {
        let free_turns = super::free_turns(self.problem);
        while std::iter::zip(&self.sets, &self.followed).any(|(set, &followed)| followed < set.len()) {
            meter.work.rounds += 1;
            for slot in 0..self.sets.len() {
                let end = self.sets[slot].len();
                while self.followed[slot] < end {
                    let block = self.followed[slot]..end.min(self.followed[slot] + BLOCK);
                    self.followed[slot] = block.end;
                    for variant in 0..self.variants.len() {
                        if meter.work.rounds <= free_turns || !meter.invents {
                            meter.restart();
                        }
                        if self.variants[variant].reads == slot {
                            self.apply(variant, block.clone(), meter)?;
                        }
                    }
                }
            }
        }
        meter.report()
    }

    fn apply(&mut self, variant: usize, block: Range<usize>, meter: &mut Meter<'_>) -> Result<(), Halt> {
        let Self { problem, sets, followed, indexes, .. } = self;
        let variant = &mut self.variants[variant];
        let rule = &problem.rules[variant.rule];
        let size: usize = sets.iter().map(Set::len).sum();
        if size >= 2 * variant.planned_for {
            variant.steps = plan::steps(*problem, &self.bodies[variant.rule], variant.literal, sets, indexes);
            variant.planned_for = size;
        }
        indexes.catch_up(&variant.steps, *problem, sets, followed);

        let head = problem.slot(rule.head.predicate);
        let allowance = if meter.invents { problem.allowance } else { u64::MAX };
        let derive = |rows: Range<usize>| {
            Join::new(problem, rule, sets, head, indexes, allowance).run(&variant.steps, &sets[variant.reads], rows)
        };
        let rows_per_task = (STEPS_PER_TASK / variant.pace).max(1) as usize;
        let results = if problem.cx.passes.wants(Pass::Tasks, block.len() > 2 * rows_per_task) {
            let firsts = block.clone().into_par_iter().step_by(rows_per_task);
            firsts.map(|first| derive(first..block.end.min(first + rows_per_task))).collect()
        } else {
            derive(block.clone()).map(|only| vec![only])
        };
        let results: Vec<_> = results.map_err(|why| match why {
            Break::Costly => Halt::Exhausted(rule.span),
            _ => why.in_rule(rule.span).into(),
        })?;

        let before = sets[head].len();
        let arity = rule.head.arguments.len();
        for found in &results {
            problem.cx.budget.admit_rows(sets[head].len() + found.count).map_err(|stop| meter.blame(stop.into()))?;
            (0..found.count).for_each(|row| _ = sets[head].insert(&found.tuples[row * arity..][..arity]));
        }
        let steps: u64 = results.iter().map(|found| found.steps).sum();
        let new = (sets[head].len() - before) as u64;
        variant.pace = (steps / block.len() as u64).max(1);
        meter.work.steps[variant.rule] += steps;
        meter.work.tuples[variant.rule] += new;
        meter.facts += new;
        meter.step(1 + new + join_steps(steps, 0))
    }

    fn finish(self, interval: Interval, meter: Meter<'_>) -> Solution {
        let mut output = Output::new(self.problem.seeds);
        drop(self.indexes);
        let table = |(set, &is_needed): (Set, &bool)| set.into_table(interval, is_needed);
        output.push_tables(std::iter::zip(self.sets, self.problem.is_needed).map(table).collect());
        Output::join(self.problem, vec![(output, meter.work)])
    }
}

/// The tuples that one task has derived and that were not known.
#[derive(Default)]
struct Found {
    tuples: Vec<Value>,
    count: usize,
    steps: u64,
}
