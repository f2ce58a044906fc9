//! On random programs and near misses, the verifier confirms the engines' models and refutes each altered one.

use crate::subject::{Claims, Outcome, judge};
use fastrand::Rng;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::Duration;
use templog_check::verifier_interval;
use templog_limits::{Budget, Limits};
use templog_lower::Request;
use templog_model::{Relation, Values};
use templog_syntax::{Body, Fact, Program, Signature, Times, parse_text};
use templog_tests::{Sample, Shape, for_all, lowered, near_miss, near_miss_seeds, seeds};
use templog_verify::{INFINITY, Interval};

const ROUNDS: u64 = 300;

/// How often each outcome has been met.
#[derive(Debug, Default)]
struct Tally(RefCell<BTreeMap<String, usize>>);

impl Tally {
    fn add(&self, outcome: impl ToString) {
        *self.0.borrow_mut().entry(outcome.to_string()).or_default() += 1;
    }

    /// Fails unless the verifier came to a verdict in this many cases of a hundred.
    fn require(&self, percent: usize) {
        let counts = self.0.borrow();
        println!("{counts:#?}");
        let [confirmed, refuted] = ["confirmed", "refuted"].map(|outcome| counts.get(outcome).copied().unwrap_or(0));
        assert!(refuted > confirmed && (confirmed + refuted) * 100 >= counts.values().sum::<usize>() * percent);
    }
}

fn facts(name: &str, relation: &Relation, values: &Values) -> Vec<Fact> {
    let mut all = Vec::new();
    for (tuple, times) in relation.iter() {
        let mut atom = String::new();
        templog_io::write_atom(&mut atom, values, name, tuple);
        let fact = parse_text(&format!("{atom}.")).expect("a printed atom parses").facts.remove(0);
        for (run, every) in times.lines() {
            let Interval { lo, hi } = verifier_interval(run);
            let [lo, hi] = [lo, hi].map(|end| (end.abs() < INFINITY).then_some(end));
            all.push(Fact { times: Times { lo, hi, every }, ..fact.clone() });
        }
    }
    all
}

/// What an engine says of the `shown` predicates and of `goal`, unless it refuses the program.
fn claims(
    program: &Program,
    goal: Option<&Body>,
    shown: &[Signature],
    request: &Request,
) -> Option<(Claims, Interval)> {
    let request =
        Request { goals: goal.into_iter().cloned().collect(), shown: Some(shown.to_vec()), ..request.clone() };
    let (lowered, values) = lowered(program, &request).ok()?;
    // Without a horizon the engine can take long to give up on a model that has no finite form.
    let timeout = request.horizon.is_none().then_some(Duration::from_millis(200));
    let budget = Budget::new(Limits { timeout, max_facts: Some(20_000), ..Limits::default() });
    let relations = templog_sets::evaluate(&lowered.core, lowered.facts.clone(), &values, &budget).ok()?;
    let signatures = lowered.shown.iter().map(|&id| (Some(lowered.core.predicates[id].signature.clone()), id));
    let all = signatures.chain(lowered.goals.iter().map(|goal| (None, goal.predicate))).map(|(signature, id)| {
        let facts = facts(signature.as_ref().map_or("answer", |signature| &signature.name), &relations[id], &values);
        (signature, facts)
    });
    Some((all.collect(), verifier_interval(lowered.core.window)))
}

