//! `check`, `prove` and `explain` on programs of whose hidden predicates only a part can be computed.

use crate::support::{Outcome, folder_with, run_in};

const SHORTEST: &str = "road(a, b, 2).  road(b, c, 3).  road(a, c, 9).  road(c, a, 1).  road(z, a, 1).
cost(a, 0).
cost(Y, D) :- cost(X, C), road(X, Y, W), D is C + W.
best(X, D) :- cost(X, _), D = min { C : cost(X, C) }.
#show best/2.
";

const ROADS_THAT_CLOSE: &str = "always road(a, c, 9).  always road(c, a, 1).
road(a, b, 2) @ [0,9].  road(b, c, 3) @ [5,20].
always cost(a, 0).
cost(Y, D) :- cost(X, C), road(X, Y, W), D is C + W.
best(D) :- D = min { C : cost(c, C) }.
#show best/1.
";

const HOPS: &str = "always contact(9, 1).  always contact(1, 2).  always contact(2, 9).  contact(2, 3) @ 7.
hops(9, 0).
hops(Y, M) :- past hops(X, N), contact(X, Y), M is N + 1.
always fewest(Y, N) <- eventually hops(Y, _), N = min { M : eventually hops(Y, M) }.
tally(Y) :- fewest(Y, N), now(T), T < N.
#show tally/1.
";

const FASTEST: &str = "contact(9, 1) @ [1,4].  contact(1, 2) @ 6.  contact(2, 9) @ 7.  contact(2, 1) @ [8,9].
arrives(Y, Start) :- contact(9, Y), now(Start).
arrives(Y, Start) :- past arrives(X, Start), contact(X, Y).
took(Y, D) :- arrives(Y, Start), now(T), D is T - Start.
fastest(Y, D) <- eventually took(Y, _), D = min { E : eventually took(Y, E) }, D <= 3600.
#show fastest/2.
";

const COMPONENTS: &str = "message(1, 2) @ [0,3].  message(2, 3) @ [1,4].  message(3, 1) @ 2.  message(4, 5) @ 2.
edge(X, Y) :- message(X, Y) ; message(Y, X).
label(X, X) :- edge(X, _).
label(Y, L) :- label(X, L), edge(X, Y).
component(X, M) :- edge(X, _), M = min { L : label(X, L) }.
root(X) :- component(X, X).
#show root/1.
";

fn run_on(program: &str, command: &str, flags: &str) -> Outcome {
    run_in(folder_with(&[("p.tl", program)]).path(), &format!("{command} p.tl {flags} --timeout 1min"))
}

#[test]
fn the_check_agrees_and_names_what_it_could_not_list() {
    for (program, shown, verdict) in [
        (SHORTEST, "best/2", "8 tuples of 2 predicates, at every instant; not compared: cost/2"),
        (ROADS_THAT_CLOSE, "best/1", "6 tuples of 2 predicates, at every instant; not compared: cost/2"),
        (HOPS, "tally/1", "11 tuples of 3 predicates, at every instant; not compared: hops/2"),
        (FASTEST, "fastest/2", "33 tuples of 4 predicates, at every instant"),
        (COMPONENTS, "root/1", "35 tuples of 5 predicates, at every instant"),
    ] {
        assert_eq!(run_on(program, "check", "").output(), format!("agree: {verdict}\n"));
        for flags in [&format!("--show {shown}"), "--sample 3", "--horizon 12"] {
            let outcome = run_on(program, "check", flags);
            assert!(outcome.stdout.starts_with("agree"), "{shown} {flags}: {outcome:?}");
        }
    }
}

#[test]
fn an_infinite_predicate_that_nothing_shown_reads_is_left_out() {
    let program = "p(1). q(X) :- p(X). n(0). n(Y) :- n(X), Y is X + 1. tick(T) :- now(T). #show q/1.";
    let verdict = run_on(program, "check", "").output();
    assert_eq!(verdict, "agree: 2 tuples of 2 predicates, at every instant; not compared: n/1, tick/1\n");
}

#[test]
fn a_stored_model_with_a_wrong_least_value_is_refused() {
    for (least, status, verdict) in
        [(5, 0, "agree"), (4, 1, "disagree: 2"), (9, 1, "disagree: 2"), (11, 1, "disagree: 2")]
    {
        let model = format!("best(a, 0). best(b, 2). best(c, {least}).");
        let folder = folder_with(&[("p.tl", SHORTEST), ("model.tl", &model)]);
        let outcome = run_in(folder.path(), "check p.tl --model model.tl --timeout 1min");
        assert_eq!(outcome.status, Some(status), "{outcome:?}");
        assert!(outcome.stdout.lines().last().unwrap().starts_with(verdict), "{outcome:?}");
    }
}

