//! The prover for Extended Temporal Prolog, against worked examples, the fixpoint and a brute force.

mod brute_force;
mod examples;
mod fixpoint;
mod generate;
mod indefinite;

use templog_etp::{Options, Outcome};
use templog_syntax::{Diagnostic, parse_goal_text, parse_text};

fn try_prove(program: &str, goal: &str, options: &Options) -> Result<Outcome, Diagnostic> {
    let parsed = parse_text(program).unwrap_or_else(|error| panic!("{error} in\n{program}"));
    let goal = parse_goal_text(goal).unwrap_or_else(|error| panic!("{error} in {goal}"));
    templog_etp::prove(&parsed, &goal, options, &Default::default())
}

fn prove(program: &str, goal: &str, options: &Options) -> Outcome {
    try_prove(program, goal, options).unwrap_or_else(|error| panic!("{error} for {goal} in\n{program}"))
}
