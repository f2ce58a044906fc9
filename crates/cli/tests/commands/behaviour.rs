//! Flags, streams, files and exit statuses.

use crate::support::{Outcome, folder_with, root, run, run_in, run_with_input, start, words};
use std::fs;
use std::io::Read;

const CYCLE: &str = "-e 'always arc(a, b). always arc(b, a). at(a). next at(Y) :- at(X), arc(X, Y). #show at/1.'";
const CLOCKED: &str = "-e '#clock 1d from 2024-03-01. p @ [2024-03-02,2024-03-09].'";

#[test]
fn files_and_texts_make_one_program() {
    let folder = folder_with(&[("a.tl", "p(1)."), ("b.tl", "next q(X) :- p(X).")]);
    let arguments = words("run a.tl - b.tl -e 'p(3).' --show q");
    assert_eq!(run_with_input(folder.path(), &arguments, "p(2).").output(), "q(1) @ 1.\nq(2) @ 1.\nq(3) @ 1.\n");
}

#[test]
fn mistakes_in_flags_have_status_2_and_a_remedy() {
    run("run").assert_fails(2, "-e");
    run("run missing.tl").assert_fails(2, "missing.tl");
    run("query -e p.").assert_fails(2, "--goal");
    run("unfold -e p.").assert_fails(2, "--horizon");
    run("run -e p. --horizon soon").assert_fails(2, "soon");
    run("run -e p. --horizon 2024-01-01").assert_fails(2, "#clock");
    run("run -e p. --show q/1").assert_fails(2, "p/0");
    run("run -e p. --input q=q.csv").assert_fails(2, "#input");
    run("run -e p. --threads 0").assert_fails(2, "--threads");
    run("run -e p. --output nowhere/p.csv").assert_fails(2, "nowhere");
    run("query -e p. --goal p --horizon 3 --at 4").assert_fails(2, "outside the window [0,3]");
}

#[test]
fn instants_may_be_negative_or_dates() {
    let past = "-e '#timeline integers. p @ [-9,9].'";
    assert_eq!(run(&format!("query {past} -g p --from -7 --horizon -2")).output(), "true @ [-7,-2]\n");
    assert_eq!(run(&format!("query {past} -g p --at -4")).output(), "true @ -4\n");
    let cut = format!("query {CLOCKED} -g p --from 2024-03-03 --horizon 2024-03-05");
    assert_eq!(run(&cut).output(), "true @ [2024-03-03,2024-03-05]\n");
    assert_eq!(run(&format!("{cut} --instants")).output(), "true @ [2,4]\n");
}

#[test]
fn show_takes_signatures_names_and_lists() {
    let shown = |flags| run(&format!("run -e 'p. p(a). q. \"x, y\". #show q/0.' {flags}")).output();
    assert_eq!(shown(""), "q @ 0.\n");
    assert_eq!(shown("--show p/1"), "p(a) @ 0.\n");
    assert_eq!(shown("--show p"), "p @ 0.\np(a) @ 0.\n");
    assert_eq!(shown("--show q/0,p/0 --show q"), "p @ 0.\nq @ 0.\n");
    assert_eq!(shown("--show 'x, y'"), "\"x, y\" @ 0.\n");
}

#[test]
fn a_goal_without_answers_has_status_1() {
    let outcome = run(&format!("query {CYCLE} --horizon 5 --goal 'at(b)' --at 2"));
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), ""));
}

#[test]
fn several_goals_are_answered_under_headings() {
    let goals = format!("query {CYCLE} -e '?- at(X). ?- at(c).' --horizon 1");
    let outcome = run(&goals);
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), "?- at(X).\nX = a @ 0\nX = b @ 1\n?- at(c).\n"));
    run(&format!("{goals} --format csv")).assert_fails(2, "several goals");
}

#[test]
fn stages_and_instances_load_again_as_the_model() {
    let model = run(&format!("run {CYCLE} --horizon 3")).output();
    for command in ["run --stages", "unfold"] {
        let printed = run(&format!("{command} {CYCLE} --horizon 3")).output();
        assert_ne!(printed, model);
        assert_eq!(run_with_input(&root(), &words("run - --horizon 3"), &printed).output(), model);
    }
}

#[test]
fn stats_go_to_standard_error() {
    let outcome = run(&format!("run {CYCLE} --horizon 1 --stats"));
    assert!(outcome.stderr.contains("next at(Y) :- at(X), arc(X, Y)"), "{outcome:?}");
    assert_eq!(outcome.output(), "at(a) @ 0.\nat(b) @ 1.\n");
}

