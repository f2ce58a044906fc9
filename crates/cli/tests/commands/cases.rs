//! The programs of `tests/cases`, whose README says what their `%!` lines mean.

use crate::support::{Outcome, assert_none, files_under, root, run_with_input, words};
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

/// Infinite models are compared on the instants below this.
const COMPARED_INSTANTS: i64 = 2000;

macro_rules! folders {
    ($($folder:ident)*) => {$(
        #[test]
        fn $folder() {
            check_folder(stringify!($folder), &[]);
        }
    )*};
}

folders!(templog extended errors data infinite tsld etp negation wrong best growth);

#[test]
fn templog_and_extended_on_the_ground_engine() {
    check_folder("templog", &["--engine", "ground"]);
    check_folder("extended", &["--engine", "ground"]);
}

fn check_folder(name: &str, extra: &[&str]) {
    let cases = files_under(&root().join("tests/cases").join(name), "tl");
    assert!(!cases.is_empty());
    // The ground engine visits every instant, and rightly refuses a horizon of 10¹⁵.
    let is_in_reach = |case: &&PathBuf| extra.is_empty() || !case.ends_with("huge-horizon.tl");
    assert_none(cases.iter().filter(is_in_reach).filter_map(|case| check(case, extra).err()));
}

fn check(case: &Path, extra: &[&str]) -> Result<(), String> {
    let text = String::from_utf8_lossy(&std::fs::read(case).unwrap()).into_owned();
    let wanted: HashMap<_, _> = text.lines().filter_map(|line| line.strip_prefix("%! ")?.split_once(' ')).collect();
    let mut arguments = words(wanted["args"]);
    arguments.insert(1, case.file_name().unwrap().to_string_lossy().into());
    arguments.extend(extra.iter().map(|word| word.to_string()));
    if !arguments.iter().any(|word| word == "--timeout") {
        arguments.extend(["--timeout", "2min"].map(String::from));
    }
    let outcome = run_with_input(case.parent().unwrap(), &arguments, "");

    let fail = |why: &str| Err(format!("{}: {why}: {outcome:#?}", case.display()));
    if outcome.stderr.contains("time limit") {
        return fail("it did not end");
    }
    if outcome.status != Some(wanted.get("exit").map_or(0, |status| status.parse().unwrap())) {
        return fail("wrong exit status");
    }
    if let Some((key, value)) = wanted.iter().find(|(key, value)| !is_met(key, value, &outcome)) {
        return fail(&format!("`{key} {value}` is not met"));
    }
    let Ok(expected) = std::fs::read_to_string(case.with_extension("out")) else { return Ok(()) };
    let is_same = match wanted["args"] {
        "run" => instants(&outcome.stdout) == instants(&expected),
        _ => sorted(&outcome.stdout) == sorted(&expected),
    };
    if is_same { Ok(()) } else { fail("the output differs") }
}

fn is_met(key: &str, value: &str, outcome: &Outcome) -> bool {
    let has_word = || {
        let is_inside_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let text = &outcome.stdout;
        text.match_indices(value).any(|(start, _)| {
            !text[..start].ends_with(is_inside_word) && !text[start + value.len()..].starts_with(is_inside_word)
        })
    };
    match key {
        "args" | "exit" => true,
        "stderr" => outcome.stderr.contains(value),
        "last" => outcome.stdout.lines().last().is_some_and(|line| line.starts_with(value)),
        "lines" => outcome.stdout.lines().count().to_string() == value,
        "present" => has_word(),
        "absent" => !has_word(),
        _ => panic!("unknown line `%! {key}`"),
    }
}

fn sorted(output: &str) -> Vec<&str> {
    let mut lines: Vec<_> = output.lines().collect();
    lines.sort_unstable();
    lines
}

/// Each atom with each compared instant, and with `i64::MAX` if it recurs for ever. Other lines stand for themselves.
fn instants(output: &str) -> BTreeSet<(&str, Option<i64>)> {
    let mut found = BTreeSet::new();
    for line in output.lines() {
        let Some((atom, first, last, period)) = timed(line) else {
            found.insert((line, None));
            continue;
        };
        let shifts = (0..COMPARED_INSTANTS - first).step_by(period.unwrap_or(usize::MAX));
        let covered = shifts.flat_map(|shift| first + shift..=last.saturating_add(shift).min(COMPARED_INSTANTS - 1));
        let recurs = (period.is_some() || last == i64::MAX).then_some(i64::MAX);
        found.extend(covered.chain(recurs).map(|instant| (atom, Some(instant))));
    }
    found
}

/// The parts of `atom @ [first,last] every period.`
fn timed(line: &str) -> Option<(&str, i64, i64, Option<usize>)> {
    let (atom, times) = line.strip_suffix('.')?.rsplit_once(" @ ")?;
    let (interval, period) = match times.split_once(" every ") {
        Some((interval, period)) => (interval, Some(period.parse().ok()?)),
        None => (times, None),
    };
    let (first, last) = interval.trim_matches(['[', ']']).split_once(',').unwrap_or((interval, interval));
    Some((atom, first.parse().ok()?, if last == "inf" { i64::MAX } else { last.parse().ok()? }, period))
}

#[test]
fn infinite_models_are_compared_by_their_instants() {
    assert_eq!(instants("p @ 0 every 2.\np @ 1 every 2."), instants("p @ [0,inf]."));
    assert_ne!(instants("p @ 0 every 2."), instants("p @ 0 every 4."));
    assert_ne!(instants("p @ [0,5000]."), instants("p @ [0,inf]."));
}
