//! `sets` and `ground` print the same model, whatever the number of threads.

use crate::{WITH_FAULTS, WITH_FUNCTIONS, failed, lowered, same};
use rayon::ThreadPoolBuilder;
use std::cell::Cell;
use templog_tests::{Engine, Shape, for_all, print, seeds};

fn engines_agree(shape: Shape, count: u64) {
    let pools = [1, 2, 8].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for_all(seeds(count), shape, |sample| {
        let (lowered, values) = lowered(sample)?;
        let run =
            |engine: Engine| engine.evaluate(&lowered, &values).map(|model| print(&lowered.core, &model, &values));
        let expected = pools[sample.seed as usize % 3].install(|| run(Engine::Ground));
        if !shape.faults {
            expected.clone().map_err(failed)?;
        }
        pools.iter().try_for_each(|pool| {
            let sets = format!("sets on {} threads", pool.current_num_threads());
            same(["ground", &sets], &expected, &pool.install(|| run(Engine::Sets)))
        })
    });
}

#[test]
fn on_templog() {
    engines_agree(Shape::TEMPLOG, 800);
}

#[test]
fn on_templog_with_function_symbols() {
    engines_agree(WITH_FUNCTIONS, 300);
}

#[test]
fn on_the_whole_language() {
    engines_agree(Shape::FULL, 1500);
}

#[test]
fn on_forward_programs() {
    engines_agree(Shape { forward_only: true, ..Shape::FULL }, 300);
}

#[test]
fn on_arithmetic_errors() {
    engines_agree(WITH_FAULTS, 300);
}

/// Agreement on empty models, or on models that fill the window, would show little.
#[test]
fn most_random_models_are_not_trivial() {
    for shape in [Shape::TEMPLOG, Shape::FULL] {
        let count = 200;
        let varied = Cell::new(0);
        for_all(0..count, Shape { hide: false, ..shape }, |sample| {
            let (lowered, values) = lowered(sample)?;
            let model = Engine::Ground.evaluate(&lowered, &values).map_err(failed)?;
            let derived = lowered.core.components.iter().flat_map(|component| &component.predicates);
            let derived =
                derived.filter(|&&id| !lowered.core.predicates[id].is_made_up() && lowered.facts[id].is_empty());
            let mut times = derived.flat_map(|&id| model[id].iter()).map(|(_, times)| times.instant_count());
            varied.set(varied.get() + u64::from(times.any(|instants| instants < lowered.core.window.count())));
            Ok(())
        });
        assert!(varied.get() * 10 >= count * 6, "{} of {count} derive an atom that comes and goes", varied.get());
    }
}
