//! Results that are too large for one process, or for one slice.

use super::agreement::agrees;
use super::{run_each, start_each};
use crate::support::{assert_none, folder_with, run_in};
use std::io::Read;
use tempfile::TempDir;

/// All pairs of `nodes` nodes, each at instants of its own, which take 24 bytes a pair.
fn pairs(nodes: usize) -> TempDir {
    let rows: String = (0..nodes).map(|node| format!("{},{node}\n", node * 7919 % nodes)).collect();
    let ring: String = (0..nodes).map(|node| format!("always e({node}, {}).\n", (node + 1) % nodes)).collect();
    let rules = "#input n(1) @ 2 from \"n.csv\". always p(X, X) :- n(X). next always p(S, Y) :- p(S, X), e(X, Y).";
    folder_with(&[("n.csv", &rows), ("p.tl", &format!("{rules} #show p/2.\n{ring}"))])
}

#[test]
fn a_model_in_slices_is_printed_as_if_whole() {
    let terms = (0..70).map(|n| format!("t({n}). t(-{n}.5). t(n{n}). t(f(-{n}, \"a,b\")) @ [1,{}].\n", n + 1));
    let rules = "#clock 1h from \"2024-01-01\". #show t/1, pair/2, wide/3, flag/0, none/1, often/1.
        pair(X, Y) :- once t(X), t(Y). wide(Y, a, X) :- t(X), next t(Y). flag @ 3. none(X) :- t(X), flag, not t(X).
        often(b) @ 2 every 3. often(a) @ [0,1] every 7.\n";
    let folder = folder_with(&[("p.tl", &terms.fold(rules.to_owned(), |text, line| text + &line))]);
    let whole = run_in(folder.path(), "run p.tl --horizon 90").output();
    assert!(whole.lines().count() > 1 << 16, "too small to be sliced");
    let formats = ["text", "csv", "jsonl --instants", "timeline"];
    assert_none(
        formats.iter().filter_map(|form| agrees(folder.path(), &format!("run p.tl --horizon 90 -f {form}")).err()),
    );
}

#[test]
fn only_the_format_of_process_0_counts() {
    let folder = pairs(300);
    let line = "run p.tl --horizon 900";
    let csv = format!("{line} --format csv");
    let outcomes = run_each(folder.path(), &[&csv, &format!("{line} --format svg")]);
    let printed: Vec<_> = outcomes.into_iter().map(|outcome| outcome.output()).collect();
    assert!(printed == [run_in(folder.path(), &csv).output(), String::new()]);
}

/// Starts printing a large model, and returns once process 0 is held up by its reader.
fn in_mid_print(folder: &TempDir) -> Vec<super::Process> {
    let mut processes = start_each(folder.path(), &["run p.tl --horizon 2000"; 2]);
    processes[0].0.as_mut().unwrap().stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    processes
}

#[test]
fn a_model_that_is_cut_short_says_so() {
    let mut processes = in_mid_print(&pairs(600));
    drop(processes.pop());
    let outcome = processes.remove(0).outcome();
    let end: Vec<_> = outcome.stdout.lines().rev().take(2).collect();
    assert_eq!((outcome.status, end[0]), (Some(3), "… cut short: the run failed here"), "{}", outcome.stderr);
    assert!(end[1].starts_with("p(") && end[1].ends_with('.') && outcome.stderr.contains("process 1 ("), "{end:?}");
}

#[test]
fn a_reader_that_leaves_early_fails_no_process() {
    let mut processes = in_mid_print(&pairs(600));
    drop(processes[0].0.as_mut().unwrap().stdout.take());
    processes.into_iter().for_each(|process| assert_eq!(process.outcome().output(), ""));
}

/// Only there is the memory that a process needs beside its share known.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod within_a_memory_limit {
    use super::*;

    /// The model takes 92 MiB.
    const NODES: usize = 2000;

    #[test]
    fn four_processes_print_what_one_has_no_room_for() {
        let folder = pairs(NODES);
        let line = "run p.tl --horizon 4000 --max-memory 80M";
        run_each(folder.path(), &[line])[0].assert_fails(3, "the memory limit of 80 MB");
        let printed: Vec<_> = run_each(folder.path(), &[line; 4]).into_iter().map(|each| each.output()).collect();
        assert!(printed.concat() == run_in(folder.path(), "run p.tl --horizon 4000").output());
    }

    #[test]
    fn a_recursion_that_outgrows_worker_0_is_named() {
        let line = "run -e 'n(0). next n(Y) :- n(X), Y is X + 1, not n(Y).' --horizon 1000000000 --max-memory 80M";
        for outcome in run_each(&crate::support::root(), &[line; 2]) {
            outcome.assert_fails(3, "80 MB was reached while the recursion of `n/1` ran on one worker: it negates");
        }
    }

    #[test]
    fn a_part_is_written_with_no_room_to_sort_it_whole() {
        let folder = pairs(NODES);
        let line = "run p.tl --horizon 4000";
        run_each(folder.path(), &[&format!("{line} --max-memory 160M --output out")]).remove(0).output();
        let part = std::fs::read_to_string(folder.path().join("out/part-0-of-1.tl")).unwrap();
        assert!(part == run_in(folder.path(), line).output());
    }
}
