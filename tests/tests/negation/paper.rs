//! The worked examples of Lu and Cleary, each held to its whole result.

use crate::{lines, try_simplify};
use templog_negation::Rule;

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../programs/negation/example-{name}.tl", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The text with each variable but the `globals` numbered by its first occurrence.
fn renamed(line: &str, globals: &[&str]) -> String {
    let mut seen: Vec<&str> = Vec::new();
    let mut result = String::new();
    for piece in line.split_inclusive(|c: char| !c.is_alphanumeric()) {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        if !word.starts_with(char::is_uppercase) || globals.contains(&word) {
            result += piece;
            continue;
        }
        if !seen.contains(&word) {
            seen.push(word);
        }
        result += &format!("#{}{}", seen.iter().position(|each| *each == word).unwrap(), &piece[word.len()..]);
    }
    result
}

#[track_caller]
fn assert_rewrites(program: &str, globals: &[&str], expected: &[&str]) {
    let found: Vec<_> = lines(program).iter().map(|line| renamed(line, globals)).collect();
    assert_eq!(found, expected.iter().map(|line| renamed(line, globals)).collect::<Vec<_>>());
}

#[test]
fn examples_3_and_8_do_not_promote_a_variable_of_too_small_a_type() {
    let expected = ["add(10, Y : int, Z : int[11,inf))", "add(10, Y : int, Z : int(-inf,10]), not b(Z)"];
    assert_rewrites(&example("03"), &["Y"], &expected);
}

#[test]
fn examples_4_and_9_use_only_the_relevant_subtype() {
    assert_rewrites(&example("04"), &["Y"], &["sq(X1 : real(0,inf), Y : real(0,inf)), not b(X1)"]);
}

/// The paper's first disjunct has `not exists [W : real[20,inf)] W = X1`, and its second `W = X1`.
#[test]
fn examples_5_6_7_and_10_split_on_the_type_of_a_new_variable() {
    let expected = [
        "sq(X1 : real(0,20), Y : real(10,inf))",
        "sq(X1 : real[20,inf), Y : real(10,inf)), not exists [Z : int] q(X1, Z)",
    ];
    assert_rewrites(&example("10"), &["Y"], &expected);
}

#[test]
fn example_11_instantiates_a_type_variable() {
    let expected = ["append(X : list(B), Y : list(B), Z : list(B)), not p(Z)"];
    assert_rewrites(&example("11"), &["X", "Y", "B"], &expected);
}

#[test]
fn example_12_has_no_disequation() {
    assert_rewrites(&example("12"), &["Y"], &["p(Y), X = s(Y), not q(X)"]);
}

#[test]
fn examples_13_15_and_16_give_the_three_disjuncts_of_svt() {
    let expected = [
        "Y : int[1,inf), not exists [Z2 : int[1,inf)] root(Z2, Y)",
        "root(Z2 : int[21,inf), Y : int[1,inf))",
        "root(Z2 : int[1,20], Y : int[1,inf)), not b(Z2)",
    ];
    assert_rewrites(&example("13"), &["Y"], &expected);
}

fn chain(n: usize) -> String {
    let locals: Vec<_> = (2..=n + 1).map(|i| format!("X{i}")).collect();
    let atoms: Vec<_> = (1..=n).rev().map(|i| format!("p(X{i}, X{})", i + 1)).collect();
    format!("#exists_unique p(in any, out any). ?- not exists [{}] ({}).", locals.join(", "), atoms.join(", "))
}

#[test]
fn example_14_is_false_after_2n_minus_1_tests() {
    let from_file = try_simplify(&example("14")).unwrap();
    let order: Vec<_> = from_file.steps.iter().map(|step| step.atom.as_str()).collect();
    assert_eq!(order, ["p(X1, X2)", "p(X2, X3)", "p(X3, X4)", "p(X4, X5)"]);
    assert_eq!((from_file.disjuncts.len(), from_file.tests), (0, 7));
    for n in [1, 2, 3, 50, 100_000] {
        let result = try_simplify(&chain(n)).unwrap();
        assert_eq!((result.disjuncts.len(), result.tests), (0, 2 * n - 1));
        assert!(result.steps.len() == n && result.steps.iter().all(|step| step.rule == Rule::Qvt));
    }
}

/// Lemma 17 has no goal to rewrite. Theorem 18 says that a new variable stands only for an output that is not
/// a local variable, is one that an earlier output has taken, or has too small a type.
#[test]
fn theorem_18_introduces_a_variable_only_where_it_is_needed() {
    let goal = |body: &str| format!("#exists_unique p(in any, out int, out int). ?- not exists {body}.");
    let cases: [(&str, &[&str]); 4] = [
        ("[A, B : real] (p(U, A, B), q(A, B))", &["p(U, A : int, B : int), not q(A, B)"]),
        ("[A] (p(U, A, A), q(A))", &["p(U, A : int, Z : int), Z != A", "p(U, A : int, Z : int), Z = A, not q(A)"]),
        ("[A] (p(U, A, G), q(A))", &["p(U, A : int, Z : int), Z != G", "p(U, A : int, Z : int), Z = G, not q(A)"]),
        (
            "[A, B : int[0,inf)] (p(U, A, B), q(A, B))",
            &["p(U, A : int, Z : int(-inf,-1])", "p(U, A : int, Z : int[0,inf)), not q(A, Z)"],
        ),
    ];
    for (body, expected) in cases {
        assert_rewrites(&goal(body), &["U", "G"], expected);
    }
}

/// F7 to F10, with `Z2` in (0,20] as Example 21 has it.
#[test]
fn examples_19_and_21_leave_no_negation() {
    let expected = [
        "sq(Z1 : real(-inf,-20), Y : real(0,inf)), sq(Z2 : real(20,inf), Y)",
        "sq(Z1 : real(-inf,-20), Y : real(0,inf)), sq(Z2 : real(0,20], Y), add(Z2, V2 : real(-inf,0), -1)",
        "sq(Z1 : real[-20,0), Y : real(0,inf)), add(Z1, V1 : real(-inf,0), -1), sq(Z2 : real(20,inf), Y)",
        "sq(Z1 : real[-20,0), Y : real(0,inf)), add(Z1, V1 : real(-inf,0), -1), \
         sq(Z2 : real(0,20], Y), add(Z2, V2 : real(-inf,0), -1)",
    ];
    assert_rewrites(&example("19"), &["Y"], &expected);
}

#[test]
fn example_20_ends_in_a_disequation() {
    let expected = |square: &str| {
        format!(
            "sq(X : real[-0.5,0.5], U1 : {square}), sq(Y : real[-1,1], V1 : {square}), \
             add(Z : real, V1, W : real[0,1]), Z != U1"
        )
    };
    assert_rewrites(&example("20"), &["X", "Y", "W"], &[&expected("real")]);
    let built_in_only = example("20").replace("#exists_unique sq(in real, out real).", "");
    assert_rewrites(&built_in_only, &["X", "Y", "W"], &[&expected("real[0,inf)")]);
}

#[test]
fn example_20_chains_declared_properties() {
    let expected = ["append(X : list(real), Y : list(real), Z : list(real)), sort(Z, W : list(real)), not b(W)"];
    assert_rewrites(&example("20-sort"), &["X", "Y"], &expected);
}

#[test]
fn an_atom_with_a_local_input_stays() {
    let expected = ["X : int, not exists [Y : int] (add(X, Y, Y), q(Y))"];
    assert_rewrites("?- not exists [Y : int] (add(X : int, Y, Y), q(Y)).", &["X"], &expected);
}
