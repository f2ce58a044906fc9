//! Negation in `run` and `query`: built-ins, simplification, and the checks on declared properties.

use crate::goals::{bindings, resolved};
use crate::random::{DECLARATIONS, LAST, Negation, facts, global_types, world};
use crate::seeds;
use templog::{Engine, Error, ErrorKind, Options, Program};
use templog_limits::Budget;

fn run(text: &str, options: &Options) -> Result<String, Error> {
    Ok(Program::parse(text)?.run(options)?.to_string())
}

fn query(text: &str, goal: &str) -> Result<Vec<String>, Error> {
    let program = Program::parse(text)?;
    let answers = program.query(&program.goal(goal)?, &Options::new().horizon(0))?;
    Ok(answers.to_string().lines().map(|line| line.trim_end_matches(" @ 0").into()).collect())
}

/// Whether simplification changes a clause of the program.
fn is_rewritten(text: &str, windowed: bool) -> bool {
    let written = templog_syntax::parse_text(text).unwrap();
    let mut prepared = written.clone();
    templog_negation::prepare(&mut prepared, &mut [], windowed, &Budget::default()).unwrap();
    prepared != written
}

const DOMAIN: &str = "always (d(-2), d(-1), d(0), d(1), d(2), d(a), d(f(0))).";

fn random_rules(rng: &mut fastrand::Rng) -> String {
    let rule = |number: usize| {
        let head = rng.choice(["", "", "", "next ", "prev ", "always[0,1] "]).unwrap();
        let source = rng.choice(["d(A), d(B)", "r(A, B)", "next r(A, B)", "d(B), (q(A) ; prev h0(A, _))"]).unwrap();
        let arrow = rng.choice([":-", ":-", ":-", "<-"]).unwrap();
        let source = if head == "prev " { source.replace("prev h0", "r") } else { source.into() };
        let body = format!("{source}, {}, {}", global_types(rng), Negation::random(rng, false));
        format!("{head}h{number}(A, B) {arrow} {body}. #show h{number}/2.")
    };
    (0..3).map(rule).collect::<Vec<_>>().join("\n")
}

/// Without the declarations nothing is simplified. With them, the model is the same or, if the data has been
/// damaged, the run may fail with a counterexample.
#[test]
fn simplification_keeps_the_model() {
    let mut rewritten = 0;
    let mut caught = 0;
    let count = seeds(200).end as usize;
    for seed in 0..count as u64 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut facts = facts(&world(rng));
        let is_damaged = seed % 3 == 0;
        if is_damaged {
            facts.retain(|_| rng.u8(..20) > 0);
        }
        let rules = random_rules(rng);
        let plain = format!("{DOMAIN}\n{rules}\n{}", facts.join("\n"));
        let declared = format!("{DECLARATIONS}{plain}");
        // The relations end at LAST, so only a window or a damaged run can do without a horizon.
        let is_windowed = !is_damaged || rng.bool();
        let window = Options::new().horizon(LAST - rng.i64(0..2)).from(rng.i64(0..2));
        let options =
            if is_windowed { window.engine([Engine::Sets, Engine::Ground][rng.usize(..2)]) } else { Options::new() };
        let expected = run(&plain, &options).unwrap_or_else(|why| panic!("seed {seed}: {why}"));
        match run(&declared, &options) {
            Ok(model) => {
                assert!(model == expected, "seed {seed}:\n{rules}");
                rewritten += usize::from(is_rewritten(&declared, is_windowed));
            }
            Err(why) => {
                assert!(
                    is_damaged && why.to_string().contains("the property declared for"),
                    "seed {seed}: {why}\n{rules}"
                );
                caught += 1;
            }
        }
    }
    assert!(rewritten >= count / 3 && caught >= count / 100, "{rewritten} programs were rewritten and {caught} caught");
}

#[test]
fn queries_agree_with_brute_force() {
    for seed in seeds(100) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let world = world(rng);
        let goal = format!("{}, {}", global_types(rng), Negation::random(rng, true));
        let program = Program::parse(&format!("{DECLARATIONS}{DOMAIN}{}", facts(&world).join(" "))).unwrap();
        let asked = program.goal(&format!("d(A), d(B), {goal}")).unwrap();
        let answers = match program.query(&asked, &Options::new().horizon(LAST)) {
            // `mul(X, 0, 0)` has too many solutions, and the engine cannot try the values of a type.
            Err(why) if goal.contains("mul(L") && why.to_string().contains("division by zero") => continue,
            answers => answers.unwrap_or_else(|why| panic!("seed {seed}: {why}")).at(2).unwrap(),
        };
        let mut found: Vec<_> =
            answers.iter().map(|each| format!("{} {}", each.get("A").unwrap(), each.get("B").unwrap())).collect();
        let holds = bindings().into_iter().filter(|binding| world.holds(&resolved(&goal), 2, binding));
        let mut expected: Vec<_> = holds.map(|binding| format!("{} {}", binding["A"], binding["B"])).collect();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "seed {seed}: {goal}");
    }
}

