//! Programs that once were quadratic give their known output, in a few steps for each interval.

use fastrand::Rng;
use std::collections::HashMap;
use std::path::Path;
use templog_io::Format;
use templog_sets::Passes;
use templog_tests::growth::{Job, Table};
use templog_time::Interval;

/// Each case is so large that a quadratic plan takes a hundred times as many, or more.
const STEPS_PER_INTERVAL: u64 = 50;

fn read(file: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/growth/cases").join(file)).unwrap()
}

struct Case {
    job: Job,
    name: &'static str,
    format: Format,
}

impl Case {
    fn new(name: &'static str) -> Self {
        let job = Job { program: read(&format!("{name}.tl")), tables: Vec::new(), horizon: None };
        Self { job, name, format: Format::Count }
    }

    fn horizon(mut self, last: i64) -> Self {
        self.job.horizon = Some(last);
        self
    }

    fn table(mut self, name: &'static str, rows: Vec<(Vec<i64>, Interval)>) -> Self {
        self.job.tables.push(Table { name, rows });
        self
    }

    fn in_full(self) -> Self {
        Self { format: Format::Text, ..self }
    }

    /// `intervals` is the size of the largest relation that the program needs.
    fn has_known_output(self, intervals: u64) {
        self.prints(&read(&format!("{}.out", self.name)), intervals);
    }

    fn prints(&self, expected: &str, intervals: u64) {
        let cost = self.job.cost(&Passes::default()).unwrap();
        assert_eq!(cost.output(self.format), expected);
        assert!(cost.steps <= STEPS_PER_INTERVAL * intervals, "{} steps for {intervals} intervals", cost.steps);
    }
}

#[test]
fn as_of_in_one_rule() {
    Case::new("as-of-in-one-rule").has_known_output(200_000);
}

#[test]
fn group_total() {
    Case::new("group-total").has_known_output(400_000);
}

#[test]
fn helper_that_merges() {
    Case::new("helper-that-merges").horizon(0).has_known_output(50_000);
}

#[test]
fn helper_that_multiplies() {
    Case::new("helper-that-multiplies").horizon(0).has_known_output(100_000);
}

#[test]
fn inertia() {
    Case::new("inertia").has_known_output(200_000);
}

#[test]
fn last_value() {
    Case::new("last-value").has_known_output(200_000);
}

#[test]
fn length_of_a_year() {
    Case::new("length-of-a-year").in_full().has_known_output(1);
}

#[test]
fn overdue() {
    Case::new("overdue").in_full().has_known_output(1);
}

#[test]
fn two_column_key() {
    Case::new("two-column-key").has_known_output(200_000);
}

#[test]
fn until_in_a_recursion() {
    Case::new("until-in-a-recursion").has_known_output(50_000);
}

#[test]
fn both_ways() {
    let rows = (1..=2_000).map(|key| (vec![key], Interval::new(100_000 * key, 100_000 * key + 500))).collect();
    Case::new("both-ways").table("q", rows).has_known_output(2_000);
}

#[test]
fn instant_in_a_disjunction() {
    Case::new("instant-in-a-disjunction").in_full().has_known_output(3);
}

#[test]
fn least_label_that_is_no_number() {
    let rows = (1..5_000).map(|node| (vec![node - 1, node], Interval::point(0))).collect();
    Case::new("least-term").table("link", rows).has_known_output(10_000);
}

#[test]
fn idle_guard() {
    const HORIZON: i64 = 1_100_000_000;
    const PEOPLE: i64 = 400;
    let mut rng = Rng::with_seed(0);
    let mut sent = 1_082_040_961;
    let mut messages = Vec::new();
    for _ in 0..12_000 {
        sent += rng.i64(1..2_000);
        messages.push((rng.i64(0..PEOPLE), rng.i64(0..PEOPLE), sent));
    }
    let arrivals: Vec<_> = (0..PEOPLE).flat_map(|source| earliest_arrivals(source, &messages).into_values()).collect();
    let pairs = arrivals.len();
    let atoms: i64 = arrivals.iter().map(|arrival| HORIZON + 1 - arrival).sum();
    let expected = format!("reached/2 tuples={pairs} intervals={pairs} atoms={atoms}\n");
    let rows = messages.iter().map(|&(from, to, sent)| (vec![from, to], Interval::point(sent))).collect();
    Case::new("idle-guard").horizon(HORIZON).table("message", rows).prints(&expected, pairs as u64);
}

/// When a journey from `source` first reaches each person, given `messages` in time order.
fn earliest_arrivals(source: i64, messages: &[(i64, i64, i64)]) -> HashMap<i64, i64> {
    let mut arrivals = HashMap::new();
    for &(from, to, sent) in messages {
        if from == source || arrivals.contains_key(&from) {
            arrivals.entry(to).or_insert(sent + 1);
        }
    }
    arrivals
}
