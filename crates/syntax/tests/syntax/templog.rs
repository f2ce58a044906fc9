use crate::{clause, program, sources};
use templog_syntax::templog::{CanonicalBody, TemplogClause};
use templog_syntax::*;

fn canonical(goal: &str) -> Option<String> {
    CanonicalBody::of(&parse_goal_text(goal).unwrap()).map(|body| body.to_string())
}

#[test]
fn the_papers_goal_has_the_papers_canonical_form() {
    assert_eq!(
        canonical("◇(p(X, Y), ○◇(◇q(Y), ◇r(X, Z)), ◇◇(s(Y, Z), t(Z)))").unwrap(),
        "eventually (p(X, Y), eventually next q(Y), eventually next r(X, Z), eventually (s(Y, Z), t(Z)))"
    );
    assert_eq!(canonical("next^2 (a, future b), eventually true").unwrap(), "next^2 a, eventually next^3 b");
    for outside in ["a ; b", "not a", "prev a", "eventually[0,3] a", "next next^4611686018427387903 a"] {
        assert_eq!(canonical(outside), None);
    }
}

#[test]
fn clauses_take_one_of_the_three_forms() {
    let view =
        |text| Some(TemplogClause::of(&clause(text))?.iter().map(|c| c.to_string()).collect::<Vec<_>>().join(" "));
    assert_eq!(view("next (a, next b <- c).").unwrap(), "next a <- next c. next^2 b <- next c.");
    assert_eq!(view("next always p <- q.").unwrap(), "always next p <- q.");
    assert_eq!(view("next p :- q.").unwrap(), "always (next p <- q).");
    assert_eq!(view("always[2,inf] (p <- q).").unwrap(), "always (next^2 p <- next^2 q).");
    assert_eq!(view("p(X) @ [3,inf].").unwrap(), "always next^3 p(X) <- true.");
    for outside in ["always p :- q.", "always (p <- q) <- r.", "prev p :- q.", "p(X) @ [1,2]."] {
        assert_eq!(view(outside), None);
    }
}

#[test]
fn a_program_is_in_its_smallest_fragment() {
    assert_eq!(program("always p(X). q @ [1,4]. next r :- r, next q.").fragment(), Fragment::Tl1);
    assert_eq!(program("always p <- q.").fragment(), Fragment::Templog);
    assert_eq!(program("p :- eventually q.").fragment(), Fragment::Templog);
    assert_eq!(program("p :- not q. once[2,2] r :- p.").fragment(), Fragment::Extended);
    assert_eq!(program("#timeline integers. p :- q.").fragment(), Fragment::Extended);
    let text = "p :- q. next (a, future b) :- p.";
    let Fragment::Indefinite(span) = program(text).fragment() else { panic!("`future b` is indefinite") };
    assert_eq!(sources(text).text(span), Some("future b"));
}

#[test]
fn compounds_and_lists_are_function_symbols() {
    assert!(program("p(a, [], 1). q(Y) :- p(_, _, X), Y is min(X, 2).").is_function_free());
    assert!(["p([a]).", "p(s(X)).", "p :- not q(X), X = f(a)."].iter().all(|text| !program(text).is_function_free()));
}
