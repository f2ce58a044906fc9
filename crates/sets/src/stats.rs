//! The work done for each rule.

use indexmap::IndexMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use templog_syntax::Span;

/// What one clause cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleStats {
    /// The clause.
    pub span: Span,
    /// How it was evaluated: `join`, `rounds`, `paths` or `sweep`.
    pub strategy: &'static str,
    /// Wall-clock time. Rules that run as one recursion share its time in proportion to their `tuples`.
    pub time: Duration,
    /// The rounds of semi-naive iteration, the searches of `paths`, or the instants that a sweep visited.
    pub rounds: u64,
    /// The tuples that it derived, counted each time that one gained instants.
    pub tuples: u64,
}

/// The rounds of one evaluation, and the tuples that each of its rules derived.
#[derive(Clone, Debug, Default)]
pub(crate) struct Work {
    pub rounds: u64,
    pub tuples: Vec<u64>,
}

impl Work {
    pub fn new(rules: usize) -> Self {
        Self { rounds: 0, tuples: vec![0; rules] }
    }

    pub fn add(&mut self, other: &Self) {
        self.rounds += other.rounds;
        std::iter::zip(&mut self.tuples, &other.tuples).for_each(|(sum, count)| *sum += count);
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
    /// Records the `work` of the rules at `spans`, which took `time` together.
    pub fn record(&self, strategy: &'static str, spans: impl IntoIterator<Item = Span>, work: &Work, time: Duration) {
        let total: u64 = work.tuples.iter().map(|count| count + 1).sum();
        let mut by_clause = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (span, &tuples) in std::iter::zip(spans, &work.tuples) {
            let fresh = RuleStats { span, strategy, time: Duration::ZERO, rounds: 0, tuples: 0 };
            let stats = by_clause.entry(span).or_insert(fresh);
            if work.rounds >= stats.rounds {
                (stats.strategy, stats.rounds) = (strategy, work.rounds);
            }
            stats.time += time.mul_f64((tuples + 1) as f64 / total as f64);
            stats.tuples += tuples;
        }
    }

    pub fn into_rules(self) -> Vec<RuleStats> {
        let mut by_clause = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        by_clause.sort_keys();
        by_clause.into_values().collect()
    }
}
