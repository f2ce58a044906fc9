//! Programs whose infinite models are known.

use crate::Solved;
use templog_lower::{Failure, Request};
use templog_tests::{Engine, printed_model};
use templog_time::{Interval, TimeSet};

const PRIMES: [i64; 15] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];

fn model(text: &str) -> String {
    let printed = printed_model(text, &Request::default(), Engine::Sets).unwrap();
    printed.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join(" ")
}

/// The times of the first shown predicate's only tuple.
fn times(text: &str, horizon: Option<i64>) -> TimeSet {
    let solved = Solved::new(text, horizon, Engine::Sets).unwrap();
    let relation = &solved.relations[solved.lowered.shown[0]];
    assert_eq!(relation.len(), 1);
    relation.iter().next().unwrap().1.to_set()
}

fn every(first: i64, period: i64, window: Interval) -> TimeSet {
    TimeSet::every(Interval::point(first), period).view().clip(window)
}

/// A token at node 0 of a ring of each prime length, the nodes being named so that no column tells the rings apart.
fn rings() -> String {
    let arcs = |ring: i64| (0..ring).map(move |at| format!("forever arc(n{ring}_{at}, n{ring}_{}). ", (at + 1) % ring));
    PRIMES.iter().flat_map(|&ring| arcs(ring).chain([format!("at(n{ring}_0). ")])).collect()
}

/// Only `link` binds `Y`, so the `since` cannot be evaluated by itself.
#[test]
fn a_since_that_needs_an_outer_binding_is_carried_on_for_ever() {
    let program = "always link(a, a). start(a) @ 21. safe(a) @ [9,30].
        next safe(Y) :- link(X, Y), safe(X) since (safe(Y) until[1,4] start(X)).
        #show safe/1.";
    assert_eq!(model(program), "safe(a) @ [9,inf].");
}

#[test]
fn independent_cycles_keep_their_own_periods() {
    let forward = model(&(rings() + "next at(Y) :- at(X), arc(X, Y), not prev at(none). #show at/1."));
    let backward = model(&format!("#timeline integers. {} prev at(Y) :- at(X), arc(X, Y). #show at/1.", rings()));
    let two_way = model(&(rings() + "next^3 sent(X) :- at(X). at(Y) :- next^2 sent(X), arc(X, Y). #show at/1."));
    for ring in PRIMES {
        assert!(forward.contains(&format!("at(n{ring}_1) @ 1 every {ring}.")), "{forward}");
        assert!(backward.contains(&format!("at(n{ring}_1) @ -1 every -{ring}.")), "{backward}");
        assert!(two_way.contains(&format!("at(n{ring}_1) @ 1 every {ring}.")), "{two_way}");
    }
}

#[test]
fn a_pattern_that_is_only_observed_is_not_reported() {
    let stops = "p. stop @ 1000000000000. next^2 p :- p, not stop. #show p/0.";
    assert_eq!(times(stops, None), every(0, 2, Interval::new(0, 1_000_000_000_000)));
    let counted = "n(0). next n(M) :- n(N), N < 5000, M is N + 1. p. next^2 p :- p, n(_). #show p/0.";
    assert_eq!(times(counted, None), every(0, 2, Interval::new(0, 5002)));
}

#[test]
fn a_guess_that_only_supports_itself_is_not_derived() {
    let text = "#timeline integers. p. open @ [-inf,100000]. next^2 p :- p, open. p :- next^4 p. #show p/0.";
    assert_eq!(times(text, None), TimeSet::every(Interval::point(100_002), -2));
}

#[test]
fn unbounded_operators_are_exact_inside_a_recursion() {
    assert_eq!(model("p. next^3 p :- p. q :- p, always eventually p. next p :- q."), "p @ [0,inf]. q @ [0,inf].");
    assert_eq!(model("p. next^3 q :- p. next p :- p, future q."), "p @ [0,inf]. q @ [3,inf].");
    assert_eq!(model("next^2 p :- not once[0,2] p, historically not q. q :- prev (p, false)."), "p @ [2,3] every 6.");
}

#[test]
fn far_facts_and_huge_steps_cost_nothing() {
    assert_eq!(model("p @ 1700000000. next^86400 p :- p."), "p @ 1700000000 every 86400.");
    assert_eq!(model("p. next^1000000000000 p :- p."), "p @ 0 every 1000000000000.");
    assert_eq!(model("p. next^100000000000000000 p :- p."), "p @ 0 every 100000000000000000.");
    assert_eq!(model("p. next^1000003 q :- p. p :- next^3 q. #show p/0."), "p @ 0 every 1000000.");
    assert_eq!(times("p @ 1700000000. p :- next^7 p.", None), every(1_700_000_000, -7, Interval::starting(0)));
    assert_eq!(model("p @ 1700000000. next^5 p :- p. p :- next^3 p."), "p @ [0,inf].");
    assert_eq!(model("p. next^1000000 p :- p. p :- next^3 p."), "p @ [0,inf].");
    let joined = every(0, 6, Interval::ALL).view().union(every(1_700_000_001, 6, Interval::ALL).view());
    assert_eq!(times("p. p @ 1700000001. next^6 p :- p.", None), joined);
}

