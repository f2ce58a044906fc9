//! Arithmetic that has no value is an error, unless another conjunct rules the binding out.

use templog_lower::{Failure, Request};
use templog_tests::{Engine, printed_model};

/// The error, if any, that both engines give for a rule with this body.
fn error(body: &str) -> Option<String> {
    let text = format!("n(0). n(2). big(2). w(a, 1). w(b, na). p :- {body}.");
    let [ground, sets] = [Engine::Ground, Engine::Sets]
        .map(|engine| printed_model(&text, &Request { horizon: Some(3), ..Request::default() }, engine));
    assert_eq!(ground, sets, "{body}");
    match ground {
        Err(Failure::Invalid(error)) => Some(error.message),
        other => other.map(|_| None).unwrap(),
    }
}

#[test]
fn a_guard_works_wherever_it_stands() {
    for body in [
        "Y is 1 / X, n(X), X != 0",
        "once (n(X), 1 / X > 0), big(X)",
        "n(X), (1 / X > 0 ; false), once X > 0",
        "n(X), not 1 / X > 5, X != 0",
        "n(X), A is 1 / X, B is X + 1, B > 1",
        "n(X), A is 1 / X, B is X + 1, big(B)",
        "n(X), A is 1 / X, (B is X + 1, B > 1 ; false)",
        "n(X), A is 1 / X, S = sum { Y : big(Y) }, S = X",
        "n(X), A is 1 / X, not n(X)",
        "n(X), A is 1 / X, B is X + 1, C is B * 2, C + B > 3",
        "n(X), A is 1 / X, B is X + 1, C is X + 2, once B * C > 2",
        "(1 / X > 0) since big(X)",
        "S = sum { W : w(K, W), K = a }",
        "w(K, _), S = sum { W : w(K, W) }, K != b",
    ] {
        assert_eq!(error(body), None, "{body}");
    }
}

#[test]
fn an_unguarded_fault_names_the_values_and_the_cause() {
    let division = "division by zero in `1 / X`, with X = 0, for instant 0";
    for body in [
        "n(X), Y is 1 / X",
        "n(X), Y is 1 / X, Y > 100",
        "n(X), (true ; 1 / X > 0)",
        "n(X), not 1 / X > 0",
        "n(X), A is 1 / X, B is 2 / X, A > 9, B > 9",
        "n(X), 1 / X > 9, A is X + 0, 2 / A > 9",
        "n(X), 1 / X > 9, 2 / X > 9",
        "n(X), not not 1 / X > 9, not not 2 / X > 9",
        "N = count { X : n(X), 1 / X > 9 }, N > 0, M = count { X : n(X), 2 / X > 9 }, M > 0",
        "(1 / X > 0) until[1,1] prev n(X)",
    ] {
        assert_eq!(error(body).as_deref(), Some(division), "{body}");
    }
    let symbol = "arithmetic on a term that is not a number in the `sum` of `W`, with W = na, for instant 0";
    assert_eq!(error("S = sum { W : w(_, W) }, T = sum { W : w(_, W) }, S > T").as_deref(), Some(symbol));
    let huge = format!("1{}", "0".repeat(400));
    assert!(error(&format!("S = sum {{ W : W = 0.5 ; W = {huge} }}")).is_some_and(|error| error.contains("overflow")));
}
