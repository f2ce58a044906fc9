//! A cluster prints what `sets` does.

use super::run_each;
use crate::support::{assert_none, files_under, folder_with, root, run_in};
use std::fs;
use std::path::Path;
use templog::{Cluster, Limits, Options, Program};
use templog_tests::{Shape, for_all, seeds};

const WITH_FAULTS: Shape = Shape { faults: true, ..Shape::FULL };

/// Compares status, output and messages on 1, 2 and 4 processes, of which all but the first must print no result.
pub(super) fn agrees(folder: &Path, line: &str) -> Result<(), String> {
    let expected = run_in(folder, line);
    for count in [1, 2, 4] {
        let outcomes = run_each(folder, &vec![line; count]);
        let first = &outcomes[0];
        let others = &outcomes[1..];
        let failed = expected.status > Some(1);
        // Of processes that fail alike, one may hear of it from another first.
        let says_as_much = |line: &str| outcomes.iter().any(|outcome| outcome.stderr.contains(line));
        let is_same = (first.status, &first.stdout) == (expected.status, &expected.stdout)
            && expected.stderr.lines().all(|line| first.stderr.contains(line) || (failed && says_as_much(line)))
            && others
                .iter()
                .all(|other| other.stdout.is_empty() && other.status == if failed { expected.status } else { Some(0) });
        if !is_same {
            return Err(format!("{line}\non sets: {expected:#?}\non {count} processes: {outcomes:#?}"));
        }
    }
    Ok(())
}

#[test]
fn on_the_cases() {
    let cases = ["templog", "extended", "data"].map(|name| files_under(&root().join("tests/cases").join(name), "tl"));
    assert!(cases.iter().all(|cases| !cases.is_empty()));
    assert_none(cases.concat().iter().filter_map(|case| {
        let text = fs::read_to_string(case).unwrap();
        let arguments = text.lines().find_map(|line| line.strip_prefix("%! args ")).unwrap();
        let horizon = if arguments.contains("--horizon") { "" } else { "--horizon 4000000000" };
        agrees(case.parent().unwrap(), &format!("{arguments} {horizon} {}", case.file_name().unwrap().display())).err()
    }));
}

#[test]
fn on_least_values_in_a_recursion_that_has_infinitely_many() {
    let cases = ["shortest", "roads-that-close", "negative-cycle"];
    let folder = root().join("tests/cases/best");
    assert_none(cases.iter().filter_map(|case| agrees(&folder, &format!("run {case}.tl --horizon 30")).err()));
}

#[test]
fn on_random_programs_over_loopback() {
    for_all(seeds(40), WITH_FAULTS, |sample| {
        let from = sample.from.map_or_else(String::new, |from| format!("--from {from}"));
        agrees(
            folder_with(&[("p.tl", &sample.text())]).path(),
            &format!("run p.tl --horizon {} {from}", sample.horizon),
        )
    });
}

#[test]
fn on_random_programs_with_local_workers() {
    for (shape, count) in [(Shape::TEMPLOG, 100), (Shape::FULL, 300), (WITH_FAULTS, 100)] {
        for_all(seeds(count), shape, |sample| {
            let program = Program::parse(&sample.text()).map_err(|error| error.to_string())?;
            let options = sample.from.into_iter().fold(Options::new().horizon(sample.horizon), Options::from);
            let options = options.limits(Limits::new().threads(2 + sample.seed as usize % 3));
            let [sets, cluster] = [program.run(&options), Cluster::local().run(&program, &options).map(Option::unwrap)]
                .map(|model| model.map(|model| model.to_string()).map_err(|error| error.to_string()));
            same(&sets, &cluster)?;
            sample.goals.iter().try_for_each(|goal| {
                let goal = program.goal(goal).map_err(|error| error.to_string())?;
                let answers = [
                    program.query(&goal, &options),
                    Cluster::local().query(&program, &goal, &options).map(Option::unwrap),
                ];
                let [sets, cluster] = answers.map(|each| each.map(|ok| ok.to_string()).map_err(|why| why.to_string()));
                same(&sets, &cluster)
            })
        });
    }
}

fn same(sets: &Result<String, String>, cluster: &Result<String, String>) -> Result<(), String> {
    if sets == cluster { Ok(()) } else { Err(format!("sets: {sets:#?}\ncluster: {cluster:#?}")) }
}

/// A table whose symbols come in another order in each share.
fn contacts() -> String {
    let row = |n: u64| format!("n{},n{},{}\n", n * n % 61, (n * n * n + 7 * n) % 59, n * 7919 % 100_000);
    (0..1500).map(row).collect()
}

const CONTACT: &str = "#input contact(1, 2) @ 3 from \"contacts.csv\".\n";
const RUMOUR: &str = "always knows(n0). next always knows(Y) :- knows(X), contact(X, Y).";

