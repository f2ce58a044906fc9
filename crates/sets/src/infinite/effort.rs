//! How much a search for a period may spend. It counts steps rather than seconds, so every machine gives one verdict.

use super::{LAST_INSTANT, Recursion};
use crate::shape::invents_values;
use std::collections::BTreeSet;
use templog_lower::Term;
use templog_time::Instant;

/// The steps that any recursion gets before its period is looked for, and the extra for each interval that it reads.
const FIRST_ALLOWANCE: (u64, u64) = (1 << 10, 16);

/// The steps after which a search gives up, and the extra for each interval read and each tuple that cannot be new
/// for ever.
const CEILING: (u64, u64) = (3 << 20, 64);

/// The ceiling where terms can grow with time. They seldom stop, and each step costs a new one.
const CEILING_FOR_TERMS: u64 = 1 << 20;

/// A tuple turns on, and then off.
pub(super) const STEPS_PER_INTERVAL: u64 = 2;

/// A search's account.
pub(super) struct Effort {
    /// The number of rules and of intervals that they read.
    inputs: u64,
    invents_values: bool,
    /// The ceiling for a small program.
    base: u64,
    tuples: u64,
    allowance: u64,
    spent: u64,
    excused: u64,
    /// Whether it goes on instant by instant if it finds no period. A horizon is a promise to do so.
    pub must_finish: bool,
}

impl Effort {
    pub fn new(recursion: Recursion<'_>) -> Self {
        let Recursion { db, rules, .. } = recursion;
        let atoms = rules.iter().flat_map(|rule| rule.body.atoms().into_iter().chain([&rule.head]));
        let read: BTreeSet<_> = atoms.map(|atom| atom.predicate).collect();
        let inputs =
            (rules.len() + read.into_iter().map(|read| db.table(read).stored_intervals()).sum::<usize>()) as u64;
        let allowance = FIRST_ALLOWANCE.0 + FIRST_ALLOWANCE.1 * inputs;
        let is_compound = |term: &Term| matches!(term, Term::Compound(..));
        let builds_terms = rules.iter().any(|rule| rule.head.arguments.iter().any(is_compound));
        let base = if builds_terms && recursion.moves() { CEILING_FOR_TERMS } else { CEILING.0 };
        Self {
            inputs,
            base,
            invents_values: rules.iter().any(invents_values),
            tuples: 0,
            allowance,
            spent: 0,
            excused: 0,
            must_finish: recursion.cx.window.is_bounded(),
        }
    }

    /// The steps that the next attempt may take.
    pub fn allowance(&self) -> u64 {
        self.allowance.min(self.ceiling().saturating_sub(self.spent))
    }

    /// The steps that keeping only the best values gets before a period is looked for among all of them.
    pub fn allowance_for_best(&self) -> u64 {
        FIRST_ALLOWANCE.0 + CEILING.1 * self.inputs
    }

    /// The steps that the whole search may take.
    pub fn ceiling(&self) -> u64 {
        self.base + CEILING.1 * (self.inputs + self.tuples)
    }

    /// Notes the size of the model so far. An attempt that did much less would not repay the cost of starting it.
    pub fn note_size(&mut self, tuples: u64, intervals: u64) {
        self.tuples = if self.invents_values { 0 } else { tuples };
        self.allowance = self.allowance.max(STEPS_PER_INTERVAL * intervals);
    }

    pub fn spend(&mut self, steps: u64) {
        self.spent = self.spent.saturating_add(steps);
    }

    /// Doubles the allowance.
    pub fn escalate(&mut self) {
        self.allowance = self.allowance.saturating_mul(2);
    }

    /// Accounts for an attempt that ran out of steps.
    pub fn fail(&mut self) {
        self.spend(self.allowance());
        self.escalate();
    }

    /// Whether a guess that was right for a while may go uncharged. Each change of an input can cut one short.
    pub fn excuse(&mut self) -> bool {
        self.excused += 1;
        self.excused <= 4 * self.inputs
    }

    /// The length of a stretch that should fit the allowance, given one of `length` that gave so many intervals.
    pub fn lengthen(&self, length: Instant, intervals: u64) -> Instant {
        // A sweep also pays for each instant that it visits, and overshooting wastes the whole allowance.
        let room = self.allowance() as f64 / (2 * STEPS_PER_INTERVAL * intervals + 1) as f64;
        ((length as f64 * room.min(8.0)) as Instant).clamp(1, LAST_INSTANT)
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.ceiling()
    }
}
