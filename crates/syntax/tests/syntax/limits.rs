use crate::{program, sources};
use templog_syntax::*;

/// Ways to nest: what comes first, what is repeated on the left, the middle, what is repeated on the right, the end.
const NESTINGS: [[&str; 5]; 16] = [
    ["p :- ", "(", "q", ")", "."],
    ["p :- ", "not ", "q(X : int)", "", "."],
    ["p :- ", "eventually (a, ", "q", ")", "."],
    ["p :- ", "a since (", "q", ")", "."],
    ["p :- ", "exists [X : int] ", "q(X)", "", "."],
    ["p :- ", "N = count { X : ", "q", " }", "."],
    ["p :- X is ", "", "1", " + 1", "."],
    ["p :- X is ", "- ", "Y", "", "."],
    ["p :- X is ", "abs(", "Y", ")", "."],
    ["p(", "s(", "X", ")", ")."],
    ["p(", "[", "X", "]", ")."],
    ["p(X : ", "~", "int", "", ")."],
    ["p(X : ", "list(", "int", ")", ")."],
    ["", "○", "p(X)", "", "."],
    ["", "(", "p(X : int)", " <- q)", "."],
    ["#exists p(in ", "(any & ", "int", ")", ")."],
];

fn nested([start, left, middle, right, end]: [&str; 5], depth: usize) -> String {
    format!("{start}{}{middle}{}{end}", left.repeat(depth), right.repeat(depth))
}

fn run_every_pass(text: &str) {
    let parsed = program(text);
    let texts = sources(text);
    assert_eq!(program(&parsed.to_string()).to_string(), parsed.to_string());
    assert!(parsed.clauses.iter().map(resolve_scopes).all(|resolved| resolve_scopes(&resolved) == resolved));
    let _ = (lint(&parsed, &texts, &[], &[]), parsed.fragment());
    format_source(&texts, SourceId(0), None).unwrap();
}

fn on_a_two_megabyte_stack(work: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn nesting_is_refused_before_it_can_overflow_the_stack() {
    on_a_two_megabyte_stack(|| {
        for nesting in NESTINGS {
            let depths: Vec<_> = (1..=MAX_NESTING + 1).collect();
            let deepest = depths.partition_point(|depth| parse_text(&nested(nesting, *depth)).is_ok());
            assert!((MAX_NESTING / 4..=MAX_NESTING).contains(&deepest), "{nesting:?} stops at {deepest}");
            run_every_pass(&nested(nesting, deepest));
            for depth in [deepest + 1, 30_000] {
                assert!(parse_text(&nested(nesting, depth)).unwrap_err().message.contains("nested more than 256"));
            }
        }
    });
}

#[test]
fn a_fact_may_be_any_depth() {
    on_a_two_megabyte_stack(|| {
        for (left, right) in [("s(", ")"), ("[", "]"), ("f(a, [1 | ", "])")] {
            let text = nested(["p(", left, "z", right, ") @ 3.\n"], 200_000);
            assert!(program(&text).to_string() == text);
            assert!(format_source(&sources(&text), SourceId(0), None).unwrap() == text);
        }
    });
}

#[test]
fn long_flat_formulas_are_not_nested() {
    let each = |piece: fn(usize) -> String| (0..10_000).map(piece).collect::<Vec<_>>().join(", ");
    let variables = each(|i| format!("X{i} : int"));
    let atoms = each(|i| format!("not q(X{i}, Y{i})"));
    run_every_pass(&format!("p([{variables}]) :- not exists [{variables}] ({atoms})."));
}

#[test]
fn a_failure_deep_inside_brackets_does_not_backtrack() {
    for nesting in NESTINGS {
        let [start, left, _, right, end] = nesting;
        assert!(parse_text(&nested([start, left, "?", right, end], 60)).is_err());
    }
}

#[test]
fn numbers_have_a_limit_on_their_digits() {
    let long = format!("p(-{}) @ 0.\n", "1234567890".repeat(1000));
    assert!(program(&long).to_string() == long);
    let error = parse_text(&format!("p({}).", "9".repeat(MAX_DIGITS as usize + 2))).unwrap_err();
    assert!(error.message.contains("more than 1000000 digits"));
}
