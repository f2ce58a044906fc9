//! What lowering accepts, what it says, and the forms that it gives the engines.

use templog_limits::Budget;
use templog_lower::{Failure, Formula, Lowered, Polarity, Request, Variables, lower};
use templog_model::Values;
use templog_syntax::{Diagnostic, parse_goal_text, parse_text};
use templog_time::{Interval, NEG_INFINITY};

fn lower_with(text: &str, request: &Request) -> Result<Lowered, Failure> {
    lower(&parse_text(text).unwrap(), request, Vec::new(), &Values::default(), &Budget::default())
}

fn under_horizon() -> Request {
    Request { horizon: Some(10), ..Request::default() }
}

fn lowered(text: &str) -> Lowered {
    lower_with(text, &under_horizon()).unwrap_or_else(|failure| panic!("{text}: {failure:?}"))
}

fn body(text: &str) -> Formula {
    lowered(text).core.components.remove(0).rules.remove(0).body
}

fn words(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|each| format!("{}\n{}\n", each.message, each.help.clone().unwrap_or_default())).collect()
}

#[track_caller]
fn assert_refused(text: &str, expected: &str) {
    let Err(Failure::Invalid(error)) = lower_with(text, &under_horizon()) else { panic!("{text} is accepted") };
    let said = words(&[error]);
    assert!(said.contains(expected), "{text}: {said}");
}

#[test]
fn the_two_spellings_of_a_permanent_clause_are_one_rule() {
    assert_eq!(body("always (next p <- q)."), body("next p :- q."));
    assert!(matches!(body("p :- q."), Formula::Atom(_)));
}

#[test]
fn shifts_merge_only_where_the_start_of_the_timeline_cannot_tell() {
    let offsets = |text| match body(text) {
        Formula::Sometime(offsets, _) => Some(offsets),
        _ => None,
    };
    assert_eq!(offsets("next always p :- q."), Some(Interval::new(NEG_INFINITY, -1)));
    assert_eq!(offsets("p :- next prev q."), None);
    assert_eq!(offsets("p :- prev next q."), Some(Interval::point(-1)));
    assert_eq!(offsets("#timeline integers. p :- prev next q."), None);
}

#[test]
fn reads_give_offsets_and_polarity() {
    let body = body("next p :- a, not once[2,4] (b, not c), d until[1,3] e, N = count { X : prev f(X) }, N > 0.");
    let reads: Vec<_> =
        body.reads().iter().map(|read| (read.offsets.lo, read.offsets.hi, read.polarity, read.negated)).collect();
    use Polarity::*;
    let expected = [
        (-1, -1, Positive, false),
        (-5, -3, Negative, true),
        (-5, -3, Positive, true),
        (-1, 1, Positive, false),
        (0, 2, Positive, false),
        (-2, -2, Aggregated, true),
    ];
    assert_eq!(reads, expected);
}

#[test]
fn safe_bodies_become_evaluable() {
    for text in [
        "p :- q(X), X > 1 ; r.",
        "p :- (q(X) ; r), (s(X) ; t).",
        "p :- always[0,2] (q(X) ; r).",
        "p(X, Y) :- f(X, a) = f(b, Y).",
        "p(X, Y) :- next (q(X), X < Y), prev (q(Y), Y != X).",
        "p(Z, W) :- (q(X), Z is Y + 1 ; e(X, Z)), (q(Y), W is X + 1 ; e(Y, W)).",
        "p :- (q(X), Y is X + 1 ; r), (s(Y), X = Y ; t).",
        "p(N) :- N = count { X : (e(X, Y) ; q(X)), (s(Y) ; r) }.",
        "p(X) :- (q(Y) since e(X, Z)), next (q(Y), Y != X), not (e(Z, W) ; r).",
    ] {
        for component in lowered(text).core.components {
            for rule in component.rules.iter().chain(component.faults.iter().map(|fault| &fault.rule)) {
                assert!(rule.body.is_evaluable(&Variables::new()), "{text}: {rule:?}");
                assert!(rule.head.variables().is_subset(&rule.body.free_variables()), "{text}: {rule:?}");
            }
        }
    }
}

#[test]
fn unsafe_rules_name_the_variable() {
    assert_refused("p(Who) :- q ; r(Who).", "bind `Who` in each");
    assert_refused("q(X) :- p(X), Limit < 3.", "`Limit`, which a comparison needs");
    assert_refused("p(X) :- not q(X).", "`X`, which `not` needs");
    assert_refused("p :- q(X) since r.", "`X`, which the left side of `since` needs");
    assert_refused("p(Y) :- Y is Z + 1.", "`Z`, which `is` needs");
    assert_refused("p(N) :- N = count { X : q }.", "`X`, which an aggregate needs");
    assert_refused("p(X, N) :- N = count { Y : e(X, Y) }.", "`X`, which an aggregate needs");
    assert_refused("p :- q(X), X != _.", "`_`");
    assert_refused("#show q/0. q. p :- X = Y.", "`X`, which `=` needs");
    let request = Request { goals: vec![parse_goal_text("p(X) ; q").unwrap()], ..Request::default() };
    assert!(matches!(lower_with("q.", &request), Err(Failure::Invalid(error)) if error.message.contains("`X`")));
}

