use crate::{program, shape, sources};
use templog_syntax::*;

#[track_caller]
fn same(written: &str, plain: &str) {
    assert_eq!(shape(&program(written)), shape(&program(plain)), "{written}");
}

#[test]
fn operators_bind_as_documented() {
    same("h :- a, b ; not c since next d, e.", "h :- (a, b) ; (((not c) since (next d)), e).");
    same("h :- not X = Y, once X < Y + 1.", "h :- (not (X = Y)), (once (X < (Y + 1))).");
    same("h :- X is 1 - 2 - 3 * -Y mod 4.", "h :- X is (1 - 2) - ((3 * (-Y)) mod 4).");
    same("always next p, q <- r.", "((always (next p)), q) <- r.");
    assert_ne!(shape(&program("h :- a, b ; c.")), shape(&program("h :- a, (b ; c).")));
}

#[test]
fn signs_and_words_are_one_language() {
    same("□(○reach(X) ← reach(Y) ∧ ◇arc(Y, X)).", "always (next reach(X) <- reach(Y), eventually arc(Y, X)).");
    same("¬a ∨ \\+ b ∨ ◊c → ⊕⊖○¹²d.", "next prev next^12 d <- not a ; not b ; eventually c.");
    same(
        "h :- ⊞a, ⊟b, future c, past d.",
        "h :- always[1,inf] a, historically[1,inf] b, eventually[1,inf] c, once[1,∞] d.",
    );
    same("h :- A \\= B, A ≠ B, A =< B, A ≤ B, A ≥ B.", "h :- A != B, A != B, A <= B, A <= B, A >= B.");
    same("← p(X).", "?- p(X).");
    same("h :- count { X : p(X) } = N, N is sum{X:p(X)}.", "h :- N = count { X : p(X) }, N = sum { X : p(X) }.");
}

#[test]
fn only_a_clauses_own_arrow_makes_it_permanent() {
    let asserted = |text| program(text).clauses[0].asserted;
    assert_eq!(asserted("p :- q."), Asserted::Permanently);
    assert_eq!(asserted("(p :- q)."), Asserted::Initially);
    same("always (p :- q).", "always (p <- q).");
    assert_eq!(asserted("p(X) @ 3."), Asserted::At(Times { lo: Some(3), hi: Some(3), every: None }));
}

#[test]
fn spellings_of_a_term_agree() {
    same("p(paris, 2, 1000, [a, b], 'it''s', é).", r#"p("paris", 2.0, 1e3, [a | [b]], "it's", '\u{e9}')."#);
    same("h :- X = next, past = X, p(not, since(a)).", "h :- X = 'next', 'past' = X, p('not', 'since'(a)).");
    same("p( /* one */ a % two\n ) . /* three */", "p(a).");
}

#[test]
fn ground_atoms_at_known_times_are_facts() {
    same("p. next^2 p. always p. next always[1,2] p.", "p @ 0. p @ 2. p @ [0,inf]. p @ [2,3].");
    same("prev p. historically[1,4] p. forever p. once[2,2] p.", "p @ -1. p @ [-4,-1]. p @ [-inf,inf]. p @ -2.");
    assert_eq!(program("prev next p. future p. p(_). p, q.").clauses.len(), 4);
}

#[test]
fn a_clock_applies_to_every_source_wherever_it_stands() {
    let mut texts =
        sources("q :- once[0,1h30min] p, next^1d p. p @ [2004-04-15 01:10, '2004-04-15T05:00+02:00'] every 1w.");
    let settings = texts.add(Source::inline("-e", "% #clock 1s.\n#timeline integers. #clock 0.5h from 2004-04-15."));
    assert_eq!(
        parse_program(&texts).unwrap().to_string(),
        "#timeline integers.\n#clock 30min from 2004-04-15.\np @ [2,6] every 336.\nq :- once[0,3] p, next^48 p.\n"
    );
    let clock = parse_sources(&texts, &[settings]).unwrap().clock;
    let goal = texts.add(Source::inline("--goal", "?- once[0,2h] p."));
    assert_eq!(parse_goal(&texts, goal, clock).unwrap().to_string(), "once[0,4] p");
    assert_eq!(parse_instant("2004-04-14T23:59", clock), Ok(-1));
}

#[test]
fn inputs_take_columns_times_and_options() {
    let input = program("#input works(Name, 'a b', 3) @ [4, left] from \"s.tsv\" with skip = 2, encoding = utf-8.");
    let printed = r#"#input works("Name", "a b", 3) @ [4, left] from "s.tsv" with skip = "2", encoding = "utf-8"."#;
    assert_eq!(input.inputs[0].to_string(), printed);
}

#[test]
fn flags_are_parsed_whole() {
    assert_eq!(parse_signature("'a b'/2"), Ok(Signature { name: "a b".into(), arity: 2 }));
    assert!(["p", "p/", "p/1 q", "p/1.", "P/1"].iter().all(|text| parse_signature(text).is_err()));
    assert!(["", "p. q", "p :- q"].iter().all(|text| parse_goal_text(text).is_err()));
    assert!(["", "1.5", "2004-04-15", "4611686018427387904"].iter().all(|text| parse_instant(text, None).is_err()));
}

#[test]
fn programs_decode_however_they_were_saved() {
    let text = "p('€ü').\r\nq.\r";
    let expected = Ok("p('€ü').\nq.\n".to_owned());
    for mark in ["", "\u{feff}"] {
        let marked = format!("{mark}{text}");
        assert_eq!(decode(marked.as_bytes()), expected);
        assert_eq!(decode(&marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), expected);
        assert_eq!(decode(&marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), expected);
    }
    assert_eq!(decode(b"p('\x80\xfc').\r\nq.\r"), expected);
    assert!(decode(b"p(\xc3\xbc).\nq(\xfc).").unwrap_err().message.starts_with("line 2 "));
    assert!(decode(b"\xff\xfep\0.").is_err() && decode(b"\x1f\x8b\x08\0\0").is_err());
}

#[test]
fn square_roots_are_exact_where_they_can_be() {
    let root = |value: Number| value.apply(Operation::Call(Function::SquareRoot), &value);
    let odd = Number::Small(i64::MAX);
    assert_eq!(root(odd.apply(Operation::Multiply, &odd).unwrap()), Ok(odd));
    assert_eq!(root(Number::Small(2)), Ok(Number::Float(std::f64::consts::SQRT_2)));
    assert_eq!(root(Number::Float(-0.5)), Err(ArithmeticError::NegativeRoot));
}
