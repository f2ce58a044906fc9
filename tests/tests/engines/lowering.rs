//! Both engines run what lowering gives them, so lowering is tested by rewritings that must keep the meaning.

use crate::{WITH_FAULTS, failed, lowered, parsed, same};
use fastrand::Rng;
use std::cell::Cell;
use templog_lower::{Failure, Request, Variables};
use templog_syntax::{Body, BodyKind, Head, HeadKind};
use templog_tests::{Engine, Sample, Shape, for_all, printed_model, seeds};

fn shuffle_head(head: &mut Head, rng: &mut Rng) {
    match &mut head.kind {
        HeadKind::Atom(_) => {}
        HeadKind::And(parts) => parts.iter_mut().for_each(|part| shuffle_head(part, rng)),
        HeadKind::Temporal(_, inner) => shuffle_head(inner, rng),
        HeadKind::If(inner, body) => {
            shuffle_head(inner, rng);
            shuffle_body(body, rng);
        }
    }
}

fn shuffle_body(body: &mut Body, rng: &mut Rng) {
    match &mut body.kind {
        BodyKind::And(parts) | BodyKind::Or(parts) => {
            rng.shuffle(parts);
            parts.iter_mut().for_each(|part| shuffle_body(part, rng));
        }
        BodyKind::Not(part) | BodyKind::Temporal(_, part) => shuffle_body(part, rng),
        BodyKind::Since(left, _, right) | BodyKind::Until(left, _, right) => {
            shuffle_body(left, rng);
            shuffle_body(right, rng);
        }
        BodyKind::Aggregate(aggregate) => shuffle_body(&mut aggregate.body, rng),
        _ => {}
    }
}

#[test]
fn shuffling_conjuncts_and_clauses_changes_nothing() {
    for (shape, count) in [(Shape::FULL, 700), (WITH_FAULTS, 300)] {
        for_all(seeds(count), shape, |sample| {
            let program = parsed(sample)?;
            let mut rng = Rng::with_seed(sample.seed);
            let mut shuffled = program.clone();
            rng.shuffle(&mut shuffled.facts);
            rng.shuffle(&mut shuffled.clauses);
            shuffled.clauses.iter_mut().for_each(|clause| shuffle_head(&mut clause.head, &mut rng));
            // Of several errors, another may be the first.
            let run = |program| Engine::Sets.printed_model(program, &sample.request()).map_err(drop);
            same(["as written", "shuffled"], &run(&program), &run(&shuffled))
        });
    }
}

#[test]
fn every_random_program_is_accepted_and_evaluable() {
    for_all(seeds(500), WITH_FAULTS, |sample| {
        for component in lowered(sample)?.0.core.components {
            let mut rules = component.rules.iter().chain(component.faults.iter().map(|fault| &fault.rule));
            let stuck = rules.find(|rule| {
                !rule.body.is_evaluable(&Variables::new())
                    || !rule.head.variables().is_subset(&rule.body.free_variables())
            });
            stuck.map_or(Ok(()), |rule| Err(format!("not evaluable: {rule:?}")))?;
        }
        Ok(())
    });
}

/// A body in which three variables stand anywhere, so that it is often unsafe, or safe only just.
fn tangle(rng: &mut Rng, depth: u8) -> String {
    let [x, y] = [(); 2].map(|()| ["X", "Y", "Z"][rng.usize(..3)]);
    let choice = if depth == 0 { rng.u8(..8) } else { rng.u8(6..20) };
    let mut part = || tangle(rng, depth - 1);
    match choice {
        0 | 1 => format!("g({x})"),
        2 => format!("h({x})"),
        3 | 6 => format!("e({x}, {y})"),
        4 => format!("(g({x}), {x} <= {y})"),
        5 => format!("(h({y}), {x} is ({y} + 1) mod 3)"),
        7 => ["k".to_owned(), format!("{x} = {y}")][rng.usize(..2)].clone(),
        8..=11 => format!("({}, {})", part(), part()),
        12..=15 => format!("({} ; {})", part(), part()),
        16 => format!("always[0,1] {}", part()),
        17 => format!("once[0,1] {}", part()),
        18 => format!("next {}", part()),
        _ => format!("({} since {})", part(), part()),
    }
}

