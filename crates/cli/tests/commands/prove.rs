//! `templog prove`. Its manual pages have the main examples.

use crate::support::{Outcome, run};

/// An indefinite head hands the whole program to the ETP prover.
const FOR_EACH_PROVER: [&str; 2] = ["", "future unrelated."];

fn prove(program: &str, goal: &str) -> Outcome {
    run(&format!("prove -e '{program}' --goal '{goal}'"))
}

/// Each holds of `X = 2, Y = 1`, and with `Y = 0` of no `X` at instant 0 unless `b(0)` holds.
const GUARDS: [&str; 9] = [
    "(a(X, Y) ; b(Y))",
    "(X > 1, a(_, Y) ; b(Y))",
    "(X > 1, (X < 3, a(_, Y) ; b(Y)) ; b(Y))",
    "(not a(Y, X), a(_, Y) ; b(Y))",
    "eventually[0,1] (X > 1, a(_, Y) ; b(Y))",
    "historically[0,inf] (X > 1, a(_, Y) ; b(Y))",
    "((X > 1) since[0,1] (a(_, Y) ; b(Y)))",
    "((a(_, Y) ; b(Y)) until[1,1] (X > 1))",
    "X > 1, (c(X), (a(_, Y) ; b(Y)) ; c(X), X < 2)",
];

fn division(guard: &str) -> String {
    format!("d(0). d(1). a(2, 1). b(5). b(0) @ 7. c(1). c(2). p(X) :- d(Y), X is 2 // Y, {guard}.")
}

#[test]
fn a_nested_formula_that_needs_the_quotient_still_guards_a_division() {
    for program in GUARDS.map(division) {
        assert_eq!(run(&format!("query -e '{program}' --goal 'p(X)'")).output(), "X = 2 @ 0\n", "{program}");
        for more in FOR_EACH_PROVER {
            assert_eq!(prove(&format!("{program} {more}"), "p(X)").output(), "X = 2\nyes\n", "{program} {more}");
        }
    }
}

#[test]
fn a_division_by_zero_that_one_branch_allows_is_reported() {
    for program in GUARDS.map(division) {
        run(&format!("query -e '{program} b(0).' --goal 'p(X)'")).assert_fails(2, "division by zero");
        for more in FOR_EACH_PROVER {
            prove(&format!("{program} b(0). {more}"), "p(X)").assert_fails(2, "division by zero");
        }
    }
}
