//! The provers against the engines, on seeded random programs.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use templog_check::{Checker, Findings};
use templog_limits::Budget;
use templog_lower::{Failure, Request};
use templog_model::Model;
use templog_syntax::templog::TemplogClause;
use templog_syntax::{Body, Fact, Program, Signature, Times, answer_variables, parse_goal_text, parse_text};
use templog_tests::{Engine, Sample, Shape, for_all, lowered, seeds};
use templog_tsld::{Interval, Prover, Search, Selection};

fn text(error: impl std::fmt::Debug) -> String {
    format!("{error:?}")
}

fn signatures(program: &Program) -> Vec<Signature> {
    let mut all: BTreeSet<Signature> = program.facts.iter().map(|fact| fact.predicate.clone()).collect();
    program.clauses.iter().for_each(|clause| clause.head.for_each_atom(&mut |atom| _ = all.insert(atom.signature())));
    all.into_iter().collect()
}

/// The engine's relation for `goal`, or else for each predicate.
fn model(program: &Program, goal: Option<&Body>, window: &Request, engine: Engine) -> Result<Model, Failure> {
    let shown = Some(if goal.is_some() { Vec::new() } else { signatures(program) });
    let (lowered, values) =
        lowered(program, &Request { goals: goal.into_iter().cloned().collect(), shown, ..window.clone() })?;
    let relations = engine.evaluate(&lowered, &values)?;
    let wanted = lowered.shown.iter().copied().chain(lowered.goals.iter().map(|goal| goal.predicate));
    let relations = wanted.map(|id| (lowered.core.predicates[id].signature.clone(), relations[id].clone())).collect();
    Ok(Model { values, relations, timeline: program.timeline, clock: None, window: lowered.core.window })
}

fn checker<'a>(program: &Program, model: &Model, budget: &'a Budget) -> Result<Checker<'a>, String> {
    Ok(Checker::new(Prover::new(program).map_err(text)?, model.window, None, None, budget))
}

fn agreement(findings: &Findings) -> Result<(), String> {
    if findings.differing == 0 && findings.incomplete.is_none() { Ok(()) } else { Err(text(findings)) }
}

/// Checks each predicate and each goal of the engine's model, and returns how many tuples that was.
fn check(sample: &Sample, window: &Request, engine: Engine) -> Result<usize, String> {
    let program = parse_text(&sample.text()).map_err(text)?;
    let budget = Budget::default();
    let mut tuples = 0;
    for goal in [None].into_iter().chain(window.goals.iter().map(Some)) {
        let model = match model(&program, goal, window, engine) {
            Ok(model) => model,
            // Shrinking can make a program unsafe, and without a horizon some have no finite form.
            Err(_) => continue,
        };
        let mut checker = checker(&program, &model, &budget)?;
        match goal {
            Some(goal) => {
                let relation = Some((&model.relations[0], &*model.values));
                checker.goal(goal, &answer_variables(goal), relation, false).map_err(text)?;
            }
            None => {
                for (signature, relation) in &model.relations {
                    checker.claim(signature, relation, &model.values).map_err(text)?;
                }
                checker.predicates(&signatures(&program)).map_err(text)?;
            }
        }
        agreement(&checker.findings)?;
        tuples += checker.findings.tuples;
    }
    Ok(tuples)
}

fn check_all(count: u64, shape: Shape, horizon: bool) {
    let tuples = Cell::new(0);
    let seeds = seeds(count);
    for_all(seeds.clone(), shape, |sample| {
        let window = if horizon { sample.request() } else { Request { horizon: None, from: None, ..sample.request() } };
        let engine = if horizon && sample.seed % 2 == 0 { Engine::Ground } else { Engine::Sets };
        check(sample, &window, engine).map(|count| tuples.set(tuples.get() + count))
    });
    assert!(tuples.get() > 4 * seeds.count(), "only {} tuples were compared", tuples.get());
}

#[test]
fn the_checker_agrees_on_the_whole_language() {
    check_all(2000, Shape::FULL, true);
}

#[test]
fn the_checker_agrees_on_infinite_templog_models() {
    check_all(500, Shape::TEMPLOG, false);
}

#[test]
fn the_checker_agrees_on_infinite_models_with_every_operator() {
    check_all(300, Shape { functions: false, arithmetic: false, ..Shape::FULL }, false);
}

