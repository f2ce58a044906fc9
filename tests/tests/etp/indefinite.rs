//! Random indefinite programs without negation: the prover against the brute force, in both directions.

use crate::brute_force::for_each_model;
use crate::generate::{CONSTANTS, Sample, sample};
use crate::prove;
use templog_etp::{Options, Outcome};

const GOALS: usize = 6;

/// A goal with a value for its variable, and what each side makes of it.
struct Question {
    goal: usize,
    constant: usize,
    proved: bool,
    finished: bool,
    models: usize,
    refuted: bool,
}

#[derive(Debug, Default)]
struct Tally {
    programs: usize,
    questions: usize,
    /// The questions that hold in every model built.
    unrefuted: usize,
    proved: usize,
    unknown: usize,
    /// Those without any model that the brute force could build.
    untested: usize,
}

fn questions(goal: usize, text: &str, outcome: &Outcome) -> Vec<Question> {
    let constants = if text.contains('X') { CONSTANTS.len() } else { 1 };
    let question = |constant: usize| {
        let fits = |value: &str| value == CONSTANTS[constant] || value == "_1";
        let proved = outcome.answers.iter().any(|answer| answer.bindings.iter().all(|(_, value)| fits(value)));
        Question { goal, constant, proved, finished: outcome.incomplete.is_none(), models: 0, refuted: false }
    };
    (0..constants).map(question).collect()
}

/// Looks for counterexamples, until none of the questions that `matter` lacks one.
fn refute(sample: &Sample, questions: &mut [Question], (window, limit): (i32, usize), matter: fn(&Question) -> bool) {
    for_each_model(sample, window, limit, |model| {
        for question in questions.iter_mut().filter(|question| !question.refuted) {
            if let Some(holds) = model.holds(&sample.goals[question.goal], question.constant) {
                (question.models, question.refuted) = (question.models + 1, !holds);
            }
        }
        questions.iter().any(|question| matter(question) && !question.refuted)
    });
}

#[test]
fn every_yes_holds_in_every_model_and_the_true_goals_are_proved() {
    let mut tallies = [Tally::default(), Tally::default()];
    for seed in templog_tests::seeds(300) {
        let sample = sample(seed, GOALS);
        let program = sample.to_string();
        let mut all = Vec::new();
        for (index, goal) in sample.goals.iter().map(ToString::to_string).enumerate() {
            all.extend(questions(
                index,
                &goal,
                &prove(&program, &goal, &Options { trace: seed % 8 == 0, ..Options::default() }),
            ));
        }
        refute(&sample, &mut all, (6, 60), |_| true);
        for effort in [(10, 500), (16, 2000), (24, 2000)] {
            refute(&sample, &mut all, effort, |question| !question.proved);
        }
        let tally = &mut tallies[usize::from(sample.recursive)];
        tally.programs += 1;
        for question in all {
            let context = format!(
                "seed {seed}, X = {}\n{program}?- {}.",
                CONSTANTS[question.constant], sample.goals[question.goal]
            );
            assert!(!(question.proved && question.refuted), "a model refutes a yes: {context}");
            let unrefuted = question.models > 0 && !question.refuted;
            if unrefuted && !question.proved || !question.finished {
                println!("{}: {context}", if question.finished { "no, but not refuted" } else { "unknown" });
            }
            tally.questions += 1;
            tally.unrefuted += usize::from(unrefuted);
            tally.proved += usize::from(unrefuted && question.proved);
            tally.unknown += usize::from(!question.proved && !question.finished);
            tally.untested += usize::from(question.models == 0);
        }
    }
    println!("non-recursive: {:?}\nrecursive: {:?}", tallies[0], tallies[1]);
    for tally in tallies {
        assert!(tally.proved * 10 > tally.questions && tally.untested * 50 < tally.questions, "a weak test: {tally:?}");
        assert!(tally.proved * 100 >= tally.unrefuted * 99 && tally.unknown * 100 <= tally.questions, "{tally:?}");
    }
}
