//! Letting a block of the induction use what all earlier blocks have shown.
//!
//! A block is derived from the few instants before it. An operator that looks back without bound needs more: its own
//! value there, which the guess gives, since the induction has proved the guess that far.

use super::{Attempt, Recursion, attempt, formulas};
use crate::data::Database;
use crate::join;
use crate::shape::{Direction, duplicate, list_needed, mentions, shifted};
use templog_lower::{Atom, Failure, Formula, PredicateId, Rule, Term, Variables};
use templog_model::TableBuilder;
use templog_syntax::Name;
use templog_time::{INFINITY, Interval, NEG_INFINITY, TimeSet};

/// The rules of `guessed`, whose facts are the guess. Each operator that looks back without bound may also go on from
/// its value at one of the `marks`, which is added to `db` as a table.
pub(super) fn from_marks(
    guessed: Recursion<'_>,
    direction: Direction,
    marks: &TimeSet,
    db: &mut Database,
) -> Attempt<Vec<Rule>> {
    let mut carrier = Carrier { guessed, direction, marks, db };
    let mut rules = guessed.rules.to_vec();
    let carried = std::iter::zip(&mut rules, guessed.rules)
        .try_for_each(|(rule, whole)| carrier.carry(whole, &mut rule.body, &mut rule.variables));
    Ok(attempt(carried)?.map(|()| rules))
}

struct Carrier<'a> {
    guessed: Recursion<'a>,
    direction: Direction,
    marks: &'a TimeSet,
    db: &'a mut Database,
}

impl Carrier<'_> {
    fn carry(&mut self, rule: &Rule, formula: &mut Formula, variables: &mut Vec<Name>) -> Result<(), Failure> {
        let Recursion { cx, db, predicates, .. } = self.guessed;
        if !mentions(formula, predicates) {
            return Ok(());
        }
        let whole = formula.clone();
        formula.parts_mut().into_iter().try_for_each(|part| self.carry(rule, part, variables))?;
        let looks_far_ahead =
            formulas::offsets(&whole, predicates).is_some_and(|offsets| self.direction.orient(offsets).hi == INFINITY);
        let Some(condition) = condition(formula, self.direction).filter(|_| !looks_far_ahead) else { return Ok(()) };
        let Some(whole) = with_inputs(whole, rule) else { return Ok(()) };
        let arguments: Vec<_> = whole.free_variables().into_iter().map(Term::Variable).collect();
        let mut at_marks = TableBuilder::new(arguments.len());
        for (tuple, times) in join::materialise(cx, db, rule, &arguments, &whole, cx.window)?.iter() {
            at_marks.push(tuple, times.intersect(self.marks.view()).view());
        }
        let mark = Box::new(Formula::Atom(Atom { predicate: self.db.add(at_marks.finish()), arguments }));
        let condition = Box::new(duplicate(&condition, variables));
        let carried = match self.direction {
            Direction::Forward => Formula::Since(condition, Interval::starting(0), mark),
            Direction::Backward => Formula::Until(condition, Interval::starting(0), mark),
        };
        *formula = Formula::Or(vec![formula.clone(), carried]);
        Ok(())
    }
}

/// `formula`, a part of `rule`, made evaluable by itself. If need be, each variable takes the values that some atom
/// of the rule ever gives it.
fn with_inputs(formula: Formula, rule: &Rule) -> Option<Formula> {
    if formula.is_evaluable(&Variables::new()) {
        return Some(formula);
    }
    let mut inputs = formula.free_variables();
    let mut conjuncts = vec![formula];
    let mut needed = Vec::new();
    list_needed(&rule.body, &mut needed);
    for part in needed {
        let Formula::Atom(Atom { predicate, arguments }) = part else { continue };
        let keep = |term: &Term| match term {
            Term::Variable(variable) if inputs.remove(variable) => term.clone(),
            _ => Term::Wildcard,
        };
        let source = Atom { predicate: *predicate, arguments: arguments.iter().map(keep).collect() };
        if !source.variables().is_empty() {
            conjuncts.push(Formula::Sometime(Interval::ALL, Box::new(Formula::Atom(source))));
        }
    }
    Some(Formula::And(conjuncts)).filter(|whole| whole.is_evaluable(&Variables::new()))
}

/// If `formula` needs all of an unbounded past: what must hold at an instant for it to go on holding there.
fn condition(formula: &Formula, direction: Direction) -> Option<Formula> {
    match (formula, direction) {
        (Formula::Throughout(offsets, part), way)
            if way.orient(*offsets).lo == NEG_INFINITY && *offsets != Interval::ALL =>
        {
            let latest = way.orient(Interval::point(way.orient(*offsets).hi)).lo;
            Some(shifted(latest, (**part).clone()))
        }
        (Formula::Since(left, distances, _), Direction::Forward)
        | (Formula::Until(left, distances, _), Direction::Backward) => {
            (distances.hi == INFINITY).then(|| (**left).clone())
        }
        _ => None,
    }
}

/// Whether `formula` has an operator that needs all of an unbounded past of `predicates`.
pub(super) fn is_needed(formula: &Formula, predicates: &[PredicateId], direction: Direction) -> bool {
    mentions(formula, predicates)
        && (condition(formula, direction).is_some()
            || formula.parts().into_iter().any(|part| is_needed(part, predicates, direction)))
}
