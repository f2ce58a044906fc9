//! Explanations of atoms in and out of random models.

use crate::{failed, parsed};
use fastrand::Rng;
use std::cell::Cell;
use templog_explain::{Explanation, Kind, Origin, World, want_premises};
use templog_limits::Budget;
use templog_lower::{Atom, Component, Core, Formula, Predicate, PredicateId, Request, Rule, Term};
use templog_model::{Batch, Relation, Value};
use templog_syntax::{Signature, Span};
use templog_tests::{Engine, Shape, for_all, seeds};
use templog_time::Interval;

fn is_acyclic(explanation: &Explanation) -> bool {
    let mut founded = vec![false; explanation.steps.len()];
    for _ in &explanation.steps {
        for (id, step) in explanation.steps.iter().enumerate().rev() {
            founded[id] = step.premises.iter().all(|&premise| founded[premise]);
        }
    }
    founded[0]
}

/// Whether the steps list every fact that they need, rather than one turn or instant for many.
fn is_exhaustive(explanation: &Explanation) -> bool {
    explanation.steps.iter().all(|step| {
        let is_sampled = step.kind == Kind::Condition && step.times.is_some();
        let is_paced = step.remark.as_ref().is_some_and(|remark| remark.contains("steps"));
        step.shown_at.is_none() && !is_sampled && !is_paced
    })
}

/// Checks explanations for a few tuples of each program. Gives how many were replayed from their own facts.
fn explanations_stand(shape: Shape, count: u64, has_horizon: bool) -> u64 {
    let replayed = Cell::new(0);
    for_all(seeds(count), Shape { hide: false, ..shape }, |sample| {
        let request = if has_horizon { Request { goals: Vec::new(), ..sample.request() } } else { Request::default() };
        let (lowered, values) = templog_tests::lowered(&parsed(sample)?, &request).map_err(failed)?;
        let core = &lowered.core;
        let budget = Budget::default();
        let mut rng = Rng::with_seed(sample.seed);
        let model = Engine::Sets.evaluate(&lowered, &values).map_err(failed)?;
        let world = World::new(core, &lowered.facts, &model, &values, None, &budget);
        for &id in core.components.iter().flat_map(|component| &component.predicates) {
            let mut rows: Vec<_> = model[id].iter().collect();
            rows.sort_by(|a, b| values.compare_tuples(a.0, b.0));
            let Some((tuple, times)) = rng.choice(rows) else { continue };
            let instant = rng.i64(sample.from.unwrap_or(0)..=sample.horizon);
            let explanation = world.explain(id, tuple, instant, 100_000).map_err(failed)?;
            let complain = |what| Err(format!("{what}:\n{}", explanation.to_text()));
            if explanation.holds() != times.contains(instant) || !explanation.is_complete() || !is_acyclic(&explanation)
            {
                return complain("not a derivation of what the model says");
            }
            if explanation.steps.iter().any(|step| step.kind == Kind::FailedRule && step.premises.is_empty()) {
                return complain("a rule fails for no reason");
            }
            if !explanation.holds() || !is_exhaustive(&explanation) || shape.negation || shape.aggregates {
                continue;
            }
            let mut cited = lowered.clone();
            for (predicate, facts) in std::iter::zip(&core.predicates, &mut cited.facts) {
                let mut batch = Batch::default();
                for step in &explanation.steps {
                    if let Some(Origin::Given(signature, tuple, _)) = &step.origin
                        && *signature == predicate.signature
                    {
                        batch.push(tuple, step.times.unwrap_or(Interval::ALL));
                    }
                }
                *facts = Relation::from_batch(facts.arity(), batch);
            }
            let replay = Engine::Sets.evaluate(&cited, &values).map_err(failed)?;
            if !replay[id].iter().any(|(other, times)| other == tuple && times.contains(instant)) {
                return complain("the cited facts do not give the atom");
            }
            replayed.set(replayed.get() + 1);
        }
        Ok(())
    });
    replayed.get()
}

