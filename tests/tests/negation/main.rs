//! Negative goals: types, the rewrite rules, and their use in `run` and `prove`.

mod answers;
mod brute_force;
mod goals;
mod paper;
mod programs;
mod random;
mod rules;
mod types;

use templog_limits::Budget;
use templog_negation::{Error, Options, Simplified, simplify};
use templog_syntax::parse_text;
use templog_tests::seeds;

/// Rewrites the first goal of a program, with a trace.
fn try_simplify(text: &str) -> Result<Simplified, Error> {
    let program = parse_text(text).unwrap_or_else(|why| panic!("{why} in {text}"));
    simplify(&program, &program.goals[0], &Options { trace: true, ..Options::default() }, &Budget::default())
}

/// The disjuncts of the first goal of a program.
fn lines(text: &str) -> Vec<String> {
    try_simplify(text).unwrap().disjuncts.iter().map(ToString::to_string).collect()
}
