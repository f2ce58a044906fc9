//! Constructive answers from `prove`.

use crate::goals::{bindings, resolved};
use crate::random::{Negation, facts, global_types, world};
use crate::seeds;
use templog::{Program, Proofs, ProveOptions};

fn prove(text: &str, goal: &str, at: i64) -> Proofs {
    let program = Program::parse(text).unwrap();
    program
        .prove(&program.goal(goal).unwrap(), &ProveOptions::new().at(at))
        .unwrap_or_else(|why| panic!("{why} in {goal}"))
}

#[track_caller]
fn assert_answers(text: &str, goal: &str, expected: &[&str]) {
    let proofs = prove(text, goal, 0);
    assert_eq!(proofs.answers().collect::<Vec<_>>(), expected, "{goal}");
    assert!(proofs.is_exhaustive(), "{goal}: {:?}", proofs.notes());
}

#[test]
fn arithmetic_under_a_negation_constrains_its_input() {
    assert_answers("", "not exists [Z] (add(X : int, 1, Z), Z < 5)", &["X : int[4,inf)"]);
    assert_answers(
        "",
        "not exists [Z] (add(X, 1, Z), Z < 5)",
        &["X : real, _1 : real[5,inf), add(X, 1, _1)", "X : ~real"],
    );
    assert_answers("", "X : int, not exists [Z] (Z is X - 2, Z > 0)", &["X : int(-inf,2]"]);
    assert_answers("", "not exists [Z] (add(X : int[0,3], 1, Z), Z < 5)", &[]);
    assert_answers("", "X : int[1,3], not exists [Z] (sq(X, Z), Z > 2), not exists [Z] (mul(X, X, Z), Z < 2)", &[]);
}

#[test]
fn the_answers_of_a_predicate_become_disequations() {
    assert_answers("p(a). p(b).", "not exists [] p(X)", &["X != a, X != b"]);
    assert_answers("p(f(_)).", "not exists [] p(X)", &["not exists [_1] (X = f(_1))"]);
    assert_answers("p(_).", "not exists [] p(X)", &[]);
    assert_answers("p(1). p(3).", "X : int[1,3], not p(X)", &["X = 2"]);
    assert_answers("e(a, b).", "not exists [] e(X, Y)", &["Y = _1, X != a", "X = a, Y != b"]);
}

#[test]
fn a_negation_within_a_clause_is_reached() {
    assert_answers("p(a) @ 1. r(X) :- not next p(X). s(f(X)) :- r(X).", "s(Y)", &["Y = f(_1), _1 != a"]);
    assert_answers("p(a). r(X) :- not p(X).", "not exists [] r(X)", &["X = a"]);
    assert_answers("after(X, Y) :- add(X, 1, Y).", "after(X, 5)", &["X = 4"]);
    // Example 12 of the paper.
    assert_answers("p(_). q(s(a)). r(Y) :- X = s(Y), q(X).", "p(Y), not r(Y)", &["Y != a"]);
}

#[test]
fn what_cannot_be_solved_flounders() {
    for goal in [
        "X : int, not exists [Z : int] mul(Z, Z, X), X < Y, Y < X",
        "X : int, not exists [Z : int[2,inf), W : int[2,inf)] mul(Z, W, X)",
    ] {
        let proofs = prove("", goal, 0);
        assert!(proofs.answers().len() == 0 && !proofs.is_exhaustive(), "{proofs}");
        assert!(proofs.notes().iter().any(|note| note.to_string().contains("flounder")), "{goal}");
    }
}

#[test]
fn a_false_declaration_cannot_change_an_answer() {
    let text = "#exists_unique p(in any, out any). p(a, 1). p(a, 2). q(1).";
    assert_answers(text, "not exists [Y] (p(X, Y), q(Y))", &["X != a"]);
}

/// Every answer is right, and unless the search says otherwise they cover every solution.
#[test]
fn answers_agree_with_brute_force() {
    let bindings = bindings();
    let mut exhaustive = 0;
    let count = seeds(150).end;
    for seed in 0..count {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let world = world(rng);
        let at = rng.i64(0..=2);
        let goal = format!("{}, {}", global_types(rng), Negation::random(rng, true));
        let proofs = prove(&facts(&world).join(" "), &goal, at);
        let answers: Vec<_> = proofs.answers().map(|line| resolved(&format!("A = A, B = B, {line}"))).collect();
        let asked = resolved(&goal);
        for binding in &bindings {
            let is_answer = answers.iter().any(|each| world.holds(each, 0, binding));
            let is_solution = world.holds(&asked, at, binding);
            assert!(
                is_answer == is_solution || (is_solution && !proofs.is_exhaustive()),
                "seed {seed}, {binding:?} at {at}: {goal}\n{proofs}"
            );
        }
        exhaustive += u64::from(proofs.is_exhaustive());
    }
    assert!(exhaustive * 10 >= count * 8, "only {exhaustive} of {count} searches finished");
}
