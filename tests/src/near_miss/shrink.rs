//! Makes a failing sample small enough to read.

use super::formula_edits::with_a_part_dropped;
use super::tree;
use crate::Sample;
use std::time::{Duration, Instant};
use templog_syntax::parse_text;

/// Each attempt on a large sample, or on one that hangs, takes seconds.
const TIME_ALLOWED: Duration = Duration::from_secs(8);

/// A sample with fewer lines, shorter rules and a nearer horizon, that `fails` as `sample` does.
pub fn shrink(mut sample: Sample, fails: impl Fn(&Sample) -> bool) -> Sample {
    let started = Instant::now();
    let adopt = |sample: &mut Sample, smaller: Sample| {
        let is_adopted = started.elapsed() < TIME_ALLOWED && fails(&smaller);
        if is_adopted {
            *sample = smaller;
        }
        is_adopted
    };
    loop {
        let before = (sample.lines.clone(), sample.horizon, sample.from);
        for length in std::iter::successors(Some(sample.lines.len()), |&length| (length > 1).then_some(length / 2)) {
            let mut end = sample.lines.len();
            while end > 0 && started.elapsed() < TIME_ALLOWED {
                let mut smaller = sample.clone();
                let start = end.saturating_sub(length);
                smaller.lines.drain(start..end);
                adopt(&mut sample, smaller);
                end = start;
            }
        }
        if started.elapsed() >= TIME_ALLOWED {
            return sample;
        }
        for smaller in with_a_shorter_rule(&sample).into_iter().chain(in_a_simpler_window(&sample)) {
            if adopt(&mut sample, smaller) {
                break;
            }
        }
        if before == (sample.lines.clone(), sample.horizon, sample.from) {
            return sample;
        }
    }
}

fn with_a_shorter_rule(sample: &Sample) -> Vec<Sample> {
    let mut all = Vec::new();
    for (index, line) in sample.lines.iter().enumerate() {
        for clause in parse_text(line).into_iter().flat_map(|program| program.clauses) {
            for (position, formula) in tree::formulas(&clause).into_iter().enumerate() {
                for shorter in with_a_part_dropped(formula) {
                    let shorter = tree::replaced(&clause, position, tree::parse_body(&shorter));
                    // A variable that is left only in the head would make the rule shorter, but harder to follow.
                    if tree::head_only_variables(&shorter) <= tree::head_only_variables(&clause) {
                        let mut smaller = sample.clone();
                        smaller.lines[index] = shorter.to_string();
                        all.push(smaller);
                    }
                }
            }
        }
    }
    all
}

fn in_a_simpler_window(sample: &Sample) -> Vec<Sample> {
    let nearer = [sample.horizon / 2, sample.horizon * 9 / 10].into_iter().filter(|&horizon| horizon < sample.horizon);
    let nearer = nearer.map(|horizon| Sample { horizon, ..sample.clone() });
    nearer.chain(sample.from.map(|_| Sample { from: None, ..sample.clone() })).collect()
}
