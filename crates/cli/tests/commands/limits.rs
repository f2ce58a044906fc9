//! Runs that would never end.

use crate::support::{Outcome, root, run, start, words};

const GROWING_RULE: &str = "n(Y) :- n(X), Y is X + 1.";

fn endless(command: &str) -> String {
    format!("{command} -e 'n(0).' -e '{GROWING_RULE}'")
}

#[test]
fn each_limit_stops_each_command() {
    let commands = ["run", "run --engine ground", "run --stages", "query --goal 'n(X)'", "unfold"];
    let limits = [("--timeout 300ms", "time limit"), ("--max-facts 1000", "1000 facts")];
    for (command, (flag, message)) in commands.iter().flat_map(|command| limits.map(|limit| (command, limit))) {
        let outcome = run(&endless(&format!("{command} --horizon 0 {flag}")));
        outcome.assert_fails(3, message);
        assert_eq!(outcome.stdout, "");
    }
}

#[test]
fn a_limit_names_the_rule_that_was_growing() {
    for command in ["run", "query --goal 'n(X)'"] {
        run(&endless(&format!("{command} --horizon 0 --max-facts 1000"))).assert_fails(3, GROWING_RULE);
    }
}

#[test]
fn the_memory_limit_stops_one_huge_join() {
    let rules = "n(0). n(Y) :- n(X), X < 2000, Y is X + 1. big(A, B, C) :- n(A), n(B), n(C).";
    let outcome = run(&format!("run -e '{rules}' --horizon 0 --max-memory 60M --threads 2"));
    outcome.assert_fails(3, "memory limit of 60 MB");
}

#[test]
fn the_timeout_ends_a_wait_for_input() {
    let mut child = start(&root(), &words("run - --timeout 100ms"));
    let _never_closed = child.stdin.take();
    Outcome::of(child).assert_fails(3, "time limit");
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_a_run() {
    use std::io::{BufRead, BufReader, Read};
    // The warning shows that the run is under way.
    let mut child = start(&root(), &words(&endless("run --horizon 0 -e 'p :- undefined.'")));
    let mut stderr = BufReader::new(child.stderr.take().unwrap());
    let mut said = String::new();
    stderr.read_line(&mut said).unwrap();
    crate::support::interrupt(&child);
    stderr.read_to_string(&mut said).unwrap();
    Outcome { stderr: said, ..Outcome::of(child) }.assert_fails(130, "interrupted");
}
