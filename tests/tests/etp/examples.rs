//! Programs whose answers were worked out from the paper and from the meaning of the operators.

use crate::{prove, try_prove};
use templog_etp::{Incomplete, Options, Verdict};
use templog_limits::{Budget, Stop};

/// The sorted answers, the verdict, and `cut` if the search is unfinished.
fn summary(program: &str, goal: &str, options: &Options) -> String {
    let outcome = prove(program, goal, options);
    let mut words: Vec<_> = outcome.answers.iter().map(ToString::to_string).filter(|line| !line.is_empty()).collect();
    words.sort();
    words.push(outcome.verdict.to_string());
    words.extend(outcome.incomplete.map(|_| "cut".into()));
    words.join("; ")
}

#[track_caller]
fn on_naturals(program: &str, expected: &[(&str, &str)]) {
    let options = Options { max_steps: 1_000_000, trace: true, ..Options::default() };
    let found: Vec<_> = expected.iter().map(|&(goal, _)| (goal, summary(program, goal, &options))).collect();
    let wrong: Vec<_> = found.iter().zip(expected).filter(|(found, expected)| found.1 != expected.1).collect();
    assert!(wrong.is_empty(), "{program}\n{wrong:#?}");
}

#[track_caller]
fn on_integers(program: &str, expected: &[(&str, &str)]) {
    on_naturals(&format!("#timeline integers. {program}"), expected);
}

#[test]
fn the_six_examples_of_the_paper() {
    let company = include_str!("../../../programs/etp/example-4.tl");
    on_naturals(include_str!("../../../programs/etp/example-1.tl"), &[("future c", "yes"), ("next c", "no")]);
    on_naturals(
        include_str!("../../../programs/etp/example-2.tl"),
        &[("future (b1(a), b1(b))", "no"), ("future b1(a), future b1(b)", "yes"), ("future b1(Y)", "Y = _1; yes")],
    );
    on_naturals(include_str!("../../../programs/etp/example-3.tl"), &[("a since b", "yes"), ("a until b", "no")]);
    let staff = "eventually (manager(john), in_department(X, toys), salary(X, Y))";
    on_naturals(company, &[(staff, "X = ann, Y = 100; X = ann, Y = 120; yes")]);
    let rise = "future (salesman(john), next manager(john), increase(john, Y))";
    on_naturals(include_str!("../../../programs/etp/example-5.tl"), &[(rise, "Y = 150; yes")]);
    on_naturals(
        include_str!("../../../programs/etp/example-6.tl"),
        &[("next^40 employee(X)", "X = ann; yes"), ("always employee(ann)", "yes"), ("past employee(X)", "no")],
    );
}

#[test]
fn what_is_derived_at_an_unknown_instant_stays_there() {
    on_integers("future a. future b.", &[("future (a, b)", "no"), ("next a", "no"), ("a", "no")]);
    on_integers("future (a, c, b).", &[("future (a, b)", "yes"), ("past a", "no")]);
    on_integers("future a. forever (a -> b).", &[("future (a, b)", "yes")]);
    on_integers("a. future b.", &[("future (b, past a)", "yes"), ("future (b, prev a)", "no")]);
    on_integers("future (a, (a -> past b)).", &[("sometime (b, future a)", "yes"), ("past b", "no")]);
}

#[test]
fn time_is_linear_and_discrete() {
    on_integers(
        "future a. forever (a -> prev b).",
        &[("eventually b", "yes"), ("future b", "no"), ("b ; future b", "yes")],
    );
    let orders = "future (a, future b) ; future (b, future a)";
    on_integers("future a. future b.", &[(orders, "no"), (&format!("{orders} ; future (a, b)"), "yes")]);
    on_integers("eventually[2,5] a. b @ [2,4]. next^5 c.", &[("future (a, b)", "no"), ("future (a, (b ; c))", "yes")]);
    on_integers("future a. e @ 0 every 2. o @ 1 every 2.", &[("future (a, (e ; o))", "yes"), ("future (a, e)", "no")]);
    on_integers(
        "future a. forever (a -> historically b).",
        &[("b until a", "yes"), ("always[0,1] b", "yes"), ("next^2 b", "no")],
    );
}

