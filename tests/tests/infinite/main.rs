//! The infinite model, against `ground` on long windows and against the prover at far instants.

mod examples;
mod recursions;

use recursions::{Leaning, random_recursion};
use std::collections::BTreeSet;
use std::sync::Arc;
use templog_limits::Budget;
use templog_lower::{Failure, Lowered, Request};
use templog_model::{Batch, Relation, Value, Values, View};
use templog_syntax::parse_text;
use templog_tests::{Engine, Sample, Shape, for_all, lowered, print, printed_model, seeds};
use templog_time::Interval;
use templog_tsld::{Prover, Search};

const FAR_INSTANTS: [i64; 3] = [1_000, 1_000_003, 1_000_000_000_000];

/// A program's model, by `sets` or `ground`.
struct Solved {
    lowered: Lowered,
    relations: Vec<Relation>,
    values: Arc<Values>,
}

impl Solved {
    fn new(text: &str, horizon: Option<i64>, engine: Engine) -> Result<Self, Failure> {
        let program = parse_text(text).map_err(Failure::Invalid)?;
        let (lowered, values) = lowered(&program, &Request { horizon, ..Request::default() })?;
        Ok(Self { relations: engine.evaluate(&lowered, &values)?, lowered, values })
    }

    fn printed_in(&self, window: Interval) -> String {
        let clip = |relation: &Relation| {
            let mut batch = Batch::default();
            relation.iter().for_each(|(tuple, times)| batch.push_set(tuple, times.clip(window).view()));
            Relation::from_batch(relation.arity(), batch)
        };
        print(&self.lowered.core, &self.relations.iter().map(clip).collect::<Vec<_>>(), &self.values)
    }

    fn name(&self, constant: Value) -> String {
        match self.values.view(constant) {
            View::Symbol(name) => name.to_owned(),
            _ => constant.as_inline().expect("the programs have only symbols and small integers").to_string(),
        }
    }
}

/// The infinite model, or nothing if the program is refused, as shrinking may make it.
fn infinite(text: &str) -> Result<Option<Solved>, String> {
    match Solved::new(text, None, Engine::Sets) {
        Ok(solved) => Ok(Some(solved)),
        Err(Failure::Invalid(_)) => Ok(None),
        Err(failure) => Err(format!("no finite form: {failure:?}")),
    }
}

fn same(found: String, expected: String) -> Result<(), String> {
    let head = |text: &str, other: &str| {
        let others: BTreeSet<_> = other.lines().collect();
        text.lines().filter(|line| !others.contains(line)).take(8).collect::<Vec<_>>().join("\n")
    };
    if found == expected {
        return Ok(());
    }
    Err(format!("only found:\n{}\nonly expected:\n{}", head(&found, &expected), head(&expected, &found)))
}

/// Compares the instants within `shown` of 0 with what `ground` finds under `horizon`.
fn agrees_with_ground(text: &str, model: &Solved, shown: i64, horizon: i64) -> Result<(), String> {
    let ground = Solved::new(text, Some(horizon), Engine::Ground).map_err(|failure| format!("{failure:?}"))?;
    let window = Interval::new(-shown, shown);
    same(model.printed_in(window), ground.printed_in(window))
}

fn agrees_with_the_prover(text: &str, model: &Solved) -> Result<(), String> {
    let program = parse_text(text).expect("it has been solved");
    let mut prover = Prover::new(&program).map_err(|error| format!("{error:?}"))?;
    for &shown in &model.lowered.shown {
        let signature = &model.lowered.core.predicates[shown].signature;
        let call = prover.predicate(signature);
        let solution =
            prover.solve(&call, &Search::default(), &Budget::default()).map_err(|error| format!("{error:?}"))?;
        for instant in FAR_INSTANTS {
            let proved = solution.answers.iter().filter(|(_, instants)| instants.contains(instant));
            let proved: BTreeSet<Vec<_>> =
                proved.map(|(tuple, _)| tuple.iter().map(|&term| prover.terms().show(term)).collect()).collect();
            let held = model.relations[shown].iter().filter(|(_, times)| times.contains(instant));
            let held: BTreeSet<Vec<_>> =
                held.map(|(tuple, _)| tuple.iter().map(|&value| model.name(value)).collect()).collect();
            // An answer with a variable stands for the whole universe, which `ground` has checked.
            let is_ground = proved.iter().flatten().all(|term| !term.starts_with('_'));
            if solution.incomplete.is_some() || (is_ground && proved != held) {
                return Err(format!(
                    "{signature:?} at {instant}: {held:?}, but proved {proved:?}, {:?}",
                    solution.incomplete
                ));
            }
        }
    }
    Ok(())
}

