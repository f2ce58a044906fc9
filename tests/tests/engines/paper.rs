//! Section 4 of Baudinet's paper: T_P, its stages and the strictly ground instances.

use crate::{WITH_FUNCTIONS, failed, lowered, parsed, same};
use templog_ground::{consequences, stages, unfold};
use templog_limits::Budget;
use templog_lower::{Failure, Request};
use templog_model::Relation;
use templog_syntax::parse_text;
use templog_tests::{Engine, Sample, Shape, for_all, print, printed_model, seeds};

/// Proposition 4.9 asks that T_P(M) be within M. The least model is also within T_P(M).
#[test]
fn the_model_is_a_fixpoint_of_t_p() {
    for (shape, count) in [(Shape::TEMPLOG, 500), (WITH_FUNCTIONS, 200), (Shape::FULL, 300)] {
        for_all(seeds(count), Shape { hide: false, ..shape }, |sample| {
            let (lowered, values) = lowered(sample)?;
            let model = Engine::Sets.evaluate(&lowered, &values).map_err(failed)?;
            let image = consequences(&lowered.core, lowered.facts.clone(), &model, &values, &Budget::default());
            let text = |relations: Vec<Relation>| print(&lowered.core, &relations, &values);
            same(["M", "T_P(M)"], &Ok(text(model)), &image.map(text))
        });
    }
}

#[test]
fn each_stage_is_t_p_of_the_one_before() {
    for_all(seeds(100), Shape { hide: false, ..WITH_FUNCTIONS }, |sample| {
        let (lowered, values) = lowered(&Sample { horizon: sample.horizon.min(12), ..sample.clone() })?;
        let core = &lowered.core;
        let budget = Budget::default();
        let nothing: Vec<_> = core.predicates.iter().map(|each| Relation::empty(each.signature.arity)).collect();
        let union = |(a, b): (&Relation, &Relation)| {
            Relation::from_batches(a.arity(), [a.to_batches(), b.to_batches()].concat(), &Budget::default()).unwrap()
        };
        let mut so_far = nothing.clone();
        for added in stages(core, lowered.facts.clone(), &values, &budget).map_err(failed)?.iter().chain([&nothing]) {
            let image = consequences(core, lowered.facts.clone(), &so_far, &values, &budget);
            so_far = std::iter::zip(&so_far, added).map(union).collect();
            same(
                ["stages", "T_P"],
                &Ok(print(core, &so_far, &values)),
                &image.map(|image| print(core, &image, &values)),
            )?;
        }
        Ok(())
    });
}

#[test]
fn the_unfolded_program_has_the_same_model() {
    for (shape, count) in [(Shape::TEMPLOG, 500), (WITH_FUNCTIONS, 200), (Shape::FULL, 300)] {
        for_all(seeds(count), shape, |sample| {
            // Nested `eventually`s multiply the instances by the horizon.
            let request = Request { goals: Vec::new(), horizon: Some(sample.horizon.min(5)), ..sample.request() };
            let (lowered, values) = templog_tests::lowered(&parsed(sample)?, &request).map_err(failed)?;
            let instances = match unfold(&lowered.core, lowered.facts.clone(), &values, &Budget::default()) {
                Err(Failure::Invalid(refusal)) if shape.integers && refusal.message.contains("`since`") => {
                    return Ok(());
                }
                other => other.map_err(failed)?.join("\n"),
            };
            let model = Engine::Sets.evaluate(&lowered, &values).map(|model| print(&lowered.core, &model, &values));
            same(["as written", "unfolded"], &model, &printed_model(&instances, &request, Engine::Ground))
        });
    }
}

#[test]
fn unfolding_resolves_eventually_to_each_instant() {
    let program = parse_text("p(a) @ [1,2]. next q(X) <- eventually p(X).").unwrap();
    let (lowered, values) =
        templog_tests::lowered(&program, &Request { horizon: Some(3), ..Request::default() }).unwrap();
    let expected = [
        "#show p/1, q/1.",
        "next^1 p(a).",
        "next^1 q(a) <- next^1 p(a).",
        "next^1 q(a) <- next^2 p(a).",
        "next^2 p(a).",
    ];
    assert_eq!(unfold(&lowered.core, lowered.facts, &values, &Budget::default()).unwrap(), expected);
}

#[test]
fn ground_refuses_a_huge_or_missing_horizon() {
    for horizon in [None, Some(1 << 50)] {
        let outcome = printed_model("always p.", &Request { horizon, ..Request::default() }, Engine::Ground);
        assert!(matches!(outcome, Err(Failure::TooLarge(_))));
    }
}

#[test]
fn formulas_hold_beyond_the_window() {
    let text = "always p. a :- eventually not p. b :- eventually[1000000000000,inf] not p. c :- always[9,inf] not p.
        d :- eventually prev^1000000000000 p. e :- p until not p. never :- eventually (now(T), T > 3).
        #show a/0, b/0, c/0, d/0, e/0, never/0.";
    for engine in [Engine::Ground, Engine::Sets] {
        let model = printed_model(text, &Request { horizon: Some(3), ..Request::default() }, engine);
        assert_eq!(model.unwrap(), "a @ [0,3].\nb @ [0,3].\nc @ [0,3].\nd @ [0,3].\ne @ [0,3].\n");
    }
}