#[test]
fn promises_keep_to_the_timeline() {
    on_naturals("past a.", &[("sometime a", "no")]);
    on_naturals("once a.", &[("a", "yes")]);
    on_naturals("next^3 past a.", &[("eventually[0,2] a", "yes"), ("eventually[1,2] a", "no")]);
    on_naturals("eventually a. past b :- a.", &[("eventually b", "no"), ("a ; eventually b", "yes")]);
}

#[test]
fn endless_promises_are_decided() {
    on_integers(
        "forever future a.",
        &[("always future a", "yes"), ("future future a", "yes"), ("next a", "no"), ("past a", "no")],
    );
    on_integers(
        "a. forever (a -> future a).",
        &[("always eventually a", "yes"), ("future (a, next a)", "no"), ("not next a", "yes")],
    );
    on_integers(
        "forever eventually[0,1] a.",
        &[("future (a, next (a ; next a))", "yes"), ("future (a, next a)", "no")],
    );
    on_integers(
        "a. forever (a -> eventually[1,3] a).",
        &[("next^1000000000 eventually[0,2] a", "yes"), ("next^1000000000 a", "no")],
    );
}

#[test]
fn not_is_failure_to_prove() {
    on_integers("future a. c <- not next a.", &[("not next a", "yes"), ("not future a", "no"), ("c", "yes")]);
    on_integers(
        "future a. future b. next c.",
        &[("future (a, not b)", "yes"), ("future (a, not c)", "yes"), ("next not c", "no")],
    );
    on_integers(
        "future a. b :- a. always c :- a. ok :- not b.",
        &[
            ("future (a, not b)", "no"),
            ("future (ok, a)", "no"),
            ("future (once a, not c)", "no"),
            ("future (a, next ok)", "yes"),
        ],
    );
    on_integers(
        "eventually[1,2] a. b @ 3.",
        &[("next^3 (once a, not b)", "no"), ("next^3 (once a, not prev a)", "yes")],
    );
    on_integers(
        "asked(x). asked(y). rich(x). future paid(X) :- asked(X), rich(X).",
        &[("asked(X), not future paid(X)", "X = y; yes"), ("not future paid(_)", "no")],
    );
    on_integers("a. forever (a -> future a). c :- not a. c :- d. d @ 9.", &[("next c", "yes"), ("c", "no")]);
    on_naturals("on. next on :- not on.", &[("next^20 on", "yes"), ("next^21 on", "no")]);
    on_naturals("p <- not p. future q.", &[("p", "unknown; cut"), ("future q", "yes")]);
}

#[test]
fn variables_terms_and_arithmetic() {
    on_integers("p(1). p(2). future q(Y) :- p(X), Y is X * 10.", &[("future q(X), X > 10", "X = 20; yes")]);
    on_integers(
        "future (p(a) , p(b)). future p(c).",
        &[
            ("future (p(X), p(a)), X != a", "X = b; yes"),
            ("future (p(a), N = count { X : p(X) }, N >= 2)", "no"),
            ("future N = count { X : p(X) }", "N = 0; yes"),
        ],
    );
    on_integers(
        "eventually[1,2] a. p(X) @ 1. p(k) @ 2. p(j) @ 3.",
        &[("future (a, p(X))", "X = k; yes"), ("always[1,2] p(X)", "X = k; yes")],
    );
    on_integers(
        "future r(X, Y). s(k).",
        &[("future r(X, Y)", "X = _1, Y = _2; yes"), ("future r(X, X), s(X)", "X = k; yes")],
    );
    let append = "future z. app([], L, L). app([H | T], L, [H | R]) <- app(T, L, R).";
    on_integers(
        append,
        &[
            ("app(X, Y, [a])", "X = [], Y = [a]; X = [a], Y = []; yes"),
            ("app([a], Y, Z)", "Y = _1, Z = [a | _1]; yes"),
            ("X = f(X)", "no"),
        ],
    );
    on_integers("future (p, next q). r @ 7.", &[("future (r, now(T))", "T = 7; yes"), ("future (r, now(6))", "no")]);
    on_integers("future c(0). next c(M) :- c(N), N < 3, M is N + 1.", &[("next^3 future c(X)", "X = 3; yes")]);
}

