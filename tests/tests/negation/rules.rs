//! Each rule on a small goal, with time and at the limits.

use crate::{lines, try_simplify};
use templog_negation::{Error, Rule};

#[track_caller]
fn assert_rewrites(declarations: &str, goal: &str, expected: &[&str]) {
    assert_eq!(lines(&format!("{declarations} ?- {goal}.")), expected);
}

#[test]
fn et_needs_distinct_outputs_that_cover_the_promised_types() {
    let append = "#exists append(out list(T), out list(T), in list(T)).";
    assert_rewrites(append, "not exists [X, Y : list(real)] append(X, Y, Z : list(int))", &[]);
    for outputs in ["[X] append(X, X, Z)", "[X, Y : list(int[0,9])] append(X, Y, Z)"] {
        let goal = format!("Z : list(int), not exists {outputs}");
        assert_rewrites(append, &goal, &[&goal]);
    }
}

#[test]
fn rt_needs_inputs_of_the_declared_type() {
    let odd = "#complement odd(in int) = even.";
    assert_rewrites(odd, "X : int[0,9], not odd(X)", &["even(X : int[0,9])"]);
    assert_rewrites(odd, "X : real, not odd(X)", &["X : real, not odd(X)"]);
}

#[test]
fn comparisons_and_is_have_properties_where_they_have_values() {
    assert_rewrites("", "p(X, Y), not X < Y", &["p(X, Y), X >= Y"]);
    assert_rewrites("", "not exists [Z] (Z is (X : int) + 1, Z < Y)", &["X : int, Z : int, Z is X + 1, Z >= Y"]);
    for stays in ["X : int, not exists [Z] (Z is 1 / X, q(Z))", "p(X), not (X + 1 < 3)"] {
        assert_rewrites("", stays, &[stays]);
    }
    assert_rewrites(
        "",
        "X : int[1,9], not exists [Z] (Z is 1 / X, q(Z))",
        &["X : int[1,9], Z : real, Z is 1 / X, not q(Z)"],
    );
}

#[test]
fn chans_rule_takes_terms_apart() {
    let expected = ["X : any, not exists [H, T] (X = [H | T])", "X = [H | T], not q(H)"];
    assert_rewrites("", "not exists [H, T] (X = [H | T], q(H))", &expected);
    assert_rewrites("", "p(X, Y), not f(X, a) = f(Y, a)", &["p(X, Y), X != Y"]);
    assert_rewrites("", "not '[|]'(a, []) = [a]", &[]);
    assert_rewrites("", "not exists [Y] (Y = f(Y), q(Y))", &["true"]);
}

#[test]
fn a_program_may_define_its_own_add() {
    let goal = "X : int, not exists [Z] (add(X, 1, Z), q(Z))";
    assert_rewrites("", goal, &["add(X : int, 1, Z : int), not q(Z)"]);
    assert_rewrites("add(1, 1, 3).", goal, &[goal]);
}

#[test]
fn an_atom_keeps_its_offset_and_has_no_output_before_the_timeline() {
    let p = "#exists_unique p(in any, out any).";
    assert_rewrites(p, "not exists [Y] next (p(X, Y), next q(Y))", &["next p(X, Y), not next^2 q(Y)"]);
    let looks_back = "not exists [Y] (prev p(X, Y), q(Y))";
    assert_rewrites(p, looks_back, &["X : any, not exists [Y] prev p(X, Y)", "prev p(X, Y), not q(Y)"]);
    assert_rewrites(&format!("#timeline integers. {p}"), looks_back, &["prev p(X, Y), not q(Y)"]);
}

#[test]
fn only_a_rigid_atom_leaves_eventually() {
    let goal = "X : any, not exists [Y] eventually (p(X, Y), q(Y))";
    let with = |clauses: &str| format!("#exists_unique p(in any, out any). {clauses}");
    for varying in ["", "p(a, b).", "always p(a, b). p(b, c) @ 3.", "r(a). p(X, X) :- r(X)."] {
        assert_rewrites(&with(varying), goal, &[goal]);
    }
    for rigid in ["always p(a, b).", "p(a, b). always p(X, Y) <- eventually p(X, Y).", "always r(a). p(X, X) :- r(X)."]
    {
        assert_rewrites(&with(rigid), goal, &["p(X, Y), not eventually q(Y)"]);
    }
}

#[test]
fn the_trace_names_each_rule_and_property() {
    let text = "#exists_sometimes p(in any, out int). #complement odd(in int) = even. \
                ?- not exists [Y] (p(X, Y), odd(Y)).";
    let steps = try_simplify(text).unwrap().steps;
    assert_eq!(steps.iter().map(|step| step.rule).collect::<Vec<_>>(), [Rule::Svt, Rule::Rt]);
    assert_eq!(steps[0].to_string(), "SVT on p(X, Y) by #exists_sometimes p(in any, out int)");
}

#[test]
fn a_result_that_would_be_huge_is_refused() {
    let locals: Vec<_> = (1..=40).map(|i| format!("X{i}")).collect();
    let atoms: Vec<_> = (0..40).map(|i| format!("p(X{i}, X{})", i + 1)).collect();
    let goal = format!("?- X0 : int, not exists [{}] ({}, q(X40)).", locals.join(", "), atoms.join(", "));
    for (kind, why) in [("sometimes", "more than 1000 disjuncts"), ("unique", "grows too large")] {
        let text = format!("#exists_{kind} p(in int, out {{int(-inf,0), int[0,inf)}}). {goal}");
        let Err(Error::TooLarge(diagnostic)) = try_simplify(&text) else { panic!("{kind} was not refused") };
        assert!(diagnostic.message.contains(why), "{diagnostic}");
    }
}

#[test]
fn a_long_chain_of_equations_builds_no_deep_term() {
    let locals: Vec<_> = (0..=500).map(|i| format!("X{i}")).collect();
    let equations: Vec<_> = (0..500).map(|i| format!("X{i} = f(X{0}, X{0})", i + 1)).collect();
    let result = lines(&format!("?- not exists [{}] (q(X0), {}).", locals.join(", "), equations.join(", ")));
    assert_eq!(result.len(), 1);
    templog_syntax::parse_goal_text(&result[0]).unwrap();
}
