//! Runs a property on many random programs, and shrinks the first on which it fails.

use crate::{Sample, Shape, random_program};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The seeds to try: `count` of them, unless the variable `TEMPLOG_SEEDS` gives another number.
pub fn seeds(count: u64) -> Range<u64> {
    0..std::env::var("TEMPLOG_SEEDS").ok().and_then(|text| text.parse().ok()).unwrap_or(count)
}

/// Checks `property` on the program of each seed.
///
/// # Panics
///
/// With the seed and a shrunk program, if the property gives an error or panics.
pub fn for_all(seeds: Range<u64>, shape: Shape, property: impl Fn(&Sample) -> Result<(), String>) {
    let failure = |sample: &Sample| {
        catch_unwind(AssertUnwindSafe(|| property(sample))).unwrap_or_else(|_| Err("it panicked".to_owned())).err()
    };
    for seed in seeds {
        let mut sample = random_program(seed, shape);
        let Some(mut why) = failure(&sample) else { continue };
        while let Some(smaller) = smaller(&sample).into_iter().find_map(|each| Some((failure(&each)?, each))) {
            (why, sample) = smaller;
        }
        let Sample { horizon, from, goals, .. } = &sample;
        panic!("seed {seed} of {shape:?}\nhorizon {horizon}, from {from:?}, goals {goals:?}\n{}\n{why}", sample.text());
    }
}

/// The samples with one line, one goal or one instant fewer.
fn smaller(sample: &Sample) -> Vec<Sample> {
    let without = |list: &[String], index: usize| [&list[..index], &list[index + 1..]].concat();
    let lines = (0..sample.lines.len()).rev().filter(|&index| !sample.lines[index].starts_with("#timeline"));
    let mut all: Vec<_> =
        lines.map(|index| Sample { lines: without(&sample.lines, index), ..sample.clone() }).collect();
    all.extend((0..sample.goals.len()).map(|index| Sample { goals: without(&sample.goals, index), ..sample.clone() }));
    if sample.horizon > sample.from.unwrap_or(0).max(0) {
        all.push(Sample { horizon: sample.horizon - 1, ..sample.clone() });
    }
    all
}
