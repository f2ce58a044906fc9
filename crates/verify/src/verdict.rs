//! The whole verification: derive each component of the program, and compare it with the claims.

use crate::atoms::Atoms;
use crate::compile::{Definition, Program};
use crate::formula::Predicate;
use crate::induction::{direction, read_guesses};
use crate::interval::{INFINITY, Interval};
use crate::periodic::unroll;
use crate::persistence::close_persistence;
use crate::rows::{Row, Tuple, subtract};
use crate::solve::{Relation, Solver};
use crate::strata::{components, recursive_reads};
use crate::subsumption::best_columns;
use crate::table::Table;
use crate::terms::Terms;
use crate::work::{Allowance, Result, Unfinished, Work};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use templog_limits::Budget;
use templog_model::Values;
use templog_syntax::{self as syntax, Body, Signature, Timeline};

/// A program, its data, and what is said of its model.
pub struct Task<'a> {
    /// The facts and clauses.
    pub program: &'a syntax::Program,
    /// The goal, if a claim is about one.
    pub goal: Option<&'a Body>,
    /// More facts.
    pub tables: Vec<(Signature, Atoms)>,
    /// What to confirm, with at most one claim for each predicate. They also serve as the guesses of inductions.
    pub claims: Vec<Claim>,
    /// The instants at which atoms exist.
    pub window: Interval,
    /// What the tuples' values are.
    pub values: &'a Values,
    /// When to give up.
    pub allowance: Allowance,
}

/// That a predicate has exactly these atoms.
pub struct Claim {
    /// The predicate, or `None` for the goal, whose tuples are the values of its variables.
    pub predicate: Option<Signature>,
    /// Its atoms.
    pub atoms: Atoms,
}

/// What has become of the claims, each known by its position.
#[derive(Debug, Default)]
pub struct Verdict {
    /// Those that are right.
    pub confirmed: Vec<usize>,
    /// For those that are wrong, the tuples on which that is certain. After a wrong guess, nothing else is compared.
    pub differences: Vec<Difference>,
    /// Why some claims are neither.
    pub unfinished: Option<Unfinished>,
    /// If all are right, true atoms of each predicate that they needed. Of a claimed one, each tuple is there.
    pub model: FxHashMap<Signature, Arc<Table>>,
}

/// An atom that a claim has and the model lacks, or the reverse.
#[derive(Clone, Debug)]
pub struct Difference {
    /// The position of the claim.
    pub claim: usize,
    /// The arguments.
    pub tuple: Tuple,
    /// The instant.
    pub instant: i64,
    /// Whether it is the claim that has it.
    pub is_claimed: bool,
}

/// Confirms or refutes each claim of `task`, as far as it can.
pub fn verify(task: Task, budget: &Budget) -> Verdict {
    let mut verdict = Verdict::default();
    let work = Work::new(budget, task.allowance);
    verdict.unfinished = verify_into(&mut verdict, task, &work).err();
    verdict
}

/// Mutually recursive predicates.
struct Component {
    members: Vec<Predicate>,
    /// The direction of its induction, if it reads guesses.
    direction: Option<i64>,
    /// What is left of its recursion then.
    strata: Vec<Vec<Predicate>>,
}