#[test]
fn arithmetic_errors_stop_the_run_unless_guarded() {
    let program = "future (p(0), p(2)).";
    on_naturals(program, &[("future (p(Y), Z is 4 / Y, W is Y + 0, W != 0)", "Y = 2, Z = 2, W = 2; yes")]);
    let error = try_prove(program, "future (p(Y), Z is 4 / Y)", &Options::default()).unwrap_err();
    assert_eq!(error.message, "division by zero in `_1 is 4 / 0`");
}

#[test]
fn far_instants_cost_no_more_than_near_ones() {
    let options = Options { max_steps: 20_000, ..Options::default() };
    for (program, goal, expected) in [
        ("p. next p :- p.", "next^1000000000000 p", "yes"),
        ("p. next^7 p :- p.", "next^700000000000 p, next^700000000001 not p", "yes"),
        ("p. q @ [0,999999999]. next p :- p, q.", "next^1000000000 (p, next not p)", "yes"),
        ("future p. next p :- p.", "future always p, not next^1000000000 p", "yes"),
        ("future p. next^2 p :- p.", "future always (p ; next p), not future always p", "yes"),
        ("eventually[1000000,2000000000] p. always[0,2000000000] q :- p.", "next^2000000000 q", "yes"),
        ("p @ [0,1]. next p :- historically[0,1] p.", "next^1000000000 p", "yes"),
        ("p @ 4611686018427387903. future q :- p.", "future q", "yes"),
    ] {
        assert_eq!(summary(program, goal, &options), expected, "{program} ?- {goal}");
    }
}

#[test]
fn independent_promises_do_not_multiply() {
    let program: String =
        (0..300).map(|n| format!("asked({n}) @ {n}. ")).collect::<String>() + "future paid(X) :- asked(X).";
    assert_eq!(prove(&program, "future paid(X)", &Options::default()).answers.len(), 300);
    on_naturals(
        &program,
        &[("next^400 paid(_)", "no"), ("next^400 not paid(_)", "yes"), ("next^299 future paid(_)", "yes")],
    );
}

#[test]
fn deep_derivations_need_no_stack() {
    let run = || {
        let program = "future n(0, z). n(M, s(T)) :- n(N, T), N < 20000, M is N + 1.";
        let outcome =
            prove(program, "future (n(N, T), N >= 20000)", &Options { max_answers: Some(1), ..Options::default() });
        assert_eq!(outcome.answers[0].bindings[1].1.len(), 3 * 20_000 + 1);
        let chain: String = (0..10_000).map(|n| format!("p{} :- p{n}.\n", n + 1)).collect();
        let outcome = prove(&(chain + "future p0."), "future p10000", &Options { trace: true, ..Options::default() });
        assert!(outcome.tree.is_some_and(|tree| tree.lines().count() > 10_000));
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn an_unfinished_search_never_says_no() {
    let counter = "future c(0). next c(M) :- c(N), M is N + 1.";
    let options = Options { max_steps: 50_000, ..Options::default() };
    let outcome = prove(counter, "future c(-1)", &options);
    assert_eq!((outcome.verdict, outcome.incomplete), (Verdict::Unknown, Some(Incomplete::Steps(50_000))));
    assert_eq!(
        summary(counter, "future c(X)", &Options { max_answers: Some(2), ..options.clone() }),
        "X = 0; X = 1; yes; cut"
    );
    assert_eq!(summary("future p(a). p(X) :- p(f(X)).", "future p(b)", &options), "unknown; cut");
    for max_steps in 0..200 {
        assert_ne!(
            prove("future a. b :- a.", "future b", &Options { max_steps, ..options.clone() }).verdict,
            Verdict::No
        );
    }
    let program = templog_syntax::parse_text(counter).unwrap();
    let goal = templog_syntax::parse_goal_text("c(1)").unwrap();
    let budget = Budget::default();
    budget.stop(Stop::Cancelled);
    assert_eq!(
        templog_etp::prove(&program, &goal, &options, &budget).unwrap().incomplete,
        Some(Incomplete::Stopped(Stop::Cancelled))
    );
}
