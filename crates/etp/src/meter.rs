//! Counts steps, so that every loop ends.

use std::cell::Cell;
use templog_limits::{Budget, Stop};
use templog_syntax::Diagnostic;

/// Why work stops early.
#[derive(Debug)]
pub enum Halt {
    /// The steps allowed are spent.
    Spent,
    /// A limit of the whole run was reached.
    Stopped(Stop),
    /// The program is at fault.
    Invalid(Box<Diagnostic>),
}

/// The result of work that may stop early.
pub type Work<T = ()> = Result<T, Halt>;

/// How many simple operations, such as comparing two intervals, make a step.
const OPERATIONS_PER_STEP: u64 = 32;

/// The steps spent, and the steps allowed.
pub struct Meter<'a> {
    budget: &'a Budget,
    total: u64,
    spent: Cell<u64>,
    ceiling: Cell<u64>,
}

impl<'a> Meter<'a> {
    pub fn new(steps: u64, budget: &'a Budget) -> Self {
        let total = steps.saturating_mul(OPERATIONS_PER_STEP);
        Self { budget, total, spent: Cell::new(0), ceiling: Cell::new(total) }
    }

    /// Lets the work that follows spend one part in `parts` of what is left.
    pub fn allow_one_part_in(&self, parts: u64) {
        let spent = self.spent.get().min(self.ceiling.get());
        self.spent.set(spent);
        self.ceiling.set(spent + (self.total - spent) / parts);
    }

    pub fn steps(&self, count: usize) -> Work {
        self.operations(count.saturating_mul(OPERATIONS_PER_STEP as usize))
    }

    pub fn operations(&self, count: usize) -> Work {
        self.budget.check().map_err(Halt::Stopped)?;
        self.spent.set(self.spent.get().saturating_add(count as u64));
        if self.spent.get() > self.ceiling.get() { Err(Halt::Spent) } else { Ok(()) }
    }
}