#[test]
fn tables_are_found_beside_the_program_or_where_flags_say() {
    let folder = folder_with(&[("other.csv", "name\nother\n")]);
    for place in ["rules", "data"] {
        fs::create_dir(folder.path().join(place)).unwrap();
        fs::write(folder.path().join(place).join("p.csv"), format!("name\n{place}\n")).unwrap();
    }
    fs::write(folder.path().join("rules/p.tl"), "#input p(name) from \"p.csv\". ?- p(X). ?- p(Y).").unwrap();
    let found = |flags, name| {
        let arguments = words(&format!("query rules/p.tl --at 0 {flags}"));
        let output = run_with_input(folder.path(), &arguments, "name\npiped\n").output();
        assert_eq!(output, format!("?- p(X).\nX = {name} @ 0\n?- p(Y).\nY = {name} @ 0\n"));
    };
    found("", "rules");
    found("--data-dir data", "data");
    found("--data-dir data --input p=other.csv", "other");
    found("--input p=-", "piped");
}

#[test]
fn a_table_is_read_only_if_it_can_matter() {
    let folder = folder_with(&[("p.csv", "name\na\n")]);
    let unused = "run -e '#input p(1) from \"missing.csv\". q.'";
    run_in(folder.path(), unused).assert_fails(2, "missing.csv");
    assert_eq!(run_in(folder.path(), &format!("{unused} --show q")).output(), "q @ 0.\n");
    // A variable that occurs only in a head ranges over the terms of every table.
    assert_eq!(run_in(folder.path(), "run -e '#input p(name) from \"p.csv\". q(X).' --show q").output(), "q(a) @ 0.\n");
}

#[test]
fn a_failed_run_leaves_the_old_output_whole() {
    let folder = folder_with(&[("out.tl", "old")]);
    let content = || fs::read_to_string(folder.path().join("out.tl")).unwrap();
    run_in(folder.path(), "run -e 'p(X) :- X is 1 / 0.' -o out.tl").assert_fails(2, "zero");
    // This model is small in memory, so the time runs out while it is being written.
    let endless = "run -e 'p @ 0 every 2.' --horizon 1000000000000000 --timeout 50ms -o out.tl";
    run_in(folder.path(), endless).assert_fails(3, "time limit");
    assert_eq!((content(), folder.path().read_dir().unwrap().count()), ("old".into(), 1));
    assert_eq!(run_in(folder.path(), "run -e p. -o out.tl").output(), "");
    assert_eq!(content(), "p @ 0.\n");
}

#[test]
fn the_extension_of_the_output_chooses_the_format() {
    let folder = folder_with(&[]);
    for format in ["csv", "jsonl", "svg", "html"].into_iter().chain(cfg!(feature = "parquet").then_some("parquet")) {
        run_in(folder.path(), &format!("run {CYCLE} --horizon 3 -o out.{format}")).output();
        let written = fs::read(folder.path().join(format!("out.{format}"))).unwrap();
        assert_eq!(String::from_utf8_lossy(&written), run(&format!("run {CYCLE} --horizon 3 -f {format}")).output());
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for command in ["run", "query --goal p", "unfold"] {
        let mut child = start(&root(), &words(&format!("{command} -e 'p @ 0 every 2.' --horizon 100000")));
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let outcome = Outcome::of(child);
        assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""), "{command}");
    }
}

#[test]
fn pipes_get_no_colour() {
    for line in ["run -e 'p :- .'", "run -e p. --horizon 5 --format timeline", "run --help"] {
        let Outcome { stdout, stderr, .. } = run(line);
        let printed = stdout + &stderr;
        assert!(!printed.is_empty() && !printed.contains('\x1b'), "{printed:?}");
    }
}

#[test]
fn fmt_checks_and_rewrites_what_it_can() {
    let folder = folder_with(&[("bad.tl", "p :- ."), ("loose.tl", "% kept\n○p←q,r."), ("tidy.tl", "q.\n")]);
    let content = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let checked = run_in(folder.path(), "fmt --check loose.tl tidy.tl");
    assert_eq!((checked.status, &*checked.stdout), (Some(1), "loose.tl\n"));
    run_in(folder.path(), "fmt --ascii bad.tl loose.tl").assert_fails(2, "bad.tl");
    assert_eq!((content("bad.tl"), content("loose.tl")), ("p :- .".into(), "% kept\nnext p <- q, r.\n".into()));
    assert_eq!(run_in(folder.path(), "fmt --check loose.tl tidy.tl").output(), "");
    assert_eq!(run_with_input(&root(), &words("fmt --signs"), "next p <- q.").output(), "○p ← q.\n");
}

#[test]
fn every_command_has_examples_and_completions() {
    let help = run("--help").output();
    let script = run("completions bash").output();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"run"));
    for command in commands.into_iter().filter(|command| *command != "help") {
        assert!(run(&format!("{command} --help")).output().contains("Examples:"), "{command}");
        assert!(script.contains(&format!("templog,{command})")), "{command}");
    }
}

#[test]
#[cfg(not(feature = "cluster"))]
fn the_cluster_engine_says_how_to_build_it() {
    crate::support::run("run -e p. --horizon 1 --engine cluster").assert_fails(2, "--features cluster");
}
