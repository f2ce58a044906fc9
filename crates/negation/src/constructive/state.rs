//! A conjunction that is being solved, and the steps on it that need no choice.

use crate::arithmetic::{BuiltIn, ZERO, evaluate};
use crate::bodies::{
    and, equation, erase_type_variables, for_each_mut, for_each_term_mut, has_type, substitute, type_test,
};
use crate::rewrite::{Types, as_type_test, decide, flatten};
use crate::terms::{Fresh, Substitution, as_variable, decompose, has_room, is_ground, substitute_term, variable};
use crate::theory::Theory;
use crate::types::Type;
use std::collections::VecDeque;
use templog_syntax::{Atom, Body, BodyKind, Expression, Name, Plain, Span, Term};

/// The literals of a conjunction, sorted by what can be done with them.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// The value of each of the goal's variables.
    pub answer: Vec<Term>,
    pub types: Types,
    /// Bodies that are yet to be sorted.
    pub pending: Vec<Body>,
    /// Literals that read the program.
    pub calls: Vec<Body>,
    pub disjunctions: Vec<Body>,
    /// Negations that the rewrite rules have not seen as they now are, and those that they have.
    pub negations: VecDeque<Body>,
    pub residual: Vec<Body>,
    /// What an answer may keep: disequations, comparisons and arithmetic on unbound variables.
    pub constraints: Vec<Body>,
    /// How often a call or a residual negation has been replaced on the way here.
    pub expansions: usize,
}

/// Why propagation ends early.
pub(super) enum Halt {
    /// There is no solution.
    Fails,
    /// This equation builds too large a term.
    TooLarge(Span),
}

fn require(holds: bool) -> Result<(), Halt> {
    if holds { Ok(()) } else { Err(Halt::Fails) }
}

impl State {
    pub fn new(variables: &[Name], goal: Body) -> Self {
        Self { answer: variables.iter().map(variable).collect(), pending: vec![goal], ..Self::default() }
    }

    pub fn len(&self) -> usize {
        let sorted = self.calls.len() + self.disjunctions.len() + self.negations.len() + self.residual.len();
        1 + self.pending.len() + sorted + self.constraints.len()
    }

    /// Sorts the pending bodies, solving equations and tests on the way. It adds its cost to `work`.
    pub fn propagate(&mut self, theory: &Theory, fresh: &mut Fresh, work: &mut usize) -> Result<(), Halt> {
        while let Some(mut body) = self.pending.pop() {
            *work += 1;
            erase_type_variables(&mut body);
            for_each_mut(&mut body, &mut |inner| {
                if let Some((term, within)) = as_type_test(inner) {
                    *inner = has_type(term, &within, inner.span);
                }
            });
            match <[_; 1]>::try_from(flatten(body, false, theory, fresh).literals) {
                Ok([literal]) => self.sort(literal, theory)?,
                Err(literals) => self.pending.extend(literals.into_iter().rev()),
            }
        }
        Ok(())
    }

    fn sort(&mut self, literal: Body, theory: &Theory) -> Result<(), Halt> {
        if let Some(verdict) = decide(&literal, &|name| self.types.of(name)) {
            return require(verdict);
        }
        let span = literal.span;
        match &literal.kind {
            BodyKind::Unify(left, right) | BodyKind::Is(left, Expression::Term(right)) => {
                return self.unify(left, right, span);
            }
            BodyKind::HasType(Term::Variable(typed), within) => {
                return self.narrow(&typed.name, &Type::of(within), span);
            }
            BodyKind::Differ(left, right) => match self.excluded_number(left, right) {
                Some(test) => self.pending.push(test),
                None => self.constraints.push(literal),
            },
            BodyKind::Is(result, expression) => match evaluate(expression) {
                Some(Ok(Plain::Number(value))) => {
                    self.pending.push(equation(result.clone(), Term::Number(value), span))
                }
                _ => self.constraints.push(literal),
            },
            BodyKind::Atom(atom) => match theory.built_ins.of(atom).map(|built_in| self.compute(built_in, atom)) {
                Some(Some(meaning)) => self.pending.push(meaning),
                Some(None) => self.constraints.push(literal),
                None => self.calls.push(literal),
            },
            BodyKind::Compare(..) | BodyKind::HasType(..) => self.constraints.push(literal),
            BodyKind::Or(_) => self.disjunctions.push(literal),
            BodyKind::Not(_) => self.negations.push_back(literal),
            _ => self.calls.push(literal),
        }
        Ok(())
    }

