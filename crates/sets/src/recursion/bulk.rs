//! Semi-naive rounds over sorted tables, for deltas so large that hashing would miss the cache at every tuple.
//!
//! A round's results are sorted in parallel and compared with what is known in one ordered pass. What is known stays
//! in a few *tiers* of falling size, so that a round need not rewrite it all.
//!
//! The invariant is that of semi-naive iteration: all that follows without the delta is known, and the delta is known too.
//! A round joins each variant with the delta, and what is new becomes the next one.

use super::{Meter, Problem, delta};
use crate::context::{Break, Halt};
use crate::data::Database;
use crate::join;
use rayon::prelude::*;
use templog_limits::{Budget, Stop};
use templog_lower::{Atom, Formula, PredicateId};
use templog_model::{Batch, Relation, Table, Value};
use templog_time::TimeSet;

/// Each tier is at least this many times as large as the next.
const TIER_RATIO: usize = 3;

const ROWS_PER_TASK: usize = 1 << 15;

/// The fixpoint of each predicate, given sorted tables of what is `known` and, apart from that, of what is `new`.
pub(super) fn solve(
    problem: Problem<'_>,
    known: Vec<Table>,
    mut new: Vec<Table>,
    meter: &mut Meter<'_>,
) -> Result<Vec<Table>, Halt> {
    let mut db = problem.db.clone();
    let budget = problem.cx.budget;
    let mut tiers: Vec<Vec<PredicateId>> = known.into_iter().map(|table| vec![db.add(table)]).collect();
    while new.iter().any(|table| !table.is_empty()) {
        tiers
            .iter_mut()
            .try_for_each(|tiers| merge_small_tiers(&mut db, tiers, budget))
            .map_err(|stop| meter.blame(stop.into()))?;
        let deltas: Vec<_> = new.drain(..).map(|table| db.add(table)).collect();
        std::iter::zip(&mut tiers, &deltas).for_each(|(tiers, &delta)| tiers.push(delta));
        meter.work.rounds += 1;
        for (slot, batches) in derive(problem, &db, &tiers, &deltas, meter)?.into_iter().enumerate() {
            let known: Vec<_> = tiers[slot].iter().map(|&tier| db.table(tier)).collect();
            let (table, new_tuples) =
                without(problem.seeds[slot].arity(), batches, &known, budget).map_err(|why| meter.blame(why))?;
            // New instants of a known tuple may only lengthen its interval, so they do not count as facts.
            meter.facts += new_tuples as u64;
            if new_tuples == 0 {
                meter.step(table.stored_intervals() as u64)?;
            } else {
                meter.found_tuple();
            }
            new.push(table);
        }
        meter.report()?;
    }
    tiers.iter().map(|tiers| merge(&mut db, tiers, budget).map_err(|stop| meter.blame(stop.into()))).collect()
}

/// For each predicate, the rows that follow from the `deltas`.
fn derive(
    problem: Problem<'_>,
    db: &Database,
    tiers: &[Vec<PredicateId>],
    deltas: &[PredicateId],
    meter: &mut Meter<'_>,
) -> Result<Vec<Vec<Batch>>, Halt> {
    let mut rows = vec![Vec::new(); tiers.len()];
    for (position, rule) in problem.rules.iter().enumerate() {
        let variants = delta::variants(&rule.body, problem.predicates, deltas);
        for (_, mut body) in variants.into_iter().filter(|(delta, _)| !db.table(*delta).is_empty()) {
            read_tiers(&mut body, problem, tiers);
            let batches = join::rows(problem.cx, db, rule, &rule.head.arguments, &body, problem.cx.window)?;
            meter.work.tuples[position] += batches.iter().map(|batch| batch.len() as u64).sum::<u64>();
            rows[problem.slot(rule.head.predicate)].extend(batches);
        }
    }
    Ok(rows)
}

