//! Random definite programs: the prover against the bottom-up engines.

use std::cell::Cell;
use std::collections::BTreeSet;
use templog_etp::Options;
use templog_lower::Request;
use templog_syntax::{Program, parse_goal_text, parse_text};
use templog_tests::{Engine, Sample, Shape, for_all, lowered, seeds};

const INSTANTS: [i64; 3] = [0, 3, 9];

#[derive(Debug, Default)]
struct Tally {
    questions: Cell<usize>,
    with_answers: Cell<usize>,
    unfinished: Cell<usize>,
}

impl Tally {
    fn assert_convincing(&self, unfinished_percent: usize) {
        println!("{self:?}");
        assert!(self.with_answers.get() * 10 > self.questions.get(), "a weak test: {self:?}");
        assert!(self.unfinished.get() * 100 <= self.questions.get() * unfinished_percent, "{self:?}");
    }
}

/// A goal for each predicate that a clause defines.
fn atoms(program: &Program) -> Vec<String> {
    let mut goals = BTreeSet::new();
    for clause in &program.clauses {
        clause.head.for_each_atom(&mut |atom| {
            let variables: Vec<_> = (0..atom.arguments.len()).map(|index| format!("X{index}")).collect();
            goals.insert(format!("{}({})", atom.name, variables.join(", ")).replace("()", ""));
        });
    }
    goals.into_iter().collect()
}

/// Compares the answers to `goals`, and to each atom. An unfinished search may miss answers, but never adds one.
fn compare(sample: &Sample, goals: &[String], engine: Engine, horizon: i64, tally: &Tally) -> Result<(), String> {
    let program = parse_text(&sample.text()).map_err(|error| error.to_string())?;
    let texts = [&atoms(&program), goals].concat();
    let goals = texts.iter().map(|text| parse_goal_text(text).expect("a random goal parses")).collect();
    let request = Request { goals, horizon: Some(horizon), ..Request::default() };
    let evaluated = lowered(&program, &request)
        .and_then(|(lowered, values)| Ok((engine.evaluate(&lowered, &values)?, lowered, values)));
    let (model, lowered, values) = evaluated.map_err(|failure| format!("{failure:?}"))?;
    let text = |&value| {
        let mut text = String::new();
        templog_io::write_value(&mut text, &values, value);
        text
    };
    for ((goal, body), &at) in
        lowered.goals.iter().zip(&request.goals).flat_map(|pair| INSTANTS.iter().map(move |at| (pair, at)))
    {
        let rows = model[goal.predicate].iter().filter(|(_, times)| times.contains(at));
        let expected: BTreeSet<Vec<String>> = rows.map(|(row, _)| row.iter().map(text).collect()).collect();
        let options = Options { at, max_steps: 200_000, trace: sample.seed.is_multiple_of(16), ..Options::default() };
        let outcome =
            templog_etp::prove(&program, body, &options, &Default::default()).map_err(|error| error.to_string())?;
        let found: BTreeSet<Vec<String>> = outcome
            .answers
            .iter()
            .map(|answer| answer.bindings.iter().map(|(_, value)| value.clone()).collect())
            .collect();
        // An answer with variables stands for all its instances, which the engines list.
        if found.iter().flatten().any(|value| value.contains('_')) {
            continue;
        }
        if !found.is_subset(&expected) || outcome.incomplete.is_none() && found != expected {
            return Err(format!("?- {body} at {at}: the prover has {found:?}, the model {expected:?}"));
        }
        tally.questions.update(|count| count + 1);
        tally.with_answers.update(|count| count + usize::from(!found.is_empty()));
        tally.unfinished.update(|count| count + usize::from(outcome.incomplete.is_some()));
    }
    Ok(())
}

/// No rule reads a later instant, so the model up to the horizon is the true one.
#[test]
fn agrees_with_the_ground_engine_on_forward_programs() {
    let shape = Shape { forward_only: true, integers: false, ..Shape::FULL };
    let tally = Tally::default();
    for_all(seeds(150), shape, |sample| compare(sample, &[], Engine::Ground, 9, &tally));
    tally.assert_convincing(10);
}

/// `eventually` reads past any horizon, but these small programs have long repeated themselves by this one.
#[test]
fn agrees_with_the_sets_engine_on_templog_programs() {
    let tally = Tally::default();
    for_all(seeds(150), Shape::TEMPLOG, |sample| compare(sample, &sample.goals, Engine::Sets, 400, &tally));
    tally.assert_convincing(2);
}
