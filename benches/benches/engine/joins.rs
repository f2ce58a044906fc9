//! One rule of each kind, on 100,000 links. `copy` shows how much of each time is loading.

use criterion::Criterion;
use templog::{Generator, Options, Program, Rows};
use templog_benches::write_table;

const RULES: [(&str, &str); 7] = [
    ("copy", "r(X, Y) :- link(X, Y)."),
    ("same instant", "r(X, Z) :- link(X, Y), link(Y, Z)."),
    ("window", "r(X, Z) :- link(X, Y), eventually[1,500] link(Y, Z)."),
    ("cycle", "r(X, Z) :- link(X, Y), once link(Y, Z), once link(Z, X)."),
    ("negation", "r(X, Y) :- link(X, Y), not once[0,500] link(Y, _)."),
    ("since", "r(X, Y) :- link(X, _) since link(X, Y)."),
    ("aggregate", "r(X, N) :- link(X, _), N = count { Y : link(X, Y) }."),
];

pub fn bench(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let links = Generator::new(Rows::Links).nodes(1_000).edges(25_000).repeats(4).horizon(100_000).length(1_000);
    write_table(&folder.path().join("links.tsv"), &links);
    let mut group = criterion.benchmark_group("joins");
    for (name, rule) in RULES {
        let text = format!("#input link(1, 2) @ [3, 4] from \"links.tsv\". {rule}");
        let program = Program::builder().text(name, &text).data_dir(folder.path()).build().expect("the rule parses");
        group.bench_function(name, |bencher| bencher.iter(|| program.run(&Options::new()).expect("the rule runs")));
    }
}
