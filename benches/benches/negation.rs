//! The chain of Lu and Cleary's Example 14, in which each extraction frees the atom before it.
//!
//! The time should be linear in the length, so the throughput should stay level.

use criterion::{BenchmarkId, Criterion, Throughput};
use templog_limits::Budget;
use templog_negation::{Options, simplify};
use templog_syntax::{Program, parse_text};

fn chain(length: usize) -> Program {
    let locals: Vec<_> = (2..=length + 1).map(|i| format!("X{i}")).collect();
    let atoms: Vec<_> = (1..=length).rev().map(|i| format!("p(X{i}, X{})", i + 1)).collect();
    let goal = format!("not exists [{}] ({})", locals.join(", "), atoms.join(", "));
    parse_text(&format!("#exists_unique p(in any, out any). ?- {goal}.")).expect("the chain parses")
}

fn example_14(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("example-14");
    group.sample_size(10);
    for length in [100, 1_000, 10_000, 100_000] {
        let program = chain(length);
        group.throughput(Throughput::Elements(length as u64));
        group.bench_function(BenchmarkId::from_parameter(length), |bencher| {
            bencher.iter(|| {
                let result = simplify(&program, &program.goals[0], &Options::default(), &Budget::default());
                assert_eq!(result.expect("the chain has no disjuncts").tests, 2 * length - 1);
            });
        });
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    example_14(&mut criterion);
    criterion.final_summary();
}