fn read_tiers(formula: &mut Formula, problem: Problem<'_>, tiers: &[Vec<PredicateId>]) {
    match formula {
        Formula::Atom(atom) if problem.predicates.contains(&atom.predicate) => {
            let in_tier = |&predicate| Formula::Atom(Atom { predicate, arguments: atom.arguments.clone() });
            *formula = Formula::Or(tiers[problem.slot(atom.predicate)].iter().map(in_tier).collect());
        }
        _ => formula.parts_mut().into_iter().for_each(|part| read_tiers(part, problem, tiers)),
    }
}

fn merge_small_tiers(db: &mut Database, tiers: &mut Vec<PredicateId>, budget: &Budget) -> Result<(), Stop> {
    let size = |tier: PredicateId| db.table(tier).stored_intervals();
    let mut first = tiers.len() - 1;
    let mut total = size(tiers[tiers.len() - 1]);
    while first > 0 && (size(tiers[first - 1]) <= TIER_RATIO * total || total == 0) {
        first -= 1;
        total += size(tiers[first]);
    }
    if first + 1 < tiers.len() {
        let merged = merge(db, &tiers.split_off(first), budget)?;
        tiers.push(db.add(merged));
    }
    Ok(())
}

/// Takes the tables of `tiers`, of which there is at least one, out of `db`, and returns their union.
fn merge(db: &mut Database, tiers: &[PredicateId], budget: &Budget) -> Result<Table, Stop> {
    let arity = db.table(tiers[0]).arity();
    let mut tables: Vec<_> = tiers.iter().map(|&tier| db.take(tier)).filter(|table| !table.is_empty()).collect();
    if tables.len() == 1 {
        return Ok(tables.remove(0));
    }
    Table::from_batches(
        arity,
        tables.into_iter().flat_map(|table| Relation::from(table).to_batches()).collect(),
        budget,
    )
}

/// The part of `candidates` that none of `known` has, and how many of its tuples none has at any instant.
fn without(arity: usize, candidates: Vec<Batch>, known: &[&Table], budget: &Budget) -> Result<(Table, usize), Break> {
    let candidates = Table::from_batches(arity, candidates, budget)?;
    let piece = |number: usize| {
        let mut batch = Batch::default();
        let mut new_tuples = 0;
        let mut cursors = vec![0; known.len()];
        for row in number * ROWS_PER_TASK..candidates.len().min((number + 1) * ROWS_PER_TASK) {
            let tuple = candidates.tuple(row);
            let times = candidates.times(row);
            let mut rest: Option<TimeSet> = None;
            for (tier, cursor) in std::iter::zip(known, &mut cursors) {
                *cursor = seek(tier, *cursor, tuple);
                if *cursor < tier.len() && tier.tuple(*cursor).iter().eq(tuple) {
                    rest = Some(rest.as_ref().map_or(times, TimeSet::view).subtract(tier.times(*cursor)));
                }
            }
            let new = rest.as_ref().map_or(times, TimeSet::view);
            if new.is_too_large() {
                return Err(Break::Endless);
            }
            new_tuples += usize::from(rest.is_none());
            batch.push_set(tuple, new);
        }
        Ok((batch, new_tuples))
    };
    let pieces = (0..candidates.len().div_ceil(ROWS_PER_TASK)).into_par_iter().map(piece);
    let (batches, counts): (Vec<_>, Vec<_>) = pieces.collect::<Result<_, _>>()?;
    Ok((Table::from_batches(arity, batches, budget)?, counts.into_iter().sum()))
}

/// The first row from `start` on whose tuple is not below `tuple`. It gallops, so a near row is quick to find.
#[inline]
fn seek(table: &Table, mut start: usize, tuple: &[Value]) -> usize {
    let is_below = |row: usize| row < table.len() && table.tuple(row) < tuple;
    let mut step = 1;
    while is_below(start + step - 1) {
        (start, step) = (start + step, 2 * step);
    }
    while step > 1 {
        step /= 2;
        if is_below(start + step - 1) {
            start += step;
        }
    }
    start
}
