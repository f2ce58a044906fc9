//! A million rows in, and out again.

use criterion::{Criterion, Throughput};
use std::path::Path;
use templog::{Format, Generator, Options, Program, Rows};
use templog_benches::{run, write_table};

const ROWS: u64 = 1_000_000;

pub fn bench(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let save = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).expect("room for the file");
        folder.path().join(name)
    };
    let reading =
        |table: &str| save(&format!("{table}.tl"), &format!("#input c(1, 2) @ 3 from \"{table}\". #show c/2."));
    let print = |program: &Path, format| run(program, folder.path(), &Options::new(), format);

    write_table(&folder.path().join("numbers.tsv"), &Generator::new(Rows::Contacts).nodes(50_000).edges(ROWS));
    let numbers = reading("numbers.tsv");
    let rows = std::fs::read_to_string(folder.path().join("numbers.tsv")).expect("the table");
    save(
        "symbols.tsv",
        &rows
            .lines()
            .flat_map(|row| ["n".to_owned(), row.replacen('\t', "\tn", 1), "\n".to_owned()])
            .collect::<String>(),
    );
    let programs = [
        ("numbers", numbers.clone()),
        ("symbols", reading("symbols.tsv")),
        ("facts", save("facts.tl", &print(&numbers, Format::Text))),
    ];

    let mut group = criterion.benchmark_group("loading");
    group.throughput(Throughput::Elements(ROWS));
    for (name, program) in programs {
        group.bench_function(name, |bencher| bencher.iter(|| print(&program, Format::Count)));
    }
    let model = Program::load(numbers).and_then(|program| program.run(&Options::new())).expect("the table loads");
    group.bench_function("printing", |bencher| bencher.iter(|| model.write(Format::Text, std::io::sink())));
}