/// Refutes `goal` at `at` for each answer, replays the refutations, and compares the answers with the infinite model's.
fn refute(
    program: &Program,
    goal: &Body,
    at: i64,
    model: &Model,
    used: &mut BTreeSet<u8>,
    selection: Selection,
) -> Result<(), String> {
    let budget = Budget::default();
    let variables = answer_variables(goal);
    let mut checker = checker(program, model, &budget)?;
    let search = Search { instants: Interval::point(at), selection, ..Search::default() };
    let call = checker.prover.goal(goal, &variables);
    let solution = checker.prover.solve(&call, &search, &budget).map_err(text)?;
    let count = solution.answers.len();
    let refutations = checker.prover.refute(goal, at, count, &search, &budget).ok_or("outside TEMPLOG")?;
    if solution.incomplete.or(refutations.incomplete).is_some() {
        return Err(format!("{goal} at {at}: {:?}, {:?}", solution.incomplete, refutations.incomplete));
    }
    used.extend(refutations.found.iter().flat_map(|refutation| &refutation.steps).map(|step| step.rule));
    let replayed = refutations.found.iter().map(|refutation| Ok((checker.prover.replay(refutation, &budget)?, at)));
    let replayed = replayed.collect::<Result<Vec<_>, templog_tsld::Flaw>>().map_err(text)?;
    checker.refuted(&replayed, Some((&model.relations[0], &model.values))).map_err(text)?;

    // Each ground instance of a refuted answer is in the model, so as many of them as the model has are all of them.
    let mut instances = BTreeSet::new();
    for (replayed, _) in &replayed {
        let ground = Search { reading: templog_tsld::Reading::Herbrand(None), ..search };
        let solution = checker.prover.solve(&call.with(replayed.answer.clone()), &ground, &budget).map_err(text)?;
        instances.extend(solution.answers.into_iter().map(|(tuple, _)| tuple));
    }
    let expected = model.relations[0].iter().filter(|(_, times)| times.contains(at)).count();
    if instances.len() != expected {
        return Err(format!("{goal} at {at}: {} answers are refuted, of {expected}", instances.len()));
    }
    agreement(&checker.findings)
}

#[test]
fn the_eight_rules_agree_with_the_fixpoint_under_every_computation_rule() {
    let selections = [Selection::Leftmost, Selection::Rightmost, Selection::FewestMatches];
    let used = selections.map(|_| RefCell::new(BTreeSet::new()));
    let nested = Cell::new(0);
    for_all(seeds(2000), Shape::TEMPLOG, |sample| {
        let mut program = parse_text(&sample.text()).map_err(text)?;
        // `always H :- B` has two □, which is one more than the paper's clauses.
        program.clauses.retain(|clause| TemplogClause::of(clause).is_some());
        let (first, last) = (sample.goals.first(), sample.goals.last());
        let deep = first.zip(last).map(|(first, last)| format!("eventually ({first}, next eventually ({last}))"));
        for goal in first.into_iter().chain(&deep) {
            let goal = parse_goal_text(goal).map_err(text)?;
            let model = model(&program, Some(&goal), &Request::default(), Engine::Sets).map_err(text)?;
            for (selection, used) in selections.into_iter().zip(&used) {
                refute(&program, &goal, (sample.seed % 4) as i64, &model, &mut used.borrow_mut(), selection)?;
            }
            nested.set(nested.get() + usize::from(deep.is_some() && !model.relations[0].is_empty()));
        }
        Ok(())
    });
    used.iter().for_each(|used| assert_eq!(*used.borrow(), (1..=8).collect()));
    assert!(nested.get() > 0);
}

#[test]
fn a_model_with_one_atom_dropped_added_or_moved_is_refused() {
    let refused = Cell::new(0);
    for_all(seeds(150), Shape::FULL, |sample| {
        let program = parse_text(&sample.text()).map_err(text)?;
        let budget = Budget::default();
        let window = Request { goals: Vec::new(), shown: Some(signatures(&program)), ..sample.request() };
        let Ok(model) = model(&program, None, &window, Engine::Sets) else { return Ok(()) };
        let printed = parse_text(&Engine::Sets.printed_model(&program, &window).map_err(text)?).map_err(text)?;
        let is_shown = |fact: &Fact| model.relations.contains_key(&fact.predicate);
        let facts: Vec<Fact> = printed.facts.into_iter().filter(is_shown).collect();
        let Some(victim) = (sample.seed as usize).checked_rem(facts.len()) else { return Ok(()) };
        let differences = |drop: i64, add: i64| {
            // A printed interval is maximal, so the instant after it is one that the model lacks.
            let (mut facts, Times { lo, hi, .. }) = (facts.clone(), facts[victim].times);
            let (lo, hi) = (lo.map(|lo| lo + drop), hi.map(|hi| hi + add));
            facts[victim].times = Times { lo, hi, every: None };
            let mut checker = checker(&program, &model, &budget)?;
            checker.prover.claim_facts(&facts).map_err(text)?;
            checker.predicates(&signatures(&program)).map_err(text)?;
            Ok::<_, String>(checker.findings.differing)
        };
        refused.set(refused.get() + 1);
        match [differences(0, 0)?, differences(1, 0)?, differences(0, 1)?, differences(1, 1)?] {
            [0, 1, 1, 1] => Ok(()),
            other => Err(format!("differences for the model itself, then dropped, added and moved: {other:?}")),
        }
    });
    assert!(refused.get() > 0);
}

