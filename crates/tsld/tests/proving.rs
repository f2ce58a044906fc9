//! The prover on programs whose answers are known by hand.

use templog_limits::Budget;
use templog_syntax::{answer_variables, parse_goal_text, parse_text};
use templog_tsld::{Flaw, Incomplete, Interval, Proof, Prover, Refutation, Search, Selection, Solution};

fn prover(program: &str) -> Prover {
    Prover::new(&parse_text(program).unwrap()).unwrap()
}

fn solve(prover: &mut Prover, goal: &str, search: &Search) -> Result<Solution, String> {
    let goal = parse_goal_text(goal).unwrap();
    let call = prover.goal(&goal, &answer_variables(&goal));
    prover.solve(&call, search, &Budget::default()).map_err(|error| error.message)
}

/// The answers at `at`, sorted, and then `no`, `yes` or why the search was cut.
fn prove_at(program: &str, goal: &str, at: i64) -> String {
    let mut prover = prover(program);
    let search = Search { instants: Interval::point(at), max_steps: Some(2_000_000), ..Search::default() };
    let solution = match solve(&mut prover, goal, &search) {
        Ok(solution) => solution,
        Err(message) => return message,
    };
    let show = |tuple: &[_]| tuple.iter().map(|&term| prover.terms().show(term)).collect::<Vec<_>>().join(" ");
    let mut lines: Vec<String> = solution.answers.iter().map(|(tuple, _)| show(tuple)).collect();
    let verdict = if lines.is_empty() { "no" } else { "yes" };
    lines.retain(|line| !line.is_empty());
    lines.sort();
    lines.push(solution.incomplete.map_or(verdict.to_owned(), |incomplete| incomplete.to_string()));
    lines.join("; ")
}

fn prove(program: &str, goal: &str) -> String {
    prove_at(program, goal, 0)
}

fn refutations(program: &str, goal: &str, count: usize, selection: Selection) -> Vec<Refutation> {
    let search = Search { selection, ..Search::default() };
    let all = prover(program).refute(&parse_goal_text(goal).unwrap(), 0, count, &search, &Budget::default()).unwrap();
    assert_eq!((all.incomplete, all.found.len()), (None, count));
    all.found
}

#[test]
fn answers_may_have_variables_and_pass_the_occurs_check() {
    let append = "append([], L, L). append([H | T], L, [H | R]) <- append(T, L, R).";
    assert_eq!(prove(append, "append(X, Y, [a])"), "[] [a]; [a] []; yes");
    assert_eq!(prove(append, "append([a], Y, Z)"), "_1 [a | _1]; yes");
    assert_eq!(prove("same(X, X).", "same(Y, f(Y))"), "no");
}

#[test]
fn loops_end_with_a_true_no() {
    assert_eq!(prove("p :- next p. q @ 5.", "eventually p"), "no");
    assert_eq!(prove("always p(X) <- eventually p(X). p(a) @ 5.", "next^9 p(b)"), "no");
    assert_eq!(prove("p. next^2 p :- p. q @ 1. next^4 q :- q.", "eventually (p, eventually (p, q))"), "no");
    assert_eq!(prove("p. next^6 p :- p. p :- next^4 p.", "eventually (p, next^3 p)"), "no");
    assert_eq!(prove("p. q. next^2 p :- p, q. next^2 q :- q, p.", "eventually (p, next q)"), "no");
}

#[test]
fn far_instants_take_few_steps() {
    let far = 1_000_000_000_000;
    assert_eq!(prove_at("p @ 1000000000. next p :- p.", "p", far), "yes");
    assert_eq!(prove_at("p. stop @ 999999999999. next p :- p, not stop.", "prev p, not p", far), "yes");
    assert_eq!(prove_at("p. next q :- p. p :- q.", "p", far), "yes");
    assert_eq!(prove_at("at(0). next at(Y) :- at(X), Y is (X + 1) mod 3.", "at(X)", far), "1; yes");
    assert_eq!(prove_at("p(a). next p(b) :- p(a). next^6 p(a) :- p(b).", "p(X)", far), "b; yes");
    assert_eq!(prove_at("next p :- not p.", "prev p, not p", far), "yes");
    assert_eq!(prove_at("#timeline integers. p. prev^3 p :- p.", "prev^2 p, not p", -far), "yes");
}

