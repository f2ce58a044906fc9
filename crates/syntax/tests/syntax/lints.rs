use crate::{program, sources};
use templog_syntax::*;

/// Each warning as `marked text: message: help`.
fn warnings(text: &str) -> Vec<String> {
    let texts = sources(text);
    let describe =
        |w: Diagnostic| format!("{}: {w}: {}", texts.text(w.span.unwrap()).unwrap(), w.help.as_ref().unwrap());
    lint(&program(text), &texts, &[], &[]).into_iter().map(describe).collect()
}

#[track_caller]
fn warns_once(text: &str, place: &str, words: &str) {
    let found = warnings(text);
    assert!(found.len() == 1 && found[0].starts_with(&format!("{place}: ")) && found[0].contains(words), "{found:#?}");
}

#[test]
fn undefined_predicates_get_a_suggestion() {
    warns_once("reach(a). p :- raech(a), not raech(b).", "raech(a)", "did you mean `reach/1`?");
    warns_once("arc(a, b). p :- arc(a).", "arc(a)", "did you mean `arc/2`?");
    warns_once("p. #show q/0.", "q/0", "give it a fact");
}

#[test]
fn goals_and_outside_definitions_count() {
    let goals = [parse_goal_text("p(X), q(X)").unwrap()];
    let defined = [parse_signature("p/1").unwrap()];
    let found = lint(&Program::default(), &Sources::default(), &goals, &defined);
    assert!(found.len() == 1 && found[0].message.contains("`q/1`"), "{found:?}");
}

#[test]
fn singletons_are_found_in_their_scope() {
    warns_once("q(a, b). p(X) :- q(X, Other).", "Other", "write `_` or `_Other`");
    warns_once("q(a, b). p(X) :- q(X, X), not q(Y, Y), not q(X, Y).", "Y", "`Y` occurs only once in its scope");
}

#[test]
fn other_slips_are_named() {
    warns_once("p(a). p(a, b). p(b, c).", "p(a, b).", "`p/2` and `p/1` are different");
    warns_once("#timeline integers. ○□p. q :- ◇p.", "□", "write `always` or `forever`");
    warns_once("#timeline integers. p. q :- p, not ◇p.", "◇", "write `eventually` or `sometime`");
    warns_once("p(X) :- X is log(2).", "X is log(2)", "`log/1` is not arithmetic");
    warns_once("#clock 1d from 2024-01-01. p @ 2023-05-01.", "p @ 2023-05-01.", "start the `#clock` earlier");
}

#[test]
fn correct_programs_draw_no_warning() {
    let text = "
        #input arc(1, 2) from \"arcs.tsv\".  #show reach/1.  #exists_unique f(in any, out any).
        □(○reach(X) ← reach(Y), arc(Y, X)).  reach(a) @ [-2,3].  anything(X).
        sink(X) :- reach(X), not arc(X, _), not exists [Y] arc(Y, X), arc(_Source, X).
        size(N) :- N = count { X : reach(X) }.
        ?- reach(X), add(X, 1, Y), f(Y, Z).";
    assert_eq!(warnings(text), [""; 0]);
    assert_eq!(warnings("#timeline integers. p('□') @ -1. ⊞(q ← p(a))."), [""; 0]);
}