/// The ground instances of the answers that the eight rules find by themselves, and whether that search came to an end.
fn unguided(
    program: &Program,
    goal: &Body,
    at: i64,
    selection: Selection,
    used: &mut BTreeSet<u8>,
) -> Result<(BTreeSet<String>, bool), String> {
    let budget = Budget::default();
    let variables = answer_variables(goal);
    let mut prover = Prover::new(program).map_err(text)?;
    let call = prover.goal(goal, &variables);
    let search = Search { instants: Interval::point(at), selection, max_steps: Some(20_000), ..Search::default() };
    let found = prover.refute_unguided(goal, at, true, &search, &budget).ok_or("outside TEMPLOG")?;
    let mut instances = BTreeSet::new();
    for (answer, refutation) in found.answers.iter().zip(&found.refutations) {
        if prover.replay(refutation, &budget).map_err(text)?.answer != *answer {
            return Err(format!("{goal} at {at}: the refutation gives another answer"));
        }
        used.extend(refutation.steps.iter().map(|step| step.rule));
        if answer.iter().all(|&term| prover.terms().is_ground(term)) {
            instances.insert(prover.terms().show_atom("answer", answer));
            continue;
        }
        let ground = Search { reading: templog_tsld::Reading::Herbrand(None), max_steps: None, ..search };
        let solution = prover.solve(&call.with(answer.clone()), &ground, &budget).map_err(text)?;
        instances.extend(solution.answers.iter().map(|(tuple, _)| prover.terms().show_atom("answer", tuple)));
    }
    Ok((instances, found.incomplete.is_none()))
}

#[test]
fn the_unguided_search_agrees_with_the_fixpoint_under_every_computation_rule() {
    let selections = [Selection::Leftmost, Selection::Rightmost, Selection::FewestMatches];
    let used = selections.map(|_| RefCell::new(BTreeSet::new()));
    let [searches, finished, answers, found] = [0; 4].map(Cell::new);
    let count = |counter: &Cell<usize>, more: usize| counter.set(counter.get() + more);
    for_all(seeds(600), Shape::TEMPLOG, |sample| {
        let mut program = parse_text(&sample.text()).map_err(text)?;
        program.clauses.retain(|clause| TemplogClause::of(clause).is_some());
        let at = (sample.seed % 4) as i64;
        for goal in sample.goals.iter().flat_map(|goal| [goal.clone(), format!("eventually ({goal})")]) {
            let goal = parse_goal_text(&goal).map_err(text)?;
            let model = model(&program, Some(&goal), &Request::default(), Engine::Sets).map_err(text)?;
            let holding = model.relations[0].iter().filter(|(_, times)| times.contains(at));
            let expected = BTreeSet::from_iter(holding.map(|(tuple, _)| {
                let mut atom = String::new();
                templog_io::write_atom(&mut atom, &model.values, "answer", tuple);
                atom
            }));
            for (selection, used) in selections.into_iter().zip(&used) {
                let (instances, is_finished) = unguided(&program, &goal, at, selection, &mut used.borrow_mut())?;
                if !instances.is_subset(&expected) || (is_finished && instances != expected) {
                    return Err(format!("{goal} at {at}, {selection:?}: {instances:?}, not {expected:?}"));
                }
                count(&searches, 1);
                count(&finished, is_finished.into());
                count(&answers, expected.len());
                count(&found, instances.len());
            }
        }
        Ok(())
    });
    let summary = format!("{finished:?} of {searches:?} searches finished, and found {found:?} of {answers:?} answers");
    println!("{summary}");
    assert!(finished.get() * 2 > searches.get() && found.get() * 10 > answers.get() * 9, "{summary}");
    used.iter().for_each(|used| assert_eq!(*used.borrow(), (1..=8).collect()));
}
