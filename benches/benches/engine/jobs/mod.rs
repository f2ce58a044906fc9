//! Each everyday and each Datalog job, from its files to its counts.

mod datalog;
mod everyday;
mod tables;

use criterion::{Criterion, SamplingMode};
use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use tables::Tables;
use templog::{Format, Limits, Options};
use templog_benches::{name_of, run};

pub fn bench(criterion: &mut Criterion) {
    bench_suite(criterion, "everyday", |_, tables| everyday::write(tables));
    bench_suite(criterion, "datalog", datalog::write);
}

fn bench_suite(criterion: &mut Criterion, suite: &str, write: fn(&str, &Tables)) {
    let mut group = criterion.benchmark_group(suite);
    group.sampling_mode(SamplingMode::Flat);
    for program in programs(suite) {
        let job = name_of(&program);
        let options = options(&program);
        // A filter on the command line may leave this job out.
        let tables = LazyCell::new(|| {
            let tables = Tables::new();
            write(&job, &tables);
            tables
        });
        group.bench_function(&job, |bencher| {
            let data = tables.folder();
            bencher.iter(|| run(&program, data, &options, Format::Count));
        });
    }
}

fn programs(suite: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs").join(suite);
    let mut all: Vec<_> = std::fs::read_dir(folder).expect("the suite").flatten().map(|entry| entry.path()).collect();
    all.sort();
    all
}

/// A job has no horizon unless a line `% horizon N` gives one.
fn options(program: &Path) -> Options {
    // Some jobs have no end unless only the best values are kept, and should then fail before the machine does.
    let options = Options::new().limits(Limits::new().max_memory(2 << 30));
    let text = std::fs::read_to_string(program).expect("the job");
    match text.lines().find_map(|line| line.strip_prefix("% horizon ")) {
        Some(last) => options.horizon(last.parse().expect("an instant")),
        None => options,
    }
}
