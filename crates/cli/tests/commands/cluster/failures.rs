//! Processes that differ, fail, die or never come.

use super::{Process, hosts, run_each, start_each};
use crate::support::{Outcome, folder_with, root, run};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

/// Polls until `attempt` succeeds.
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        match attempt() {
            Some(result) => return result,
            None if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(5)),
            None => panic!("it never happened"),
        }
    }
}

#[track_caller]
fn assert_all_fail(outcomes: impl IntoIterator<Item = Outcome>, status: i32, message: &str) {
    for outcome in outcomes {
        outcome.assert_fails(status, message);
        assert!(outcome.stdout.is_empty() && !outcome.stderr.contains("panicked"), "{outcome:?}");
    }
}

#[test]
fn what_cannot_be_distributed_is_refused_by_name() {
    let cluster = format!("--engine cluster --hosts {} --process", hosts(2));
    for (line, message) in [
        ("run -e p. --engine cluster".into(), "infinite model"),
        ("run -e p. --horizon 1 --stages --engine cluster".into(), "--stages cannot be distributed"),
        ("check -e p. --horizon 1 --engine cluster".into(), "`check` cannot be distributed"),
        (format!("run -e '#input p(1) from \"-\".' --horizon 1 {cluster} 0"), "`p` comes from a stream"),
        (format!("run -e p. --horizon 1 {cluster} 2"), "no process 2"),
        (format!("run -e p. --hosts {} --process 0", hosts(1)), "--hosts needs --engine cluster"),
        ("run -e p. --horizon 1 --engine cluster --hosts 127.0.0.1 --process 0".into(), "is no address"),
        ("run -e p. --horizon 1 --engine cluster --hosts 127.0.0.1:0 --process 0".into(), "one address and one port"),
    ] {
        run(&line).assert_fails(2, message);
    }
}

#[test]
fn processes_that_differ_refuse_each_other() {
    let folder = folder_with(&[("p.tl", "#input p(1) from \"a.csv\"."), ("a.csv", "1\n"), ("b.csv", "2\n")]);
    let usual = "run p.tl --horizon 5";
    for (odd, message) in [
        ("run p.tl -e q. --horizon 5", "different programs"),
        ("run p.tl --horizon 6", "different flags"),
        ("run p.tl --horizon 5 --format count", "different flags"),
        ("run p.tl --horizon 5 --input p=b.csv", "different tables"),
    ] {
        assert_all_fail(run_each(folder.path(), &[usual, odd]), 2, message);
    }
}

#[test]
fn tables_that_differ_in_one_byte_are_refused() {
    let [a, b] = ["1\n", "2\n"].map(|middle| [&"0\n".repeat(200_000), middle, &"0\n".repeat(200_000)].concat());
    let folder = folder_with(&[("p.tl", "#input p(1) from \"a.csv\"."), ("a.csv", &a), ("b.csv", &b), ("c.csv", &a)]);
    let [usual, odd, copy] =
        ["a", "b", "c"].map(|table| format!("run p.tl --horizon 5 --show p --input p={table}.csv"));
    assert_all_fail(run_each(folder.path(), &[&usual, &odd, &usual]), 2, "different tables");
    assert_eq!(run_each(folder.path(), &[&usual, &copy]).remove(0).output(), "p(0) @ [0,5].\np(1) @ [0,5].\n");
}

#[test]
fn a_stray_caller_is_ignored_and_another_version_is_refused() {
    let hosts = hosts(2);
    let first = Process::start(&root(), "run -e p. --horizon 1", &hosts, 0);
    let call = || eventually(|| TcpStream::connect(hosts.split(',').next()?).ok());
    call().write_all(b"hello\n").unwrap();
    // The greeting comes back as that of process 1, with another digest of the version.
    let mut stream = call();
    let mut greeting = [0; 128];
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    stream.read_exact(&mut greeting).unwrap();
    (greeting[15], greeting[16]) = (1, !greeting[16]);
    stream.write_all(&greeting).unwrap();
    assert_all_fail([first.outcome()], 2, "different versions");
}

#[test]
fn a_process_that_never_connects_is_named() {
    let hosts = hosts(2);
    let first = Process::start(&root(), "run -e p. --horizon 1 --peer-timeout 1s", &hosts, 0);
    let absent = hosts.split(',').next_back().unwrap();
    assert_all_fail([first.outcome()], 3, &format!("process 1 ({absent}) did not connect within 1s"));
}

#[test]
fn a_bad_row_in_one_share_ends_all() {
    let rows = "a,1\n".repeat(999) + "b,soon\n";
    let folder = folder_with(&[("p.tl", "#input p(1) @ 2 from \"p.csv\". q(X) :- p(X)."), ("p.csv", &rows)]);
    assert_all_fail(run_each(folder.path(), &["run p.tl --horizon 5"; 3]), 2, "p.csv:1000");
}

#[test]
fn of_bad_rows_in_several_shares_all_report_the_first() {
    // The second process meets its bad row long before the first does.
    let good = "a,1\n".repeat(500_000);
    let rows = [&good[100..], "b,soon\n", &good[..200], "c,late\n", &good[100..]].concat();
    let folder = folder_with(&[("p.tl", "#input p(1) @ 2 from \"p.csv\". q(X) :- p(X)."), ("p.csv", &rows)]);
    assert_all_fail(run_each(folder.path(), &["run p.tl --horizon 5"; 2]), 2, "p.csv:499976");
}

#[test]
fn a_limit_in_one_process_ends_all() {
    let limited = format!("{ENDLESS} --max-facts 10");
    assert_all_fail(run_each(&root(), &[ENDLESS, &limited]), 3, "limit of 10 facts");
}

const ENDLESS: &str = "run -e 'n(0). n(Y) :- n(X), Y is X + 1.' --horizon 0";

#[cfg(target_os = "linux")]
mod in_mid_run {
    use super::*;
    use std::process::Command;

    /// Starts three processes, and sends `signal` to the second once all have met.
    fn lose_one(signal: &str, flags: &str, message: &str) {
        let folder = folder_with(&[]);
        let mut processes = start_each(folder.path(), &[&*format!("{ENDLESS} --output out {flags}"); 3]);
        let id = |process: &Process| process.0.as_ref().unwrap().id();
        for process in &processes {
            let threads = || std::fs::read_dir(format!("/proc/{}/task", id(process))).unwrap().flatten();
            let name = |thread: std::fs::DirEntry| std::fs::read_to_string(thread.path().join("comm")).ok();
            eventually(|| threads().filter_map(name).find(|name| name.trim() == "courier"));
        }
        let lost = processes.remove(1);
        assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", id(&lost))]).status().unwrap().success());
        let outcomes: Vec<_> = processes.into_iter().map(Process::outcome).collect();
        assert!(outcomes.iter().all(|outcome| outcome.stderr.contains("process 1 (")), "{outcomes:?}");
        assert_all_fail(outcomes, 3, message);
        assert_eq!(folder.path().join("out").read_dir().unwrap().count(), 0);
    }

    #[test]
    fn a_killed_process_ends_the_others_and_leaves_no_output() {
        lose_one("KILL", "", "its connection closed");
    }

    #[test]
    fn a_frozen_process_ends_the_others_and_leaves_no_output() {
        lose_one("STOP", "--peer-timeout 4s", "silent for 4s");
    }
}
