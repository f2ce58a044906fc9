//! Recursion with no horizon, or a far one.
//!
//! A recursion that settles is simply run. One that outlasts a modest allowance is sampled over a short stretch, each
//! tuple's period is guessed from the sample, and the algebra of repeating sets then tells how far the guess is
//! right: for ever, or until an input disturbs it. `docs/infinite.md` has the argument.
//!
//! | module | job |
//! | --- | --- |
//! | [`forward`] | the search for a recursion that only looks back, and has a first instant |
//! | [`monotone`] | the search for any other, which has no negation |
//! | [`sample`] | the next stretch of a forward recursion |
//! | [`guess`] | how a set of instants might go on |
//! | [`step`], [`blocks`] | the two proofs |
//! | [`carry`] | what a block may take from all the earlier ones |

mod blocks;
mod carry;
mod effort;
mod formulas;
mod forward;
mod guess;
mod monotone;
mod sample;
mod step;
mod tables;

use crate::context::{Context, Halt};
use crate::data::Database;
use crate::recursion::Needs;
use crate::shape::{self, Direction};
use crate::{Pass, recursion};
use effort::Effort;
use step::Step;
use tables::Tables;
use templog_lower::{Component, Failure, PredicateId, Rule};
use templog_model::Relation;
use templog_syntax::{Diagnostic, Span};
use templog_time::{Instant, NEG_INFINITY};

/// In a window of fewer instants than this there is too little to skip.
const SHORT_WINDOW: u64 = 1 << 12;

/// Instants fit in 62 bits.
const LAST_INSTANT: Instant = (1 << 62) - 1;

/// A recursive component in its setting.
#[derive(Clone, Copy)]
struct Recursion<'a> {
    cx: Context<'a>,
    /// The inputs, and the facts of `predicates`.
    db: &'a Database,
    predicates: &'a [PredicateId],
    rules: &'a [Rule],
}

/// A result, or `None` if it is out of reach with the effort allowed.
type Attempt<T> = Result<Option<T>, Failure>;

/// The relations of a recursive component's predicates.
pub(crate) fn solve(
    cx: Context<'_>,
    db: &Database,
    component: &Component,
    needs: Needs<'_>,
) -> Result<Vec<Relation>, Failure> {
    let recursion = Recursion { cx, db, predicates: &component.predicates, rules: &component.rules };
    let mut effort = Effort::new(recursion);
    // The search for a period works on all values, of which there may be no end where the best alone are few.
    let keeps_best = needs.best.iter().any(Option::is_some)
        && recursion.rules.iter().any(|rule| shape::invents_values(rule) || shape::ticks(&rule.body));
    effort.must_finish &= !keeps_best;
    let run = |allowance| match recursion::solve(cx, db, recursion.predicates, recursion.rules, needs, allowance) {
        Ok(relations) if !recursion.overflows(&relations) => Ok(Ok(relations)),
        Ok(_) => Ok(Err(no_finite_form(recursion, recursion.rules[0].span))),
        Err(Halt::Exhausted(span)) => Ok(Err(no_finite_form(recursion, span))),
        Err(Halt::Failed(failure @ Failure::TooLarge(_))) if !keeps_best => Ok(Err(failure)),
        Err(Halt::Failed(failure)) => Err(failure),
    };
    let may_be_bounded = || recursion.rules.iter().all(|rule| shape::is_guarded(rule) || !shape::invents_values(rule));
    let (may_repeat, without_period) = match cx.window.count() {
        Some(length) => (recursion.can_skip() && cx.passes.wants(Pass::Periods, length >= SHORT_WINDOW), u64::MAX),
        None if !recursion.moves() && !keeps_best && may_be_bounded() => (false, u64::MAX),
        None => (recursion.moves(), effort.ceiling()),
    };
    if !may_repeat {
        return run(without_period)?;
    }
    if recursion.can_skip()
        && !keeps_best
        && cx.passes.wants(Pass::Periods, false)
        && let Some(tables) = search(recursion, Effort::new(recursion))?
    {
        return Ok(tables.into_relations());
    }
    let at_first = match (keeps_best, recursion.can_skip()) {
        (false, _) => effort.allowance(),
        (true, true) => effort.allowance_for_best(),
        (true, false) => without_period,
    };
    let failure = match run(at_first)? {
        Ok(relations) => return Ok(relations),
        Err(failure) => failure,
    };
    match search(recursion, effort)? {
        Some(tables) => Ok(tables.into_relations()),
        None if keeps_best && at_first < without_period => run(without_period)?,
        None => Err(failure),
    }
}

