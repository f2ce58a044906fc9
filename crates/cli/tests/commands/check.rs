//! `templog check`. Its manual page has the main examples.

use crate::support::{root, run, run_in};

/// The engine can rewrite these programs only because a predicate is hidden.
#[test]
fn the_verdict_is_about_what_run_and_query_print() {
    let folder = root().join("tests/cases/wrong");
    for (case, command, flags) in
        [("constant-under-negation", "run", ""), ("constant-drops-facts", "query", "--goal 'at(b)'")]
    {
        let right = std::fs::read_to_string(folder.join(case).with_extension("out")).unwrap();
        let is_right = run_in(&folder, &format!("{command} {case}.tl {flags}")).stdout == right;
        for sample in ["", "--sample 1"] {
            let outcome = run_in(&folder, &format!("check {case}.tl {flags} {sample}"));
            assert_eq!(outcome.status, Some(if is_right { 0 } else { 1 }), "{case} {sample}: {outcome:?}");
        }
    }
}

#[test]
fn hidden_predicates_are_checked_and_each_tuple_is_counted_once() {
    let verdict = run("check -e 'p(a). p(b). q(X) :- p(X). r(c). #show q/1.'").output();
    assert_eq!(verdict, "agree: 5 tuples of 3 predicates, at every instant; 2 refutations built and replayed\n");
}

#[test]
fn a_variable_that_only_a_type_test_reads_gives_no_false_difference() {
    let check = |rules: &str, flags: &str| run(&format!("check -e 'v(0). {rules}' --horizon 2 {flags}"));
    for rules in [
        "p(Z) :- v(0) ; Z : int.",
        "p(Z) :- v(0) ; v(1), Z : int.",
        "p(Z) :- once[0,1] (v(0) ; not Z : int).",
        "p(Z) :- (Z : int) since v(0).",
        "p(Z : int).",
    ] {
        let below = if rules.contains("v(0)") { "; it confirmed every atom of v/1" } else { "" };
        for (flags, covered) in [("", below), ("--goal 'p(X)'", "")] {
            let outcome = check(rules, flags);
            outcome.assert_fails(3, "floundered");
            assert_eq!(outcome.stdout, format!("unknown: the check could not be finished{covered}\n"));
        }
        // 5 is no term of the program, so the model has no `p(5)`.
        let beyond = check(&format!("{rules} q :- v(X), Y is X + 2 + 3, not p(Y)."), "--goal 'q, p(0)'");
        assert_eq!(beyond.output(), "agree: 1 answer to `q, p(0)`, at every instant of [0,2]\n", "{rules}");
    }
}