fn loads_again(model: &Solved) -> Result<(), String> {
    let printed = print(&model.lowered.core, &model.relations, &model.values);
    let again = printed_model(&printed, &Request::default(), Engine::Sets).map_err(|failure| format!("{failure:?}"))?;
    same(again, printed)
}

/// Checks `property` on the recursion of each seed, and that many of them repeat without end.
fn for_all_recursions(count: u64, leaning: Leaning, property: impl Fn(&str, &Solved) -> Result<(), String>) {
    let mut periodic = 0;
    for seed in seeds(count) {
        let text = random_recursion(seed, leaning);
        let checked =
            Solved::new(&text, None, Engine::Sets).map_err(|failure| format!("{failure:?}")).and_then(|model| {
                let derived = model.lowered.core.components.iter().flat_map(|component| &component.predicates);
                let mut rows = derived.flat_map(|&predicate| model.relations[predicate].iter());
                periodic += u64::from(rows.any(|(_, times)| times.as_list().is_none()));
                property(&text, &model).and_then(|()| loads_again(&model))
            });
        checked.unwrap_or_else(|why| panic!("seed {seed}\n{text}\n{why}"));
    }
    assert!(8 * periodic >= seeds(count).end, "only {periodic} models repeat");
}

#[test]
fn every_function_free_templog_program_has_a_finite_form() {
    for_all(seeds(2000), Shape::TEMPLOG, |sample: &Sample| {
        let text = sample.text();
        let Some(model) = infinite(&text)? else { return Ok(()) };
        let shown = sample.horizon + 30;
        agrees_with_ground(&text, &model, shown, 2 * shown + 30)?;
        agrees_with_the_prover(&text, &model)?;
        loads_again(&model)
    });
}

#[test]
fn forward_programs_with_negation_and_aggregates_agree_with_ground() {
    let shape = Shape { functions: false, forward_only: true, arithmetic: false, integers: false, ..Shape::FULL };
    for_all(seeds(1000), shape, |sample: &Sample| {
        let text = sample.text();
        let Some(model) = infinite(&text)? else { return Ok(()) };
        agrees_with_ground(&text, &model, sample.horizon + 60, sample.horizon + 60)?;
        loads_again(&model)
    });
}

#[test]
fn forward_recursions_agree_with_ground() {
    for_all_recursions(250, Leaning::Forward, |text, model| agrees_with_ground(text, model, 200, 200));
}

#[test]
fn backward_recursions_agree_with_ground() {
    for_all_recursions(120, Leaning::Backward, |text, model| agrees_with_ground(text, model, 90, 200));
}

#[test]
fn two_way_recursions_agree_with_ground() {
    for_all_recursions(150, Leaning::Both, |text, model| agrees_with_ground(text, model, 90, 200));
}

#[test]
fn skipping_ahead_under_a_horizon_changes_nothing() {
    for leaning in [Leaning::Forward, Leaning::Backward, Leaning::Both] {
        // Unbounded operators would cost `ground` the square of the horizon.
        let programs = seeds(8).map(|seed| (seed, random_recursion(seed, leaning).replace(",inf]", ",9]")));
        for (seed, text) in programs {
            let request = Request { horizon: Some(4_500), ..Request::default() };
            let [sets, ground] =
                [Engine::Sets, Engine::Ground].map(|engine| printed_model(&text, &request, engine).unwrap());
            same(sets, ground).unwrap_or_else(|why| panic!("seed {seed}\n{text}\n{why}"));
        }
    }
}
