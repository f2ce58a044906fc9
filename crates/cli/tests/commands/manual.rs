//! The examples of the README and of `docs/`.
//!
//! Each page gets a scratch folder with a copy of `programs/`. A fenced block with `title="NAME"` is saved there as that
//! file. In a `console` block each `$ templog …` line is run, and the lines after it must be its standard output and then
//! its standard error. A line `...` stands for any lines. Commands may be joined by `|`, and the last may end in `> FILE`;
//! `$ cat FILE` shows a file.

use crate::support::{assert_none, files_under, folder_with, root, run_with_input, words};
use std::fs;
use std::path::{Path, PathBuf};

fn pages() -> Vec<PathBuf> {
    [vec![root().join("README.md")], files_under(&root().join("docs"), "md")].concat()
}

#[test]
fn every_example_prints_what_the_page_says() {
    let can_run = |page: &&PathBuf| cfg!(feature = "cluster") || !page.ends_with("cluster.md");
    let results: Vec<_> = pages().iter().filter(can_run).flat_map(|page| run_page(page)).collect();
    assert!(!results.is_empty());
    assert_none(results.into_iter().filter_map(Result::err));
}

#[test]
fn every_link_leads_to_a_file() {
    assert_none(pages().iter().flat_map(|page| {
        let text = fs::read_to_string(page).unwrap();
        // Code, in fences or not, lies between an odd backtick and the next.
        let prose: String = text.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        let broken = targets.filter(|target| !target.contains("://") && !page.with_file_name(target).exists());
        broken.map(|target| format!("{}: no {target}", page.display())).collect::<Vec<_>>()
    }));
}

/// The verdict on each command of the page.
fn run_page(page: &Path) -> Vec<Result<(), String>> {
    let folder = folder_with(&[]);
    copy_folder(&root().join("programs"), &folder.path().join("programs"));
    let text = fs::read_to_string(page).unwrap();
    let mut results = Vec::new();
    for (info, lines) in blocks(&text) {
        if let Some((_, title)) = info.split_once("title=\"") {
            fs::write(folder.path().join(title.trim_end_matches('"')), lines.join("\n") + "\n").unwrap();
        } else if info == "console" {
            for example in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
                let command = example[0];
                let expected = example[1..].join("\n");
                let printed = run_line(folder.path(), command);
                let lines = |text| str::lines(str::trim_end(text)).map(str::trim_end).collect::<Vec<_>>();
                results.push(match matches(&lines(&expected), &lines(&printed)) {
                    true => Ok(()),
                    false => Err(format!("{}: {command}\n-- expected\n{expected}\n-- got\n{printed}", page.display())),
                });
            }
        }
    }
    results
}

/// The info string and the lines of each fenced block.
fn blocks(text: &str) -> Vec<(&str, Vec<&str>)> {
    let mut lines = text.lines();
    let mut blocks = Vec::new();
    while let Some(info) = lines.find_map(|line| line.strip_prefix("```")) {
        blocks.push((info, lines.by_ref().take_while(|line| *line != "```").collect()));
    }
    blocks
}

fn run_line(folder: &Path, line: &str) -> String {
    let mut stdout = String::new();
    let mut stderr = String::new();
    for command in words(line.trim_start_matches("$ ")).split(|word| word == "|") {
        let (command, target) = match command {
            [command @ .., arrow, target] if arrow == ">" => (command, Some(target)),
            _ => (command, None),
        };
        match command {
            [name, arguments @ ..] if name == "templog" => {
                let outcome = run_with_input(folder, arguments, &stdout);
                stdout = outcome.stdout;
                stderr += &outcome.stderr;
            }
            [name, file] if name == "cat" => stdout = fs::read_to_string(folder.join(file)).unwrap_or_default(),
            _ => return "(only templog and cat can be run here: use an `sh` block)".into(),
        }
        if let Some(target) = target {
            fs::write(folder.join(target), std::mem::take(&mut stdout)).unwrap();
        }
    }
    stdout + &stderr
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        [gap, rest @ ..] if gap.trim() == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

#[test]
fn a_gap_matches_any_lines_and_nothing_else_is_loose() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(!matches(&["a", "...", "d"], &["a", "d", "e"]));
    assert!(!matches(&["a"], &["a", "b"]));
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() { copy_folder(&from, &to) } else { _ = fs::copy(from, to).unwrap() }
    }
}