fn verify_into(verdict: &mut Verdict, task: Task, work: &Work) -> Result {
    let Task { claims, values, .. } = task;
    let timeline = match task.program.timeline {
        Timeline::Naturals => Interval { lo: 0, hi: INFINITY },
        Timeline::Integers => Interval::ALL,
    };
    let mut window = task.window.meet(timeline).ok_or(Unfinished::Beyond("an empty window"))?;
    let mut program = Program::new(task.program, task.goal, task.tables, values)?;
    let goal = program.goal;
    let claimed = Vec::from_iter(
        claims.iter().map(|claim| claim.predicate.as_ref().map_or(goal, |name| program.predicate(name))),
    );
    let Program { mut definitions, named, .. } = program;
    let claim_of = FxHashMap::from_iter(claimed.iter().copied().zip(0..));

    let guess = |predicate: Predicate| claim_of.get(&predicate).map(|&claim: &usize| &claims[claim].atoms);
    let components = components(&definitions, &claimed, |_| true).into_iter();
    let components = Vec::from_iter(components.map(|members| with_guesses(&mut definitions, members, guess, window)));
    let strata = Vec::from_iter(components.iter().flat_map(|component| component.strata.clone()));
    let terms = Terms::new(values);
    let best = best_columns(&mut definitions, &strata.concat(), &claimed, &terms);
    let stated = Vec::from_iter(claims.iter().map(|claim| &claim.atoms));
    // A claim is compared outside the window too, where it must have nothing.
    let mut listed = timeline;
    let mut compared = timeline;
    if let Some(unrolling) = unroll(&mut definitions, &strata, &stated, [window, timeline])? {
        window.hi = unrolling.horizon;
        listed.hi = unrolling.horizon;
        compared.hi = unrolling.compared;
    }

    let mut is_named = vec![false; definitions.len()];
    named.values().for_each(|&predicate| is_named[predicate] = true);
    let mut claims = Vec::from_iter(claims.into_iter().map(|claim| claim.atoms));
    let mut solver = Solver { relations: vec![Relation::default(); definitions.len()], timeline, window, terms, work };
    for Component { members, direction, strata } in components {
        let own = Vec::from_iter(members.iter().filter_map(|member| claim_of.get(member).copied()));
        for &member in &members {
            // A clause that is asserted at 0 applies even if the window starts later.
            let extent =
                if is_named[member] { window } else { Interval { lo: window.lo.min(0), hi: window.hi.max(0) } };
            let facts = std::mem::take(&mut definitions[member].facts).within(extent, work)?;
            solver.relations[member].derived.push(Arc::new(facts));
        }
        for &claim in &own {
            solver.relations[claimed[claim]].guess =
                Some(Arc::new(std::mem::take(&mut claims[claim]).within(listed, work)?));
        }
        strata.iter().try_for_each(|stratum| solver.fixpoint(&definitions, stratum, &best))?;
        if solver.terms.may_have_reversed_an_order() && best.iter().any(Option::is_some) {
            return Err(Unfinished::Beyond("least or greatest values among both fractions and huge integers"));
        }
        let mut wrong = Vec::new();
        for &claim in &own {
            let relation = &mut solver.relations[claimed[claim]];
            let sides = [relation.guess.take().unwrap_or_default(), relation.derived[0].clone()];
            for (has, lacks, is_claimed) in [(&sides[0], &sides[1], true), (&sides[1], &sides[0], false)] {
                let rows = subtract(has.rows(), lacks.rows()).into_iter();
                wrong.extend(rows.filter_map(|row| Some((claim, row.at(row.during.meet(compared)?), is_claimed))));
            }
        }
        if let Some(direction) = direction.filter(|_| !wrong.is_empty()) {
            return first_differences(wrong, direction).map(|first| verdict.differences.extend(first));
        }
        verdict.confirmed.extend(own.into_iter().filter(|&claim| wrong.iter().all(|&(other, ..)| other != claim)));
        verdict.differences.extend(wrong.into_iter().map(|(claim, Row { tuple, during }, is_claimed)| Difference {
            claim,
            tuple,
            instant: during.finite_ends().next().unwrap_or(0),
            is_claimed,
        }));
    }
    let table = |(name, predicate): (Signature, Predicate)| Some((name, solver.relations[predicate].derived.pop()?));
    verdict.model = named.into_iter().filter_map(table).collect();
    Ok(())
}

/// Lets the rules of `members` read the guesses that an induction may use, and speeds up those that only persist.
fn with_guesses<'a>(
    definitions: &mut [Definition],
    members: Vec<Predicate>,
    guess: impl Fn(Predicate) -> Option<&'a Atoms>,
    window: Interval,
) -> Component {
    let is_member = |predicate| members.binary_search(&predicate).is_ok();
    // Through negation, even the absence of atoms must have a first instant to start from.
    let has_start =
        window.lo > -INFINITY || !recursive_reads(definitions, &members).iter().any(|read| read.is_negative);
    let direction = direction(definitions, &members).filter(|&direction| {
        let mut guesses = members.iter().filter_map(|&member| guess(member)).peekable();
        has_start && guesses.peek().is_some() && guesses.all(|atoms| atoms.have_start(window, direction))
    });
    for (&member, direction) in members.iter().zip(direction.iter().cycle()) {
        let is_guessed = |predicate| is_member(predicate) && guess(predicate).is_some();
        for rule in &mut definitions[member].rules {
            read_guesses(&mut rule.body, Interval::point(0), *direction, &is_guessed);
        }
    }
    for &member in &members {
        definitions[member].rules.iter_mut().for_each(|rule| close_persistence(member, rule));
    }
    Component { strata: components(definitions, &members, is_member), members, direction }
}

/// The differences at the first instant of an induction that has any. Later ones may only be their consequences.
fn first_differences(wrong: Vec<(usize, Row, bool)>, direction: i64) -> Result<Vec<Difference>> {
    let start = |row: &Row| if direction > 0 { row.during.lo } else { row.during.hi };
    let first = wrong.iter().map(|(_, row, _)| start(row)).min_by_key(|instant| instant * direction);
    let instant = first
        .filter(|first| first.abs() < INFINITY)
        .ok_or(Unfinished::Beyond("a difference without a first instant"))?;
    let at_first = wrong.into_iter().filter(|(_, row, _)| start(row) == instant);
    Ok(at_first.map(|(claim, row, is_claimed)| Difference { claim, tuple: row.tuple, instant, is_claimed }).collect())
}
