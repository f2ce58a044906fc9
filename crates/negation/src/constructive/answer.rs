//! From constraints to an answer: projecting them, finding that they have a solution, and printing them.

use super::negate::values;
use super::search::{Progress, Search};
use super::state::{State, occurs};
use crate::Error;
use crate::arithmetic::{BuiltIn, BuiltIns};
use crate::bodies::{Names, equation, for_each_mut, free_variables, has_type, quantified, substitute};
use crate::present::annotate_locals;
use crate::terms::{Substitution, as_variable, mentions, substitute_term, variable};
use crate::types::Type;
use std::rc::Rc;
use templog_syntax::{Body, BodyKind, Expression, Name, Number, Operation, Span, Term};

/// The most states that the search for one solution may visit.
const MAX_TRIALS: usize = 5000;

/// How many values it tries from each part of an infinite type: more, the more constraints can rule one out.
const SAMPLES: std::ops::RangeInclusive<usize> = 4..=64;

pub(super) enum Satisfiable {
    Yes,
    No,
    Unknown,
}

impl Search<'_> {
    /// Looks for values that meet the constraints. Only a search of finite types can show that there are none.
    pub fn satisfiable(&mut self, solved: &State) -> Result<Satisfiable, Error> {
        // Most guesses are never tried, so they share their state until then.
        let mut waiting = vec![(Rc::new(State { answer: Vec::new(), ..solved.clone() }), None)];
        let mut is_exhaustive = true;
        for _ in 0..MAX_TRIALS {
            let Some((shared, guess)) = waiting.pop() else {
                let is_certain = is_exhaustive && self.work <= super::MAX_WORK;
                return Ok(if is_certain { Satisfiable::No } else { Satisfiable::Unknown });
            };
            self.work += shared.len() * usize::from(guess.is_some());
            if self.work > super::MAX_WORK {
                break;
            }
            let mut state = Rc::unwrap_or_clone(shared);
            state.pending.extend(guess);
            match self.step(state) {
                Ok(Progress::Solved(state)) => {
                    let Some(constraint) = state.constraints.first() else { return Ok(Satisfiable::Yes) };
                    let guesses = state.finite_cases(constraint).unwrap_or_else(|| {
                        is_exhaustive = false;
                        state.samples(constraint)
                    });
                    let shared = Rc::<State>::from(state);
                    waiting.extend(guesses.into_iter().rev().map(|guess| (shared.clone(), Some(guess))));
                }
                Ok(Progress::Successors(states)) => {
                    waiting.extend(states.into_iter().map(|each| (Rc::new(each), None)))
                }
                // Arithmetic that goes wrong on a guess says nothing about the other values.
                Ok(_) | Err(Error::Invalid(_)) => is_exhaustive = false,
                Err(error) => return Err(error),
            }
        }
        Ok(Satisfiable::Unknown)
    }
}

impl State {
    /// An equation for each value of some variable of `literal`, if one has a small type.
    pub fn finite_cases(&self, literal: &Body) -> Option<Vec<Body>> {
        free_variables(literal).iter().find_map(|name| values(name, &self.types.of(name), literal.span))
    }

    /// Equations for a few values of each variable of a constraint.
    fn samples(&self, constraint: &Body) -> Vec<Body> {
        let count = (self.constraints.len() + 1).clamp(*SAMPLES.start(), *SAMPLES.end());
        let guesses = |name: Name| {
            let values = self.types.of(&name).samples(count);
            values.into_iter().map(move |value| equation(variable(&name), value, constraint.span))
        };
        free_variables(constraint).into_iter().flat_map(guesses).collect()
    }

