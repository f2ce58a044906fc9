//! Running a body by whichever of its plans proves cheapest.
//!
//! An estimate cannot see every skew or correlation, and a wrong first atom can make a rule quadratic. So the plan
//! that is estimated best gets a few steps for each interval that the rule reads, which is usually enough. If it is
//! then far from done, plans that start from other conjuncts get as many. From there on the one with the least still
//! to do goes next, in ever longer turns, and each resumes where it stopped.

use super::run::Memory;
use super::scan::Scan;
use super::sink::Sink;
use super::{Plan, Planner, Runner};
use crate::Pass;
use crate::context::{Break, Context};
use crate::data::{Database, with_tuple};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use templog_lower::{Formula, Rule, Term, Variables};
use templog_model::{Batch, Value};
use templog_time::Interval;

/// A first turn has this many steps for each interval that the rule reads.
const STEPS_PER_INTERVAL: u64 = 24;

/// Another plan is tried once the best has this many first turns still to do.
const TURNS_BEFORE_DOUBT: u64 = 3;

const MAX_PLANS: usize = 4;

/// The values of `terms` under which `body`, a part of `rule`, holds during `demand`.
pub(super) struct Query<'a> {
    pub cx: Context<'a>,
    pub db: &'a Database,
    pub rule: &'a Rule,
    pub terms: &'a [Term],
    pub body: &'a Formula,
    pub demand: Interval,
}

struct Contender {
    plan: Plan,
    tasks: usize,
    unfinished: Vec<usize>,
    /// A task that is cut short leaves some rows here, which are true and will come again.
    sinks: Vec<Sink>,
    spent: u64,
    /// About how many steps it still needs.
    remaining: u64,
}

impl Query<'_> {
    pub fn rows(&self) -> Result<Vec<Batch>, Break> {
        let passes = self.cx.passes;
        let sizes =
            || self.body.atoms().into_iter().map(|atom| self.db.table(atom.predicate).stored_intervals() as u64);
        let is_shared =
            passes.takes(Pass::Tasks, sizes().fold(1, |product: u64, size| product.saturating_mul(size + 1)) > 512);
        let first_turn = match () {
            () if !passes.allows(Pass::Race) || self.body.atoms().len() < 2 => u64::MAX,
            () if passes.wants(Pass::Race, false) => 4,
            () => STEPS_PER_INTERVAL * (sizes().sum::<u64>() + 16),
        };
        let mut contenders = Vec::from_iter(self.contender(0, is_shared));
        let mut planned = 1;
        while let Some(best) = (0..contenders.len()).min_by_key(|&each| contenders[each].remaining) {
            if planned < MAX_PLANS && contenders[best].remaining / TURNS_BEFORE_DOUBT > first_turn {
                contenders.extend(self.contender(planned, is_shared).inspect(|_| passes.note(Pass::Race)));
                planned += 1;
                continue;
            }
            let is_alone = planned == MAX_PLANS && contenders.len() == 1;
            let contender = &mut contenders[best];
            match self.advance(contender, if is_alone { u64::MAX } else { first_turn.max(contender.spent) }) {
                Ok(()) if contender.unfinished.is_empty() => {
                    return Ok(contenders.swap_remove(best).sinks.into_iter().flat_map(Sink::finish).collect());
                }
                Ok(()) => {}
                // Another order may list all the instants of a `now`, where the first does not.
                Err(Break::Endless) if best > 0 => drop(contenders.remove(best)),
                Err(other) => return Err(other),
            }
        }
        Err(Break::Endless)
    }

    /// The plan that starts from the conjunct of this `rank` among the estimates, if there are so many.
    fn contender(&self, rank: usize, is_shared: bool) -> Option<Contender> {
        let mut needed = Variables::new();
        self.terms.iter().for_each(|term| term.collect_variables(&mut needed));
        let mut plan = Planner::new(self.cx, self.db).plan_once(self.body, &needed, self.demand, rank)?;
        let tasks = if is_shared { share_out(&mut plan) } else { 1 };
        let sinks = (0..tasks.min(rayon::current_num_threads())).map(|_| Sink::default()).collect();
        Some(Contender { plan, tasks, unfinished: (0..tasks).collect(), sinks, spent: 0, remaining: 0 })
    }

    /// Runs the unfinished tasks of `contender` for about so many `steps`.
    fn advance(&self, contender: &mut Contender, steps: u64) -> Result<(), Break> {
        let Self { cx, rule, terms, demand, .. } = self;
        let Contender { plan, tasks, unfinished, sinks, .. } = contender;
        let taken = AtomicUsize::new(0);
        let limit = steps / sinks.len().min(unfinished.len()) as u64;
        let work_through = |sink: &mut Sink| {
            let memory = Memory::new(plan);
            let mut runner = Runner::new(cx, plan, &memory, &[]);
            runner.limit.set(limit);
            let mut bindings = vec![Value::default(); rule.variables.len()];
            let mut cut_short = None;
            while let Some(&task) = unfinished.get(taken.fetch_add(1, Relaxed)) {
                runner.share = (task, *tasks);
                let flow = runner.each(&mut bindings, *demand, &mut |bindings, times| {
                    with_tuple(
                        terms,
                        bindings,
                        cx.values,
                        #[inline(always)]
                        |tuple| sink.push(cx, tuple, times),
                    )
                });
                match flow {
                    Ok(()) => continue,
                    Err(Break::Costly) => cut_short = Some(task),
                    Err(other) => {
                        taken.store(unfinished.len(), Relaxed);
                        return Err(other);
                    }
                }
                break;
            }
            cx.stats.add_steps(rule.span, runner.steps());
            Ok(cut_short)
        };
        let cut_short = sinks.par_iter_mut().map(work_through).collect::<Result<Vec<_>, _>>()?;
        let before = unfinished.len();
        unfinished.splice(..taken.into_inner().min(before), cut_short.into_iter().flatten());
        contender.spent = contender.spent.saturating_add(steps);
        let left = unfinished.len() as u64;
        let done = (*tasks - unfinished.len()) as u64;
        let by_pace = (contender.spent / done.max(1)).saturating_mul(left);
        // One task may have a busy key, and nearly all the work.
        let is_stuck = left as usize == before;
        contender.remaining = by_pace.max(if is_stuck { steps.saturating_mul(4) } else { 0 });
        Ok(())
    }
}

/// Picks the scan of `plan` that tasks share out, and returns how many tasks are worth having.
fn share_out(plan: &mut Plan) -> usize {
    const TASKS_PER_THREAD: usize = 64;
    const WIDE: usize = 32;
    let is_grouped = plan.root.starts_with_group();
    let mut scans = plan.root.divisible_scans();
    let is_wide =
        |scan: &&mut Scan| scan.fan_out >= WIDE as f64 || (scan.fan_out >= 2.0 && scan.spare_intervals() >= WIDE);
    let Some(driver) = scans.iter().position(is_wide).or(scans.iter().position(|scan| scan.fan_out >= 2.0)) else {
        return 1;
    };
    // Each task repeats what comes before its scan, and what follows a group around it.
    let repeats_work = is_grouped || scans[..driver].iter().any(|scan| scan.spare_intervals() > 0);
    scans[driver].drives = true;
    (scans[driver].fan_out as usize).min(rayon::current_num_threads() * if repeats_work { 1 } else { TASKS_PER_THREAD })
}