#[test]
fn on_a_table_in_each_way_of_sharing_a_recursion() {
    let programs = [
        (RUMOUR, "by X, in "),
        (
            "next r(X, Y) :- contact(X, Y). next r(S, Y) :- r(S, X), contact(X, Y). next r(S, X) :- r(S, X).",
            "by S, a pivot",
        ),
        // One source is no reason to copy the graph.
        ("r(n0, n0). next r(S, Y) :- r(S, X), contact(X, Y). next r(S, X) :- r(S, X).", "by X, in "),
        ("p(X, Y) :- once contact(X, Y), X < n13. p(Z, X) :- p(X, Y), p(Y, Z).", "by Y, in "),
        // Rewriting finds a pivot in the first of these, and keeps the next two from running on one worker.
        ("p(X, Y) :- once contact(X, Y), X < n13. p(X, Z) :- p(X, Y), p(Y, Z).", "by argument 1, a pivot"),
        ("a(n0). next a(Y) :- a(X), contact(X, Y), not a(Y). next a(X) :- a(X).", "by X, in "),
        ("a(n0). b(X) :- a(X). next a(X) :- b(X). next a(Y) :- b(X), contact(X, Y). #show a/1.", "by X, in "),
        // In one rule, these joins would need a copy of the graph in every worker.
        (
            "h(X, Y, Z) :- contact(X, Y), once contact(Y, Z). q(X, W) :- h(X, _, Z), contact(Z, W). #show q/2.",
            "by Y\np.tl:2  by Z\n",
        ),
        ("ill(n0). next ill(Y) :- once ill(X), contact(X, Y), not once ill(Y).", "ran on one worker: it negates"),
        (
            "always a(0, 1). always a(1, 0). p(0). next p(Y) :- p(X), a(X, Y). q(X) :- p(0), contact(X, _). #show q/1.",
            "long window",
        ),
        ("degree(X, N) :- once contact(X, _), N = count { Y : once contact(X, Y) }.", "by X"),
        ("any(X) <- true. late(X) :- next^5 contact(X, _).", "by X"),
    ];
    for (rules, placement) in programs {
        let folder = folder_with(&[("contacts.csv", &contacts()), ("p.tl", &format!("{CONTACT}{rules}"))]);
        assert_none(agrees(folder.path(), "run p.tl --horizon 90000").err());
        let local =
            run_in(folder.path(), "run p.tl --horizon 90000 --format count --engine cluster --threads 3 --stats");
        assert!(local.stderr.contains(placement), "{rules}: {local:?}");
        assert_eq!(local.output(), run_in(folder.path(), "run p.tl --horizon 90000 --format count").output());
    }
}

#[test]
fn a_query_derives_only_what_its_constants_ask_for() {
    let rules = "next always r(X, Y) :- contact(X, Y). next always r(S, Y) :- r(S, X), contact(X, Y).";
    let folder = folder_with(&[("contacts.csv", &contacts()), ("p.tl", &format!("{CONTACT}{rules}"))]);
    let query = |goal| format!("query p.tl --horizon 90000 --max-facts 400 --goal '{goal}'");
    run_each(folder.path(), &[&*query("r(X, Y)"); 2])[0].assert_fails(3, "limit of 400 facts");
    assert!(run_in(folder.path(), &query("r(n9, Y)")).output().lines().count() > 20);
    assert_none(agrees(folder.path(), &query("r(n9, Y)")).err());
}

#[test]
fn on_an_empty_table_and_on_repeating_times() {
    let repeating = "a(x) @ [2,3] every 7. a(y) @ 1 every 5. always e(x, y). b(Y) :- a(X), e(X, Y), not a(Y).";
    let folder = folder_with(&[("contacts.csv", ""), ("p.tl", &format!("{CONTACT}{RUMOUR}")), ("q.tl", repeating)]);
    let lines = ["run p.tl --horizon 9", "run q.tl --horizon 1000000000000000 --format count"];
    assert_none(lines.iter().filter_map(|line| agrees(folder.path(), line).err()));
}

#[test]
fn the_parts_make_up_the_model_and_are_never_mixed_with_older_ones() {
    let folder = folder_with(&[("contacts.csv", &contacts()), ("p.tl", &format!("{CONTACT}{RUMOUR}"))]);
    let folder = folder.path();
    let line = "run p.tl --horizon 90000 --output out";
    run_each(folder, &[line; 3]).into_iter().for_each(|outcome| assert_eq!(outcome.output(), ""));
    let parts = [0, 1, 2].map(|part| fs::read_to_string(folder.join(format!("out/part-{part}-of-3.tl"))).unwrap());
    assert!(parts.iter().all(|part| !part.is_empty()) && folder.join("out/_SUCCESS").exists());
    let whole = run_in(folder, "run p.tl --horizon 90000").output();
    let [mut expected, mut found] =
        [whole, parts.concat()].map(|text| text.lines().map(str::to_owned).collect::<Vec<_>>());
    expected.sort();
    found.sort();
    assert_eq!(found, expected);
    run_each(folder, &[line; 2]).iter().for_each(|outcome| outcome.assert_fails(2, "remove the earlier result"));
}
