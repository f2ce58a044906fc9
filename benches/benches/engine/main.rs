//! The time-set kernels, loading, joins, each workload in each of its phrasings, and the suites of jobs.

mod jobs;
mod joins;
mod loading;
mod time_sets;
mod workloads;

fn main() {
    let mut criterion = criterion::Criterion::default().configure_from_args();
    time_sets::bench(&mut criterion);
    let mut criterion = criterion.sample_size(10);
    loading::bench(&mut criterion);
    joins::bench(&mut criterion);
    workloads::bench(&mut criterion);
    jobs::bench(&mut criterion);
    criterion.final_summary();
}
