//! The algebra of time sets.

use criterion::Criterion;
use std::hint::black_box;
use templog_time::{Interval, TimeSet};

fn ragged(seed: u64) -> TimeSet {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..10_000)
        .map(|_| rng.i64(0..1_000_000))
        .collect::<Vec<_>>()
        .into_iter()
        .map(|lo| Interval::new(lo, lo + rng.i64(0..50)))
        .collect()
}

pub fn bench(criterion: &mut Criterion) {
    let a = ragged(1);
    let b = ragged(2);
    let short = TimeSet::from(Interval::new(700_000, 700_100));
    let weekly = TimeSet::every(Interval::new(0, 4), 7);
    let monthly = TimeSet::every(Interval::new(3, 9), 30);
    let a = a.view();
    let b = b.view();
    let window = Interval::new(0, 30);
    let kernels: [(&str, &dyn Fn() -> TimeSet); 8] = [
        ("intersect", &|| black_box(a).intersect(b)),
        ("intersect one interval", &|| black_box(a).intersect(short.view())),
        ("intersect repeating", &|| black_box(weekly.view()).intersect(monthly.view())),
        ("union", &|| black_box(a).union(b)),
        ("subtract", &|| black_box(a).subtract(b)),
        ("dilate", &|| black_box(a).dilate(window)),
        ("erode", &|| black_box(a).erode(window)),
        ("since", &|| black_box(a).since(window, b)),
    ];
    let mut group = criterion.benchmark_group("time sets");
    for (name, kernel) in kernels {
        group.bench_function(name, |bencher| bencher.iter(kernel));
    }
}
