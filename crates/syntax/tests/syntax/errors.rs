use crate::sources;
use templog_syntax::*;

/// A faulty program, the text that the error marks, and words from its message or its help.
const MISTAKES: &[(&str, &str, &str)] = &[
    ("p(a)\nq(b).", "", "a full stop is missing"),
    ("p(a) q(b).", "q", "expected `,` or a full stop, found `q`"),
    ("p(a.", ".", "expected `,` or `)`, found `.`"),
    ("p(a)).", ")", "make the brackets match"),
    ("p :- .", ".", "expected an atom or a term"),
    ("p (a).", "(", "remove the space"),
    ("p().", ")", "write no parentheses"),
    ("Likes(a).", "(", "lower-case"),
    ("p(\"abc).\nq.", "\"", "not closed"),
    ("p('C:\\data').", "'C:\\data'", "write a backslash as"),
    ("p(o'brien).", "o'", "double quotes"),
    ("p. /* q.", "/*", "never closed"),
    ("// note", "//", "a comment starts with `%`"),
    ("p(\u{7}).", "\u{7}", "U+0007"),
    (":- p.", ":-", "a goal starts with `?-`"),
    ("next n(X + 1) :- n(X).", "X + 1", "`Value is X + 1`"),
    ("p(Y) :- n(X), Y = X + 1.", "X + 1", "compute it with `is`"),
    ("p :- q(X), X == 1.", "==", "write `=`"),
    ("p :- q(X), X<-1.", "<-", "write `X < -1`"),
    ("?- q(X), X<-1.", "<-", "write `X < -1`"),
    ("q(X), X<-1 -> p.", "<-", "write `X < -1`"),
    ("p :- (a -> b ; c).", "->", "no if-then-else"),
    ("p :- a -> b ; c.", "->", "no if-then-else"),
    ("p :- a since b until c.", "until", "do not chain"),
    ("p :- 1 < X <= 3.", "<=", "do not chain"),
    ("p :- X.", "X", "is a variable"),
    ("next(a, b).", "next(a, b)", "`'next'(a, b)` for a predicate of that name, or `next (a, b)`"),
    ("always prev(a, b) <- c.", "prev(a, b)", "ambiguous"),
    ("p :- next(X, Y).", "next(X, Y)", "`'next'`"),
    ("p :- past(a) = X.", "past(a) = X", "`'past'`"),
    ("since(a).", "since(a)", "reserved"),
    ("a ; b.", "a ; b", "a disjunction cannot be asserted"),
    ("not a :- b.", "not a", "a negation cannot be asserted"),
    ("q :- once[5,2] p.", "[5,2]", "[5,2] is empty"),
    ("q :- once[-1,2] p.", "[-1,2]", "negative"),
    ("q :- once[0,inf) p.", ")", "even after `inf`"),
    ("q :- future[1,2] p.", "[1,2]", "takes no range"),
    ("q :- once[0,2h] p.", "[0,2h]", "#clock"),
    ("#clock 1h. q :- once[0,90min] p.", "[0,90min]", "an instant lasts 1h"),
    ("#clock 1d. p @ 2023-02-29.", "@ 2023-02-29", "a valid date"),
    ("#clock 0s.", "#clock 0s", "above zero"),
    ("#clock 1s. #clock 2s.", "#clock 2s.", "differs from an earlier one"),
    ("p @ [7,3].", "@ [7,3]", "is empty"),
    ("p @ 1 every 0.", "@ 1 every 0", "at least one"),
    ("p @ [1,inf] every 2.", "@ [1,inf] every 2", "cannot repeat"),
    ("p @ 4611686018427387904.", "@ 4611686018427387904", "62 bits"),
    ("p :- q @ 3.", "@ 3", "`now(T)`"),
    ("p(1e999).", "1e999", "too large"),
    ("p :- count { X : q(X) } > 2.", "count { X : q(X) }", "name its value first"),
    ("p :- N = avg { X : q(X) }.", "avg", "not an aggregate"),
    ("p(X : text).", "text", "expected a type"),
    ("p(_ : int).", "_ : int", "named variable"),
    ("#include \"a\".", "#include", "not a directive"),
    ("#input p(0) from \"a\".", "0", "count from 1"),
    ("#show p.", ".", "#show reach/1"),
];

#[test]
fn each_mistake_gets_its_place_and_a_remedy() {
    for &(text, place, words) in MISTAKES {
        let error = parse_text(text).expect_err(text);
        let said = format!("{error}: {}", error.help.as_ref().expect(text));
        assert!(said.contains(words), "{text}\n{said}");
        assert_eq!(sources(text).text(error.span.expect(text)), Some(place), "{text}\n{said}");
    }
}

fn rendered(text: &str, colour: bool) -> String {
    parse_text(text).unwrap_err().render(Severity::Error, &sources(text), colour)
}

#[test]
fn an_error_shows_its_line_and_place() {
    let expected = "\
error: the range [5,2] is empty
 --> test.tl:2:11
2 | 東京 :- once[5,2] p.
  |             ^^^^^
  = help: the smaller end comes first: [2,5]
";
    assert_eq!(rendered("p.\n東京 :- once[5,2] p.\n", false), expected);
    assert!(rendered("p(.", true).starts_with("\x1b[1;31merror"));
}

#[test]
fn a_huge_line_is_trimmed_around_the_place() {
    let shown = rendered(&format!("{0}p(\x1b). {0}", "é. ".repeat(100_000)), false);
    assert!(shown.len() < 800 && shown.contains("test.tl:1:300003") && !shown.contains('\x1b'), "{shown}");
}
