//! The provers, which share no evaluation with the engines, confirm the models of near misses.

use std::time::Duration;
use templog::{Agreement, CheckOptions, Limits, Options, Program};
use templog_tests::{Sample, near_miss, near_miss_seeds, shrink};

/// The verdict and the report on the model and on the goals, or `None` where the program has an error.
fn verdicts(sample: &Sample) -> Vec<Option<(Agreement, String)>> {
    let program = Program::parse(&sample.text()).expect("a near miss parses");
    let options = sample.from.into_iter().fold(Options::new().horizon(sample.horizon), Options::from);
    let options = options.limits(Limits::new().threads(1).timeout(Duration::from_secs(2)));
    let model = CheckOptions::new().steps(20_000);
    let goals = sample.goals.iter().fold(model.clone(), |what, goal| what.goal(program.goal(goal).expect("it parses")));
    let verdict = |what| program.check(&options, &what).ok().map(|report| (report.agreement(), report.to_string()));
    [model, goals].into_iter().map(verdict).collect()
}

fn disagreement(verdicts: Vec<Option<(Agreement, String)>>) -> Option<String> {
    verdicts.into_iter().flatten().find(|(verdict, _)| *verdict == Agreement::Disagree).map(|(_, report)| report)
}

#[test]
fn check_finds_no_difference() {
    let mut asked = 0;
    let mut agreed = 0;
    let mut failures = Vec::new();
    let misses = near_miss_seeds().step_by(7).map(near_miss);
    for miss in misses.filter(|miss| !miss.scale.is_large() && miss.scale.admits(&miss.sample)) {
        let found = verdicts(&miss.sample);
        asked += found.len();
        agreed += found.iter().flatten().filter(|(verdict, _)| *verdict == Agreement::Agree).count();
        if disagreement(found).is_some() {
            let fails = |sample: &Sample| miss.scale.admits(sample) && disagreement(verdicts(sample)).is_some();
            let sample = shrink(miss.sample.clone(), fails);
            let why = disagreement(verdicts(&sample)).unwrap_or_default();
            let Sample { horizon, from, goals, .. } = &sample;
            failures.push(format!("{miss}\nhorizon {horizon}, from {from:?}, goals {goals:?}\n{}{why}", sample.text()));
        }
        if failures.len() == 10 {
            break;
        }
    }
    println!("{agreed} of {asked} checks agree");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(agreed * 10 >= asked * 7, "only {agreed} of {asked} checks came to an end");
}
