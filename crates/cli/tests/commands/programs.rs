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

/// What `run` prints for each file of `programs/graphs`, worked out from its facts without running it.
const GRAPHS: [(&str, &str); 8] = [
    ("earliest", "earliest(a, 0) @ 0. earliest(b, 1) @ 0. earliest(c, 2) @ 0. earliest(d, 3) @ 0. earliest(e, 12) @ 0."),
    // From c, the contact at 9 comes too late for b's at 7.
    ("latest", "latest(a, 6) @ 0. latest(b, 7) @ 0. latest(c, 3) @ 0. latest(e, 5) @ 0."),
    // d by the contacts at 6 and 7, and e by the one at 12 after them.
    ("fastest", "fastest(b, 0) @ 0. fastest(c, 0) @ 0. fastest(d, 1) @ 0. fastest(e, 6) @ 0."),
    ("fewest-hops", "fewest(a, 0) @ 0. fewest(b, 1) @ 0. fewest(c, 1) @ 0. fewest(d, 2) @ 0. fewest(e, 3) @ 0."),
    (
        "shortest",
        "distance(a, 0) @ [0,inf]. distance(b, 2) @ [0,inf].
        distance(c, 5) @ [5,9]. distance(c, 9) @ [0,4]. distance(c, 9) @ [10,inf].
        distance(d, 3) @ [8,20]. distance(d, 6) @ [5,7]. distance(d, 10) @ [0,4]. distance(d, 10) @ [21,inf].",
    ),
    (
        "components",
        "component(1, 1) @ [0,9]. component(2, 1) @ [0,9].
        component(3, 1) @ [3,6]. component(3, 3) @ [0,2]. component(3, 3) @ [7,9].
        component(4, 1) @ [3,6]. component(4, 3) @ [0,2]. component(4, 3) @ [7,9].
        component(5, 1) @ [3,7]. component(5, 3) @ [0,2].
        components(1) @ [3,6]. components(2) @ [0,2]. components(2) @ [7,9].",
    ),
    // The arrivals are a: 1, 2, 3, 12; b: 2, 3, 4, 12; c: 3, 4, 6, 12; d: 4, 6, 8, 12; e: 5, 6, 7, 8.
    (
        "closeness",
        "closeness(a, 1.9166666666666667) @ 0. closeness(b, 1.1666666666666667) @ 0. closeness(c, 0.8333333333333333) @ 0.
        closeness(d, 0.625) @ 0. closeness(e, 0.6345238095238095) @ 0.",
    ),
    ("motifs", "cycle(a, b, c) @ 4. reply(a, b) @ 11. reply(a, c) @ 5. shortcut(a, b, c) @ 5."),
];

#[test]
fn the_graph_programs_give_the_known_results_and_pass_the_check() {
    assert_eq!(files_under(&root().join("programs/graphs"), "tl").len(), GRAPHS.len());
    for (name, expected) in GRAPHS {
        let printed = run(&format!("run programs/graphs/{name}.tl --timeout 1min")).output();
        assert_eq!(Vec::from_iter(printed.split_whitespace()), Vec::from_iter(expected.split_whitespace()), "{name}");
        let verdict = run(&format!("check programs/graphs/{name}.tl --timeout 1min")).output();
        assert!(verdict.starts_with("agree"), "{name}: {verdict}");
    }
}