#[test]
fn many_far_inputs_are_each_skipped_to() {
    let events: String = (1..=40).map(|k| format!("reset @ {}. ", k * 1_000_000_001_i64)).collect();
    let found = times(&(events + "p :- reset. next^2 p :- p, not eventually[1,2] reset. #show p/0."), None);
    let expected = (1..=40).fold(TimeSet::new(), |all, k| {
        let first = k * 1_000_000_001;
        let next = (k + 1) * 1_000_000_001;
        all.view().union(every(first, 2, if k < 40 { Interval::new(first, next - 1) } else { Interval::ALL }).view())
    });
    assert_eq!(found, expected);

    let events: String = (1..=40).map(|k| format!("reset @ {}. ", 41_000_000_041 - k * 1_000_000_001_i64)).collect();
    let mirrored = times(&(events + "p :- reset. prev^2 p :- p, not once[1,2] reset. #show p/0."), None);
    let expected = expected.view().mirror().view().dilate(Interval::point(41_000_000_041));
    assert_eq!(mirrored, expected.view().clip(Interval::starting(0)));
}

#[test]
fn a_repeating_recursion_that_is_read_through_min_has_its_period_found() {
    let text = "at(1). at(2) @ 10. next^2 at(X) :- at(X). least(V) :- at(_), V = min { X : at(X) }. #show least/1.";
    assert_eq!(times(text, None), every(0, 2, Interval::ALL));
    assert_eq!(times(text, Some(1 << 40)), every(0, 2, Interval::new(0, 1 << 40)));
}

#[test]
fn a_repeating_recursion_that_computes_its_least_values_has_its_period_found() {
    let text = "d(0). next^2 d(M) :- d(N), M is min(N + 1, 5). top :- d(_), 5 = min { N : d(N) }. #show top/0.";
    assert_eq!(times(text, None), every(10, 2, Interval::starting(10)));
    assert_eq!(times(text, Some(1 << 40)), every(10, 2, Interval::new(10, 1 << 40)));
}

#[test]
fn least_values_reach_the_horizon_where_all_values_have_no_period() {
    let text = "d(0). d(M) :- d(N), M is N + 1. next^2 d(M) :- d(N), M is N + 1.
                late :- d(_), D = min { N : d(N) }, D >= 2000. #show late/0.";
    assert_eq!(times(text, Some(6000)), every(4000, 2, Interval::new(4000, 6000)));
}

#[test]
fn a_far_horizon_is_skipped_to_in_both_directions() {
    let horizon = 10_i64.pow(15);
    let window = Interval::new(0, 10_i64.pow(15));
    assert_eq!(times("p. next^7 p :- p.", Some(horizon)), every(0, 7, window));
    assert_eq!(times("next p :- not p.", Some(horizon)), every(1, 2, window));
    assert_eq!(times(&format!("p @ {horizon}. p :- next^7 p."), Some(horizon)), every(horizon, -7, window));
    assert_eq!(times("p. next^6 p :- p. p :- next^4 p.", Some(horizon)), every(0, 2, window));
}

#[test]
fn negation_on_the_integers_needs_a_first_instant() {
    assert_eq!(model("#timeline integers. on @ [-5,inf]. next p :- on, not p. #show p/0."), "p @ -4 every 2.");
    for input in ["forever on.", "on @ 0 every -3."] {
        let refused = Solved::new(&format!("#timeline integers. {input} next p :- on, not p."), None, Engine::Sets);
        assert!(matches!(refused, Err(Failure::Invalid(_))));
    }
}

#[test]
fn a_program_with_no_finite_form_is_refused() {
    let any = PRIMES.map(|prime| format!("c({prime}) @ 0 every {prime}. ")).concat();
    let programs = [
        ("p(a). ", "next p(s(X)) :- p(X)."),
        ("always p(a). ", "next p(f(X, Y)) :- p(X), p(Y)."),
        ("n(1). ", "next n(M) :- n(N), M is N * 1000000."),
        ("p. ", "next^4611686018427387903 p :- p."),
        ("p @ 0 every 2. ", "seen(T) :- p, now(T)."),
        (&any, "next p :- c(_), not p."),
    ];
    for (facts, rule) in programs {
        let Err(Failure::TooLarge(diagnostic)) = Solved::new(&format!("{facts}{rule}"), None, Engine::Sets) else {
            panic!("{rule} was not refused");
        };
        assert!(diagnostic.span.is_some_and(|span| span.start as usize == facts.len()), "{diagnostic:?}");
        assert!(format!("{diagnostic:?}").contains("--horizon"));
    }
}