#[test]
fn a_leap_stops_where_its_conditions_do() {
    let program = "p. on @ [0,5000000000]. next q :- p, on. p :- q.";
    assert_eq!(prove_at(program, "p, not next p", 5_000_000_001), "yes");
    let program = "p. next^3 p :- p, not stop. stop @ 30000. stop @ 2999.";
    assert_eq!(prove(program, "eventually (now(T), p, not future p)"), "30000; yes");
}

#[test]
fn the_search_is_fair_and_says_when_it_is_cut() {
    let program = "n(s(X)) <- n(X). n(z). loop(X) <- loop(f(X)). goal <- loop(a). goal <- n(s(s(z))).";
    let search = Search { instants: Interval::point(0), max_answers: Some(1), ..Search::default() };
    assert_eq!(solve(&mut prover(program), "goal", &search).unwrap().answers.len(), 1);
    let search = Search { max_steps: Some(5000), ..search };
    assert_eq!(solve(&mut prover(program), "loop(a)", &search).unwrap().incomplete, Some(Incomplete::Steps(5000)));
}

#[test]
fn tests_wait_for_their_variables() {
    let factorial = "f(0, 1). f(N, F) <- F is N * G, f(M, G), M is N - 1, N > 0.";
    assert_eq!(prove(factorial, "f(5, F)"), "120; yes");
    assert_eq!(prove("p(1) @ 1. q(2) @ 2.", "eventually (p(X), X < Y), eventually (q(Y), Y > X)"), "1 2; yes");
    assert_eq!(prove("p(X). q(a). r(b).", "p(Y), not q(Y)"), "b; yes");
    assert!(prove("p(X). q(f(a)).", "p(Y), not q(Y)").contains("floundered"));
    assert_eq!(prove("p(1). q(X) <- X > 1.", "not q(_)"), Incomplete::Floundered(Default::default()).to_string());
}

#[test]
fn joins_and_now_visit_only_the_instants_that_matter() {
    let readings: String = (0..5000).map(|instant| format!("reading({instant}) @ {instant}.")).collect();
    let program = format!("{readings} total(0). next total(N) :- total(M), reading(R), N is M + R.");
    assert_eq!(prove_at(&program, "total(N)", 5000), "12497500; yes");
    assert_eq!(prove("always p.", "eventually (p, now(T), T > 1000000000, 1000000002 > T)"), "1000000001; yes");
}

#[test]
fn an_arithmetic_error_counts_unless_a_conjunct_rules_it_out() {
    assert_eq!(prove("n(0). n(2).", "eventually (n(X), Y is 4 / X), X != 0"), "2 2; yes");
    assert!(prove("n(0). n(2).", "eventually (n(X), Y is 4 / X)").contains("division by zero, with X = 0"));
    assert!(prove("n(a).", "S = sum { X : n(X) }").contains("not a number"));
}

#[test]
fn cycles_through_negation_must_move_forward() {
    for program in
        ["p :- not p.", "p :- not q. q :- not p.", "next p :- not p. p :- next p.", "next p :- not eventually p."]
    {
        let error = Prover::new(&parse_text(program).unwrap()).unwrap_err();
        assert!(error.message.contains("cycle through negation"), "{program}");
    }
    assert_eq!(prove("next^3 p :- (not p) until[1,2] not p.", "next^3 p"), "yes");
    assert_eq!(prove("#timeline integers. next p :- not p.", "p"), Incomplete::NoFirstInstant.to_string());
}

#[test]
fn deep_terms_and_derivations_need_no_stack() {
    let program = "p(z). next p(s(X)) :- p(X). same(X, X).";
    assert_eq!(prove_at(program, "p(X), prev p(Y), once same(X, s(Y)), Y < X", 100).len(), 301 + 1 + 298 + 5);
    assert_eq!(prove_at(program, "p(X)", 50_000).len(), 150_001 + 5);
    let long = &refutations("p. next p :- p.", "next^20000 p", 1, Selection::Leftmost)[0];
    assert_eq!(long.steps.len(), 20_001);
    assert!(prover("p. next p :- p.").replay(long, &Budget::default()).is_ok());
}

