//! The REPL, through a pipe.

use crate::support::{Outcome, folder_with, run_with_input, words};

fn session(flags: &str, script: &str) -> Outcome {
    let folder = folder_with(&[("tick.tl", "tick. next^2 tick :- tick."), ("bad.tl", "p :- .")]);
    run_with_input(folder.path(), &words(&format!("repl {flags}")), script)
}

#[test]
fn clauses_add_up_and_can_be_taken_back() {
    let script = "p(a).\nnext q(X) :- % carried on\n  p(X).\n?- q(X).\n:undo\n:run\np(b). ?- p(b).\n?- p(c)";
    assert_eq!(session("", script).output(), "X = a @ 1\np(a) @ 0.\ntrue @ 0\nno\n");
}

#[test]
fn the_horizon_can_change() {
    let script = ":horizon\n:run\n:horizon 3\n:run tick/0\n:horizon soon\n:horizon\n:horizon off\n?- tick.";
    let expected = "1\ntick @ 0.\ntick @ 0.\ntick @ 2.\n3\ntrue @ 0 every 2\n";
    assert_eq!(session("tick.tl --horizon 1", script).output(), expected);
}

#[test]
fn no_error_ends_it_or_changes_the_program() {
    let script = ":load tick.tl\n:load bad.tl\n:load none.tl\np :- .\n:what\n:load\n?- X > 1.\nq\n:save tick.tl\n:list";
    let outcome = session("bad.tl", script);
    assert_eq!(outcome.stderr.lines().filter(|line| line.starts_with("error")).count(), 9, "{}", outcome.stderr);
    assert_eq!(outcome.output(), "% :load tick.tl\n");
}

#[test]
fn each_question_has_its_own_limits() {
    let outcome = session("--max-facts 1000 --horizon 0", "n(0).\nn(Y) :- n(X), Y is X + 1.\n:run\n:undo\n:run");
    outcome.assert_fails(0, "1000 facts");
    assert_eq!(outcome.stdout, "n(0) @ 0.\n");
}

#[test]
fn it_proves_and_explains() {
    let output = session("tick.tl", ":prove next^4 tick\n:prove next tick\n:explain tick @ 2\n:quit\n:help").output();
    assert!(output.starts_with("yes\nno\ntick @ 2") && !output.contains(":undo"), "{output}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_only_the_question() {
    use std::io::{BufRead, BufReader, Read, Write};
    let mut child = crate::support::start(&crate::support::root(), &words("repl -e 'p @ 0 every 2.'"));
    child.stdin.take().unwrap().write_all(b":horizon 1000000000000000\n:run\n?- X = after, now(0).\n").unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    let mut printed = String::new();
    stdout.read_line(&mut printed).unwrap();
    crate::support::interrupt(&child);
    stdout.read_to_string(&mut printed).unwrap();
    Outcome::of(child).assert_fails(0, "interrupted");
    assert!(printed.ends_with("X = after @ 0\n"));
}
