//! `templog explain`. Its manual page has the main examples.

use crate::support::{Outcome, folder_with, run_in};

fn explain(program: &str, flags: &str) -> Outcome {
    let table = "who,first,last\nann,2024-03-01,2024-03-04\n";
    run_in(folder_with(&[("p.tl", program), ("stays.csv", table)]).path(), &format!("explain p.tl {flags}"))
}

#[test]
fn the_status_says_whether_the_fact_holds() {
    assert_eq!(explain("p('a@b').", "--fact \"p('a@b')\"").output(), "p(\"a@b\") @ 0  fact p.tl:1: p('a@b').\n");
    assert_eq!(explain("p.", "--fact 'p @ 1'").status, Some(1));
    explain("p(a).", "--fact 'p(X) @ 1'").assert_fails(2, "without variables");
    explain("p.", "--fact 'p, p'").assert_fails(2, "only an atom");
}

#[test]
fn an_explanation_that_is_cut_short_says_so() {
    let counter = "n(0). next n(Y) :- n(X), Y is X + 1.";
    explain(counter, "--fact 'n(50) @ 50' --horizon 50 --max-steps 9").assert_fails(3, "--max-steps");
    let whole = explain(counter, "--fact 'n(50) @ 50' --horizon 50").output();
    assert!(whole.contains("see below") && whole.contains("n(0) @ 0  fact"), "{whole}");
}

#[test]
fn rows_are_cited_with_dates() {
    let program =
        "#clock 1d. #input stays(who) @ [first, last] from \"stays.csv\". long(X) :- historically[0,2] stays(X).";
    let text = explain(program, "--fact 'long(ann) @ 2024-03-04'").output();
    let row = "stays(ann) @ [2024-03-02,2024-03-04]  at 2024-03-02, row stays.csv:2: ann,2024-03-01,2024-03-04\n";
    assert!(text.ends_with(row), "{text}");
}

#[test]
fn persistence_is_one_step_in_both_directions() {
    let rigid = "p @ 1000000000. next p :- p. p :- next p.";
    for (instant, words) in [(0, "carries back from"), (9_000_000_000_i64, "persists from")] {
        let text = explain(rigid, &format!("--fact 'p @ {instant}'")).output();
        assert!(text.contains(words) && text.lines().count() <= 3, "{text}");
    }
}

#[test]
fn dot_keeps_text_as_text() {
    let graph = explain(r#"p("a\\b\""). q :- p(_)."#, "--fact q --format dot").output();
    assert!(graph.contains("1 -> 0;") && graph.contains(r#"label="p(\"a\\\\b\\\"\") @ 0\n"#), "{graph}");
}