#[test]
fn each_rule_gives_the_resolvent_of_table_1() {
    let facts = "always b. always c.";
    for (rule, clause, goal, resolvent) in [
        (1, "next^2 a <- b.", "next^2 a, c", "b, c"),
        (2, "always next a <- b.", "next^3 a, c", "b, c"),
        (3, "next a :- b.", "next^3 a, c", "next^2 b, c"),
        (4, "next^3 a <- b.", "eventually (next a, c)", "b, next^2 c"),
        (5, "always next^3 a <- b.", "eventually (next a, c)", "b, eventually (next^2 c)"),
        (6, "always next a <- b.", "eventually (next^3 a, c)", "b, eventually (c)"),
        (7, "next^3 a :- b.", "eventually (next a, c)", "eventually (b, next^2 c)"),
        (8, "next a :- b.", "eventually (next^3 a, c)", "eventually (next^2 b, c)"),
        (7, "a :- eventually b.", "eventually (a, eventually c)", "eventually (b), eventually (c)"),
    ] {
        let step = &refutations(&format!("{facts} {clause}"), goal, 1, Selection::Leftmost)[0].steps[0];
        assert_eq!((step.rule, step.resolvent.as_str()), (rule, resolvent), "{clause}");
    }
}

#[test]
fn the_computation_rule_chooses_the_candidate() {
    let first = |selection| {
        let program = "p(a). p(b). q(a). r(a). r(b). r(c).";
        refutations(program, "p(X), q(X), r(X)", 1, selection)[0].steps[0].selected.clone()
    };
    assert_eq!(
        [Selection::Leftmost, Selection::FewestMatches, Selection::Rightmost].map(first),
        ["p(X)", "q(X)", "r(X)"]
    );
}

const REACH: &str = "always arc(a, b). always arc(b, c). reach(a). next reach(X) :- reach(Y), arc(Y, X).";

#[test]
fn a_proof_with_anything_altered_is_refused() {
    let sound = refutations(REACH, "eventually (reach(b), next reach(X))", 1, Selection::Leftmost).remove(0);
    let replay = |refutation: &Refutation| prover(REACH).replay(refutation, &Budget::default()).map(drop);
    assert_eq!(replay(&sound), Ok(()));
    let alterations: [fn(&mut Refutation, usize); 7] = [
        |proof, step| proof.steps[step].rule = proof.steps[step].rule % 8 + 1,
        |proof, step| proof.steps[step].candidate += 1,
        |proof, step| proof.steps[step].clause = "reach(c) @ 0.".into(),
        |proof, step| proof.steps[step].selected += "x",
        |proof, step| proof.steps[step].unifier.push("X = a".into()),
        |proof, step| proof.steps[step].resolvent += ", reach(a)",
        |proof, step| drop(proof.steps.remove(step)),
    ];
    for step in 0..sound.steps.len() {
        for (number, alter) in alterations.iter().enumerate() {
            let mut altered = sound.clone();
            alter(&mut altered, step);
            match replay(&altered) {
                Err(Flaw::Step(found, _)) => assert_eq!(found, step + 1, "alteration {number}"),
                outcome => assert!(number == 6 && matches!(outcome, Err(Flaw::Ends(_))), "{outcome:?}"),
            }
        }
    }
    assert!(replay(&Refutation { answer: vec!["X = a".into()], ..sound.clone() }).is_err());
    assert!(replay(&Refutation { at: 1, ..sound.clone() }).is_err());
    let weaker = REACH.replace("always arc(b, c)", "arc(b, c)");
    assert!(prover(&weaker).replay(&sound, &Budget::default()).is_err());
}

#[test]
fn proof_files_read_back_and_damage_is_placed() {
    let proof = Proof::new(refutations(REACH, "eventually reach(X)", 3, Selection::Rightmost));
    let mut bytes = Vec::new();
    proof.write(&mut bytes).unwrap();
    assert_eq!(Proof::read(&bytes), Ok(proof));
    let text = String::from_utf8(bytes).unwrap();
    let damage = |from: &str, to: &str| Proof::read(text.replacen(from, to, 1).as_bytes()).unwrap_err();
    assert_eq!(damage("\"version\": 1", "\"version\": 2").line, 3);
    assert_eq!(damage("\"at\": 0", "\"at\": \"noon\"").line, 7);
    assert!(damage("\"rule\"", "\"rool\"").message.contains("rool"));
    (0..text.len() - 1).for_each(|end| assert!(Proof::read(&text.as_bytes()[..end]).is_err()));
}