    /// `X != 3` as a type, where `X` is known to be a number.
    fn excluded_number(&self, left: &Term, right: &Term) -> Option<Body> {
        let ((Term::Number(number), other) | (other, Term::Number(number))) = (left, right) else { return None };
        let is_number = self.types.of(as_variable(other)?).is_subtype_of(&Type::real());
        is_number.then(|| has_type(other.clone(), &Type::number(number).complement(), Span::default()))
    }

    /// What a built-in atom comes to, if more can be said than the atom itself says.
    fn compute(&self, built_in: BuiltIn, atom: &Atom) -> Option<Body> {
        let span = atom.span;
        let zero = Term::Number(ZERO);
        let is_number = |term: &&Term| Type::real().has(term, &|name| self.types.of(name)) == Some(true);
        let mut conjuncts: Vec<_> = atom
            .arguments
            .iter()
            .filter(|term| !is_number(term))
            .map(|term| has_type(term.clone(), &Type::real(), span))
            .collect();
        if built_in == BuiltIn::Mul && atom.arguments[..2].contains(&zero) {
            conjuncts.push(equation(atom.arguments[2].clone(), zero, span));
        } else if let Some(direction) = BuiltIn::direction(atom, &is_ground) {
            conjuncts.push(built_in.expansion(atom, direction));
        } else if conjuncts.is_empty() {
            return None;
        } else {
            conjuncts.push(Body { kind: BodyKind::Atom(atom.clone()), span });
        }
        Some(and(conjuncts, span))
    }

    fn unify(&mut self, left: &Term, right: &Term, span: Span) -> Result<(), Halt> {
        let mut equations = decompose(left, right).ok_or(Halt::Fails)?.into_iter();
        let Some((name, value)) = equations.next() else { return Ok(()) };
        self.pending.extend(equations.map(|(name, value)| equation(variable(&name), value, span)));
        let within = self.types.0.shift_remove(&name).unwrap_or_default();
        self.pending.extend(type_test(&value, &within, span));
        self.wake(&name);
        let mut fits = self.answer.iter().all(|term| has_room(term, &name, &value));
        for body in &mut self.pending {
            for_each_term_mut(body, &mut |term| fits &= has_room(term, &name, &value));
        }
        if !fits {
            return Err(Halt::TooLarge(span));
        }
        let substitution = Substitution::from_iter([(name, value)]);
        self.pending.iter_mut().for_each(|body| substitute(body, &substitution));
        self.answer.iter_mut().for_each(|term| substitute_term(term, &substitution));
        Ok(())
    }

    /// Gives a variable a type that it does not yet have. A type with one member is an equation.
    fn narrow(&mut self, name: &Name, wanted: &Type, span: Span) -> Result<(), Halt> {
        require(self.types.narrow(name, wanted))?;
        match self.types.of(name).members(1).and_then(|mut only| only.pop()) {
            Some(value) => self.pending.push(equation(variable(name), value, span)),
            None => self.wake_settled(name),
        }
        Ok(())
    }

    /// Sends back to be sorted each literal that mentions the variable.
    fn wake(&mut self, name: &Name) {
        let mut negations = Vec::from(std::mem::take(&mut self.negations));
        for sorted in [&mut self.calls, &mut self.disjunctions, &mut negations] {
            self.pending.extend(sorted.extract_if(.., |literal| occurs(name, literal)));
        }
        self.negations = negations.into();
        self.wake_settled(name);
    }

    /// Does so for the literals on which nothing else would work again.
    fn wake_settled(&mut self, name: &Name) {
        for sorted in [&mut self.residual, &mut self.constraints] {
            self.pending.extend(sorted.extract_if(.., |literal| occurs(name, literal)));
        }
    }
}

pub(super) fn occurs(name: &Name, body: &Body) -> bool {
    let mut found = false;
    body.for_each_variable(&mut |variable| found |= variable.name == *name);
    found
}