#[test]
fn recursion_through_negation_must_move_forward() {
    for text in [
        "next p :- not p.",
        "p :- not q. next q :- p.",
        "next p(N) :- N = count { X : once p(X) }.",
        "p :- not past p.",
    ] {
        assert_eq!(lowered(text).core.components.len(), 1);
    }
    assert_refused("win :- not lose. lose :- not win.", "`win/0` negates `lose/0`, which negates `win/0`");
    assert_refused("tick :- not next tick.", "looks ahead");
    assert_refused("p :- not once p.", "does not move forward");
    assert_refused("p :- not not p.", "does not move forward");
    assert_refused("next^5 p :- not p. p :- next p.", "reads `p/0` at a later instant");
    assert_refused("p(N) :- N = count { X : p(X) }.", "through an aggregate");
}

#[test]
fn programs_without_a_computable_least_model_are_refused() {
    assert_refused("eventually reply :- ask.", "prove");
    assert_refused("p(f(X)).", "--depth");
    assert_refused("next^4000000000000000000 p :- prev^4000000000000000000 q.", "span more than");
}

#[test]
fn the_universe_has_each_term_up_to_the_depth_once() {
    let request = Request { depth: Some(2), ..under_horizon() };
    let lowered = lower_with("p(X). q(f(a), g(a, b)).", &request).unwrap();
    let universe = lowered.core.predicates.iter().position(|each| each.is_made_up()).unwrap();
    assert_eq!(lowered.facts[universe].len(), 2 + 8 + 8 * 8);
    assert!(words(&lowered.warnings).contains("`X`") && words(&lowered.notes).contains("depth"));
    let request = Request { depth: Some(50), ..under_horizon() };
    assert!(matches!(lower_with("p(X). q(g(a, b)).", &request), Err(Failure::TooLarge(_))));
}

#[test]
fn only_what_is_shown_needs_gets_rules() {
    let core = lowered("#show b/0. a. b :- c. c :- a. d :- b.").core;
    let names: Vec<_> =
        core.components.iter().map(|each| &*core.predicates[each.predicates[0]].signature.name).collect();
    assert_eq!(names, ["c", "b"]);
}

#[test]
fn the_traps_draw_warnings() {
    let warnings = |text| words(&lowered(text).warnings);
    assert!(warnings("arc(a, b). at(a). next at(Y) :- at(X), arc(X, Y).").contains("always arc(…)"));
    assert!(warnings("always p. q :- always p.").contains("can never hold"));
    for quiet in [
        "always arc(a, b). at(a). next at(Y) :- at(X), arc(X, Y).",
        "arc(a, b). at(a). next at(Y) :- at(X), once arc(X, Y).",
        "arc(a, b). at(a). at(Y) :- at(X), arc(X, Y).",
        "on(a). next seen(X) :- seen(X) ; on(X).",
        "p. q :- always not p. r :- always once p. s :- historically p.",
    ] {
        assert_eq!(warnings(quiet), "", "{quiet}");
    }
}

#[test]
fn the_note_names_what_the_window_may_have_changed() {
    let notes = |text, from| words(&lower_with(text, &Request { from, ..under_horizon() }).unwrap().notes);
    let said = notes("p @ 20. q :- eventually p. r :- q. s :- p.", None);
    assert!(said.contains(": `q/0`, `r/0` depend on instants after the horizon, 10\n"), "{said}");
    assert!(notes("p. next p :- p.", Some(5)).contains("`p/0` depends on instants before the window's start, 5"));
    for quiet in [
        "m(a, b) @ 3. next r(X, Y) :- m(X, Y). next r(S, Y) :- r(S, X), m(X, Y). next r(S, X) :- r(S, X).",
        "p @ 3. q :- eventually p.",
        "always p. q <- next p.",
        "#timeline integers. p. next p :- p.",
    ] {
        assert_eq!(notes(quiet, None), "", "{quiet}");
    }
}

/// Each of these would take time, or give rules, exponential in its size if lowering expanded anything.
#[test]
fn large_bodies_stay_small() {
    let list = |each: &dyn Fn(usize) -> String| (0..24).map(each).collect::<Vec<_>>().join(", ");
    let guards = lowered(&format!("p :- n(X), {}.", list(&|i| format!("A{i} is X + {i}, A{i} > 0"))));
    assert_eq!(guards.core.components[0].faults.len(), 24);
    let nested = (0..40).fold("r".to_owned(), |inner, i| format!("(q(X{i}), next ({inner} ; r))"));
    for text in [nested, list(&|i| format!("(q(X{i}), q(X{}) ; r)", i + 1))] {
        let body = body(&format!("p :- {text}."));
        assert!(body.is_evaluable(&Variables::new()) && body.atoms().len() < 300);
    }
}