    /// Carries types across each `Y = X + k` on the integers, and drops it once `X` or `Y` matters nowhere else.
    /// Tells whether anything changed.
    pub fn project(&mut self, built_ins: &BuiltIns) -> bool {
        for (index, constraint) in self.constraints.iter().enumerate() {
            let Some((from, distance, to)) = translation(constraint, built_ins) else { continue };
            let is_integer = |name| self.types.of(name).is_subtype_of(&Type::int());
            let Ok(back) = distance.apply(Operation::Negate, &distance) else { continue };
            if !is_integer(from) {
                continue;
            }
            let mut tests = Vec::new();
            for (source, distance, target) in [(from, &distance, to), (to, &back, from)] {
                let image = self.types.of(source).shifted_integers(distance).unwrap_or_default();
                if !self.types.of(target).is_subtype_of(&image) {
                    tests.push(has_type(variable(target), &image, constraint.span));
                }
            }
            let is_hidden = |name: &Name| {
                let uses = self.constraints.iter().filter(|each| occurs(name, each)).count();
                uses == 1 && !self.answer.iter().any(|term| mentions(term, &|inner| inner == name))
            };
            if !tests.is_empty() {
                self.pending = tests;
                return true;
            }
            if is_hidden(from) || is_hidden(to) {
                self.constraints.remove(index);
                return true;
            }
        }
        false
    }
}

/// `X`, `k` and `Y`, if the constraint says that `Y` is `X + k` for an integer `k`.
fn translation<'a>(constraint: &'a Body, built_ins: &BuiltIns) -> Option<(&'a Name, Number, &'a Name)> {
    let (left, operation, right, result) = match &constraint.kind {
        BodyKind::Atom(atom) if built_ins.of(atom) == Some(BuiltIn::Add) => {
            (&atom.arguments[0], Operation::Add, &atom.arguments[1], &atom.arguments[2])
        }
        BodyKind::Is(result, Expression::Apply(operation, operands)) => match operands.as_slice() {
            [Expression::Term(left), Expression::Term(right)] => (left, *operation, right, result),
            _ => return None,
        },
        _ => return None,
    };
    let (from, distance) = match (left, operation, right) {
        (from, Operation::Add, Term::Number(k)) | (Term::Number(k), Operation::Add, from) => (from, k.clone()),
        (from, Operation::Subtract, Term::Number(k)) => (from, k.apply(Operation::Negate, k).ok()?),
        _ => return None,
    };
    let (from, to) = (as_variable(from)?, as_variable(result)?);
    (from != to && !matches!(distance, Number::Float(_))).then_some((from, distance, to))
}

/// The bindings of the goal's variables, then the types and the other constraints.
///
/// A goal variable that is constrained but not bound stands for itself. Other variables are `_1`, `_2`, ….
pub(super) fn line(mut state: State, variables: &[Name]) -> String {
    let mut constrained = Names::default();
    state.constraints.iter().for_each(|constraint| constrained.extend(free_variables(constraint)));
    let mut shown = Names::default();
    state.answer.iter().for_each(|term| term.for_each_variable(&mut |each| shown.extend([each.name.clone()])));
    shown.extend(constrained.iter().cloned());
    constrained.extend(state.types.0.keys().cloned());
    let typed =
        shown.iter().filter_map(|name| Some(has_type(variable(name), state.types.0.get(name)?, Span::default())));
    let mut conjuncts: Vec<_> = typed.collect();

    let mut renaming = Substitution::default();
    for (name, value) in variables.iter().zip(&state.answer) {
        if let Some(unbound) = as_variable(value).filter(|unbound| constrained.contains(*unbound)) {
            renaming.entry(unbound.clone()).or_insert_with(|| variable(name));
        }
    }
    shown.retain(|name| !renaming.contains_key(name));
    state.constraints.iter().for_each(|constraint| shown.extend(quantified(constraint)));
    renaming.extend(shown.into_iter().zip(1..).map(|(name, number)| (name, variable(&format!("_{number}").into()))));

    conjuncts.append(&mut state.constraints);
    let mut parts = Vec::new();
    for (name, mut value) in variables.iter().zip(state.answer) {
        substitute_term(&mut value, &renaming);
        parts.extend((as_variable(&value) != Some(name)).then(|| format!("{name} = {value}")));
    }
    let mut tests: Vec<_> = conjuncts
        .into_iter()
        .map(|mut conjunct| {
            substitute(&mut conjunct, &renaming);
            for_each_mut(&mut conjunct, &mut annotate_locals);
            (!matches!(conjunct.kind, BodyKind::HasType(..)), conjunct.to_string())
        })
        .collect();
    // Types first, and the rest in an order that does not depend on the route to the answer.
    tests.sort();
    tests.dedup();
    parts.extend(tests.into_iter().map(|(_, text)| text));
    if parts.is_empty() { "true".into() } else { parts.join(", ") }
}
