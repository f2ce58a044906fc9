//! Every file of `programs/` runs as its opening comment says.
//!
//! A command there may end in `# status N` or in `# warns`. A file that names none is given to `run`.

use crate::support::{assert_none, files_under, root, run};

#[test]
fn every_program_runs() {
    let files = files_under(&root().join("programs"), "tl");
    assert!(!files.is_empty());
    let commands = files.iter().flat_map(|file| {
        let text = std::fs::read_to_string(file).unwrap();
        let named = text.lines().filter_map(|line| line.strip_prefix('%')?.trim().strip_prefix("templog "));
        let named: Vec<_> = named.map(String::from).collect();
        if named.is_empty() { vec![format!("run {file:?}")] } else { named }
    });
    assert_none(commands.filter_map(|command| {
        let status = command.rsplit_once("# status ").map_or(0, |(_, status)| status[..1].parse().unwrap());
        let outcome = run(&command);
        let is_quiet = !outcome.stderr.contains("warning") || command.ends_with("warns");
        let is_good = outcome.status == Some(status) && is_quiet && (status != 0 || !outcome.stdout.is_empty());
        (!is_good).then(|| format!("templog {command}: {outcome:#?}"))
    }));
}
