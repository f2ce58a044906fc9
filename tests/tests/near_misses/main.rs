//! `sets` against `ground`, on programs that are a few edits away from a well-known one.
//!
//! `TEMPLOG_SEEDS=200000` runs more seeds, and `TEMPLOG_FIRST_SEED` starts elsewhere. `--nocapture` shows how often
//! each pass was reached.

mod check;
mod examine;
mod model;
mod oracle;
mod report;
mod subject;
mod tally;
mod trial;

use examine::{Examination, Finding};
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Mutex;
use subject::Subject;
use tally::{Event, Tally};
use templog_sets::{Pass, Setting};
use templog_tests::{Sample, Scale, near_miss, near_miss_seeds, template_names};
use trial::{Pools, Question, Trial};

/// Planning thousands of small programs is mostly allocation.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Fewer seeds than this, as when one is run again, need not reach everything.
const ENOUGH_SEEDS: usize = 3000;

#[test]
fn sets_agrees_with_ground() {
    let seeds = Mutex::new(near_miss_seeds());
    let mut tally = Tally::default();
    let mut findings = Vec::new();
    std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores.min(8)).map(|_| scope.spawn(|| examine_each(&seeds))).collect();
        for worker in workers {
            let (counted, found) = worker.join().expect("only the engine may panic");
            tally.add(&counted);
            findings.extend(found);
        }
    });
    println!("{tally}");
    findings.sort_by_key(|(seed, _)| *seed);
    assert!(findings.is_empty(), "{}", report::report(findings, &Pools::new()));
    if near_miss_seeds().count() >= ENOUGH_SEEDS {
        assert_eq!(tally.shortfalls(), [""; 0]);
    }
}

/// Takes seeds until there are none left.
fn examine_each(seeds: &Mutex<Range<u64>>) -> (Tally, Vec<(u64, Finding)>) {
    let pools = Pools::new();
    let mut tally = Tally::default();
    let mut findings = Vec::new();
    // From inside the pool of one thread, most trials need not wake another.
    pools.install(1, || {
        for seed in std::iter::from_fn(|| seeds.lock().unwrap().next()) {
            let miss = near_miss(seed);
            let subject = Subject::new(&miss.sample, miss.scale, &pools);
            tally.count(Event::Seed);
            findings.extend(Examination::new(&subject, &mut tally).run().err().map(|finding| (seed, finding)));
        }
    });
    (tally, findings)
}

/// Keeping the best values takes `cost` out of its recursion, together with the fault rule that reads it.
#[test]
fn a_fault_survives_the_inlining_of_what_it_reads() {
    let lines = [
        "#show distance/2.",
        "cost(X, 0) :- start(X).",
        "cost(Y, D) :- once cost(X, C), toll(X, Y, W), D is C + W.",
        "distance(X, C) :- cost(X, C), not (cost(X, D), D < C).",
        "toll(3, 4, none) @ [4,9].",
        "start(3) @ 7.",
    ];
    let sample = Sample { seed: 0, lines: lines.map(String::from).into(), goals: Vec::new(), horizon: 8, from: None };
    let pools = Pools::new();
    let subject = Subject::new(&sample, Scale::Small, &pools);
    let question = Question::Run(subject.program.shows.iter().map(|(predicate, _)| predicate.clone()).collect());
    let task = subject.task(&question, subject.window()).unwrap();
    let settings = vec![(Pass::InlineProducts, Setting::Forced)];
    let trial = Trial { question, has_horizon: true, settings, threads: 1 };
    let (outcome, reached) = subject.sets(&task, &trial, &subject.budget(subject.ample_time()));
    assert!(reached.contains(&Pass::Best) && reached.contains(&Pass::InlineProducts));
    assert_eq!(model::fault_instant(&outcome), Some(7));
}

/// A slip in one template would otherwise pass for a few more skipped seeds.
#[test]
fn every_template_derives_something_unedited() {
    let pools = Pools::new();
    let mut idle: BTreeSet<_> = template_names().collect();
    for miss in (0..100_000).step_by(2).map(near_miss) {
        if miss.edits.is_empty() && idle.contains(miss.template) {
            let subject = Subject::new(&miss.sample, miss.scale, &pools);
            let shown = subject.program.shows.iter().map(|(predicate, _)| predicate.clone()).collect();
            let outcome = subject.lower(shown, Vec::new(), subject.window()).and_then(|task| subject.ground(&task));
            if outcome.is_ok_and(|model| !model.is_empty()) {
                idle.remove(miss.template);
            }
        }
        if idle.is_empty() {
            break;
        }
    }
    assert!(idle.is_empty(), "{idle:?}");
}
