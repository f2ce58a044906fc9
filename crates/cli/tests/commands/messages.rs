//! Messages stay short, whatever they quote.

use crate::support::{assert_none, folder_with, run, run_with_input, words};

#[test]
fn a_huge_number_is_quoted_by_its_first_digits() {
    let outcome = run("run -e 'n(2). n(Y) <- n(X), Y is X * X.'");
    // 2 to the power of 2²¹.
    outcome.assert_fails(2, "with X = 454429701916136630999615959079706504331801039945914562708820…, for instant 0");
    assert!(outcome.stderr.len() < 500, "{}", outcome.stderr);
}

/// A command, its program, and words that come after the value in its message. `NUMBER` and `NAME` are long.
const QUOTING: &[(&str, &str, &str)] = &[
    ("run p.tl", "v(NUMBER). p(Y) <- v(X), Y is X // 0.", "for instant 0"),
    ("run p.tl --engine ground --horizon 0", "v(NAME). p(Y) <- v(X), Y is X + 1.", "for instant 0"),
    ("run p.tl", "v(0). p(Y) <- v(X), Y is NUMBER // X.", "with X = 0"),
    ("run p.tl", "v(f(NAME, NAME)). p(N) <- N = sum { X : v(X) }.", "for instant 0"),
    ("prove p.tl --goal 'p(Y)'", "v(NUMBER, 0). p(Y) <- v(X, Z), Y is X // Z.", "Z = 0"),
    ("prove p.tl --goal 'p(Y)'", "future q. v(NUMBER). p(Y) <- v(X), Y is X // 0.", "// 0`"),
    ("run p.tl", "#exists_sometimes b(in any, out any). b(NAME, 1). b(NAME, NUMBER).", "hold"),
    ("run p.tl", "p :- NAME.", "is undefined"),
    ("run p.tl", "NAME. NAME(1).", "are different predicates"),
    ("run p.tl", "p(XNAME).", "occurs only in the head"),
    ("run p.tl", "p :- XNAME < 1.", "which a comparison needs"),
    ("run p.tl", "p(X) :- X is NAME(1).", "is not arithmetic"),
    ("run p.tl", "NAME :- not NAME.", "negates"),
    ("prove p.tl --goal p", "p. NAME :- not NAME.", "cycle through negation"),
    ("run p.tl", "NAME(a). at(a). next at(X) :- at(X), NAME(X).", "holds only at instant 0"),
    ("run p.tl --horizon 1", "p @ 2. NAME :- next p.", "after the horizon"),
    ("run p.tl", "p @ NUMBER.", "beyond the range"),
    ("run p.tl", "#input p(1) @ 2 from \"t.csv\" with NAME = 1.", "help"),
    ("run p.tl", "#clock 1d. #input p(1) @ 2 from \"t.csv\" with times = NAME.", "cannot be"),
    ("run p.tl", "#input p(who) @ time from \"t.csv\". q :- p(_).", "t.csv:3"),
    ("run p.tl --show NAME", "NAME1.", "the program has"),
    ("run p.tl --input NAME=t.csv", "p.", "name the columns"),
    ("run p.tl --threads NUMBER", "p.", "--threads"),
    ("run p.tl --NAME", "p.", "found"),
    ("check p.tl --model empty.tl", "v(NUMBER). p(X) :- v(X).", "is not in the model"),
    ("check p.tl --goal 'v(NAME)'", "v(NAME).", "at every instant"),
    ("check p.tl --proof proof.json", "p.", "templog-proof"),
    ("repl", ":NAME", ":help lists them"),
];

#[test]
fn each_kind_of_value_is_shortened_and_the_rest_of_its_message_kept() {
    let expand = |text: &str| text.replace("NUMBER", &"7".repeat(20_000)).replace("NAME", &"n".repeat(20_000));
    let table = expand("who,time\nann,1\nbob,NAME\n");
    let proof = expand(r#"{"format": "NAME", "version": 1}"#);
    assert_none(QUOTING.iter().filter_map(|(command, program, rest)| {
        let text = expand(program);
        let folder = folder_with(&[("p.tl", &text), ("t.csv", &table), ("proof.json", &proof), ("empty.tl", "")]);
        let outcome = run_with_input(folder.path(), &words(&expand(command)), &text);
        let said = if command.starts_with("check") { outcome.stdout + &outcome.stderr } else { outcome.stderr };
        let is_short = said.lines().all(|line| line.len() < 400);
        (!(is_short && said.contains('…') && said.contains(rest))).then(|| format!("{command}: {program}: {said:.900}"))
    }));
}

#[test]
fn a_term_that_shares_its_parts_is_quoted_without_writing_it_out() {
    let wide = vec!["X"; 200].join(", ");
    let program = format!("t(0, a). t(N, f({wide})) <- t(M, X), M < 6, N is M + 1. p(Y) <- t(6, X), Y is X + 1.");
    for command in ["run", "prove --goal 'p(Y)'"] {
        let outcome = run(&format!("{command} -e '{program}'"));
        outcome.assert_fails(2, "X = f(f(f(f(f(f(");
        assert!(outcome.stderr.len() < 1000, "{}", outcome.stderr);
    }
}
