//! `run --check` and `query --check`, and checks of models that are beyond the tabled prover.

use crate::support::{folder_with, run, run_in};

const TOGGLE: &str =
    "-e 'press @ 1. press @ 4000000000. next on :- press, not on ; on, not press. late :- on, not next on.'";

#[test]
fn a_confirmed_result_is_printed_as_it_would_be_without_the_check() {
    for command in ["run", "run --show late", "run --horizon 9 --engine ground", "query --goal 'late, now(T)'"] {
        let [plain, checked] = ["", "--check"].map(|flag| run(&format!("{command} {TOGGLE} {flag}")));
        assert!(!plain.stdout.is_empty());
        assert_eq!((checked.status, checked.stdout, checked.stderr), (Some(0), plain.stdout, plain.stderr));
    }
    assert_eq!(run(&format!("query {TOGGLE} --goal 'late, not on' --check")).status, Some(1));
    assert!(run(&format!("run {TOGGLE} --check --stats")).stderr.contains("  check\n"));
}

#[test]
fn a_result_that_is_not_confirmed_is_withheld() {
    let folder = folder_with(&[("p.tl", "v(0). w :- v(0). p(Z) :- w ; Z : int.")]);
    for command in ["run", "run --output out.tl", "query --goal 'p(X)'"] {
        let outcome = run_in(folder.path(), &format!("{command} p.tl --horizon 0 --check"));
        outcome.assert_fails(3, "the result is not confirmed, and is withheld");
        assert!(outcome.stdout.is_empty() && !folder.path().join("out.tl").exists(), "{outcome:?}");
    }
}

#[test]
fn the_flag_is_refused_where_it_cannot_work() {
    for command in ["run", "query --goal on"] {
        run(&format!("{command} {TOGGLE} --horizon 9 --check --engine cluster")).assert_fails(2, "--check cannot be");
    }
    run(&format!("run {TOGGLE} --horizon 9 --check --stages")).assert_fails(2, "--check");
}

/// The engine finds `big` to be empty at once, and the verifier only after 10¹² steps.
#[test]
fn a_check_that_is_cut_short_says_what_it_covered() {
    let rows: String = (0..10_000).map(|row| format!("{row}\n")).collect();
    let program = "#input n(1) from \"n.tsv\". a(X) :- n(X), X < 3. none(X) :- a(X), false.
        big :- n(X), n(Y), n(Z), X + Y + Z < 0, none(W), W != X.";
    let folder = folder_with(&[("p.tl", program), ("n.tsv", &rows)]);
    for (limit, reason) in [("--timeout 3", "time limit"), ("--steps 100000", "--steps")] {
        let outcome = run_in(folder.path(), &format!("check p.tl {limit}"));
        outcome.assert_fails(3, reason);
        assert_eq!(
            outcome.stdout,
            "unknown: the check could not be finished; it confirmed every atom of a/1, none/1\n"
        );
        assert!(outcome.stderr.contains("not confirmed: big/0"), "{outcome:?}");
    }
    let outcome = run_in(folder.path(), "run p.tl --check --timeout 3");
    outcome.assert_fails(3, "it confirmed every atom of a/1, none/1");
    assert_eq!(outcome.stdout, "");
}

/// A ring of 30,000 nodes, with a message along each arc in turn.
#[test]
fn a_large_model_is_checked_whole_and_meets_its_refutations() {
    let rows: String = (0..30_000).map(|node| format!("{node}\t{}\t{}\n", (node + 1) % 30_000, 3 * node)).collect();
    let program = "#input sent(1, 2) @ 3 from \"sent.tsv\". knows(0).
        next knows(Y) :- knows(X), sent(X, Y).  next knows(X) :- knows(X).";
    let folder = folder_with(&[("p.tl", program), ("sent.tsv", &rows)]);
    let whole = "agree: 30000 tuples of 1 predicate, at every instant";
    assert_eq!(run_in(folder.path(), "check p.tl").output(), format!("{whole}; 20 refutations built and replayed\n"));
    assert!(run_in(folder.path(), "check p.tl --sample 5").output().starts_with(whole));

    let model = run_in(folder.path(), "run p.tl --check").output();
    for (line, finding) in [
        ("knows(20000) @ [59998,inf].", "agree"),
        ("knows(20000) @ [59999,inf].", "knows(20000) @ 59998 has a proof, but is not in the model"),
        ("knows(20000) @ [59997,inf].", "knows(20000) @ 59997 is in the model, but has no proof"),
        ("", "knows(20000) @ 59998 has a proof, but is not in the model"),
    ] {
        std::fs::write(folder.path().join("m.tl"), model.replace("knows(20000) @ [59998,inf].", line)).unwrap();
        for goal in ["", "--goal 'knows(X)'"] {
            let outcome = run_in(folder.path(), &format!("check p.tl --model m.tl {goal}"));
            assert!(outcome.stdout.starts_with(finding), "{outcome:?}");
            assert_eq!(outcome.status, Some((finding != "agree").into()));
        }
    }
}

#[test]
fn the_prover_decides_where_the_verifier_gives_up_and_a_note_says_so() {
    let outcome = run("check -e 'q @ 0 every 10. p :- q. p :- next^4 p.'");
    assert!(outcome.status == Some(0) && outcome.stderr.contains("so the tabled prover decides"), "{outcome:?}");
    assert_eq!(outcome.stdout, "agree: 2 tuples of 2 predicates, at every instant; 2 refutations built and replayed\n");
}

#[test]
fn the_hints_for_a_goal_range_over_its_constants_too() {
    let outcome = run("query -e 'start(2) @ 2. on(X) :- start(_). on(X) :- prev on(X).' --goal 'on(3)' --check");
    assert!(!outcome.stderr.contains("prover decides"), "{outcome:?}");
    assert_eq!(outcome.output(), "true @ [2,inf]\n");
}