/// `claims` with the first instant of one line dropped, the one after its last added, or both. Each such atom comes with
/// whether it is now claimed.
fn altered(claims: &Claims, rng: &mut Rng, drops: bool, adds: bool) -> Option<(Claims, Vec<(String, bool)>)> {
    let mut claims = claims.clone();
    let (_, facts) = rng.choice(Vec::from_iter(claims.iter_mut().filter(|(_, facts)| !facts.is_empty())))?;
    let mut victim = facts.swap_remove(rng.usize(..facts.len()));
    let Times { lo: Some(mut lo), hi, every } = victim.times else { return None };
    let mut hi = hi.or((!adds).then_some(INFINITY))?;
    if let Some(period) = every {
        // One repetition, perhaps a late one, is taken out of the series.
        let shifted = |laps: i64, every| Times { lo: Some(lo + laps * period), hi: Some(hi + laps * period), every };
        let lap = rng.i64(0..40);
        facts.extend((0..lap).map(|earlier| Fact { times: shifted(earlier, None), ..victim.clone() }));
        facts.push(Fact { times: shifted(lap + 1, every), ..victim.clone() });
        (lo, hi) = (lo + lap * period, hi + lap * period);
    }
    let text = Program { facts: vec![victim.clone()], ..Program::default() }.to_string();
    let atom = text.rsplit_once(" @ ").map_or(text.trim_end().trim_end_matches('.'), |(atom, _)| atom);
    let dropped = drops.then(|| (format!("{atom} @ {lo}"), false));
    let added = adds.then(|| (format!("{atom} @ {}", hi + 1), true));
    victim.times =
        Times { lo: Some(lo + i64::from(drops)), hi: (hi < INFINITY).then(|| hi + i64::from(adds)), every: None };
    facts.push(victim);
    Some((claims, dropped.into_iter().chain(added).collect()))
}

/// Asks about every predicate; about one, so that the others have no guess and may be subsumed; and about each goal.
fn examine(sample: &Sample, request: &Request, tally: &Tally) -> Result<(), String> {
    let program = parse_text(&sample.text()).map_err(|error| error.to_string())?;
    let rng = &mut Rng::with_seed(sample.seed);
    let mut defined = Vec::new();
    program.clauses.iter().for_each(|clause| clause.head.for_each_atom(&mut |atom| defined.push(atom.signature())));
    defined.sort();
    defined.dedup();
    let one = Vec::from_iter(program.shows.first().map(|(shown, _)| shown.clone()).or(rng.choice(defined.clone())));
    let goals = request.goals.iter().map(|goal| (Some(goal), &[][..]));
    for (goal, shown) in [(None, &defined[..]), (None, &one[..])].into_iter().chain(goals) {
        let Some((claims, window)) = claims(&program, goal, shown, request) else { continue };
        match judge(&program, goal, &claims, window, ROUNDS) {
            Outcome::Confirmed => tally.add("confirmed"),
            Outcome::Unfinished(why) => tally.add(why),
            Outcome::Refuted(atoms) => return Err(format!("{shown:?}, {goal:?}: the model is refuted at {atoms:?}")),
        }
        for (drops, adds) in [(true, false), (false, true), (true, true)] {
            let Some((claims, wrong)) = altered(&claims, rng, drops, adds) else { continue };
            match judge(&program, goal, &claims, window, ROUNDS) {
                Outcome::Refuted(atoms) if atoms.iter().all(|atom| wrong.contains(atom)) => tally.add("refuted"),
                Outcome::Unfinished(why) => tally.add(why),
                other => return Err(format!("{shown:?}, {goal:?}: {wrong:?} gives {other:?}")),
            }
        }
    }
    Ok(())
}

fn without_horizon(sample: &Sample) -> Request {
    Request { horizon: None, from: None, ..sample.request() }
}

#[test]
fn the_whole_language_in_a_window() {
    let tally = Tally::default();
    for_all(seeds(1500), Shape::FULL, |sample| examine(sample, &sample.request(), &tally));
    tally.require(80);
}

#[test]
fn infinite_models() {
    for shape in [Shape::TEMPLOG, Shape { functions: false, arithmetic: false, ..Shape::FULL }] {
        let tally = Tally::default();
        for_all(seeds(500), shape, |sample| examine(sample, &without_horizon(sample), &tally));
        tally.require(50);
    }
}

#[test]
fn near_misses() {
    let tally = Tally::default();
    let misses = near_miss_seeds().step_by(3).map(near_miss);
    for miss in misses.filter(|miss| !miss.scale.is_large() && miss.scale.admits(&miss.sample)) {
        let sample = &miss.sample;
        for request in [sample.request(), without_horizon(sample)] {
            let Request { horizon, from, .. } = request;
            let outcome = examine(sample, &request, &tally);
            outcome.unwrap_or_else(|why| panic!("{miss}\nhorizon {horizon:?}, from {from:?}\n{}{why}", sample.text()));
        }
    }
    tally.require(70);
}
