//! `prove` and `check`, as their users run them.

use std::process::Command;
use tempfile::TempDir;

const REACH: &str = "always arc(a, b). always arc(b, c). always arc(c, a).
reach(a).
next reach(X) :- reach(Y), arc(Y, X).
reachable(X) :- eventually reach(X).
#show reach/1.
";

/// A folder whose program is `p.tl`.
struct Folder(TempDir);

#[derive(Debug)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(program: &str) -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("p.tl", program);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> Option<String> {
        std::fs::read_to_string(self.0.path().join(name)).ok()
    }

    fn run(&self, line: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_templog"));
        let output = command.args(shlex::split(line).unwrap()).arg("p.tl").current_dir(self.0.path()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The command ends with `status`, and each of `texts` is in its output or its messages.
    #[track_caller]
    fn expect(&self, line: &str, status: i32, texts: &[&str]) {
        let outcome = self.run(line);
        let has = |text: &&str| outcome.stdout.contains(text) || outcome.stderr.contains(text);
        assert!(outcome.status == status && texts.iter().all(has), "{line}: {outcome:#?}");
    }
}

#[test]
fn a_spent_budget_is_unknown_and_never_no_or_agree() {
    let folder = Folder::with(REACH);
    folder.expect("prove --goal 'next^30 reach(b)'", 1, &["no\n"]);
    folder.expect("prove --goal 'next^30 reach(b)' --steps 20", 3, &["unknown\n", "--steps"]);
    folder.expect("check --horizon 30 --steps 20", 3, &["unknown", "--steps"]);
    folder.expect("check --horizon 30 --steps 20 --sample 2", 3, &["unknown"]);
    let endless = Folder::with("nat(z). nat(s(X)) <- nat(X).");
    endless.expect("prove --goal 'nat(X)' --steps 200", 0, &["X = s(z)\n", "yes\n", "there may be more answers"]);
    endless.expect("prove --goal 'nat(X), X < a' --max-facts 100", 3, &["unknown\n", "100 facts"]);
    assert_eq!(endless.run("prove --goal 'nat(X)' --answers 2").stdout, "X = z\nX = s(z)\nyes\n");
}

#[test]
fn a_stored_model_is_refused_if_one_atom_is_wrong() {
    let folder = Folder::with(REACH);
    for window in ["--horizon 7", ""] {
        let model = folder.run(&format!("run {window}")).stdout;
        let check = |text: &str, status, texts: &[&str]| {
            folder.write("m.tl", text);
            folder.expect(&format!("check {window} --model m.tl"), status, texts);
            folder.expect(&format!("check {window} --model m.tl --goal 'reach(X)'"), status, &[]);
            folder.expect(&format!("check {window} --model m.tl --sample 9"), status, &[]);
        };
        check(&model, 0, &["agree"]);
        check(&model.replace("reach(b) @ 1", "reach(b) @ 4"), 1, &["reach(b) @ 1 has a proof", "p.tl:3", "disagree"]);
        check(&format!("{model}reach(c) @ 3."), 1, &["reach(c) @ 3 is in the model, but has no proof"]);
        check(&model.replace("reach(b) @ 1", "reach(b) @ 2"), 1, &["reach(b) @ 1"]);
    }
    folder
        .write("m.tl", "reach(a) @ 0 every 3. reach(b) @ 1 every 3. reach(c) @ 2 every 3. reach(c) @ 999 every 1000.");
    folder.expect("check --model m.tl", 1, &["reach(c) @ 999"]);
}

#[test]
fn a_damaged_model_gets_an_error_with_its_place() {
    let folder = Folder::with(REACH);
    for text in ["reach(a) @ 0.\nreach(b @ 1.", "reach(a) @ 0.\nreach(X) :- reach(X).", "reach(a).\nreach(b) @ [1,"] {
        folder.write("m.tl", text);
        folder.expect("check --horizon 2 --model m.tl", 2, &["m.tl:2:"]);
    }
    folder.expect("check --horizon 2 --model absent.tl", 2, &["absent.tl"]);
    folder.write("m.tl", "reach(a).");
    folder.expect("check --horizon 0 --model m.tl --goal 'arc(a, X)'", 2, &["does not show arc/2"]);
}

#[test]
fn a_stored_proof_is_replayed_and_its_answer_looked_up() {
    let folder = Folder::with(REACH);
    folder.expect("prove --goal 'next^2 reach(X)' --select rightmost --proof r.json", 0, &["X = c\nyes\n"]);
    folder.expect("check --horizon 5 --proof r.json", 0, &["agree: 1 refutation"]);
    folder.expect("check --horizon 1 --proof r.json", 0, &["--horizon 2 would do"]);
    folder.write("m.tl", "reach(a) @ 0. reach(b) @ 1.");
    folder.expect(
        "check --horizon 2 --proof r.json --model m.tl",
        1,
        &["X = c @ 0 has a proof, but is not in the model"],
    );

    let proof = folder.read("r.json").unwrap();
    for (from, to, status, text) in [
        ("\"rule\": 3", "\"rule\": 2", 1, "refutation 1: step 1: the rule is `3`"),
        ("arc(b, c) @", "arc(b, b) @", 1, "step 2: the program has no clause"),
        ("\"steps\": [", "\"steps\": ", 2, "r.json:20:9"),
        ("\"version\": 1", "\"version\": 7", 2, "r.json:3:3: the proof has version 7"),
        ("\"goal\": \"next", "\"goal\": \"(next", 2, "r.json: refutation 1: its goal cannot be read"),
    ] {
        folder.write("r.json", &proof.replacen(from, to, 1));
        folder.expect("check --horizon 5 --proof r.json", status, &[text]);
    }
}

#[test]
fn a_proof_that_cannot_be_written_leaves_no_file() {
    let folder = Folder::with("p. next p :- p.");
    folder.expect("prove --goal p --at 1000000000 --proof r.json --steps 5000", 3, &["yes\n", "no proof is written"]);
    folder.expect("prove --goal 'not p' --proof r.json", 2, &["TEMPLOG"]);
    folder.expect("prove --goal 'eventually q' --proof r.json", 1, &["no\n", "TL1"]);
    assert_eq!(folder.read("r.json"), None);
}

#[test]
fn table_rows_are_facts_for_every_prover() {
    let input = "#input call(1, 2) @ 3 from \"calls.csv\".\n";
    let folder = Folder::with(&format!("{input}always knows(ada). next always knows(Y) :- knows(X), call(X, Y)."));
    folder.write("calls.csv", "ada,bo,1700000000\nbo,cy,1600000000\nbo,di,1800000000\n");
    folder.expect(
        "prove --goal 'knows(X), not prev knows(X)' --at 1800000001 --trace",
        0,
        &["X = di\nyes", "is a fact"],
    );
    folder.expect("prove --goal 'eventually call(bo, cy)' --trace", 0, &["call(bo, cy) @ 1600000000"]);
    folder.expect("check --horizon 2000000000 --sample 2 --seed 5", 0, &["agree: a sample (seed 5) of 2 tuples"]);
    folder.write("p.tl", &format!("{input}future reply(Y, X) :- call(X, Y)."));
    folder.write("calls.csv", "ada,bo,3\n");
    folder.expect("prove --goal 'future reply(bo, X)'", 0, &["X = ada\nyes"]);
    folder.expect("check --horizon 5", 2, &["no least model", "p.tl:2"]);
}

#[test]
fn other_provers_are_chosen_with_no_flag() {
    let folder = Folder::with("#timeline integers. a. forever (a -> prev b).");
    folder.expect("check --goal 'past b'", 0, &["the ETP prover has the same answers"]);
    folder.expect("prove --goal 'add(X, 1, 5)'", 0, &["X = 4\nyes"]);
    folder.expect("prove --goal 'not exists [Z] (add(X : int, 1, Z), Z < 5)'", 0, &["X : int[4,inf)"]);
}

/// Users keep such files, so these are never written again: a new format version gets a file beside them.
#[test]
fn what_a_release_stored_still_opens() {
    let folder = Folder::with(include_str!("stored/ring.tl"));
    for (flag, stored) in
        [("--proof", include_str!("stored/proof-v1.json")), ("--model", include_str!("stored/model.tl"))]
    {
        folder.write("stored", stored);
        let outcome = folder.run(&format!("check {flag} stored"));
        assert!(outcome.status == 0 && outcome.stdout.starts_with("agree"), "{outcome:?}");
    }
}
