//! Where the time went.

use std::fmt;
use std::time::{Duration, Instant};
use templog_lower::Core;
use templog_sets::{AllValues, RuleStats};
use templog_syntax::{Sources, shortened};

/// How much of a rule's text stands for it.
const EXCERPT: usize = 56;

/// The time of each phase and, with the default engine, of each rule.
///
/// `Display` gives a table for people to read, whose layout may change.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    phases: Vec<(&'static str, Duration)>,
    /// A line for each rule, the slowest first.
    rules: Vec<String>,
    /// Lines for below the tables.
    remarks: Vec<String>,
}

impl Stats {
    pub(crate) fn time<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.phases.push((phase, started.elapsed()));
        result
    }

    /// Counts the time of `earlier` towards the phases of the same names.
    pub(crate) fn add_times(&mut self, earlier: &Self) {
        for (phase, time) in &mut self.phases {
            *time += earlier.phases.iter().filter(|(other, _)| other == phase).map(|(_, time)| time).sum();
        }
    }

    #[cfg(feature = "cluster")]
    pub(crate) fn remark(&mut self, line: String) {
        self.remarks.push(line);
    }

    pub(crate) fn add_rules(&mut self, mut rules: Vec<RuleStats>, core: &Core, sources: &Sources) {
        rules.sort_by_key(|rule| std::cmp::Reverse(rule.time));
        let place = |span| sources.locate(span).map_or_else(String::new, |at| format!("{}:{}", at.name, at.line));
        for AllValues { predicate, column, needed_by } in rules.iter().filter_map(|rule| rule.all_values) {
            let reason = match needed_by {
                Some(span) => format!("the rule at {} needs more than the best", place(span)),
                None => "it is shown, or passed on to what is shown".into(),
            };
            let signature = &core.predicates[predicate].signature;
            self.remarks.push(format!("every value of argument {} of `{signature}` is kept: {reason}", column + 1));
        }
        self.rules.extend(rules.iter().map(|RuleStats { span, strategy, time, rounds, tuples, steps, .. }| {
            let place = place(*span);
            let text = sources.text(*span).unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
            let text = shortened(text, EXCERPT);
            format!("{:>10.3} {rounds:>8} {tuples:>12} {steps:>13}  {strategy:<12} {place}  {text}", millis(*time))
        }));
    }
}

fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

impl fmt::Display for Stats {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{:>10}  phase", "ms")?;
        self.phases.iter().try_for_each(|(phase, time)| writeln!(out, "{:>10.3}  {phase}", millis(*time)))?;
        if !self.rules.is_empty() {
            writeln!(out, "\n{:>10} {:>8} {:>12} {:>13}  {:<12} rule", "ms", "rounds", "tuples", "steps", "strategy")?;
        }
        self.rules.iter().chain(&self.remarks).try_for_each(|line| writeln!(out, "{line}"))
    }
}
