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

/// The lines under the one rule for `p`, without the branches of the tree.
fn reasons(body: &str, flags: &str) -> Vec<String> {
    let outcome = explain(&format!("a @ 0. b @ 9. c @ [0,9]. d(x) @ [0,9]. p :- {body}."), flags);
    assert_eq!(outcome.status, Some(1), "{outcome:?}");
    outcome.stdout.lines().skip(2).map(|line| line.trim_start_matches([' ', '└', '├', '│', '─']).to_owned()).collect()
}

#[test]
fn the_timeline_is_blamed_where_it_lacks_an_instant_that_is_needed() {
    for body in ["c since[3,5] a", "once[3,5] a", "once[3,inf] a", "historically[0,3] c", "historically[3,inf] c"] {
        let found = reasons(body, "--fact 'p @ 2'");
        let is_blamed = found[0].ends_with("@ 2  does not hold; it reaches back before the timeline's start");
        assert!(is_blamed && found.len() == 1, "{found:?}");
    }
    assert_eq!(
        reasons("once[0,4] historically[0,3] a", "--fact 'p @ 4'"),
        [
            "historically[0,3] a @ [0,4]  does not hold; before 3, it reaches back before the timeline's start",
            "a @ [1,4]  does not hold; it holds @ 0"
        ]
    );
}

#[test]
fn the_timeline_is_not_blamed_where_a_premise_fails() {
    let b_fails = |times: &str| format!("b @ {times}  does not hold; it holds @ 9");
    for (body, heading, times) in [
        ("b since[0,3] a", Some("(b since[0,3] a)"), "[1,2]"),
        ("b since[2,9] a", Some("(b since[2,9] a)"), "[1,2]"),
        ("b until[1,9] b", Some("(b until[1,9] b)"), "[2,8]"),
        ("historically[0,2] b", Some("historically[0,2] b"), "[0,2]"),
        ("historically[2,inf] b", Some("historically[2,inf] b"), "0"),
        ("c since[0,3] b", None, "[0,2]"),
        ("once[0,3] b", None, "[0,2]"),
    ] {
        let heading = heading.map(|formula| format!("{formula} @ 2  does not hold"));
        assert_eq!(reasons(body, "--fact 'p @ 2'"), Vec::from_iter(heading.into_iter().chain([b_fails(times)])));
    }
}

#[test]
fn the_window_is_blamed_at_its_own_edges() {
    for (body, last) in [
        ("historically[0,3] c", "c @ [2,3]"),
        ("always[0,3] c", "c @ [7,8]"),
        ("c since[2,9] a", "a @ [0,3]"),
        ("c until[2,4] b", "b @ [7,9]"),
        ("once[2,3] d(_)", "d(_) @ [2,3]"),
    ] {
        let found = reasons(body, "--fact 'p @ 5' --from 4 --horizon 6");
        assert_eq!(found.last().unwrap(), &format!("{last}  does not hold; atoms exist only @ [4,6]"));
        assert!(!found.concat().contains("timeline"), "{found:?}");
    }
}
