//! What the benchmarks time is right: every phrasing gives `ground`'s model, and as many atoms as the original.

use templog::{Engine, Format, Limits, Options};
use templog_benches::{Size, name_of, run, workloads};

#[test]
fn every_phrasing_has_the_model_that_ground_finds() {
    for workload in workloads(Size::Small) {
        let data = workload.data(1);
        let options = Options::new().horizon(workload.horizon);
        let mut counts = Vec::new();
        for program in workload.phrasings() {
            let model = |options: Options| run(&program, data.path(), &options, Format::Text);
            let expected = model(options.clone().engine(Engine::Ground));
            assert!(expected.lines().count() >= 10, "{} has too small a model to show much", name_of(&program));
            for threads in [1, 3] {
                let found = model(options.clone().limits(Limits::new().threads(threads)));
                assert!(found == expected, "{} differs from ground on {threads} threads", name_of(&program));
            }
            counts.push(run(&program, data.path(), &options, Format::Count));
        }
        assert!(counts.len() > 1 && counts.iter().all(|count| *count == counts[0]), "{}: {counts:?}", workload.name);
    }
}
