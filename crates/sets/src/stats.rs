//! The work done for each rule.

use crate::AllValues;
use indexmap::IndexMap;
use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use templog_syntax::Span;

/// What one clause cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleStats {
    /// The clause.
    pub span: Span,
    /// How it was evaluated: `join`, `rounds`, `paths`, `plain`, `best`, `sweep` or `lockstep`.
    pub strategy: &'static str,
    /// Wall-clock time, with that of sorting what it reads and derives. The rules of one component share theirs
    /// in proportion to their `steps`.
    pub time: Duration,
    /// The rounds of semi-naive iteration, the searches of `paths`, or the instants that a sweep visited.
    pub rounds: u64,
    /// The tuples that it derived, counted each time that one gained instants.
    pub tuples: u64,
    /// The rows that it visited and the intervals that it merged. Unlike the time, this does not depend on the machine.
    pub steps: u64,
    /// Why it keeps every value of a column that is read through `min` or `max`.
    pub all_values: Option<AllValues>,
}

/// The rounds of one evaluation, and the tuples and steps of each of its rules.
#[derive(Clone, Debug, Default)]
pub(crate) struct Work {
    pub rounds: u64,
    pub tuples: Vec<u64>,
    pub steps: Vec<u64>,
}

impl Work {
    pub fn new(rules: usize) -> Self {
        Self { rounds: 0, tuples: vec![0; rules], steps: vec![0; rules] }
    }

    pub fn of_one_rule(tuples: u64, steps: u64) -> Self {
        Self { rounds: 1, tuples: vec![tuples], steps: vec![steps] }
    }

    pub fn add(&mut self, other: &Self) {
        self.rounds += other.rounds;
        std::iter::zip(&mut self.tuples, &other.tuples).for_each(|(sum, count)| *sum += count);
        std::iter::zip(&mut self.steps, &other.steps).for_each(|(sum, count)| *sum += count);
    }

    /// The position of the rule that derived the most.
    pub fn busiest(&self) -> usize {
        (0..self.tuples.len()).max_by_key(|&rule| self.tuples[rule]).unwrap_or(0)
    }
}

/// Collects [`RuleStats`] by clause.
#[derive(Debug, Default)]
pub(crate) struct Stats(Mutex<IndexMap<Span, RuleStats>>);

impl Stats {
    fn by_clause(&self) -> MutexGuard<'_, IndexMap<Span, RuleStats>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, span: Span, change: impl FnOnce(&mut RuleStats)) {
        let fresh = RuleStats {
            span,
            strategy: "join",
            time: Duration::ZERO,
            rounds: 0,
            tuples: 0,
            steps: 0,
            all_values: None,
        };
        change(self.by_clause().entry(span).or_insert(fresh));
    }

    /// Records the `work` of the rules at `spans`.
    pub fn record(&self, strategy: &'static str, spans: impl IntoIterator<Item = Span>, work: &Work) {
        for (rule, span) in spans.into_iter().enumerate() {
            self.update(span, |stats| {
                if work.rounds > stats.rounds || (work.rounds == stats.rounds && strategy != "join") {
                    stats.strategy = strategy;
                    stats.rounds = work.rounds;
                }
                stats.tuples += work.tuples[rule];
                stats.steps += work.steps[rule];
            });
        }
    }

    pub fn note_all_values(&self, span: Span, why: AllValues) {
        self.update(span, |stats| stats.all_values = Some(why));
    }

    pub fn add_steps(&self, span: Span, steps: u64) {
        self.update(span, |stats| stats.steps += steps);
    }

    /// The steps so far of the clauses at `spans`.
    pub fn steps(&self, spans: impl IntoIterator<Item = Span>) -> u64 {
        let spans: BTreeSet<_> = spans.into_iter().collect();
        spans.iter().filter_map(|span| Some(self.by_clause().get(span)?.steps)).sum()
    }

    /// Does `work`, and shares its time among the rules at `spans` by the steps that each took meanwhile.
    pub fn time<T>(&self, spans: impl IntoIterator<Item = Span>, work: impl FnOnce() -> T) -> T {
        let steps = |span: &Span| self.by_clause().get(span).map_or(0, |stats| stats.steps);
        let before: IndexMap<_, _> = spans.into_iter().map(|span| (span, steps(&span))).collect();
        let started = Instant::now();
        let result = work();
        let time = started.elapsed();
        let shares: Vec<_> = before.iter().map(|(span, before)| (*span, steps(span) - before + 1)).collect();
        let total: u64 = shares.iter().map(|(_, share)| share).sum();
        for (span, share) in shares {
            self.update(span, |stats| stats.time += time.mul_f64(share as f64 / total as f64));
        }
        result
    }

    pub fn into_rules(self) -> Vec<RuleStats> {
        let mut by_clause = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        by_clause.sort_keys();
        by_clause.into_values().collect()
    }
}
