//! Counting a task's work against the allowance and the budget.

use super::Problem;
use crate::context::{Break, Halt};
use crate::stats::Work;

/// Steps are reported in bulk, since all tasks share the budget.
const STEPS_BETWEEN_REPORTS: u64 = 256;

/// Ever longer integers fill the memory in few steps, so they too exhaust an allowance.
const MAX_INTEGER_BYTES: u64 = 200 << 20;

/// The steps that one join counts for where rules make up values, since it can then outgrow all that came before.
#[inline]
pub(super) fn join_steps(instances: u64, new_tuples: u64) -> u64 {
    const INSTANCES_PER_STEP: u64 = 8;
    instances / INSTANCES_PER_STEP + new_tuples.saturating_sub(1)
}

/// One task's work.
pub(super) struct Meter<'a> {
    problem: Problem<'a>,
    spent: u64,
    /// Whether the rules can make up values, and so tuples without end.
    pub invents: bool,
    unreported_steps: u64,
    /// New intervals that the budget has not heard of.
    pub facts: u64,
    pub work: Work,
}

impl<'a> Meter<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let invents = problem.rules.iter().any(crate::shape::invents_values);
        Self { problem, spent: 0, invents, unreported_steps: 0, facts: 0, work: Work::new(problem.rules.len()) }
    }

    #[inline]
    pub fn step(&mut self, steps: u64) -> Result<(), Halt> {
        self.unreported_steps += steps;
        if self.unreported_steps >= STEPS_BETWEEN_REPORTS { self.report() } else { Ok(()) }
    }

    /// Forgets the steps so far, which have led somewhere.
    #[inline]
    pub fn restart(&mut self) {
        self.spent = 0;
    }

    /// Notes that a tuple holds for the first time, which is progress if there are only so many.
    #[inline]
    pub fn found_tuple(&mut self) {
        if !self.invents {
            self.spent = 0;
        }
    }

    pub fn report(&mut self) -> Result<(), Halt> {
        let steps = std::mem::take(&mut self.unreported_steps);
        let facts = std::mem::take(&mut self.facts);
        let Problem { cx, allowance, .. } = self.problem;
        let within_budget = if facts == 0 { cx.budget.check() } else { cx.budget.add_facts(facts) };
        within_budget.map_err(|stop| self.blame(stop.into()))?;
        self.spent += steps;
        if self.spent > allowance || (allowance < u64::MAX && cx.values.big_integer_bytes() > MAX_INTEGER_BYTES) {
            return Err(Halt::Exhausted(self.problem.rules[self.work.busiest()].span));
        }
        Ok(())
    }

    /// Lays `why` at the door of the rule that has derived the most.
    pub fn blame(&self, why: Break) -> Halt {
        why.in_rule(self.problem.rules[self.work.busiest()].span).into()
    }
}
