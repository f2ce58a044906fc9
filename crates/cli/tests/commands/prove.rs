//! `templog prove`. Its manual pages have the main examples.

use crate::support::{Outcome, folder_with, run, run_in};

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

#[test]
fn the_built_in_relations_run_in_each_direction_beside_an_indefinite_head() {
    for (relation, answers) in [
        ("add(X, 1, Y)", &["5"][..]),
        ("add(Y, 1, X)", &["3"]),
        ("mul(X, 3, Y)", &["12"]),
        ("mul(8, Y, X)", &["0.5"]),
        ("sq(X, Y)", &["16"]),
        ("sq(Y, X)", &["-2", "2"]),
    ] {
        let output = prove(&format!("p(4). p(a). future q(Y) <- p(X), {relation}."), "future q(Y)").output();
        let mut found: Vec<_> = output.lines().filter_map(|line| line.strip_prefix("Y = ")).collect();
        found.sort_unstable();
        assert_eq!(found, answers, "{relation}");
    }
}

#[test]
fn both_provers_test_types() {
    let facts = "v(1). v(7). v(2.5). v(a). v([]). v([1, 2]). v([1, a]). v([1 | 2]).";
    for (wanted, members) in [
        ("int", &["1", "7"][..]),
        ("int(1,7]", &["7"]),
        ("(real & ~int)", &["2.5"]),
        ("list(int)", &["[1, 2]", "[]"]),
        ("~(real | list(any))", &["[1 | 2]", "a"]),
        ("none", &[]),
    ] {
        for more in FOR_EACH_PROVER {
            let outcome = prove(&format!("{facts} {more}"), &format!("X : {wanted}, v(X)"));
            let mut found: Vec<_> = outcome.stdout.lines().filter_map(|line| line.strip_prefix("X = ")).collect();
            found.sort_unstable();
            assert_eq!((&found[..], outcome.status), (members, Some(members.is_empty().into())), "{wanted} {more}");
        }
    }
}

#[test]
fn a_type_that_no_term_of_the_program_has_is_not_taken_for_empty() {
    let outcome = prove("v(a). future q <- X : int, X != a.", "future q");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(3), "unknown\n"));
}

#[test]
fn the_unguided_search_says_no_only_when_it_has_run_out_of_goals() {
    let prove = |program: &str, flags: &str| run(&format!("prove --unguided -e '{program}' {flags}"));
    let ring = "always (arc(a, b), arc(b, a)). reach(a). next reach(X) :- reach(Y), arc(Y, X).";
    for rule in ["leftmost", "rightmost", "fewest"] {
        assert_eq!(prove(ring, &format!("--select {rule} --goal 'reach(X)' --at 5")).output(), "X = b\nyes\n");
        assert_eq!(prove(ring, &format!("--select {rule} --goal 'reach(a)' --at 5")).stdout, "no\n");
    }
    // A depth-first search would never leave the first clause, nor the first fact.
    let fair = "p :- next p. p :- q, r. q @ 0 every 2. r @ 7 every 3.";
    assert_eq!(prove(fair, "--goal 'eventually p'").output(), "yes\n");
    let endless = prove("p :- next p.", "--goal p --steps 10000");
    endless.assert_fails(3, "--steps");
    assert_eq!(endless.stdout, "unknown\n");
    prove("p :- next p.", "--goal p --steps 100000000000 --timeout 200ms").assert_fails(3, "time limit");
    prove("p :- not q.", "--goal p").assert_fails(2, "--unguided");
}

#[test]
fn an_unguided_refutation_passes_the_replay() {
    let folder = folder_with(&[("p.tl", "always app([], L, L). app([H | T], L, [H | R]) :- app(T, L, R).")]);
    let outcome = run_in(folder.path(), "prove p.tl --unguided --goal 'app(X, Y, [a])' --trace");
    assert!(
        outcome.stdout.contains("rule 3 with") && outcome.stdout.ends_with("X = [], Y = [a]\nX = [a], Y = []\nyes\n")
    );
    let folder = folder_with(&[("p.tl", "q(a) @ 3. p(X) :- next q(X).")]);
    run_in(folder.path(), "prove p.tl --unguided --goal 'eventually p(X)' --proof r.json").output();
    assert!(run_in(folder.path(), "check p.tl --proof r.json").output().starts_with("agree: 1 refutation replayed"));
}