#[test]
fn the_cited_facts_alone_give_the_atom() {
    for shape in [Shape::TEMPLOG, Shape { negation: false, aggregates: false, ..Shape::FULL }] {
        assert!(explanations_stand(shape, 300, true) * 3 >= seeds(300).end);
    }
}

#[test]
fn derivations_are_well_founded_in_the_whole_language() {
    explanations_stand(Shape::FULL, 400, true);
}

#[test]
fn derivations_are_well_founded_without_a_horizon() {
    explanations_stand(Shape { forward_only: true, ..Shape::TEMPLOG }, 150, false);
}

/// `core`, in which only a new goal for `predicate(tuple)` and the predicates without rules are wanted.
fn asking_only(core: &Core, predicate: PredicateId, tuple: &[Value]) -> Core {
    let mut core = core.clone();
    core.predicates.iter_mut().for_each(|each| each.wanted = true);
    core.components.iter().flat_map(|each| &each.predicates).for_each(|&id| core.predicates[id].wanted = false);
    let goal = core.predicates.len();
    core.predicates.push(Predicate { signature: Signature { name: "?- fact".into(), arity: 0 }, wanted: true });
    let body = Formula::Atom(Atom { predicate, arguments: tuple.iter().copied().map(Term::Constant).collect() });
    let head = Atom { predicate: goal, arguments: Vec::new() };
    let rules = vec![Rule { head, body, variables: Vec::new(), span: Span::default() }];
    core.components.push(Component { predicates: vec![goal], rules, faults: Vec::new() });
    core
}

#[test]
fn the_part_that_supports_a_fact_explains_it_as_the_whole_model_does() {
    let partial = Cell::new(0);
    for_all(seeds(600), Shape { hide: false, ..Shape::FULL }, |sample| {
        let request = Request { goals: Vec::new(), ..sample.request() };
        let (lowered, values) = templog_tests::lowered(&parsed(sample)?, &request).map_err(failed)?;
        let budget = Budget::default();
        let mut rng = Rng::with_seed(sample.seed);
        let whole = Engine::Ground.evaluate(&lowered, &values).map_err(failed)?;
        for &id in lowered.core.components.iter().flat_map(|component| &component.predicates) {
            let mut rows: Vec<_> = whole[id].iter().collect();
            rows.sort_by(|a, b| values.compare_tuples(a.0, b.0));
            let Some((tuple, times)) = rng.choice(rows) else { continue };
            let mut tuple = tuple.to_vec();
            let mut is_present = true;
            if rng.u8(..4) == 0 {
                tuple.reverse();
                is_present = false;
            }
            let instant = rng.i64(sample.from.unwrap_or(0)..=sample.horizon);
            let mut core = asking_only(&lowered.core, id, &tuple);
            let mut facts = [lowered.facts.clone(), vec![Relation::empty(0)]].concat();
            if !(is_present && times.contains(instant)) {
                want_premises(&mut core, &mut facts, id, &tuple, &values);
            }
            let part = templog_sets::evaluate_with_support(&core, facts.clone(), &values, &budget).map_err(failed)?;
            let explain = |model| {
                let world = World::new(&core, &facts, model, &values, None, &budget);
                world.explain(id, &tuple, instant, 100_000).map(|steps| steps.to_text()).map_err(failed)
            };
            let expected = explain(&whole)?;
            let found = explain(&part)?;
            if found != expected {
                return Err(format!("from the whole model:\n{expected}\nfrom the part:\n{found}"));
            }
            let is_smaller = std::iter::zip(&part, &whole).any(|(part, whole)| part.len() < whole.len());
            partial.set(partial.get() + u64::from(is_smaller));
        }
        Ok(())
    });
    assert!(partial.get() * 3 >= seeds(600).end, "only {} models were partial", partial.get());
}
