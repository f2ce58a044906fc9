//! Each built-in function, in every engine and prover and in the manual.

use crate::support::{folder_with, root, run_in};
use templog_syntax::Function;

/// An expression, and its value.
const EXAMPLES: &[(&str, &str)] = &[
    ("abs(-3)", "3"),
    ("abs(-0.5)", "0.5"),
    ("min(2, 1.5)", "1.5"),
    ("max(2, 100000000000000000000)", "100000000000000000000"),
    ("sqrt(16)", "4"),
    ("sqrt(2.25)", "1.5"),
];

#[test]
fn each_function_has_an_example() {
    for name in Function::ALL.iter().map(|function| function.definition().name) {
        assert!(EXAMPLES.iter().any(|(call, _)| call.starts_with(&format!("{name}("))), "{name}");
    }
}

#[test]
fn the_engines_the_provers_and_the_verifier_give_each_example_its_value() {
    let numbered = || EXAMPLES.iter().enumerate();
    let rules: String = numbered().map(|(number, (call, _))| format!("v({number}, V) <- V is {call}.\n")).collect();
    let model: String = numbered().map(|(number, (_, value))| format!("v({number}, {value}) @ 0.\n")).collect();
    let mut answers = Vec::from_iter(numbered().map(|(number, (_, value))| format!("N = {number}, V = {value}")));
    answers.push("yes".into());
    answers.sort();
    // The indefinite head calls in the ETP prover.
    let folder = folder_with(&[("v.tl", &rules), ("indefinite.tl", "future q.")]);
    for flags in ["--check", "--engine ground --horizon 0"] {
        assert_eq!(run_in(folder.path(), &format!("run v.tl {flags}")).output(), model);
    }
    for files in ["v.tl", "v.tl indefinite.tl"] {
        let proved = run_in(folder.path(), &format!("prove {files} --goal 'v(N, V)'")).output();
        let mut lines = Vec::from_iter(proved.lines());
        lines.sort_unstable();
        assert_eq!(lines, answers);
    }
}

#[test]
fn the_manual_lists_the_table() {
    let row = |function: &Function| {
        let definition = function.definition();
        let parameters = Vec::from_iter(definition.parameters.iter().map(|(name, _)| *name)).join(", ");
        format!("| `{}({parameters})` | {} |\n", definition.name, definition.meaning)
    };
    let table = format!("| function | gives |\n| --- | --- |\n{}\n", String::from_iter(Function::ALL.iter().map(row)));
    let manual = std::fs::read_to_string(root().join("docs/language.md")).unwrap();
    assert!(manual.contains(&table), "docs/language.md should have:\n{table}");
}