/// With each variable bound in advance to every value, a body needs no generator and no local variable.
#[test]
fn generators_keep_the_meaning() {
    let request = Request { horizon: Some(7), ..Request::default() };
    let mut accepted = 0;
    for seed in seeds(2000) {
        let mut rng = Rng::with_seed(seed);
        let mut text = "#show p/0, q/1. always d(0). always d(1). always d(2).".to_owned();
        for _ in 0..14 {
            let x = rng.u8(..3);
            let y = rng.u8(..3);
            let start = rng.u8(..8);
            let atom =
                [format!("g({x})"), format!("h({x})"), format!("e({x}, {y})"), format!("e({y}, {x})"), "k".to_owned()];
            text += &format!(" {} @ [{start},{}].", atom[rng.usize(..5)], start + rng.u8(..3));
        }
        let head = if rng.bool() { "p" } else { "q(X)" };
        let body = tangle(&mut rng, 3);
        let run = |prefix| printed_model(&format!("{text} {head} :- {prefix}{body}."), &request, Engine::Ground);
        let model = run("");
        if body.contains('X')
            && !matches!(&model, Err(Failure::Invalid(error)) if error.message.contains("nothing binds"))
        {
            accepted += 1;
            let verdict = same(["as written", "bound in advance"], &model, &run("d(X), d(Y), d(Z), "));
            assert_eq!(verdict, Ok(()), "seed {seed}: {text} {head} :- {body}.");
        }
    }
    assert!(accepted * 5 >= seeds(2000).count(), "only {accepted} bodies were safe");
}

#[test]
fn the_note_names_whatever_a_wider_window_changes() {
    let changes = Cell::new(0);
    for_all(seeds(400), Shape { functions: false, ..Shape::FULL }, |sample| {
        let (narrow, values) = lowered(sample)?;
        let window = narrow.core.window;
        let from = Some((window.lo - 5).max(narrow.core.timeline.lo));
        let (wide, wide_values) = lowered(&Sample { horizon: window.hi + 5, from, ..sample.clone() })?;
        let inside = |model: &templog_model::Relation, values| {
            let rows = templog_io::sorted_rows(model, values).map(|(tuple, times)| {
                let mut text = String::new();
                templog_io::write_atom(&mut text, values, "p", tuple);
                (text, times.clip(window))
            });
            rows.filter(|(_, times)| !times.is_empty()).collect::<Vec<_>>()
        };
        let narrow_model = Engine::Ground.evaluate(&narrow, &values).map_err(failed)?;
        let wide_model = Engine::Ground.evaluate(&wide, &wide_values).map_err(failed)?;
        for (id, predicate) in narrow.core.predicates.iter().enumerate().filter(|(_, predicate)| predicate.wanted) {
            if inside(&narrow_model[id], &values) != inside(&wide_model[id], &wide_values) {
                changes.set(changes.get() + 1);
                let name = if predicate.is_made_up() { "the goal".to_owned() } else { predicate.signature.to_string() };
                narrow.notes.iter().find(|note| note.message.contains(&name)).ok_or(format!("no note names {name}"))?;
            }
        }
        Ok(())
    });
    assert!(changes.get() * 10 >= seeds(400).count(), "the wider window changed only {} predicates", changes.get());
}

#[test]
fn forward_programs_draw_no_note() {
    for_all(seeds(300), Shape { forward_only: true, integers: false, ..Shape::FULL }, |sample| {
        let notes = lowered(&Sample { from: None, ..sample.clone() })?.0.notes;
        if notes.is_empty() { Ok(()) } else { Err(format!("{notes:?}")) }
    });
}