#[test]
fn built_ins_run_in_every_direction() {
    let cases: [(&str, &[&str]); 12] = [
        ("add(2, 3, X)", &["X = 5"]),
        ("add(X, 3, 2), add(X, Y, 0.5)", &["X = -1, Y = 1.5"]),
        ("add(X, X, 7)", &["X = 3.5"]),
        ("mul(4, X, 2), mul(Y, X, 3)", &["X = 0.5, Y = 6"]),
        ("mul(0, X, 1)", &[]),
        ("mul(X, X, 9)", &["X = -3", "X = 3"]),
        ("sq(X, 16), sq(Y, X)", &["X = 4, Y = -2", "X = 4, Y = 2"]),
        ("sq(X, 0)", &["X = 0"]),
        ("n(X), add(X, 1, Y)", &["X = 0, Y = 1", "X = 1, Y = 2"]),
        ("mul(0, X, 0), n(X)", &["X = 0", "X = 1"]),
        ("n(X), not exists [Y] (add(Y, 1, X), Y < 0), X : int", &["X = 1"]),
        ("(add(X, 1, 3) ; n(X), sq(X, 1)), add(Y, X, 0)", &["X = 1, Y = -1", "X = 2, Y = -2"]),
    ];
    for (goal, expected) in cases {
        assert_eq!(query("n(0). n(1). n(a).", goal).unwrap(), expected, "{goal}");
    }
    assert_eq!(query("add(1, 1, 3).", "add(1, 1, X)").unwrap(), ["X = 3"]);
    assert_eq!(query("", "add(X, Y, 3)").unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn a_broken_property_is_an_error_with_its_counterexample() {
    let asks = "n(1). n(2). h(X) :- n(X), X : int, not exists [Y] (p(X, Y), q(Y)).";
    let cases = [
        (
            "#exists_sometimes p(in any, out any). p(1, a) @ [2,5]. p(1, b) @ [4,9].",
            "at 4: both p(1, a) and p(1, b) hold",
        ),
        (
            "#exists_sometimes p(in int, out int). p(a, a). p(1, a).",
            "at 0: the output of p(1, a) is not of a declared type",
        ),
        (&format!("#exists_unique p(in int, out int). p(1, 1). {asks}"), "at 0: a rule relies on p(2, _ : int), which"),
        ("#exists p(in any, out any). n(1). h(X) :- n(X), not p(X, _).", "at 0: a rule relies on p(1, _), which"),
        ("#complement odd(in int) = even. odd(1). even(1).", "at 0: both odd(1) and even(1) hold"),
        ("#complement odd(in any) = even. n(1). h(X) :- n(X), not odd(X).", "at 0: neither odd(1) nor even(1) holds"),
        (
            "#exists_unique p(in list(T), out list(T)). p([1], [a]). n([1]). \
             h(X) :- n(X), X : list(int), not exists [Y] (p(X, Y), q(Y)).",
            "the output of p([1], [a]) is not",
        ),
    ];
    for (text, finding) in cases {
        let error = run(text, &Options::new()).unwrap_err();
        assert!(error.kind() == ErrorKind::Invalid && error.to_string().contains(finding), "{error}");
    }
}

#[test]
fn an_initial_clause_relies_on_a_property_only_at_0() {
    let text = "#exists_unique p(in any, out any). always n(1). p(1, 2). #show h/1. \
                h(X) <- n(X), not exists [Y] (p(X, Y), q(Y)).";
    assert!(is_rewritten(text, false));
    assert_eq!(run(text, &Options::new()).unwrap(), "h(1) @ 0.\n");
}

#[test]
fn a_complement_does_not_replace_its_own_definition() {
    let text = "#complement odd(in any) = even. n(1). n(2). odd(1). even(X) :- n(X), not odd(X). #show even/1.";
    assert_eq!(run(text, &Options::new()).unwrap(), "even(2) @ 0.\n");
}

#[test]
fn a_rigid_atom_leaves_eventually_only_without_a_horizon() {
    let text = "#exists_unique p(in any, out any). always (n(1), p(1, 2)). q(2) @ 3. #show h/1. \
                h(X) :- n(X), not exists [Y] eventually (p(X, Y), q(Y)).";
    assert!(is_rewritten(text, false) && !is_rewritten(text, true));
    assert_eq!(run(text, &Options::new()).unwrap(), "h(1) @ [4,inf].\n");
}

#[test]
fn a_rule_with_arithmetic_keeps_its_form_and_its_errors() {
    let text = "#exists_unique p(in any, out any). p(1, 0). n(1). h(X) :- n(X), not exists [Y] (p(X, Y), 1 / Y > 0).";
    assert!(!is_rewritten(text, false));
    assert!(run(text, &Options::new()).unwrap_err().to_string().contains("division by zero"));
}
