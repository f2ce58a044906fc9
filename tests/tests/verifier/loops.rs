//! Atoms that only support each other, and false guesses.

use crate::subject::{Claims, Outcome, judge};
use templog_syntax::{parse_signature, parse_text};
use templog_verify::{INFINITY, Interval};

const RING: i64 = 60_000;

/// The verdict on `model`, which speaks of these predicates.
fn verdict(program: &str, predicates: &[&str], model: &str, horizon: i64) -> Outcome {
    let facts = parse_text(model).unwrap().facts;
    let claim = |name: &&str| {
        let signature = parse_signature(name).unwrap();
        (Some(signature.clone()), facts.iter().filter(|fact| fact.predicate == signature).cloned().collect())
    };
    let claims: Claims = predicates.iter().map(claim).collect();
    let window = Interval { lo: -INFINITY, hi: horizon };
    judge(&parse_text(program).unwrap(), None, &claims, window, 2 * RING as u64)
}

fn lines(line: impl Fn(i64) -> String) -> String {
    (0..RING).map(line).collect()
}

/// Each `model` is closed under its rules, and each of its atoms follows from another. It is right only with `seed`.
#[test]
fn a_ring_of_unfounded_atoms_is_refused_whichever_way_it_goes() {
    let arcs = lines(|node| format!("always arc({node}, {}).", (node + 1) % RING));
    let last = RING - 1;
    let rings = [
        ("p(Y) <- p(X), arc(X, Y).".to_owned(), lines(|node| format!("p({node}).")), "p(0)."),
        (
            format!("next p(Y) :- p(X), arc(X, Y), Y > 0.  p(0) <- next^{last} p({last})."),
            lines(|node| format!("p({node}) @ {node}.")),
            "p(0).",
        ),
        (
            format!("p(Y) :- next p(X), arc(X, Y), Y > 0.  next^{last} p(0) <- p({last})."),
            lines(|node| format!("p({node}) @ {}.", last - node)),
            "p(0) @ 59999.",
        ),
    ];
    for (rules, model, seed) in rings {
        let Outcome::Refuted(atoms) = verdict(&format!("{arcs} {rules}"), &["p/1"], &model, INFINITY) else {
            panic!("{rules}")
        };
        assert!(atoms.len() == RING as usize && atoms.iter().all(|(_, is_claimed)| *is_claimed), "{rules}");
        assert_eq!(
            verdict(&format!("{arcs} {rules} {seed}"), &["p/1"], &model, INFINITY),
            Outcome::Confirmed,
            "{rules}"
        );
    }
}

#[test]
fn support_from_ever_farther_away_is_none() {
    for (program, model) in [
        ("p :- next p.", "p @ [0,inf]."),
        ("p :- next^2 p.", "p @ 0 every 2."),
        ("p :- future p.", "p @ [0,inf]."),
        ("p :- always[1,inf] p.", "p @ [0,inf]."),
        ("#timeline integers. next p :- p.", "p @ [-inf,inf]."),
        ("#timeline integers. p :- past p.", "p @ [-inf,inf]."),
        ("next p :- p. p :- next p.", "p @ [0,inf]."),
        ("q @ [0,inf]. p :- q since[0,5] p.", "p @ [0,inf]."),
    ] {
        let outcome = verdict(program, &["p/0"], model, INFINITY);
        let is_periodic = model.contains("every") && matches!(outcome, Outcome::Unfinished(_));
        assert!(is_periodic || matches!(outcome, Outcome::Refuted(_)), "{program}: {outcome:?}");
        assert_eq!(verdict(program, &["p/0"], "", INFINITY), Outcome::Confirmed, "{program}");
    }
}

/// The guess at `on` is made to fit the wrong `late`, so that only the induction can show it up.
#[test]
fn a_false_guess_is_refused_at_its_first_wrong_atom() {
    let program = "press @ 1. press @ 4000000000. next on :- press, not on ; on, not press. late :- on, not next on.";
    let judge = |model| verdict(program, &["on/0", "late/0"], model, INFINITY);
    let refuted = |atom: &str, is_claimed| Outcome::Refuted(vec![(atom.to_owned(), is_claimed)]);
    assert_eq!(judge("on @ [2,4000000000]. late @ 4000000000."), Outcome::Confirmed);
    assert_eq!(judge("on @ [2,4000000001]. late @ 4000000001."), refuted("on @ 4000000001", true));
    assert_eq!(judge("on @ [2,77]. late @ 77."), refuted("on @ 78", false));
    assert_eq!(judge("on @ [1,4000000000]. late @ 4000000000."), refuted("on @ 1", true));
    assert_eq!(judge(""), refuted("on @ 2", false));
}

/// The first is what version 0.2 printed.
#[test]
fn a_bounded_since_does_not_support_itself() {
    let program = "alarm @ 0. hot @ [1,100]. alarm :- hot since[0,5] alarm.";
    let wrong = Outcome::Refuted(vec![("alarm @ 101".to_owned(), true)]);
    assert_eq!(verdict(program, &["alarm/0"], "alarm @ [0,101].", INFINITY), wrong);
    assert_eq!(verdict(program, &["alarm/0"], "alarm @ [0,100].", INFINITY), Outcome::Confirmed);
}

#[test]
fn a_hidden_predicate_persists_without_a_guess_and_keeps_its_best_values() {
    let program =
        "road(a, b, 5) @ 10. road(a, c, 1) @ 20. road(c, b, 1) @ 1000000000. always road(b, a, 1). cost(a, 0).
        next cost(X, C) :- cost(X, C).
        cost(Y, D) :- cost(X, C), road(X, Y, W), D is C + W.
        best(D) :- D = min { C : cost(b, C) }.";
    let model = "best(5) @ [10,999999999]. best(2) @ [1000000000,inf].";
    assert_eq!(verdict(program, &["best/1"], model, INFINITY), Outcome::Confirmed);
    let wrong = verdict(program, &["best/1"], &model.replace("best(2)", "best(5)"), INFINITY);
    assert!(matches!(wrong, Outcome::Refuted(atoms) if atoms.len() == 2));
}
