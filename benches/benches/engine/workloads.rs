//! Each phrasing of each workload, from its files to its counts.

use criterion::{Criterion, SamplingMode};
use std::cell::LazyCell;
use templog::{Format, Options};
use templog_benches::{Size, name_of, run, workloads};

pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("workloads");
    group.sampling_mode(SamplingMode::Flat);
    for workload in workloads(Size::Full) {
        // A filter on the command line may leave this workload out, and its data takes seconds to make.
        let data = LazyCell::new(|| workload.data(1));
        let options = Options::new().horizon(workload.horizon);
        for program in workload.phrasings() {
            group.bench_function(name_of(&program), |bencher| {
                let data = data.path();
                bencher.iter(|| run(&program, data, &options, Format::Count));
            });
        }
    }
}
