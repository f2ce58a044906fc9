//! Explanations of atoms in and out of random models.

use crate::{failed, parsed};
use fastrand::Rng;
use std::cell::Cell;
use templog_explain::{Explanation, Kind, Origin, World};
use templog_limits::Budget;
use templog_lower::Request;
use templog_model::Batch;
use templog_model::Relation;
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
        let (core, budget, mut rng) = (&lowered.core, Budget::default(), Rng::with_seed(sample.seed));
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