fn search(recursion: Recursion<'_>, effort: Effort) -> Attempt<Tables> {
    let Recursion { cx, predicates, rules, .. } = recursion;
    cx.passes.note(Pass::Periods);
    if shape::direction(predicates, rules) != Some(Direction::Forward) {
        return monotone::solve(recursion, effort);
    }
    let step = Step::new(recursion);
    let nothing = recursion.facts().map(|_| Default::default());
    let start = match cx.window.lo {
        NEG_INFINITY => match step.apply(&nothing, effort.ceiling())? {
            Some(unprompted) => unprompted.first_difference(&nothing).unwrap_or(0),
            None => return Ok(None),
        },
        first => first,
    };
    if start > NEG_INFINITY {
        forward::solve(recursion, &step, start, effort)
    } else if shape::is_monotone(rules, predicates) {
        monotone::solve(recursion, effort)
    } else {
        Err(no_first_instant(rules[0].span))
    }
}

/// Refuses a recursion through negation that reaches back without end.
pub(crate) fn no_first_instant(rule: Span) -> Failure {
    let message = "this recursion through `not` or an aggregate has no first instant to start from";
    let help = "make its atoms false before some instant, or give `--horizon` and `--from`";
    Failure::Invalid(Diagnostic::at(rule, message).help(help))
}

fn no_finite_form(recursion: Recursion<'_>, rule: Span) -> Failure {
    let grows_in_place = |each: &Rule| {
        each.span == rule
            && shape::invents_values(each)
            && formulas::offsets(&each.body, &[each.head.predicate]) == Some(formulas::NOW)
    };
    let help = if !recursion.moves() || recursion.rules.iter().any(grows_in_place) {
        "they grow within one instant: bound the values with a comparison, such as `N < 1000`"
    } else if recursion.cx.window.is_bounded() {
        "give a nearer `--horizon`"
    } else {
        "bound the instants with `--horizon`"
    };
    let message = "no finite form was found for this rule's results: they keep growing, or take too long to repeat";
    Failure::TooLarge(Diagnostic::at(rule, message).help(help))
}

/// Turns a result that is too large into one that is out of reach, since another guess may avoid it.
fn attempt<T>(result: Result<T, impl Into<Halt>>) -> Attempt<T> {
    match result.map_err(Into::into) {
        Ok(value) => Ok(Some(value)),
        Err(Halt::Exhausted(_) | Halt::Failed(Failure::TooLarge(_))) => Ok(None),
        Err(Halt::Failed(failure)) => Err(failure),
    }
}

impl Recursion<'_> {
    fn facts(&self) -> Tables {
        self.predicates.iter().map(|&predicate| self.db.table(predicate).clone().clip(self.cx.window)).collect()
    }

    /// The database with `facts` in place of the component's own.
    fn with_facts(&self, facts: Tables) -> Database {
        let mut db = self.db.clone();
        std::iter::zip(self.predicates, facts).for_each(|(&predicate, table)| db.set(predicate, table));
        db
    }

    /// Its model, if `allowance` steps reach it.
    fn run(&self, allowance: u64) -> Attempt<Tables> {
        let is_needed = &vec![true; self.predicates.len()];
        let best = &vec![None; self.predicates.len()];
        let relations = attempt(recursion::solve(
            self.cx,
            self.db,
            self.predicates,
            self.rules,
            Needs { is_needed, best },
            allowance,
        ))?;
        let sort =
            |relations: Vec<Relation>| relations.into_iter().map(|each| each.into_table(self.cx.budget)).collect();
        let tables: Option<Tables> =
            relations.map(sort).transpose().map_err(|stop| Failure::Stopped(stop, Some(self.rules[0].span)))?;
        Ok(tables.filter(|tables| !tables.is_too_large()))
    }

    /// Whether it has reached `relations` by stepping off the end of time. Short steps cannot get that far.
    fn overflows(&self, relations: &[Relation]) -> bool {
        const LONG_STEP: Instant = 1 << 28;
        blocks::reach(self.rules, self.predicates) >= LONG_STEP
            && relations.iter().flat_map(Relation::iter).any(|(_, times)| tables::overflows(times))
    }

    /// Whether some rule reads the component at another instant than its head's.
    fn moves(&self) -> bool {
        shape::moves(self.predicates, self.rules)
    }

    /// Whether a guess over a long bounded stretch can be checked without visiting each instant, as `now` would.
    fn can_skip(&self) -> bool {
        self.moves() && !self.rules.iter().any(|rule| shape::ticks(&rule.body))
    }
}