/// Each value unlocks a lesser one, far more often than there are keys, but the table has only so many.
#[test]
fn a_long_run_of_improvements_is_no_negative_cycle() {
    let program = "n(1). n(Y) <- n(X), X < 500, Y is X + 1.
        offer(Limit, Price) <- n(Price), Limit is Price + 2.
        price(400).
        price(P) :- price(Old), offer(Limit, P), Old < Limit.
        least(M) :- M = min { P : price(P) }.
        #show least/1.";
    assert_eq!(run_on(program, "run", "").output(), "least(1) @ 0.\n");
}

#[test]
fn an_error_quotes_the_same_values_whichever_are_kept() {
    let program = "road(a, b, 2). road(a, b, 7). road(b, c, none). width(a, 9).
        width(Y, D) :- width(X, C), road(X, Y, W), D is min(C, W).
        widest(X, D) :- width(X, _), D = max { C : width(X, C) }.
        #show widest/2.";
    for flags in ["", "--show width/2", "--engine ground --horizon 0"] {
        run_on(program, "run", flags).assert_fails(2, "in `min(C, W)`, with W = none, for instant 0");
    }
}

#[test]
fn goals_about_least_values_are_proved_and_checked() {
    assert_eq!(run_on(SHORTEST, "prove", "--goal 'best(c, D)'").output(), "D = 5\nyes\n");
    assert_eq!(run_on(SHORTEST, "prove", "--goal 'best(c, 9)'").stdout, "no\n");
    assert_eq!(run_on(SHORTEST, "prove", "--goal 'cost(c, 11)'").output(), "yes\n");
    let verdict = run_on(SHORTEST, "check", "--goal 'best(X, D)'").output();
    assert_eq!(verdict, "agree: 3 answers to `best(X, D)`, at every instant\n");
}

#[test]
fn a_least_value_is_explained_by_the_path_that_has_it() {
    let why = run_on(SHORTEST, "explain", "--fact 'best(c, 5)'").output();
    for step in ["cost(c, 5) @ 0", "cost(b, 2) @ 0", "road(b, c, 3) @ 0", "road(a, b, 2) @ 0"] {
        assert!(why.contains(step), "{step}:\n{why}");
    }
    assert!(!why.contains("road(a, c, 9)"), "{why}");
}

#[test]
fn a_wrong_least_value_is_answered_with_the_right_one() {
    for (program, fact, reason) in [
        (SHORTEST, "best(c, 4)", "its value is 5"),
        (SHORTEST, "best(c, 9)", "its value is 5"),
        (SHORTEST, "best(z, 1)", "cost(z, _) @ 0  does not hold"),
        (ROADS_THAT_CLOSE, "best(5) @ 12", "its value is 9"),
        (HOPS, "fewest(3, 2)", "its value is 3"),
    ] {
        let outcome = run_on(program, "explain", &format!("--fact '{fact}'"));
        assert!(outcome.status == Some(1) && outcome.stdout.contains(reason), "{fact}: {outcome:?}");
    }
}

/// The rule fails for each of the endless costs of c, so no part of them can say how many there are.
#[test]
fn an_absence_is_not_blamed_on_an_atom_that_was_not_computed() {
    let program = format!("{SHORTEST} cheap(X) :- cost(X, C), C < 4.");
    let outcome = run_on(&program, "explain", "--fact 'cheap(c)' --max-facts 50000");
    assert_eq!(outcome.status, Some(3), "{outcome:?}");
    assert!(!outcome.stdout.contains("cost"), "{outcome:?}");
}

#[test]
fn an_absent_pair_is_explained_without_all_pairs() {
    let program = "always n(1).
        n(Y) :- n(X), X < 30000, Y is X + 1.
        arc(X, Y) :- n(X), Y is X + 1.
        path(X, Y) :- arc(X, Y).
        path(X, Z) :- path(X, Y), arc(Y, Z).";
    let outcome = run_on(program, "explain", "--fact 'path(7, 4)' --max-facts 1000000");
    assert_eq!(outcome.status, Some(1), "{outcome:?}");
    assert!(outcome.stdout.contains("path(7, 3) @ 0  does not hold; it never does"), "{outcome:?}");
}
